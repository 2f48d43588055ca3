"""Capacity, energy and cost by technology."""

from collections.abc import Sequence

import pandas as pd

from pipeline.report import charts
from pipeline.report.blocks import Chart, Column, Exhibit, Json, Key, Section, Table, figures
from pipeline.report.colours import GREY, INK, UNSERVED, tint
from pipeline.report.run import TRACE_MW, Run
from pipeline.report.wording import Unit, energy, listed, money, percent

LOST_LOAD = "Unserved demand"
ROW_HEIGHT = 34
_COMPONENTS = {
    "capital": "Capital",
    "fixed_om": "Fixed O&M",
    "fuel": "Fuel",
    "variable_om": "Variable O&M",
    "carbon": "Carbon",
    "start": "Starts",
    "lost_load": "Lost load",
}


def section(run: Run) -> Section | None:
    capacity = run.capacity
    is_present = capacity["capacity_mw"] + capacity["retired_mw"] > TRACE_MW
    fleet = capacity.assign(energy_mwh=_energy_mwh(run))[is_present].copy()
    costs = run.frame("year_costs" if run.year else "costs")
    fleet["cost"] = costs.groupby("technology")["cost"].sum().reindex(fleet.index, fill_value=0)
    basis = f"the {run.whole}" if run.year else f"the {run.sample}"
    exhibits = [_mix(run, fleet, basis)] if len(fleet) else []
    if costs["cost"].any():
        exhibits.append(_costs(run, costs, list(fleet.index)))
    if not exhibits:
        return None
    return Section("build", "What to build", _lead(fleet, list(capacity.index[~is_present])), exhibits)


def _energy_mwh(run: Run) -> pd.Series:
    if run.year is None:
        return run.capacity["energy_mwh"]
    output = run.ask(
        "SELECT technology, avg(greatest(output_mw, 0)) * 8760 AS energy_mwh"
        " FROM history.year_technology_dispatch WHERE run_id = $1 GROUP BY ALL"
    )
    return output.set_index("technology")["energy_mwh"].reindex(run.capacity.index, fill_value=0)


def _lead(fleet: pd.DataFrame, passed_over: Sequence[str]) -> str:
    generators = fleet[fleet["kind"] != "storage"]
    generated_mwh, sentences = generators["energy_mwh"].sum(), []
    if generated_mwh > TRACE_MW:
        share = percent(generators["energy_mwh"].max() / generated_mwh)
        sentences.append(
            f"The largest source is {generators['energy_mwh'].idxmax()}, with {share} of generation."
        )
        if renewable_mwh := generators.loc[generators["kind"] != "thermal", "energy_mwh"].sum():
            sentences.append(f"Wind and solar give {percent(renewable_mwh / generated_mwh)}.")
    if passed_over:
        sentences.append(f"Not built: {listed(passed_over)}.")
    return " ".join(sentences)


def _bars(name: str, values: pd.Series, unit: Unit, marker: Json) -> Json:
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "y": list(range(len(values))),
        "x": charts.scaled(values, unit),
        "marker": marker,
        "hovertemplate": f"{name}: %{{x:,.4~r}} {unit.name}<extra></extra>",
    }


