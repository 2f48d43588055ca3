"""The plan against the whole series: checked, and refined on request."""

from typing import Any

import dagster as dg

from imres_model import Year
from pipeline.assets.common import Materialized, materialized, not_asked_for, shape_of, stage_options, verdict
from pipeline.assets.plan import plan_metadata
from pipeline.stages.chain import Stages
from pipeline.stages.findings import year_disagrees


def _year_metadata(year: Year) -> dict[str, Any]:
    figures = ("total_cost", "lower_bound", "gap", "co2_t", "unserved_mwh", "reserve_shortfall_hours")
    return {f"year_{name}": float(getattr(year, name)) for name in figures if getattr(year, name) is not None}


@dg.asset(deps=["plan", "prices"], **stage_options("full_year", "whole_series"))
def full_year(stages: dg.ResourceParam[Stages]) -> Materialized:
    """The plan's build operated through every hour of the series."""
    if stages.full_year is None:
        return not_asked_for("full_year is skip")
    year = stages.full_year.value
    return materialized(
        stages.full_year,
        commitment=year.commitment,
        sample_total_cost=float(stages.plan.value.plan.total_cost),
        **_year_metadata(year),
        **shape_of(year.dispatch),
    )


@dg.asset_check(asset=full_year)
def sample_matches_year(stages: dg.ResourceParam[Stages]) -> dg.AssetCheckResult:
    """Cost and unserved energy over the whole series are within their margins of the sample's claim."""
    settings = stages.scenario.full_year
    if stages.full_year is None or settings.mode == "refine":
        return dg.AssetCheckResult(passed=True, description=f"Does not apply: full_year is {settings.mode}.")
    warning = year_disagrees(stages.plan.value.plan, stages.full_year.value, settings)
    return verdict(warning, "sample_matches_year")


@dg.asset(deps=["plan", "full_year"], **stage_options("refined_plan", "whole_series"))
def refined_plan(stages: dg.ResourceParam[Stages]) -> Materialized:
    """The build that suits the whole series, with its lower bound. It replaces the plan in the tables."""
    if stages.refined_plan is None:
        return not_asked_for("full_year is not refine")
    refinement = stages.refined_plan.value.refinement
    return materialized(
        stages.refined_plan,
        rounds=refinement.rounds,
        **_year_metadata(refinement.year),
        **plan_metadata(refinement.plan),
    )
