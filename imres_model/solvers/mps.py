"""Programs as free-format MPS. The text of a block of rows is kept, since only bounds and costs change."""

import threading
from dataclasses import dataclass
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from imres_model.arrays import Floats
from imres_model.solvers.program import AT_LEAST, AT_MOST, EQUAL, Program, Rows

Texts = NDArray[np.object_]
SENSE_LETTERS = {AT_MOST: "L", EQUAL: "E", AT_LEAST: "G"}


@dataclass(frozen=True)
class _BlockText:
    first_row: int
    senses: str
    entries: list[str]
    right_hand_sides: str


_texts: WeakKeyDictionary[Rows, _BlockText] = WeakKeyDictionary()
_heads: WeakKeyDictionary[Rows, tuple[Floats, str]] = WeakKeyDictionary()
# Or weeks that start together would each write the same text.
_writing_head = threading.Lock()


def _block_text(block: Rows, first_row: int) -> _BlockText:
    text = _texts.get(block)
    if text is None or text.first_row != first_row:
        entries = zip(
            block.column.tolist(), (block.row + first_row).tolist(), block.value.tolist(), strict=True
        )
        text = _texts[block] = _BlockText(
            first_row,
            "".join(f" {SENSE_LETTERS[s]} R{row}\n" for row, s in enumerate(block.sense.tolist(), first_row)),
            [f" C{column} R{row} {value!r}\n" for column, row, value in entries],
            "".join(f" B R{row} {rhs!r}\n" for row, rhs in enumerate(block.rhs.tolist(), first_row) if rhs),
        )
    return text


@lru_cache(maxsize=8)
def _column_names(count: int) -> Texts:
    return np.array([f"C{column} " for column in range(count)], dtype=object)


def _numbers(values: Floats, prefix: str = "") -> Texts:
    """Each value, ending its line. Few are distinct, and formatting is what takes the time."""
    distinct, places = np.unique(values, return_inverse=True)
    return np.array([f"{prefix}{value!r}\n" for value in distinct.tolist()], dtype=object)[places]


def _bounds(program: Program) -> str:
    lower, upper, names = program.lower, np.minimum(program.upper, 1e30), _column_names(len(program))
    is_fixed = lower == upper
    lines: list[str] = []
    for kind, chosen, values in (
        (" FX B ", is_fixed, lower),
        (" LO B ", ~is_fixed & (lower != 0), lower),
        (" UI B ", ~is_fixed & program.integer, upper),
        (" UP B ", ~is_fixed & ~program.integer & np.isfinite(program.upper), upper),
    ):
        lines += (kind + names[chosen] + _numbers(values[chosen])).tolist()
    return "".join(lines)


def _all_but_bounds(program: Program) -> str:
    first_rows = np.cumsum([0, *map(len, program.blocks)]).tolist()
    texts = [_block_text(block, first) for block, first in zip(program.blocks, first_rows, strict=False)]
    entries = (" " + _column_names(len(program)) + _numbers(program.cost, "COST ")).tolist()
    for text in texts:
        entries += text.entries
    columns = np.concatenate([np.arange(len(program)), *(block.column for block in program.blocks)])
    by_column = np.array(entries, dtype=object)[np.argsort(columns, kind="stable")]
    return "".join(
        [
            "NAME imres FREE\nROWS\n N COST\n",
            *(text.senses for text in texts),
            "COLUMNS\n",
            *by_column.tolist(),
            "RHS\n",
            *(text.right_hand_sides for text in texts),
        ]
    )


def mps_text(program: Program) -> str:
    """Columns are named C0, C1, ... and rows R0, R1, ..., so no user's text reaches the solver."""
    if len(program.blocks) > 1:
        head = _all_but_bounds(program)
    else:
        # A week's model, which is solved again and again with other bounds.
        with _writing_head:
            cost, head = _heads.get(program.blocks[0], (None, ""))
            if cost is None or not np.array_equal(cost, program.cost):
                head = _all_but_bounds(program)
                _heads[program.blocks[0]] = program.cost, head
    return f"{head}BOUNDS\n{_bounds(program)}ENDATA\n"
