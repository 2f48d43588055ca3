import dataclasses

import pytest

from pipeline.home import Home
from pipeline.warehouse import open_results, publish
from tests.pipeline.warehouse.records import HOURS, ask, record


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path / "o'clock results")


def test_the_default_schema_shows_the_newest_runs_and_history_all(home):
    publish(home, record("a", 1))
    b = publish(home, record("b", 2))
    a = publish(home, record("a", 3))
    publish(home, record("a", 4, rerun_of=a))

    assert ask(home, "SELECT scenario, run_id, total_cost FROM summary ORDER BY 1") == [
        ("a", a, 3),
        ("b", b, 2),
    ]
    assert ask(home, "SELECT total_cost FROM history.summary ORDER BY 1") == [(1,), (2,), (3,), (4,)]


def test_a_series_that_many_runs_use_is_stored_once(home):
    publish(home, record("a"))
    publish(home, record("b"))
    publish(home, record("c", demand_mw=200))

    # Wind once; demand and net load once for a and b, and once for c.
    assert ask(home, "SELECT count(*) FROM store.series_values") == [(5 * HOURS,)]
    demand = "SELECT scenario, count(*), avg(value) FROM hourly_series WHERE series = 'demand' GROUP BY 1"
    assert sorted(ask(home, demand)) == [("a", HOURS, 100), ("b", HOURS, 100), ("c", HOURS, 200)]
    assert ask(home, "SELECT week, count(*) FROM net_load WHERE scenario = 'c' GROUP BY 1 ORDER BY 1") == [
        (1, 168),
        (2, 168),
    ]


def test_a_run_that_fails_half_way_publishes_nothing(home):
    publish(home, record(marker=1))
    before = home.results.read_bytes()
    broken = record(marker=2)
    frames = {**broken.frames, "year_dispatch": broken.frames["year_dispatch"].drop(columns="co2_t")}

    with pytest.raises(KeyError):
        publish(home, dataclasses.replace(broken, frames=frames))

    assert home.results.read_bytes() == before
    assert not list(home.work.rglob("*.duckdb"))


def test_swept_values_are_rows_and_columns_and_stay_text(home):
    awkward = """thermal.x"; DROP TABLE history.runs; --'.unit_mw"""
    name = "'); DELETE FROM history.summary; --"
    publish(home, record("low", swept={"carbon.price_per_t": 0, "full_year": "skip"}))
    publish(home, record(name, swept={"carbon.price_per_t": 50, awkward: 7}))

    with open_results(home) as connection:
        points = connection.sql("SELECT * EXCLUDE (run_id) FROM sweep_points ORDER BY scenario DESC")
        assert points.columns == ["scenario", "sweep", "carbon.price_per_t", "full_year", awkward]
        assert points.fetchall() == [("low", "study", 0, "skip", None), (name, "study", 50, None, 7)]
    assert ask(home, "SELECT count(*) FROM sweep_values") == [(4,)]
    assert ask(home, "SELECT count(*) FROM summary") == [(2,)]
