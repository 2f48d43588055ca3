"""The project is two 100 MW units; its sample is 150 MW all year, and its series averages the same."""

import re

import numpy as np
import pandas as pd
import pytest

from pipeline.report import index_path, refresh_reports, report_path
from pipeline.report.colours import assign_colours
from pipeline.report.durations import duration_curve
from pipeline.report.wording import energy, money, power
from pipeline.warehouse.storage import revising
from tests.pipeline.projects import cost, csv_text
from tests.pipeline.report.sites import HOSTILE, MARKUP, markup_of, published, text_of


@pytest.mark.parametrize(
    ("override", "present", "absent"),
    [
        ("full_year=check", "costs 28.3 million a year and emits 657 thousand t", "Energy in store"),
        ("full_year=skip", "Not checked against the whole series", "The sample’s claim"),
        ("full_year=refine", "What refining changed", "Scarcity by day"),
        ("carbon.cap_t=700000", "The carbon cap is met", "above the cap"),
        ("constraints.whole_units=false", "Build 150 MW of gas (1.5 units).", "schedule of its own"),
        ("thermal.gas.new_units=0", "Build nothing new.", "Which plants are on"),
    ],
)
def test_each_kind_of_plan_says_what_it_is(project, override, present, absent):
    published(project, project.base, override)
    text = text_of(report_path(project.home, "base"))
    assert present in text
    assert absent not in text


def test_a_misleading_sample_is_called_out(project):
    project.write("load.csv", csv_text((100, 150, 210)))
    published(project, project.base)
    text = text_of(report_path(project.home, "base"))
    # 10 MW short for a third of the year.
    assert "It leaves 29.2 GWh of demand a year unserved, in about 2,920 hours." in text
    assert "more than planned" in text
    assert "Supply falls short in 168 hours, all of them outside the sampled weeks." in text


def test_the_index_values_flexibility_in_a_sweep_and_between_twins(project):
    # One unit that cannot go below 160 MW serves nothing of 150 MW; one that can saves 980 on each MWh.
    gas = "thermal: {gas: {unit_mw: 200, new_units: 1, min_output_fraction: %s}}\nfull_year: skip\n"
    published(project, project.variant("stiff", gas % 0.8))
    published(project, project.variant("supple", gas % 0.5))
    published(
        project, project.variant("swept", gas % 0 + "sweep: {thermal.gas.min_output_fraction: [0.5, 0.8]}")
    )
    saving = f"{150 * 8760 * 980 / 1e6:,.1f}"
    assert f"supple stiff {saving} " in text_of(index_path(project.home), "savings")
    assert f"0.5 {saving} " in text_of(index_path(project.home), "sweep-1-flexibility")


def test_users_text_stays_text_and_only_stale_pages_are_written(project):
    (name,) = published(project, project.variant("=a'b", HOSTILE))
    page = report_path(project.home, name)
    assert page.parent == report_path(project.home, "../index").parent == project.home.reports
    assert MARKUP in text_of(page)
    assert "<img" not in markup_of(page)
    assert "\x1b" not in markup_of(page)
    written = page.stat().st_mtime_ns
    index_path(project.home).unlink()
    refresh_reports(project.home, [name])
    assert page.stat().st_mtime_ns == written
    assert name in text_of(index_path(project.home))


def test_colours_differ_and_later_runs_change_none():
    first = [("gas", "thermal"), ("wind", "wind")]
    palette = assign_colours([first, [(f"ccgt {n}", "thermal") for n in range(80)]])
    assert assign_colours([first]).items() <= palette.items()
    assert len(set(palette.values())) == 82


def test_a_duration_curve_follows_the_weights():
    curve = duration_curve(pd.Series([1.0, 9.0]), pd.Series([8360.0, 400.0]))
    assert curve[[0, 400, 440, 8760]].tolist() == [9, 9, 1, 1]


def test_amounts_are_rounded_as_a_person_would():
    written = [money(999_900_000), money(1_883_500_000), power(5325), power(36_366), energy(0.0001)]
    assert written == ["1 billion", "1.88 billion", "5,325 MW", "36.4 GW", "<0.001 MWh"]


def test_retirement_is_part_of_the_answer(project):
    published(
        project, project.base, "thermal.gas={existing_units: 5, can_retire: true, fixed_om_per_kw_year: 5}"
    )
    text = text_of(report_path(project.home, "base"))
    assert "Build nothing new. Retire 300 MW of gas (3 units)." in text


def test_each_weather_year_has_its_own_figures(project):
    times = pd.date_range("2021-01-01", "2022-12-31 23:00", freq="h", name="timestamp")
    demand = pd.DataFrame({"demand_mw": np.where(times.year == 2021, 120, 180)}, index=times)
    project.write("load.csv", demand.to_csv())
    published(project, project.base)
    text = text_of(report_path(project.home, "base"), "weather-years")
    for year, demand_mw in ((2021, 120), (2022, 180)):
        assert f"{year} 8,760 {cost(demand_mw=demand_mw) / 1e6:.1f} " in text


def test_a_plan_that_ran_out_of_time_is_not_called_proved(project):
    published(project, project.base)
    with revising(project.home) as connection:
        connection.execute("UPDATE history.summary SET status = 'time_limit', gap = 0.0321")
    report_path(project.home, "base").unlink()
    refresh_reports(project.home, ["base"])
    text = text_of(report_path(project.home, "base"))
    assert "Time ran out: a plan up to 3.21% cheaper may exist" in text
    assert "Proved within" not in text


def test_a_sweep_of_two_keys_shows_every_point(project):
    sweep = "sweep: {thermal.gas.fuel_cost_per_mwh: [20, 30], carbon.price_per_t: [0, 8]}"
    published(project, project.variant("grid", f"full_year: skip\n{sweep}"))
    sweeps = text_of(index_path(project.home)).partition("fuel_cost_per_mwh")[2]
    # At 0.5 t for each MWh, a carbon price of 8 adds 4 to the fuel.
    for running_cost_per_mwh in (20, 24, 30, 34):
        assert f" {cost(running_cost_per_mwh) / 1e6:.1f} " in sweeps


@pytest.mark.parametrize(
    ("override", "weekly_demand_mw", "sizes"),
    [
        ("description=Other words", (100, 150, 200), ["3 points"]),
        ("carbon.price_per_t=7", (100, 150, 200), ["3 points"]),
        ("thermal.gas.fuel_cost_per_mwh=90", (100, 150, 200), ["2 points", "1 point"]),
        ("full_year=skip", (100, 160, 200), ["2 points", "1 point"]),
    ],
)
def test_only_points_with_the_same_settings_and_data_share_a_curve(
    project, override, weekly_demand_mw, sizes
):
    published(project, project.base, "full_year=skip", "sweep={carbon.price_per_t: [0, 100]}")
    project.write("load.csv", csv_text(weekly_demand_mw))
    published(project, project.base, "full_year=skip", override, "sweep={carbon.price_per_t: [50]}")
    text = text_of(index_path(project.home))
    assert re.findall(r"A sweep of (\d points?)", text) == sizes
    assert ("shown apart" in text) == (len(sizes) > 1)


def test_a_sweep_over_files_is_one_curve(project):
    project.write("high.csv", csv_text((100, 160, 200)))
    published(project, project.variant("years", "sweep: {series.demand.file: [load.csv, high.csv]}"))
    assert "A sweep of 2 points" in text_of(index_path(project.home))
