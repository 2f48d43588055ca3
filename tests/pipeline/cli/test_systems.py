"""Zones, tables, markets, policies and seasons, from a scenario's files to the commands that read a run."""

import json
import shutil

import duckdb
import pytest
from pytest import approx

from pipeline.warehouse import tables
from tests.pipeline.projects import Project, csv_text, words

# A cheap plant in NO reaches 80 MW of demand in ON through a 50 MW line. A dear one gives the rest.
ZONED = """\
series: {load: {file: load.csv, column: demand_mw}}
from_files: {thermal: plants.csv, lines: lines.csv}
zones: {NO: {}, ON: {demand: load}}
weeks: {count: 1}
voll_per_mwh: 1000
solver: {gap: 0.000001}
"""
PLANTS = """\
name,zone,unit_mw,existing_units,fuel_cost_per_mwh,co2_t_per_mwh
coal,NO,100,1,20,1
gas,ON,100,1,50,0.5
"""
COST = (50 * 20 + 30 * 50) * 8760
WIDER = "lines: {link: {new_mw: any, capital_cost_per_kw_year: 100}}"
WIDER_COST = 80 * 20 * 8760 + 30 * 100_000


def zoned_project(folder):
    project = Project(folder)
    project.write("load.csv", csv_text((80, 80)))
    project.write("plants.csv", PLANTS)
    project.write("lines.csv", "name,from,to,existing_mw\nlink,NO,ON,50\n")
    project.write("base.yaml", ZONED)
    return project


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    project = zoned_project(tmp_path_factory.mktemp("zoned"))
    result = project.imres("run", project.base)
    assert result.exit_code == 0, result.stderr
    project.publish(project.variant("wider", WIDER))
    return project, result.stdout


@pytest.fixture
def zoned(first_run):
    return first_run[0]


def test_the_summary_shows_lines_and_zones(first_run):
    lines = words(first_run[1])
    assert ["link", "50", "0", "8,760", f"{50 * (50 - 20) * 8760:,}"] in lines
    assert ["ON", "80", f"{50 * 8760:,}", "0", "50"] in lines
    assert ["Cost", "a", "year", f"{COST:,}", f"{COST:,}"] in lines


@pytest.mark.parametrize("span", ["", "year_"])
def test_each_zone_has_its_price_and_each_line_its_flow(zoned, span):
    def ask(columns, table):
        return zoned.ask(f"SELECT DISTINCT {columns} FROM {span}{table} WHERE scenario = 'base' ORDER BY ALL")

    assert ask("zone, round(net_import_mw, 4), round(energy_price, 4)", "zone_dispatch") == [
        ("NO", -50, 20),
        ("ON", 50, 50),
    ]
    assert ask("line, round(flow_mw, 4), loss_mw", "line_flows") == [("link", 50, 0)]
    assert ask("congestion_rent", "lines") == [(approx(50 * 30 * 8760),)]
    assert ask("round(energy_price, 4)", "prices") == [(50,)]


def test_compare_shows_a_wider_line(zoned):
    found = json.loads(zoned.imres("compare", "base", "wider", "--json").stdout)
    assert found["cost"]["difference"] == approx(WIDER_COST - COST)
    assert found["line_capacity_mw"]["link"] == approx({"a": 50, "b": 80, "difference": 30})
    assert ["link", "50", "80", "+30"] in words(zoned.imres("compare", "base", "wider").stdout)


def test_every_table_is_exported_with_all_its_rows(zoned, tmp_path):
    assert zoned.imres("export", "--format", "parquet", "--output", tmp_path / "out").exit_code == 0
    exported = {
        path.stem: duckdb.execute("SELECT count(*) FROM read_parquet(?)", [str(path)]).fetchall()
        for path in (tmp_path / "out").glob("*.parquet")
    }
    stored = {name: zoned.ask(f"SELECT count(*) FROM {name}") for name in exported.keys() | {"zone_dispatch"}}
    assert exported == stored
    assert exported["zone_dispatch"] == [(2 * 2 * 168,)]
    assert exported.keys() <= tables().keys()


def test_plant_tables_are_in_the_lineage_and_a_rerun_needs_none_of_them(zoned, project):
    assert zoned.ask(
        "SELECT series, parse_filename(path) FROM inputs WHERE scenario = 'base' ORDER BY 1"
    ) == [
        ("from_files.lines", "lines.csv"),
        ("from_files.thermal", "plants.csv"),
        ("load", "load.csv"),
    ]
    shutil.copytree(zoned.home.path, project.home.path)
    away = zoned.scenarios.rename(zoned.folder / "away")
    try:
        result = project.imres("rerun", "wider")
    finally:
        away.rename(zoned.scenarios)
    assert (result.exit_code, "The result matches" in result.stdout) == (0, True)


