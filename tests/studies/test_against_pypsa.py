"""The same linear problem, stated in PyPSA and solved by HiGHS, has the same optimum."""

import numpy as np
import pandas as pd
import pytest

from imres_model import SolverSettings, price, solve
from tests.studies.systems import SWITCHES, THERMAL, TO_BUILD, TWO_WEEKS, capacity_mw, system, year

pytestmark = pytest.mark.slow
VOLL_PER_MWH, CARBON_PER_T = 5000, 10


def yearly_cost_per_mw(keys):
    return 1000 * (keys["capital_cost_per_kw_year"] + keys.get("fixed_om_per_kw_year", 0))


def in_pypsa(pypsa, cap_t):
    """Each week is an investment period of one long-lived build, so that the battery cycles within it."""
    series = pd.concat(year().iloc[(week - 1) * 168 : week * 168] for week in TWO_WEEKS.weeks)
    pypsa.options.api.legacy_string_dtype = False
    network = pypsa.Network()
    network.set_snapshots(pd.MultiIndex.from_product([[0, 1], range(168)]))
    series.index = network.snapshots
    weights = np.repeat([2 / 3, 1 / 3], 168) * 8760 / 168
    network.snapshot_weightings["objective"] = weights
    network.snapshot_weightings["generators"] = weights

    def build(component, name, keys, **others):
        # PyPSA charges capital once in each period.
        capital_cost = yearly_cost_per_mw(keys) / 2
        network.add(component, name, bus="grid", p_nom_extendable=True, capital_cost=capital_cost, **others)

    network.add("Bus", "grid")
    network.add("Load", "demand", bus="grid", p_set=series["demand"])
    network.add("Generator", "unserved", bus="grid", p_nom=1e5, marginal_cost=VOLL_PER_MWH)
    for name, keys in THERMAL.items():
        running = (
            keys["fuel_cost_per_mwh"] + keys["variable_om_per_mwh"] + CARBON_PER_T * keys["co2_t_per_mwh"]
        )
        network.add("Carrier", name, co2_emissions=keys["co2_t_per_mwh"])
        build("Generator", name, keys, carrier=name, marginal_cost=running)
    for name, keys in TO_BUILD["renewables"].items():
        build("Generator", name, keys, p_max_pu=series[name])
    battery = TO_BUILD["storage"]["battery"]
    build(
        "StorageUnit",
        "battery",
        battery,
        max_hours=battery["duration_hours"],
        efficiency_store=battery["efficiency"],
        marginal_cost=battery["variable_om_per_mwh"],
        cyclic_state_of_charge=True,
        cyclic_state_of_charge_per_period=True,
    )
    if cap_t:
        network.add("GlobalConstraint", "cap", carrier_attribute="co2_emissions", sense="<=", constant=cap_t)
    outcome = network.optimize(multi_investment_periods=True, include_objective_constant=False)
    assert outcome == ("ok", "optimal")
    return network


@pytest.mark.parametrize("cap_t", [None, 5e6])
def test_pypsa_reaches_the_same_optimum_with_wind_solar_and_storage_as_decisions(cap_t):
    network = in_pypsa(pytest.importorskip("pypsa", reason="PyPSA is in the extra `peers`"), cap_t)
    expected_mw = pd.concat(
        [network.generators["p_nom_opt"].drop("unserved"), network.storage_units["p_nom_opt"]]
    )
    assert expected_mw[["wind", "solar", "battery"]].min() > 100

    carbon = {"price_per_t": CARBON_PER_T, "cap_t": cap_t}
    linear = system(SWITCHES, voll_per_mwh=VOLL_PER_MWH, carbon=carbon, **TO_BUILD)
    plan = solve(linear, year(), TWO_WEEKS, SolverSettings(gap=0))

    assert plan.total_cost == pytest.approx(network.objective, rel=1e-7)
    assert capacity_mw(plan) == pytest.approx(expected_mw.to_dict(), abs=0.1)
    if cap_t:
        assert price(plan).cap_price_per_t == pytest.approx(
            -network.global_constraints.at["cap", "mu"], rel=1e-4
        )
