"""What a thermal unit can do in each hour of a week, and what its running costs and emits.

    (5)   output = Pmin·U + W          with U units on, and W their output above the minimum

Fuel follows the first line of the heat-rate curve, plus each rise in slope times the output beyond its knot.
"""

from itertools import pairwise

import numpy as np

from imres_model.equations.builder import Expression, total
from imres_model.equations.ledger import Ledger
from imres_model.equations.target import FREE_STARTS, LOOSE, UNTIMED
from imres_model.system import Thermal


def ramp_can_bind(spec: Thermal) -> bool:
    ramp = spec.ramp_fraction_per_hour
    return min(ramp.up, ramp.down) < 1 - spec.min_output_fraction or (spec.start_output_fraction or 1) < 1


def _coarse(spec: Thermal) -> Thermal:
    """A unit that can do all that this one can, for no more."""
    changes: dict[str, object] = {**LOOSE, **UNTIMED, **FREE_STARTS}
    if not spec.must_run:
        changes["min_output_fraction"] = 0.0
    if spec.heat_rate_curve:
        changes |= {
            "heat_rate_curve": None,
            "heat_rate_mmbtu_per_mwh": min(r for _, r in spec.heat_rate_curve),
        }
    return spec.model_copy(update=changes)


class Unit:
    def __init__(self, ledger: Ledger, name: str) -> None:
        spec = ledger.system.thermal[name]
        self.name, self.spec = name, (spec := _coarse(spec) if ledger.detail.coarse else spec)
        self.size = size = spec.unit_mw / ledger.scale
        available = ledger.hourly(spec.availability)
        self.most = size * available
        self.minimum = size * np.minimum(spec.min_output_fraction, available)
        self.span = self.most - self.minimum
        self.ramp_up = size * spec.ramp_fraction_per_hour.up
        self.ramp_down = size * spec.ramp_fraction_per_hour.down
        # The most above the minimum in a unit's first hour on, and in its last.
        self.first, self.last = self.ramp_up, self.ramp_down
        if spec.start_output_fraction is not None:
            self.first = self.last = size * (spec.start_output_fraction - spec.min_output_fraction)
        self.lines = spec.fuel_lines or ((0.0, 0.0),)
        # For each bend of the curve: the output at which it lies, and the rise in MMBtu per MWh.
        self.bends = [(size * (a[0] - b[0]) / (b[1] - a[1]), b[1] - a[1]) for a, b in pairwise(self.lines)]
        rules, system = ledger.system.reserves.tertiary, ledger.system
        self.stands_by = (
            any(getattr(rules, site.kind) for site in system.renewables.values())
            and not spec.must_run
            and (spec.quick_start or not system.constraints.quick_start_tertiary)
        )
        self.gains_by_starting = self.first > self.ramp_up or self.last > self.ramp_down
        self.starts_matter = bool(
            max(spec.min_up_hours, spec.min_down_hours) > 1
            or ramp_can_bind(spec)
            or spec.start_cost_per_mw + spec.start_fuel_mmbtu_per_mw
        )
        # Where being on has no drawback, commitment is not modelled: all units are on.
        has_drawback = spec.min_output_fraction or self.lines[0][0] or self.bends or self.stands_by
        self.is_free_to_idle = not (has_drawback or self.gains_by_starting)
        # Where it has no use either, the schedule shows only those that the output takes.
        has_use = spec.must_run or self.starts_matter or system.reserves.primary
        self.is_on_only_as_needed = self.is_free_to_idle and not (
            has_use or system.reserves.secondary_up.is_needed
        )

    def beyond_bends(
        self, ledger: Ledger, on: Expression, output: Expression, count: int
    ) -> list[Expression]:
        beyond = [ledger.variables(count) for _ in self.bends]
        for extra, (knot, _) in zip(beyond, self.bends, strict=True):
            ledger.require(output - knot * on - extra <= 0, lazy=True)
        return beyond

    def enter(
        self,
        ledger: Ledger,
        units: Expression,
        on: Expression,
        starts: Expression,
        above: Expression,
        beyond: list[Expression] | None = None,
    ) -> None:
        """Enter a fleet's supply, reserves, emissions and the running costs of (1)."""
        spec, system = self.spec, ledger.system
        fuel, output = system.fuel_of(spec), ledger.times(self.minimum, on) + above  # (5)
        if beyond is None:
            beyond = self.beyond_bends(ledger, on, output, ledger.length)
        idling, slope = self.lines[0]
        burnt = self.size * (idling * on + spec.start_fuel_mmbtu_per_mw * starts) + slope * output
        burnt += total(rise * extra for (_, rise), extra in zip(self.bends, beyond, strict=True))
        emitted = spec.co2_t_per_mwh * output + fuel.co2_t_per_mmbtu * (1 - spec.co2_capture_fraction) * burnt
        ledger.pay(
            (spec.variable_om_per_mwh + (spec.fuel_cost_per_mwh or 0)) * output
            + ledger.times(ledger.hourly(fuel.price_per_mmbtu), burnt)
            + spec.start_cost_per_mw * self.size * starts
            + system.carbon.price_per_t * emitted
        )
        ledger.supply[system.zone_of(spec)].append(output)
        ledger.output[self.name].append(output)
        ledger.emitted[self.name].append(emitted)
        ledger.room_up.append(ledger.times(self.span, on) - above)
        ledger.room_down.append(above)
        if self.stands_by:
            ledger.idle.append(ledger.times(self.most, units - on))
