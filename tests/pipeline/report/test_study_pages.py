"""The sections for real systems and longer studies, on the cases that the commands' tests work out."""

import pandas as pd

from pipeline.grouping import shown_names
from pipeline.report import report_path
from pipeline.report.wording import largest_first
from tests.pipeline.cli.test_studies import ALTERNATIVES, FAILING, PATHWAY, STANDARD, flat
from tests.pipeline.cli.test_systems import TWO_WEEKS, zoned_project
from tests.pipeline.projects import csv_text
from tests.pipeline.report.sites import published, text_of


def page_text(project, keys):
    published(project, project.variant("study", keys))
    return text_of(report_path(project.home, "study"))


def test_zones_have_their_prices_and_a_line_its_rent(tmp_path):
    text = page_text(zoned_project(tmp_path), "")
    assert "Energy is cheapest in NO, at 20 per MWh, and dearest in ON, at 50." in text
    assert f"link NO ON 50 {50 * 8.76:.0f} 0 0 8,760 {50 * 30 * 8760 / 1e6:.1f} " in text


def test_a_policy_has_its_price_and_what_it_charges(tmp_path):
    # Gas in place of coal costs 30 more for half a tonne less.
    text = page_text(zoned_project(tmp_path), f"policies: {{cap: {{kind: carbon_cap, max_t: {55 * 8760}}}}}")
    assert f"482 thousand t 482 thousand t 60 per t −{55 * 8760 * 60 / 1e6:.1f} " in text


def test_a_standard_shows_its_risk_its_cost_and_what_is_proved(tmp_path):
    text = page_text(flat(tmp_path, 150), f"{FAILING}\n{STANDARD}")
    assert "load is expected to be lost in 32.4 hours a year" in text
    assert "adds 2 million (7.6%) to the cost of a year. Without it, load would be lost in 1,664" in text
    assert "a cheaper build that meets the standard is not ruled out" in text
    assert f"the hour from 00:00 holds {1 / 24:.1%}" in text


def test_a_pathway_opens_with_what_is_built_when(tmp_path):
    text = page_text(flat(tmp_path, 100), PATHWAY)
    assert "By 2040, build 100 MW of gas." in text
    assert "Discounted cost 536 million at 0%, to 2030" in text


def test_a_pathway_s_top_gives_the_risk_of_its_riskiest_year(tmp_path):
    # Two units serve 150 MW and then 75 MW, of which some is lost only if both are down.
    years = "pathway: {years: {2030: {}, 2040: {demand_factor: 0.5}}}"
    text = page_text(flat(tmp_path, 150), f"{FAILING}\n{years}")
    assert f"2030: With units failing at random, load is lost in {(1 - 0.9**2) * 8760:,.0f} hours" in text


def test_amounts_in_one_list_share_a_unit_unless_they_are_small():
    sizes_mw = pd.Series({"gas": 7200, "wind": 41_200, "battery": 50})
    assert largest_first(sizes_mw, 3) == ["41.2 GW of wind", "7.2 GW of gas", "50 MW of battery"]


def test_a_range_is_put_into_words(tmp_path):
    text = page_text(flat(tmp_path, 100), ALTERNATIVES)
    assert "wind Optional 0 0 40 A plan can do without it. More than 40 MW is ruled out." in text


def test_a_seasonal_store_s_level_is_shown_through_the_series(project):
    project.write("load.csv", csv_text((50, 150)))
    text = page_text(project, TWO_WEEKS)
    assert "fullest on 7 Jan 2021, with 8.4 GWh, and emptiest on 14 Jan 2021" in text


def test_many_plants_are_shown_by_group_or_else_by_their_names_first_word():
    names = [f"{stem}_{number}" for stem in ("ct", "steam") for number in range(40)]
    plants = [(name, "thermal", name) for name in names] + [("pile", "thermal", "uranium")]
    assert set(shown_names(plants).values()) == {"ct plants", "steam plants", "uranium"}
    assert set(shown_names(plants[:3]).values()) == set(names[:3])
