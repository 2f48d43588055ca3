"""Outages, standards, pathways and alternatives, from a scenario file to the commands that read a run."""

import json
import shutil

import pytest
from pytest import approx

from tests.pipeline.projects import Project, cost, csv_text, words

FAILING = "thermal: {gas: {existing_units: 2, forced_outage_rate: 0.1}}"
STANDARD = "adequacy: {max_lole_hours: 40}"
# Of 150 MW, some is lost unless two units are up.
LOLE_OF_TWO = (1 - 0.9**2) * 8760
LOLE_OF_FOUR = (0.1**4 + 4 * 0.9 * 0.1**3) * 8760
# Demand doubles from 100 MW, and the second unit is built when it does.
PATHWAY = """\
thermal: {gas: {existing_units: 1}}
pathway: {discount_rate: 0, years: {2030: {}, 2040: {demand_factor: 2}}}"""
YEAR_COSTS = cost(demand_mw=100, units=0), cost(demand_mw=200, units=1)
# Wind at factor 0.5 costs 30 per MWh against 20 for gas, so a tenth more than the best buys 40 MW.
ALTERNATIVES = """\
series: {breeze: {file: load.csv, column: breeze}}
thermal: {gas: {existing_units: 1, new_units: 0}}
renewables: {farm: {kind: wind, series: breeze, new_mw: any, capital_cost_per_kw_year: 131.4}}
solver: {gap: 0.000001}
alternatives: {cost_slack: 0.1, groups: {wind: [farm]}}"""


def flat(folder, demand_mw):
    project = Project(folder)
    project.write("load.csv", csv_text((demand_mw,) * 2, breeze=(0.5, 0.5)))
    return project


def ran(project, file):
    result = project.imres("run", file)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def test_an_outage_rate_adds_the_loss_of_load_to_the_run(tmp_path):
    project = flat(tmp_path, 150)
    summary = project.publish(project.variant("failing", FAILING))
    unserved_mwh = (2 * 0.9 * 0.1 * 50 + 0.1**2 * 150) * 8760
    assert project.ask("SELECT lole_hours, unserved_mwh, method FROM adequacy") == [
        (approx(LOLE_OF_TWO), approx(unserved_mwh), "convolution")
    ]
    assert project.ask("SELECT technology FROM capacity_credits") == [("gas",)]
    assert "load is lost in 1,664 hours a year, with 91,980 MWh unserved (exact)" in summary
    assert "sheds more" not in summary


def test_the_summary_says_why_a_plan_sheds_more_than_its_outages_would(tmp_path):
    """Fuel costs more than lost load, so the plan serves nothing."""
    project = flat(tmp_path, 150)
    summary = project.publish(project.variant("dear", FAILING), "thermal.gas.fuel_cost_per_mwh=5000")
    assert project.ask("SELECT unserved_mwh FROM year_summary") == [(approx(150 * 8760),)]
    assert "The plan itself sheds more" in " ".join(summary.split())


@pytest.mark.parametrize("full_year", ["check", "refine"])
def test_the_build_that_meets_a_standard_is_the_one_published(tmp_path, full_year):
    project = flat(tmp_path, 150)
    summary = project.publish(project.variant("firm", f"{FAILING}\n{STANDARD}\nfull_year: {full_year}"))

    assert summary.startswith("firm: a verified plan, built to the standard")
    assert "The standard changed gas by +200 MW, and adds 2,000,000 a year." in summary
    assert project.ask("SELECT units FROM capacity UNION ALL SELECT units FROM year_capacity") == [(4,), (4,)]
    assert project.ask("SELECT lole_hours FROM adequacy") == [(approx(LOLE_OF_FOUR),)]
    assert project.ask("SELECT total_cost, lole_hours_without_standard FROM standard") == [
        approx((cost(units=2), LOLE_OF_TWO))
    ]


@pytest.mark.parametrize("full_year", ["check", "refine"])
def test_alternatives_keep_to_the_standard(tmp_path, full_year):
    project = flat(tmp_path, 150)
    keys = f"{FAILING}\n{STANDARD}\nfull_year: {full_year}\nalternatives: {{cost_slack: 0.01}}"
    project.publish(project.variant("firm", keys))
    assert project.ask("SELECT capacity_mw, best_mw FROM alternatives") == [(400, 400)] * 2
    assert project.ask("SELECT message FROM warnings WHERE message LIKE '%standard%'") == []


