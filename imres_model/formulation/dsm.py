"""Demand-side management. The debt wraps round the week, like a store's level.

(21)        debt[j] ≤ what is returned in the next H hours
(22)        debt[j] = debt[j−1] + withheld[j] − returned[j]
(23)        debt[j] ≤ P·H
(24), (25)  returned[j] ≤ P, withheld[j] ≤ P
"""

from imres_model.formulation.builder import Builder, Clock, total
from imres_model.system import Dsm


class Shifting:
    def __init__(self, builder: Builder, spec: Dsm, scale: float, clock: Clock) -> None:
        power, delay = spec.capacity_mw / scale, spec.max_delay_hours
        self.debt = debt = builder.variables(clock.length, upper=power * delay)  # (23)
        self.returned = returned = builder.variables(clock.length, upper=power)  # (24)
        self.withheld = withheld = builder.variables(clock.length, upper=power)  # (25)
        for j in clock.hours:
            soon = total(returned[(j + ahead) % clock.length] for ahead in range(1, delay + 1))
            builder.require(
                [debt[j] - soon <= 0, debt[j] - debt[j - 1] - withheld[j] + returned[j] == 0]
            )  # (21), (22)
        self.room_up = [power + returned[j] - withheld[j] for j in clock.hours]
        self.room_down = [power - returned[j] + withheld[j] for j in clock.hours]
