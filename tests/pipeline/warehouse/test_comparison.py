import dataclasses

import pandas as pd
import pytest

from pipeline.home import Home
from pipeline.warehouse.comparison import CostDifference, compare, cost_difference
from pipeline.warehouse.publishing import append_run
from pipeline.warehouse.storage import revising
from tests.pipeline.warehouse.records import record

WEIGHTS = {3: 20.0, 9: 32.0}


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ((100, 98), (110, 107), (10, 7, 12, True)),
        ((110, 107), (100, 98), (-10, -12, -7, True)),
        ((100, 98), (102, 99), (2, -1, 4, False)),
        ((100, 98), (103, 100), (3, 0, 5, False)),
        ((0, 0), (0, 0), (0, 0, 0, False)),
        ((1e9, 1e9), (1e9 + 1, 1e9 + 1), (1, 1, 1, False)),
        ((100, None), (110, 107), (10, None, None, None)),
        ((100, 98), (110, None), (10, None, None, None)),
    ],
    ids=["dearer", "cheaper", "overlap", "touch", "free", "rounding", "no bound for A", "no bound for B"],
)
def test_the_range_runs_from_one_cost_to_the_other_bound(a, b, expected):
    assert cost_difference(*a, *b) == CostDifference(*expected)


def run(name, cost, year_cost=None, *, refined=False, weights=None, summary=None, year=None):
    """A run whose bounds lie 1 below its costs."""
    made = record(name, rows=1)
    mode = "refine" if refined else "check" if year_cost else "skip"
    week = made.frames["sample_weeks"].iloc[0].to_dict()
    frames = {
        "runs": made.frames["runs"],
        "sample_weeks": pd.DataFrame(
            week | {"week": number, "weight": weight} for number, weight in (weights or WEIGHTS).items()
        ),
        "summary": made.frames["summary"].assign(
            total_cost=cost, lower_bound=cost - 1, full_year=mode, **summary or {}
        ),
    }
    if year_cost:
        frames["year_summary"] = made.frames["year_summary"].assign(
            total_cost=year_cost, lower_bound=year_cost - 1 if refined else None, **year or {}
        )
    return dataclasses.replace(made, frames=frames)


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    with revising(Home(tmp_path_factory.mktemp("comparison"))) as connection:
        yield lambda a, b: compare(connection, append_run(connection, a), append_run(connection, b))


def test_like_runs_are_judged_on_the_sample_and_need_no_note(compared):
    found = compared(run("a", 100, 120), run("b", 110, 125))
    assert (found.basis, found.cost, found.notes) == ("sample", CostDifference(10, 9, 11, True), ())
    assert found.whole_series["total_cost"].difference == 5


def test_refined_runs_are_judged_on_the_whole_series_whatever_their_weeks(compared):
    found = compared(run("a", 100, 120, refined=True), run("b", 110, 125, refined=True, weights={1: 52.0}))
    assert (found.basis, found.cost, found.notes) == ("whole_series", CostDifference(5, 4, 6, True), ())


@pytest.mark.parametrize(
    ("year_cost", "basis", "difference"), [(125, "whole_series", 5), (None, "sample", 10)]
)
def test_one_refined_run_gives_no_range(compared, year_cost, basis, difference):
    found = compared(run("a", 100, 120, refined=True), run("b", 110, year_cost))
    assert (found.basis, found.cost) == (basis, CostDifference(difference, None, None, None))
    (note,) = found.notes
    assert "run B with --set full_year=refine" in note


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"weights": {3: 20.0, 10: 32.0}}, "different weeks"),
        ({"weights": {3: 26.0, 9: 26.0}}, "differently weighted weeks"),
        ({"year_cost": 115}, "the other sign"),
        ({"year": {"commitment": "whole"}}, "whole in B"),
        ({"year": {"demand_mwh": 2000.0}}, "2,000 in B"),
        ({"summary": {"voll_per_mwh": 9000.0}}, "9,000 in B"),
    ],
)
def test_what_the_range_does_not_cover_is_noted(compared, changes, words):
    (note,) = compared(run("a", 100, 120), run("b", 110, **{"year_cost": 125} | changes)).notes
    assert words in note
