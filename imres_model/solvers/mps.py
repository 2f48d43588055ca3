"""Programs as free-format MPS. The text of a block of rows is kept, since only bounds and costs change."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from imres_model.solvers.program import AT_LEAST, AT_MOST, EQUAL, Program, Rows

SENSE_LETTERS = {AT_MOST: "L", EQUAL: "E", AT_LEAST: "G"}


@dataclass(frozen=True)
class _BlockText:
    first_row: int
    senses: str
    entries: list[str]
    right_hand_sides: str


_texts: WeakKeyDictionary[Rows, _BlockText] = WeakKeyDictionary()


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


def _bounds(program: Program) -> list[str]:
    lines = []
    columns = np.flatnonzero((program.lower != 0) | np.isfinite(program.upper) | program.integer)
    for column, lower, upper, integer in zip(
        columns.tolist(),
        program.lower[columns].tolist(),
        program.upper[columns].tolist(),
        program.integer[columns].tolist(),
        strict=True,
    ):
        if lower == upper:
            lines.append(f" FX B C{column} {lower!r}\n")
            continue
        if lower:
            lines.append(f" LO B C{column} {lower!r}\n" if lower > -np.inf else f" MI B C{column} 0\n")
        if integer or upper < np.inf:
            lines.append(f" {'UI' if integer else 'UP'} B C{column} {min(upper, 1e30)!r}\n")
    return lines


def mps_text(program: Program) -> str:
    """Columns are named C0, C1, ... and rows R0, R1, ..., so no user's text reaches the solver."""
    first_rows = np.cumsum([0, *map(len, program.blocks)]).tolist()
    texts = [_block_text(block, first) for block, first in zip(program.blocks, first_rows, strict=False)]
    entries = [f" C{column} COST {cost:.15g}\n" for column, cost in enumerate(program.cost.tolist())]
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
            "BOUNDS\n",
            *_bounds(program),
            "ENDATA\n",
        ]
    )
