"""The investment problem, with operating costs stood in for by the cuts that trials have given.

A week's least cost at a carbon price is convex in the build, so each trial gives a plane below it:

    operating cost + price · emissions ≥ the trial's figure + slope · (build − the trial's build)

The optimum over these planes is therefore a lower bound on the cost of every build.
"""

from dataclasses import dataclass

import numpy as np

from imres_model.arrays import Flags, Floats
from imres_model.formulation.builder import Builder, total
from imres_model.formulation.investment import Investment
from imres_model.search.cap_price import highest_price_per_t
from imres_model.search.relaxation import Trial
from imres_model.solvers.program import AT_LEAST, Job, Program, Rows, side_by_side
from imres_model.solvers.runner import Runner
from imres_model.study import Study

# A longer series shares planes among its weeks, to keep this problem small.
MOST_GROUPS = 52
# A year's money and tonnes are counted in larger units than a week's: CBC misjudges very large numbers.
COARSENING = 1000


@dataclass(frozen=True, eq=False)
class Box:
    """The builds between two corners."""

    least: Floats
    most: Floats

    def holds(self, build: Floats) -> bool:
        return bool(((self.least <= build) & (build <= self.most)).all())

    def nearest(self, build: Floats) -> Floats:
        return np.clip(build, self.least, self.most)

    def pinned(self, entries: Flags, build: Floats) -> "Box":
        return Box(np.where(entries, build, self.least), np.where(entries, build, self.most))

    def without(self, whole: Flags, build: Floats) -> list["Box"]:
        """Boxes that hold every build of this one but those with the same whole entries as `build`."""
        boxes, places = [], np.arange(len(build))
        for place in np.flatnonzero(whole):
            rest = self.pinned(whole & (places < place), build)
            boxes.append(Box(rest.least, np.where(places == place, build - 1, rest.most)))
            boxes.append(Box(np.where(places == place, build + 1, rest.least), rest.most))
        return [box for box in boxes if (box.least <= box.most).all()]


@dataclass(frozen=True, eq=False)
class Proposal:
    build: Floats
    bound: float
    cap_price_per_t: float = 0


class Master:
    def __init__(self, study: Study, runner: Runner) -> None:
        self._study, self._runner = study, runner
        self.investment = Investment(study)
        self._scale = study.scale * COARSENING
        self._group_count = min(len(study.weeks), MOST_GROUPS)
        builder, cap_t = Builder(), study.system.carbon.cap_t
        costs, emissions = builder.variables(self._group_count, cost=1), builder.variables(self._group_count)
        excess = builder.variables(1, cost=highest_price_per_t(study))
        builder.require([total(emissions) - excess[0] <= (cap_t or 0) / self._scale])
        self._program, (_, first) = side_by_side(
            [self.investment.program, builder.freeze()], [1 / COARSENING, 1]
        )
        self._cap_row = len(self._program.blocks[0]) - 1
        self._excess = excess.columns + first
        totals = np.tile(self.investment.columns, (self._group_count, 1))
        self._cut_columns = np.column_stack([costs.columns + first, emissions.columns + first, totals])

    def add(self, trial: Trial) -> None:
        scale, groups = self._scale, range(self._group_count)
        costs = np.array([trial.week_costs[group :: self._group_count].sum() for group in groups])
        slopes = np.array([trial.week_slopes[group :: self._group_count].sum(axis=0) for group in groups])
        slopes *= self._study.least < self._study.most
        on_own = np.tile([1, trial.cap_price_per_t], (self._group_count, 1))
        values = np.hstack([on_own, -slopes * self.investment.unit / scale])
        planes = Rows.dense(self._cut_columns, values, AT_LEAST, (costs - slopes @ trial.build) / scale)
        self._program = self._program.with_rows(planes)

    def _within(self, box: Box) -> Program:
        unit = self.investment.unit
        return self._program.with_bounds(self.investment.columns, box.least / unit, box.most / unit)

    def best_fractional(self, box: Box) -> Proposal:
        solution = self._runner.solve_here(Job(self._within(box).relaxed(), must_solve=True))
        price = max(0.0, -float(solution.duals[self._cap_row]))
        return Proposal(self.investment.build_in(solution.values), solution.bound * self._scale, price)

    def best_whole(self, box: Box, allowed_gap: float) -> Proposal:
        scale = self._scale
        job = Job(self._within(box), absolute_gap=allowed_gap / scale, must_solve=True, small=True)
        solution = self._runner.solve_here(job)
        return Proposal(box.nearest(self.investment.whole_build_in(solution.values)), solution.bound * scale)

    def best_at_price(self, box: Box, cap_price_per_t: float) -> Floats:
        """The best fractional build when emissions have a price in place of the cap."""
        program = self._within(box).relaxed().with_cost(self._excess, 0)
        program = program.with_cost(self._cut_columns[:, 1], cap_price_per_t)
        solution = self._runner.solve_here(Job(program, must_solve=True))
        return box.nearest(self.investment.build_in(solution.values))
