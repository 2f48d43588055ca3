"""Cases with answers worked out by hand. One week stands for the year, so an hour weighs 8,760 / 168."""

import pytest

from imres_model import InfeasibleError, price
from tests.imres_model.systems import WEIGHT, capacity, daily, hourly, plan, system, unit

both_formulations = pytest.mark.parametrize("formulation", ["fleets", "plants"])


def unserved_in_week(result):
    return result.unserved_mwh / WEIGHT


@both_formulations
def test_flat_demand(formulation):
    result = plan(100, formulation=formulation)
    assert capacity(result, "energy_mwh") == {"gas": pytest.approx(876_000)}
    assert result.total_cost == pytest.approx(17_520_000)
    assert result.costs["cost"].sum() == pytest.approx(17_520_000)
    assert result.status == "within_gap"


@both_formulations
def test_a_start_a_day(formulation):
    gas = unit(min_output_fraction=0.5, fuel_cost_per_mwh=0, start_cost_per_mw=10)
    result = plan(daily(100, 0), thermal={"gas": gas}, formulation=formulation)
    assert result.plant_dispatch["started"].sum() * WEIGHT == pytest.approx(365)
    assert result.total_cost == pytest.approx(365_000)


def test_an_open_week_does_not_pay_for_its_first_start():
    gas = unit(min_output_fraction=0.5, fuel_cost_per_mwh=0, start_cost_per_mw=10)
    assert plan(daily(100, 0), thermal={"gas": gas}, boundary="open").total_cost == pytest.approx(
        6000 * WEIGHT
    )


@both_formulations
def test_minimum_up_time_runs_across_the_seam(formulation):
    demand = hourly(0, {(168, 1, 2, 51, 52): 100})
    result = plan(
        demand, thermal={"gas": unit(min_output_fraction=0.5, min_up_hours=3)}, formulation=formulation
    )
    assert result.system_dispatch.query("unserved_mw > 0")["hour"].tolist() == [50, 51]
    assert unserved_in_week(result) == pytest.approx(200)


@both_formulations
def test_minimum_down_time_runs_across_the_seam(formulation):
    gas = unit(min_output_fraction=0.5, min_down_hours=6)
    result = plan(hourly(100, {167: 0}), thermal={"gas": gas}, formulation=formulation)
    assert unserved_in_week(result) == pytest.approx(500)


@both_formulations
def test_minimum_down_time_binds_one_of_two_units(formulation):
    gas = unit(existing_units=2, min_output_fraction=0.6, min_down_hours=3)
    result = plan(hourly(200, {80: 100}), thermal={"gas": gas}, formulation=formulation)
    assert unserved_in_week(result) == pytest.approx(200)


@both_formulations
def test_a_whole_fleet_can_be_on(formulation):
    result = plan(
        250, thermal={"gas": unit(existing_units=3, min_output_fraction=0.4)}, formulation=formulation
    )
    assert result.plant_dispatch["committed"].tolist() == [1] * 3 * 168
    assert result.total_cost == pytest.approx(43_800_000)


@both_formulations
def test_ramps_limit_both_ways(formulation):
    gas = unit(must_run=True, ramp_fraction_per_hour=0.2)
    result = plan(hourly(20, {tuple(range(50, 60)): 100}), thermal={"gas": gas}, formulation=formulation)
    assert unserved_in_week(result) == pytest.approx(240)


def test_ramps_up_and_down_may_differ():
    gas = unit(must_run=True, ramp_fraction_per_hour={"up": 0.2, "down": 1})
    result = plan(hourly(20, {tuple(range(50, 60)): 100}), thermal={"gas": gas})
    assert result.system_dispatch["unserved_mw"][49:59].tolist() == pytest.approx([60, 40, 20] + [0] * 7)


def test_a_store_loses_energy_once():
    result = plan(daily(50, 150), storage={"s": {"existing_mw": 50, "duration_hours": 24, "efficiency": 0.8}})
    assert unserved_in_week(result) == pytest.approx(840)


def test_a_least_level_shrinks_a_store():
    store = {"existing_mw": 50, "duration_hours": 8, "min_level_fraction": 0.25}
    assert unserved_in_week(plan(daily(50, 150), storage={"s": store})) == pytest.approx(7 * (600 - 300))


def test_a_reservoir_spills_what_it_cannot_use():
    dam = {"existing_mw": 40, "duration_hours": 10, "charge_ratio": 0, "inflow": "river"}
    result = plan(100, storage={"dam": dam}, columns={"river": hourly(60)})
    assert result.storage_dispatch["spill_mw"].mean() == pytest.approx(20)
    assert result.total_cost == pytest.approx(10_512_000)


@both_formulations
def test_a_store_may_not_burn_a_surplus(formulation):
    gas, store = (
        unit(must_run=True, min_output_fraction=1),
        {"existing_mw": 100, "duration_hours": 4, "efficiency": 0.5},
    )
    with pytest.raises(InfeasibleError, match="must-run output exceeds demand and what can be stored"):
        plan(90, thermal={"gas": gas}, storage={"s": store}, formulation=formulation)


@pytest.mark.parametrize(("delay_hours", "unserved_mwh"), [(4, 0), (2, 20)])
def test_shifted_demand_is_put_back_in_time(delay_hours, unserved_mwh):
    demand = hourly(100, {(11, 12, 13, 14): 110, (15, 16, 17, 18): 90})
    result = plan(demand, dsm={"capacity_mw": 10, "max_delay_hours": delay_hours})
    assert unserved_in_week(result) == pytest.approx(unserved_mwh, abs=1e-6)


