"""Every query of docs/sql.md, against answers worked out by hand."""

import re

import pytest

from pipeline.scenario import load_scenarios
from pipeline.stages.chain import Stages
from pipeline.stages.record import run_record
from pipeline.warehouse import open_results, publish
from tests.pipeline.projects import REPOSITORY, Project, cost, csv_text

PAGE = (REPOSITORY / "docs" / "sql.md").read_text(encoding="utf-8")
RECIPES = dict(re.findall(r"^### ([^\n]+)\n.*?```sql\n(.*?)```", PAGE, re.MULTILINE | re.DOTALL))

# `base` is refined to three units. The sweep's one point keeps two, which leave 60 MW of week 3 unserved.
POINT = "study__carbon.price_per_t=10"
ENERGY_MWH, UNSERVED_MWH = 150 * 8760, 60 * 8760 / 3
COSTS = [cost(units=3), cost(fuel_per_mwh=25)]
ANSWERS = {
    "Headline figures": ("cost_per_mwh", [total / ENERGY_MWH for total in COSTS]),
    "The mix, a column for each technology": ("gas", [300, 200]),
    "Cost by component": ("cost", [20 * ENERGY_MWH, 3e6, 20 * ENERGY_MWH, 5 * ENERGY_MWH, 2e6]),
    "A year's energy and starts for each plant": ("sum(energy_mwh), count(*)", [2 * ENERGY_MWH, 5]),
    "The net-load duration curve, of the series and of the sample": (
        "max(share_of_time) FILTER (net_load_mw = 260), max(net_load_mw) FILTER (curve = 'sample')",
        [1 / 3, 150],
    ),
    "The average price that demand pays": ("price_per_mwh", [20, 25]),
    "Profit by technology": ("profit_per_kw_year", [-10, -10]),
    "The sample's claim against the year": ("year_unserved_mwh", [0, UNSERVED_MWH]),
    "The worst days": ("unserved_mwh", [60 * 24] * 7),
    "What refining changed": ("before_mw, after_mw", [200, 300]),
    "Swept values as columns": ('"carbon.price_per_t", total_cost', [10, COSTS[1]]),
    "Swept values as rows": ("number, capacity_mw", [10, 200]),
    "How a scenario's cost has moved": ("change", [None, 1e6, None]),
    "The files behind the current results": ("scenarios::VARCHAR LIKE '[base, %study%]'", [True]),
    "A setting of each run": ("carbon_price_per_t", [0, 10]),
    "Everything that was warned of": ("list(scenario) FILTER (message LIKE '%cost_margin%')[1]", [POINT]),
}


@pytest.fixture(scope="module")
def connection(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("recipes"))
    project.write("load.csv", csv_text((100, 150, 260)))
    (point,) = load_scenarios(project.variant("study", "sweep: {carbon.price_per_t: [10]}"))
    for stages in (project.stages(), project.stages("full_year=refine"), Stages(project.home, lambda: point)):
        publish(project.home, run_record(stages, "dagster-id"))
    with open_results(project.home) as connection:
        yield connection


def test_every_recipe_has_an_answer():
    assert len(RECIPES) == PAGE.count("```sql")
    assert set(RECIPES) == set(ANSWERS)


@pytest.mark.parametrize("title", RECIPES)
def test_recipe(connection, title):
    columns, expected = ANSWERS[title]
    found = connection.execute(f"SELECT {columns} FROM ({RECIPES[title]})").fetchall()
    assert [value for row in found for value in row] == pytest.approx(expected, abs=1e-3)
