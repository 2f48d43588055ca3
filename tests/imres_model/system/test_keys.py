import json
import re

import numpy as np
import pandas as pd
import pytest

from imres_model import ModelInputError, Pathway, Sample, System, net_load_mw
from imres_model.system import Store, Thermal, check_inputs, weighted_weeks, zone_demand_mw


def zoned(**changes):
    keys = {
        "voll_per_mwh": 1000,
        "zones": {"a": {}, "b": {"demand": "load"}},
        "fuels": {"gas": {"price_per_mmbtu": "gas"}},
        "thermal": {"cc[1]": {"zone": "a", "unit_mw": 10, "fuel": "gas", "heat_rate_mmbtu_per_mwh": 7}},
        "renewables": {"wind_b": {"zone": "b", "kind": "wind", "series": "wind", "existing_mw": 10}},
        "markets": {"abroad": {"zone": "b", "price_per_mwh": "spot"}},
        "lines": {"link": {"from": "a", "to": "b"}},
    }
    return System(**{**keys, **changes})


def curved(curve):
    return Thermal(unit_mw=1, min_output_fraction=0.5, fuel_price_per_mmbtu=2, heat_rate_curve=curve)


SERIES = pd.DataFrame({"load": 100.0, "wind": 0.5, "gas": 3.0, "spot": -5.0}, index=range(48))


def test_a_curve_becomes_lines_through_its_points():
    # Fuel is 6, 7.8 and 10 MMBtu per MW.
    lines = curved([[0.5, 12], [0.75, 10.4], [1, 10]]).fuel_lines
    assert np.array(lines) == pytest.approx(np.array([[2.4, 7.2], [1.2, 8.8]]))
    assert curved([[0.5, 9], [1, 10]]).fuel_lines == ((0, 9), (-1, 11))


@pytest.mark.parametrize("seed", range(10))
def test_the_nearest_convex_curve_is_accepted(seed):
    shares = np.linspace(0.5, 1, 3 + seed)
    rates = 10 + np.random.default_rng(seed).uniform(0, 0.1, len(shares)) + 0.3 * (shares == shares[1])
    with pytest.raises(ValueError, match="not convex") as raised:
        curved(np.column_stack([shares, rates]).tolist())
    nearest = curved(json.loads(re.search(r"curve is (\[.*?\]\])", str(raised.value))[1])).heat_rate_curve
    # No further from it than the best flat heat rate, which is convex.
    assert np.sum((np.array(nearest)[:, 1] - rates) ** 2) < np.sum((rates.mean() - rates) ** 2)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"forced_outage_rate": 5}, "for 5 percent write 0.05"),
        ({"forced_outage_rate": "0.5%"}, "write 0.005"),
        ({"forced_outage_rate": -0.1}, "greater than or equal to 0"),
        ({"fuel": "gas"}, "fuel also needs heat_rate"),
        ({"start_fuel_mmbtu_per_mw": 2, "fuel_cost_per_mwh": 5}, "also needs fuel_price_per_mmbtu or fuel"),
        ({"co2_capture_fraction": 0.9}, "also needs fuel"),
        ({"min_output_fraction": 0.5, "start_output_fraction": 0.4}, "no unit could start"),
        ({"fuel": "gas", "heat_rate_curve": [[0.5, 12], [1, 10]]}, "first point at min_output_fraction"),
        ({"fuel": "gas", "heat_rate_curve": [[0, 12], [0.9, 10]]}, "last point at full output"),
        ({"overnight_cost_per_kw": 5, "lifetime_years": 20}, "also needs discount_rate"),
    ],
)
def test_refused_plants(keys, message):
    with pytest.raises(ValueError, match=message):
        Thermal(unit_mw=1, **keys)


