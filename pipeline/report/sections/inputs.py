"""What went in, and how to find the run again."""

import json
import re
from collections.abc import Iterator
from typing import Any

from imres_model.system import Store, Technology, Thermal
from pipeline.report.blocks import Column, Exhibit, Section, Table, figures
from pipeline.report.run import Run
from pipeline.report.wording import Unit, number

MOST_ROWS = 200
FINGERPRINT_LENGTH = 12
_NOT_SETTINGS = ("name", "description", "scenario_files", "unused_series", "sweep_name", "swept")


def section(run: Run) -> Section:
    voll = f"{number(run.summary['voll_per_mwh'])} per MWh"
    price = run.settings["carbon"]["price_per_t"]
    carbon = f"Carbon is charged at {number(price)} per t" if price else "Carbon is not charged for"
    lead = f"{carbon}, and unserved demand is valued at {voll}. Money is in the currency of the inputs."
    exhibits = [_technologies(run), _files(run), *_remarks(run), _lineage(run), _settings(run)]
    return Section("inputs", "Inputs and lineage", lead, exhibits)


def _technologies(run: Run) -> Exhibit:
    specs: dict[str, Technology] = {}
    for group, kind in (("thermal", Thermal), ("renewables", Technology), ("storage", Store)):
        for name, keys in run.settings[group].items():
            specs[name] = kind.model_construct(**{k: v for k, v in keys.items() if k in kind.model_fields})
    thermal = [spec if isinstance(spec, Thermal) else None for spec in specs.values()]
    columns: dict[tuple[str, str], list[Any]] = {
        ("Unit size", "MW"): [spec and spec.unit_mw for spec in thermal],
        ("Capital", "per kW a year"): [spec.capital_cost_per_mw_year / 1000 for spec in specs.values()],
        ("Fixed O&M", "per kW a year"): [spec.fixed_om_per_kw_year for spec in specs.values()],
        ("Fuel", "per MWh"): [spec and spec.fuel_per_mwh for spec in thermal],
        ("Variable O&M", "per MWh"): [spec.variable_om_per_mwh for spec in specs.values()],
        ("CO₂", "kg per MWh"): [spec and 1000 * spec.co2_t_per_mwh for spec in thermal],
        ("Storage", "hours"): [s.duration_hours if isinstance(s, Store) else None for s in specs.values()],
    }
    table = [
        Column("Technology", list(specs), colours=[run.palette[name] for name in specs]),
        *(figures(name, values, Unit(unit)) for (name, unit), values in columns.items() if any(values)),
    ]
    return Exhibit("technologies", "Assumptions for each technology", Table(table))


def _file_name(path: str) -> str:
    """The page is meant to be passed on, so it leaves out the author's folders."""
    return path if re.match(r"https?://", path) else re.split(r"[\\/]", path)[-1]


def _first_of(count: int, table: str) -> str:
    return f"The first {MOST_ROWS} of {count:,}; the table {table} has them all." * (count > MOST_ROWS)


def _files(run: Run) -> Exhibit:
    files = run.rows("inputs")
    shown = files[:MOST_ROWS]
    table = [
        Column("Series", [file["series"] for file in shown]),
        Column("File", [_file_name(file["path"]) for file in shown], style="prose"),
        Column("SHA-256 begins", [file["sha256"][:FINGERPRINT_LENGTH] for file in shown], style="code"),
        figures("Size", [file["size_bytes"] for file in shown], Unit("kB", 1000)),
    ]
    return Exhibit("files", "Files read", Table(table), note=_first_of(len(files), "inputs"))


def _remarks(run: Run) -> Iterator[Exhibit]:
    remarks = run.rows("data_quality")
    for severity, title in (("warning", "Warnings about the data"), ("info", "How the files were read")):
        if own := [remark for remark in remarks if remark["severity"] == severity]:
            table = [
                Column("Series", [remark["series"] for remark in own[:MOST_ROWS]]),
                Column("Remark", [remark["message"] for remark in own[:MOST_ROWS]], style="prose"),
            ]
            note = _first_of(len(own), "data_quality")
            yield Exhibit(f"data-{severity}", title, Table(table), note=note, is_folded=severity == "info")


def _lineage(run: Run) -> Exhibit:
    record = run.record
    facts = {
        "Run": run.id,
        "Published": f"{record['published_at']:%Y-%m-%d %H:%M} UTC",
        "Scenario file": _file_name(record["scenario_file"] or ""),
        "Fingerprint begins": record["fingerprint"][:FINGERPRINT_LENGTH],
        "Software": f"imres {record['imres_version']}, {record['solver_version']},"
        f" PuLP {record['pulp_version']}, Python {record['python_version']}",
        "Solver": record["solver"],
        "Time to solve": f"{number(run.summary['solve_seconds'], 2)} s",
        "To reproduce it": f"imres rerun {run.id}",
    }
    table = [Column("Item", list(facts)), Column("Value", list(facts.values()), style="prose")]
    return Exhibit("lineage", "This run", Table(table))


def _flattened(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flattened(inner, f"{key}.{name}" if key else name)
    elif value not in (None, []):
        if key.startswith("series.") and key.endswith(".file"):
            value = ", ".join(map(_file_name, value if isinstance(value, list) else [value]))
        yield key, value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def _settings(run: Run) -> Exhibit:
    keys, values = zip(
        *_flattened({k: v for k, v in run.settings.items() if k not in _NOT_SETTINGS}), strict=True
    )
    table = [Column("Key", keys, style="code"), Column("Value", values, style="prose")]
    return Exhibit("settings", "Every setting", Table(table), is_folded=True)
