"""Stacked dispatch, a chart for each sampled week."""

from dataclasses import dataclass

import pandas as pd

from pipeline.report import charts, timeline
from pipeline.report.blocks import Column, Exhibit, Json, Key, Section, Table, figures
from pipeline.report.colours import DEMAND_SHIFTING, GREY, INK, UNSERVED
from pipeline.report.run import HOURS_PER_WEEK, HOURS_PER_YEAR, TRACE_MW, Run
from pipeline.report.wording import counted, energy

MS_PER_HOUR = 3_600_000
SHIFTING = Key("Demand shifting", DEMAND_SHIFTING)


@dataclass(frozen=True)
class _Layer:
    """Output above the axis, or as negative figures what is taken in below it."""

    name: str
    key: Key
    values_mw: pd.Series
    side: str = "above"


def section(run: Run) -> Section:
    layers, hours = _layers(run), run.drawn_hours
    lead = "Supply is stacked up to demand, the dark line."
    if intakes := [layer.key for layer in layers if layer.side == "below"]:
        uses = dict.fromkeys("shifted demand" if key == SHIFTING else "storage" for key in intakes)
        lead += f" Where it rises higher, the extra goes to {' or '.join(uses)}, shown below zero."
    if run.summary["curtailed_mwh"] > TRACE_MW:
        curtailed = energy(run.summary["curtailed_mwh"])
        lead += f" Hatching is wind and solar thrown away: {curtailed} a year, going by these weeks."
    if len(hours) < len(run.dispatch):
        lead += f" Only the {hours['week'].nunique()} weeks of most weight are drawn."

    # One scale, so that the weeks can be compared by eye.
    nothing = 0 * hours["demand_mw"]
    top, bottom = (
        sum((x.values_mw for x in layers if x.side == side), nothing) for side in ("above", "below")
    )
    reach = [1.1 * bottom.min() / run.power_unit.size, 1.03 * top.max() / run.power_unit.size or 1]
    weeks = [_week(run, week_hours, layers, reach) for _, week_hours in hours.groupby("week")]
    return Section("dispatch", "Hour by hour", lead, weeks)


def _layers(run: Run) -> list[_Layer]:
    hours = run.drawn_hours
    flows = run.ask(
        "SELECT technology, hour, sum(output_mw) AS output_mw, 0 AS charge_mw"
        "  FROM history.plant_dispatch WHERE run_id = $1 GROUP BY technology, hour"
        " UNION ALL SELECT technology, hour, output_mw, 0 FROM history.renewable_dispatch WHERE run_id = $1"
        " UNION ALL SELECT technology, hour, discharge_mw, charge_mw"
        "  FROM history.storage_dispatch WHERE run_id = $1"
    )
    by_name = {
        str(name): own.set_index("hour").reindex(hours.index) for name, own in flows.groupby("technology")
    }
    fleet = run.capacity.loc[[name for name in run.capacity.index if name in by_name]]
    # Steady plant lies at the bottom, where its edge stays readable.
    fleet = fleet.assign(
        tier=fleet["kind"].map({"thermal": 0, "wind": 1, "solar": 2, "storage": 3}),
        idleness=-fleet["energy_mwh"] / fleet["capacity_mw"],
    ).sort_values(["tier", "idleness"])

    layers = []
    for name, kind in fleet["kind"].items():
        key = Key(str(name), run.palette[str(name)])
        layers.append(_Layer(key.label, key, by_name[key.label]["output_mw"]))
        if kind == "storage":
            layers.append(_Layer(f"{name} charging", key, -by_name[key.label]["charge_mw"], "below"))
    layers += [
        _Layer("Demand put off", SHIFTING, hours["dsm_withheld_mw"]),
        _Layer("Demand put back", SHIFTING, -hours["dsm_returned_mw"], "below"),
        _Layer("Unserved", Key("Unserved", UNSERVED), hours["unserved_mw"]),
        _Layer("Curtailed", Key("Curtailed", GREY, "hatched"), hours["curtailed_mw"]),
    ]
    return [layer for layer in layers if layer.values_mw.abs().max() > TRACE_MW]


def _area(layer: _Layer, values: list[float | None]) -> Json:
    colour = layer.key.colour
    fill = {"fillpattern": charts.hatching(colour)} if layer.key.mark == "hatched" else {"fillcolor": colour}
    stroke = {"width": 0, "color": colour}
    return {"name": charts.label(layer.name), "y": values, "stackgroup": layer.side, "line": stroke, **fill}


def _week(run: Run, hours: pd.DataFrame, layers: list[_Layer], reach: list[float]) -> Exhibit:
    unit, week, start = run.power_unit, hours["week"].iloc[0], hours["timestamp"].iloc[0]
    shown = [(layer, layer.values_mw[hours.index]) for layer in layers]
    shown = [(layer, values) for layer, values in shown if values.abs().max() > TRACE_MW]
    traces = [_area(layer, charts.scaled(values, unit)) for layer, values in shown]
    demand = charts.scaled(hours["demand_mw"], unit)
    traces.append({"name": "Demand", "y": demand, "line": {"color": INK, "width": 1.8}})
    clock = {"type": "scatter", "mode": "lines", "x0": str(start), "dx": MS_PER_HOUR}
    x = charts.base_axis(
        type="date",
        dtick=24 * MS_PER_HOUR,
        tickformat="%a<br>%-d",
        ticklabelmode="period",
        hoverformat="%a %-d %b, %H:%M",
    )
    y = charts.level_axis(f"Power ({unit.name})", range=reach)
    decimals = 0 if reach[1] >= 1000 else 1 if reach[1] >= 10 else 3
    table = [
        Column("Hour", [timeline.hour(moment) for moment in hours["timestamp"]], run.clock),
        figures("Demand", hours["demand_mw"], unit, decimals),
        *(figures(layer.name, values, unit, decimals) for layer, values in shown),
    ]
    weeks_a_year = hours["weight"].iloc[0] * HOURS_PER_WEEK / HOURS_PER_YEAR * 52
    note = f"Stands for {counted(round(weeks_a_year, 1) or weeks_a_year, 'week')} of the year."
    return Exhibit(
        f"dispatch-week-{week}",
        f"Week {week}: {timeline.week_span(start)}",
        Table(table),
        [charts.chart([trace | clock for trace in traces], x, y, 290)],
        [Key("Demand", INK, "line"), *dict.fromkeys(layer.key for layer, _ in shown)],
        note + (" Times are UTC." if run.record["time_zone"] else ""),
    )
