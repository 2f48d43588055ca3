"""Why a scenario has no answer: what cannot hold, when, and by how much.

The constraints that can fail get slack, and the least slack is sought. If that is none, the solver's verdict
was wrong, and the input is not blamed.
"""

from dataclasses import replace

import numpy as np

from imres_model.arrays import Floats
from imres_model.errors import InfeasibleError, SolverError
from imres_model.formulation.joint import JointModel
from imres_model.formulation.week import WeekModels
from imres_model.search import together
from imres_model.search.reading import Reading
from imres_model.solvers.program import Job, Program, Solution
from imres_model.solvers.runner import Runner
from imres_model.study import Study, without_cap
from imres_model.system import DEMAND

# In the solver's units.
LEAST_SLACK = 1e-6
NODE_LIMIT = 200
# A surplus is the plainer cause, but it must not be made just to hold downward reserve.
SURPLUS_WEIGHT = 2


def _megawatts(value: float) -> str:
    return f"{value:,.0f} MW" if value >= 100 else f"{value:.3g} MW"


def _tonnes(value: float) -> str:
    return f"{value / 1e6:,.3g} Mt" if 1e6 <= value < 1e9 else f"{value:,.0f} t"


def _worst(study: Study, slack: Floats) -> tuple[int, str]:
    index = int(np.round(slack, 6).argmax())
    others = int((slack > LEAST_SLACK).sum()) - 1
    rest = f", and by as much or less in {others} other sampled hour{'s' * (others > 1)}" if others else ""
    return index, f"{_megawatts(slack[index] * study.scale)} at {study.when(int(study.hours[index]))}{rest}"


def _operating_faults(joint: JointModel, values: Floats) -> list[str]:
    study, reading = joint.study, Reading(joint.models, joint.week_values(values))
    faults = []
    surplus = reading.count(lambda model: model.balance.surplus)
    if surplus.max() > LEAST_SLACK:
        index, how_much = _worst(study, surplus)
        hour = study.hours[index]
        must_run_mw = sum(
            study.least[p] * s.unit_mw * s.min_output_fraction for p, s in study.fleets.items() if s.must_run
        )
        must_take_mw = sum(
            study.least[p] * study.series[s.series][hour] for p, s in study.sites.items() if not s.curtailment
        )
        sources = ["must-run output"] * (must_run_mw > 0) + [
            "wind and solar output that may not be curtailed"
        ] * int(must_take_mw > 0)
        if must_run_mw + must_take_mw <= study.series[DEMAND][hour]:
            sources = ["the least output that the plants and reserves allow"]
        sinks = "demand and what can be stored or shifted" if study.stores or study.system.dsm else "demand"
        faults.append(f"{' with '.join(sources)} exceeds {sinks} by {how_much}")
    products = {
        "up": "primary and upward secondary reserve",
        "down": "downward secondary reserve",
        "tertiary": "tertiary reserve",
    }
    for product, label in products.items():
        if getattr(reading.model.reserves, product):
            shortfall = reading.count(
                lambda model, product=product: getattr(model.reserves, product).shortfall
            )  # type: ignore[misc]
            if shortfall.max() > LEAST_SLACK:
                faults.append(f"the {label} falls short by {_worst(study, shortfall)[1]}")
    return faults


def _least(joint: JointModel, runner: Runner, objective: Floats, *, slack: bool, whole: bool) -> Solution:
    def posed(program: Program) -> Program:
        return replace(joint.with_slack(program) if slack else program, cost=objective)

    if whole:
        return runner.solve(Job(posed(joint.program), node_limit=NODE_LIMIT, cautious=True))
    return together.solve_linear(joint, runner, lambda program: posed(program).relaxed())


def explain(study: Study, runner: Runner, notes: list[str]) -> Exception:
    """The error to raise once the solver has called the study infeasible."""
    cap_t = study.system.carbon.cap_t
    joint = JointModel(WeekModels(replace(study, system=without_cap(study.system))), study.least)
    slack_cost, emissions = np.zeros(len(joint.program)), np.zeros(len(joint.program))
    slack_cost[joint.columns(lambda model: model.slack_columns)] = 1
    slack_cost[joint.columns(lambda model: model.balance.surplus.columns)] = SURPLUS_WEIGHT
    for week, first in zip(study.weeks, joint.first_columns, strict=True):
        for fleet in joint.models[week].fleets:
            emissions[fleet.units_on.columns + first] = week.weight * fleet.spec.co2_t_per_mwh * fleet.minimum
            emissions[fleet.above_minimum.columns + first] = week.weight * fleet.spec.co2_t_per_mwh

    for whole in (False, True)[: 1 + joint.program.is_integer]:
        runner.report("finding out what cannot hold")
        solution = _least(joint, runner, slack_cost, slack=True, whole=whole)
        faults = _operating_faults(joint, solution.values) if solution.solved else []
        if not faults and cap_t is not None:
            cleanest = _least(joint, runner, emissions, slack=False, whole=whole)
            least_t = cleanest.objective * study.scale
            if cleanest.solved and least_t - cap_t > LEAST_SLACK * study.scale:
                faults = [
                    f"the cap is {_tonnes(least_t - cap_t)} below the least possible emissions, {_tonnes(least_t)}"
                ]
        if faults:
            return InfeasibleError(" ".join([f"No plan can work: {'; '.join(faults)}.", *notes]))
    return SolverError(
        "The solver called the scenario infeasible, but a second look found no constraint at fault."
    )
