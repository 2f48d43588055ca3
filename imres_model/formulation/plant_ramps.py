"""(6) to (8) for each plant of a fleet whose commitment is known. The fleet's sums alone allow too much."""

from dataclasses import dataclass

import numpy as np

from imres_model.arrays import Floats, Integers
from imres_model.formulation.builder import Builder, total
from imres_model.formulation.thermal import Fleet
from imres_model.solvers.program import EQUAL, Program, Rows, side_by_side


@dataclass(frozen=True, eq=False)
class PlantColumns:
    """By plant and hour, the column of its output above the minimum."""

    columns: Integers
    # How many plants share each plant's columns.
    sharing: Integers

    def above_minimum(self, values: Floats) -> Floats:
        return values[self.columns] / self.sharing[:, None]


def with_plant_ramps(
    program: Program, fleet: Fleet, committed: Floats, predecessor: Integers | None
) -> tuple[Program, PlantColumns]:
    """`committed` is by plant and hour. Under wrap, `predecessor` is whose last hour precedes each first."""
    plant_count, length = committed.shape
    plants = np.arange(plant_count)
    # Plants that never switch are alike, so an equal split among them is as good as any.
    steady = (committed == committed[:, :1]).all(axis=1) & (
        True if predecessor is None else predecessor == plants
    )
    labels = np.where(steady, -1 - committed[:, 0], plants)
    _, members, group_of, counts = np.unique(
        labels, return_index=True, return_inverse=True, return_counts=True
    )

    builder = Builder()
    outputs, sums = [builder.variables(length) for _ in members], builder.variables(length)
    for output, plant, count in zip(outputs, members, counts.tolist(), strict=True):
        for j in range(1 if predecessor is None else 0, length):
            earlier = plant if j or predecessor is None else predecessor[plant]
            rise = output[j] - outputs[group_of[earlier]][j - 1]
            if committed[plant, j] and fleet.ramp_up < fleet.span:
                builder.require([rise <= fleet.ramp_up * count])  # (6)
            if committed[earlier, j - 1] and fleet.ramp_down < fleet.span:
                builder.require([rise >= -fleet.ramp_down * count])  # (7)
    builder.require(total(output[j] for output in outputs) - sums[j] == 0 for j in range(length))
    columns = np.array([output.columns for output in outputs])
    plant_part = builder.freeze().with_bounds(
        columns, 0, fleet.span * committed[members] * counts[:, None]
    )  # (8)

    both, (_, first) = side_by_side([program, plant_part], [1, 1])
    ends = np.column_stack([fleet.above_minimum.columns, sums.columns + first])
    tie = Rows.dense(ends, np.tile([1.0, -1.0], (length, 1)), EQUAL, 0)
    return both.with_rows(tie), PlantColumns(columns[group_of] + first, counts[group_of])
