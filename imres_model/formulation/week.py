"""One week's operation: the families of equations put together, with the operating terms of (1)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from imres_model.arrays import Floats
from imres_model.formulation.balance import Balance
from imres_model.formulation.bounds import Bounds
from imres_model.formulation.builder import Builder, Clock, collector_paused
from imres_model.formulation.carbon import Emissions
from imres_model.formulation.dsm import Shifting
from imres_model.formulation.renewables import Site
from imres_model.formulation.reserves import Reserve, Reserves
from imres_model.formulation.storage import Storage
from imres_model.formulation.thermal import Fleet
from imres_model.solvers.program import Program
from imres_model.study import Study, Week


class WeekModel:
    """Serves every week of one length. Its objective is unweighted, in units of `study.scale`.

    `tight` adds what holds for whole plants but not for fractions of them.
    """

    def __init__(self, study: Study, length: int, *, tight: bool, check_time: Callable[[], None]) -> None:
        builder, clock = Builder(check_time), Clock(length, study.boundary == "wrap")
        system = study.system
        self.study, self.clock = study, clock
        self.fleets = [Fleet(builder, study, place, clock, tight=tight) for place in study.fleets]
        self.sites = [Site(builder, study, place, clock) for place in study.sites]
        self.stores = [Storage(builder, study, place, clock) for place in study.stores]
        self.shifting = Shifting(builder, system.dsm, study.scale, clock) if system.dsm else None
        self.balance = Balance(builder, study, clock, self.fleets, self.sites, self.stores, self.shifting)
        flexible: list[Storage | Shifting] = [*self.stores, *([self.shifting] if self.shifting else [])]
        self.reserves = Reserves(builder, study, clock, self.fleets, self.sites, flexible)
        self.emissions = None if system.carbon.cap_t is None else Emissions(builder, clock, self.fleets)
        program = builder.freeze()
        self._program = program if system.constraints.whole_units else program.relaxed()
        self._unbuilt: list[Fleet] = []
        self._rows_in_use = program.blocks[0]
        slacks = [self.balance.surplus, *(reserve.shortfall for reserve in self.reserves.all)]
        self.slack_columns = np.concatenate([slack.columns for slack in slacks])

    def bounds(self, week: Week, build: Floats) -> Bounds:
        bounds = Bounds(self._program, build)
        for fleet in self.fleets:
            fleet.bind(bounds)
        parts: list[Site | Storage | Balance | Reserves] = [
            *self.sites,
            *self.stores,
            self.balance,
            self.reserves,
        ]
        for part in parts:
            part.bind(bounds, week)
        return bounds

    def without_idle_rows(self, program: Program, build: Floats) -> Program:
        """Less the minimum times of fleets with no unit. They cannot bind, and are slow for CBC to read."""
        unbuilt = [fleet for fleet in self.fleets if not build[fleet.place]]
        if unbuilt != self._unbuilt:
            idle_rows = np.concatenate([np.arange(0), *(fleet.minimum_time_rows for fleet in unbuilt)])
            self._unbuilt, self._rows_in_use = unbuilt, self._program.blocks[0].emptied(idle_rows)
        return replace(program, blocks=(self._rows_in_use, *program.blocks[1:]))

    def with_slack(self, program: Program, penalty_per_mwh: float) -> Program:
        """Allow surplus and reserve shortfall at a price, so that any build can be operated."""
        return program.with_bounds(self.slack_columns, 0, np.inf).with_cost(
            self.slack_columns, penalty_per_mwh
        )

    def with_carbon_price(self, program: Program, cap_price_per_t: float) -> Program:
        return (
            program.with_cost(self.emissions.allowance.columns, cap_price_per_t)
            if self.emissions
            else program
        )

    def held(self, reserve: Reserve, values: Floats) -> Floats:
        """The reserve held in each hour, with any shortfall counted in."""
        rows = self._program.blocks[0]
        excess = np.bincount(rows.row, rows.value * values[rows.column], len(rows)) - rows.rhs
        return excess[reserve.rows] + values[reserve.need.columns]

    def emitted_t(self, values: Floats) -> float:
        """The week's emissions, unweighted; 0 where no cap makes them count."""
        return self.emissions.emitted_in(values) * self.study.scale if self.emissions else 0.0


class WeekModels:
    """A study's models, each built when first asked for."""

    def __init__(
        self, study: Study, *, tight: bool = False, check_time: Callable[[], None] = lambda: None
    ) -> None:
        self.study = study
        self._build = partial(WeekModel, study, tight=tight, check_time=check_time)
        self._by_length: dict[int, WeekModel] = {}

    def __getitem__(self, week: Week) -> WeekModel:
        if week.length not in self._by_length:
            with collector_paused():
                self._by_length[week.length] = self._build(week.length)
        return self._by_length[week.length]
