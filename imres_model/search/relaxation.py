"""Operates the weeks of a given build with fractional commitment, side by side."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from imres_model.arrays import Floats
from imres_model.formulation.bounds import Bounds
from imres_model.formulation.rounding import rounding_cuts
from imres_model.formulation.week import WeekModels
from imres_model.solvers.program import Job, Program, Rows, Solution
from imres_model.solvers.runner import Runner
from imres_model.study import Week

ROUNDING_PASSES = 3


@dataclass(frozen=True, eq=False)
class Trial:
    """A build operated at a price for the cap. `cost` has penalties in it, but not that price."""

    build: Floats
    cap_price_per_t: float
    cost: float
    co2_t: float
    penalty: float
    # By week, weighted and with the price in: the operating cost, and its slope in the build.
    week_costs: Floats
    week_slopes: Floats
    # By week, the solver's values.
    values: tuple[Floats, ...]

    def priced_cost(self, cap_price_per_t: float) -> float:
        return self.cost + cap_price_per_t * self.co2_t


class Relaxation:
    """Keeps each week's basis and rounding cuts from one build to the next."""

    def __init__(self, models: WeekModels, runner: Runner, stage: str | None = None) -> None:
        """With a `stage`, each week that is done is reported under that name."""
        self.stage = stage
        self.models, self.study, self._runner = models, models.study, runner
        self._bases: dict[Week, object] = {}
        self.cuts: dict[Week, list[Rows]] = {week: [] for week in self.study.weeks}

    def program(self, week: Week, bounds: Bounds, cap_price_per_t: float) -> Program:
        """The week's integer program, with the cuts found so far."""
        return self.models[week].with_carbon_price(
            bounds.program.with_rows(*self.cuts[week]), cap_price_per_t
        )

    def solve(self, build: Floats, cap_price_per_t: float) -> Iterator[tuple[Week, Bounds, Solution]]:
        """Each week with slack allowed, so that it always has a solution."""
        waiting: dict[Week, Bounds] = {}

        def job(week: Week) -> Job:
            model = self.models[week]
            bounds = waiting[week] = model.bounds(week, build)
            program = model.without_idle_rows(self.program(week, bounds, cap_price_per_t), build)
            program = model.with_slack(program, self.study.penalty_per_mwh)
            return Job(program.relaxed(), basis=self._bases.get(week), must_solve=True)

        weeks = self.study.weeks
        for done, (week, solution) in enumerate(
            zip(weeks, self._runner.solve_each(map(job, weeks)), strict=True), 1
        ):
            if self.stage:
                self._runner.count(self.stage, done, len(weeks))
            self._bases[week] = solution.basis
            yield week, waiting.pop(week), solution

    def add_cuts(self, week: Week, values: Floats) -> bool:
        cuts = rounding_cuts(self.models[week], week, values)
        if cuts:
            self.cuts[week].append(cuts)
        return cuts is not None

    def operate(self, build: Floats, cap_price_per_t: float, *, rounding: bool = False) -> Trial:
        """With `rounding`, cut off fractional solutions and solve again while that raises the cost."""
        trial, has_cut = self._operate_once(build, cap_price_per_t, rounding)
        for _ in range(ROUNDING_PASSES - 1):
            if not has_cut:
                break
            earlier = trial
            trial, has_cut = self._operate_once(build, cap_price_per_t, rounding)
            has_cut &= trial.week_costs.sum() - earlier.week_costs.sum() > 2e-5 * trial.cost
        return trial

    def _operate_once(self, build: Floats, cap_price_per_t: float, rounding: bool) -> tuple[Trial, bool]:
        study = self.study
        costs, slopes, values, co2_t, slack_mwh, has_cut = [], [], [], 0.0, 0.0, False
        for week, bounds, solution in self.solve(build, cap_price_per_t):
            model, weight = self.models[week], week.weight * study.scale
            costs.append(weight * solution.objective)
            slopes.append(weight * bounds.cost_slope(solution.reduced_costs))
            values.append(solution.values.copy())
            co2_t += week.weight * model.emitted_t(solution.values)
            slack_mwh += weight * float(solution.values[model.slack_columns].sum())
            has_cut |= rounding and self.add_cuts(week, solution.values)
        cost = study.fixed_cost(build) + sum(costs) - cap_price_per_t * co2_t
        penalty = slack_mwh * study.penalty_per_mwh
        trial = Trial(
            build, cap_price_per_t, cost, co2_t, penalty, np.array(costs), np.array(slopes), tuple(values)
        )
        return trial, has_cut
