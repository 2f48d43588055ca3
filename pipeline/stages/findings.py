"""What the pipeline itself finds to warn of. Each function returns its warning, or None where all is well."""

import json

from imres_model import Plan, Year, YearSettings
from imres_model.system import DEMAND, HOURS_PER_YEAR
from pipeline.reliability import is_overstated
from pipeline.stages import versions
from pipeline.stages.chain import Stages
from pipeline.stages.rounds import Planned
from pipeline.warehouse.lookup import newest_run

# A year that follows a leap year is a day shorter, and clock changes can move an hour.
HARMLESS_LOSS_HOURS = 25

_UNSETTLED = {
    "cycled": "the choice went round in a circle",
    "max_rounds": "weeks.max_rounds was reached",
    "time_limit": "solver.time_limit_s was reached",
}


def cost_difference(plan: Plan, year: Year) -> float | None:
    return year.total_cost / plan.total_cost - 1 if plan.total_cost else None


def year_disagrees(plan: Plan, year: Year, settings: YearSettings) -> str | None:
    unserved = f"{year.unserved_mwh:,.0f} MWh unserved against {plan.unserved_mwh:,.0f}"
    advice = "Set full_year: refine to build for the whole series."
    if abs(year.total_cost - plan.total_cost) > settings.cost_margin * plan.total_cost:
        difference = cost_difference(plan, year)
        by = "" if difference is None else f"{abs(difference):.1%} "
        direction = "more" if year.total_cost > plan.total_cost else "less"
        return (
            f"Over the whole series this plan costs {by}{direction}"
            f" than the sampled weeks claim (full_year.cost_margin is {settings.cost_margin * 100:g}%), with"
            f" {unserved}. {advice}"
        )
    margin_mwh = settings.unserved_margin * plan.series[DEMAND].mean() * HOURS_PER_YEAR
    if is_overstated(plan.unserved_mwh, year.unserved_mwh, margin_mwh):
        return f"Over the whole series this plan leaves {unserved} in the sampled weeks. {advice}"
    return None


def gap_missed(plan: Plan) -> str | None:
    if plan.status == "within_gap":
        return None
    return (
        f"The search ended with a gap of {plan.gap:.2%}, above solver.gap ({plan.solver.gap:.2%})."
        " The plan is verified, but a cheaper one may exist. Raise solver.time_limit_s to search longer."
    )


def weeks_unsettled(planned: Planned) -> str | None:
    if planned.outcome == "settled":
        return None
    return (
        f"The sample weeks did not settle: {_UNSETTLED[planned.outcome]} in round {len(planned.rounds)}."
        " The plan and its gap are for the last weeks used. full_year: refine does not depend on them."
    )


def series_cut_short(stages: Stages) -> str | None:
    """A file that was cut off at the end of a line passes every other check."""
    last = newest_run(stages.home, stages.scenario.name)
    sources = versions.storable(stages.scenario).model_dump(mode="json")["series"]
    hours = len(stages.hourly_series.value.frame)
    if (
        last is None
        or json.loads(last.resolved_scenario)["series"] != sources
        or hours >= last.hours - HARMLESS_LOSS_HOURS
    ):
        return None
    return (
        f"The series have {hours:,} hours, but had {last.hours:,} in the last run, so a file may be cut off."
        " A refresh stops here; `imres run` accepts the shorter series."
    )
