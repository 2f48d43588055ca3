"""The summary's paragraphs on outages, alternatives and pathways."""

import textwrap

from pipeline.cli.summary.plan import changes
from pipeline.cli.summary.reading import FIGURES, TRACE_MW, Published, amount, whole_number
from pipeline.cli.terminal import aligned
from pipeline.grouping import shown_names
from pipeline.warehouse.ranges import ranges_of

LINE_WIDTH = 100


def outages(run: Published) -> list[str]:
    if (risk := run.row("adequacy")) is None:
        return []

    def with_error(column: str) -> str:
        error = risk[f"{column}_standard_error"]
        return amount(risk[column]) + (f" (± {amount(float(f'{error:.2g}'))})" if error else "")

    how = "exact" if risk["method"] == "convolution" else f"{risk['samples']:,} simulated years"
    found = [
        f"Outages: load is lost in {with_error('lole_hours')} hours a year, with"
        f" {with_error('unserved_mwh')} MWh unserved ({how})."
    ]
    operated = run.row("year_summary") or run.rows("summary")[0]
    if operated["unserved_mwh"] > max(risk["unserved_mwh"], TRACE_MW):
        found[0] += " The plan itself sheds more, since it also holds reserves, obeys ramps and weighs cost."
    if standard := run.row("standard"):
        moved = {
            row["technology"]: row["capacity_mw"] - row["without_mw"] for row in run.rows("standard_changes")
        }
        found.append(
            f"The standard changed {changes(moved)}, and adds {whole_number(standard['added_cost'])} a year."
            f" Without it, load is lost in {amount(standard['lole_hours_without_standard'])} hours."
            if moved
            else "The plan met the standard as it was."
        )
        found.append(standard["proof"])
    return _wrapped(*found)


def alternatives(run: Published) -> list[str]:
    if (first := run.row("alternatives")) is None:
        return []
    table = [
        [
            f"Within {100 * first['cost_slack']:g}% of the best (MW)",
            "Least",
            "Best",
            "Most",
            "Proved limits",
            "",
        ]
    ]
    for span in ranges_of(run.connection, first["run_id"]):
        most = "any" if span.most_bound_mw is None else amount(span.most_bound_mw)
        found = map(amount, (span.least_mw, span.best_mw, span.most_mw))
        table.append([span.group, *found, f"{amount(span.least_bound_mw)} to {most}", span.verdict])
    caveat = "The best is the plan on the sample, before refining."
    return [
        *aligned(table, left=(0, 5)),
        *[caveat] * bool(run.rows("unrefined_summary")),
        f"Each end is published as a scenario, such as {first['plan_scenario']}.",
    ]


def pathway_capacity(run: Published) -> list[str]:
    rows = run.rows("pathway")
    plants, years = [row for row in rows if row["kind"] != "line"], sorted({row["year"] for row in rows})
    names = shown_names(dict.fromkeys((row["technology"], row["kind"], row["group_name"]) for row in plants))
    sizes_mw: dict[str, dict[int, float]] = {}
    for row in rows:
        own = sizes_mw.setdefault(names.get(row["technology"], "all lines"), dict.fromkeys(years, 0.0))
        own[row["year"]] += row["capacity_mw"]
    table = [["Capacity (MW)", *map(str, years)]]
    table += [
        [f"  {name}", *map(amount, own.values())]
        for name, own in sizes_mw.items()
        if max(own.values()) > TRACE_MW
    ]
    for label, column in (("Built (MW)", "new_mw"), ("Closed (MW)", "retired_mw")):
        table.append(
            [label, *(amount(sum(row[column] for row in plants if row["year"] == y)) for y in years)]
        )
    table.append([""] * (len(years) + 1))
    return aligned(table + _pathway_figures(run))


def _pathway_figures(run: Published) -> list[list[str]]:
    years = run.rows("pathway_years")
    parts = [run.part(year["plan_scenario"]) for year in years]
    table = [[label, *(whole_number(year[key]) for year in years)] for label, key in FIGURES.items()]
    for label, name, column in (
        ("Whole-series cost", "year_summary", "total_cost"),
        ("Whole-series unserved", "year_summary", "unserved_mwh"),
        ("Lost to outages (h)", "adequacy", "lole_hours"),
    ):
        if any(found := [part.row(name) for part in parts]):
            table.append([label, *(amount(row[column]) if row else "" for row in found)])
    if run.rows("pathway_summary")[0]["gap"] is None:
        table.append(["Proved gap", *(f"{part.rows('summary')[0]['gap']:.2%}" for part in parts)])
    return table


def pathway_standard(run: Published) -> list[str]:
    if (standard := run.row("standard")) is None:
        return []
    moved = {
        f"{row['technology']} in {row['year']}": row["capacity_mw"] - row["without_mw"]
        for row in run.rows("standard_changes")
    }
    if not moved:
        return ["Every year met the standard as it was."]
    added = whole_number(standard["added_cost"])
    return _wrapped(f"The standard changed {changes(moved)}, and adds {added} to the discounted cost.")


def _wrapped(*texts: str) -> list[str]:
    return [line for text in texts for line in textwrap.wrap(text, LINE_WIDTH, break_on_hyphens=False)]


def pathway_proof(run: Published) -> list[str]:
    (summary,), first = run.rows("pathway_summary"), run.rows("pathway_years")[0]
    cost = f"Discounted cost: {whole_number(summary['discounted_cost'])}"
    proof = "Each year decides alone, so its gap holds given the fleet that it inherits."
    if run.rows("standard_changes"):
        proof = run.rows("standard")[0]["proof"]
    elif summary["gap"] is not None:
        proof = f"The proved gap of the whole pathway is {summary['gap']:.2%}."
    return _wrapped(
        f"{cost}. {proof}", f"Each year is published as a scenario, such as {first['plan_scenario']}."
    )
