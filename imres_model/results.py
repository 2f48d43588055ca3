"""What the model returns. Quantities are in MW, MWh, tonnes and plain currency; totals are for one year.

`hour` is always the position in the series, from 0. docs/tables.md describes every column.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from imres_model.settings import Sample, SolverSettings
from imres_model.system import System
from imres_model.verification import Verified

Status = Literal["within_gap", "time_limit"]


@dataclass(frozen=True)
class Progress:
    """One step of a solve. `done` and `total` count weeks where a stage works through many."""

    stage: str
    elapsed_s: float
    lower_bound: float | None = None
    cost: float | None = None
    done: int | None = None
    total: int | None = None

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.lower_bound is None:
            return None
        return relative_gap(self.cost, self.lower_bound)


ProgressCallback = Callable[[Progress], None]


def relative_gap(cost: float, lower_bound: float) -> float:
    return max(0.0, (cost - lower_bound) / cost) if cost > 0 else 0.0


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A build and its verified plant-by-plant schedule over the sample, with the inputs it was made from."""

    system: System
    series: pd.DataFrame
    sample: Sample
    solver: SolverSettings

    status: Status
    total_cost: float
    lower_bound: float
    co2_t: float
    unserved_mwh: float
    curtailed_mwh: float
    solve_seconds: float
    solver_version: str
    solver_log: str
    warnings: tuple[str, ...]

    # technology, kind (thermal, wind, solar, storage), units (NaN unless thermal), capacity_mw,
    # existing_mw (before retirement), retired_mw, new_mw, energy_mwh, co2_t
    capacity: pd.DataFrame
    # technology (None for lost load), component (capital, fixed_om, variable_om, fuel, carbon, start,
    # lost_load), cost
    costs: pd.DataFrame
    # plant, technology, capacity_mw, is_new
    plants: pd.DataFrame
    # plant, technology, hour, committed, started, output_mw; committed and started are floats, 0 or 1
    # unless whole units are switched off
    plant_dispatch: pd.DataFrame
    # hour, weight, demand_mw, thermal_mw, renewable_mw, curtailed_mw, storage_charge_mw,
    # storage_discharge_mw, dsm_withheld_mw, dsm_returned_mw, unserved_mw
    system_dispatch: pd.DataFrame
    # technology, hour, available_mw, output_mw, curtailed_mw
    renewable_dispatch: pd.DataFrame
    # technology, hour, charge_mw, discharge_mw, level_mwh, inflow_mw, spill_mw, discharge_mode (float)
    storage_dispatch: pd.DataFrame
    # product (primary, secondary_up, secondary_down, tertiary), hour, need_mw, provided_mw
    reserves: pd.DataFrame

    _verified: Verified
    # A refined build was chosen for the whole series, which also sets the price of a cap.
    _is_refined: bool = False
    _cap_price_per_t: float | None = None

    @property
    def gap(self) -> float:
        return relative_gap(self.total_cost, self.lower_bound)

    def __repr__(self) -> str:
        built = ", ".join(
            f"{t}: {mw:,.0f} MW" for t, mw in self.capacity[["technology", "capacity_mw"]].values
        )
        return f"Plan({built}; cost {self.total_cost:,.0f}, gap {self.gap:.3%}, {self.status})"


@dataclass(frozen=True, eq=False)
class Market:
    """A plan's prices, and what each resource earns at them."""

    # The cap's price with fractional, free building; None without a cap.
    cap_price_per_t: float | None
    # hour, energy_price, primary_price, secondary_up_price, secondary_down_price, tertiary_price
    prices: pd.DataFrame
    # plant, technology, kind (thermal, wind, solar, storage, dsm), capacity_mw, energy_mwh, starts,
    # capacity_factor, energy_revenue, up_reserve_revenue, down_reserve_revenue, tertiary_reserve_revenue,
    # capital_cost, fixed_om_cost, variable_om_cost, fuel_cost, carbon_cost, allowance_cost, start_cost,
    # charging_cost, reserve_cost, profit, make_whole_payment
    plant_profit: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Year:
    """A build operated through every hour of the series."""

    commitment: Literal["fractional", "whole"]
    total_cost: float
    # For any build over the whole series; None unless the plan was refined.
    lower_bound: float | None
    status: Status | None
    co2_t: float
    cap_t: float | None
    cap_price_per_t: float | None
    unserved_mwh: float
    unserved_hours: float
    curtailed_mwh: float
    reserve_shortfall_hours: float
    reserve_shortfall_mwh: float
    surplus_mwh: float
    solve_seconds: float
    warnings: tuple[str, ...]
    # The columns of Plan.system_dispatch, then surplus_mw, reserve_shortfall_mw, co2_t and operating_cost
    # (the last two for that one hour, unweighted)
    dispatch: pd.DataFrame
    # technology, hour, output_mw (a store's is net of charging), units_on (NaN unless thermal)
    technology_dispatch: pd.DataFrame
    # The columns of Market.prices
    prices: pd.DataFrame
    # The columns of Plan.costs
    costs: pd.DataFrame
    # hour, unserved_mw, reserve_shortfall_mw, surplus_mw; only hours where one of them is above 0
    scarcity: pd.DataFrame
    # weather_year (the calendar year, or 1, 2, ... without dates), hours, total_cost, co2_t, unserved_mwh,
    # unserved_hours, curtailed_mwh, reserve_shortfall_hours; each scaled to 8,760 hours
    weather_years: pd.DataFrame

    @property
    def gap(self) -> float | None:
        return None if self.lower_bound is None else relative_gap(self.total_cost, self.lower_bound)


@dataclass(frozen=True, eq=False)
class Refinement:
    """The build that suits the whole series: its schedule over the sample, and its year."""

    plan: Plan
    year: Year
    rounds: int
