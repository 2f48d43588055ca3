"""Thermal plants."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from imres_model.errors import ModelInputError
from imres_model.system.fuels import ROUNDING, Curve, is_convex, lines_under, nearest_convex
from imres_model.system.investment import Technology
from imres_model.system.problems import Problem, refuse
from imres_model.system.values import (
    NOTHING,
    Count,
    Fraction,
    FractionOrSeries,
    Name,
    NonNegative,
    Number,
    Positive,
    Range,
    Section,
    as_number,
)

MOST_CURVE_POINTS = 20
# A minimum output and the curve's first share are often rounded differently.
_SHARE_ROUNDING = 1e-3


class Ramp(Section):
    """Hourly ramp limits as fractions of the unit's size: one number, or `{up, down}`."""

    up: Positive = 1
    down: Positive = 1

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, value: Any) -> Any:
        if isinstance(value, Mapping | Ramp):
            return value
        value = as_number(value)
        if isinstance(value, str | bool | list) or value is None or value <= 0:
            raise ValueError("expected a number above 0, or {up, down}")
        return {"up": value, "down": value}


def _not_a_percentage(value: Any) -> Any:
    has_sign = isinstance(value, str) and value.strip().endswith("%")
    number = as_number(value.strip().removesuffix("%")) if has_sign else as_number(value)
    if isinstance(number, bool) or not isinstance(number, int | float):
        return value
    if has_sign or 1 <= number <= 100:
        raise ValueError(
            f"expected a share of the time from 0 to below 1, not {number:g}{'%' * has_sign};"
            f" for {number:g} percent write {number / 100:g}"
        )
    return value


class Thermal(Technology):
    """A technology built and committed as identical units."""

    unit_mw: Positive
    existing_units: Count = 0
    new_units: Range = NOTHING
    must_run: bool = False
    quick_start: bool = False
    fuel_cost_per_mwh: NonNegative | None = None
    heat_rate_mmbtu_per_mwh: Positive | None = None
    heat_rate_curve: (
        Annotated[tuple[tuple[Fraction, Positive], ...], Field(min_length=1, max_length=MOST_CURVE_POINTS)]
        | None
    ) = None
    fuel: Name | None = None
    fuel_price_per_mmbtu: NonNegative | None = None
    co2_t_per_mwh: Number = 0
    co2_capture_fraction: Fraction = 0
    start_cost_per_mw: NonNegative = 0
    start_fuel_mmbtu_per_mw: NonNegative = 0
    min_output_fraction: Fraction = 0
    start_output_fraction: Annotated[Number, Field(gt=0, le=1)] | None = None
    ramp_fraction_per_hour: Ramp = Ramp()
    min_up_hours: Count = 1
    min_down_hours: Count = 1
    availability: FractionOrSeries = 1
    forced_outage_rate: Annotated[Number, Field(ge=0, lt=1), BeforeValidator(_not_a_percentage)] = 0
    mean_repair_hours: Positive = 50

    @model_validator(mode="after")
    def _one_fuel_cost(self) -> Self:
        for part in ("heat_rate_mmbtu_per_mwh", "heat_rate_curve", "fuel_price_per_mmbtu", "fuel"):
            self._not_both("fuel_cost_per_mwh", part)
        self._not_both("heat_rate_mmbtu_per_mwh", "heat_rate_curve")
        self._not_both("fuel", "fuel_price_per_mmbtu")
        burning = [
            key
            for key in ("heat_rate_mmbtu_per_mwh", "heat_rate_curve", "start_fuel_mmbtu_per_mw")
            if getattr(self, key)
        ]
        pricing = [key for key in ("fuel", "fuel_price_per_mmbtu") if getattr(self, key) is not None]
        if burning and not pricing:
            raise ValueError(f"{burning[0]} also needs fuel_price_per_mmbtu or fuel")
        if pricing and not (self.heat_rate_mmbtu_per_mwh or self.heat_rate_curve):
            raise ValueError(f"{pricing[0]} also needs heat_rate_mmbtu_per_mwh or heat_rate_curve")
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[Problem]:
        if self.co2_capture_fraction and self.fuel is None:
            yield Problem(("co2_capture_fraction",), "this is a share of a fuel's CO2, so it also needs fuel")
        if self.start_output_fraction is not None and self.start_output_fraction < self.min_output_fraction:
            yield Problem(
                ("start_output_fraction",),
                f"expected at least min_output_fraction ({self.min_output_fraction:g}),"
                f" not {self.start_output_fraction:g}: no unit could start",
            )
        if self.heat_rate_curve and (fault := _curve_fault(self.heat_rate_curve, self.min_output_fraction)):
            yield Problem(("heat_rate_curve",), fault)

    @property
    def fuel_lines(self) -> tuple[tuple[float, float], ...]:
        """Pairs of (MMBtu per hour per MW committed, MMBtu per MWh). The fuel burnt is the highest line."""
        if self.heat_rate_curve:
            lines = lines_under(self.heat_rate_curve)
            # Below the curve's first point, its first line must not make a unit ever more efficient.
            return ((0.0, self.heat_rate_curve[0][1]), *lines) if lines[0][0] < -1e-9 else lines
        return ((0.0, self.heat_rate_mmbtu_per_mwh),) if self.heat_rate_mmbtu_per_mwh else ()

    @property
    def full_load_mmbtu_per_mwh(self) -> float:
        """The average heat rate at full output, or 0 where the fuel is given as a cost."""
        return self.heat_rate_curve[-1][1] if self.heat_rate_curve else self.heat_rate_mmbtu_per_mwh or 0

    @property
    def fuel_per_mwh(self) -> float:
        """The fuel cost at full output of a plant that prices its own fuel."""
        if self.fuel is not None:
            raise ModelInputError(f"The price of {self.fuel!r} is the system's: see System.fuel_of.")
        return self.fuel_cost_per_mwh or self.full_load_mmbtu_per_mwh * (self.fuel_price_per_mmbtu or 0)


def _curve_fault(curve: Curve, min_output_fraction: float) -> str | None:
    shares = [share for share, _ in curve]
    if any(later <= share for share, later in pairwise(shares)):
        return "expected shares of unit_mw that rise from each point to the next"
    if abs(shares[-1] - 1) > _SHARE_ROUNDING:
        return f"expected the last point at full output, a share of 1, not {shares[-1]:g}"
    if shares[0] > min_output_fraction + _SHARE_ROUNDING:
        return (
            f"expected the first point at min_output_fraction ({min_output_fraction:g}), not {shares[0]:g};"
            " set one to the other"
        )
    if any(b[0] * b[1] < a[0] * a[1] * (1 - ROUNDING) for a, b in pairwise(curve)):
        return "fuel falls as output rises; expected average heat rates, not incremental ones"
    if not is_convex(curve):
        points = ", ".join(f"[{share:.10g}, {rate:.7g}]" for share, rate in nearest_convex(curve))
        return (
            "the fuel is not convex: each further MWh must take at least as much as the one before."
            f" The nearest convex curve is [{points}]"
        )
    return None
