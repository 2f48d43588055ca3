"""Turn years, months and days into day numbers, settling day against month from the whole column."""

import numpy as np

from pipeline.errors import InputError
from pipeline.ingest.grid import Cells, Flags, Integers
from pipeline.ingest.notes import Notebook, quoted
from pipeline.ingest.stamps import Stamps
from pipeline.ingest.table import Rows

FIRST_YEAR, LAST_YEAR = 1800, 2200


def day_numbers(year: Integers, month: Integers, day: Integers) -> tuple[Integers, Flags]:
    """Days since 1970, and whether each is a date of the calendar."""
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    real = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    return days.astype(np.int64), real & (year >= FIRST_YEAR) & (year <= LAST_YEAR)


def settle_days(
    stamps: Stamps,
    cells: Cells,
    rows: Rows,
    told_order: str | None,
    usual_order: str | None,
    notebook: Notebook,
) -> Integers:
    """`told_order` is the user's; `usual_order` is the publisher's, which a spreadsheet may have changed."""
    year, month, day, either = stamps.year, stamps.month, stamps.day, stamps.either
    readings = {"month_first": day_numbers(year, month, day)}
    order = "month_first"
    if either.any():
        readings["day_first"] = day_numbers(year, np.where(either, day, month), np.where(either, month, day))
        order = told_order or _likelier_order(readings, cells, rows, usual_order)
        if not told_order:
            notebook.info("date_order", f"Dates are read {order.replace('_', ' ')}.")
    days, real = readings[order]
    if not real.all():
        bad = int(np.argmin(real))
        how = f" with the {order.replace('_', ' ')}, like the rest of the column" if either[bad] else ""
        raise InputError(f"{rows.place(bad)}: {quoted(cells[bad])} is not a date{how}.")
    if order == "day_first":
        month, day = np.where(either, day, month), np.where(either, month, day)
    return _undo_spreadsheet_swap(days, day_numbers(year, day, month), rows, notebook)


def _likelier_order(
    readings: dict[str, tuple[Integers, Flags]], cells: Cells, rows: Rows, usual_order: str | None
) -> str:
    failures = {order: int((~real).sum()) for order, (_, real) in readings.items()}
    if len(set(failures.values())) > 1 or min(failures.values()) > 0:
        return min(failures, key=failures.__getitem__)
    consecutive = [order for order, (days, _) in readings.items() if _is_consecutive(days)]
    if len(consecutive) == 1:
        return consecutive[0]
    differing = np.flatnonzero(readings["day_first"][0] != readings["month_first"][0])
    if usual_order or not len(differing):
        return usual_order or "day_first"
    raise InputError(
        f"{rows.place(differing[0])}: {quoted(cells[differing[0]])} could have the day or the month first, "
        "and no other date in the column settles it. Add `date_order: day_first` or `date_order: "
        "month_first`."
    )


def _is_consecutive(days: Integers) -> bool:
    return bool(np.ptp(days) + 1 == len(np.unique(days)))


def _undo_spreadsheet_swap(
    days: Integers, other: tuple[Integers, Flags], rows: Rows, notebook: Notebook
) -> Integers:
    """A spreadsheet set to another country swaps day and month where it can, and leaves the 13th onwards."""
    swapped = np.where(other[1], other[0], days)
    if (np.diff(days) >= 0).all() or not np.isin(np.diff(swapped), (0, 1)).all():
        return days
    notebook.warn(
        "date_order",
        f"{rows.place(int(np.argmax(swapped != days)))}: day and month are swapped on days 1 to 12, as a "
        "spreadsheet set to another country does. Swapped back, they put every row in order.",
    )
    return swapped
