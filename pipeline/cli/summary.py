"""What `imres run` says at the end, read back from the published tables."""

import itertools
import shutil
import sys
from collections.abc import Sequence
from typing import Any

from duckdb import DuckDBPyConnection

from pipeline.cli.terminal import aligned
from pipeline.orchestration.outcome import Outcome
from pipeline.warehouse.lookup import rows

Row = dict[str, Any]
_FIGURES = {"Cost a year": "total_cost", "Carbon (t)": "co2_t", "Unserved (MWh)": "unserved_mwh"}
WEEKS_LISTED = 8
DATA_WARNINGS_SHOWN = 5


def _of_run(connection: DuckDBPyConnection, table: str, outcome: Outcome) -> list[Row]:
    return rows(connection, f"FROM history.{table} WHERE run_id = ?", outcome.run_id)


def warnings_of(connection: DuckDBPyConnection, outcome: Outcome) -> list[str]:
    doubts = [row for row in _of_run(connection, "data_quality", outcome) if row["severity"] == "warning"]
    shown = [f"series {row['series']}: {row['message']}" for row in doubts[:DATA_WARNINGS_SHOWN]]
    if len(doubts) > len(shown):
        shown.append(f"The table data_quality has {len(doubts) - len(shown):,} more about the files.")
    return shown + [row["message"] for row in _of_run(connection, "warnings", outcome)]


def in_full(connection: DuckDBPyConnection, outcome: Outcome) -> list[str]:
    (summary,) = _of_run(connection, "summary", outcome)
    statuses = [result["status"] for result in (summary, *_of_run(connection, "year_summary", outcome))]
    status = "stopped at the time limit" if "time_limit" in statuses else "within the gap asked for"
    news = "nothing has changed; " if outcome.was_up_to_date else ""
    body = [*_build(_of_run(connection, "capacity", outcome)), "", *_figures(connection, outcome, summary)]
    return [
        f"{outcome.scenario}: {news}a verified plan, {status}",
        "",
        *(f"  {line}".rstrip() for line in body),
    ]


def _build(capacity: list[Row]) -> list[str]:
    columns = {"Units": "units", "Capacity (MW)": "capacity_mw", "New (MW)": "new_mw"}
    if any(row["retired_mw"] for row in capacity):
        columns["Retired (MW)"] = "retired_mw"
    table = [["Technology", *columns]]
    for row in capacity:
        table.append([row["technology"], *(_amount(row[key]) for key in columns.values())])
    return aligned(table)


def _amount(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:,.0f}" if value >= 100 else f"{round(value, 3) + 0:.3g}"


def _figures(connection: DuckDBPyConnection, outcome: Outcome, summary: Row) -> list[str]:
    years = _of_run(connection, "year_summary", outcome)
    unrefined = _of_run(connection, "unrefined_year_summary", outcome)
    results = [summary, *years, *unrefined]
    table = [["", *["Sample", "Whole series", "Before refining"][: len(results)]]]
    for label, key in _FIGURES.items():
        table.append([label, *(f"{round(result[key]):,}" for result in results)])
    table.append(
        ["Proved gap", *("" if result["gap"] is None else f"{result['gap']:.2%}" for result in results)]
    )

    weeks = [str(row["week"]) for row in _of_run(connection, "sample_weeks", outcome)]
    named = (
        f"{len(weeks)} weeks"
        if len(weeks) > WEEKS_LISTED
        else f"week{'s' * (len(weeks) > 1)} {', '.join(weeks)}"
    )
    lines = [*aligned(table), "", f"Sample: {named}; curve error {summary['curve_rmse_mw']:,.1f} MW."]
    for year in years:
        against = (
            ""
            if year["cost_difference"] is None
            else f"; {year['cost_difference']:+.2%} on the sample's cost"
        )
        lines.append(f"Whole series: {year['commitment']} commitment{against}.")
    if summary["cap_t"] is not None:
        lines.append(
            f"Carbon cap: {summary['cap_t']:,.0f} t, priced at {summary['cap_price_per_t'] or 0:,.2f} per t"
            " with fractional, free building."
        )
    return lines


def in_brief(connection: DuckDBPyConnection, outcomes: Sequence[Outcome]) -> list[str]:
    """A line for each scenario, or three where one would be wider than the terminal."""
    table = [["Scenario", *_FIGURES, "Gap", "Whole-series cost", "New (MW)"]]
    for outcome in outcomes:
        (summary,) = _of_run(connection, "summary", outcome)
        built = [row for row in _of_run(connection, "capacity", outcome) if row["new_mw"]]
        table.append(
            [
                outcome.scenario,
                *(f"{round(summary[key]):,}" for key in _FIGURES.values()),
                f"{summary['gap']:.2%}",
                "".join(
                    f"{year['total_cost']:,.0f}" for year in _of_run(connection, "year_summary", outcome)
                ),
                ", ".join(f"{row['technology']} {_amount(row['new_mw'])}" for row in built) or "nothing",
            ]
        )
    if not any(row[-2] for row in table[1:]):
        table = [[*row[:-2], row[-1]] for row in table]
    lines = aligned(table, left=(0, len(table[0]) - 1))
    if not sys.stdout.isatty() or max(map(len, lines)) <= shutil.get_terminal_size().columns:
        return lines
    heading, *figures = aligned([row[1:-1] for row in table], left=())
    blocks = (
        [row[0], f"  {own}", f"  New (MW): {row[-1]}"] for row, own in zip(table[1:], figures, strict=True)
    )
    return [f"  {heading}", *itertools.chain(*blocks)]
