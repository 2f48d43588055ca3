"""Finds the best build under fractional commitment, with a proved bound: Benders decomposition by week.

The build is first treated as fractional, with steps kept inside a trust region, and then as whole. Under a
cap the weeks are operated at a common price, which is searched for along with the build.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from imres_model.arrays import Floats
from imres_model.search.cap_price import Blend, blend
from imres_model.search.master import Box, Master, Proposal
from imres_model.search.relaxation import Relaxation, Trial
from imres_model.solvers.runner import Runner

FIRST_STEP_SHARE_OF_PEAK = 0.04
STEP_GROWTH, STEP_SHRINKAGE = 2.0, 0.7


@dataclass(frozen=True, eq=False)
class Estimate:
    """The best build found in a box, and a bound on all of them."""

    best: Blend[Trial]
    bound: float
    cap_price_per_t: float

    @property
    def build(self) -> Floats:
        return blended_build(self.best)


def blended_build(mix: Blend[Trial]) -> Floats:
    (_, first), (share, last) = mix.parts[0], mix.parts[-1]
    return first.build + share * (last.build - first.build)


class Decomposition:
    def __init__(self, relaxation: Relaxation, runner: Runner, *, rounding: bool) -> None:
        self.relaxation, self.study, self._runner = relaxation, relaxation.study, runner
        self._rounding = rounding
        self.master = Master(self.study, runner)
        self.everything = Box(self.study.least, self.study.most)
        self._mw_each = np.array([*(option.mw_each for option in self.study.options), 1])
        # Entries that whole builds settle: units, and the primary reserve that follows from them.
        self.discrete = np.append(self.master.investment.whole[:-1], True)
        self._radius_mw = FIRST_STEP_SHARE_OF_PEAK * self.study.peak_mw
        self._centre, self._price = self.study.least, 0.0
        self._fractional: list[Trial] = []
        self._whole: dict[tuple[float, ...], list[Trial]] = {}
        # Told each new bound and cost, and answers whether there is time to go on.
        self.carry_on: Callable[[float, float], bool] = lambda bound, cost: True

    @property
    def trial_count(self) -> int:
        return len(self._fractional) + sum(map(len, self._whole.values()))

    def _try(self, trials: list[Trial], build: Floats, price: float, *, rounding: bool = False) -> Trial:
        trial = self.relaxation.operate(build, price, rounding=rounding)
        self.master.add(trial)
        # Only a whole build's hours are read again, and over a long series they are large.
        trials.append(replace(trial, values=()) if trials is self._fractional else trial)
        return trial

    def _near(self, centre: Floats, box: Box) -> Box:
        reach = self._radius_mw / self._mw_each
        return Box(box.nearest(centre - reach), box.nearest(centre + reach))

    def _step(self, trials: list[Trial], box: Box, *, rounding: bool = False) -> bool:
        """Try the most promising build near the best so far. False if that would teach nothing new."""
        mix = blend(self.study, trials)
        centre, price = blended_build(mix), mix.next_price_per_t
        self._centre, self._price = centre, price
        for region in (self._near(centre, box), box):
            build = centre if (box.least == box.most).all() else self.master.best_at_price(region, price)
            if not any(_is_same(trial, build, price) for trial in trials):
                break
        else:
            return False
        to_beat = min(trial.priced_cost(price) for trial in trials)
        step_mw = np.abs((build - centre) * self._mw_each).max()
        if self._try(trials, build, price, rounding=rounding).priced_cost(price) >= to_beat:
            self._radius_mw = max(self._radius_mw * STEP_SHRINKAGE, self.study.peak_mw * 1e-3)
        elif step_mw > 0.99 * self._radius_mw:
            self._radius_mw *= STEP_GROWTH
        return True

    def best_fractional(self, start: Floats, tolerance: float, start_price_per_t: float = 0) -> Estimate:
        trials = self._fractional
        self._try(trials, start, start_price_per_t)
        while True:
            mix, proposal = blend(self.study, trials), self.master.best_fractional(self.everything)
            go_on = (
                self.carry_on(proposal.bound, mix.cost) and mix.cost - proposal.bound > tolerance * mix.cost
            )
            if not (go_on and self._step(trials, self.everything)):
                self._centre, self._price = blended_build(mix), proposal.cap_price_per_t
                return Estimate(mix, proposal.bound, proposal.cap_price_per_t)

    def try_whole(self, build: Floats, cap_price_per_t: float) -> Trial:
        trials = self._whole.setdefault(tuple(build[self.discrete]), [])
        return self._try(trials, build, cap_price_per_t, rounding=self._rounding)

    def best_tried(self, box: Box) -> Blend[Trial] | None:
        tried = [
            blend(self.study, trials)
            for trials in self._whole.values()
            if trials and box.holds(trials[0].build)
        ]
        return min(tried, key=lambda mix: mix.cost, default=None)

    def _explore(self, proposal: Proposal, box: Box) -> bool:
        """Learn more about the builds that have the proposal's whole units."""
        build = proposal.build
        same_units = box.pinned(self.discrete, build)
        trials = self._whole.get(tuple(build[self.discrete]))
        if trials:
            return self._step(trials, same_units, rounding=self._rounding)
        if (same_units.least < same_units.most).any():
            build = self.master.best_at_price(self._near(self._centre, same_units), self._price)
        self.try_whole(np.where(self.discrete, proposal.build, build), self._price)
        return True

    def best_whole(self, box: Box, tolerance: float, cutoff: float = np.inf) -> tuple[Estimate | None, float]:
        """The best whole build in the box and a bound. No build, if the bound reaches `cutoff` first."""
        cost_scale = min(
            trial.cost for trials in (self._fractional, *self._whole.values()) for trial in trials
        )
        while True:
            proposal = self.master.best_whole(box, tolerance * abs(cost_scale) / 4)
            if proposal.bound >= cutoff:
                return None, proposal.bound
            best = self.best_tried(box)
            is_done = best is not None and (
                not self.carry_on(proposal.bound, best.cost)
                or best.cost - proposal.bound <= tolerance * best.cost
            )
            if is_done or not self._explore(proposal, box):
                assert best is not None
                return Estimate(best, proposal.bound, best.next_price_per_t), proposal.bound


def _is_same(trial: Trial, build: Floats, cap_price_per_t: float) -> bool:
    same_price = abs(trial.cap_price_per_t - cap_price_per_t) <= 1e-9 * cap_price_per_t
    return same_price and bool(np.allclose(trial.build, build, rtol=1e-9, atol=1e-9))
