"""The summary of one plan. Each function gives a paragraph, which is empty if there is nothing to say."""

from pipeline.cli.summary.reading import (
    FIGURES,
    TRACE_MW,
    Published,
    Row,
    added_up,
    amount,
    first_of,
    whole_number,
)
from pipeline.cli.terminal import aligned

WEEKS_LISTED, CHANGES_LISTED, MOST_ROWS = 8, 6, 12


def build(run: Published) -> list[str]:
    capacity = run.rows("capacity")
    columns = {"Units": "units", "Capacity (MW)": "capacity_mw", "New (MW)": "new_mw"}
    if any(row["retired_mw"] for row in capacity):
        columns["Retired (MW)"] = "retired_mw"
    if any(row["new_storage_mwh"] for row in capacity):
        columns["Holds (MWh)"] = "storage_mwh"
    sums = added_up(capacity, *columns.values())
    is_grouped = len(sums) < len(capacity)
    table = [["Group" if is_grouped else "Technology", *columns]]
    table += [[name, *(amount(own.get(key)) for key in columns.values())] for name, own in sums.items()]
    return (
        aligned(table) + [f"The table capacity has each of the {len(capacity):,} technologies."] * is_grouped
    )


def _fullest(run: Published, table: str) -> list[Row]:
    return run.rows(f"year_{table}") or run.rows(table)


def _table(heading: list[str], rows: list[list[str]], name: str) -> list[str]:
    more = [f"The table {name} has {len(rows) - MOST_ROWS:,} more."] * (len(rows) > MOST_ROWS)
    return aligned([heading, *rows[:MOST_ROWS]]) + more if rows else []


def zones(run: Published) -> list[str]:
    found = _fullest(run, "zones")
    rows = [
        [
            row["zone"],
            amount(row["peak_mw"]),
            *(whole_number(row[k]) for k in ("net_import_mwh", "unserved_mwh")),
            amount(row["mean_price"]),
        ]
        for row in found
    ]
    heading = ["Zone", "Peak (MW)", "Net import (MWh)", "Unserved (MWh)", "Mean price"]
    return _table(heading, rows, "zones") if len(found) > 1 else []


def lines(run: Published) -> list[str]:
    found = sorted(_fullest(run, "lines"), key=lambda row: (-row["new_mw"], -row["congestion_rent"]))
    rows = [
        [
            row["line"],
            amount(row["capacity_mw"]),
            amount(row["new_mw"]),
            *(whole_number(row[k]) for k in ("congested_hours", "congestion_rent")),
        ]
        for row in found
    ]
    return _table(["Line", "Capacity (MW)", "New (MW)", "Full (h)", "Rent a year"], rows, "lines")


def trade(run: Published) -> list[str]:
    rows = [
        [
            row["market"],
            *map(
                whole_number,
                (row["import_mwh"], row["export_mwh"], row["import_cost"] - row["export_revenue"]),
            ),
        ]
        for row in _fullest(run, "trade")
    ]
    return _table(["Market", "Bought (MWh)", "Sold (MWh)", "Net cost a year"], rows, "trade")


def policies(run: Published) -> list[str]:
    """The cap of `carbon` has its line among the figures. A refined plan's limits are the whole series'."""
    tables = {"Sample": "policies", "Whole series": "year_policies"}
    if run.rows("unrefined_summary"):
        del tables["Sample"]
    spans = [
        (span, found)
        for span, table in tables.items()
        if (found := {row["policy"]: row for row in run.rows(table) if row["policy"] != "carbon.cap_t"})
    ]
    if not spans:
        return []
    first = spans[0][1]
    columns = [["Policy", *(f"{name} ({row['unit']})" for name, row in first.items())]]
    for span, found in spans:
        # A share of demand is another amount over the whole series than over the sample.
        limits = ["Limit", *(amount(found[name]["limit_value"]) for name in first)]
        columns += [limits] * (limits not in columns)
        columns.append([span, *(amount(found[name]["achieved"]) for name in first)])
    columns.append(["Price", *(amount(row["price"]) for row in first.values())])
    heading, *rows = map(list, zip(*columns, strict=True))
    return _table(heading, rows, "policies")


def figures(run: Published) -> list[str]:
    results = [*run.rows("summary"), *run.rows("year_summary"), *run.rows("unrefined_year_summary")]
    shown = FIGURES | (
        {"Interrupted (MWh)": "interrupted_mwh"} if any(r["interrupted_mwh"] for r in results) else {}
    )
    table = [["", *["Sample", "Whole series", "Before refining"][: len(results)]]]
    table += [[label, *(whole_number(result[key]) for result in results)] for label, key in shown.items()]
    gaps = [result["gap"] for result in results]
    if standard := run.row("standard"):
        # The other bounds hold only for builds that meet the rows which stand for the standard.
        gaps = [None, standard["gap"], None] if len(results) == 3 else [standard["gap"], None][: len(results)]
    return aligned([*table, ["Proved gap", *("" if gap is None else f"{gap:.2%}" for gap in gaps)]])


def remarks(run: Published) -> list[str]:
    (summary,), found = run.rows("summary"), [_sample(run)]
    for year in run.rows("year_summary"):
        difference = year["cost_difference"]
        against = "" if difference is None else f"; {difference:+z.2%} on the sample's cost"
        found.append(f"Whole series: {year['commitment']} commitment{against}.")
    if before := run.rows("unrefined_capacity"):
        # What a standard changed afterwards is not refinement's doing.
        after_mw = {row["technology"]: row["capacity_mw"] for row in run.rows("capacity")}
        after_mw |= {row["technology"]: row["without_mw"] for row in run.rows("standard_changes")}
        moved = {row["technology"]: after_mw[row["technology"]] - row["capacity_mw"] for row in before}
        found.append(f"Refining changed {changes(moved) or 'no plant, site or store'}.")
        if any(row["shortfall"] for row in run.rows("policies")):
            found.append("The limits are the whole series'. The sample pays their prices, and misses one.")
    if summary["cap_t"] is not None:
        found.append(
            f"Carbon cap: {summary['cap_t']:,.0f} t, priced at {summary['cap_price_per_t'] or 0:,.2f} per t"
            " with fractional, free building."
        )
    return found


def changes(moved_mw: dict[str, float]) -> str:
    largest = sorted(moved_mw.items(), key=lambda change: -abs(change[1]))
    named = [f"{name} by {'+' * (mw > 0)}{amount(mw)} MW" for name, mw in largest if abs(mw) > TRACE_MW]
    return first_of(named, CHANGES_LISTED)


def _sample(run: Published) -> str:
    (summary,), weeks = run.rows("summary"), run.rows("sample_weeks")
    query = "SELECT count(*) FROM history.net_load WHERE run_id = ?"
    ((hours,),) = run.connection.execute(query, [run.run_id]).fetchall()
    if hours == sum(week["hours"] for week in weeks) and not summary["curve_rmse_mw"]:
        return f"Sample: all {hours:,} hours of the series."
    length = min(week["hours"] for week in weeks)
    noun = {24: "day", 168: "week"}.get(length, f"{length}-hour period") + "s" * (len(weeks) > 1)
    named = f"{noun} {', '.join(str(week['week']) for week in weeks)}"
    if len(weeks) > WEEKS_LISTED:
        named = f"{len(weeks)} {noun}"
    return f"Sample: {named}; curve error {summary['curve_rmse_mw']:,.1f} MW."
