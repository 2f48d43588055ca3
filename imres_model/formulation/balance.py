"""Supply meets demand in every hour.

    (3)  output + discharge + withheld + unserved = demand + charge + returned

Without stores and DSM this is (46). Unserved energy is at most the demand and costs the value of lost load.
"""

from collections.abc import Sequence

from imres_model.formulation.bounds import Bounds
from imres_model.formulation.builder import Builder, Clock, total
from imres_model.formulation.dsm import Shifting
from imres_model.formulation.renewables import Site
from imres_model.formulation.storage import Storage
from imres_model.formulation.thermal import Fleet
from imres_model.study import Study, Week
from imres_model.system import DEMAND


class Balance:
    def __init__(
        self,
        builder: Builder,
        study: Study,
        clock: Clock,
        fleets: Sequence[Fleet],
        sites: Sequence[Site],
        stores: Sequence[Storage],
        shifting: Shifting | None,
    ) -> None:
        self._study = study
        self.demand = builder.variables(clock.length)
        self.unserved = builder.variables(clock.length, cost=study.system.lost_load_per_mwh)
        # A plan allows no surplus; a trial build or a checked year pays for it.
        self.surplus = builder.variables(clock.length, upper=0)
        self.rows = builder.require(
            total(
                [
                    *(fleet.output(j) for fleet in fleets),
                    *(site.output[j] for site in sites),
                    *(store.discharge[j] - store.charge[j] for store in stores),
                    shifting.withheld[j] - shifting.returned[j] if shifting else 0,
                    self.unserved[j] - self.surplus[j] - self.demand[j],
                ]
            )
            == 0
            for j in clock.hours
        )

    def bind(self, bounds: Bounds, week: Week) -> None:
        demand = self._study.series[DEMAND][week.hours] / self._study.scale
        bounds.lower[self.demand.columns] = bounds.upper[self.demand.columns] = demand
        bounds.upper[self.unserved.columns] = demand
