"""Wind, solar and storage as decisions, retirement, and the switches."""

import numpy as np
import pytest

from imres_model import InfeasibleError, price
from tests.imres_model.systems import WEIGHT, capacity, daily, hourly, plan, unit

whole_or_not = pytest.mark.parametrize("whole_units", [True, False])
WIND = {"kind": "wind", "series": "wind", "new_mw": "any", "capital_cost_per_kw_year": 50}


@whole_or_not
def test_wind_is_built_while_it_saves_more_than_it_costs(whole_units):
    # A MW saves 20 × 8,760 × 0.5 = 87,600 until the windy hours are full, and 17,520 after that.
    switches = {"whole_units": whole_units}
    result = plan(100, renewables={"w": WIND}, columns={"wind": daily(0.8, 0.2)}, constraints=switches)
    assert capacity(result, "new_mw")["w"] == pytest.approx(125)
    assert result.total_cost == pytest.approx(125 * 50_000 + 75 * 4380 * 20)


@pytest.mark.parametrize("formulation", ["fleets", "plants"])
@whole_or_not
def test_the_exact_root_limits_the_wind_that_is_built(whole_units, formulation):
    # The unit's room to go down, 100 − W, must cover √(30² + (0.8 W)²), which gives W = 50.
    result = plan(
        100,
        renewables={"w": WIND | {"curtailment": False}},
        reserves={"secondary_down": {"demand": 0.3, "wind": 0.8}},
        columns={"wind": hourly(1)},
        constraints={"whole_units": whole_units},
        formulation=formulation,
    )
    assert capacity(result)["w"] == pytest.approx(50, abs=1e-4)
    assert result.status == "within_gap"


@whole_or_not
def test_a_store_is_sized_to_the_shortage(whole_units):
    store = {"new_mw": "any", "duration_hours": 6, "efficiency": 0.8, "capital_cost_per_kw_year": 30}
    result = plan(daily(50, 120), storage={"s": store}, constraints={"whole_units": whole_units})
    assert capacity(result)["s"] == pytest.approx(240 / 6)
    assert result.total_cost == pytest.approx(40 * 30_000 + 365 * 20 * (600 + 1200 + 240 / 0.8))


def test_a_new_store_may_not_burn_a_surplus_either():
    store = {"new_mw": {"max": 200}, "duration_hours": 4, "efficiency": 0.5, "capital_cost_per_kw_year": 1}
    with pytest.raises(InfeasibleError, match="must-run output exceeds"):
        plan(90, thermal={"gas": unit(must_run=True, min_output_fraction=1)}, storage={"s": store})


@pytest.mark.parametrize("formulation", ["fleets", "plants"])
@pytest.mark.parametrize(("can_retire", "units"), [(True, 1), (False, 3)])
def test_retiring_saves_fixed_costs(can_retire, units, formulation):
    gas = unit(existing_units=3, can_retire=can_retire, fixed_om_per_kw_year=10, capital_cost_per_kw_year=99)
    result = plan(100, thermal={"gas": gas}, formulation=formulation)
    assert capacity(result, "retired_mw") == {"gas": 300 - 100 * units}
    assert result.total_cost == pytest.approx(17_520_000 + units * 1_000_000)


def test_only_new_plants_pay_capital():
    gas = unit(new_units="any", capital_cost_per_kw_year=30, fixed_om_per_kw_year=10)
    result = plan(200, thermal={"gas": gas})
    profit = price(result).plant_profit
    assert result.plants["is_new"].tolist() == [False, True]
    assert profit[["capital_cost", "fixed_om_cost"]].values.tolist() == [[0, 1e6], [3e6, 1e6]]


@pytest.mark.parametrize(
    ("switch", "demand", "changes", "saved_in_week"),
    [
        ("ramps", hourly(20, {tuple(range(50, 60)): 100}), {"ramp_fraction_per_hour": 0.2}, 240 * 980),
        ("min_times", hourly(100, {9: 0}), {"min_output_fraction": 0.5, "min_down_hours": 6}, 500 * 980),
        ("min_output", hourly(100, {9: 30}), {"min_output_fraction": 0.5}, 30 * 980),
        ("start_costs", daily(100, 0), {"min_output_fraction": 0.5, "start_cost_per_mw": 10}, 7000),
        (
            "whole_units",
            hourly(150),
            {"new_units": "any", "capital_cost_per_kw_year": 10},
            50 * 10_000 / WEIGHT,
        ),
    ],
)
def test_each_plant_switch_alone(switch, demand, changes, saved_in_week):
    thermal = {"gas": unit(**changes)}
    on, off = plan(demand, thermal=thermal), plan(demand, thermal=thermal, constraints={switch: False})
    assert on.total_cost - off.total_cost == pytest.approx(saved_in_week * WEIGHT)


@pytest.mark.parametrize("product", ["primary", "secondary_up", "secondary_down", "tertiary"])
def test_each_reserve_switch_alone(product):
    shares = {"demand": 0.1}
    result = plan(
        100,
        thermal={"gas": unit(existing_units=3)},
        renewables={"w": {"kind": "wind", "series": "wind", "existing_mw": 10}},
        reserves={"primary": 5, "secondary_up": shares, "secondary_down": shares, "tertiary": {"wind": 1}},
        constraints={f"{product}_reserve": False},
        columns={"wind": hourly(0)},
    )
    assert {"primary", "secondary_up", "secondary_down", "tertiary"} - set(result.reserves["product"]) == {
        product
    }


@pytest.mark.parametrize(("strict", "peakers"), [(False, 0), (True, 1)])
def test_tertiary_reserve_from_quick_start_plants_only(strict, peakers):
    peaker = unit(
        existing_units=0, new_units="any", capital_cost_per_kw_year=5, fuel_cost_per_mwh=90, quick_start=True
    )
    result = plan(
        100,
        thermal={"slow": unit(existing_units=2), "peaker": peaker},
        renewables={"w": {"kind": "wind", "series": "wind", "existing_mw": 100}},
        reserves={"tertiary": {"wind": 0.5}},
        constraints={"quick_start_tertiary": strict},
        columns={"wind": hourly(0)},
    )
    assert capacity(result, "units")["peaker"] == peakers


@pytest.mark.parametrize(("strict", "unserved_mw"), [(False, 0), (True, 15)])
def test_a_store_offers_only_what_its_energy_can_back(strict, unserved_mw):
    store = {"existing_mw": 20, "duration_hours": 0.25}
    result = plan(
        100, storage={"s": store}, reserves={"primary": 20}, constraints={"energy_backed_reserve": strict}
    )
    assert result.system_dispatch["unserved_mw"].mean() == pytest.approx(unserved_mw, abs=1e-6)


def test_reserve_is_priced_at_the_energy_that_it_displaces():
    result = plan(100, reserves={"primary": 10})
    market = price(result)
    assert market.prices[["energy_price", "primary_price"]].drop_duplicates().values.tolist() == [[1000, 980]]
    assert market.plant_profit["up_reserve_revenue"].item() == pytest.approx(10 * 980 * 8760)
    assert np.isfinite(market.prices.to_numpy()).all()


def test_a_plant_held_at_its_minimum_is_made_whole():
    oil = unit(fuel_cost_per_mwh=50, min_output_fraction=0.5)
    profit = price(plan(120, thermal={"gas": unit(), "oil": oil})).plant_profit.set_index("technology")
    assert profit["make_whole_payment"].to_dict() == pytest.approx({"gas": 0, "oil": 50 * 30 * 8760})
    assert profit["capacity_factor"].to_dict() == pytest.approx({"gas": 0.7, "oil": 0.5})
