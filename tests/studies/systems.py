"""A system with every kind of resource, on the bundled year."""

from functools import cache

import pandas as pd

from imres_model import Sample, System
from pipeline.scenario import bundled_folder

RESERVE_SWITCHES = ("primary_reserve", "secondary_up_reserve", "secondary_down_reserve", "tertiary_reserve")
SWITCHES = ("ramps", "min_times", "min_output", "start_costs", *RESERVE_SWITCHES, "whole_units")
# Spring and summer, weighted unequally so that a weight in the wrong place shows.
TWO_WEEKS = Sample(weeks=(12, 35), weights=(2, 1))

THERMAL = {
    "coal": {
        "unit_mw": 300,
        "new_units": "any",
        "capital_cost_per_kw_year": 170,
        "fixed_om_per_kw_year": 40,
        "fuel_cost_per_mwh": 14,
        "variable_om_per_mwh": 2,
        "co2_t_per_mwh": 0.9,
        "start_cost_per_mw": 80,
        "min_output_fraction": 0.45,
        "ramp_fraction_per_hour": 0.1,
        "min_up_hours": 24,
        "min_down_hours": 24,
    },
    "ccgt": {
        "unit_mw": 200,
        "new_units": "any",
        "capital_cost_per_kw_year": 100,
        "fixed_om_per_kw_year": 15,
        "fuel_cost_per_mwh": 36,
        "variable_om_per_mwh": 3,
        "co2_t_per_mwh": 0.35,
        "start_cost_per_mw": 50,
        "min_output_fraction": 0.5,
        "min_up_hours": 8,
        "min_down_hours": 8,
    },
    "ocgt": {
        "unit_mw": 50,
        "new_units": "any",
        "capital_cost_per_kw_year": 60,
        "fixed_om_per_kw_year": 8,
        "fuel_cost_per_mwh": 70,
        "variable_om_per_mwh": 5,
        "co2_t_per_mwh": 0.55,
        "start_cost_per_mw": 20,
        "min_output_fraction": 0.3,
    },
}
TO_BUILD = {
    "renewables": {
        "wind": {"kind": "wind", "series": "wind", "new_mw": "any", "capital_cost_per_kw_year": 70},
        "solar": {"kind": "solar", "series": "solar", "new_mw": "any", "capital_cost_per_kw_year": 65},
    },
    "storage": {
        "battery": {
            "new_mw": "any",
            "capital_cost_per_kw_year": 70,
            "variable_om_per_mwh": 1,
            "duration_hours": 4,
            "efficiency": 0.85,
        }
    },
}
GIVEN = {
    "renewables": {
        "wind": {"kind": "wind", "series": "wind", "existing_mw": 2500},
        "solar": {"kind": "solar", "series": "solar", "existing_mw": 2500},
    }
}
RESERVES = {
    "primary": 300,
    "secondary_up": {"demand": 0.03, "wind": 0.08, "solar": 0.06},
    "secondary_down": {"demand": 0.03, "wind": 0.08, "solar": 0.06},
    "tertiary": {"wind": 0.05, "solar": 0.03},
}


@cache
def year():
    data = pd.read_csv(bundled_folder() / "rts_gmlc_2020.csv", index_col="timestamp", parse_dates=True)
    return data.set_axis(["demand", "wind", "solar"], axis=1)


def system(off=(), **keys):
    constraints = dict.fromkeys(off, False) | keys.pop("constraints", {})
    usual = {"voll_per_mwh": 5000, "carbon": {"price_per_t": 10}, "thermal": THERMAL, "reserves": RESERVES}
    return System(**usual | keys, constraints=constraints)


def capacity_mw(plan):
    return dict(zip(plan.capacity["technology"], plan.capacity["capacity_mw"], strict=True))
