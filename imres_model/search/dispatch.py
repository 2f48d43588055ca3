"""The output of everything in every hour, once the yes-or-no decisions are made.

What is left is linear, but for two rules that are seldom at stake and so are added only where broken: a store
or line runs one way in an hour, and each plant of a fleet keeps its own ramps.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from imres_model.arrays import Flags, Floats
from imres_model.equations.ledger import Commitment, Detail
from imres_model.equations.point import Box
from imres_model.search.decomposition import FEW_COLUMNS, Decomposition
from imres_model.search.master import Master
from imres_model.search.operation import LEAST_SLACK, Operation, Trial
from imres_model.search.tariff import STEEPENING

NUDGE_PER_MWH = 1e-4
# After so many passes over one week, every hour of it is given a direction.
MOST_PASSES_BY_THE_HOUR = 4
MOST_SHIFTS, MOST_ROUNDS, MOST_SEARCHES = 8, 40, 3
REACH_SHARE_OF_PEAK = 2e-3


@dataclass(frozen=True, eq=False)
class Decisions:
    point: Floats
    # By week. None where commitment is fractional.
    commitments: Sequence[Commitment] | None = None
    # By week, and store or line: the hours in which its first flow may run, and not its second.
    ways: Sequence[Mapping[str, Flags]] = ()


def decisions_in(operation: Operation, point: Floats, values: Sequence[Floats]) -> Decisions:
    weeks = list(zip(operation.models, values, strict=True))
    commitments = [model.commitment(own) for model, own in weeks] if operation.detail.whole else None
    ways = [{p.name: own[p.way] > 0.5 for p in model.pairs if p.way is not None} for model, own in weeks]
    return Decisions(point, commitments, ways)


class Dispatch:
    def __init__(self, builds: Decomposition, box: Box, decisions: Decisions) -> None:
        """`builds` has the weeks with fractional units. `box` has what may still move."""
        relaxed, self._box, self._start = builds.operation, box, decisions.point
        self._study, self._banded = relaxed.study, replace(relaxed.tariff, nudge_per_mwh=NUDGE_PER_MWH)
        self.commitments = list(decisions.commitments) if decisions.commitments else None
        if self.commitments:
            self.operation = Operation(self._study, relaxed.runner, box, Detail(), self.commitments)
            master = Master(self._study, builds.master.investment)
        else:
            self.operation, master = relaxed.copy(), builds.master.copy()
        if not self._study.whole_units:
            self._banded = relaxed.tariff
        self.operation.tariff = self._banded.strict()
        self._search, self._passes = Decomposition(self.operation, master), Counter[int]()
        for week, ways in enumerate(decisions.ways):
            self._shut(week, ways)

    def _shut(self, week: int, ways: Mapping[str, Flags]) -> None:
        model = self.operation.models[week]
        for pair in (pair for pair in model.pairs if pair.name in ways):
            model.is_shut[np.where(ways[pair.name], pair.second, pair.first)] = True
            self.operation.changed(week)

    def _keep_to_one_way(self, week: int, values: Floats) -> bool:
        model, was_broken = self.operation.models[week], False
        for pair in model.pairs if self._study.whole_units else ():
            first, second = values[pair.first], values[pair.second]
            if (is_both := np.minimum(first, second) > LEAST_SLACK).any():
                was_broken = True
                if self._passes[week] >= MOST_PASSES_BY_THE_HOUR:
                    is_both = ~(model.is_shut[pair.first] | model.is_shut[pair.second])
                model.is_shut[np.where(first > second, pair.second, pair.first)[is_both]] = True
        self._passes[week] += was_broken
        return was_broken

    def _keep_own_ramps(self, week: int, values: Floats) -> bool:
        operation, model = self.operation, self.operation.models[week]
        names = {fleet.unit.name for fleet in model.committed if fleet.needs_own_rows(values)}
        if not (names and self.commitments):
            return False
        commitment = self.commitments[week]
        self.commitments[week] = replace(commitment, by_plant=commitment.by_plant | names)
        finer = self._study.model(self._study.slots[week], self._box, Detail(), self.commitments[week])
        for old, new in zip(model.pairs, finer.pairs, strict=True):
            finer.is_shut[new.first], finer.is_shut[new.second] = (
                model.is_shut[old.first],
                model.is_shut[old.second],
            )
        operation.models[week], operation.warm[week] = finer, None
        return True

    def operable(self, point: Floats) -> Trial:
        while True:
            trial, was_broken = self._search.attempt(point), False
            for week, values in enumerate(trial.values):
                if self._keep_to_one_way(week, values) | self._keep_own_ramps(week, values):
                    self.operation.changed(week)
                    was_broken = True
            if not was_broken:
                return trial

    def _shifted(self, trial: Trial, is_stuck: Flags) -> Floats:
        """With each missed level where the week left it, and each missed budget paid by the other weeks."""
        study, point = self._study, trial.point.copy()
        for slot, model, values in zip(study.slots, self.operation.models, trial.values, strict=True):
            links = study.investment.links[slot.year]
            for name, (over, under) in model.level_misses.items():
                point[links.levels[name][slot.index]] += values[over] - values[under]
            for name, (over, _) in model.budgets.items():
                if values[over] > LEAST_SLACK:
                    point[links.budgets[name][slot.index]] += values[over] + 10 * LEAST_SLACK
                    is_stuck[links.budgets[name][slot.index]] = True
        for target, links in zip(study.targets, study.investment.links, strict=True):
            weights = np.array(target.sample.hour_weights)
            for columns in links.budgets.values():
                if (can_pay := ~is_stuck[columns]).any():
                    point[columns[can_pay]] -= (
                        weights @ (point - trial.point)[columns] / weights[can_pay].sum()
                    )
        return point

    def _rank(self, trial: Trial) -> tuple[bool, bool, float]:
        return self.breaks_a_level(trial), trial.penalty > 0, trial.cost

    def breaks_a_level(self, trial: Trial) -> bool:
        """Unlike other slack, this cannot be published as a shortfall."""
        return any(
            values[slack.columns].max() > LEAST_SLACK
            for model, values in zip(self.operation.models, trial.values, strict=True)
            for slack in model.slacks
            if slack.kind in ("level", "leak")
        )

    def _settled(self, point: Floats) -> Trial:
        master, runner, is_stuck = (
            self._search.master,
            self.operation.runner,
            np.zeros(len(point), dtype=bool),
        )
        trials: list[Trial] = []
        for _ in range(MOST_SHIFTS):
            allowed = master.nearest(runner, self._box, point)
            trial = self.operable(point if allowed is None else allowed)
            trials = [min([*trials, trial], key=self._rank)]
            point = self._shifted(trial, is_stuck)
            if np.abs(point - trial.point).max() <= LEAST_SLACK:
                break
        return trials[0]

    def _sheds_for_a_budget(self, trial: Trial) -> bool:
        """Whether a week sheds load, and values its budget far above the policy's price."""
        study, bands = self._study, self._banded.bands
        for model, values, plane in zip(self.operation.models, trial.values, trial.planes, strict=True):
            if all(values[columns].max() <= LEAST_SLACK for columns in model.demand.unserved.values()):
                continue
            slot, worth = study.slots[plane.week], -plane.slope / (study.weights[plane.week] * study.scale)
            for name, columns in study.investment.links[slot.year].budgets.items():
                _, high = bands.get((slot.year, name), (0, np.inf))
                if worth[plane.links == columns[slot.index]].sum() > STEEPENING * high:
                    return True
        return False

    def _relieved(self, trial: Trial) -> Trial:
        """A little lost load can hide in the gap, but a planner would read it as a shortage."""
        self.operation.tariff = self._banded.steeper(self._banded.bands)
        point = self._settled(trial.point).point
        self.operation.tariff = self._banded.strict()
        return min(trial, self._settled(point), key=self._rank)

    def best(self, tolerance: float, good_enough: float) -> Trial:
        """Stops early at a cost that is `good_enough`. The operation is left at the trial's point."""
        operation, search = self.operation, self._search
        if not any(self._box.is_free[model.links].any() for model in operation.models):
            return self.operable(self._start)

        def carry_on(bound: float, cost: float, rounds: int) -> bool:
            return rounds < MOST_ROUNDS and (cost > good_enough or operation.tariff.bands != {})

        best = self._settled(self._start)
        for count in range(MOST_SEARCHES):
            is_small = operation.column_count <= FEW_COLUMNS and not count
            if not (is_small or best.penalty or best.cost > good_enough):
                break
            point, floor = best.point, -np.inf
            for tariff in [self._banded] * bool(self._banded.bands and not count) or [self._banded.strict()]:
                operation.tariff = tariff
                if found := search.minimise(self._box, point, tolerance, carry_on, REACH_SHARE_OF_PEAK):
                    point, floor = found.best.point, found.bound
            operation.tariff = self._banded.strict()
            best = min(best, self._settled(point), key=self._rank)
            if best.cost - floor <= 2 * tolerance * abs(best.cost - best.penalty) and not self.breaks_a_level(
                best
            ):
                break
        is_likely_final = best.cost <= good_enough or not self.commitments
        if is_likely_final and self._sheds_for_a_budget(best):
            best = self._relieved(best)
        # Rows may have been added since, and values must fit the models that they are read with.
        return self.operable(best.point)
