import csv
import json
import socket
import subprocess
import sys

import pytest
from click.testing import CliRunner

from pipeline.cli import main
from pipeline.home import Home
from pipeline.scenario import load_scenarios
from pipeline.warehouse import publish
from tests.pipeline.projects import Project
from tests.pipeline.warehouse.records import record

NAME = "=cmd|'\x1b[2J' [bold]"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("stored"))
    publish(project.home, record(NAME, marker=-1234))
    return project


def test_help_imports_nothing_heavy():
    script = "import sys, pipeline.cli; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert not loaded & {"dagster", "duckdb", "numpy", "pandas", "plotly", "pulp", "pydantic", "rich"}


@pytest.mark.parametrize("command", sorted(main.commands))
def test_each_command_has_an_example_in_its_help(command):
    text = CliRunner().invoke(main, [command, "--help"]).stdout
    assert f"imres {command}" in text.partition("Example")[2]


def test_home_is_the_option_then_the_variable_then_the_default(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("IMRES_HOME", raising=False)
    assert Home.locate().path == tmp_path / "imres_output"
    monkeypatch.setenv("IMRES_HOME", "from variable")
    assert Home.locate().path == tmp_path / "from variable"
    assert Home.locate("given").path == tmp_path / "given"


def test_a_home_that_is_a_file_is_refused(project):
    project.home.path.touch()
    result = project.imres("run", project.base)
    assert (result.exit_code, "expected a folder" in result.stderr) == (2, True)


def test_weeks_gives_the_choice_and_writes_nothing(project):
    chosen = json.loads(project.imres("weeks", project.base, "--json").stdout)
    assert (chosen["weeks"], chosen["proved_best"]) == ([2], True)
    assert chosen["weights"] == [pytest.approx(8760 / 168)]
    assert chosen["rmse_mw"] == pytest.approx((2 * 50**2 / 3) ** 0.5)
    assert "2021-01-08" in project.imres("weeks", project.base).stdout
    assert not project.home.path.exists()


def test_weeks_takes_a_sweep_only_if_its_points_agree(project):
    same = project.variant("same", "sweep: {voll_per_mwh: [1000, 2000]}")
    different = project.variant("different", "sweep: {weeks.count: [1, 2]}")
    assert project.imres("weeks", same).exit_code == 0
    assert project.imres("weeks", different).exit_code == 2
    assert project.imres("weeks", different, "--set", "weeks.count=2").exit_code == 0


def test_query_keeps_text_as_text_in_every_format(stored):
    sql = "SELECT scenario, total_cost FROM summary"
    table = stored.imres("query", sql).stdout
    assert "=cmd|'\\x1b[2J' [bold]" in table and "-1,234" in table

    as_csv = list(csv.reader(stored.imres("query", sql, "--format", "csv").stdout.splitlines()))
    assert as_csv == [["scenario", "total_cost"], ["'=cmd|'\\x1b[2J' [bold]", "-1234.0"]]

    as_json = json.loads(stored.imres("query", sql, "--format", "json").stdout)
    assert as_json == [{"scenario": NAME, "total_cost": -1234}]


def test_json_holds_every_kind_of_value(stored):
    sql = "SELECT 1.5 AS a, 'nan'::DOUBLE AS a, TIMESTAMP '2020-01-02 03:00' AS t, [1, NULL] AS l, true AS b"
    assert json.loads(stored.imres("query", sql, "--format", "json").stdout) == [
        {"a": 1.5, "a_": None, "t": "2020-01-02T03:00:00", "l": [1, None], "b": True}
    ]
    assert json.loads(stored.imres("query", "FROM summary LIMIT 0", "--format", "json").stdout) == []


@pytest.mark.parametrize("sql", ["FROM sumary", "SELEC 1", "", "DELETE FROM history.summary"])
def test_a_bad_query_is_one_message_and_changes_nothing(stored, sql):
    before = stored.home.results.read_bytes()
    result = stored.imres("query", sql)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith("Error: ")
    assert stored.home.results.read_bytes() == before


def test_query_without_results_says_what_to_do(project):
    result = project.imres("query", "FROM summary")
    assert (result.exit_code, "imres run" in result.stderr) == (2, True)


def test_init_writes_a_project_that_stands_alone_and_overwrites_nothing(tmp_path):
    folder = tmp_path / "new study"
    assert CliRunner().invoke(main, ["init", str(folder)]).exit_code == 0
    file = folder / "scenarios" / "reference.yaml"
    (scenario,) = load_scenarios(file)
    assert all(source.file.startswith(str(folder)) for source in scenario.series.values())
    assert (folder / "workspace.yaml").exists() and list(folder.rglob("*NOTICE*"))

    file.write_text("edited")
    assert CliRunner().invoke(main, ["init", str(folder)]).exit_code == 2
    assert file.read_text() == "edited"


def test_ui_refuses_bad_settings_before_it_starts(project):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for option, value in {
            "--cron": "daily!",
            "--timezone": "Mars",
            "--port": taken.getsockname()[1],
        }.items():
            result = project.imres("ui", option, value)
            assert (result.exit_code, result.stderr.startswith(f"Error: {option}: ")) == (2, True)
