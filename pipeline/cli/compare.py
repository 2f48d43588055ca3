"""`imres compare`."""

from __future__ import annotations

import dataclasses
import json
import textwrap
from typing import TYPE_CHECKING, Any

import click

from pipeline.cli.options import home_option
from pipeline.cli.terminal import aligned, say
from pipeline.home import Home

if TYPE_CHECKING:
    from pipeline.warehouse.comparison import Comparison, Pair, Side

LINE_WIDTH = 100
_TOTALS = {
    "total_cost": "Cost a year",
    "carbon_charge": "  of which carbon charge",
    "co2_t": "Carbon (t)",
    "unserved_mwh": "Unserved (MWh)",
    "curtailed_mwh": "Curtailed (MWh)",
}


@click.command(short_help="Show how two scenarios or runs differ.")
@click.argument("a")
@click.argument("b")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with nothing rounded.")
@home_option
def compare(a: str, b: str, as_json: bool, home: Home) -> None:
    """Show how B differs from A in capacity, cost, carbon and unserved energy.

    Each is a scenario's name, for its newest good run, or a run's id. The difference in cost comes with the
    range that the two proved gaps allow.

    \b
    Example:
      imres compare reference greenfield
    """
    from pipeline.warehouse import comparison, open_results

    with open_results(home) as connection:
        found = comparison.compare(connection, a, b)
    if as_json:
        click.echo(json.dumps(_plain(found), indent=2))
    else:
        say("\n".join(_lines(found)))


def _plain(found: Comparison) -> dict[str, Any]:
    plain = dataclasses.asdict(found)
    for group in ("capacity_mw", "sample", "whole_series"):
        for name, pair in (getattr(found, group) or {}).items():
            plain[group][name]["difference"] = pair.difference
    return plain


def _lines(found: Comparison) -> list[str]:
    table = [["Capacity (MW)", "A", "B", "B - A"]]
    table += [_row(name, pair, decimals=1) for name, pair in found.capacity_mw.items()]
    for title, totals in (("Sample", found.sample), ("Whole series", found.whole_series)):
        if totals:
            shown = [name for name, pair in totals.items() if name != "carbon_charge" or pair.a or pair.b]
            table += [[""] * 4, [title, "", "", ""], *(_row(_TOTALS[name], totals[name]) for name in shown)]
    paragraphs = [_verdict(found), *(f"Note: {note}" for note in found.notes)]
    return [
        *aligned([_heading("A", found.a), _heading("B", found.b)], left=range(4)),
        "",
        *aligned(table),
        *(f"\n{textwrap.fill(text, LINE_WIDTH, break_on_hyphens=False)}" for text in paragraphs),
    ]


def _heading(letter: str, side: Side) -> list[str]:
    facts = ["refined"] * side.is_refined + ([] if side.gap is None else [f"proved gap {side.gap:.2%}"])
    return [f"{letter}:", side.scenario, f"run {side.run_id}", ", ".join(facts)]


def _row(label: str, pair: Pair, decimals: int = 0) -> list[str]:
    a, b = (_number(value, decimals) for value in (pair.a, pair.b))
    return [f"  {label}", a, b, _signed(pair.difference, decimals)]


def _number(value: float, decimals: int = 0) -> str:
    return f"{value:z,.{decimals if abs(value) < 100 else 0}f}".removesuffix(".0")


def _signed(value: float, decimals: int = 0) -> str:
    text = _number(value, decimals)
    return f"+{text}" if value > 0 and text != "0" else text


def _verdict(found: Comparison) -> str:
    cost = found.cost
    where = "Over the sample" if found.basis == "sample" else "Over the whole series"
    if cost.least is None or cost.most is None:
        return f"{where}, B - A is {_signed(cost.difference)} in cost a year. No range is proved."
    if not cost.differs_from_zero:
        return (
            f"{where}, the difference in cost cannot be told from zero: the two gaps allow anything from"
            f" {_signed(cost.least)} to {_signed(cost.most)} a year.{_how_to_narrow(found)}"
        )
    least, most = sorted(map(abs, (cost.least, cost.most)))
    return (
        f"{where}, B costs {_number(abs(cost.difference))} a year {'more' if cost.difference > 0 else 'less'}"
        f" than A. The two gaps allow {_number(least)} to {_number(most)}."
    )


def _how_to_narrow(found: Comparison) -> str:
    from pipeline.warehouse.comparison import COST_RESOLUTION

    if max(found.a.gap or 0, found.b.gap or 0) <= COST_RESOLUTION:
        return ""
    return f" A smaller {'solver.gap' if found.basis == 'sample' else 'full_year.gap'} narrows that."
