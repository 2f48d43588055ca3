"""Solves the investment and all weeks as one program. Exact, and slow where the system is large."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from imres_model.arrays import Floats
from imres_model.errors import SolverError
from imres_model.formulation.joint import JointModel
from imres_model.search.commitment import Commitment, commitment_in, with_commitment
from imres_model.solvers.program import Job, Program, Solution
from imres_model.solvers.runner import Runner

MOST_TANGENT_ROUNDS = 60


def solve_linear(joint: JointModel, runner: Runner, restrict: Callable[[Program], Program]) -> Solution:
    """The optimum of a linear restriction, with the reserve needs met exactly."""
    basis = None
    for _ in range(MOST_TANGENT_ROUNDS):
        solution = runner.solve(Job(restrict(joint.program), basis=basis))
        if not solution.solved or not joint.add_tangents(solution.values):
            return solution
        basis = solution.basis
    raise SolverError("The tangent planes did not reach the exact reserve needs.")


def solutions(
    joint: JointModel, runner: Runner, gap: float, start: Floats | None = None
) -> Iterator[Solution]:
    """Solutions with their bounds. Another follows if the planes proved too coarse for the last."""
    while True:
        if not joint.program.is_integer:
            yield solve_linear(joint, runner, Program.relaxed)
            return
        floor = runner.solve(Job(joint.program.relaxed()))
        if not floor.solved:
            yield floor
            return
        whole = runner.solve(Job(joint.program, start=start, absolute_gap=gap * floor.objective))
        whole = replace(whole, bound=max(whole.bound, floor.bound))
        if not whole.solved:
            yield whole
            return
        was_coarse = joint.add_tangents(whole.values)
        exact = solve_linear(joint, runner, lambda program, at=whole.values: program.with_integers_fixed(at))  # type: ignore[misc]
        yield replace(exact, outcome="solved" if exact.solved else "unknown", bound=whole.bound)
        if not was_coarse:
            return


def with_decisions(
    joint: JointModel, program: Program, build: Floats, commitments: Sequence[Commitment]
) -> Program:
    """Whole units and commitments fixed; wind, solar and storage capacity left free."""
    investment, models = joint.investment, joint.models
    for week, first, commitment in zip(joint.study.weeks, joint.first_columns, commitments, strict=True):
        own = models[week].bounds(week, build).program
        fixed, columns = with_commitment(models[week], own, commitment), np.flatnonzero(own.integer)
        program = program.with_bounds(columns + first, fixed.lower[columns], fixed.upper[columns])
    settled = np.append(investment.whole[:-1], True)
    totals = (build / investment.unit)[settled]
    return program.with_bounds(investment.columns[settled], totals, totals).relaxed()


def commitments_in(joint: JointModel, values: Floats) -> list[Commitment]:
    weeks = zip(joint.study.weeks, joint.week_values(values), strict=True)
    return [commitment_in(joint.models[week], own) for week, own in weeks]
