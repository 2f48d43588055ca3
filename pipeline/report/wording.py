"""Numbers and lists as a person would write them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

MINUS = "−"
MOST_DECIMALS = 3


def fixed(value: float, decimals: int) -> str:
    """Something too small to show is never written as nothing, unless it is the solver's rounding."""
    step = 10.0**-decimals
    if abs(value) < 1e-7:
        return "0"
    if abs(value) <= step / 2:
        return f"<{step:.{decimals}f}" if value > 0 else f">{MINUS}{step:.{decimals}f}"
    return f"{value:,.{decimals}f}".replace("-", MINUS)


def decimals_for(value: float, digits: int = 3) -> int:
    magnitude = math.floor(math.log10(abs(value))) if value else digits
    return min(max(digits - 1 - magnitude, 0), MOST_DECIMALS)


def number(value: float, digits: int = 3) -> str:
    """About `digits` significant figures, with no trailing zeros. Whole numbers are left whole."""
    text = fixed(value, decimals_for(value, digits))
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(fraction: float, *, signed: bool = False) -> str:
    text = number(100 * fraction, 2)
    return f"{'+' if signed and text[0].isdigit() and text != '0' else ''}{text}%"


def counted(count: float, noun: str) -> str:
    text = number(count)
    return f"{text} {noun}{'' if text == '1' else 's'}"


def listed(items: Sequence[str], most: int = 6) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


@dataclass(frozen=True)
class Unit:
    name: str
    size: float = 1

    def per(self, period: str) -> "Unit":
        return Unit(f"{self.name or 'currency'} {period}", self.size)


PLAIN, PERCENT = Unit(""), Unit("%", 0.01)


@dataclass(frozen=True)
class Scale:
    """Units from small to large. In a sentence, the next takes over once the amount is `step_up` of it."""

    units: tuple[Unit, ...]
    step_up: float = 1

    def _unit(self, size: float, step_up: float) -> Unit:
        return [self.units[0], *(u for u in self.units if size >= 0.9995 * step_up * u.size)][-1]

    def unit_for(self, values: Iterable[float]) -> Unit:
        """One unit for a column or an axis, in which the largest value has two to four digits."""
        return self._unit(max((abs(v) for v in values if v is not None and v == v), default=0), 10)

    def unit_of(self, value: float) -> Unit:
        """The unit in which a sentence gives this amount."""
        return self._unit(abs(value), self.step_up)

    def parts(self, value: float, like: float | None = None) -> tuple[str, str]:
        """The amount and its unit, which is that of `like` if given."""
        unit = self.unit_of(value if like is None else like)
        return number(value / unit.size), unit.name

    def __call__(self, value: float) -> str:
        return " ".join(self.parts(value)).strip()


power = Scale((Unit("MW"), Unit("GW", 1e3)), step_up=10)
energy = Scale((Unit("MWh"), Unit("GWh", 1e3), Unit("TWh", 1e6)))
mass = Scale((Unit("t"), Unit("thousand t", 1e3), Unit("million t", 1e6)))
money = Scale(
    (PLAIN, Unit("thousand", 1e3), Unit("million", 1e6), Unit("billion", 1e9), Unit("trillion", 1e12))
)


def largest_first(sizes_mw: pd.Series, most: int) -> list[str]:
    """Such as "3 GW of wind", for at most `most` amounts: the last takes in all that are smaller."""
    sizes = [(str(name), mw) for name, mw in sizes_mw.sort_values(ascending=False, kind="stable").items()]
    if len(sizes) > most:
        sizes[most - 1 :] = [(f"{len(sizes) - most + 1} others", sum(mw for _, mw in sizes[most - 1 :]))]
    # Beside 40 GW, 7,200 MW would look the larger.
    parts = (power.parts(mw, like=sizes[0][1] if mw >= power.units[1].size else None) for _, mw in sizes)
    return [f"{amount} {unit} of {name}" for (amount, unit), (name, _) in zip(parts, sizes, strict=True)]
