"""Stores and reservoirs. A store ends each week where it began.

With P the power built, c the charge ratio and f[j] = 1 while the store may discharge:

    (16)        level[j] = level[j−1] − discharge[j] + ε·charge[j] + inflow[j] − spill[j]
    (17)        discharge[j] ≤ f[j]·P
    (18)        charge[j] ≤ c·(1 − f[j])·P
    (19), (20)  least level ≤ level[j] ≤ greatest level
    (42)        f[j] is 0 or 1

Where P is a decision, f·P is a variable of its own, between 0 and P, that f pins to one end or the other.
"""

import numpy as np

from imres_model.arrays import Floats, Integers
from imres_model.formulation.bounds import Amount, Bounds
from imres_model.formulation.builder import Builder, Clock, Expression
from imres_model.study import Study, Week


class Storage:
    def __init__(self, builder: Builder, study: Study, place: int, clock: Clock) -> None:
        self.place = place
        self.spec = spec = study.stores[place]
        self._study = study
        self._clock = clock
        self.power = builder.variables(1)
        self.charge = builder.variables(clock.length)
        self.discharge = builder.variables(clock.length, cost=spec.variable_om_per_mwh)
        self.level = builder.variables(clock.length)
        # Inflow less spill.
        self.intake = builder.variables(clock.length, upper=0)
        self.mode = builder.variables(clock.length, upper=1, integer=True)
        self._outward_columns: Integers | None = None
        self._outward = self._power_facing_out(builder)

        for j in clock.hours:
            gain = self.intake[j] + spec.efficiency * self.charge[j] - self.discharge[j]
            builder.require(
                [
                    self.level[j] - self.level[j - 1] - gain == 0,  # (16)
                    self.discharge[j] - self._outward[j] <= 0,  # (17)
                    self.charge[j] - self._inward(j) <= 0,  # (18)
                ]
            )
        self.room_up = [self._outward[j] - self.discharge[j] + self.charge[j] for j in clock.hours]
        self.room_down = [self._inward(j) + self.discharge[j] - self.charge[j] for j in clock.hours]
        if study.system.constraints.energy_backed_reserve:
            self._back_reserve_with_energy(builder)

    def _power_facing_out(self, builder: Builder) -> list[Expression]:
        option = self._study.options[self.place]
        most = option.most / self._study.scale
        if option.least == option.most:
            return [most * mode for mode in self.mode]
        outward = builder.variables(self._clock.length)
        for facing_out, mode in zip(outward, self.mode, strict=True):
            facing_in = self.power[0] - facing_out
            builder.require([facing_in >= 0, facing_out - most * mode <= 0, facing_in + most * mode <= most])
        self._outward_columns = outward.columns
        return outward.members

    def _inward(self, hour: int) -> Expression:
        return self.spec.charge_ratio * (self.power[0] - self._outward[hour])

    def _back_reserve_with_energy(self, builder: Builder) -> None:
        """Reserve that is called for a whole hour must leave the level within its limits."""
        spec = self.spec
        full = spec.duration_hours * self.power[0]
        loss = 1 - spec.efficiency
        up, down = builder.variables(self._clock.length), builder.variables(self._clock.length)
        for j in self._clock.hours:
            builder.require(
                [
                    up[j] - self.room_up[j] <= 0,
                    up[j] - loss * self.charge[j] - self.level[j] + spec.min_level_fraction * full <= 0,
                    down[j] - self.room_down[j] <= 0,
                    spec.efficiency * down[j]
                    + loss * self.discharge[j]
                    - self.intake[j]
                    + self.level[j]
                    - full
                    <= 0,
                ]
            )
        self.room_up, self.room_down = up.members, down.members

    def bind(self, bounds: Bounds, week: Week) -> None:
        spec, scale = self.spec, self._study.scale
        power = Amount.built(bounds.build, self.place) * (1 / scale)
        bounds.exactly(self.power.columns, power)
        bounds.at_most(self.level.columns, power * spec.duration_hours)  # (19)
        bounds.at_least(self.level.columns, power * (spec.duration_hours * spec.min_level_fraction))  # (20)
        if spec.inflow:
            bounds.upper[self.intake.columns] = self._study.series[spec.inflow][week.hours] / scale
        if not spec.charge_ratio:
            bounds.lower[self.mode.columns] = 1

    def mode_in(self, values: Floats) -> Floats:
        """f, which the power facing out gives more exactly than a fractional f does."""
        power = float(values[self.power.columns[0]])
        if self._outward_columns is None or power <= 0:
            return values[self.mode.columns]
        return np.clip(values[self._outward_columns] / power, 0, 1)
