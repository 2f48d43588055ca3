"""The whole of (1) to (48) as one program: the investment, every week, and the cap.

A bound that depends on the build becomes a row. For (27) and (28) that row is a tangent plane, and more
planes are added wherever a solution holds less than the exact root.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from imres_model.arrays import Flags, Floats, Integers
from imres_model.formulation.bounds import Tie
from imres_model.formulation.carbon import cap_row
from imres_model.formulation.investment import Investment
from imres_model.formulation.week import WeekModel, WeekModels
from imres_model.solvers.program import Program, Rows, joined, side_by_side

# In the solver's units, and a little above its own tolerance.
ROOT_TOLERANCE = 2e-7


class JointModel:
    def __init__(self, models: WeekModels, reference: Floats) -> None:
        """`reference` is the build at which the first tangent planes touch."""
        self.models, self.study = models, models.study
        study = self.study
        self.investment = Investment(study)
        self._is_free = study.least < study.most
        weeks = []
        for week in study.weeks:
            least, most = models[week].bounds(week, study.least), models[week].bounds(week, study.most)
            weeks.append(least.program.with_bounds(np.arange(len(most.upper)), least.lower, most.upper))
        program, first_columns = side_by_side([self.investment.program, *weeks], [1, *study.weights.tolist()])
        self.first_columns = first_columns[1:]
        self.first_rows = np.cumsum([len(part.blocks[0]) for part in (self.investment.program, *weeks)])[:-1]

        emissions = [models[week].emissions for week in study.weeks]
        allowances = [part.allowance.columns[0] for part in emissions if part]
        self.cap_row = len(program.blocks[0]) if allowances else None
        if allowances:
            program = program.with_rows(cap_row(study, list(self.first_columns + allowances)))
        self.program = replace(program, blocks=(joined([*program.blocks, *self._ties(reference)]),))

    def _rows(self, tie: Tie, first_column: int, build: Floats, chosen: Flags | bool = True) -> Rows:
        """column (sense) value + slope · (totals − build), wherever the slope is not 0."""
        places = np.flatnonzero(tie.amount.slope.any(axis=0) & self._is_free)
        slopes = np.broadcast_to(tie.amount.slope[:, places], (len(tie.columns), len(places)))
        hours = slopes.any(axis=1) & chosen
        totals = np.broadcast_to(self.investment.columns[places], slopes.shape)
        columns = np.column_stack([tie.columns + first_column, totals])
        coefficients = np.column_stack([np.ones(len(slopes)), -slopes * self.investment.unit[places]])
        rhs = tie.amount.value - slopes @ build[places]
        return Rows.dense(columns[hours], coefficients[hours], tie.sense, rhs[hours])

    def _ties(self, build: Floats) -> list[Rows]:
        weeks = zip(self.study.weeks, self.first_columns, strict=True)
        return [
            self._rows(tie, first, build)
            for w, first in weeks
            for tie in self.models[w].bounds(w, build).ties
        ]

    def week_values(self, values: Floats) -> list[Floats]:
        return np.split(values, self.first_columns)[1:]

    def add_tangents(self, values: Floats) -> bool:
        """Add a plane wherever these values hold less reserve than the exact need. False if nowhere."""
        build, blocks = self.investment.build_in(values), []
        for week, first, own in zip(
            self.study.weeks, self.first_columns, self.week_values(values), strict=True
        ):
            model = self.models[week]
            bounds = model.bounds(week, build)
            for reserve in model.reserves.all:
                need = next(tie for tie in bounds.ties if tie.columns is reserve.need.columns)
                if rows := self._rows(
                    need, first, build, need.amount.value - model.held(reserve, own) > ROOT_TOLERANCE
                ):
                    blocks.append(rows)
        if blocks:
            self.program = self.program.with_rows(joined(blocks))
        return bool(blocks)

    def columns(self, pick: Callable[[WeekModel], Integers]) -> Integers:
        """The same columns of every week."""
        weeks = zip(self.study.weeks, self.first_columns, strict=True)
        return np.concatenate([pick(self.models[week]) + first for week, first in weeks])

    def with_slack(self, program: Program) -> Program:
        return program.with_bounds(self.columns(lambda model: model.slack_columns), 0, np.inf)
