"""Thermal plants, counted by fleet. A fleet of one unit is the paper's plant.

With Y units built, U on, Z starting, V stopping and W the output above the minimum:

    (2)   U[j] ≤ Y                                  only what is built is committed
    (4)   U[j] − U[j−1] = Z[j] − V[j]               V is left out, as Z and U give it
    (5)   output = Pmin·U[j] + W[j]
    (6)   W[j] − W[j−1] ≤ R_up·U[j]
    (7)   W[j−1] − W[j] ≤ R_down·U[j−1]
    (8)   W[j] ≤ (Pmax − Pmin)·U[j]
    (9)   starts in the last M_up hours ≤ U[j]
    (10)  stops in the last M_down hours ≤ Y − U[j]
    (11)  U[j] = Y                                  for plants that must run

U is whole, (43). Z is then whole by itself, (44).
"""

import math
from collections.abc import Iterator

import numpy as np

from imres_model.arrays import Floats, Integers
from imres_model.formulation.bounds import Amount, Bounds
from imres_model.formulation.builder import Builder, Clock, Expression, Variables, total
from imres_model.study import Study
from imres_model.system import Thermal


def ramp_can_bind(spec: Thermal) -> bool:
    ramp = spec.ramp_fraction_per_hour
    return min(ramp.up, ramp.down) < 1 - spec.min_output_fraction


class Fleet:
    def __init__(self, builder: Builder, study: Study, place: int, clock: Clock, *, tight: bool) -> None:
        self.place = place
        self.spec = spec = study.fleets[place]
        self._clock = clock
        self.size = spec.unit_mw / study.scale
        self.minimum = self.size * spec.min_output_fraction
        self.span = self.size - self.minimum
        self.ramp_up = self.size * spec.ramp_fraction_per_hour.up
        self.ramp_down = self.size * spec.ramp_fraction_per_hour.down
        running_cost = study.running_cost_per_mwh(spec)

        self.units = builder.variables(1)
        self.units_on = builder.variables(clock.length, cost=running_cost * self.minimum, integer=True)
        self.above_minimum = builder.variables(clock.length, cost=running_cost)
        self.starts: Variables | None = None
        self.minimum_time_rows: Integers = np.arange(0)
        timed = max(spec.min_up_hours, spec.min_down_hours) > 1
        if not spec.must_run and (spec.start_cost_per_mw or timed or ramp_can_bind(spec)):
            self.starts = builder.variables(clock.length, cost=spec.start_cost_per_mw * self.size)
            self._count_starts(builder, self.starts)
        if tight and self.starts and ramp_can_bind(spec):
            self._limit_output_near_starts_and_stops(builder, self.starts)
        else:
            builder.require(
                self.above_minimum[j] - self.span * self.units_on[j] <= 0 for j in clock.hours
            )  # (8)
        self._limit_ramps(builder)

    def _count_starts(self, builder: Builder, starts: Variables) -> None:
        builder.require(self._stops(starts, j) >= 0 for j in self._clock.with_predecessor)  # (4)
        self.minimum_time_rows = builder.require(self._minimum_times(starts))

    def _minimum_times(self, starts: Variables) -> Iterator[Expression]:
        clock, on, spec = self._clock, self.units_on, self.spec
        for j in clock.with_predecessor:
            if spec.min_up_hours > 1:
                yield total(starts[i] for i in clock.window(j, spec.min_up_hours)) - on[j] <= 0  # (9)
            if spec.min_down_hours > 1:
                window = clock.window(j, spec.min_down_hours)
                yield total(starts[i] for i in window) + on[window[0] - 1] - self.units[0] <= 0  # (10)

    def _stops(self, starts: Variables, hour: int) -> Expression:
        hour %= self._clock.length
        return starts[hour] - self.units_on[hour] + self.units_on[hour - 1]

    def _limit_ramps(self, builder: Builder) -> None:
        above, on = self.above_minimum, self.units_on
        for j in self._clock.with_predecessor:
            if self.ramp_up < self.span:
                builder.require([above[j] - above[j - 1] - self.ramp_up * on[j] <= 0])  # (6)
            if self.ramp_down < self.span:
                builder.require([above[j - 1] - above[j] - self.ramp_down * on[j - 1] <= 0])  # (7)

    def _limit_output_near_starts_and_stops(self, builder: Builder, starts: Variables) -> None:
        """(8), less what a plant cannot reach so soon after its start or before its stop.

        This follows from (6) and (7) for each plant, but the fleet's sums lose it. No plant may be counted
        twice, so the hours counted fit within the minimum up time.
        """
        clock, least_run = self._clock, max(1, self.spec.min_up_hours)
        rising = min(least_run, math.ceil(self.span / self.ramp_up - 1e-9) - 1)
        falling = min(least_run, math.ceil(self.span / self.ramp_down - 1e-9) - 1)
        shares = {(rising, min(falling, least_run - rising)), (min(rising, least_run - falling), falling)}
        for hours_after_start, hours_before_stop in sorted(shares):
            for j in clock.hours:
                unreachable = [
                    (self.span - (j - i + 1) * self.ramp_up) * starts[i]
                    for i in clock.window(j, hours_after_start)
                ]
                unreachable += [
                    (self.span - ahead * self.ramp_down) * self._stops(starts, j + ahead)
                    for ahead in range(1, hours_before_stop + 1)
                    if clock.wraps or j + ahead < clock.length
                ]
                builder.require(
                    [self.above_minimum[j] + total(unreachable) - self.span * self.units_on[j] <= 0]
                )

    def bind(self, bounds: Bounds) -> None:
        built = Amount.built(bounds.build, self.place)
        bounds.exactly(self.units.columns, built)
        if self.spec.must_run:
            bounds.exactly(self.units_on.columns, built)  # (11)
        else:
            bounds.at_most(self.units_on.columns, built)  # (2)

    def output(self, hour: int) -> Expression:
        return self.minimum * self.units_on[hour] + self.above_minimum[hour]  # (5)

    def room_up(self, hour: int) -> Expression:
        return self.span * self.units_on[hour] - self.above_minimum[hour]

    def room_down(self, hour: int) -> Expression:
        return self.above_minimum[hour]

    def idle(self, hour: int) -> Expression:
        return self.size * (self.units[0] - self.units_on[hour])

    def output_in(self, values: Floats) -> Floats:
        return self.minimum * values[self.units_on.columns] + values[self.above_minimum.columns]
