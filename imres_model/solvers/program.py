"""A minimisation held as arrays, so that a model is built once and solved many times with other bounds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np
from scipy import sparse

from imres_model.arrays import Flags, Floats, Integers

# Smaller coefficients are rounding noise, and they upset a solver's scaling.
NEGLIGIBLE = 1e-9
ALWAYS = -1


@dataclass(frozen=True, eq=False)
class Rows:
    """lower ≤ matrix · values ≤ upper.

    Most rows never bind, so a linear solve leaves out each `group` until one of its rows is broken. Rows of
    the group ALWAYS are in from the start.
    """

    matrix: sparse.csr_array
    lower: Floats
    upper: Floats
    group: Integers

    @classmethod
    def of(
        cls,
        columns: Integers,
        values: Floats,
        width: int,
        lower: Floats | float = -np.inf,
        upper: Floats | float = np.inf,
        *,
        lazy: bool = False,
    ) -> Self:
        """One row for each line of `values`. `columns` has the same shape, or is one line for all."""
        values = np.atleast_2d(values)
        count, is_kept = len(values), np.abs(values) > NEGLIGIBLE
        starts = np.concatenate([[0], np.cumsum(is_kept.sum(axis=1))])
        entries = values[is_kept], np.broadcast_to(columns, values.shape)[is_kept], starts
        matrix = sparse.csr_array(entries, shape=(count, width))
        group = np.arange(count) if lazy else np.full(count, ALWAYS)
        return cls(matrix, np.zeros(count) + lower, np.zeros(count) + upper, group)

    def __len__(self) -> int:
        return len(self.lower)

    def __getitem__(self, chosen: Integers) -> "Rows":
        return Rows(self.matrix[chosen], self.lower[chosen], self.upper[chosen], self.group[chosen])

    def moved(self, first_column: int, width: int) -> "Rows":
        """The same rows in a wider program, whose columns these are from `first_column` on."""
        entries = self.matrix.data, self.matrix.indices + first_column, self.matrix.indptr
        return replace(self, matrix=sparse.csr_array(entries, shape=(len(self), width)))

    def excess(self, values: Floats) -> Floats:
        """By how much each row is broken; below 0 where it has room."""
        activity = self.matrix @ values
        return np.asarray(np.maximum(self.lower - activity, activity - self.upper))


def joined(blocks: Sequence[Rows]) -> Rows:
    firsts = np.cumsum([0, *(block.group.max(initial=ALWAYS) + 1 for block in blocks)])
    groups = (np.where(b.group == ALWAYS, ALWAYS, b.group + f) for b, f in zip(blocks, firsts, strict=False))
    return Rows(
        sparse.vstack([block.matrix for block in blocks], format="csr"),
        np.concatenate([block.lower for block in blocks]),
        np.concatenate([block.upper for block in blocks]),
        np.concatenate(list(groups)),
    )


@dataclass(frozen=True, eq=False)
class Program:
    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    rows: Rows

    def __len__(self) -> int:
        return len(self.cost)

    @property
    def is_integer(self) -> bool:
        return bool((self.integer & (self.lower < self.upper)).any())

    def relaxed(self) -> Self:
        return replace(self, integer=np.zeros(len(self), dtype=bool))

    def with_rows(self, *blocks: Rows) -> Self:
        return replace(self, rows=joined([self.rows, *blocks])) if blocks else self

    def with_cost(self, columns: Integers | Flags, cost: Floats | float) -> Self:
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


def combined(programs: Sequence[Program], weights: Sequence[float]) -> tuple[Program, Integers]:
    """Independent programs as one, with their costs weighted; and the first column of each."""
    *firsts, width = np.cumsum([0, *map(len, programs)]).tolist()
    whole = Program(
        np.concatenate([program.cost * weight for program, weight in zip(programs, weights, strict=True)]),
        np.concatenate([program.lower for program in programs]),
        np.concatenate([program.upper for program in programs]),
        np.concatenate([program.integer for program in programs]),
        joined([program.rows.moved(first, width) for program, first in zip(programs, firsts, strict=True)]),
    )
    return whole, np.array(firsts)


@dataclass(frozen=True, eq=False)
class Job:
    """One call of a solver."""

    program: Program
    # A linear program goes on from here, where an earlier solution left off. It may have gained rows since.
    warm: object | None = None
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
    # A good solution is wanted soon, and its bound is of no use.
    quick: bool = False
    # The program keeps gaining rows, so those that no longer bind are set aside again.
    forgetful: bool = False
    # Any point well inside the rows will do. Nothing is proved by it.
    central: bool = False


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
    warm: object | None = None
    log: str = ""

    @property
    def solved(self) -> bool:
        return self.outcome == "solved"
