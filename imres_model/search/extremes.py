"""The least of a sum of capacities among the plans that cost no more than a limit.

The planes give the farthest sum that they cannot rule out, which is a bound. Each trial lies in the middle of
the points, near the farthest that is known to be within the limit, that the planes promise to go well beyond
it. So every trial moves the bound in, or that point out. A verified plan is then sought there.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from imres_model.arrays import Floats
from imres_model.search.builds import Builds
from imres_model.search.decomposition import GAP_RESOLUTION
from imres_model.search.judging import Found
from imres_model.search.master import Proposal
from imres_model.search.operation import Trial
from imres_model.search.planner import Planner, Terms
from imres_model.solvers.runner import Runner

# How near a plan should come to its bound: with fractional units, and in the end.
FRACTIONAL_SHARE_OF_PEAK, FINAL_SHARE_OF_PEAK = 0.017, 0.02
EXACT_SHARE_OF_PEAK, MOST_EXACT_STEPS, MOST_ROUNDS_IN_A_STEP = 1e-7, 15, 6
FIRST_REACH_SHARE_OF_PEAK, REACH_GROWTH, REACH_SHRINKAGE = 0.08, 1.6, 0.5
SHARE_OF_PROMISE, MOST_STEPS = 0.7, 300
# Bands are looked at this near the bound, as the prices mean little before.
SETTLING_SHARE_OF_PEAK = 0.05
# Kept back from the limit, so that rounding cannot take a plan beyond it.
ROUNDING_SHARE = 1e-9
MOST_GOALS, MOST_GOALS_IF_SMALL, MOST_BUILDS_FOR_A_GOAL = 6, 10, 3
# Whole units should add this multiple of what they added to the best plan, and this share of its cost.
WHOLE_UNITS_FACTOR, WHOLE_UNITS_SHARE = 1.2, 1e-4


@dataclass(eq=False)
class _Trials:
    """Cost is convex, so a mix of two points costs no more than the mix of their costs."""

    points: list[Floats]
    costs: list[float]

    def add(self, point: Floats, cost: float) -> None:
        self.points.append(point)
        self.costs.append(cost)

    def farthest(self, aim: Floats, most_cost: float) -> Floats:
        points, costs = np.array(self.points), np.array(self.costs)
        cheap = np.flatnonzero(costs <= max(most_cost, costs.min()))
        rise, sums = costs - costs[cheap, None], points @ aim
        share = np.clip((most_cost - costs[cheap, None]) / np.where(rise > 0, rise, np.inf), 0, 1)
        one, other = np.unravel_index((sums[cheap, None] * (1 - share) + sums * share).argmin(), share.shape)
        return np.asarray(points[cheap[one]] + share[one, other] * (points[other] - points[cheap[one]]))


class Outset:
    """What all ends start from: the best plan's weeks and planes."""

    def __init__(
        self, builds: Builds, terms: Terms, best: Floats, best_cost: float, most_cost: float
    ) -> None:
        self.builds, self.terms, self.best, self.most_cost = builds, terms, best, most_cost
        self.is_small = builds.search.takes_one_program(builds.tolerance)
        with_cuts = terms.whole_commitment and builds.operation.is_worth_cuts
        self.fractional_cost = builds.search.attempt(best, rounding=with_cuts).cost
        added = WHOLE_UNITS_FACTOR * max(best_cost - self.fractional_cost, 0)
        added += (
            WHOLE_UNITS_SHARE * abs(best_cost) * (builds.operation.study.whole_units and not self.is_small)
        )
        # Kept back from the limit, for what whole units will add.
        self.most_reserve = max(most_cost - self.fractional_cost, 0) / 2
        self.reserve = min(added, self.most_reserve)

    def farthest(self, aim: Floats, plans: Iterable[Found]) -> Found | None:
        """None if no plan goes further than the best one does."""
        plan = min(plans, key=lambda found: (round(float(aim @ found.point), 6), found.cost), default=None)
        return plan if plan and aim @ (plan.point - self.best) < -1e-6 else None


