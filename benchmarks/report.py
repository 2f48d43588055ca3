"""Building a Texas-sized report, and answering `imres --help`."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measuring import SHARED, has_shared_data, print_table
from pipeline.home import Home
from pipeline.report import refresh_reports, report_path
from pipeline.scenario import load_scenarios
from pipeline.stages.chain import Stages
from pipeline.stages.record import run_record
from pipeline.warehouse import publish


def main() -> None:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "pipeline.cli", "--help"], check=True, capture_output=True)
    rows = [("`imres --help`", f"{time.perf_counter() - started:.2f} s", "under 0.5 s")]
    if has_shared_data():
        (scenario,) = load_scenarios(SHARED / "cases" / "texas_flexible.yaml")
        with tempfile.TemporaryDirectory() as folder:
            home = Home(Path(folder))
            publish(home, run_record(Stages(home, lambda: scenario), "benchmark"))
            started = time.perf_counter()
            refresh_reports(home, [scenario.name])
            seconds = time.perf_counter() - started
            size_mb = report_path(home, scenario.name).stat().st_size / 1e6
        rows.append(("Building the `texas_flexible` report and the index", f"{seconds:.1f} s", "under 5 s"))
        rows.append(("The size of that report", f"{size_mb:.1f} MB", "under 8 MB"))
    print_table(("What", "Measured", "Target"), rows)
