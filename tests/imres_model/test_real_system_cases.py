"""Zones, fuels, markets, policies, seasons, pathways and alternatives, with answers worked out by hand."""

from contextlib import nullcontext

import numpy as np
import pytest

from imres_model import InfeasibleError, Sample, check_year, find_alternatives, price, solve, solve_pathway
from imres_model.system import AlternativeSettings, Pathway
from tests.imres_model.by_hand import two_zones
from tests.imres_model.invariants import assert_money_adds_up, assert_plan_adds_up
from tests.imres_model.second_opinion import by_weeks
from tests.imres_model.systems import EXACT, capacity, hourly, plan, series, system, unit

CHEAP_AND_DEAR = {"thermal": {"cheap": unit(zone="a"), "dear": unit(zone="b", fuel_cost_per_mwh=50)}}
NEW_WIND = {"wind": {"kind": "wind", "series": "wind", "new_mw": "any", "capital_cost_per_kw_year": 131.4}}
HALF = {"wind": hourly(0.5)}


def priced(result):
    market = price(result)
    assert_plan_adds_up(result)
    assert_money_adds_up(result, market)
    return market


def by_zone(market, column):
    """The value that a column has in every hour."""
    hours = market.zone_dispatch.groupby("zone")[column]
    assert (hours.max() - hours.min()).max() < 1e-6
    return hours.mean().to_dict()


def test_a_full_line_parts_the_prices():
    result = plan(80, **two_zones(), **CHEAP_AND_DEAR)
    market = priced(result)
    assert result.total_cost == pytest.approx(21_900_000)
    assert by_zone(market, "energy_price") == pytest.approx({"a": 20, "b": 50})
    assert market.prices["energy_price"].to_numpy() == pytest.approx(50)
    assert market.lines["congestion_rent"].item() == pytest.approx(13_140_000)
    assert market.lines["congested_hours"].item() == pytest.approx(8760)


def test_each_end_of_a_line_bears_half_its_loss():
    result = plan(80, **two_zones(loss_fraction=0.04), **CHEAP_AND_DEAR)
    assert by_zone(priced(result), "net_import_mw") == pytest.approx({"a": -51, "b": 49})
    assert result.line_flows[["flow_mw", "loss_mw"]].mean().tolist() == pytest.approx([50, 2])
    assert result.total_cost == pytest.approx(22_513_200)


def test_a_line_is_widened_where_that_pays():
    result = plan(80, **two_zones(new_mw="any", capital_cost_per_kw_year=100), **CHEAP_AND_DEAR)
    assert result.lines["new_mw"].item() == pytest.approx(30)
    assert result.total_cost == pytest.approx(17_016_000)


def test_a_line_may_not_burn_a_surplus():
    keys = two_zones(existing_mw=500, loss_fraction=0.004)
    keys["thermal"] = {"gas": unit(zone="a", must_run=True, min_output_fraction=1)}
    with pytest.raises(InfeasibleError):
        plan(99, **keys)
    (warning,) = plan(99, **keys, constraints={"whole_units": False}).warnings
    assert "wasted by running link both ways" in warning


def test_fuel_follows_the_curve():
    curve = {"heat_rate_curve": [[0.5, 12], [0.75, 10.4], [1, 10]], "fuel_cost_per_mwh": None, "fuel": "gas"}
    result = plan(
        90, thermal={"gas": unit(min_output_fraction=0.5, **curve)}, fuels={"gas": {"price_per_mmbtu": 2}}
    )
    assert capacity(result, "fuel_mmbtu") == pytest.approx({"gas": 912 * 8760})
    assert result.total_cost == pytest.approx(15_978_240)
    assert priced(result).prices["energy_price"].to_numpy() == pytest.approx(2 * 8.8)


@pytest.mark.parametrize(
    ("own", "keys"), [({}, {"constraints": {"min_output": False}}), ({"availability": 0.2}, {})]
)
@pytest.mark.parametrize("search", [nullcontext, by_weeks])
def test_below_its_curve_a_unit_is_no_more_efficient_than_at_the_first_point(own, keys, search):
    """The curve's first line, carried on, would burn nothing for these 20 MW."""
    curve = {"heat_rate_curve": [[0.5, 6], [1, 10]], "fuel_cost_per_mwh": None, "fuel_price_per_mmbtu": 2}
    choice = {"existing_units": 0, "new_units": {"max": 2}, "capital_cost_per_kw_year": 1}
    with search():
        result = plan(20, thermal={"gas": unit(min_output_fraction=0.5, **curve, **choice, **own)}, **keys)
    assert [result.lower_bound, result.total_cost] == pytest.approx([100_000 + 20 * 6 * 2 * 8760] * 2)


def test_a_cost_below_zero_has_a_gap_that_is_not():
    wind = {"kind": "wind", "series": "wind", "existing_mw": 100, "variable_om_per_mwh": -20}
    result = plan(100, renewables={"wind": wind}, columns={"wind": hourly(1)})
    assert (result.total_cost, result.lower_bound) == pytest.approx((-17_520_000, -17_520_000))
    assert 0 <= result.gap < 1e-6
    assert result.status == "within_gap"