class End:
    """One end of one range. It changes nothing that it shares, so several can be sought at once.

    `aim` has the MW in each entry of the point, negated where the most is sought. `bound` and `plans`, which
    are verified and within the limit, hold at every moment.
    """

    def __init__(self, outset: Outset, aim: Floats, runner: Runner) -> None:
        self._outset, self._aim, self._runner = outset, aim, runner
        self._builds, self._study = outset.builds.on(runner), outset.builds.operation.study
        self._is_small, self._most_cost, self._reserve = outset.is_small, outset.most_cost, outset.reserve
        self._trials = _Trials([outset.best], [outset.fractional_cost])
        self.bound, self.plans, self._has_tried = -np.inf, list[Found](), False

    def _mw(self, share_of_peak: float) -> float:
        return max(share_of_peak * (not self._is_small), EXACT_SHARE_OF_PEAK) * self._study.peak_mw

    def _is_at_limit(self, bound: float) -> bool:
        """Whether a group can be done without matters, so a limit on building is met exactly if it can be."""
        box, aim = self._builds.box, self._aim
        return bool(bound <= np.minimum(aim * box.least, aim * box.most).sum() + self._mw(0))

    def _approach(self, limit: float) -> None:
        """Until a point within the limit is close to the bound."""
        search, box, aim, runner = self._builds.search, self._builds.box, self._aim, self._runner
        operation, aimed = search.operation, search.master.aimed(aim, limit)
        reach = FIRST_REACH_SHARE_OF_PEAK * self._study.peak_mw / self._study.scale
        for _ in range(MOST_STEPS):
            lowest, inside = aimed.lowest(runner, box), self._trials.farthest(aim, limit)
            gap = float(aim @ inside) - lowest.bound
            if np.isinf(gap):
                return
            tariff = operation.tariff
            if tariff.bands and gap <= self._mw(SETTLING_SHARE_OF_PEAK):
                operation.tariff = tariff.widened(aimed.policy_prices(lowest))
            if operation.tariff != tariff:
                self._forget_costs()
                aimed.add(self._attempt(inside).planes)
                continue
            if gap <= self._mw(FRACTIONAL_SHARE_OF_PEAK):
                return
            near, promised = aimed.within_reach(runner, box, inside, reach, lowest)
            promise = float(aim @ inside) - promised.bound
            centre = aimed.central(runner, near, float(aim @ inside) - SHARE_OF_PROMISE * promise)
            aimed.add(self._attempt(promised.point if centre is None else centre).planes)
            gain = float(aim @ (inside - self._trials.farthest(aim, limit)))
            if gain > 0.4 * promise or (gain > 0 and promise < 0.15 * gap):
                reach *= REACH_GROWTH
            elif gain <= 0:
                reach *= REACH_SHRINKAGE

    def _forget_costs(self) -> None:
        """For when the weeks have become stricter, so that the costs so far are too low."""
        self._trials = _Trials([self._outset.best], [self._outset.fractional_cost])

    def _attempt(self, point: Floats) -> Trial:
        trial = self._builds.search.attempt(point)
        self._trials.add(point, trial.cost)
        return trial

    def _meet(self, limit: float) -> None:
        """Where the end must be exact: seek the least cost at the bound, as in Newton's method."""
        builds, aim = self._builds, self._aim

        def carry_on(bound: float, cost: float, rounds: int) -> bool:
            self._runner.check_time()
            return cost > limit and bound - limit < (cost - limit) / 3 and rounds < MOST_ROUNDS_IN_A_STEP

        start = self._trials.farthest(aim, limit)
        for _ in range(MOST_STEPS if self._is_small else MOST_EXACT_STEPS):
            bound = builds.master.aimed(aim, limit).lowest(self._runner, builds.box).bound
            is_met = aim @ self._trials.farthest(aim, limit) - bound <= self._mw(0)
            if np.isinf(bound) or is_met or not (self._is_small or self._is_at_limit(bound)):
                return
            held, known = builds.holding(aim, bound, start), len(builds.master.planes)
            if found := held.search.minimise(builds.box, start, builds.tolerance, carry_on):
                start = found.best.point
                self._trials.add(start, found.best.cost)
            builds.master.add(held.master.planes[known:])

    def raise_bound(self, runner: Runner) -> None:
        aimed, box = self._builds.master.aimed(self._aim, self._most_cost), self._builds.box

        def take(proposal: Proposal | None) -> None:
            if proposal and np.isfinite(proposal.bound):
                self.bound = max(self.bound, proposal.bound)

        take(aimed.lowest(runner, box))
        distance_mw, members = self._reached - self.bound, self._aim != 0
        # A bound of part of a unit would hide that the group is ruled out.
        units_mw = np.abs(self._aim[members]) * self._study.investment.is_discrete[members]
        is_far = self._has_tried and distance_mw > self._mw(FINAL_SHARE_OF_PEAK)
        if self._is_small or is_far or self._mw(0) < distance_mw < units_mw.min():
            take(aimed.whole(runner, box, (), 0))

    @property
    def _reached(self) -> float:
        plan = self._outset.farthest(self._aim, self.plans)
        return float(self._aim @ (plan.point if plan else self._outset.best))

    def _try(self, goal: float, start: Floats) -> float:
        """Look for a verified plan that meets the goal, and return the least cost found."""
        builds, known = self._builds.holding(self._aim, goal, start), len(self._builds.master.planes)
        builds.good_enough = self._most_cost - self._reserve / 2
        terms = replace(self._outset.terms, thrifty=True, most_cost=self._most_cost)
        terms = terms if self._is_small else replace(terms, most_builds=MOST_BUILDS_FOR_A_GOAL)
        planner = Planner(self._study, self._runner, terms, builds=builds)
        planner.run(is_resumed=True)
        self._has_tried = True
        self._builds.master.add(builds.master.planes[known:])
        if planner.is_proved and planner.best:
            self.plans.append(planner.best)
        elif planner.bound > self._most_cost + GAP_RESOLUTION * abs(self._most_cost):
            self.bound = max(self.bound, goal)
        return planner.best.cost if planner.best else planner.bound

    def _next_start(self, start: Floats, cost: float) -> Floats:
        """Allows for what whole units were seen to add there."""
        most_cost, is_too_dear = self._most_cost, cost > self._most_cost and not self._is_small
        if is_too_dear:
            self._forget_costs()
        added = WHOLE_UNITS_FACTOR * (cost - self._attempt(start).cost)
        if is_too_dear:
            self._reserve = added = min(max(added, 2 * self._reserve), self._outset.most_reserve)
            self._approach(most_cost - added)
        return self._trials.farthest(self._aim, most_cost - added)

    def search(self) -> None:
        aim, most_cost = self._aim, self._most_cost
        limit = most_cost - (ROUNDING_SHARE * abs(most_cost) if self._is_small else self._reserve)
        if not self._is_small:
            self._approach(limit)
        self._meet(limit)
        start = self._trials.farthest(aim, limit)
        goal, failed = float(aim @ start), -np.inf
        for _ in range(MOST_GOALS_IF_SMALL if self._is_small else MOST_GOALS):
            self.raise_bound(self._runner)
            share = 0 if self._is_at_limit(goal) else FRACTIONAL_SHARE_OF_PEAK
            far, near, goal = max(self.bound, failed), self._reached, max(goal, self.bound)
            # A goal outside what is left in doubt gives way to its middle.
            goal = goal if failed < goal < near else (far + near) / 2
            if near - far <= self._mw(share) or np.isinf(goal):
                break
            cost = self._try(goal, start)
            if cost <= most_cost and self._reached - self.bound <= self._mw(FINAL_SHARE_OF_PEAK):
                break
            failed = goal if cost > most_cost else failed
            start = self._next_start(start, cost) if np.isfinite(cost) else start
            goal = float(aim @ start)
