"""A first run, a rerun with nothing changed, a sweep, and publishing into a large file."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import SHARED, has_shared_data, print_table
from pipeline.home import Home
from pipeline.orchestration.cluster import core_count
from pipeline.scenario import load_scenarios
from pipeline.stages.chain import Stages
from pipeline.stages.record import run_record
from pipeline.warehouse import open_results, publish
from pipeline.warehouse.publishing import append_run
from pipeline.warehouse.storage import revising

CARBON_PRICES_PER_T = [0, 10, 20, 30, 40, 50, 60, 70]
STORED_RUNS = 200
Row = tuple[str, str, str]


def _seconds_to_run(home: Path, *arguments: str) -> float:
    started = time.perf_counter()
    command = [sys.executable, "-m", "pipeline.cli", "run", "--home", str(home), *arguments]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def _reference(folder: Path) -> Iterator[Row]:
    home = folder / "reference"
    yield "`imres run` in an empty folder", f"{_seconds_to_run(home):.1f} s", "under 90 s"
    yield "The same again, nothing changed", f"{_seconds_to_run(home):.1f} s", "under 8 s"


def _sweep(folder: Path) -> Iterator[Row]:
    sweep = ("--set", f"sweep={{carbon.price_per_t: {CARBON_PRICES_PER_T}}}")
    together_s = _seconds_to_run(folder / "together", *sweep)
    yield f"8 scenarios side by side on {core_count()} cores", f"{together_s:.1f} s", ""

    def row(label: str, seconds: float) -> Row:
        return label, f"{seconds:.1f} s, {seconds / together_s:.2f} times as long", "at least 1.6 times"

    settings = [f"carbon.price_per_t={price}" for price in CARBON_PRICES_PER_T]
    apart_s = sum(_seconds_to_run(folder / "apart", "--set", setting) for setting in settings)
    yield row("One after another, a command each", apart_s)
    in_turn_s = _seconds_to_run(folder / "in_turn", *sweep, "--jobs", "1")
    yield row("One after another in one command (`--jobs 1`)", in_turn_s)


def _publishing(folder: Path) -> Iterator[Row]:
    home = Home(folder / "large")
    (texas,) = load_scenarios(SHARED / "cases" / "texas.yaml")
    record = run_record(Stages(home, lambda: texas), "benchmark")
    # DuckDB compresses each stretch of rows alone, so a repeated run takes as much room as a different one.
    with revising(home) as connection:
        for _ in range(STORED_RUNS):
            append_run(connection, record)
    with open_results(home):
        started = time.perf_counter()
        publish(home, record)
        seconds = time.perf_counter() - started
    rows = sum(len(frame) for frame in record.frames.values())
    label = f"Publishing a Texas run ({rows:,} rows) onto {STORED_RUNS}, a reader attached"
    yield label, f"{seconds:.1f} s", "under 5 s"
    yield (
        f"results.duckdb with {STORED_RUNS + 1} Texas runs",
        f"{home.results.stat().st_size / 1e6:,.0f} MB",
        "",
    )


def main() -> None:
    parts = [_reference, _sweep, *([_publishing] if has_shared_data() else [])]
    with tempfile.TemporaryDirectory() as folder:
        print_table(("What", "Measured", "Target"), (row for part in parts for row in part(Path(folder))))
