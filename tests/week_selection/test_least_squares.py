import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pipeline.scenario import load_scenarios
from tests.week_selection.plain import SHAPES, curve_rmse, enumerate_best, made_up
from week_selection import SelectionSettings, exhaustive, select_weeks
from week_selection.search import Search

SHARED = Path(__file__).resolve().parents[3] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the full-size data is not in ../shared")


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(12))
def test_pruned_search_equals_plain_enumeration(shape, seed):
    rng = np.random.default_rng(seed)
    weeks = int(rng.integers(2, 11))
    count = int(rng.integers(1, weeks + 1))
    series = made_up(seed, weeks, int(rng.choice([0, 24, 84])), shape)
    kept = int(series[: weeks * 168].argmax()) // 168 + 1 if seed % 3 == 0 else None

    found = select_weeks(series, SelectionSettings(count, keep_peak_week=kept is not None))

    expected_weeks, expected_rmse = enumerate_best(series, count, kept)
    assert found.weeks == expected_weeks
    assert found.rmse_mw == pytest.approx(expected_rmse, rel=1e-9, abs=1e-5)
    assert found.proved_best


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("weeks", "count", "kept"),
    [(30, 1, None), (40, 3, None), (24, 4, None), (20, 5, 7), (16, 6, None), (20, 16, 0)],
)
def test_exhaustive_search_finds_the_best_from_a_poor_start(shape, weeks, count, kept, monkeypatch):
    """The local search often finds the best by itself, which would hide a bound that cuts too deep."""
    for name, size in (("BLOCK_ROWS", 5), ("BLOCK_COLUMNS", 37), ("MOST_WEEKS_HELD", 2000)):
        monkeypatch.setattr(exhaustive, name, size)
    series = made_up(count, weeks, 24, shape)
    everything = Search(series, count, kept, steps=10**12)
    sets = np.array([s for s in itertools.combinations(range(weeks), count) if kept is None or kept in s])
    errors = everything.evaluate(sets)

    for start in (errors.argmax(), np.argsort(errors)[3]):
        search = Search(series, count, kept, steps=10**12)
        search.evaluate(sets[[start]])
        assert exhaustive.search_exhaustively(search)
        assert search.best == tuple(sets[np.argmax(errors <= errors.min() + 1e-12)])


def test_a_tie_between_different_curves_goes_to_the_earliest_week():
    for levels in ([90, 110], [110, 90]):
        assert select_weeks(np.repeat(levels, 168), SelectionSettings(1)).weeks == (1,)


@pytest.mark.parametrize("count", [1, 4, 40, 729])
def test_identical_weeks_are_settled_at_once(count):
    found = select_weeks(np.full(730 * 168, 100.0), SelectionSettings(count, search_budget=1))
    assert (found.weeks, found.rmse_mw, found.proved_best) == (tuple(range(1, count + 1)), 0, True)


def test_a_repeated_block_of_weeks_is_found_exactly():
    found = select_weeks(np.tile(made_up(0, 4), 100))
    assert found.weeks == (1, 2, 3, 4)
    assert found.rmse_mw == pytest.approx(0, abs=1e-3)
    assert found.proved_best


def test_leftover_hours_count_in_the_target_but_are_no_candidate():
    series = np.concatenate((np.repeat([10, 20, 30], 168), np.full(167, 60)))
    assert select_weeks(series, SelectionSettings(1)).weeks == (3,)
    assert select_weeks(series[:-167], SelectionSettings(1)).weeks == (2,)


@pytest.mark.parametrize("count", [7, 26])
def test_out_of_budget_the_answer_is_good_repeatable_and_not_called_proved(count):
    series = made_up(1, 52)
    settings = SelectionSettings(count, search_budget=10)
    found = select_weeks(series, settings)

    assert not found.proved_best
    assert len(set(found.weeks)) == count
    assert found == select_weeks(series, settings)
    rng = np.random.default_rng(0)
    at_random = [curve_rmse(series, rng.permutation(52)[:count] + 1) for _ in range(300)]
    assert found.rmse_mw < min(at_random)


@needs_shared
@pytest.mark.parametrize(
    "case",
    [
        "texas",
        "texas_flexible",
        "texas_capped",
        "texas_brownfield",
        "texas_plain",
        "small_grid",
        "small_grid_capped",
    ],
)
def test_full_size_cases(case):
    expected = json.loads((SHARED / "cases" / "expected.json").read_text())[case]
    (scenario,) = load_scenarios(SHARED / "cases" / f"{case}.yaml")
    series = {name: pd.read_csv(source.file)[source.column] for name, source in scenario.series.items()}
    output = sum(site.existing_mw * series[site.series] for site in scenario.renewables.values())

    found = select_weeks(series["demand"] - output, scenario.weeks.selection())

    assert list(found.weeks) == expected["weeks"]
    assert found.rmse_mw == pytest.approx(expected["rmse_mw"], abs=0.0005)
    assert found.proved_best


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize(("wind_mw", "solar_mw"), [(0, 800), (1000, 1000)])
def test_four_weeks_of_fourteen_years_are_proved_within_the_default_budget(wind_mw, solar_mw):
    data = pd.read_csv(SHARED / "data" / "oahu_2006_2019.csv")
    net_load = (data.demand_mw - wind_mw * data.wind_cf - solar_mw * data.solar_cf).to_numpy()
    found = select_weeks(net_load)
    assert found.proved_best
    # Reversing whole weeks leaves the problem as it is, but sends the search down another path.
    mirrored = np.concatenate((net_load[: 730 * 168][::-1], net_load[730 * 168 :]))
    assert sorted(731 - week for week in select_weeks(mirrored).weeks) == list(found.weeks)
