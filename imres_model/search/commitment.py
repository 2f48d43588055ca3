"""From the number of units that are on to which plants they are."""

from dataclasses import dataclass

import numpy as np

from imres_model.arrays import Floats, Integers
from imres_model.formulation.week import WeekModel
from imres_model.solvers.program import Program
from imres_model.system import Thermal


@dataclass(frozen=True, eq=False)
class Roster:
    """One technology's plants in one week."""

    # By plant and hour.
    committed: Floats
    # Under wrap, the plant whose last hour precedes this plant's first.
    predecessor: Integers


@dataclass(frozen=True, eq=False)
class Commitment:
    """Every yes-or-no decision of one week, by technology."""

    rosters: dict[str, Roster]
    store_modes: dict[str, Floats]


def _in_last_hours(events: Integers, count: int, wraps: bool) -> Integers:
    running: Integers = np.concatenate([events * wraps, events]).cumsum()
    length = len(events)
    return running[length:] - running[length - max(1, count) :][:length]


def roster(spec: Thermal, unit_count: int, units_on: Integers, wraps: bool) -> Roster:
    """Stop the plant that has run longest and start the one that has rested longest.

    That keeps every minimum time that the counts keep. Plants that never need to switch are left on or off,
    and the others stand in a ring, on which those that run are an arc that moves one way.
    """
    change = np.diff(units_on, prepend=units_on[-1] if wraps else units_on[0])
    starts, stops = np.maximum(change, 0), np.maximum(-change, 0)
    always_on = int((units_on - _in_last_hours(starts, spec.min_up_hours, wraps)).min())
    always_off = int((unit_count - units_on - _in_last_hours(stops, spec.min_down_hours, wraps)).min())
    ring = np.arange(unit_count - always_on - always_off)

    committed, predecessor = np.zeros((unit_count, len(units_on))), np.arange(unit_count)
    committed[:always_on] = 1
    if len(ring):
        arc_start = stops.cumsum() - stops[0]
        committed[always_on + ring] = (ring[:, None] - arc_start) % len(ring) < units_on - always_on
        predecessor[always_on + ring] = always_on + (ring + stops.sum()) % len(ring)
    return Roster(committed, predecessor)


def commitment_in(model: WeekModel, values: Floats) -> Commitment:
    """Read from a whole-unit solution, whether the model counts fleets or single plants."""
    options, whole = model.study.options, np.round(values).astype(np.int64)
    rosters: dict[str, Roster] = {}
    for fleet in model.fleets:
        name, unit_count = options[fleet.place].name, int(whole[fleet.units.columns[0]])
        if unit_count:
            part = roster(fleet.spec, unit_count, whole[fleet.units_on.columns], model.clock.wraps)
            if earlier := rosters.get(name):
                predecessor = np.append(earlier.predecessor, part.predecessor + len(earlier.predecessor))
                part = Roster(np.vstack([earlier.committed, part.committed]), predecessor)
            rosters[name] = part
    modes = {options[store.place].name: np.round(values[store.mode.columns]) for store in model.stores}
    return Commitment(rosters, modes)


def with_commitment(model: WeekModel, program: Program, commitment: Commitment) -> Program:
    """The linear program that is left of a fleet model once these decisions are made."""
    options = model.study.options
    for fleet in model.fleets:
        plants = commitment.rosters.get(options[fleet.place].name)
        units_on = plants.committed.sum(axis=0) if plants else 0.0
        program = program.with_bounds(fleet.units_on.columns, units_on, units_on)
    for store in model.stores:
        mode = commitment.store_modes.get(options[store.place].name, 1.0)
        program = program.with_bounds(store.mode.columns, mode, mode)
    return program.relaxed()