@pytest.mark.slow
def test_a_standard_that_no_build_meets_is_infeasible(tmp_path):
    project = flat(tmp_path, 150)
    file = project.variant("firm", f"{FAILING}\n{STANDARD}")
    result = project.imres("run", file, "--set", "thermal.gas.new_units=0")
    assert (result.exit_code, "1,624 hours" in result.stderr) == (3, True)


@pytest.fixture(scope="module")
def pathway(tmp_path_factory):
    project = flat(tmp_path_factory.mktemp("pathway"), 100)
    summary = ran(project, project.variant("path", PATHWAY))
    project.publish(project.variant("myopic", PATHWAY), "pathway.foresight=myopic")
    return project, summary


def test_a_pathway_is_summed_up_year_by_year(pathway):
    project, summary = pathway
    assert ["gas", "100", "200"] in words(summary)
    assert ["Cost", "a", "year", *(f"{own:,}" for own in YEAR_COSTS)] in words(summary)
    assert f"Discounted cost: {10 * sum(YEAR_COSTS):,}." in summary
    assert project.ask(
        "SELECT year, capacity_mw, new_mw, retired_mw FROM pathway WHERE scenario = 'path' ORDER BY year"
    ) == [(2030, 100, 0, 0), (2040, 200, 100, 0)]
    assert project.ask("SELECT scenario, gap IS NULL FROM pathway_summary ORDER BY 1") == [
        ("myopic", True),
        ("path", False),
    ]


def test_each_target_year_answers_to_the_tables_of_any_plan(pathway):
    assert pathway[0].ask(
        "SELECT scenario, s.total_cost, y.total_cost,"
        " (SELECT count(*) FROM prices AS p WHERE p.run_id = s.run_id)"
        " FROM summary AS s JOIN year_summary AS y USING (scenario) WHERE scenario LIKE 'path%' ORDER BY 1"
    ) == [
        (f"path/{year}", approx(c), approx(c), 168) for year, c in zip((2030, 2040), YEAR_COSTS, strict=True)
    ]


def test_pathways_are_compared_with_pathways_and_years_with_years(pathway):
    imres = pathway[0].imres
    whole = json.loads(imres("compare", "path", "myopic", "--json").stdout)
    assert (whole["cost"]["difference"], whole["cost"]["least"]) == (approx(0, abs=1), None)
    assert "No range is proved" in " ".join(imres("compare", "path", "myopic").stdout.split())
    assert ["gas", "100", "200", "+100"] in words(imres("compare", "path/2030", "path/2040").stdout)
    mixed = imres("compare", "path", "path/2040")
    assert (mixed.exit_code, "path is a pathway" in mixed.stderr) == (2, True)


def test_a_pathway_has_weeks_for_each_year(pathway):
    found = json.loads(pathway[0].imres("weeks", pathway[0].scenarios / "path.yaml", "--json").stdout)
    assert list(found["years"]) == ["2030", "2040"]


@pytest.mark.parametrize("name", ["path/2040", pytest.param("myopic", marks=pytest.mark.slow)])
def test_a_pathway_is_repeated_whole_and_pruned_whole(pathway, project, name):
    shutil.copytree(pathway[0].home.path, project.home.path)
    result = project.imres("rerun", name)
    assert (result.exit_code, "The result matches" in result.stdout) == (0, True)
    assert project.ask("SELECT count(*) FROM history.runs") == [(9,)]

    assert project.imres("prune", "--keep", "1").exit_code == 0
    assert project.ask("SELECT count(DISTINCT run_id) FROM history.zone_dispatch") == [(4,)]
    assert project.ask("SELECT count(*) FROM history.pathway_summary") == [(2,)]


