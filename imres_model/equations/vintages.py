"""A target year of a pathway as a system of its own, with what earlier years left to it."""

from typing import Any

from imres_model.arrays import Floats
from imres_model.equations.investment import NOTHING_BUILT, mw_each
from imres_model.equations.study import Study
from imres_model.system import Range, Store, System, Thermal
from imres_model.system.references import BUILDABLE_SECTIONS
from imres_model.system.values import KW_PER_MW


def _mean_cost(study: Study, point: Floats, year: int, name: str, entries: str, cost: str) -> float:
    """Over the vintages that stand, weighted by their `entries` in the point. With none, this year's own."""
    now, amount, paid = study.targets[year], 0.0, 0.0
    for target, links in zip(study.targets[: year + 1], study.investment.links, strict=False):
        spec = target.system.buildable.get(name)
        if spec and (now.year or 0) < (target.year or 0) + (spec.lifetime_years or float("inf")):
            added = float(point[getattr(links, entries)[name]])
            amount, paid = amount + added, paid + added * getattr(spec, cost)
    if entries == "new" and amount > 0:
        # A solver can leave the total a hair off its vintages, and the year must pay just what they cost.
        links = study.investment.links[year]
        standing = float(point[links.total[name]] - point[links.kept[name]])
        amount = standing if standing > NOTHING_BUILT else amount
    return paid / amount if amount > 0 else float(getattr(now.system.buildable[name], cost))


def _fixed(study: Study, point: Floats, year: int, name: str, new_mw: float) -> dict[str, Any]:
    spec, links = study.targets[year].given.buildable[name], study.investment.links[year]
    existing = spec.existing_units if isinstance(spec, Thermal) else spec.existing_mw / study.scale
    capital = _mean_cost(study, point, year, name, "new", "capital_cost_per_mw_year")
    changes: dict[str, Any] = {
        "capital_cost_per_kw_year": capital / KW_PER_MW,
        "overnight_cost_per_kw": None,
        "discount_rate": None,
        "can_retire": bool(point[links.kept[name]] < existing - NOTHING_BUILT),
    }
    if isinstance(spec, Thermal):
        units = round(new_mw / mw_each(spec, study.scale), 9)
        return changes | {"new_units": Range(min=units, max=units)}
    if isinstance(spec, Store):
        entries = "new_energy" if spec.has_duration_range else "new"
        capital = _mean_cost(study, point, year, name, entries, "capital_cost_per_mwh_year")
        changes |= {"capital_cost_per_kwh_year": capital / KW_PER_MW}
        if spec.has_duration_range:
            kept_mwh = float(point[links.kept_energy[name]]) * study.scale
            if kept_mwh < spec.existing_energy_mwh - NOTHING_BUILT * study.scale:
                changes |= {"existing_mwh": max(kept_mwh, 0.0)}
    return changes | {"new_mw": Range(min=new_mw, max=new_mw)}


def as_built(study: Study, point: Floats, year: int) -> System:
    """All vintages that stand are its new capacity, which is fixed, at their mean capital cost."""
    target = study.targets[year]
    if target.year is None:
        return target.given
    new_mw = study.build_at(point, year).new_mw
    changes: dict[str, Any] = {
        section: {
            name: spec.model_copy(update=_fixed(study, point, year, name, new_mw[name]))
            for name, spec in getattr(target.given, section).items()
        }
        for section in BUILDABLE_SECTIONS
    }
    if target.given.reserves.primary == "largest_candidate":
        changes["reserves"] = target.given.reserves.model_copy(
            update={"primary": target.system.reserves.primary}
        )
    return target.given.model_copy(update=changes)
