"""Writes a model in PuLP and freezes it into a `Program`."""

import gc
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pulp

from imres_model.arrays import Floats, Integers
from imres_model.solvers.program import Program, Rows

# A PuLP variable or expression, or a plain number.
Expression = Any


@dataclass(frozen=True, eq=False)
class Variables:
    """PuLP variables, and their columns in the frozen program."""

    members: list[Expression]
    columns: Integers

    def __getitem__(self, index: int) -> Expression:
        return self.members[index]

    def __iter__(self) -> Iterator[Expression]:
        return iter(self.members)


class Builder:
    """Variables are not negative, (33) to (40), unless a bound is set later."""

    def __init__(self, check_time: Callable[[], None] = lambda: None) -> None:
        # Hundreds of single plants take long enough to write down for the time limit to matter.
        self._check_time = check_time
        self._problem = pulp.LpProblem("imres", pulp.LpMinimize)
        self._costs: list[float] = []
        self._upper: list[float] = []
        self._integer: list[bool] = []
        self._constraints: list[Any] = []

    def variables(
        self, count: int, *, cost: float = 0, upper: float = np.inf, integer: bool = False
    ) -> Variables:
        columns = np.arange(len(self._costs), len(self._costs) + count)
        self._costs += [cost] * count
        self._upper += [upper] * count
        self._integer += [integer] * count
        return Variables([self._problem.add_variable(f"C{column}", 0) for column in columns], columns)

    def require(self, constraints: Iterable[Any]) -> Integers:
        """Add PuLP constraints, and return their rows."""
        first_row = len(self._constraints)
        for constraint in constraints:
            self._check_time()
            self._constraints.append(constraint)
        return np.arange(first_row, len(self._constraints))

    def freeze(self) -> Program:
        row: list[int] = []
        column: list[int] = []
        value: list[float] = []
        for number, constraint in enumerate(self._constraints):
            self._check_time()
            for variable, factor in constraint.items():
                if factor:
                    row.append(number)
                    column.append(int(variable.name[1:]))
                    value.append(factor)
        rows = Rows(
            np.array(row, dtype=np.int64),
            np.array(column, dtype=np.int64),
            np.array(value, dtype=float),
            np.array([constraint.sense for constraint in self._constraints], dtype=np.int64),
            np.array([-constraint.constant for constraint in self._constraints], dtype=float),
        )
        lower: Floats = np.zeros(len(self._costs))
        return Program(
            np.array(self._costs, float), lower, np.array(self._upper), np.array(self._integer), (rows,)
        )


@contextmanager
def collector_paused() -> Iterator[None]:
    """PuLP makes so many small objects that Python would stop to search its whole heap for garbage."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def total(terms: Iterable[Expression]) -> Expression:
    return pulp.lpSum(terms)


@dataclass(frozen=True)
class Clock:
    """The hours of a week, and what comes before each."""

    length: int
    wraps: bool

    @property
    def hours(self) -> range:
        return range(self.length)

    @property
    def with_predecessor(self) -> range:
        return range(0 if self.wraps else 1, self.length)

    def window(self, hour: int, length: int) -> Sequence[int]:
        """The hours with a predecessor among the `length` that end in `hour`. Below 0 is the week's end."""
        return range(hour - length + 1 if self.wraps else max(1, hour - length + 1), hour + 1)
