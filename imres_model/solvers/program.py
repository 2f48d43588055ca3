"""A minimisation held as arrays, so that a model is built once and solved many times with other bounds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from imres_model.arrays import Flags, Floats, Integers

AT_MOST, EQUAL, AT_LEAST = -1, 0, 1
# Smaller coefficients are rounding noise, and they upset CBC's scaling.
NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class Rows:
    """Constraints as (row, column, value) entries, with a sense and a right-hand side for each row."""

    row: Integers
    column: Integers
    value: Floats
    sense: Integers
    rhs: Floats

    @classmethod
    def dense(cls, columns: Integers, values: Floats, sense: int, rhs: Floats | float) -> Self:
        """One row for each line of `values`. `columns` has the same shape, or is one line for all."""
        values = np.atleast_2d(values)
        row, place = np.nonzero(np.abs(values) > NEGLIGIBLE)
        column = np.broadcast_to(columns, values.shape)[row, place]
        count = len(values)
        return cls(row, column, values[row, place], np.full(count, sense), np.zeros(count) + rhs)

    def __len__(self) -> int:
        return len(self.rhs)

    def emptied(self, rows: Integers) -> Self:
        """These rows say nothing. They keep their places, so that a basis still fits."""
        kept, rhs = ~np.isin(self.row, rows), self.rhs.copy()
        rhs[rows] = 0
        return replace(self, row=self.row[kept], column=self.column[kept], value=self.value[kept], rhs=rhs)


def joined(blocks: Sequence[Rows]) -> Rows:
    first_rows = np.cumsum([0, *map(len, blocks)])
    return Rows(
        np.concatenate([block.row + first for block, first in zip(blocks, first_rows, strict=False)]),
        np.concatenate([block.column for block in blocks]),
        np.concatenate([block.value for block in blocks]),
        np.concatenate([block.sense for block in blocks]),
        np.concatenate([block.rhs for block in blocks]),
    )


@dataclass(frozen=True, eq=False)
class Program:
    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    blocks: tuple[Rows, ...]

    def __len__(self) -> int:
        return len(self.cost)

    @property
    def is_integer(self) -> bool:
        return bool((self.integer & (self.lower < self.upper)).any())

    def relaxed(self) -> Self:
        return replace(self, integer=np.zeros(len(self), dtype=bool))

    def with_rows(self, *blocks: Rows) -> Self:
        return replace(self, blocks=(*self.blocks, *blocks))

    def with_cost(self, columns: Integers, cost: Floats | float) -> Self:
        changed = self.cost.copy()
        changed[columns] = cost
        return replace(self, cost=changed)

    def with_bounds(self, columns: Integers | Flags, lower: Floats | float, upper: Floats | float) -> Self:
        new_lower, new_upper = self.lower.copy(), self.upper.copy()
        new_lower[columns], new_upper[columns] = lower, upper
        return replace(self, lower=new_lower, upper=new_upper)

    def with_integers_fixed(self, values: Floats) -> Self:
        whole = np.round(values[self.integer])
        return self.with_bounds(self.integer, whole, whole).relaxed()


def side_by_side(programs: Sequence[Program], weights: Sequence[float]) -> tuple[Program, Integers]:
    """Independent programs as one, with their costs weighted; and the first column of each."""
    first_columns = np.cumsum([0, *map(len, programs)])[:-1]
    blocks = [
        replace(block, column=block.column + first)
        for program, first in zip(programs, first_columns, strict=True)
        for block in program.blocks
    ]
    whole = Program(
        np.concatenate([program.cost * weight for program, weight in zip(programs, weights, strict=True)]),
        np.concatenate([program.lower for program in programs]),
        np.concatenate([program.upper for program in programs]),
        np.concatenate([program.integer for program in programs]),
        (joined(blocks),),
    )
    return whole, first_columns


@dataclass(frozen=True, eq=False)
class Job:
    """One call of a solver."""

    program: Program
    # A linear program starts from this basis, which an earlier solution gave.
    basis: object | None = None
    # An integer program starts from these values, and stops this far from its bound, or after so many nodes.
    start: Floats | None = None
    absolute_gap: float = 0
    node_limit: int | None = None
    # Without preprocessing, which has been known to call a feasible problem infeasible.
    cautious: bool = False
    # The program is known to have a solution, so any other verdict is the solver's fault.
    must_solve: bool = False
    # Few enough integers for plain branching to beat cuts and heuristics.
    small: bool = False


def _nothing() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Solution:
    """`solved` has values, best to within `bound`; `unknown` stopped before it had any."""

    outcome: Literal["solved", "infeasible", "unknown"]
    objective: float = np.inf
    bound: float = -np.inf
    values: Floats = field(default_factory=_nothing)
    duals: Floats = field(default_factory=_nothing)
    reduced_costs: Floats = field(default_factory=_nothing)
    basis: object | None = None
    log: str = ""

    @property
    def solved(self) -> bool:
        return self.outcome == "solved"
