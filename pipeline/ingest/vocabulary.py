"""What a column's name or a row's label says that it holds."""

import re
from collections.abc import Sequence

from pipeline.ingest.source import Role
from pipeline.ingest.table import words

_ROLE_WORDS: dict[Role, str] = {
    "demand": r"demand|\bload|load\b|consum|consomm|netzlast|\blast\b|verbrauch|\bcarga\b|fabbisogno",
    "wind": r"wind(?!ow)|\bwnd\b|eoli[ec]|\bo(n|ff)shore",
    "solar": r"sola(r|ire)|pv(\b|\d|gr)|\bpv|[pf]h?otovolt|\bsun\b",
    "inflow": r"inflow|zufluss|apport",
}
_FORECAST = r"forecast|\bfcs?t\b|\bfc\b|ahead|intraday|predict|prognos|\bpr.{0,2}vis|\bdf\b|\bda\b|scheduled|projected"
_OTHER_QUANTITY = (
    r"pri(ce|x)|preis|cost|\b(eur|usd|gbp|rrp|lmp)\b|\btemp(\b|erat)|speed|\bm s\b|direction|irradia|radiation|co2"
    r"|curtail|change|error|percent of load|share|residual|\bnet ?load|pump|storage|batter|segment|\bid\b|reserve"
)
_CAPACITY = r"capacit(?!y ?factor)|install|nameplate"
_TOTAL = r"\b(total|rto|national|gesamt|sum|all|system)\b"


def _says(pattern: str, name: str) -> bool:
    return re.search(pattern, words(name)) is not None


def is_forecast(name: str) -> bool:
    return _says(_FORECAST, name)


def is_actual(name: str) -> bool:
    return _says(r"actual|realis|observed|metered", name)


def is_capacity(name: str) -> bool:
    return _says(_CAPACITY, name) and not _says("percent of|factor", name)


def is_total(name: str) -> bool:
    return _says(_TOTAL, name)


def roles_named(name: str) -> set[Role]:
    """The roles whose words occur in the name, whatever else it says."""
    found = {role for role, pattern in _ROLE_WORDS.items() if _says(pattern, name)}
    return found - {"demand"} if _says("load ?factor", name) else found


def could_be_series(name: str) -> bool:
    return not (is_forecast(name) or is_capacity(name) or _says(_OTHER_QUANTITY, name))


def names_for(role: Role, names: Sequence[str]) -> list[str]:
    """The names that stand for actual figures of this role."""
    return [name for name in names if roles_named(name) == {role} and could_be_series(name)]


def narrowed(names: Sequence[str]) -> list[str] | None:
    """Of several names for one role: the whole, or else onshore and offshore. None if the user must choose."""
    if len(names) == 1:
        return list(names)
    stems = {" ".join(re.sub("o(n|ff) ?shore|terrestre", " ", words(name)).split()) for name in names}
    wholes = [name for name in names if not _says("o(n|ff) ?shore|terrestre", name)]
    if len(stems) == 1 and len(wholes) <= 1 and len(names) - len(wholes) <= 2:
        return wholes or list(names)
    totals = [name for name in names if is_total(name)]
    # "Total" beside its own parts is the whole; two totals, or a column and its copy, are a choice.
    return totals if len(totals) == 1 else None
