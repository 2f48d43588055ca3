"""A week's data and the build reach the model through bounds alone, so one model serves every week."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from imres_model.arrays import Floats, Integers
from imres_model.solvers.program import AT_LEAST, AT_MOST, EQUAL, Program


@dataclass(frozen=True, eq=False)
class Amount:
    """A quantity for each hour (or one for all), and how it changes with each entry of the build."""

    value: Floats
    slope: Floats

    @classmethod
    def constant(cls, value: Floats | float, build: Floats) -> Self:
        return cls(np.atleast_1d(value), np.zeros((1, len(build))))

    @classmethod
    def built(cls, build: Floats, place: int) -> Self:
        return cls(build[[place]], np.eye(1, len(build), place))

    def __mul__(self, factor: Floats | float) -> "Amount":
        factors = np.atleast_1d(factor)
        return Amount(self.value * factors, self.slope * factors[:, None])

    def __add__(self, other: "Amount") -> "Amount":
        return Amount(self.value + other.value, self.slope + other.slope)


@dataclass(frozen=True, eq=False)
class Tie:
    """Columns that are at least, at most or equal to an amount that follows from the build."""

    columns: Integers
    sense: int
    amount: Amount


class Bounds:
    """Every column's bounds for one week and one build, and how they are tied to the build."""

    def __init__(self, program: Program, build: Floats) -> None:
        self._program = program
        self.build = build
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.ties: list[Tie] = []

    def _tie(self, columns: Integers, sense: int, amount: Amount) -> None:
        if sense != AT_MOST:
            self.lower[columns] = amount.value
        if sense != AT_LEAST:
            self.upper[columns] = amount.value
        self.ties.append(Tie(columns, sense, amount))

    def at_least(self, columns: Integers, amount: Amount) -> None:
        self._tie(columns, AT_LEAST, amount)

    def at_most(self, columns: Integers, amount: Amount) -> None:
        self._tie(columns, AT_MOST, amount)

    def exactly(self, columns: Integers, amount: Amount) -> None:
        self._tie(columns, EQUAL, amount)

    @property
    def program(self) -> Program:
        return replace(self._program, lower=self.lower, upper=self.upper)

    def cost_slope(self, reduced_costs: Floats) -> Floats:
        """How the week's least cost changes with the build: a subgradient, as that cost is convex."""
        slope = np.zeros(len(self.build))
        for tie in self.ties:
            # A positive reduced cost belongs to the lower bound, and a negative one to the upper.
            rates = reduced_costs[tie.columns]
            slope += (rates * (rates * tie.sense >= 0)) @ np.broadcast_to(
                tie.amount.slope, (len(rates), len(slope))
            )
        return slope
