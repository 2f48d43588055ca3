"""The search by fleets against the literal model, on seeded random systems."""

import pytest

from imres_model import Sample, SolverSettings, solve
from tests.imres_model.systems import random_case

SEEDS = [*range(5), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(5, 30))]


def solved(case, formulation, boundary, gap=0):
    solver = SolverSettings(gap=gap, formulation=formulation)
    return solve(*case, Sample(boundary=boundary), solver)


@pytest.mark.parametrize("seed", SEEDS)
def test_fleets_and_plants_reach_the_same_optimum(seed):
    case = random_case(seed, ramps=False)
    fleets, plants = solved(case, "fleets", "open"), solved(case, "plants", "open")
    assert (fleets.status, plants.status) == ("within_gap", "within_gap")
    assert fleets.total_cost == pytest.approx(plants.total_cost, rel=2e-7)


@pytest.mark.parametrize("boundary", ["open", "wrap"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_fleet_bound_is_below_the_plant_optimum(seed, boundary):
    case = random_case(100 + seed, ramps=True)
    fleets, plants = solved(case, "fleets", boundary, gap=0.001), solved(case, "plants", boundary)
    assert plants.status == "within_gap"
    assert fleets.lower_bound <= plants.total_cost * (1 + 1e-7)
    assert fleets.total_cost * (1 - 0.001) <= plants.total_cost * (1 + 1e-7)
