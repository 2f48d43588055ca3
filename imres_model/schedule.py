"""How a system runs, hour by hour, in MW. Hours are those of the weeks, one week after another."""

from dataclasses import dataclass

from imres_model.arrays import Flags, Floats, Integers


@dataclass(frozen=True, eq=False)
class Plants:
    """One technology's plants. Hourly arrays are by plant and hour."""

    # 1 for each plant, unless whole units are switched off.
    units: Floats
    is_new: Flags
    committed: Floats
    started: Floats
    output_mw: Floats
    # By week and plant: under wrap, the plant whose last hour precedes this plant's first.
    predecessor: Integers


@dataclass(frozen=True, eq=False)
class StoreFlows:
    charge_mw: Floats
    discharge_mw: Floats
    level_mwh: Floats
    spill_mw: Floats
    discharge_mode: Floats


@dataclass(frozen=True, eq=False)
class Flows:
    """Everything but the thermal plants."""

    renewable_mw: dict[str, Floats]
    stores: dict[str, StoreFlows]
    dsm_withheld_mw: Floats
    dsm_returned_mw: Floats
    dsm_debt_mwh: Floats
    unserved_mw: Floats


@dataclass(frozen=True, eq=False)
class Schedule:
    """A build and its operation. A technology of which there is nothing has no hourly arrays."""

    capacity_mw: dict[str, float]
    new_mw: dict[str, float]
    plants: dict[str, Plants]
    flows: Flows
