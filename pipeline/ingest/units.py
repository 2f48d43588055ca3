"""Work out a column's unit, and turn its values into MW or a capacity factor."""

import re
from dataclasses import dataclass

import numpy as np

from pipeline.errors import InputError
from pipeline.ingest.grid import Floats, Integers
from pipeline.ingest.notes import Notebook, quoted
from pipeline.ingest.publishers import GENERAL, Publisher
from pipeline.ingest.source import Role, SeriesSource
from pipeline.ingest.table import Table, words

MW_PER_UNIT = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3}
SHARES = {"fraction": 1.0, "percent": 0.01}
_SPELLINGS = {
    "kWh": r"kwh|kilowatt ?hours?",
    "MWh": r"mwh|megawatt ?hours?",
    "GWh": r"gwh|gigawatt ?hours?",
    "kW": r"kw|kilowatts?",
    "MW": r"mw(e|ac|med)?|megawatts?",
    "GW": r"gw|gigawatts?",
    "Wh": r"wh|watt ?hours?",
    "W": r"watts?",
    "percent": r"percent(age)?|pct",
    "fraction": r"cf|(capacity|load) ?factor|profile|p ?u|per unit|fraction|availability|normali[sz]ed",
}

# A multiple or a daily rate, which would pass for the plain unit within it.
_UNKNOWN_UNIT = re.compile(
    r"(?:(?:\bx|×) ?10[0,]*|(?<![\d,.])000s?|thousands?(?: of)?|[万千]) ?[kMG]?Wh?\b"
    r"|\bTWh?\b|Wh ?(?:/|per) ?(?:d|day|a|yr?|year)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Scale:
    """A column's unit. `is_assumed` where nothing but the size of the values pointed to it."""

    unit: str
    is_assumed: bool = False

    @property
    def is_share(self) -> bool:
        return self.unit in SHARES

    def apply(self, values: Floats, step_minutes: Integers) -> Floats:
        if self.is_share:
            return values * SHARES[self.unit]
        if self.unit in MW_PER_UNIT:
            return values * MW_PER_UNIT[self.unit]
        return values * MW_PER_UNIT[self.unit.removesuffix("h")] * (60 / step_minutes)


def unit_in_name(name: str) -> str | None:
    if re.search(r"\b([kmg]wh?) ?(/|per) ?\1p?\b", name, re.IGNORECASE):
        return "fraction"
    if per_hour := re.search(r"\b([kMG]W)h ?/ ?h\b", name):
        return per_hour[1]
    if re.search(r"[(\[]W[)\]]|^W$", name):
        return "W"
    spaced = re.sub(r"(?<=[a-z]{4})(?=[kmg]wh?$)", " ", words(name))
    return next(
        (unit for unit, pattern in _SPELLINGS.items() if re.search(rf"\b({pattern})\b", spaced)), None
    )


def capacity_in_title_mw(table: Table, publisher: Publisher) -> float | None:
    found = re.search(publisher.capacity_kw, table.preamble) if publisher.capacity_kw else None
    try:
        return float(found[1]) * MW_PER_UNIT["kW"] or None if found else None
    except ValueError:
        return None


def find_scale(
    table: Table,
    column: int,
    values: Floats,
    stated_in_rows: str | None,
    publisher: Publisher,
    source: SeriesSource,
    role: Role,
    notebook: Notebook,
) -> Scale:
    name = table.names[column]
    lead = rf"\b{re.escape(name)} in |\bunits?\W+" + ("" if publisher is not GENERAL else r"|\bin |[(\[]")
    in_title = set(re.findall(rf"(?i:{lead})([kMG]Wh?\b|%)", table.preamble))
    stated = stated_in_rows or unit_in_name(name) or (unit_in_name(*in_title) if len(in_title) == 1 else None)
    stated = stated or ("kW" if capacity_in_title_mw(table, publisher) else None)
    if source.unit:
        if stated and stated != source.unit:
            notebook.warn("unit", f"{quoted(name)} says {stated}, but is read as {source.unit} as told.")
        return Scale(source.unit)
    if unknown := _UNKNOWN_UNIT.search(name):
        raise InputError(
            f"{table.location}: {quoted(name)} is in {quoted(unknown[0])}, which is not a known unit. "
            "Add `unit:` with one that equals it, such as MW for thousands of kW, or convert the column."
        )
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if stated == "percent" and not stated_in_rows and len(sizes) and sizes.max() <= 1:
        notebook.warn(
            "unit",
            f"{quoted(name)} says percent but never passes 1, as when a spreadsheet only shows it so. It is "
            "read as a fraction; `unit: percent` or `unit: fraction` settles it.",
        )
        return Scale("fraction")
    if unit := stated or publisher.unit:
        return Scale(unit)
    has_capacity = source.capacity_mw or source.capacity_column
    # A few values above 1 are bad cells in a capacity factor, to be reported by row.
    if role in ("wind", "solar") and not has_capacity and (not len(sizes) or np.mean(sizes <= 1) > 0.8):
        notebook.info("unit", f"{quoted(name)} states no unit, and is read as a capacity factor.")
        return Scale("fraction", is_assumed=True)
    notebook.info("unit", f"{quoted(name)} states no unit, and is read as MW.")
    return Scale("MW", is_assumed=True)


def check_keys_suit_role(source: SeriesSource, role: Role, location: str) -> None:
    if role in ("wind", "solar") and source.scale_to_peak_mw:
        raise InputError(
            f"{location}: `scale_to_peak_mw` is for demand and inflows. A {role} series is a capacity "
            "factor: `capacity_mw` makes one from generation, and `existing_mw` under `renewables` sizes "
            "the site."
        )
    if role in ("demand", "inflow") and (source.capacity_mw or source.capacity_column):
        raise InputError(f"{location}: a capacity is for wind and solar. `scale_to_peak_mw` sizes {role}.")
