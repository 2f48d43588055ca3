"""Closes the gap between the best verified plan and a bound on every plan.

Whole builds are drawn in order of promise. Each has a bound of its own, and one more covers all that have not
been drawn. A build is scheduled with more and more effort for as long as its bound leaves it a chance. Most
systems need one build and little effort. What this cannot settle goes to the solver as one program.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from imres_model.arrays import Floats
from imres_model.equations.ledger import Detail
from imres_model.equations.point import Box
from imres_model.equations.study import Study
from imres_model.search import diagnosis, together
from imres_model.search.builds import Builds
from imres_model.search.decomposition import GAP_RESOLUTION, Estimate
from imres_model.search.dispatch import Decisions, Dispatch, decisions_in
from imres_model.search.judging import Found, judged
from imres_model.search.operation import MANY_WEEKS, Operation
from imres_model.search.scheduling import Scheduler, ramp_limited
from imres_model.solvers.runner import Runner

FIRST_SCHEDULE_SHARE_OF_GAP, LATER_SCHEDULE_SHARE_OF_GAP = 0.2, 0.4
# Over many weeks, schedules are dear, so they may take most of the gap that the build leaves.
LONG_SERIES_SHARE_OF_ROOM = 0.7
# Where capacities are continuous, more effort on one build seldom raises its bound.
MOST_EFFORTS_ON_A_CONTINUUM = 4
ROUNDING = 1e-12
# Beyond this, one program would take the machine's memory and never end.
MOST_JOINT_COLUMNS = 400_000


@dataclass(frozen=True)
class Terms:
    """What counts as a plan, and how good it must be."""

    gap: float
    # Every plant is on or off. Otherwise the build is whole, unless the model is the linear one.
    whole_commitment: bool
    # Surplus, missing reserve and missed policies are paid for and measured.
    elastic: bool = False
    # No bound is published, so only cheap efforts are spent, unless dearer ones may remove a shortfall.
    thrifty: bool = False
    # If given, this takes the gap's place: any plan will do that costs no more, and no other.
    most_cost: float | None = None
    # So many builds are tried when drawing builds cannot close the gap.
    most_builds: int = 6


@dataclass(frozen=True, eq=False)
class _Candidate:
    scheduler: Scheduler
    # With fractional commitment.
    cost: float
    penalty: float


class Planner:
    """`best` and `bound` hold at every moment, so the search can be cut short."""

    def __init__(
        self, study: Study, runner: Runner, terms: Terms, box: Box | None = None, builds: Builds | None = None
    ) -> None:
        self.study, self._runner, self.terms, self.box = study, runner, terms, box or study.investment.box
        self.best: Found | None = None
        self.bound = -np.inf
        # What cannot hold, if the search has come across it.
        self.faults: list[str] = []
        # None while the stages are named by what is being done.
        self.stage: str | None = None
        self._detail = Detail(tight=terms.whole_commitment, whole=terms.whole_commitment)
        self._candidates: list[_Candidate] = []
        self._doing, self._has_more_builds = "choosing the build", True
        self.builds = builds or Builds(study, runner, self.box, self._detail, terms.gap)
        self.builds.is_elastic, self.builds.report = terms.elastic, lambda bound: self._report()

    @property
    def _allowed(self) -> float:
        if self.terms.most_cost is not None:
            return max(self.terms.most_cost - self.bound, 0)
        size = abs(self.best.cost if self.best else self.bound)
        return max(self.terms.gap, GAP_RESOLUTION) * max(size if np.isfinite(size) else 0, self.study.scale)

    @property
    def _cutoff(self) -> float:
        """The bound that would prove the best plan."""
        if self.terms.most_cost is not None:
            return self.terms.most_cost + GAP_RESOLUTION * abs(self.terms.most_cost)
        return self.best.objective - self._allowed if self.best else np.inf

    @property
    def _good_enough(self) -> float:
        """The cost that the bound would prove."""
        return self.bound + self._allowed * (1 - self.terms.gap * (self.terms.most_cost is None))

    @property
    def is_proved(self) -> bool:
        if self.best and self.terms.most_cost is not None:
            return self.best.cost <= self.terms.most_cost + ROUNDING * abs(self.terms.most_cost)
        return self.best is not None and self.bound >= self._cutoff

    def _report(self, doing: str | None = None, bound: float = -np.inf) -> None:
        self._doing = doing or self._doing
        lowest = min([self.builds.bound, *(candidate.scheduler.bound for candidate in self._candidates)])
        self.bound = max(self.bound, bound, lowest)
        shown = self.bound - (self.best.objective - self.best.cost if self.best else 0)
        # The first planes put the bound far below nothing, which tells a planner nothing.
        # Nor does one that counts payments for policies, until a plan says how much they are.
        is_plain = shown >= 0 and not any(target.policy_prices for target in self.study.targets)
        is_telling = np.isfinite(shown) and (is_plain or self.best is not None)
        cost = self.best.cost if self.best else None
        bound_shown = min(shown, np.inf if cost is None else cost) if is_telling else None
        self._runner.report(self.stage or self._doing, bound_shown, cost)

    def offer(self, decisions: Decisions | None, box: Box | None = None) -> None:
        """Dispatch and verify. If need be, continuous capacities are then fitted within `box`."""
        if decisions is None:
            return
        investment, point = self.study.investment, self.builds.exact(decisions.point)
        decisions = replace(decisions, point=point)
        boxes = [self.box.pinned(~investment.is_weekly, point)]
        if box is not None:
            is_absent = np.zeros(len(point), dtype=bool)
            totals = [column for links in investment.links for column in links.total.values()]
            is_absent[totals] = point[totals] == 0
            boxes.append(box.pinned(is_absent, point))
        can_fit = (boxes[-1].is_free & ~boxes[0].is_free & self.builds.master.is_link).any()
        if not can_fit:
            boxes = boxes[:1]
        elif investment.is_weekly.any() and len(self.study.slots) > MANY_WEEKS:
            # Sharing budgets among many weeks is a search, too dear to make twice.
            boxes = boxes[1:]
        for number, own in enumerate(boxes):
            if number and self.is_proved:
                return
            dispatch = Dispatch(self.builds.search, own, decisions)
            trial = dispatch.best(self.builds.tolerance, self._good_enough)
            is_better = self.best is None or trial.cost < self.best.objective
            if is_better and (found := judged(dispatch, trial, elastic=self.terms.elastic)):
                self.best = min(self.best or found, found, key=lambda plan: plan.objective)
            self._report()

    def run(self, start: Floats | None = None, *, is_resumed: bool = False) -> None:
        """Ends when the gap is proved or nothing is left to try. With no plan, the bound is infinite."""
        builds, study = self.builds, self.study
        self._report()
        fractional = builds.improved() if is_resumed else builds.fractional(start)
        if self.bound >= self._cutoff:
            return
        if fractional is None or not self._can_hold(fractional):
            self.bound = np.inf
            return
        has_choice = (study.investment.is_choice & self.box.is_free).any()
        if self.terms.whole_commitment and has_choice and builds.operation.is_worth_cuts:
            builds.add_rounding_cuts()
        while not self.is_proved and self._step():
            pass
        is_small = builds.operation.column_count <= MOST_JOINT_COLUMNS
        if (
            not self.is_proved
            and -np.inf < self.bound < self._cutoff
            and is_small
            and not (self.terms.thrifty and self.best)
        ):
            self.as_one_program(self._joint_details())

    def _can_hold(self, fractional: Estimate) -> bool:
        """If even the best fractional build pays penalties, the scenario may well have no answer."""
        best = fractional.best
        if self.terms.elastic or best.penalty <= 2 * max(best.cost - fractional.bound, 0):
            return True
        self._report("finding out what cannot hold")
        self.faults = diagnosis.fractional_faults(
            self.study, self._runner, self.box, self._detail, best.point
        )
        if self.faults:
            return False
        while fractional.best.penalty and self.builds.raise_penalty():
            fractional = self.builds.improved() or fractional
        return True

    def _is_workable(self, candidate: _Candidate) -> bool:
        scheduler = candidate.scheduler
        if scheduler.bound >= self._cutoff or not scheduler.efforts_left:
            return False
        effort = scheduler.efforts_left[0]
        if self.terms.thrifty and self.best and effort.is_full:
            is_short = self.best.penalty > candidate.penalty + GAP_RESOLUTION * abs(self.best.cost)
            return effort.node_limit is not None and (is_short or not self.terms.whole_commitment)
        return scheduler.is_one_build or scheduler.efforts_spent < MOST_EFFORTS_ON_A_CONTINUUM

    def _is_misjudged(self, candidate: _Candidate) -> bool:
        """Cuts for a range of capacities are weak, so a build can look good until those are fixed."""
        scheduler = candidate.scheduler
        is_too_dear = candidate.cost < self._good_enough <= scheduler.fractional_cost
        return is_too_dear and self.best is not None and not scheduler.is_one_build

    def _step(self) -> bool:
        """One more build, or one more effort on a build. False when neither is worth it."""
        drawn = self._candidates
        workable = sorted(filter(self._is_workable, drawn), key=lambda candidate: candidate.cost)
        for candidate in sorted(drawn, key=lambda candidate: candidate.cost):
            scheduler = candidate.scheduler
            # A better schedule alone may close the gap.
            is_near = max(candidate.cost, scheduler.bound) < self._good_enough and not self._is_misjudged(
                candidate
            )
            is_quick = scheduler.efforts_left and not scheduler.efforts_left[0].is_full
            if is_quick and (is_near or (candidate in workable and not scheduler.efforts_spent)):
                return self._schedule(candidate)
            if is_near and candidate in workable and scheduler.is_worth_whole_weeks:
                return self._schedule(candidate)
        is_stuck = self.best is None or any(
            c.scheduler.bound < self._cutoff and c not in workable for c in drawn
        )
        gives_way = is_stuck and len(drawn) >= self.terms.most_builds
        can_draw = self._has_more_builds and self.builds.bound < self._cutoff and not gives_way
        # Effort on one build is dear, so other builds get their turn first.
        due = [
            c for c in workable if 3 ** (c.scheduler.efforts_spent - 2 + self._is_misjudged(c)) <= len(drawn)
        ]
        if can_draw and not due:
            return self._draw()
        if gives_way and self.builds.operation.column_count <= MOST_JOINT_COLUMNS:
            workable = due
        return bool(workable) and self._schedule((due or workable)[0])

    def _draw(self) -> bool:
        builds = self.builds
        if self._candidates:
            self._report("trying other builds")
            if self.terms.whole_commitment and not builds.search.adds_rounding_cuts:
                builds.add_rounding_cuts()
        found, self._has_more_builds = builds.next_whole(self._cutoff)
        if found:
            box = builds.pinned(found.best.point)
            point = builds.without_traces(self.study.investment.settled(found.best.point))
            bound = max(found.bound, builds.bound if self._has_more_builds else -np.inf)
            scheduler = Scheduler(
                builds.operation, builds.master, box, point, bound, elastic=self.terms.elastic
            )
            if self._candidates and len(self.study.slots) > MANY_WEEKS:
                scheduler.take_over(self._candidates[-1].scheduler)
            self._candidates.append(_Candidate(scheduler, found.best.cost, found.best.penalty))
        self._report()
        return True

    def _schedule(self, candidate: _Candidate) -> bool:
        self._report("scheduling plants")
        scheduler = candidate.scheduler
        share = LATER_SCHEDULE_SHARE_OF_GAP if scheduler.efforts_spent > 1 else FIRST_SCHEDULE_SHARE_OF_GAP

        def is_still_needed() -> bool:
            self._report()
            return not self.is_proved

        allowed = share * self._allowed
        if len(self.study.slots) > MANY_WEEKS:
            allowed = max(allowed, LONG_SERIES_SHARE_OF_ROOM * (self._good_enough - candidate.cost))
        decisions = scheduler.attempt(allowed, is_still_needed)
        is_final = scheduler.efforts_spent > 1 or scheduler.is_close or not self.terms.whole_commitment
        # A dispatch alone does not mend a rough schedule, and sharing budgets among weeks makes it dear.
        is_hopeless = (
            not is_final and self.best and scheduler.scheduled_cost > self.best.objective + self._allowed
        )
        if not is_hopeless and is_still_needed():
            self.offer(decisions, scheduler.box if is_final else None)
        if is_still_needed():
            scheduler.prove()
            self._report()
        return True

    def _joint_details(self) -> list[Detail]:
        """Each has a rule that the one before leaves to the dispatch."""
        operation, details = self.builds.operation, [self._detail]
        if self.study.whole_units and any(model.pairs for model in operation.models):
            details.append(replace(self._detail, one_way=True))
        if singles := ramp_limited(operation, self.box):
            details.append(replace(details[-1], singles=singles))
            if self.study.targets[-1].sample.boundary == "wrap":
                details.append(replace(details[-1], unwrapped=True))
        return details

    def as_one_program(self, details: Iterable[Detail], *, is_literal: bool = False) -> None:
        """`is_literal` takes the question to be the paper's, in which each plant wraps onto itself."""
        study, tariff = self.study, self.builds.operation.tariff.strict()
        for detail in details:
            self._report("solving all weeks together")
            operation = Operation(study, self._runner, self.box, detail, tariff=tariff)
            investment = self.builds.master.investment_within(self.box)
            joint = together.joint_model(
                operation, investment, self.builds.centre, closed=not self.terms.elastic
            )
            is_open = detail.unwrapped or study.targets[-1].sample.boundary == "open"
            proves = is_literal or is_open or not detail.singles
            for solution in together.solutions(joint, self._runner, self.terms.gap):
                if proves:
                    self._report(bound=(solution.bound + joint.constant) * joint.money)
                if solution.solved and not detail.unwrapped:
                    point, values = joint.split(solution.values)
                    point = self.box.nearest(study.investment.settled(point))
                    self.offer(decisions_in(operation, point, values), self.builds.pinned(point))
                if self.is_proved or self.bound == np.inf:
                    return
