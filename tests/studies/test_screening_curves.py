"""With every switch off, the model is the textbook problem that screening curves solve."""

import numpy as np
import pytest

from imres_model import Sample, SolverSettings, solve
from tests.studies.systems import GIVEN, SWITCHES, THERMAL, capacity_mw, system, year

VOLL_PER_MWH, CARBON_PER_T = 3000, 10


def screening_curves(net_load_mw):
    """Each slice of the duration curve goes to whatever serves it cheapest, which may be nothing."""
    fixed = {
        name: 1000 * (plant["capital_cost_per_kw_year"] + plant["fixed_om_per_kw_year"])
        for name, plant in THERMAL.items()
    } | {"unserved": 0}
    running = {
        name: plant["fuel_cost_per_mwh"]
        + plant["variable_om_per_mwh"]
        + CARBON_PER_T * plant["co2_t_per_mwh"]
        for name, plant in THERMAL.items()
    } | {"unserved": VOLL_PER_MWH}
    curve_mw = np.sort(np.maximum(net_load_mw, 0))[::-1]
    mix_mw, cost = dict.fromkeys(fixed, 0.0), 0.0
    for rank, slice_mw in enumerate(curve_mw - np.append(curve_mw[1:], 0), start=1):
        hours = rank * 8760 / len(curve_mw)
        cost_per_mw, cheapest = min((fixed[name] + running[name] * hours, name) for name in fixed)
        mix_mw[cheapest] += slice_mw
        cost += slice_mw * cost_per_mw
    return mix_mw, cost


@pytest.mark.parametrize(("first_week", "week_count"), [(26, 6), pytest.param(1, 52, marks=pytest.mark.slow)])
def test_the_mix_and_its_cost_are_those_of_the_screening_curves(first_week, week_count):
    series = year().iloc[(first_week - 1) * 168 :][: week_count * 168]
    net_load_mw = (series["demand"] - 2500 * series["wind"] - 2500 * series["solar"]).to_numpy()
    mix_mw, cost = screening_curves(net_load_mw)
    assert min(mix_mw.values()) > 50, "every technology, and lost load, should have a part"

    textbook = system(SWITCHES, voll_per_mwh=VOLL_PER_MWH, carbon={"price_per_t": CARBON_PER_T}, **GIVEN)
    plan = solve(textbook, series, Sample(weeks=range(1, week_count + 1)), SolverSettings(gap=0))

    found_mw = {name: capacity_mw(plan)[name] for name in THERMAL}
    assert found_mw | {"unserved": plan.system_dispatch["unserved_mw"].max()} == pytest.approx(
        mix_mw, abs=0.01
    )
    assert plan.total_cost == pytest.approx(cost, rel=1e-8)
