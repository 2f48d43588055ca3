"""Variations of the bundled system that test a particular step of the search."""

from benchmarks.cases import load_file
from imres_model import solve
from pipeline.scenario import bundled_folder


def planned(*overrides):
    scenario, series, sample = load_file(bundled_folder() / "reference.yaml", overrides)
    return solve(scenario.system(), series, sample, scenario.solver)


def test_a_sliver_of_missing_reserve_is_not_taken_for_infeasibility():
    plan = planned(
        "thermal={nuclear: null, coal: null, ccgt: {unit_mw: 120}}",
        "storage=null",
        "reserves.primary=120",
        "renewables={wind: {existing_mw: 5284}, solar: {existing_mw: 3121}}",
        "solver.gap=0.002",
    )
    assert plan.status == "within_gap"
    assert "solving all weeks together" not in plan.solver_log


def test_the_gap_closes_where_plants_run_only_to_hold_reserve():
    plan = planned(
        "thermal={ccgt: {unit_mw: 250}}",
        "storage=null",
        "renewables={wind: {existing_mw: 4000}, solar: {existing_mw: 5400}}",
        "carbon.price_per_t=120",
        "solver.gap=0.005",
    )
    assert plan.status == "within_gap"
