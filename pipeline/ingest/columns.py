"""Choose the columns that hold a series, or say why the user has to."""

import difflib
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from pipeline.errors import InputError
from pipeline.ingest import vocabulary
from pipeline.ingest.notes import NoSeriesError, Notebook, listed, quoted
from pipeline.ingest.publishers import GENERAL, Publisher
from pipeline.ingest.source import Role, SeriesSource, as_tuple
from pipeline.ingest.table import Table, squashed, unique_names, words

_DECORATION = r"([kmg]wh?|cf|actual|aggregated|generation|[a-z]+ ?(auflosungen|resolutions)| )*"
_ROW_COUNTER = r"column1|unnamed0|index(level0)?|id|row|no|nr"
# A longer text is a title, which only draws a warning.
_MOST_WORDS_IN_A_LABEL = 4


@dataclass(frozen=True)
class Choice:
    """Columns to sum and to divide by. `labels` are names from `column` that must be found among the rows."""

    values: tuple[int, ...]
    capacities: tuple[int, ...] = ()
    labels: tuple[str, ...] = ()
    names_role: bool = True


def with_forecast_labels(table: Table) -> Table:
    """A second header line may be all that marks a column as a forecast. Its label then joins the name."""
    labels: dict[int, str] = {}
    for line in table.lines_above_header():
        label = ""
        for column, (name, kind) in enumerate(zip(table.names, table.kinds, strict=True)):
            # A merged cell is written once, over the first of its columns.
            label = ("".join(line[column : column + 1]) or label) if kind in ("number", "empty") else ""
            is_settled = vocabulary.is_actual(f"{label} {name}") or vocabulary.is_forecast(name)
            is_label = column > 0 and len(label.split()) <= _MOST_WORDS_IN_A_LABEL
            if is_label and vocabulary.is_forecast(label) and not is_settled:
                labels[column] = label
    if not labels:
        return table
    names = (re.sub(r" #\d+$", "", name) for name in table.names)
    labelled = (f"{name} ({labels[at]})" if at in labels else name for at, name in enumerate(names))
    return replace(table, names=unique_names(labelled))


def column_named(table: Table, name: str, key: str) -> int:
    found = _find(table, name)
    if found is None:
        raise no_such_column(table, name, key)
    return found


def no_such_column(table: Table, name: str, key: str) -> NoSeriesError:
    nearest = difflib.get_close_matches(name, table.names, n=1)
    hint = f" Did you mean {quoted(nearest[0])}?" if nearest else ""
    if table.grid.guessed_encoding and not name.isascii():
        hint += f" The text was read as {table.grid.guessed_encoding}; `encoding:` names another code page."
    return NoSeriesError(
        f"{table.location}: has no column {quoted(name)} (`{key}`).{hint} Its columns are "
        f"{listed(table.names)}."
    )


def _find(table: Table, name: str) -> int | None:
    """A name may leave off the unit and padding: "Solar" finds "Solar - Actual Aggregated [MW]"."""
    found = table.named(name)
    if found is not None:
        return found
    pattern = re.compile(f"{re.escape(words(name))} {_DECORATION}")
    longer = [column for column, full in enumerate(table.names) if pattern.fullmatch(words(full))]
    return longer[0] if len(longer) == 1 else None


def choose_columns(
    table: Table,
    publisher: Publisher,
    source: SeriesSource,
    role: Role,
    clock: Collection[int],
    notebook: Notebook,
) -> Choice:
    _check_title(table, publisher, role)
    names = as_tuple(source.column)
    missing = [name for name in names if _find(table, name) is None]
    if names and not missing:
        values = tuple(column_named(table, name, "column") for name in names)
        _check_named(table, publisher, role, values, notebook)
        capacities = _capacities(table, publisher, source, role, values)
        return Choice(values, capacities, names_role=bool(vocabulary.roles_named(table.names[values[0]])))
    if missing and (len(missing) < len(names) or "text" not in table.kinds):
        raise no_such_column(table, missing[0], "column")
    try:
        values = _by_role(table, publisher, role, clock)
    except InputError:
        if missing:
            raise no_such_column(table, missing[0], "column") from None
        raise
    _check_for_forecasts(table, publisher, values, notebook)
    return Choice(
        values,
        _capacities(table, publisher, source, role, values),
        labels=names,
        names_role=role in vocabulary.roles_named(table.names[values[0]]),
    )


