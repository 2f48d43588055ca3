"""Small systems whose answers can be worked out by hand, and random ones."""

import numpy as np
import pandas as pd
import pulp

from imres_model import Sample, SolverSettings, System, solve

WEIGHT = 8760 / 168
EXACT = SolverSettings(gap=0, time_limit_s=120)
THROUGH_PULP = "PULP_CBC_CMD" if hasattr(pulp, "PULP_CBC_CMD") else "COIN_CMD"


def unit(**changes):
    """One existing 100 MW unit at 20 per MWh."""
    return {"unit_mw": 100, "existing_units": 1, "fuel_cost_per_mwh": 20} | changes


def system(**changes):
    return System.model_validate({"voll_per_mwh": 1000, "thermal": {"gas": unit()}} | changes)


def hourly(level, changes=None, hours=168):
    """A level, with other values in the hours given, counted from 1."""
    values = np.full(hours, float(level))
    for numbers, value in (changes or {}).items():
        values[np.array(numbers) - 1] = value
    return values


def daily(first_half, second_half):
    return np.tile(np.repeat([float(first_half), float(second_half)], 12), 7)


def series(demand, **others):
    return pd.DataFrame({"demand": hourly(demand) if np.isscalar(demand) else demand, **others})


def plan(demand, *, columns=None, boundary="wrap", formulation="fleets", **changes):
    solver = EXACT.model_copy(update={"formulation": formulation})
    return solve(system(**changes), series(demand, **(columns or {})), Sample(boundary=boundary), solver)


def capacity(result, column="capacity_mw"):
    return result.capacity.set_index("technology")[column].to_dict()


def weather(hours, seed=0):
    """Demand of about 1,000 MW with a daily swing, gusty wind and a sunny day."""
    random, hour = np.random.default_rng(seed), np.arange(hours)
    gusts = np.convolve(random.normal(size=hours + 23), np.ones(24) / 24**0.5, "valid")
    return pd.DataFrame(
        {
            "demand": 1000 - 250 * np.cos(hour * 2 * np.pi / 24) + random.normal(0, 20, hours),
            "wind": np.clip(0.4 + 0.22 * gusts, 0, 1),
            "solar": np.maximum(-np.cos(hour * 2 * np.pi / 24), 0) * 0.8,
        }
    )


def full_system(**changes):
    """A system for `weather` in which every family of equations has something to do."""
    new = {"existing_units": 0, "new_units": "any"}
    coal = {"min_output_fraction": 0.4, "ramp_fraction_per_hour": 0.2, "min_up_hours": 8, "min_down_hours": 8}
    gas = {"min_output_fraction": 0.3, "min_up_hours": 3, "min_down_hours": 3, "start_cost_per_mw": 20}
    shares = {"demand": 0.03, "wind": 0.05, "solar": 0.05}
    sections = {
        "voll_per_mwh": 5000,
        "thermal": {
            "nuclear": unit(must_run=True, fuel_cost_per_mwh=8, min_output_fraction=0.5),
            "coal": unit(existing_units=3, co2_t_per_mwh=0.9, start_cost_per_mw=40, **coal),
            "gas": unit(
                unit_mw=60, fuel_cost_per_mwh=45, co2_t_per_mwh=0.4, capital_cost_per_kw_year=70, **new, **gas
            ),
        },
        "renewables": {
            "wind": {"kind": "wind", "series": "wind", "existing_mw": 700},
            "solar": {"kind": "solar", "series": "solar", "existing_mw": 200, "curtailment": False},
        },
        "storage": {"battery": {"existing_mw": 60, "duration_hours": 4, "efficiency": 0.85}},
        "dsm": {"capacity_mw": 20, "max_delay_hours": 3},
        "reserves": {
            "primary": "largest_candidate",
            "secondary_up": shares,
            "secondary_down": shares,
            "tertiary": {"wind": 0.05, "solar": 0.02},
        },
    }
    return System.model_validate(sections | changes)


def random_case(seed, *, ramps, reserve_down=False):
    """Two technologies of a few units. Only the hours round the seam have demand, so proofs are quick."""
    random = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[random.integers(len(choices))]

    def technology():
        return {
            "unit_mw": one_of(40, 60, 100),
            "existing_units": one_of(0, 1, 2),
            "new_units": {"max": one_of(1, 2)},
            "can_retire": one_of(False, True),
            "capital_cost_per_kw_year": one_of(5, 20, 60),
            "fixed_om_per_kw_year": one_of(0, 10),
            "fuel_cost_per_mwh": random.uniform(10, 80),
            "co2_t_per_mwh": one_of(0, 0.4, 0.9),
            "start_cost_per_mw": one_of(0, 10, 60),
            "min_output_fraction": one_of(0, 0.3, 0.6),
            "min_up_hours": one_of(1, 2, 4),
            "min_down_hours": one_of(1, 3, 5),
            "ramp_fraction_per_hour": {"up": one_of(0.1, 0.25), "down": one_of(0.15, 1)} if ramps else 1,
        }

    sections = {
        "voll_per_mwh": one_of(300, 3000),
        "thermal": {"a": technology(), "b": technology()},
        "renewables": {"wind": {"kind": "wind", "series": "wind", "existing_mw": one_of(0, 80)}},
        "reserves": {"secondary_up": {"demand": one_of(0, 0.1)}, "tertiary": {"wind": one_of(0, 0.1)}},
        "carbon": {"price_per_t": one_of(0, 30)},
    }
    if one_of(False, False, True):
        sections["dsm"] = {"capacity_mw": 10, "max_delay_hours": one_of(1, 3)}
    demand, wind, busy = hourly(0), hourly(0), np.arange(-5, 9)
    demand[busy], wind[busy] = random.uniform(65, 260, len(busy)), random.uniform(0, 1, len(busy))
    if reserve_down:
        sections["reserves"] = {"secondary_up": {"demand": 0.25}, "secondary_down": {"demand": 0.2}}
        sections["renewables"]["wind"]["existing_mw"] = 300
        sections["thermal"]["a"] |= {"unit_mw": 30, "new_units": {"max": 4}, "min_output_fraction": 0.3}
        sections["thermal"]["a"]["min_up_hours"] = sections["thermal"]["a"]["min_down_hours"] = 1
        sections["thermal"]["b"]["min_output_fraction"] = 0.3
        if seed % 2:
            sections["storage"] = {"pond": {"existing_mw": 8, "duration_hours": 2, "charge_ratio": 1.5}}
    return System.model_validate(sections), series(demand, wind=wind)