def test_an_edited_plant_table_is_planned_again_without_reading_the_series(tmp_path):
    project = zoned_project(tmp_path)
    before = project.stages()
    assert before.plan.value.plan.total_cost == approx(COST)
    project.write("plants.csv", PLANTS.replace(",50,", ",60,"))
    after = project.stages()
    assert after.fingerprint != before.fingerprint
    assert after.plan.value.plan.total_cost == approx(COST + 30 * 10 * 8760)
    assert after.hourly_series.reused


def test_a_policy_and_a_market_are_published_with_their_prices(tmp_path):
    """Imports of 10 MW replace gas. The cap then allows 30 MW of coal, and each tonne less costs 60."""
    project = zoned_project(tmp_path)
    limit_t = (30 * 1 + 40 * 0.5) * 8760
    keys = f"""\
markets: {{abroad: {{zone: ON, price_per_mwh: 10, import_mw: 10}}}}
policies: {{cap: {{kind: carbon_cap, max_t: {limit_t}}}}}"""
    lines = words(project.publish(project.variant("capped", keys)))

    for span in ("", "year_"):
        assert project.ask(f"SELECT policy, kind, limit_value, achieved, price FROM {span}policies") == [
            ("cap", "carbon_cap", limit_t, approx(limit_t), approx(60))
        ]
        assert project.ask(f"SELECT total_cost FROM {span}summary") == [
            (approx((10 * 10 + 30 * 20 + 40 * 50) * 8760),)
        ]
    assert ["abroad", "87,600", "0", "876,000"] in lines
    assert ["cap", "(t)", *[f"{limit_t:,.0f}"] * 3, "60"] in lines


def test_the_summary_sets_each_share_beside_its_own_limit(tmp_path):
    """Left alone, gas gives 30 of the sample's 80 MW, and 50 of the whole series' mean of 100."""
    project = zoned_project(tmp_path)
    project.write("load.csv", csv_text((80, 80, 140)))
    keys = "policies: {local: {kind: energy_share, min_fraction: 0.45, technologies: [gas]}}"
    sample_mwh, limit_mwh, whole_mwh = (f"{mw * 8760:,}" for mw in (36, 45, 50))

    checked = words(project.publish(project.variant("checked", keys)))
    assert ["local", "(MWh)", sample_mwh, sample_mwh, limit_mwh, whole_mwh, "30"] in checked

    refined = project.publish(project.variant("refined", keys + "\nfull_year: refine"))
    assert ["local", "(MWh)", limit_mwh, whole_mwh, "0"] in words(refined)
    assert "The sample pays their prices, and misses one." in refined


TWO_WEEKS = """\
thermal: {gas: {existing_units: 1, new_units: 0}}
storage: {lake: {existing_mw: 50, duration_hours: 168, efficiency: 1, seasonal: true}}"""


def test_a_seasonal_store_carries_one_week_s_surplus_into_the_next(project):
    project.write("load.csv", csv_text((50, 150)))
    file = project.variant("seasons", TWO_WEEKS)
    assert "Sample: all 336 hours of the series." in project.publish(file)

    assert project.ask("SELECT total_cost, unserved_mwh FROM year_summary") == [
        approx((100 * 20 * 8760, 0), abs=1e-2)
    ]
    assert project.ask("SELECT level_mwh FROM year_storage WHERE hour IN (167, 335) ORDER BY hour") == [
        (approx(50 * 168),),
        (approx(0, abs=1e-4),),
    ]
    assert "every hour of the series" in project.imres("weeks", file).stdout


def test_a_refinement_in_whole_units_publishes_every_plant_s_hours_compactly(project):
    """A start is dear, so both units stay on, and each has one level of output a week."""
    keys = "thermal: {gas: {min_output_fraction: 0.5, start_cost_per_mw: 1000}}"
    project.publish(project.variant("whole", keys), "full_year={mode: refine, commitment: whole}")

    ((commitment, gap),) = project.ask("SELECT commitment, gap FROM year_summary")
    assert commitment == "whole" and 0 <= gap <= 0.001
    assert project.ask(
        "SELECT DISTINCT hour // 168, round(sum(output_mw), 4) FROM year_plant_runs"
        " JOIN range(504) AS hours(hour) ON hour BETWEEN first_hour AND last_hour GROUP BY hour ORDER BY 1"
    ) == [(0, 100), (1, 150), (2, 200)]
    assert project.ask("SELECT count(*) FROM year_plant_runs") == [(2 * 3,)]


def test_days_stand_for_the_series(project):
    summary = project.publish(project.variant("days", "weeks: {count: 3, length_hours: 24}"))
    assert "Sample: days " in summary
    assert project.ask("SELECT count(*), sum(weight * hours) FROM sample_weeks") == [(3, approx(8760))]
    assert project.ask("SELECT max(week), count(*) FROM net_load") == [(21, 504)]
