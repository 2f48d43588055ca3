"""The investment problem, with the weeks' costs stood in for by the planes that trials have given.

A week's least cost is convex in the point, so each trial gives a plane below it. The optimum over these
planes is therefore a lower bound on the cost of every point.
"""

import copy
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from imres_model.arrays import Floats, Integers
from imres_model.equations.point import Box
from imres_model.equations.study import Study
from imres_model.search.operation import Plane
from imres_model.solvers.program import ALWAYS, NEGLIGIBLE, Job, Program, Rows, Solution, combined
from imres_model.solvers.runner import Runner

# A year's money is counted in larger units than a week's: solvers misjudge very large numbers.
COARSENING = 1000
MOST_PLANES_WITH_WHOLE_UNITS = 600
NODE_LIMIT = 2000
REPEAT_DIGITS = 6


@dataclass(frozen=True, eq=False)
class Proposal:
    """With no point in the box, the bound is infinite."""

    point: Floats
    bound: float
    duals: Floats
    # What the planes put each week at.
    week_costs: Floats


class Master:
    """Holds no solver, so it can be stored with a plan and taken up again."""

    def __init__(self, study: Study, investment: Program | None = None) -> None:
        """`investment` is by default the study's own."""
        self._study, self._money = study, study.scale * COARSENING
        # What the objective is counted in.
        self._unit = self._money
        self.investment = investment or study.investment.program
        weeks = _columns(np.ones(len(study.slots)), -np.inf, np.inf)
        self.program, (_, self._size) = combined([self.investment, weeks], [1 / COARSENING, 1])
        self.planes: list[Plane] = []
        self._first_plane_row = len(self.program.rows)
        self._limit_row: int | None = None
        self._warm: dict[str, object] = {}
        self.is_link = np.zeros(self._size, dtype=bool)

    def copy(self) -> Self:
        """For planes that hold in only part of the box."""
        other = copy.copy(self)
        other.planes, other._warm, other.is_link = list(self.planes), dict(self._warm), self.is_link.copy()
        return other

    def aimed(self, mw_by_entry: Floats, most_cost: float) -> Self:
        """A copy that looks for the least of a sum of capacities, among the points that cost no more."""
        other, program = self.copy(), self.program
        limit = Rows.of(np.arange(len(program)), program.cost, len(program), upper=most_cost / self._money)
        other._unit, other._warm, other._limit_row = self._study.scale, {}, len(program.rows)
        cost = np.append(mw_by_entry / other._unit, np.zeros(len(program) - self._size))
        other.program = replace(program.with_rows(limit), cost=cost)
        return other

    def holding(self, mw_by_entry: Floats, most_mw: float) -> "Master":
        """Another with the same planes, and a limit on a sum of capacities."""
        scale, size = self._study.scale, self._size
        row = Rows.of(np.arange(size), mw_by_entry / scale, size, upper=most_mw / scale)
        other = Master(self._study, self.investment.with_rows(row))
        plane_rows = self.program.rows[self._first_plane_row + np.arange(len(self.planes))]
        other.program = other.program.with_rows(plane_rows)
        other.planes, other.is_link = list(self.planes), self.is_link.copy()
        return other

    def add(self, planes: Iterable[Plane]) -> None:
        if not (planes := list(planes)):
            return
        columns = [np.append(plane.links, self._size + plane.week) for plane in planes]
        factors = np.concatenate([np.append(-plane.slope / self._money, 1) for plane in planes])
        entries = (
            factors * (np.abs(factors) > NEGLIGIBLE),
            np.concatenate(columns),
            np.cumsum([0, *map(len, columns)]),
        )
        matrix = sparse.csr_array(entries, shape=(len(planes), len(self.program)))
        matrix.eliminate_zeros()
        intercepts = np.array([plane.intercept for plane in planes]) / self._money
        # The first planes keep the problem bounded, whichever others are set aside.
        group = np.arange(len(planes))
        if not self.planes:
            group[np.unique([plane.week for plane in planes], return_index=True)[1]] = ALWAYS
        self.program = self.program.with_rows(Rows(matrix, intercepts, np.full(len(planes), np.inf), group))
        self.planes += planes
        self.is_link[np.concatenate([plane.links for plane in planes])] = True

    def within(self, box: Box) -> Program:
        return self.program.with_bounds(np.arange(self._size), box.least, box.most)

    def investment_within(self, box: Box) -> Program:
        return self.investment.with_bounds(np.arange(self._size), box.least, box.most)

    def _solve(self, runner: Runner, purpose: str, program: Program) -> Solution:
        solution = runner.solve_here(Job(program.relaxed(), self._warm.get(purpose), forgetful=True))
        if solution.solved:
            self._warm[purpose] = solution.warm
        return solution

    def _proposal(self, solution: Solution, box: Box) -> Proposal:
        point = box.nearest(solution.values[: self._size]) if solution.solved else box.least
        return Proposal(
            point, solution.bound * self._unit, solution.duals, solution.values[self._size :] * self._money
        )

    def lowest(self, runner: Runner, box: Box, purpose: str = "bound") -> Proposal:
        """Each purpose goes on from its own last basis."""
        return self._proposal(self._solve(runner, purpose, self.within(box)), box)

    def within_reach(
        self, runner: Runner, box: Box, centre: Floats, reach: float, lowest: Proposal
    ) -> tuple[Box, Proposal]:
        """The part of the box near a point, and the planes' optimum there. `lowest` is that of all of it."""
        near = box.around(centre, np.where(self.is_link, reach * self._study.investment.strides, np.inf))
        promised = self.lowest(runner, near, "step") if np.isfinite(reach) else lowest
        return near, promised if np.isfinite(promised.bound) else lowest

    def central(self, runner: Runner, box: Box, level: float) -> Floats | None:
        """A point in the middle of those that the planes put at `level` or below."""
        program = self.within(box).relaxed()
        cap = Rows.of(np.arange(len(program)), program.cost, len(program), upper=level / self._unit)
        solution = runner.solve_here(
            Job(replace(program.with_rows(cap), cost=0 * program.cost), central=True)
        )
        return box.nearest(solution.values[: self._size]) if solution.solved else None

    def nearest(self, runner: Runner, box: Box, point: Floats) -> Floats | None:
        """The point itself if it keeps the investment's rows, or else the closest that does."""
        point, program = box.nearest(point), self.investment_within(box).relaxed()
        if program.rows.excess(point).max(initial=0) <= NEGLIGIBLE:
            return point
        size, weights = self._size, np.tile(1 / self._study.investment.strides, 2)
        both, _ = combined([program, _columns(weights, 0, np.inf)], [0, 1])
        places = np.arange(size)[:, None] + size * np.arange(3)
        offsets = Rows.of(places, np.tile([1.0, -1, 1], (size, 1)), len(both), point, point)
        solution = runner.solve_here(Job(both.with_rows(offsets)))
        return box.nearest(solution.values[:size]) if solution.solved else None

    def whole(
        self, runner: Runner, box: Box, excluded: Sequence[Floats], allowed_gap: float
    ) -> Proposal | None:
        """The best point with whole units, other than those excluded. None if the search found none."""
        program = self.within(box)
        relaxed = self._solve(runner, "whole", program)
        if not relaxed.solved:
            return self._proposal(relaxed, box)
        count = self._first_plane_row + max(MOST_PLANES_WITH_WHOLE_UNITS, 3 * len(self._study.slots))
        program = replace(program, rows=nearest_rows(program.rows, relaxed, count))
        for point in excluded:
            program = _without(program, np.flatnonzero(self._study.investment.is_choice & box.is_free), point)
        job = Job(program, absolute_gap=allowed_gap / self._unit, node_limit=NODE_LIMIT, small=True)
        solution = runner.solve_here(job)
        if solution.outcome == "unknown":
            solution = runner.solve_here(replace(job, small=False))
        if solution.outcome == "unknown":
            return None
        return self._proposal(replace(solution, bound=max(solution.bound, relaxed.bound)), box)

    def policy_prices(self, proposal: Proposal) -> dict[tuple[int, str], float]:
        """Per tonne, MWh or MW of one year, by target year and policy."""
        study, prices = self._study, {}
        # Where capacity is the aim, the limit on cost says what money is worth in it.
        worth = 1 if self._limit_row is None else -proposal.duals[self._limit_row]
        for year, (target, links) in enumerate(zip(study.targets, study.investment.links, strict=True)):
            for name, rows in links.policy_rows.items() if target.weight else ():
                paid = np.maximum(proposal.duals[rows], 0) @ links.policy_signs[name]
                prices[year, name] = float(paid / worth) * COARSENING / target.weight if worth > 0 else 0.0
        return prices

    def mixed(self, proposal: Proposal) -> Iterator[tuple[Plane, float]]:
        """The planes that hold up the optimum, and their shares, which add up to 1 in each week."""
        shares = proposal.duals[self._first_plane_row :]
        return ((self.planes[place], float(shares[place])) for place in np.flatnonzero(shares > 0))


