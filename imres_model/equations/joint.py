"""The whole of (1) to (48) as one program: the investment, and every week with its links tied to the point.

For (27) and (28) it has tangent planes, and gains more wherever a solution holds less than the exact root.
"""

from collections.abc import Sequence

import numpy as np

from imres_model.arrays import Floats
from imres_model.equations.study import Study
from imres_model.equations.week import WeekModel
from imres_model.solvers.program import Program, Rows, combined

# A year's money is counted in larger units than a week's, so that a week's costs keep their usual size.
MONEY_UNIT = 50


class JointModel:
    def __init__(
        self, study: Study, investment: Program, models: Sequence[WeekModel], weeks: Sequence[Program]
    ) -> None:
        """`weeks` are the models' linked programs."""
        self.models, self._weights = models, study.weights / MONEY_UNIT
        program, firsts = combined([investment, *weeks], [1 / MONEY_UNIT, *self._weights.tolist()])
        self.first_columns = firsts[1:]
        self._first_rows = np.cumsum([len(part.rows) for part in (investment, *weeks)])
        own = [model.link_columns + first for model, first in zip(models, self.first_columns, strict=True)]
        copies = np.column_stack([np.concatenate(own), np.concatenate([model.links for model in models])])
        self._copy_rows = len(program.rows) + np.cumsum([0, *map(len, own)])
        ties = Rows.of(copies, np.tile([1.0, -1.0], (len(copies), 1)), len(program), 0, 0)
        # A week's own copy has no limits, or those could take the dual that is the week's slope.
        self.program = program.with_rows(ties).with_bounds(copies[:, 0], -np.inf, np.inf)
        self.money = study.scale * MONEY_UNIT
        # The part of the cost that the program leaves out.
        self.constant = float(self._weights @ [model.fixed_cost for model in models])

    def split(self, values: Floats) -> tuple[Floats, list[Floats]]:
        """The point, and each week's values."""
        point, *weeks = np.split(values, self.first_columns)
        return point, weeks

    def week_duals(self, duals: Floats) -> list[tuple[Floats, Floats]]:
        """For each week, unweighted: the duals of its rows, and the slope of its cost in its links."""
        return [
            (
                duals[self._first_rows[week] : self._first_rows[week + 1]] / weight,
                duals[self._copy_rows[week] : self._copy_rows[week + 1]] / weight,
            )
            for week, weight in enumerate(self._weights)
        ]

    def add_tangents(self, values: Floats) -> bool:
        """False if these values hold the exact needs everywhere."""
        weeks = zip(self.models, self.first_columns, self.split(values)[1], strict=True)
        blocks = [model.missing_tangents(own).moved(first, len(values)) for model, first, own in weeks]
        self.program = self.program.with_rows(*(block for block in blocks if len(block)))
        return any(map(len, blocks))
