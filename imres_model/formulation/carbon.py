"""A week's emissions, where there is a cap. The carbon price is part of each plant's running cost.

    (15)  the weighted sum of the weeks' emissions ≤ the cap

That sum is all that joins the weeks of a given build. A week on its own pays a price for its allowance.
"""

from collections.abc import Sequence

import numpy as np

from imres_model.arrays import Floats
from imres_model.formulation.builder import Builder, Clock, total
from imres_model.formulation.thermal import Fleet
from imres_model.solvers.program import AT_MOST, Rows
from imres_model.study import Study


class Emissions:
    def __init__(self, builder: Builder, clock: Clock, fleets: Sequence[Fleet]) -> None:
        self._fleets = [fleet for fleet in fleets if fleet.spec.co2_t_per_mwh]
        self.allowance = builder.variables(1)
        emitted = total(
            fleet.spec.co2_t_per_mwh * fleet.output(j) for fleet in self._fleets for j in clock.hours
        )
        builder.require([emitted - self.allowance[0] <= 0])

    def emitted_in(self, values: Floats) -> float:
        return sum(fleet.spec.co2_t_per_mwh * float(fleet.output_in(values).sum()) for fleet in self._fleets)


def cap_row(study: Study, allowance_columns: Sequence[int]) -> Rows:
    """(15), given the column of each week's allowance."""
    assert study.system.carbon.cap_t is not None
    return Rows.dense(
        np.array(allowance_columns), study.weights, AT_MOST, study.system.carbon.cap_t / study.scale
    )