def nearest_rows(rows: Rows, optimum: Solution, count: int) -> Rows:
    """Fewer planes still give a bound, and those far below the optimum seldom matter.

    Those that hold it up always stay. A week with energy to spare gives the same plane in every trial, and
    such repeats would crowd out the rest.
    """
    if len(rows) <= count:
        return rows
    is_needed = (rows.group == ALWAYS) | (optimum.duals != 0)
    probe = np.sqrt(np.arange(rows.matrix.shape[1]) + np.pi)
    marks = np.column_stack([rows.matrix @ probe, rows.lower]).round(REPEAT_DIGITS)
    distinct = np.sort(np.unique(marks, axis=0, return_index=True)[1])
    room = np.where(is_needed, -np.inf, -rows.excess(optimum.values))[distinct]
    return rows[np.union1d(np.flatnonzero(is_needed), distinct[np.argsort(room, kind="stable")[:count]])]


def _columns(cost: Floats, lower: float, upper: float, *, integer: bool = False) -> Program:
    count = len(cost)
    nothing = Rows.of(np.arange(0), np.empty((0, 0)), count)
    return Program(cost, np.full(count, lower), np.full(count, upper), np.full(count, integer), nothing)


def _without(program: Program, choices: Integers, point: Floats) -> Program:
    """At least one of the choices is above or below its value in the point."""
    count, value, least, most = len(choices), point[choices], program.lower[choices], program.upper[choices]
    program, (_, first) = combined([program, _columns(np.zeros(2 * count), 0, 1, integer=True)], [1, 1])
    above, below, width = first + np.arange(count), first + count + np.arange(count), len(program)
    ones = np.ones(count)
    return program.with_rows(
        Rows.of(
            np.column_stack([choices, above]), np.column_stack([ones, least - value - 1]), width, lower=least
        ),
        Rows.of(
            np.column_stack([choices, below]), np.column_stack([ones, most - value + 1]), width, upper=most
        ),
        Rows.of(np.append(above, below), np.ones(2 * count), width, lower=1),
    )
