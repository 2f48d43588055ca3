"""One workbook: a sheet of contents, a sheet for each table that has rows, and what each column means."""

import datetime as dt
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from pipeline.errors import InputError
from pipeline.export.choice import Choice, rows_of
from pipeline.text import printable
from pipeline.warehouse import tables

# Excel's limits, less the row of headings.
ROWS_PER_SHEET, CHARACTERS_PER_CELL = 1_048_575, 32_767
MOST_ROWS = 5_000_000
ROWS_PER_FETCH = 10_000
FIRST_EXCEL_DATE = dt.datetime(1900, 3, 1)


def write_workbook(connection: DuckDBPyConnection, choice: Choice, path: Path) -> list[str]:
    """Returns any warnings."""
    lengths = {
        table: connection.execute(f"SELECT count(*) {rows_of(table)}", [choice.run_ids]).fetchall()[0][0]
        for table in choice.tables
    }
    if (total := sum(lengths.values())) > MOST_ROWS:
        raise InputError(
            f"A workbook would have {total:,} rows: expected at most {MOST_ROWS:,}."
            " Name fewer scenarios, choose tables with --table, or use --format parquet."
        )
    sheets = {
        table: [table + f" ({n + 1})" * (n > 0) for n in range(math.ceil(length / ROWS_PER_SHEET))]
        for table, length in lengths.items()
    }
    contents = [
        (t, lengths[t], ", ".join(sheets[t]) or "no rows", tables()[t].comment) for t in choice.tables
    ]
    meanings = [(t, column.name, column.comment) for t in choice.tables for column in tables()[t].columns]
    try:
        with Workbook(path, {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True}) as book:
            writer = _Writer(book)
            writer.sheet("contents", ("table", "rows", "sheet", "about"), contents, (28, 12, 28, 120))
            for table, names in sheets.items():
                result = connection.execute(rows_of(table), [choice.run_ids])
                headings, rows = [column[0] for column in result.description], _fetched(result)
                widths = [max(len(heading) + 4, 24 if n < 2 else 17) for n, heading in enumerate(headings)]
                for name in names:
                    writer.sheet(name, headings, itertools.islice(rows, ROWS_PER_SHEET), widths)
            writer.sheet("columns", ("table", "column", "meaning"), meanings, (28, 28, 120))
    except FileCreateError as error:
        raise OSError(f"Could not write the workbook: {error}") from error
    return [
        f"Text in the sheet {name} was cut at {CHARACTERS_PER_CELL:,} characters, the most that a cell holds."
        for name in writer.cut_short
    ]


def _fetched(result: DuckDBPyConnection) -> Iterator[Sequence[Any]]:
    while batch := result.fetchmany(ROWS_PER_FETCH):
        yield from batch


class _Writer:
    def __init__(self, book: Workbook) -> None:
        self._book = book
        self._heading = book.add_format({"bold": True, "bottom": 1})
        self._time = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        self.cut_short: dict[str, None] = {}

    def sheet(
        self, name: str, headings: Sequence[str], rows: Iterable[Sequence[Any]], widths: Sequence[int]
    ) -> None:
        sheet, last_row = self._book.add_worksheet(name), 0
        sheet.freeze_panes(1, 0)
        for column, (heading, width) in enumerate(zip(headings, widths, strict=True)):
            sheet.set_column(column, column, width)
            sheet.write_string(0, column, printable(heading), self._heading)
        for last_row, values in enumerate(rows, start=1):
            for column, value in enumerate(values):
                if value is not None:
                    self._write(sheet, last_row, column, value)
        sheet.autofilter(0, 0, last_row, len(headings) - 1)

    def _write(self, sheet: Any, row: int, column: int, value: Any) -> None:
        """Each cell by its type, since XlsxWriter's own `write` would turn text into formulas and links."""
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, int | float) and math.isfinite(value):
            sheet.write_number(row, column, value)
        elif isinstance(value, dt.datetime) and value >= FIRST_EXCEL_DATE:
            sheet.write_datetime(row, column, value, self._time)
        else:
            text = str(value)
            text = text if text.isprintable() else printable(text)
            if len(text) > CHARACTERS_PER_CELL:
                self.cut_short[sheet.name] = None
            if text.startswith("<r>") and text.endswith("</r>"):
                # XlsxWriter would copy this into the file unescaped, taking it for its own rich text.
                sheet.write_rich_string(row, column, text[:1], text[1:2], text[2 : CHARACTERS_PER_CELL // 8])
            else:
                sheet.write_string(row, column, text[:CHARACTERS_PER_CELL])
