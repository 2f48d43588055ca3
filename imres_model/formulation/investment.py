"""What is built, and the fixed costs of (1).

All capacity pays fixed O&M, and new capacity pays capital cost as well. Thermal units are whole, (41).
Under `largest_built`, (26) is a row for each technology that any of its units switches on.
"""

import numpy as np

from imres_model.arrays import Floats
from imres_model.formulation.builder import Builder
from imres_model.study import Study
from imres_model.system import Thermal


class Investment:
    def __init__(self, study: Study) -> None:
        builder, options = Builder(), study.options
        self._study = study
        thermal = np.array([*(isinstance(option.spec, Thermal) for option in options), False])
        self.whole = thermal & study.system.constraints.whole_units
        # The build in units and MW is the solver's values times this.
        self.unit = np.where(thermal, 1, study.scale)
        totals, new = builder.variables(len(options) + 1), builder.variables(len(options))
        self.columns = totals.columns
        for place, option in enumerate(options):
            builder.require([totals[place] - new[place] <= option.existing / self.unit[place]])
            if place and option == options[place - 1]:
                # Identical candidate plants are built in order, or the solver would try every order.
                builder.require([totals[place] - totals[place - 1] <= 0])
        if study.system.reserves.primary == "largest_built":
            for place, spec in study.fleets.items():
                is_built = builder.variables(1, upper=1, integer=True)[0]
                builder.require(
                    [
                        totals[place] - options[place].most * is_built <= 0,
                        totals[-1] - spec.unit_mw / study.scale * is_built >= 0,
                    ]
                )
        unit, money = self.unit[:-1], self.unit[:-1] / study.scale
        self.program = (
            builder.freeze()
            .with_bounds(self.columns, study.least / self.unit, study.most / self.unit)
            .with_bounds(
                new.columns, [o.least_new for o in options] / unit, [o.most_new for o in options] / unit
            )
            .with_cost(self.columns[:-1], [option.fixed_om_each for option in options] * money)
            .with_cost(new.columns, [option.capital_cost_each for option in options] * money)
        )
        self.program.integer[self.columns] = self.whole

    def build_in(self, values: Floats) -> Floats:
        return np.clip(values[self.columns] * self.unit, self._study.least, self._study.most)

    def whole_build_in(self, values: Floats) -> Floats:
        build = self.build_in(values)
        return self._study.build_of(np.where(self.whole, np.round(build), np.where(build > 1e-7, build, 0)))
