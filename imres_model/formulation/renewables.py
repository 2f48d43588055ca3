"""Wind and solar. Their capacity is given, (12), or decided with the rest of the build.

(13), (14)  output ≤ capacity · capacity factor     with curtailment
(47), (48)  output = capacity · capacity factor     without
"""

from imres_model.formulation.bounds import Amount, Bounds
from imres_model.formulation.builder import Builder, Clock
from imres_model.study import Study, Week


class Site:
    def __init__(self, builder: Builder, study: Study, place: int, clock: Clock) -> None:
        self.place = place
        self.spec = study.sites[place]
        self._factors = study.series[self.spec.series]
        self._scale = study.scale
        self.output = builder.variables(clock.length, cost=self.spec.variable_om_per_mwh)

    def capacity(self, bounds: Bounds) -> Amount:
        return Amount.built(bounds.build, self.place) * (1 / self._scale)

    def available(self, bounds: Bounds, week: Week) -> Amount:
        return self.capacity(bounds) * self._factors[week.hours]

    def bind(self, bounds: Bounds, week: Week) -> None:
        limit = bounds.at_most if self.spec.curtailment else bounds.exactly
        limit(self.output.columns, self.available(bounds, week))
