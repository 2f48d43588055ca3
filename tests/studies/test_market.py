"""What duality says of prices when building and commitment are fractional, and what holds of any prices."""

from functools import cache

import numpy as np
import pytest

from benchmarks.cases import load_case
from benchmarks.measuring import SHARED
from imres_model import Sample, SolverSettings, check_year, price, solve
from tests.studies.systems import GIVEN, SWITCHES, THERMAL, TO_BUILD, TWO_WEEKS, system, year

EXACT = SolverSettings(gap=0)
CAP_T = 7e6
VARIANTS = {
    "carbon price": {},
    "carbon cap": {"carbon": {"price_per_t": 10, "cap_t": CAP_T}},
    "energy-backed reserve": {"constraints": {"energy_backed_reserve": True}},
}


@cache
def fractional(variant):
    plan = solve(system(["whole_units"], **TO_BUILD, **VARIANTS[variant]), year(), TWO_WEEKS, EXACT)
    return plan, price(plan)


def by_technology(market):
    return market.plant_profit.groupby("technology").sum(numeric_only=True)


@pytest.mark.parametrize("variant", VARIANTS)
def test_whatever_is_built_breaks_even(variant):
    _, market = fractional(variant)
    accounts = by_technology(market)
    assert set(accounts.index) == {*THERMAL, "wind", "solar", "battery"}
    income, outgoings = (accounts.filter(regex=f"_{side}$").sum(axis=1) for side in ("revenue", "cost"))

    assert (income / outgoings).to_dict() == pytest.approx(dict.fromkeys(accounts.index, 1), abs=1e-5)
    assert (accounts["profit"] / outgoings).abs().max() < 1e-5
    # Without its reserve income, someone would fall short by far more than that tolerance.
    assert (accounts.filter(like="reserve_revenue").sum(axis=1) / outgoings).max() > 0.01


@pytest.mark.parametrize("variant", VARIANTS)
def test_what_consumers_pay_is_what_resources_earn(variant):
    plan, market = fractional(variant)
    hours, prices = plan.system_dispatch.set_index("hour"), market.prices.set_index("hour")
    totals = by_technology(market).sum()
    for_energy = hours["weight"] @ ((hours["demand_mw"] - hours["unserved_mw"]) * prices["energy_price"])
    for_reserve = sum(
        hours["weight"] @ (needs.set_index("hour")["need_mw"] * prices[f"{product}_price"])
        for product, needs in plan.reserves.groupby("product")
    )

    assert for_energy == pytest.approx(totals["energy_revenue"] - totals["charging_cost"], rel=1e-7)
    assert for_reserve == pytest.approx(totals.filter(like="reserve_revenue").sum(), rel=1e-6)
    # Wind and solar pay for the reserve that they cause, and the cap's rent is no cost to the system.
    cap_rent = (market.cap_price_per_t or 0) * CAP_T
    bill = for_energy + for_reserve - totals["reserve_cost"]
    assert bill == pytest.approx(plan.total_cost - 5000 * plan.unserved_mwh + cap_rent, rel=1e-6)
    assert (cap_rent > 0.01 * bill) == (variant == "carbon cap")


def test_a_build_limit_earns_a_rent_and_a_forced_build_makes_a_loss():
    wind, solar = TO_BUILD["renewables"].values()
    limited = {"wind": wind | {"new_mw": {"max": 200}}, "solar": solar | {"new_mw": {"min": 9000}}}
    plan = solve(system(["whole_units"], renewables=limited), year(), TWO_WEEKS, EXACT)
    accounts = by_technology(price(plan))
    margin = accounts["profit"] / accounts["capital_cost"]

    assert margin["wind"] > 0.01
    assert margin["solar"] < -0.01
    assert margin.drop(["wind", "solar"]).abs().max() < 1e-5