def test_both_forms_of_a_store():
    plain = Store(existing_mw=10, duration_hours="4", efficiency=0.8)
    assert (plain.existing_energy_mwh, plain.charge_efficiency, plain.discharge_efficiency) == (40, 0.8, 1)
    ranged = Store(new_mw="ANY", duration_hours={"min": 2, "max": 6}, capital_cost_per_kwh_year=3)
    assert (ranged.least_hours, ranged.most_hours, ranged.capital_cost_per_mwh_year) == (2, 6, 3000)
    with pytest.raises(ValueError, match="expected 20 to 60"):
        Store(existing_mw=10, existing_mwh=70, duration_hours={"min": 2, "max": 6})


def test_what_policies_cover():
    system = zoned(
        carbon={"cap_t": -5},
        policies={
            "local": {"kind": "capacity", "max_mw": 5, "zones": ["b"]},
            "named": {"kind": "carbon_cap", "max_t": 1, "technologies": ["cc[1]", "ab*"]},
        },
    )
    assert {name: system.covered(policy) for name, policy in system.all_policies.items()} == {
        "carbon.cap_t": ["cc[1]", "wind_b", "abroad"],
        "local": ["wind_b"],
        "named": ["cc[1]", "abroad"],
    }
    assert System.model_validate_json(system.model_dump_json()) == system


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fuels": {"gaz": {}}}, "`gas` is not listed under `fuels`; did you mean `gaz`"),
        ({"storage": {"dam": {"duration_hours": 1}}}, "storage.dam.zone: this key is required"),
        ({"lines": {"abroad": {"from": "a", "to": "b"}}}, "already used under lines"),
        ({"dsm": {"capacity_mw": 1, "max_delay_hours": 1, "zone": "a"}}, "no demand to move"),
        ({"zones": {"a": {}, "b": {}}}, "no zone has demand"),
        ({"voll_per_mwh": {"peaker": "cc[1]"}}, "fuel price is a series"),
        (
            {"policies": {"p": {"kind": "capacity", "min_mw": 1, "zones": "a", "technologies": "wind*"}}},
            "none of the policy's technologies lies in these zones",
        ),
    ],
)
def test_refused_systems(changes, message):
    with pytest.raises(ValueError, match=message):
        zoned(**changes)


def test_demand_by_zone_and_net_load():
    system = zoned(demand_factor=1.5)
    assert {zone: mw[0] for zone, mw in zone_demand_mw(system, SERIES).items()} == {"a": 0, "b": 150}
    assert net_load_mw(system, SERIES)[0] == 145


def test_series_keep_their_roles_limits():
    days = Sample(length_hours=24)
    check_inputs(zoned(allow_negative_demand=True), SERIES.assign(load=-1), days)
    for column in ("load", "gas"):
        with pytest.raises(ModelInputError, match=f"'{column}', hour 0"):
            check_inputs(zoned(), SERIES.assign(**{column: -1}), days)
    with pytest.raises(ModelInputError, match="at least one week of 168"):
        check_inputs(zoned(), SERIES, Sample())


def test_samples_stand_for_a_year():
    whole = Sample.whole(400)
    assert [(week.first_hour, week.length) for week in whole.spans] == [(0, 168), (168, 232)]
    assert whole.hours.tolist() == list(range(400))
    assert whole.weights_by_hour == pytest.approx(8760 / 400)
    days = Sample(weeks=(3, 1), weights=(4, 1), length_hours=24)
    assert [(week.first_hour, week.weight) for week in days.spans] == [(48, 292), (0, 73)]
    assert weighted_weeks(Sample(weeks=(1, 2), weights=(1, 0), leftover_hours=9), 400).spans[0].length == 168


def test_a_target_year_stands_for_the_years_until_the_next():
    years = dict.fromkeys((2030, 2031, 2033), zoned())
    assert Pathway(years=years).year_weights == {2030: 1, 2031: 2, 2033: 2}
    weights = Pathway(discount_rate=0.25, years=years).year_weights
    assert list(weights.values()) == pytest.approx([1, 0.8 + 0.64, 0.512 + 0.4096])
    with pytest.raises(ValueError, match=r"years\.2030: this year follows 2040"):
        Pathway(years=dict.fromkeys((2040, 2030), zoned()))
