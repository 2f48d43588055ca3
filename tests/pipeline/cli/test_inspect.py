import json
import re
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

from pipeline.cli import main
from pipeline.cli.inspect import inspect
from pipeline.ingest import SeriesSource
from tests.pipeline.ingest.saved_files import run, tidy_lines, write


def imres_inspect(*arguments):
    return CliRunner().invoke(main, ["inspect", *map(str, arguments)], catch_exceptions=False)


def test_json_figures_are_those_before_gaps_are_filled(tmp_path):
    path = write(tmp_path, tidy_lines([100, "", "", 130, 160]))
    result = imres_inspect(path, "--as", "demand", "--timezone", "America/Chicago", "--json")
    expected = {
        "hours": 5,
        "missing_hours": 2,
        "first": "2021-01-01T06:00:00Z",
        "last": "2021-01-01T10:00:00Z",
        "mean": 130,
        "max": 160,
        "unit": "MW",
    }
    assert json.loads(result.stdout).items() >= expected.items()


def test_the_printed_lines_read_the_file_the_same_way(tmp_path):
    rows = [f"2021-01-13 0{hour}:00;{area};30,5;9,5" for hour in range(3) for area in ("NO", "SE")]
    path = write(tmp_path, ["time;area;Wind: onshore [MW];Wind: offshore [MW]", *rows], "my #1 file.csv")
    result = imres_inspect(path, "--as", "wind", "--where", "area=NO", "--capacity-mw", 160)
    for label in ("Layout", "Column", "Unit", "Clock", "Span", "Gaps"):
        assert f"\n{label} " in result.stdout
    pasted = yaml.safe_load(result.stdout[result.stdout.index("series:") :])
    assert run(**pasted["series"]).frame["wind"].tolist() == [0.25] * 3


def test_what_a_run_would_refuse_is_shown_beside_the_figures(tmp_path):
    result = imres_inspect(write(tmp_path, tidy_lines([40, *[""] * 9, 60], "wind_mw")), "--as", "wind")
    assert result.exit_code == 0
    assert "9 hours from 2021-01-01 01:00 to 2021-01-01 09:00" in result.stdout
    assert "# capacity_mw:" in result.stdout
    assert "`max_gap_hours: 9`" in result.stderr


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ([], "'load_a', 'load_b'. On the command line: --column."),
        (["--timezone", "Mars/Olympus"], "--timezone: unknown time zone"),
        (["--where", "area"], "expected COLUMN=LABEL"),
        (["--first-day", "soon"], "--first-day"),
    ],
)
def test_bad_input_exits_with_2(tmp_path, options, expected):
    path = write(tmp_path, tidy_lines(["1,2", "1,2"], "load_a,load_b"))
    result = imres_inspect(path, "--as", "demand", *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert expected in result.stderr


def test_every_reading_key_is_an_option_and_every_key_is_in_the_manual():
    keys = set(SeriesSource.model_fields)
    assert keys - {option.name for option in inspect.params} == {"file", "url", "align", "scale_to_peak_mw"}
    manual = (Path(__file__).parents[3] / "docs" / "files.md").read_text(encoding="utf-8")
    assert keys <= set(re.findall(r"^\| `(\w+)` \|", manual, re.MULTILINE))
