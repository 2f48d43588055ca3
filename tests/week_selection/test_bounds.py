"""The proof rests on two inequalities. Here each is held against every set of small series."""

import itertools

import numpy as np
import pytest

from tests.week_selection.plain import SHAPES, made_up
from week_selection.bounds import make_bound
from week_selection.cuts import cut_at
from week_selection.search import Search


def every_set(shape, count):
    search = Search(made_up(count, 14, 50, shape), count, None, steps=0)
    sets = np.array(list(itertools.combinations(range(14), count)))
    return search, sets, search.evaluate(sets)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("count", [1, 4, 11])
def test_no_set_lies_outside_the_radius_of_its_own_error(shape, count):
    search, sets, errors = every_set(shape, count)
    for components, tuned_for in itertools.product((2, 3, 14, 16), (0, search.best_error, 1)):
        bound = make_bound(search.weeks, search.target, components, tuned_for)
        lengths = np.linalg.norm(bound.vectors[sets].sum(axis=1), axis=1)
        assert (lengths <= np.array([bound.radius(error) for error in errors]) + 1e-9).all()


def test_the_bound_is_tight_for_a_curve_that_is_only_shifted():
    target = np.linspace(-2, 2, 168)
    bound = make_bound(target[None] + 0.001, target, 10, 0.001**2)
    assert np.linalg.norm(bound.vectors[0]) == pytest.approx(0.001, rel=1e-3)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("count", [1, 4, 11])
def test_a_cut_touches_its_own_set_and_lies_below_all_others(shape, count):
    search, sets, errors = every_set(shape, count)
    for index in range(0, len(sets), len(sets) // 10):
        floors = cut_at(search, sets[index])[sets].sum(axis=1)
        assert floors[index] == pytest.approx(errors[index], abs=1e-12)
        assert (floors <= errors + 1e-12).all()