def _panel(title: str, bars: list[Json], ends: pd.Series, totals: pd.Series, unit: Unit) -> Chart:
    """Bars with each total written at the end."""
    written = {
        "type": "scatter",
        "mode": "text",
        "x": charts.scaled(ends, unit),
        "y": list(range(len(ends))),
        "text": [f"\u2002{charts.label(cell)}" for cell in figures("", totals, unit).cells],
        "textposition": "middle right",
        "textfont": {"color": INK},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    reach = [0, 1.25 * ends.max() / unit.size or 1]
    x = charts.level_axis(unit.name, range=reach, nticks=3, fixedrange=True, tickangle=0)
    y, height = charts.names_axis(list(ends.index)), 60 + ROW_HEIGHT * len(ends)
    return charts.chart(
        [*bars, written], x, y, height, title, barmode="stack", bargap=0.36, hovermode="closest"
    )


def _mix(run: Run, fleet: pd.DataFrame, basis: str) -> Exhibit:
    colours = [run.palette[name] for name in fleet.index]
    mw, solid = run.power_unit, {"color": colours}
    mwh, cost = (
        energy.unit_for(fleet["energy_mwh"]).per("a year"),
        money.unit_for(fleet["cost"]).per("a year"),
    )
    kept_mw, has_retired = fleet["existing_mw"] - fleet["retired_mw"], fleet["retired_mw"].max() > TRACE_MW
    edges = {"color": colours, "width": [1.5 * bool(size_mw > TRACE_MW) for size_mw in kept_mw]}
    capacity = [
        _bars("Existing", kept_mw, mw, {"color": [tint(c, 0.65) for c in colours], "line": edges}),
        _bars("New", fleet["new_mw"], mw, solid),
    ]
    legend = [Key("New capacity", GREY), Key("Existing capacity", GREY, "pale")]
    if has_retired:
        widths = [float(retired_mw > TRACE_MW) for retired_mw in fleet["retired_mw"]]
        outline = {"color": "white", "line": {"color": colours, "width": widths}}
        capacity.append(_bars("Retired", fleet["retired_mw"], mw, outline))
        legend.append(Key("Retired", GREY, "outline"))
    panels = [
        _panel("Capacity", capacity, fleet["capacity_mw"] + fleet["retired_mw"], fleet["capacity_mw"], mw)
    ]
    for title, values, unit in (("Energy", fleet["energy_mwh"], mwh), ("Cost", fleet["cost"], cost)):
        panels.append(_panel(title, [_bars(title, values, unit, solid)], values, values, unit))

    in_use = (100 * fleet["energy_mwh"] / fleet["capacity_mw"] / 8760).where(fleet["capacity_mw"] > TRACE_MW)
    table = [
        Column("Technology", list(fleet.index), colours=colours),
        *([figures("Units", fleet["units"])] if fleet["units"].notna().any() else []),
        figures("Existing", fleet["existing_mw"], mw),
        *([figures("Retired", fleet["retired_mw"], mw)] if has_retired else []),
        figures("New", fleet["new_mw"], mw),
        figures("Capacity", fleet["capacity_mw"], mw),
        figures("Energy", fleet["energy_mwh"], mwh),
        figures("Capacity factor", in_use, Unit("%"), 0),
        figures("Cost", fleet["cost"], cost),
    ]
    note = f"Energy and cost are from {basis}."
    if (fleet["kind"] == "storage").any():
        note += " A store’s energy is what it discharges."
    return Exhibit("mix", "Capacity, energy and cost", Table(table), panels, legend, note, shows_table=True)


def _costs(run: Run, costs: pd.DataFrame, order: list[str]) -> Exhibit:
    lines = costs.pivot_table("cost", "technology", "component", aggfunc="sum").reindex(order)
    lines = lines[lines.sum(axis=1) > 0]
    names, colours = list(lines.index), [run.palette[name] for name in lines.index]
    rows = lines.to_dict("records")
    if lost_load := costs.loc[costs["technology"].isna(), "cost"].sum():
        names, colours, rows = [*names, LOST_LOAD], [*colours, UNSERVED], [*rows, {"lost_load": lost_load}]
    amounts = pd.DataFrame(rows, columns=list(_COMPONENTS), dtype=float).rename(columns=_COMPONENTS)
    amounts = amounts.where(amounts > 0).dropna(axis=1, how="all")
    amounts["Total"] = amounts.sum(axis=1)
    amounts.loc[len(amounts)] = amounts.sum()
    # The smaller unit, so that starts and lost load show beside capital.
    unit = money.unit_for([amounts["Total"].max() / 10])
    table = [
        Column("Technology", [*names, "Total"], colours=[*colours, None]),
        *(figures(str(heading), values, Unit("", unit.size), 0) for heading, values in amounts.items()),
    ]
    note = "Capital is the yearly cost of what is new; what already exists counts as paid for."
    title = f"Where the money goes, {unit.per('a year').name}"
    return Exhibit("costs", title, Table(table, has_total=True), note=note)
