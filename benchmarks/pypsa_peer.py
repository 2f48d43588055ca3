"""A case without reserves, stores or wrap, stated in PyPSA and solved by HiGHS.

Fleets are generators that are committable, extendable and modular. Power is in GW and money in thousands,
which suits the solver. Three things in PyPSA 1.4 need care:

- Start costs are not weighted by snapshot, so they are weighted here.
- A week's first hour would be a cold start, so starts are free in that hour.
- `min_down_time` lets a modular fleet run only one unit, and minimum times would reach from one week into
  the next, so both kinds of row are added by hand.
"""

import logging
import os

import numpy as np
import pandas as pd
import pypsa
import xarray as xr

from benchmarks.cases import Case
from imres_model import System
from imres_model.system import DEMAND, HOURS_PER_WEEK, Thermal

SCALE = 1000


def _add_fleet(network: pypsa.Network, name: str, spec: Thermal, system: System, peak_mw: float) -> None:
    size = spec.unit_mw / SCALE
    follows_an_hour = network.snapshots % HOURS_PER_WEEK > 0
    ramp, minimum = spec.ramp_fraction_per_hour, spec.min_output_fraction
    ramps = {}
    if min(ramp.up, ramp.down) < 1 - minimum:
        ramps = {
            "ramp_limit_up": ramp.up,
            "ramp_limit_down": ramp.down,
            "ramp_limit_start_up": minimum + ramp.up,
            "ramp_limit_shut_down": minimum + ramp.down,
        }
    carbon_per_mwh = system.carbon.price_per_t * spec.co2_t_per_mwh
    network.add(
        "Generator",
        name,
        bus="grid",
        committable=True,
        p_nom_extendable=True,
        p_nom_mod=size,
        p_nom_max=np.ceil(peak_mw / spec.unit_mw) * size,
        p_min_pu=minimum,
        up_time_before=0,
        capital_cost=spec.capital_cost_per_mw_year + spec.fixed_om_per_mw_year,
        marginal_cost=spec.fuel_per_mwh + spec.variable_om_per_mwh + carbon_per_mwh,
        start_up_cost=spec.start_cost_per_mw
        * size
        * network.snapshot_weightings["objective"]
        * follows_an_hour,
        **ramps,
    )


def _network(case: Case) -> pypsa.Network:
    system, sample = case.scenario.system(), case.sample
    weeks = (case.series.iloc[(week - 1) * HOURS_PER_WEEK :][:HOURS_PER_WEEK] for week in sample.weeks)
    series = pd.concat(weeks, ignore_index=True)
    peak_mw = series[DEMAND].max()
    network = pypsa.Network()
    network.set_snapshots(series.index)
    network.snapshot_weightings["objective"] = np.repeat(sample.hour_weights, HOURS_PER_WEEK)
    network.add("Carrier", "AC")
    network.add("Bus", "grid")
    network.add("Load", DEMAND, bus="grid", p_set=series[DEMAND] / SCALE)
    network.add(
        "Generator", "unserved", bus="grid", p_nom=peak_mw / SCALE, marginal_cost=system.lost_load_per_mwh
    )
    for name, site in system.renewables.items():
        network.add(
            "Generator", name, bus="grid", p_nom=site.existing_mw / SCALE, p_max_pu=series[site.series]
        )
    for name, spec in system.thermal.items():
        _add_fleet(network, name, spec, system, peak_mw)
    return network


def _add_commitment_rows(network: pypsa.Network, system: System) -> None:
    model = network.model
    hour = xr.DataArray(network.snapshots % HOURS_PER_WEEK, coords={"snapshot": network.snapshots})

    def within_last(hours: int, variable: str, name: str):
        changes = model[variable].sel(name=name, drop=True).to_linexpr()
        return sum(changes.shift(snapshot=back).where(hour > back).fillna(0) for back in range(hours))

    for name, spec in system.thermal.items():
        units_on = model["Generator-status"].sel(name=name, drop=True)
        units = model["Generator-n_mod"].sel(name=name, drop=True)
        if spec.must_run:
            model.add_constraints(units_on - units == 0, name=f"{name}-must-run")
            continue
        if spec.min_up_hours > 1:
            starts = within_last(spec.min_up_hours, "Generator-start_up", name)
            model.add_constraints(starts - units_on <= 0, name=f"{name}-min-up")
        if spec.min_down_hours > 1:
            stops = within_last(spec.min_down_hours, "Generator-shut_down", name)
            model.add_constraints(stops + units_on - units <= 0, name=f"{name}-min-down")


def solve_with_pypsa(case: Case, gap: float, time_limit_s: float) -> tuple[float, float]:
    """The cost of the best plan, infinite if there is none, and the bound."""
    for library in ("pypsa", "linopy"):
        logging.getLogger(library).setLevel(logging.ERROR)
    pypsa.options.api.legacy_string_dtype = False
    network = _network(case)
    network.optimize.create_model(include_objective_constant=False)
    _add_commitment_rows(network, case.scenario.system())
    network.model.solve(
        solver_name="highs",
        io_api="direct",
        mip_rel_gap=gap,
        time_limit=float(time_limit_s),
        threads=os.cpu_count(),
        parallel="on",
        output_flag=False,
    )
    outcome = network.model.solver_model.getInfo()
    return outcome.objective_function_value * SCALE, outcome.mip_dual_bound * SCALE
