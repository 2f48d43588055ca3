"""Finds the best point with fractional units, and a proved bound: Benders decomposition by week.

Each trial lies in the middle of the points, near the best so far, that the planes promise to be halfway to
their optimum. That takes far fewer rounds than jumping to the optimum, and keeps the weeks' bases useful.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from imres_model.arrays import Floats
from imres_model.equations.point import Box
from imres_model.search import together
from imres_model.search.master import Master, Proposal
from imres_model.search.operation import Operation, Trial

# Gaps below this cannot be told from the solver's rounding.
GAP_RESOLUTION = 1e-7
# Up to so many columns one program is quicker than many rounds; for a close tolerance, up to the second.
FEW_COLUMNS, FEW_COLUMNS_FOR_CLOSE_WORK, CLOSE_TOLERANCE = 6_000, 60_000, 5e-6
FIRST_REACH_SHARE_OF_PEAK = 0.01
REACH_GROWTH, REACH_SHRINKAGE = 1.6, 0.7
# Bands are looked at once the gap is this small, as the prices mean little before.
SETTLING_GAP = 2e-3
MOST_ROUNDS = 400
# Told each new bound and cost, and the rounds so far; answers whether to go on.
CarryOn = Callable[[float, float, int], bool]


@dataclass(frozen=True, eq=False)
class Estimate:
    """The best point found in a box, and the planes' optimum, which bounds them all."""

    best: Trial
    lowest: Proposal
    # How long the steps had become, as a share of the peak.
    reach: float

    @property
    def bound(self) -> float:
        return self.lowest.bound


class Decomposition:
    def __init__(self, operation: Operation, master: Master) -> None:
        self.operation, self.master, self.study, self._runner = (
            operation,
            master,
            operation.study,
            operation.runner,
        )
        self.adds_rounding_cuts = False
        self.trial_count = 0

    def attempt(self, point: Floats, *, rounding: bool = False) -> Trial:
        trial = self.operation.at(point)
        if rounding:
            trial = self.operation.rounded_off(trial)
        self.master.add(trial.planes)
        self.trial_count += 1
        return trial

    def takes_one_program(self, tolerance: float) -> bool:
        few = FEW_COLUMNS_FOR_CLOSE_WORK if tolerance <= CLOSE_TOLERANCE else FEW_COLUMNS
        return self.operation.column_count <= few

    def _first_trial(self, box: Box, start: Floats, tolerance: float) -> Trial:
        operation = self.operation
        if self.takes_one_program(tolerance) and any(
            box.is_free[model.links].any() for model in operation.models
        ):
            operation.tariff = operation.tariff.strict()
            start, planes = together.best_point(operation, self.master.investment_within(box), start)
            self.master.add(planes)
        return self.attempt(start, rounding=self.adds_rounding_cuts)

    def minimise(
        self,
        box: Box,
        start: Floats,
        tolerance: float,
        carry_on: CarryOn = lambda bound, cost, rounds: True,
        reach_share_of_peak: float = FIRST_REACH_SHARE_OF_PEAK,
    ) -> Estimate | None:
        """None if no point in the box keeps the investment's rows."""
        master, runner, operation = self.master, self._runner, self.operation
        if (first := master.nearest(runner, box, start)) is None:
            return None
        best = self._first_trial(box, first, tolerance)
        reach = reach_share_of_peak * self.study.peak_mw / self.study.scale
        for rounds in range(1, MOST_ROUNDS + 1):
            lowest = master.lowest(runner, box)
            if np.isinf(lowest.bound):
                return None
            gap, size = (
                best.cost - lowest.bound,
                max(abs(best.cost - best.penalty * (operation.tariff.only is None)), self.study.scale),
            )
            if operation.tariff.bands and gap <= max(SETTLING_GAP, tolerance) * size:
                tariff = operation.tariff.widened(master.policy_prices(lowest))
                if tariff != operation.tariff:
                    operation.tariff = tariff
                    best = self.attempt(best.point)
                    continue
            if (
                not carry_on(lowest.bound, best.cost, rounds)
                or gap <= max(tolerance, GAP_RESOLUTION / 10) * size
            ):
                break
            near, promised = master.within_reach(runner, box, best.point, reach, lowest)
            promise = best.cost - promised.bound
            # Close to the optimum, only a corner of the planes is exact enough.
            is_fine_work = gap <= CLOSE_TOLERANCE * size and rounds % 2
            centre = None if is_fine_work else master.central(runner, near, best.cost - promise / 2)
            latest = self.attempt(promised.point if centre is None else centre)
            if best.cost - latest.cost > 0.4 * promise or promise < 0.15 * gap:
                reach *= REACH_GROWTH
            elif latest.cost - best.cost > 0.5 * promise:
                reach *= REACH_SHRINKAGE
            best = min(best, latest, key=lambda trial: trial.cost)
        return Estimate(best, lowest, reach * self.study.scale / self.study.peak_mw)