def assert_the_price_can_replace_the_cap(whole, series, sample, solver):
    """The price comes from a plan of whole units, as a user would get it."""
    price_per_t = price(solve(whole, series, sample, solver)).cap_price_per_t
    carbon = whole.carbon
    capped = whole.model_copy(
        update={"constraints": whole.constraints.model_copy(update={"whole_units": False})}
    )
    charge = carbon.model_copy(update={"cap_t": None, "price_per_t": carbon.price_per_t + price_per_t})
    under_cap = solve(capped, series, sample, EXACT)
    charged = solve(capped.model_copy(update={"carbon": charge}), series, sample, EXACT)

    assert price_per_t > 1
    assert under_cap.co2_t == pytest.approx(carbon.cap_t, rel=1e-6)
    # At that price several plans tie, with more carbon or less. The charge on the cap's tonnes suits all.
    assert charged.total_cost - price_per_t * carbon.cap_t == pytest.approx(under_cap.total_cost, rel=1e-6)


@pytest.mark.slow
def test_the_price_of_a_cap_can_replace_it():
    capped = system(carbon={"price_per_t": 10, "cap_t": 2e7}, **GIVEN)
    assert_the_price_can_replace_the_cap(capped, year(), Sample(weeks=(35,)), SolverSettings(gap=0.02))


@pytest.mark.slow
@pytest.mark.skipif(not SHARED.is_dir(), reason="the full-size cases are not in ../shared")
def test_the_price_of_the_texas_cap_can_replace_it():
    scenario, series, sample = load_case("texas_capped")
    assert_the_price_can_replace_the_cap(scenario.system(), series, sample, scenario.solver)


PEAKERS = {"ocgt": THERMAL["ocgt"] | {"unit_mw": 500}}
NO_RESERVES = {"reserves": {}}
# Each leaves some row of the pricing problem empty, idle or degenerate.
CORNERS = {
    "no demand": (0, {"thermal": PEAKERS, **NO_RESERVES}),
    "nothing worth building": (1, {"thermal": PEAKERS, "voll_per_mwh": 1, **NO_RESERVES}),
    "far too few plants": (1, {"thermal": {"ocgt": PEAKERS["ocgt"] | {"new_units": 3}}}),
    "wind and solar alone": (1, {"thermal": {}, **GIVEN, **NO_RESERVES}),
    "a surplus in every hour": (0.001, {"thermal": PEAKERS, **GIVEN, **NO_RESERVES}),
    "a cap of nothing": (1, {"thermal": PEAKERS, "carbon": {"cap_t": 0}, **GIVEN, **NO_RESERVES}),
    "a slack cap": (1, {"thermal": PEAKERS, "carbon": {"cap_t": 1e12}}),
    "an empty store": (1, {"thermal": PEAKERS, "storage": {"battery": {"duration_hours": 4}}}),
    "idle shifting": (1, {"thermal": PEAKERS, "dsm": {"capacity_mw": 0, "max_delay_hours": 2}}),
}


@pytest.mark.parametrize("off", [(), SWITCHES], ids=["whole", "every switch off"])
@pytest.mark.parametrize("corner", CORNERS)
def test_prices_and_profits_are_finite(corner, off):
    demand_factor, keys = CORNERS[corner]
    series = year().iloc[:168].assign(demand=lambda week: week["demand"] * demand_factor)
    plan = solve(system(off, **keys), series, Sample(), SolverSettings(gap=0.05))
    market = price(plan)
    whole_series = check_year(plan, cap_price_per_t=market.cap_price_per_t)

    for prices in (market.prices, whole_series.prices):
        assert len(prices) == 168
        assert np.isfinite(prices.to_numpy(float)).all()
        assert prices["energy_price"].max() <= plan.system.lost_load_per_mwh
    assert np.isfinite(
        market.plant_profit.drop(columns=["plant", "technology", "kind"]).to_numpy(float)
    ).all()
    assert np.isfinite(market.cap_price_per_t or 0)