def test_downward_reserve_is_the_output_above_the_minimum():
    gas = unit(unit_mw=120, min_output_fraction=0.5)
    result = plan(100, thermal={"gas": gas}, reserves={"secondary_down": {"demand": 0.1}})
    assert result.total_cost == pytest.approx(17_520_000)
    assert result.reserves[["need_mw", "provided_mw"]].drop_duplicates().values.tolist() == [
        pytest.approx([10, 40])
    ]


@both_formulations
def test_an_unbuilt_plant_holds_no_reserve(formulation):
    gas = unit(existing_units=0, new_units="any", capital_cost_per_kw_year=1)
    result = plan(
        100, thermal={"gas": gas}, reserves={"primary": "largest_candidate"}, formulation=formulation
    )
    assert capacity(result, "units") == {"gas": 2}
    assert result.total_cost == pytest.approx(17_720_000)


@both_formulations
@pytest.mark.parametrize(("primary", "units"), [("largest_candidate", 5), ("largest_built", 2), (150, 3)])
def test_primary_reserve_rules(primary, units, formulation):
    gas = unit(existing_units=0, new_units={"max": 6}, capital_cost_per_kw_year=1)
    thermal = {
        "gas": gas,
        "big": gas | {"unit_mw": 400, "new_units": {"max": 1}, "capital_cost_per_kw_year": 50},
    }
    result = plan(100, thermal=thermal, reserves={"primary": primary}, formulation=formulation)
    assert capacity(result, "units") == {"gas": units, "big": 0}


def test_prices_are_free_of_the_weights():
    result = plan(150, thermal={"gas": unit(), "oil": unit(fuel_cost_per_mwh=50)})
    market = price(result)
    assert market.prices["energy_price"].tolist() == pytest.approx([50] * 168)
    assert market.plant_profit["profit"].tolist() == pytest.approx([30 * 876_000, 0], abs=1e-3)
    assert market.cap_price_per_t is None


@pytest.mark.parametrize("whole_units", [True, False])
@pytest.mark.parametrize(
    ("cap_t", "cost", "cap_price"), [(657_000, 26_280_000, 40), (900_000, 17_520_000, 0)]
)
def test_the_price_of_a_cap(cap_t, cost, cap_price, whole_units):
    thermal = {"coal": unit(co2_t_per_mwh=1), "gas": unit(fuel_cost_per_mwh=40, co2_t_per_mwh=0.5)}
    result = plan(100, thermal=thermal, carbon={"cap_t": cap_t}, constraints={"whole_units": whole_units})
    market = price(result)
    assert result.total_cost == pytest.approx(cost)
    assert result.status == "within_gap"
    assert market.cap_price_per_t == pytest.approx(cap_price)
    assert market.plant_profit["allowance_cost"].sum() == pytest.approx(cap_price * cap_t)


def test_a_carbon_price_changes_the_merit_order():
    thermal = {"coal": unit(co2_t_per_mwh=1), "gas": unit(fuel_cost_per_mwh=40, co2_t_per_mwh=0.5)}
    result = plan(100, thermal=thermal, carbon={"price_per_t": 50})
    assert (result.total_cost, result.co2_t) == pytest.approx((876_000 * 65, 438_000))


def test_lost_load_from_a_peaker():
    peaker = unit(capital_cost_per_kw_year=90, fixed_om_per_kw_year=10, variable_om_per_mwh=5)
    voll = {"peaker": "gas", "hours_per_year": 2.4}
    assert system(thermal={"gas": peaker}, voll_per_mwh=voll).lost_load_per_mwh == pytest.approx(
        41_666.67 + 25
    )


def test_overnight_cost_and_heat_rate():
    gas = {"unit_mw": 100, "new_units": 1, "heat_rate_mmbtu_per_mwh": 7, "fuel_price_per_mmbtu": 3}
    gas |= {"overnight_cost_per_kw": 1000, "lifetime_years": 2, "discount_rate": 0.1}
    annuity = 1 / (1 / 1.1 + 1 / 1.1**2)
    assert plan(100, thermal={"gas": gas}).total_cost == pytest.approx(1e8 * annuity + 876_000 * 21)


def test_curtailment_can_be_forbidden():
    wind = {"kind": "wind", "series": "wind", "existing_mw": 150}
    columns = {"wind": hourly(0.5, {3: 1})}
    assert plan(100, renewables={"w": wind}, columns=columns).curtailed_mwh == pytest.approx(50 * WEIGHT)
    with pytest.raises(InfeasibleError, match="may not be curtailed exceeds demand by 50 MW at hour 2"):
        plan(100, renewables={"w": wind | {"curtailment": False}}, columns=columns)


def test_secondary_needs_add_in_quadrature():
    site = {"kind": "wind", "series": "wind", "existing_mw": 40}
    reserves = {"secondary_up": {"k": 2, "demand": 0.03, "wind": 0.1}, "tertiary": {"wind": 0.5}}
    thermal = {"gas": unit(existing_units=2)}
    result = plan(
        100,
        thermal=thermal,
        renewables={"a": site, "b": site},
        reserves=reserves,
        columns={"wind": hourly(0.5)},
    )
    assert result.reserves.groupby("product")["need_mw"].mean().to_dict() == pytest.approx(
        {"secondary_up": 10, "tertiary": 40}
    )


def test_a_system_without_thermal_plants():
    site = {"kind": "solar", "series": "sun", "existing_mw": 100}
    result = plan(100, thermal={}, renewables={"pv": site}, columns={"sun": daily(1, 0)})
    assert result.unserved_mwh == pytest.approx(438_000)
    assert result.plant_dispatch.empty
    assert price(result).plant_profit["plant"].tolist() == ["pv"]
