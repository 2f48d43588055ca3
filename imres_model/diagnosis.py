"""Why a scenario has no answer: what cannot hold, when, and by how much.

The constraints that can fail get slack, and the least slack is sought. If that is none, the solver's verdict
was wrong, and the input is not blamed.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from imres_model.arrays import Floats
from imres_model.errors import InfeasibleError, SolverError
from imres_model.formulation.joint import JointModel
from imres_model.formulation.week import WeekModels
from imres_model.search import together
from imres_model.solvers.program import Job, Program, Solution
from imres_model.solvers.runner import Runner
from imres_model.study import Study, without_cap
from imres_model.system import DEMAND

# In the solver's units.
LEAST_SLACK = 1e-6
NODE_LIMIT = 10
# Or a surplus would be made just to hold downward reserve.
SURPLUS_WEIGHT = 2


def _megawatts(value: float) -> str:
    return f"{value:,.0f} MW" if value >= 100 else f"{value:.3g} MW"


def _tonnes(value: float) -> str:
    return f"{value / 1e6:,.3g} Mt" if 1e6 <= value < 1e9 else f"{value:,.0f} t"


def _worst(study: Study, slack: Floats) -> tuple[int, str]:
    """The hour with the most slack, and the words for it."""
    index = int(np.round(slack, 6).argmax())
    hour, others = int(study.hours[index]), int((slack > LEAST_SLACK).sum()) - 1
    rest = f", and by as much or less in {others} other sampled hour{'s' * (others > 1)}" if others else ""
    return hour, f"{_megawatts(slack[index] * study.scale)} at {study.when(hour)}{rest}"


def _surplus_source(study: Study, hour: int) -> str:
    least, fleets, sites = study.least, study.fleets.items(), study.sites.items()
    forced_mw = {
        "must-run output": sum(least[p] * t.unit_mw * t.min_output_fraction for p, t in fleets if t.must_run),
        "wind and solar output that may not be curtailed": sum(
            least[p] * study.series[site.series][hour] for p, site in sites if not site.curtailment
        ),
    }
    if sum(forced_mw.values()) <= study.series[DEMAND][hour]:
        return "the least output that the plants and reserves allow"
    return " with ".join(source for source, mw in forced_mw.items() if mw > 0)


def _operating_faults(joint: JointModel, values: Floats) -> Iterator[str]:
    # Sampled weeks are of one length, so one model serves them all.
    study, model = joint.study, joint.models[joint.study.weeks[0]]
    weeks = np.array(joint.week_values(values))
    surplus = weeks[:, model.balance.surplus.columns].ravel()
    if surplus.max() > LEAST_SLACK:
        hour, how_much = _worst(study, surplus)
        sinks = "demand and what can be stored or shifted" if study.stores or study.system.dsm else "demand"
        yield f"{_surplus_source(study, hour)} exceeds {sinks} by {how_much}"
    for reserve, label in (
        (model.reserves.up, "upward reserve (primary and secondary)"),
        (model.reserves.down, "downward reserve"),
        (model.reserves.tertiary, "tertiary reserve"),
    ):
        if reserve and (shortfall := weeks[:, reserve.shortfall.columns].ravel()).max() > LEAST_SLACK:
            yield f"the {label} falls short by {_worst(study, shortfall)[1]}"


def _least(joint: JointModel, runner: Runner, objective: Floats, *, slack: bool, whole: bool) -> Solution:
    def posed(program: Program) -> Program:
        return replace(joint.with_slack(program) if slack else program, cost=objective)

    if whole:
        return runner.solve(Job(posed(joint.program), node_limit=NODE_LIMIT, cautious=True))
    return together.solve_linear(joint, runner, lambda program: posed(program).relaxed())


def _least_slack(joint: JointModel, runner: Runner, *, whole: bool) -> list[str]:
    objective = np.zeros(len(joint.program))
    objective[joint.columns(lambda model: model.slack_columns)] = 1
    objective[joint.columns(lambda model: model.balance.surplus.columns)] = SURPLUS_WEIGHT
    solution = _least(joint, runner, objective, slack=True, whole=whole)
    return list(_operating_faults(joint, solution.values)) if solution.solved else []


def _least_emissions(joint: JointModel, runner: Runner, cap_t: float, *, whole: bool) -> list[str]:
    study, objective = joint.study, np.zeros(len(joint.program))
    for week, first in zip(study.weeks, joint.first_columns, strict=True):
        for fleet in joint.models[week].fleets:
            rate = week.weight * fleet.spec.co2_t_per_mwh
            objective[fleet.units_on.columns + first] = rate * fleet.minimum
            objective[fleet.above_minimum.columns + first] = rate
    solution = _least(joint, runner, objective, slack=False, whole=whole)
    least_t = solution.objective * study.scale
    if not solution.solved or least_t - cap_t <= LEAST_SLACK * study.scale:
        return []
    both = f"{_tonnes(cap_t)} against {_tonnes(least_t)}"
    return [f"the cap is {_tonnes(least_t - cap_t)} below the least possible emissions ({both})"]


def explain(study: Study, runner: Runner, notes: list[str]) -> Exception:
    """The error to raise once the solver has called the study infeasible."""
    runner.report("finding out what cannot hold")
    cap_t = study.system.carbon.cap_t
    joint = JointModel(WeekModels(replace(study, system=without_cap(study.system))), study.least)
    # What fails with fractional units is quicker to find, and fails with whole ones too.
    for whole in (False, True) if joint.program.is_integer else (False,):
        faults = _least_slack(joint, runner, whole=whole)
        if not faults and cap_t is not None:
            faults = _least_emissions(joint, runner, cap_t, whole=whole)
        if faults:
            return InfeasibleError(" ".join([f"No plan can work: {'; '.join(faults)}.", *notes]))
    return SolverError("The solver called the scenario infeasible, but a second look found nothing at fault.")
