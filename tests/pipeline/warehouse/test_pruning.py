import shutil

import pytest

from pipeline.errors import InputError
from pipeline.home import Home
from pipeline.warehouse import open_results, tables
from pipeline.warehouse.pruning import remove_runs, runs_to_prune
from pipeline.warehouse.publishing import append_run
from pipeline.warehouse.storage import revising
from tests.pipeline.warehouse.records import HOURS, ask, record


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("stored"))
    with revising(home) as connection:
        ids = {
            "a1": append_run(connection, record("a", demand_mw=50)),
            "a2": append_run(connection, record("a")),
            "a3": append_run(connection, record("a")),
            "point": append_run(connection, record("point", swept={"voll_per_mwh": 1})),
            "repeat": append_run(connection, record("a", rerun_of="a1")),
        }
        connection.execute(
            "UPDATE history.runs SET published_at = published_at - INTERVAL 100 DAY"
            " WHERE run_number IN (1, 3, 4)"
        )
    return home, ids


@pytest.mark.parametrize(
    ("keep", "older_than_days", "drop", "expected"),
    [
        (1, None, [], ["a1", "a2", "repeat"]),
        (3, None, [], ["a1"]),
        (None, 90, [], ["a1"]),
        (4, 90, [], []),
        (None, None, ["study"], ["point"]),
        (None, None, ["a"], ["a1", "a2", "a3", "repeat"]),
    ],
)
def test_which_runs_go(stored, keep, older_than_days, drop, expected):
    home, ids = stored
    with open_results(home) as connection:
        doomed = runs_to_prune(connection, keep, older_than_days, drop)
    assert [run.run_id for run in doomed] == [ids[name] for name in expected]


def test_an_unknown_name_is_refused(stored):
    with open_results(stored[0]) as connection, pytest.raises(InputError, match="'typo'"):
        runs_to_prune(connection, None, None, ["typo"])


def test_removing_leaves_no_row_of_the_run_and_keeps_shared_series(stored, tmp_path):
    home, ids = Home(shutil.copytree(stored[0].path, tmp_path / "home")), stored[1]
    remove_runs(home, [ids["a1"], ids["point"]])

    everywhere = " UNION ".join(f"SELECT run_id FROM history.{name}" for name in tables())
    assert {run_id for (run_id,) in ask(home, everywhere)} == {ids["a2"], ids["a3"], ids["repeat"]}
    assert ask(home, "SELECT count(*) FROM store.series_values") == [(3 * HOURS,)]
    assert ask(home, "SELECT count(*) FROM hourly_series") == [(2 * HOURS,)]