def _by_role(table: Table, publisher: Publisher, role: Role, clock: Collection[int]) -> tuple[int, ...]:
    for usual in publisher.series.get(role, ()):
        found = table.matching(usual.pattern)
        if found:
            return (
                tuple(found)
                if usual.summed
                else _narrow(table, role, [table.names[column] for column in found])
            )
    taken = [*clock, *(table.matching(publisher.not_series) if publisher.not_series else ())]
    free = [column for column in range(len(table.names)) if column not in taken]
    figures = [table.names[column] for column in free if table.kinds[column] in ("number", "empty")]
    # A column of words is looked at last, so that its first bad cell can be pointed out.
    for names in (figures, [table.names[column] for column in free]):
        if fitting := vocabulary.names_for(role, names):
            return _narrow(table, role, fitting)
    neutral = [
        name
        for name in figures
        if vocabulary.could_be_series(name)
        and not vocabulary.roles_named(name)
        and (role == "inflow" or "hydro" not in words(name))
        and not (len(table.names) > 1 and re.fullmatch(_ROW_COUNTER, squashed(name)))
        and not (name.startswith("column ") and table.kinds[table.names.index(name)] == "empty")
    ]
    has_types = any(map(vocabulary.is_type_column, table.names))
    is_for_other_roles = publisher.series and role not in publisher.series and not has_types
    if len(neutral) == 1 and not is_for_other_roles:
        return (table.names.index(neutral[0]),)
    forecasts = any(vocabulary.is_forecast(name) and role in vocabulary.roles_named(name) for name in figures)
    raise NoSeriesError(
        f"{table.location}: no column is plainly {'actual ' if forecasts else ''}{role}. "
        f"Name one with `column:`: {listed(figures or table.names)}."
    )


def _narrow(table: Table, role: Role, names: Sequence[str]) -> tuple[int, ...]:
    chosen = vocabulary.narrowed(names)
    if chosen is None:
        raise InputError(
            f"{table.location}: {len(names)} columns could be {role}. "
            f"Name one with `column:`, or list several to sum them: {listed(names)}."
        )
    return tuple(table.names.index(name) for name in chosen)


def _capacities(
    table: Table, publisher: Publisher, source: SeriesSource, role: Role, values: tuple[int, ...]
) -> tuple[int, ...]:
    if source.capacity_column or source.capacity_mw:
        return tuple(
            column_named(table, name, "capacity_column") for name in as_tuple(source.capacity_column)
        )
    for usual in publisher.series.get(role, ()):
        if usual.capacity and tuple(table.matching(usual.pattern)) == values:
            return tuple(table.matching(usual.capacity))
    return ()


def _check_title(table: Table, publisher: Publisher, role: Role) -> None:
    for row, text in [(0, table.preamble), *table.later_titles] if publisher.role_titles else ():
        stated = [r for r, title in publisher.role_titles.items() if re.search(title, text, re.IGNORECASE)]
        if not stated or role in stated:
            continue
        if not row:
            raise NoSeriesError(f"{table.location}: its title says that it holds {stated[0]}, not {role}.")
        raise InputError(
            f"{table.location}, row {row}: a second title says that {stated[0]} follows, not {role}. "
            "Save each table as a file, and name the right one under `file:`."
        )


def _check_named(
    table: Table, publisher: Publisher, role: Role, values: tuple[int, ...], notebook: Notebook
) -> None:
    names = [table.names[column] for column in values]
    if len(set(values)) < len(values):
        raise InputError(f"{table.location}: `column` lists one column twice: {listed(names)}.")
    for name in names:
        if vocabulary.is_forecast(name):
            notebook.warn("forecast", f"The column {quoted(name)} is a forecast, not the actual figure.")
        elif (named := vocabulary.roles_named(name)) and role not in named:
            notebook.warn(
                "column", f"The column {quoted(name)} is used as {role}, which its name does not suggest."
            )
        if f"{name} #2" in table.names and publisher is GENERAL:
            notebook.warn(
                "column",
                f"Two columns are called {quoted(name)}. The first is used; the second is "
                f"{quoted(name + ' #2')}.",
            )


def _check_for_forecasts(
    table: Table, publisher: Publisher, values: tuple[int, ...], notebook: Notebook
) -> None:
    """Some publishers give forecasts the headers of actual figures, and only the name or title differs."""
    file_name = re.split(r"[/\\]", table.location)[-1]
    column = table.names[values[0]]
    about = f"{file_name} {table.preamble}"
    suggests = re.search("forecast|prognos|day.?ahead|predict|vorhersage", about, re.IGNORECASE)
    if not suggests or vocabulary.is_actual(f"{about} {column}"):
        return
    if any(vocabulary.is_forecast(name) for name in table.names):
        return
    doubt = (
        f"{table.location}: the name or title suggests forecasts, not actual figures. "
        f"To use it all the same, add `column: {quoted(column)}`."
    )
    if publisher.forecasts_look_alike:
        raise InputError(doubt)
    notebook.warn("forecast", doubt)
