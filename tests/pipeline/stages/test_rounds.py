import pytest

import imres_model
from pipeline.stages.findings import weeks_unsettled
from pipeline.stages.record import run_record
from tests.pipeline.projects import csv_text

WIND = (
    "series.wind={file: '%s', column: wind_cf}",
    "renewables.wind={kind: wind, series: wind, new_mw: {max: 100}, capital_cost_per_kw_year: 10}",
)


def with_wind(project, wind_cf, *overrides):
    """Wind is built to its limit of 100 MW if the sampled week has any, and not at all if it has none."""
    project.write("load.csv", csv_text((100, 150, 200), wind_cf=wind_cf))
    return project.stages(WIND[0] % project.data, WIND[1], "full_year=skip", *overrides)


def rounds_of(stages):
    return stages.plan.value.rounds[["weeks", "wind_mw", "outcome"]].round(3).to_numpy().tolist()


def test_without_wind_to_decide_there_is_one_round(project):
    assert rounds_of(project.stages()) == [[[2], 0, "settled"]]


def test_weeks_are_selected_again_on_the_capacity_found(project):
    # With the wind built, net loads are 90, 60 and 190, whose mean is nearest to week 1.
    stages = with_wind(project, (0.1, 0.9, 0.1))
    assert rounds_of(stages) == [[[2], 100, "reselected"], [[1], 100, "settled"]]

    record = run_record(stages, "dagster-id")
    summary = record.frames["summary"].iloc[0]
    assert record.frames["sample_weeks"]["week"].tolist() == [1]
    assert record.net_load_mw[::168] == pytest.approx([90, 60, 190])
    assert summary["curve_rmse_mw"] == pytest.approx(((30**2 + 100**2) / 3) ** 0.5)
    assert summary["solve_seconds"] >= stages.plan.value.rounds["solve_seconds"].sum()
    assert summary["weeks_settled"]


def test_a_choice_that_goes_round_in_a_circle_stops_and_warns(project):
    stages = with_wind(project, (0, 0.9, 0), "weeks.max_rounds=9")
    assert rounds_of(stages) == [[[2], 100, "reselected"], [[1], 0, "cycled"]]
    assert "circle" in weeks_unsettled(stages.plan.value)


def test_max_rounds_ends_the_search_and_the_error_is_that_of_the_weeks_used(project):
    stages = with_wind(project, (0.1, 0.9, 0.1), "weeks.max_rounds=1")
    assert rounds_of(stages) == [[[2], 100, "max_rounds"]]

    frames = run_record(stages, "dagster-id").frames
    assert frames["summary"]["curve_rmse_mw"][0] == pytest.approx(((30**2 + 130**2) / 3) ** 0.5)
    assert not frames["summary"]["weeks_proved_best"][0]
    assert frames["warnings"]["message"].str.contains("weeks.max_rounds").any()


def test_rounds_share_the_time_limit_and_keep_the_last_plan_when_it_passes(project, monkeypatch):
    solve, limits_s = imres_model.solve, []

    def second_times_out(system, series, sample, solver, **options):
        limits_s.append(solver.time_limit_s)
        if len(limits_s) == 2:
            raise imres_model.TimeLimitError
        return solve(system, series, sample, solver, **options)

    monkeypatch.setattr(imres_model, "solve", second_times_out)
    stages = with_wind(project, (0.1, 0.9, 0.1), "solver.time_limit_s=100")

    assert rounds_of(stages) == [[[2], 100, "time_limit"]]
    assert limits_s[0] == 100
    assert limits_s[1] <= 100 - stages.plan.value.rounds["solve_seconds"][0]
