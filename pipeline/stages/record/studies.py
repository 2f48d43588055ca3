"""The tables of outages, pathways and alternatives."""

from typing import Any

import pandas as pd

from imres_model import PathwayStandard, Plan, Standard
from pipeline.stages.assessment import PlanStages
from pipeline.stages.chain import Stages
from pipeline.stages.record.columns import Frames, fields, figures_of, stamped

# Less than this is the solver's rounding.
TRACE_MW = 1e-4
# The plans without a standard and with it, by target year or else under None
PlanPairs = dict[int | None, tuple[Plan, Plan]]


def sizes_mw(plan: Plan) -> pd.Series:
    """The capacity of each technology and line, by name."""
    sizes = dict(zip(plan.capacity["technology"], plan.capacity["capacity_mw"], strict=True))
    return pd.Series(
        sizes | dict(zip(plan.lines["line"], plan.lines["capacity_mw"], strict=True)), dtype=float
    )


def outage_frames(stages: PlanStages) -> Frames:
    if stages.adequacy is None:
        return {}
    risk, standard, plan = (
        stages.adequacy.value.adequacy,
        stages.adequacy.value.standard,
        stages.published.plan,
    )
    # A seed may be larger than any integer that DuckDB has.
    seed = None if risk.seed is None else str(risk.seed)
    frames = {
        "adequacy": pd.DataFrame([figures_of(risk) | {"seed": seed}]),
        "adequacy_zones": risk.zones,
        "adequacy_weather_years": risk.weather_years,
        "adequacy_hours": stamped(plan, risk.hours),
        "capacity_credits": risk.capacity_credits,
    }
    if standard is None:
        return frames
    return frames | _standard_frames(standard, {None: (stages.without_standard.plan, plan)})


def _standard_frames(standard: Standard[Any] | PathwayStandard, plans: PlanPairs) -> Frames:
    sizes = pd.concat(
        pd.DataFrame({"without_mw": sizes_mw(without), "capacity_mw": sizes_mw(built), "year": year})
        for year, (without, built) in plans.items()
    )
    changed = sizes[(sizes["capacity_mw"] - sizes["without_mw"]).abs() > TRACE_MW]
    by_year = dict.fromkeys(("lole_hours_without_standard", "unserved_mwh_without_standard"))
    no_year = {"year": None} if None in plans else {}
    return {
        "standard": pd.DataFrame([by_year | figures_of(standard) | fields(standard, "gap", "added_cost")]),
        "standard_changes": changed.reset_index(names="technology"),
        "standard_rounds": standard.rounds.assign(**no_year),
        "standard_requirements": standard.requirements.assign(**no_year),
    }


def pathway_frames(stages: Stages) -> Frames:
    found, pathway = stages.published_pathway, stages.scenario.model_pathway()
    assert stages.pathway and found
    first, seconds, of_standard = stages.pathway.value.found, 0.0, {}
    if stages.pathway_standard:
        seconds = stages.pathway_standard.value.solve_seconds
        plans: PlanPairs = {year: (first.plans[year], plan) for year, plan in found.plans.items()}
        of_standard = _standard_frames(stages.pathway_standard.value, plans)
    # No technology may vanish, so the last year has them all.
    listed = found.plans[max(found.plans)].capacity[["technology", "kind", "group_name"]]
    years = [
        {"year": year, "plan_scenario": part.scenario.name, "weight": pathway.year_weights[year]}
        | figures_of(part.published.plan)
        for year, part in stages.target_years.items()
    ]
    summary = figures_of(found) | {
        "gap": found.gap,
        "discount_rate": pathway.discount_rate,
        "solve_seconds": first.solve_seconds + seconds,
    }
    return of_standard | {
        "pathway_summary": pd.DataFrame([summary]),
        "pathway": found.capacity.merge(listed, how="left").fillna({"kind": "line", "group_name": "line"}),
        "pathway_years": pd.DataFrame(years),
    }


def alternative_frames(stages: Stages) -> Frames:
    if stages.alternatives is None or stages.scenario.alternatives is None:
        return {}
    found, (_, best) = stages.alternatives.value, stages.best_on_sample
    members, best_mw = stages.scenario.alternatives.members(best.system), sizes_mw(best)
    ends = list(zip(found.ranges["group_name"], found.ranges["direction"], strict=True))
    return {
        "alternatives": found.ranges.assign(
            best_mw=[best_mw[members[group]].sum() for group, _ in ends],
            plan_scenario=[stages.alternative_plans[end].scenario.name for end in ends],
            **fields(found, "best_cost", "cost_slack"),
        ),
        "alternative_groups": pd.DataFrame(
            {"group_name": group, "technology": name} for group, names in members.items() for name in names
        ),
    }