def test_demand_is_interrupted_before_it_is_lost():
    result = plan(110, interruptible={"mills": {"price_per_mwh": 300, "max_fraction": 0.05}})
    assert (result.interrupted_mwh, result.unserved_mwh) == pytest.approx((5.5 * 8760, 4.5 * 8760))
    assert result.total_cost == pytest.approx(71_394_000)


def test_spare_power_is_sold_to_a_neighbour():
    result = plan(60, markets={"abroad": {"price_per_mwh": 30, "export_mw": 50}})
    assert result.trade_flows["export_mw"].to_numpy() == pytest.approx(40)
    assert result.total_cost == pytest.approx(7_008_000)
    assert priced(result).prices["energy_price"].to_numpy() == pytest.approx(30)


@pytest.mark.parametrize("whole_units", [True, False])
def test_a_certificate_is_worth_what_wind_lacks(whole_units):
    share = {"green": {"kind": "energy_share", "technologies": ["wind"], "min_fraction": 0.4}}
    result = plan(
        100, renewables=NEW_WIND, policies=share, columns=HALF, constraints={"whole_units": whole_units}
    )
    market = priced(result)
    assert capacity(result)["wind"] == pytest.approx(80)
    assert result.total_cost == pytest.approx(21_024_000)
    assert market.policies[["achieved", "price"]].iloc[0].tolist() == pytest.approx([350_400, 10])
    assert market.plant_profit.query("technology == 'wind'")["profit"].item() == pytest.approx(0, abs=1)


@pytest.mark.parametrize(
    ("policy", "wind_mw", "price_per_mw_year"),
    [
        ({"kind": "capacity", "technologies": ["wind"], "min_mw": 30}, 30, 43_800),
        ({"kind": "reserve_margin", "fraction": 0.1}, 50, 43_800 / 0.2),
    ],
)
def test_capacity_is_paid_what_it_lacks(policy, wind_mw, price_per_mw_year):
    wind = {"wind": NEW_WIND["wind"] | {"capacity_credit": 0.2}}
    result = plan(100, renewables=wind, policies={"rule": policy}, columns=HALF)
    assert capacity(result)["wind"] == pytest.approx(wind_mw)
    assert priced(result).policies["price"].item() == pytest.approx(price_per_mw_year)


def test_a_ceiling_on_capacity_charges_away_the_rent():
    ceiling = {"rule": {"kind": "capacity", "technologies": ["wind"], "max_mw": 30}}
    result = plan(100, renewables=NEW_WIND, policies=ceiling, columns={"wind": hourly(1)})
    assert priced(result).policies["price"].item() == pytest.approx(131_400 - 20 * 8760)


@pytest.mark.parametrize(("seasonal", "unserved_mwh"), [(True, 0), (False, 8400)])
def test_only_a_seasonal_store_outlasts_its_week(seasonal, unserved_mwh):
    store = {"cavern": {"existing_mw": 50, "duration_hours": 168, "seasonal": seasonal}}
    result = solve(system(storage=store), series(np.repeat([50.0, 150.0], 168)), Sample(weeks=(1, 2)), EXACT)
    year = check_year(result)
    for operated in (result, year):
        assert operated.unserved_mwh * 336 / 8760 == pytest.approx(unserved_mwh, abs=1e-3)
    if seasonal:
        assert (result.total_cost, year.total_cost) == pytest.approx((17_520_000, 17_520_000))
        assert year.storage["level_mwh"].iloc[[167, 335]].tolist() == pytest.approx([8400, 0], abs=1e-3)


@pytest.mark.parametrize("foresight", ["perfect", "myopic"])
def test_a_unit_is_built_when_demand_doubles(foresight):
    gas = {"gas": unit(new_units="any", capital_cost_per_kw_year=10)}
    years = {2030: system(thermal=gas), 2040: system(thermal=gas, demand_factor=2)}
    pathway = Pathway(years=years, discount_rate=0, foresight=foresight)
    result = solve_pathway(pathway, series(100), dict.fromkeys(years, Sample()), EXACT)
    assert result.capacity.set_index("year")["new_mw"].to_dict() == pytest.approx({2030: 0, 2040: 100})
    assert result.discounted_cost == pytest.approx(535_600_000)
    assert result.lower_bound == (pytest.approx(535_600_000) if foresight == "perfect" else None)


def test_a_slack_leaves_room_for_some_wind():
    best = plan(100, renewables=NEW_WIND, columns=HALF)
    found = find_alternatives(best, AlternativeSettings(cost_slack=0.1, groups={"wind": ["wind"]}))
    ends = found.ranges.set_index("direction")
    for column in ("capacity_mw", "bound_mw"):
        assert ends[column].to_dict() == pytest.approx({"least": 0, "most": 40}, abs=0.05)
    assert ends["total_cost"].max() <= 1.1 * 17_520_000 * (1 + 1e-9)
