"""What ingest tells the user: notes on repairs and assumptions, and the wording that its messages share."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from pipeline.errors import InputError

Severity = Literal["info", "warning"]


class NoSeriesError(InputError):
    """A sheet, member or file holds nothing of the kind wanted. Another one beside it may."""


@dataclass(frozen=True)
class Note:
    """One repair, assumption or oddity: a row of the table `data_quality`."""

    series: str
    kind: str
    severity: Severity
    message: str
    first: dt.datetime | None = None
    last: dt.datetime | None = None
    hours: int | None = None


@dataclass
class Notebook:
    """The notes on one series, each once, in the order in which they were made."""

    series: str
    _notes: dict[Note, None] = field(default_factory=dict)

    def info(self, kind: str, message: str) -> None:
        self.add(Note(self.series, kind, "info", message))

    def warn(self, kind: str, message: str) -> None:
        self.add(Note(self.series, kind, "warning", message))

    def warn_of_hours(
        self, kind: str, message: str, first: dt.datetime, last: dt.datetime, hours: int
    ) -> None:
        self.add(Note(self.series, kind, "warning", message, first, last, hours))

    def add(self, *notes: Note) -> None:
        self._notes.update(dict.fromkeys(notes))

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(self._notes)


def quoted(cell: object) -> str:
    """A user's text for a message: short, and with control characters escaped."""
    text = str(cell)
    return repr(text if len(text) <= 80 else text[:77] + "...")


def listed(names: Iterable[object], most: int = 40) -> str:
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(quoted(name) for name in names[:most]) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def when(moment: dt.datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M}{' UTC' if moment.tzinfo else ''}"


def period(first: dt.datetime, last: dt.datetime) -> str:
    return f"at {when(first)}" if first == last else f"from {when(first)} to {when(last)}"
