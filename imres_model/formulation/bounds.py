"""A week's data and the build reach the model through bounds alone, so one model serves every week."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from imres_model.arrays import Floats, Integers
from imres_model.solvers.program import Program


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


class Bounds:
    """Every column's bounds for one week and one build, with their slopes."""

    def __init__(self, program: Program, build: Floats) -> None:
        self._program = program
        self.build = build
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.lower_slope = np.zeros((len(program), len(build)))
        self.upper_slope = np.zeros((len(program), len(build)))

    def at_least(self, columns: Integers, amount: Amount) -> None:
        self.lower[columns], self.lower_slope[columns] = amount.value, amount.slope

    def at_most(self, columns: Integers, amount: Amount) -> None:
        self.upper[columns], self.upper_slope[columns] = amount.value, amount.slope

    def exactly(self, columns: Integers, amount: Amount) -> None:
        self.at_least(columns, amount)
        self.at_most(columns, amount)

    @property
    def program(self) -> Program:
        return replace(self._program, lower=self.lower, upper=self.upper)

    def cost_slope(self, reduced_costs: Floats) -> Floats:
        """How the week's least cost changes with the build: a subgradient, as that cost is convex."""
        return (
            np.maximum(reduced_costs, 0) @ self.lower_slope + np.minimum(reduced_costs, 0) @ self.upper_slope
        )
