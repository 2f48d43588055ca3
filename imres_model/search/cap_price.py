"""Finds the carbon price at which a cap is just met, from what was tried at other prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from imres_model.study import Study

PRICE_GROWTH = 3


class Tried(Protocol):
    @property
    def cap_price_per_t(self) -> float: ...
    @property
    def cost(self) -> float: ...
    @property
    def co2_t(self) -> float: ...


T = TypeVar("T", bound=Tried)


@dataclass(frozen=True)
class Blend(Generic[T]):
    """The cheapest mix of trials that meets the cap, and the price to try next.

    Where none meets it, the one that is cheapest when its excess pays the highest price.
    """

    parts: tuple[tuple[float, T], ...]
    cost: float
    next_price_per_t: float


def highest_price_per_t(study: Study) -> float:
    """Above this, shedding the load is cheaper than running the cleanest plant that emits."""
    rates = [spec.co2_t_per_mwh for spec in study.fleets.values() if spec.co2_t_per_mwh]
    return study.penalty_per_mwh / min(rates, default=1)


def _first_price_per_t(study: Study) -> float:
    """About what it takes to change the merit order."""
    prices = [
        study.running_cost_per_mwh(s) / s.co2_t_per_mwh for s in study.fleets.values() if s.co2_t_per_mwh
    ]
    return max(min(prices, default=0), highest_price_per_t(study) * 1e-4)


def blend(study: Study, trials: Sequence[T]) -> Blend[T]:
    cap_t = study.system.carbon.cap_t
    cheapest = min(trials, key=lambda trial: trial.cost)
    if cap_t is None or cheapest.co2_t <= cap_t:
        return Blend(((1.0, cheapest),), cheapest.cost, 0.0)
    highest = highest_price_per_t(study)
    over = [trial for trial in trials if trial.co2_t > cap_t]
    nearest = min(over, key=lambda trial: trial.cost + highest * trial.co2_t)
    raised = max(_first_price_per_t(study), PRICE_GROWTH * max(trial.cap_price_per_t for trial in trials))
    blends = [
        Blend(((1.0, nearest),), nearest.cost + highest * (nearest.co2_t - cap_t), min(raised, highest))
    ]
    for clean in (trial for trial in trials if trial.co2_t <= cap_t):
        for dirty in (trial for trial in over if trial.cost <= clean.cost):
            spread_t = dirty.co2_t - clean.co2_t
            share = (cap_t - clean.co2_t) / spread_t
            cost = clean.cost + share * (dirty.cost - clean.cost)
            blends.append(
                Blend(((1 - share, clean), (share, dirty)), cost, (clean.cost - dirty.cost) / spread_t)
            )
    # A trial that is exactly at the cap ties with all its mixes, and only the steepest has the right price.
    return min(blends, key=lambda candidate: (candidate.cost, -candidate.next_price_per_t))