@pytest.mark.parametrize("foresight", ["perfect", pytest.param("myopic", marks=pytest.mark.slow)])
def test_every_year_of_a_pathway_meets_a_standard(tmp_path, foresight):
    """For 100 MW, one of three units must be up, and for 200 MW two of four."""
    project = flat(tmp_path, 100)
    settings = "thermal.gas.forced_outage_rate=0.1", f"pathway.foresight={foresight}"
    summary = project.publish(project.variant("firm", f"{PATHWAY}\n{STANDARD}"), *settings)

    assert project.ask("SELECT scenario, units, lole_hours FROM capacity JOIN adequacy USING (scenario)") == [
        ("firm/2030", 3, approx(0.1**3 * 8760)),
        ("firm/2040", 4, approx(LOLE_OF_FOUR)),
    ]
    assert project.ask("SELECT year, without_mw, capacity_mw FROM standard_changes ORDER BY year") == [
        (2030, 100, 300),
        (2040, 200, 400),
    ]
    assert project.ask("SELECT added_cost, discounted_cost FROM standard, pathway_summary") == [
        approx((20 * 2e6, 10 * sum(YEAR_COSTS) + 20 * 2e6))
    ]
    assert "adds 40,000,000 to the discounted cost" in " ".join(summary.split())


def test_a_refined_pathway_plans_each_year_on_the_whole_series(project):
    project.publish(project.variant("path", f"{PATHWAY}\nfull_year: refine"))
    # The sampled week has 150 MW, and the last one 200 MW.
    assert project.ask("SELECT capacity_mw FROM pathway ORDER BY year") == [(200,), (400,)]


@pytest.fixture(scope="module")
def ranged(tmp_path_factory):
    project = flat(tmp_path_factory.mktemp("alternatives"), 100)
    return project, ran(project, project.variant("near", ALTERNATIVES))


def test_each_alternative_is_published_within_the_slack(ranged):
    project, summary = ranged
    best = cost(demand_mw=100, units=0)
    assert project.ask(
        "SELECT direction, a.capacity_mw, bound_mw, c.capacity_mw, s.total_cost FROM alternatives AS a"
        " JOIN summary AS s ON s.scenario = plan_scenario JOIN capacity AS c ON c.run_id = s.run_id"
        " WHERE technology = 'farm' ORDER BY direction"
    ) == [
        ("least", *[approx(0, abs=0.1)] * 3, approx(best, rel=1e-3)),
        ("most", *[approx(40, abs=0.1)] * 3, approx(1.1 * best, rel=1e-3)),
    ]
    assert any(line[0] == "wind" and "optional" in line for line in words(summary))


@pytest.mark.slow
def test_an_alternative_is_compared_and_repeated_like_a_scenario(ranged):
    project = ranged[0]
    found = json.loads(project.imres("compare", "near", "near/most/wind", "--json").stdout)
    assert found["capacity_mw"]["farm"]["difference"] == approx(40, abs=0.1)
    assert project.imres("rerun", "near/most/wind").exit_code == 0


def test_alternatives_of_a_pathway_are_refused_before_any_solve(project):
    result = project.imres("run", project.variant("both", f"{PATHWAY}\nalternatives: {{cost_slack: 0.1}}"))
    assert (result.exit_code, "alternatives cannot be combined with pathway" in result.stderr) == (2, True)
    assert not project.home.path.exists()


@pytest.mark.slow
def test_pathways_and_alternatives_are_swept(tmp_path):
    project = flat(tmp_path, 100)
    path = project.variant("path", f"{PATHWAY}\nsweep: {{thermal.gas.fuel_cost_per_mwh: [20, 30]}}")
    near = project.variant("near", f"{ALTERNATIVES}\nsweep: {{alternatives.cost_slack: [0.05, 0.1]}}")
    result = project.imres("run", path, near, "--jobs", "1")
    assert result.exit_code == 0, result.stderr

    assert project.ask(
        'SELECT "thermal.gas.fuel_cost_per_mwh", discounted_cost'
        " FROM pathway_summary JOIN sweep_points USING (run_id) ORDER BY 1"
    ) == [(fuel, approx(10 * (cost(fuel, 100, 0) + cost(fuel, 200, 1)))) for fuel in (20, 30)]
    assert project.ask(
        "SELECT capacity_mw FROM alternatives WHERE direction = 'most' ORDER BY cost_slack"
    ) == [
        (approx(20, abs=0.1),),
        (approx(40, abs=0.1),),
    ]
    assert "Discounted cost" in result.stdout and "Cost a year" in result.stdout
