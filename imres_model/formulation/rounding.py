"""Rounding cuts: rows that whole units satisfy and fractions of units do not. They raise the proved bound.

Each starts from a row of the form Σ size·count + slack ≥ need, with whole counts:

    on line   (3) added to (30): units on, and stores facing out, cover net demand and the upward reserve
    spinning  (30) added to (31): the range of the units that are on covers the reserves up and down
    standby   (32): units that are off cover the tertiary reserve

and applies mixed-integer rounding with the divisor that cuts off the present solution by most. A cut holds
for every build, so a need that depends on a wind, solar or storage decision is taken at its weakest.
"""

from dataclasses import dataclass

import numpy as np

from imres_model.arrays import Floats, Integers
from imres_model.formulation.bounds import Bounds
from imres_model.formulation.week import WeekModel
from imres_model.solvers.program import AT_LEAST, Rows, joined
from imres_model.study import Week

DIVISIONS = 6
LEAST_VIOLATION = 1e-3
# Rounding a need that is all but whole gives steep rows, which the solver handles badly.
LEAST_FRACTION = 1e-3


@dataclass(frozen=True, eq=False)
class _Cover:
    """For each hour: Σ size·count + slack ≥ need, where count = offset + Σ sign·column."""

    sizes: Floats
    need: Floats
    # By hour, count and term.
    columns: Integers
    # By count and term.
    signs: Floats
    offsets: Floats
    # By hour and term.
    slack_columns: Integers


def _on_line(model: WeekModel, least: Bounds, most: Bounds) -> _Cover:
    up = model.reserves.up
    need = least.lower[model.balance.demand.columns] + (least.lower[up.need.columns] if up else 0)
    need -= sum(most.upper[site.output.columns] for site in model.sites)
    if model.shifting:
        need -= most.upper[model.shifting.withheld.columns]
    counts = [(fleet.size, fleet.units_on.columns, 1, 0) for fleet in model.fleets]
    for store in model.stores:
        # Counted from the other side, as a store faces out when units are scarce.
        power = float(most.upper[store.power.columns[0]])
        counts.append((-power, store.mode.columns, -1, 1))
        need -= power
    sizes, columns, signs, offsets = (np.array(part) for part in zip(*counts, strict=True))
    slacks = [model.balance.unserved.columns, *([up.shortfall.columns] if up else [])]
    return _Cover(sizes, need, columns.T[:, :, None], signs[:, None], offsets, np.array(slacks).T)


def _spinning(model: WeekModel, least: Bounds, most: Bounds) -> _Cover | None:
    fleets = [fleet for fleet in model.fleets if fleet.span > 0]
    if not model.reserves.down or not fleets:
        return None
    reserves = [reserve for reserve in (model.reserves.up, model.reserves.down) if reserve]
    need = np.sum([least.lower[reserve.need.columns] for reserve in reserves], axis=0)
    need -= sum(most.upper[store.power.columns] * max(1, store.spec.charge_ratio) for store in model.stores)
    if model.shifting:
        need -= 2 * most.upper[model.shifting.withheld.columns]
    return _Cover(
        np.array([fleet.span for fleet in fleets]),
        need,
        np.array([fleet.units_on.columns for fleet in fleets]).T[:, :, None],
        np.ones((len(fleets), 1)),
        np.zeros(len(fleets)),
        np.array([reserve.shortfall.columns for reserve in reserves]).T,
    )


def _standby(model: WeekModel, least: Bounds) -> _Cover | None:
    reserve, fleets = model.reserves.tertiary, model.reserves.standby
    if not reserve or not fleets:
        return None
    columns = [np.broadcast_arrays(fleet.units.columns, fleet.units_on.columns) for fleet in fleets]
    return _Cover(
        np.array([fleet.size for fleet in fleets]),
        least.lower[reserve.need.columns],
        np.array(columns).transpose(2, 0, 1),
        np.tile([1.0, -1.0], (len(fleets), 1)),
        np.zeros(len(fleets)),
        reserve.shortfall.columns[:, None],
    )


def _deepest_cuts(cover: _Cover, values: Floats) -> Rows:
    counts = cover.offsets + (values[cover.columns] * cover.signs).sum(axis=2)
    slack = values[cover.slack_columns].sum(axis=1)
    in_use = counts.max(axis=0) > 1e-6
    sizes_in_use = np.unique(np.abs(cover.sizes[in_use] if in_use.any() else cover.sizes))
    divisors = (sizes_in_use[:, None] / np.arange(1, DIVISIONS + 1)).reshape(-1, 1)
    # By divisor, hour and count.
    need = cover.need / divisors - 1e-9
    fraction = np.maximum(need % 1, LEAST_FRACTION)
    sizes = (cover.sizes / divisors)[:, None, :]
    weights = np.floor(sizes) + np.minimum(sizes % 1 / fraction[:, :, None], 1)
    slack_weight = 1 / (divisors * fraction)
    violation = np.ceil(need) - (weights * counts).sum(axis=2) - slack_weight * slack
    depth = np.where(need % 1 >= LEAST_FRACTION, violation, 0) / np.maximum(
        np.linalg.norm(weights, axis=2), 1
    )
    hours = np.flatnonzero(depth.max(axis=0, initial=0) > LEAST_VIOLATION)
    best = depth.argmax(axis=0)[hours], hours

    width = cover.signs.size
    columns = np.hstack([cover.columns[hours].reshape(-1, width), cover.slack_columns[hours]])
    on_slack = np.repeat(slack_weight[best][:, None], cover.slack_columns.shape[1], axis=1)
    on_counts = (weights[best][:, :, None] * cover.signs).reshape(-1, width)
    rhs = np.ceil(need)[best] - weights[best] @ cover.offsets
    return Rows.dense(columns, np.hstack([on_counts, on_slack]), AT_LEAST, rhs)


def rounding_cuts(model: WeekModel, week: Week, values: Floats) -> Rows | None:
    """Cuts that this fractional solution of the week breaks."""
    if not model.fleets:
        return None
    least, most = model.bounds(week, model.study.least), model.bounds(week, model.study.most)
    covers = (_on_line(model, least, most), _spinning(model, least, most), _standby(model, least))
    cuts = joined([_deepest_cuts(cover, values) for cover in covers if cover])
    return cuts if len(cuts) else None
