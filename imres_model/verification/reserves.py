"""Reserve needs, (26) to (29), against what each resource holds, (30) to (32)."""

from dataclasses import dataclass

import numpy as np

from imres_model.arrays import Floats
from imres_model.system import SecondaryReserve, TertiaryReserve
from imres_model.verification.inspection import Inspection
from imres_model.verification.plants import minimum_fraction


@dataclass(frozen=True, eq=False)
class Product:
    need_mw: Floats
    # By technology, then by plant and hour. Demand shifting is under None.
    held_mw: dict[str | None, Floats]
    # By wind or solar site: its size times the need's slope in its size.
    caused_mw: dict[str, Floats]

    @property
    def total_held_mw(self) -> Floats:
        return sum((held.sum(axis=0) for held in self.held_mw.values()), np.zeros_like(self.need_mw))


@dataclass(frozen=True, eq=False)
class ReserveBook:
    """The upward product is primary and secondary reserve together, as in (30)."""

    primary_need_mw: float
    up: Product
    down: Product
    tertiary: Product


def _primary_need_mw(inspection: Inspection) -> float:
    system = inspection.system
    rule = system.reserves.primary if system.constraints.primary_reserve else 0.0
    if not isinstance(rule, str):
        return rule
    if rule == "largest_built":
        counted = [spec for name, spec in system.thermal.items() if inspection.schedule.capacity_mw[name] > 0]
    else:
        counted = [spec for spec in system.thermal.values() if spec.existing_units or spec.new_units.max != 0]
    return max((spec.unit_mw for spec in counted), default=0.0)


def _secondary_need(inspection: Inspection, shares: SecondaryReserve) -> tuple[Floats, dict[str, Floats]]:
    sites = inspection.system.renewables
    part_mw = {
        name: getattr(shares, site.kind)
        * inspection.schedule.capacity_mw[name]
        * inspection.sampled(site.series)
        for name, site in sites.items()
    }
    kind_mw = {
        kind: sum(part_mw[name] for name in sites if sites[name].kind == kind) for kind in ("wind", "solar")
    }
    root_mw = np.hypot(shares.demand * inspection.demand_mw, np.hypot(kind_mw["wind"], kind_mw["solar"]))
    divisor = np.where(root_mw > 0, root_mw, 1)
    caused_mw = {
        name: shares.k * part_mw[name] * kind_mw[site.kind] / divisor for name, site in sites.items()
    }
    return shares.k * root_mw, caused_mw


def _held(inspection: Inspection) -> tuple[dict[str | None, Floats], ...]:
    system, schedule = inspection.system, inspection.schedule
    up: dict[str | None, Floats] = {}
    down: dict[str | None, Floats] = {}
    idle: dict[str | None, Floats] = {}
    for name, plants in schedule.plants.items():
        spec = system.thermal[name]
        size_mw = plants.units[:, None] * spec.unit_mw
        up[name] = plants.committed * size_mw - plants.output_mw
        down[name] = plants.output_mw - plants.committed * size_mw * minimum_fraction(inspection, spec)
        if spec.quick_start or not system.constraints.quick_start_tertiary:
            idle[name] = (1 - plants.committed) * size_mw
    for name, flows in schedule.flows.stores.items():
        store, power_mw = system.storage[name], schedule.capacity_mw[name]
        net_mw = flows.discharge_mw - flows.charge_mw
        up_mw = flows.discharge_mode * power_mw - net_mw
        down_mw = (1 - flows.discharge_mode) * power_mw * store.charge_ratio + net_mw
        if system.constraints.energy_backed_reserve:
            full_mwh = power_mw * store.duration_hours
            kept_inflow_mwh = inspection.sampled(store.inflow) - flows.spill_mw if store.inflow else 0
            # A call first undoes what the store is doing, and then turns it the other way.
            spare_mwh = (
                flows.level_mwh - store.efficiency * flows.charge_mw - full_mwh * store.min_level_fraction
            )
            free_mwh = full_mwh - flows.level_mwh - flows.discharge_mw + kept_inflow_mwh
            up_mw = np.minimum(up_mw, flows.charge_mw + spare_mwh)
            down_mw = np.minimum(down_mw, flows.discharge_mw + free_mwh / store.efficiency)
        up[name], down[name] = up_mw[None], down_mw[None]
    if system.dsm:
        shifted_mw = schedule.flows.dsm_withheld_mw - schedule.flows.dsm_returned_mw
        up[None], down[None] = (
            system.dsm.capacity_mw - shifted_mw[None],
            system.dsm.capacity_mw + shifted_mw[None],
        )
    return up, down, idle


def check_reserves(inspection: Inspection) -> ReserveBook:
    system = inspection.system
    rules, on = system.reserves, system.constraints
    primary_mw = _primary_need_mw(inspection)
    up_mw, up_caused = _secondary_need(
        inspection, rules.secondary_up if on.secondary_up_reserve else SecondaryReserve()
    )
    down_mw, down_caused = _secondary_need(
        inspection, rules.secondary_down if on.secondary_down_reserve else SecondaryReserve()
    )
    shares = rules.tertiary if on.tertiary_reserve else TertiaryReserve()
    tertiary_caused = {
        name: np.full(len(up_mw), getattr(shares, site.kind) * inspection.schedule.capacity_mw[name])
        for name, site in system.renewables.items()
    }
    up_held, down_held, idle = _held(inspection)
    book = ReserveBook(
        primary_mw,
        Product(primary_mw + up_mw, up_held, up_caused),
        Product(down_mw, down_held, down_caused),
        Product(sum(tertiary_caused.values(), np.zeros(len(up_mw))), idle, tertiary_caused),
    )
    inspection.require("(26), (27), (30) upward reserve", book.up.need_mw - book.up.total_held_mw)
    inspection.require("(28), (31) downward reserve", book.down.need_mw - book.down.total_held_mw)
    inspection.require("(29), (32) tertiary reserve", book.tertiary.need_mw - book.tertiary.total_held_mw)
    return book
