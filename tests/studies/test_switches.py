"""Fewer constraints cannot cost more. With proved gaps, that is a statement about bounds."""

import itertools
from functools import cache

import pytest

from imres_model import Sample, SolverSettings, solve
from tests.studies.systems import GIVEN, RESERVES, SWITCHES, system, year

ROUNDING = 1e-7
# A summer week and reserves large enough for every constraint to bind.
WEEK = Sample(weeks=(25,))
STRAINED = {"reserves": RESERVES | {"secondary_down": {"demand": 0.3}, "tertiary": {"wind": 0.2}}, **GIVEN}


@cache
def plan_without(*off):
    gap = 0 if "whole_units" in off else 0.005
    return solve(system(off, **STRAINED), year(), WEEK, SolverSettings(gap=gap))


@pytest.mark.parametrize("switch", SWITCHES)
def test_switching_a_constraint_off_leaves_the_bound_below_the_cost_with_it_on(switch):
    assert plan_without(switch).lower_bound <= plan_without().total_cost * (1 + ROUNDING)


@pytest.mark.parametrize("switch", [switch for switch in SWITCHES if switch != "whole_units"])
def test_each_switch_saves_something_where_there_is_no_gap_to_hide_in(switch):
    assert plan_without("whole_units", switch).total_cost < plan_without("whole_units").total_cost * (
        1 - ROUNDING
    )


@pytest.mark.parametrize(
    "off",
    [pytest.param((), id="whole", marks=pytest.mark.slow), pytest.param(("whole_units",), id="fractional")],
)
def test_a_tighter_cap_never_costs_less(off):
    def under(cap_t):
        capped = system(off, carbon={"price_per_t": 10, "cap_t": cap_t}, **GIVEN)
        return solve(capped, year(), WEEK, SolverSettings(gap=0.01))

    free = under(None)
    caps_t = [share * free.co2_t for share in (1.1, 0.8, 0.55)]
    plans = [under(cap_t) for cap_t in caps_t]

    assert all(plan.co2_t <= cap_t * (1 + ROUNDING) for plan, cap_t in zip(plans, caps_t, strict=True))
    for looser, tighter in itertools.combinations([free, *plans], 2):
        assert tighter.total_cost >= looser.lower_bound * (1 - ROUNDING)
    assert plans[0].lower_bound <= free.total_cost * (1 + ROUNDING), "a slack cap costs nothing"
    assert plans[-1].lower_bound > free.total_cost, "the tightest cap is proved to cost something"
