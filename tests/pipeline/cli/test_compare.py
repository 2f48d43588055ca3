import dataclasses
import json

import pytest

from pipeline.scenario import load_scenarios
from pipeline.stages.chain import Stages
from pipeline.stages.record import run_record
from pipeline.warehouse import publish
from tests.pipeline.projects import Project, cost
from tests.pipeline.warehouse.records import record

# One unit of gas gives way to one of oil, which runs at 50 MW.
OIL = """\
carbon: {price_per_t: 10}
thermal:
  gas: {new_units: 1}
  "oil [b]": {unit_mw: 60, existing_units: 1, fuel_cost_per_mwh: 50, co2_t_per_mwh: 0.8}
"""
CO2_T = (100 * 0.5 + 50 * 0.8) * 8760
EXTRA_COST = cost(demand_mw=100, units=1) + 50 * 8760 * 50 + 10 * CO2_T - cost()


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("compare"))
    for file in (project.base, project.variant("oil", OIL)):
        (scenario,) = load_scenarios(file, ["solver.gap=0"])
        publish(project.home, run_record(Stages(project.home, lambda loaded=scenario: loaded), "id"))
    return project


def words(result):
    assert result.exit_code == 0, result.output
    return " ".join(result.stdout.split())


def test_the_table_gives_each_difference(studied):
    text = words(studied.imres("compare", "base", "oil"))
    assert "gas 200 100 -100 oil [b] 0 60 +60 Sample" in text
    assert f"of which carbon charge 0 {10 * CO2_T:,.0f} +{10 * CO2_T:,.0f}" in text
    assert "Carbon (t) 657,000 788,400 +131,400" in text
    # The 200 MW week is not in the sample, and finds 40 MW missing for a third of the year.
    assert "Unserved (MWh) 0 0 0" in text
    assert "Unserved (MWh) 0 116,800 +116,800" in text.split("Whole series")[1]
    assert f"B costs {EXTRA_COST:,.0f} a year more than A" in text
    assert f"B costs {EXTRA_COST:,.0f} a year less than A" in words(studied.imres("compare", "oil", "base"))


def test_json_has_the_same_figures_and_takes_run_ids(studied):
    run_ids = dict(studied.ask("SELECT scenario, run_id FROM runs"))
    found = json.loads(studied.imres("compare", run_ids["base"], "oil", "--json").stdout)

    assert (found["a"]["scenario"], found["b"]["run_id"], found["b"]["weeks"]) == (
        "base",
        run_ids["oil"],
        [2],
    )
    assert found["cost"].pop("differs_from_zero") is True
    assert found["cost"] == pytest.approx(dict.fromkeys(("difference", "least", "most"), EXTRA_COST))
    assert found["capacity_mw"]["oil [b]"] == {"a": 0, "b": 60, "difference": 60}
    assert found["whole_series"]["unserved_mwh"]["difference"] == pytest.approx(116_800)


def test_a_run_does_not_differ_from_itself(studied):
    assert "cannot be told from zero" in words(studied.imres("compare", "base", "base"))


def publish_costs(project, name, total_cost, lower_bound, full_year="skip"):
    made = record(name, rows=1)
    gap = 1 - lower_bound / total_cost
    summary = made.frames["summary"].assign(
        total_cost=total_cost, lower_bound=lower_bound, gap=gap, full_year=full_year
    )
    publish(project.home, dataclasses.replace(made, frames={"runs": made.frames["runs"], "summary": summary}))


def test_a_difference_within_the_gaps_is_said_to_be_unproved(project):
    publish_costs(project, "a", 5000.0, 4900.0)
    publish_costs(project, "b\x1b[2J", 5020.0, 4950.0)
    text = words(project.imres("compare", "a", "b\x1b[2J"))
    assert "cannot be told from zero: the two gaps allow anything from -50 to +120 a year" in text
    assert "A smaller solver.gap" in text
    assert "\x1b" not in text


def test_no_range_is_claimed_for_one_refined_plan(project):
    publish_costs(project, "a", 5000.0, 4900.0)
    publish_costs(project, "b", 6000.0, 5990.0, "refine")
    assert "+1,000 in cost a year. No range is proved." in words(project.imres("compare", "a", "b"))


def test_an_unknown_name_is_bad_input(studied, project):
    unknown, empty = studied.imres("compare", "base", "oli'"), project.imres("compare", "a", "b")
    assert (unknown.exit_code, empty.exit_code) == (2, 2)
    assert "oli'" in unknown.stderr
    assert "no results" in empty.stderr
