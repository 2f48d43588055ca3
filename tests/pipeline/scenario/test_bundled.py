import subprocess
import sys
from pathlib import Path

import pandas as pd

from pipeline.scenario import bundled_folder, load_scenarios

SCRIPT = Path(__file__).resolve().parents[3] / "scripts" / "derive_rts_gmlc.py"


def test_the_reference_scenario_reads_a_whole_bundled_year():
    (scenario,) = load_scenarios(bundled_folder() / "reference.yaml")
    series = {}
    for name, source in scenario.series.items():
        assert Path(source.file).parent == bundled_folder()
        series[name] = pd.read_csv(source.file, index_col="timestamp", parse_dates=True)[source.column]

    assert list(series["demand"].index) == list(pd.date_range("2020", "2021", freq="h", inclusive="left"))
    assert round(series["demand"].max()) == 8192
    assert series["wind"].between(0, 1).all()
    assert series["solar"].between(0, 1).all()
    assert series["solar"].between_time("21:00", "03:00").max() == 0
    notice = (bundled_folder() / "rts_gmlc_NOTICE.md").read_text(encoding="utf-8")
    assert "provided that this entire notice appears in all copies" in notice


def test_the_script_sums_regions_and_divides_by_the_listed_plants_capacity(write, tmp_path):
    def hours(first, second):
        return f"Year,Month,Day,Period,{first}\n2020,2,29,24,{second}\n"

    write("rts/timeseries_data_files/Load/DAY_AHEAD_regional_Load.csv", hours("1,2,3", "100,200,300.5"))
    write("rts/timeseries_data_files/WIND/DAY_AHEAD_wind.csv", hours("W1,W2", "100,0"))
    write("rts/timeseries_data_files/PV/DAY_AHEAD_pv.csv", hours("P1", "5"))
    write("rts/SourceData/gen.csv", "GEN UID,PMax MW\nW1,100\nCOAL,999\nW2,300\nP1,50\n")
    write("rts/LICENSE.md", "The notice.")

    subprocess.run([sys.executable, SCRIPT, "--source", "rts", "--output", "."], check=True)

    assert (tmp_path / "rts_gmlc_2020.csv").read_text().splitlines()[1] == "2020-02-29 23:00,600.5,0.25,0.1"
    assert (tmp_path / "rts_gmlc_NOTICE.md").read_text() == "The notice."
