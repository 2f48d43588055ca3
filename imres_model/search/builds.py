"""The best builds, with fractional units and then with whole ones, and a bound on those not yet tried."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from imres_model.arrays import Floats
from imres_model.equations.ledger import Detail
from imres_model.equations.point import Box
from imres_model.equations.study import Study
from imres_model.equations.unit import ramp_can_bind
from imres_model.search.decomposition import CLOSE_TOLERANCE, GAP_RESOLUTION, Decomposition, Estimate
from imres_model.search.master import Master
from imres_model.search.operation import Operation, Plane
from imres_model.search.tariff import PolicyPrices, Tariff
from imres_model.solvers.runner import Runner

COARSE_TOLERANCE = 5e-3
# The build is chosen more finely than the gap asks while that is cheap, since it makes the build steadier.
FINE_SHARE_OF_GAP, COARSEST_FINE_GAP, CHEAP_TRIALS = 0.1, 2e-4, 80
SHARE_OF_GAP = 0.25
# The linear model is expected to give its optimum, whatever the gap.
LINEAR_TOLERANCE, MOST_WEEKS_FOR_EXACT_WORK = 5e-7, 26
# Before there is any plan, leave the rest of the time for finding one.
SHARE_OF_TIME = 0.5
MOST_PROPOSALS = 6
PENALTY_RISE, MOST_PENALTY_RISES = 10, 2
# Less than this much of a technology is a trace that the steps through the middle left behind.
TRACE_SHARE_OF_PEAK = 1e-3


def first_guess(study: Study, box: Box) -> Floats:
    """All that exists, and no more than must be built."""
    point, kept = box.nearest(np.zeros(len(box.least))), np.zeros(len(box.least), dtype=bool)
    for links in study.investment.links:
        for totals, existing in ((links.total, links.kept), (links.energy, links.kept_energy)):
            for name, column in totals.items():
                point[column] += box.most[existing[name]] - box.least[existing[name]]
                kept[existing[name]] = True
    return box.nearest(np.where(kept, box.most, point))


class Builds:
    def __init__(self, study: Study, runner: Runner, box: Box, detail: Detail, gap: float) -> None:
        self._study, self._runner, self.box, self._gap = study, runner, box, max(gap, GAP_RESOLUTION)
        self.tolerance = min(self._gap * FINE_SHARE_OF_GAP, COARSEST_FINE_GAP)
        self.master = Master(study)
        self.operation = Operation(study, runner, box, detail)
        self.operation.keeps_prices = not study.whole_units
        self.search = Decomposition(self.operation, self.master)
        is_short = len(study.slots) <= MOST_WEEKS_FOR_EXACT_WORK
        if not study.whole_units and (is_short or self.search.takes_one_program(LINEAR_TOLERANCE)):
            self.tolerance = min(self.tolerance, LINEAR_TOLERANCE)
        self.report: Callable[[float], None] = lambda bound: None
        # Slack may then be published, so its penalty is part of the question and stays as it is.
        self.is_elastic = False
        # A build that costs no more need not be bettered.
        self.good_enough = -np.inf
        # On every whole build that has not been handed out.
        self.bound = -np.inf
        # At the best fractional build.
        self.policy_prices: PolicyPrices = {}
        self._handed_out: list[Floats] = []
        self._tried: dict[bytes, Estimate | None] = {}
        self.centre = box.least
        self._penalty_rises = 0
        # So many of the master's first planes hold for fractional units too.
        self.loose_count = 0

    def on(self, runner: Runner) -> Self:
        """Another that goes on from these bases and planes, and leaves them as they are."""
        other = copy.copy(self)
        other.operation, other.master = self.operation.copy(), self.master.copy()
        other._runner = other.operation.runner = runner
        other.search = Decomposition(other.operation, other.master)
        other._handed_out, other._tried = list(self._handed_out), dict(self._tried)
        return other

    def holding(self, mw_by_entry: Floats, most_mw: float, centre: Floats) -> "Builds":
        """A fresh search with these warm weeks and planes, under a limit on a sum of capacities."""
        other = copy.copy(self)
        other.master, other.centre = self.master.holding(mw_by_entry, most_mw), centre
        other.search = Decomposition(self.operation, other.master)
        other.bound, other._handed_out, other._tried = -np.inf, [], {}
        return other

    def _is_close_enough(self, bound: float, cost: float, rounds: int) -> bool:
        if cost <= self.good_enough:
            return True
        is_dear = rounds * len(self._study.slots) > CHEAP_TRIALS and self.tolerance > CLOSE_TOLERANCE
        is_late = self._runner.share_of_time_used > SHARE_OF_TIME
        return is_late or (is_dear and cost - bound <= SHARE_OF_GAP * self._gap * abs(cost))

    def _carry_on(self, bound: float, cost: float, rounds: int) -> bool:
        self.bound = max(self.bound, bound)
        self.report(self.bound)
        return not self._is_close_enough(bound, cost, rounds)

    def take_up(self, planes: Sequence[Plane], centre: Floats, prices: PolicyPrices) -> None:
        """Go on from a point that is close to the best, and the policies' prices there."""
        self.master.add(planes)
        links, self.centre = self._study.investment.links, self.box.nearest(centre)
        banded = {
            (year, name): price for (year, name), price in prices.items() if name in links[year].budgets
        }
        self.operation.tariff = self.operation.tariff.around(banded)

    def fractional(self, start: Floats | None = None) -> Estimate | None:
        """None if no build keeps the rules on capacity."""
        self.centre = first_guess(self._study, self.box) if start is None else start
        is_linked = any(len(model.links) for model in self.operation.models)
        if is_linked and not self.search.takes_one_program(self.tolerance):
            # Weeks without commitment are solved many times faster, and their optimum is not far off.
            coarse = Decomposition(
                Operation(self._study, self._runner, self.box, Detail(coarse=True)), self.master
            )
            coarse.operation.keeps_prices = self.operation.keeps_prices
            if (
                found := coarse.minimise(self.box, self.centre, COARSE_TOLERANCE, self._carry_on, np.inf)
            ) is None:
                return None
            self.take_up((), found.best.point, self.master.policy_prices(found.lowest))
            self.loose_count = len(self.master.planes)
        return self.improved()

    def improved(self) -> Estimate | None:
        """The best build with fractional units, from the centre on."""
        study, found = (
            self._study,
            self.search.minimise(self.box, self.centre, self.tolerance, self._carry_on),
        )
        if found:
            self.centre, self.policy_prices = found.best.point, self.master.policy_prices(found.lowest)
            if not (study.investment.is_choice & self.box.is_free).any():
                self._tried[self._key(study.investment.settled(self.centre))] = found
        specs = (spec for target in study.targets for spec in target.system.thermal.values())
        if not (self.operation.detail.tight and any(map(ramp_can_bind, specs))):
            self.loose_count = len(self.master.planes)
        return found

    def raise_penalty(self) -> bool:
        """A build will pay for a sliver of reserve to save a unit, if the penalty lets it."""
        if self.is_elastic or self._penalty_rises >= MOST_PENALTY_RISES:
            return False
        tariff: Tariff = self.operation.tariff
        self.operation.tariff = replace(tariff, penalty_per_mwh=tariff.penalty_per_mwh * PENALTY_RISE)
        self._penalty_rises += 1
        self._tried = {key: found for key, found in self._tried.items() if not (found and found.best.penalty)}
        return True

    def add_rounding_cuts(self) -> None:
        """From now on. What was estimated without them is estimated again when it next comes up."""
        self.search.adds_rounding_cuts, self._tried = True, {}

    def pinned(self, point: Floats) -> Box:
        return self.box.pinned(self._study.investment.is_discrete, point)

    def exact(self, point: Floats) -> Floats:
        """Solvers miss the investment's rows by a hair, and with such a build pinned nothing is feasible."""
        box = self.box.pinned(self._study.investment.is_discrete | (point == 0), point)
        nearest = self.master.nearest(self._runner, box, point)
        return point if nearest is None else nearest

    def _key(self, point: Floats) -> bytes:
        return bytes((point[self._study.investment.is_choice] + 0.0).tobytes())

    def _estimate(self, point: Floats, cutoff: float) -> Estimate | None:
        """The best of the builds that have these whole units."""

        def carry_on(bound: float, cost: float, rounds: int) -> bool:
            self.report(self.bound)
            return bound < cutoff and not self._is_close_enough(bound, cost, 4 * rounds)

        box = self.pinned(point)
        return self.search.minimise(box, self.centre, self.tolerance, carry_on, TRACE_SHARE_OF_PEAK * 2)

    def _proposal(self, is_first: bool) -> Floats | None:
        investment, allowed_gap = self._study.investment, self.tolerance * abs(self.bound) / 4
        if not (investment.is_choice & self.box.is_free).any():
            self.bound = np.inf if self._handed_out else self.bound
            return None if self._handed_out else investment.settled(self.centre)
        proposal = None
        if is_first and (self.box.is_free & self.master.is_link).sum() > MOST_PROPOSALS:
            # Among so many choices, the planes are to be trusted only near the best fractional build.
            reach = TRACE_SHARE_OF_PEAK * 5 * self._study.peak_mw / self._study.scale * investment.strides
            near = self.box.around(self.centre, np.where(investment.is_weekly, np.inf, reach))
            least, most = np.floor(self.centre + 1e-3), np.ceil(self.centre - 1e-3)
            whole = investment.program.integer
            near = Box(np.where(whole, least, near.least), np.where(whole, most, near.most))
            proposal = self.master.whole(self._runner, near, self._handed_out, allowed_gap)
        if proposal is None or np.isinf(proposal.bound):
            proposal = self.master.whole(self._runner, self.box, self._handed_out, allowed_gap)
            self.bound = max(self.bound, proposal.bound if proposal else -np.inf)
        return investment.settled(proposal.point) if proposal and np.isfinite(proposal.bound) else None

    def next_whole(self, cutoff: float) -> tuple[Estimate | None, bool]:
        """The best whole build found that is new and may beat `cutoff`; and whether to ask again."""
        best, has_more = None, True
        for count in range(1, MOST_PROPOSALS + 1):
            point = self._proposal(is_first=not (self._tried or self._handed_out))
            self.report(self.bound)
            if point is None or self.bound >= cutoff:
                has_more = False
                break
            key = self._key(point)
            is_known = key in self._tried
            if not is_known:
                self._tried[key] = self._estimate(point, cutoff)
            if (found := self._tried[key]) is None:
                self._handed_out.append(point)
                continue
            pays_penalty = found.best.penalty > self.tolerance * abs(found.best.cost) / 100
            if pays_penalty and found.bound < cutoff and not is_known:
                self.raise_penalty()
            handed = set(map(self._key, self._handed_out))
            open_ones = (other for k, other in self._tried.items() if other and k not in handed)
            best = min(open_ones, key=lambda other: other.best.cost, default=None)
            if best is None:
                continue
            gap = (best.best.cost - self.bound) / max(abs(best.best.cost), 1e-9)
            is_dear = self.search.trial_count * len(self._study.slots) > CHEAP_TRIALS
            if (
                is_known
                or best.best.cost <= self.good_enough
                or gap <= self.tolerance
                or ((is_dear or count > 2) and gap <= self._gap / 2)
            ):
                break
        if best is None or self.bound >= cutoff:
            return None, has_more
        self._handed_out.append(best.best.point)
        if not (self._study.investment.is_choice & self.box.is_free).any():
            self.bound = np.inf
        return best, self.bound < np.inf

    def without_traces(self, point: Floats) -> Floats:
        """With capacities that are all but at a limit moved to it, if that costs little."""
        study, box = self._study, self.pinned(point)
        trace = TRACE_SHARE_OF_PEAK * study.peak_mw / study.scale * study.investment.strides
        is_low, is_high = point - box.least < trace, box.most - point < trace
        limits = np.where(point - box.least < box.most - point, box.least, box.most)
        is_trace = (is_low | is_high) & ~study.investment.is_weekly
        if not (is_trace & (point != limits)).any():
            return point
        before = self.master.lowest(self._runner, box.pinned(box.is_free, point), "traces").bound
        allowed = self.tolerance * abs(before) / 2
        for share in (1, 0.1, 0.01):
            is_snapped = is_trace & (np.abs(point - limits) < share * trace)
            cleaned = self.master.nearest(self._runner, box.pinned(is_snapped, limits), point)
            if cleaned is not None:
                trial = self.search.attempt(study.investment.settled(cleaned))
                if trial.cost <= before + allowed:
                    return trial.point
        return point
