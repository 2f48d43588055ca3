"""Reserves: what is needed, and who holds it.

    (26)        primary need = the largest unit, or a given figure
    (27), (28)  secondary need = k·√((a·demand)² + (b·wind)² + (c·solar)²), upward and downward
    (29)        tertiary need = shares of the wind and solar capacity
    (30)        room to raise output, on plants, stores and DSM ≥ primary + secondary upward need
    (31)        room to lower output ≥ secondary downward need
    (32)        capacity that is built but off ≥ tertiary need

The root is convex in the capacities, so its value and slope at any build give a tangent plane below it.
"""

from collections.abc import Callable, Sequence

import numpy as np

from imres_model.formulation.bounds import Amount, Bounds
from imres_model.formulation.builder import Builder, Clock, Expression, total
from imres_model.formulation.dsm import Shifting
from imres_model.formulation.renewables import Site
from imres_model.formulation.storage import Storage
from imres_model.formulation.thermal import Fleet
from imres_model.study import Study, Week
from imres_model.system import DEMAND, SecondaryReserve


class Reserve:
    """One of (30) to (32). A plan allows no shortfall; a trial build or a checked year pays for it."""

    def __init__(self, builder: Builder, clock: Clock, held: Callable[[int], Expression]) -> None:
        self.need = builder.variables(clock.length)
        self.shortfall = builder.variables(clock.length, upper=0)
        self.rows = builder.require(held(j) + self.shortfall[j] - self.need[j] >= 0 for j in clock.hours)


class Reserves:
    def __init__(
        self,
        builder: Builder,
        study: Study,
        clock: Clock,
        fleets: Sequence[Fleet],
        sites: Sequence[Site],
        flexible: Sequence[Storage | Shifting],
    ) -> None:
        self._study, self._sites = study, sites
        rules = study.system.reserves
        quick_only = study.system.constraints.quick_start_tertiary
        self.standby = [f for f in fleets if not f.spec.must_run and (f.spec.quick_start or not quick_only)]

        def room_up(j: int) -> Expression:
            return total([*(fleet.room_up(j) for fleet in fleets), *(other.room_up[j] for other in flexible)])

        def room_down(j: int) -> Expression:
            return total(
                [*(fleet.room_down(j) for fleet in fleets), *(other.room_down[j] for other in flexible)]
            )

        def idle(j: int) -> Expression:
            return total(fleet.idle(j) for fleet in self.standby)

        needs_tertiary = any(getattr(rules.tertiary, site.spec.kind) for site in sites)
        self.up = Reserve(builder, clock, room_up) if rules.primary or rules.secondary_up.is_needed else None
        self.down = Reserve(builder, clock, room_down) if rules.secondary_down.is_needed else None
        self.tertiary = Reserve(builder, clock, idle) if needs_tertiary else None
        self.all = [reserve for reserve in (self.up, self.down, self.tertiary) if reserve]

    def bind(self, bounds: Bounds, week: Week) -> None:
        rules = self._study.system.reserves
        if self.up:
            primary = Amount.built(bounds.build, len(bounds.build) - 1) * (1 / self._study.scale)  # (26)
            bounds.at_least(self.up.need.columns, primary + self._secondary(rules.secondary_up, bounds, week))
        if self.down:
            bounds.at_least(self.down.need.columns, self._secondary(rules.secondary_down, bounds, week))
        if self.tertiary:
            parts = (site.capacity(bounds) * getattr(rules.tertiary, site.spec.kind) for site in self._sites)
            bounds.at_least(self.tertiary.need.columns, sum(parts, Amount.constant(0, bounds.build)))  # (29)

    def _secondary(self, shares: SecondaryReserve, bounds: Bounds, week: Week) -> Amount:
        """(27), (28)"""
        demand = self._study.series[DEMAND][week.hours] / self._study.scale
        terms = [Amount.constant(demand * shares.demand, bounds.build)]
        for kind, share in (("wind", shares.wind), ("solar", shares.solar)):
            outputs = (site.available(bounds, week) for site in self._sites if site.spec.kind == kind)
            terms.append(sum(outputs, Amount.constant(0, bounds.build)) * share)
        root = np.sqrt(sum(term.value**2 for term in terms))
        slope = sum(term.value[:, None] * term.slope for term in terms) / np.maximum(root, 1e-12)[:, None]
        return Amount(root, slope) * shares.k
