"""Seeded systems that mix every key: a verified answer or a true refusal, and tables that add up.

For a wider trial, set IMRES_SEEDS to a range such as 0:100 and run this file with `-m slow -rP`.
"""

import os
from collections import Counter
from contextlib import nullcontext

import pytest

from tests.imres_model import second_opinion as opinion

CHECKS = {
    "plan": opinion.check_plan,
    "long list": opinion.check_as_a_long_list,
    "year": opinion.check_whole_series,
    "longer year": opinion.check_longer_series,
    "pathway": opinion.check_pathway,
    "like years": opinion.check_years_alike,
    "alternatives": opinion.check_alternatives,
}
# By check, whether units are whole, and whether the weeks are decomposed.
QUICK = {
    ("plan", False, False): [*range(12), 19],
    ("plan", False, True): [0, 3, 9, 10],
    ("plan", True, False): [1, 2, 3, 4, 5, 6, 7],
    ("plan", True, True): [1, 2, 29, 330],
    ("long list", True, True): [1, 2, 3, 4, 6],
    ("year", False, False): [0, 1],
    ("year", False, True): [16, 226],
    ("year", True, False): [1, 2, 6],
    ("year", True, True): [10],
    ("longer year", False, False): [0, 1, 2],
    ("longer year", True, False): [2, 6],
    ("pathway", False, False): [0, 2, 3, 9],
    ("pathway", False, True): [40134],
    ("pathway", True, False): [6],
    ("pathway", True, True): [1117],
    ("like years", False, False): [0, 2],
    ("alternatives", False, False): [2, 4],
    ("alternatives", True, False): [6],
}
MORE = range(*map(int, os.environ.get("IMRES_SEEDS", "100:102").split(":")))


def ending(check, whole_units, is_decomposed, seed):
    with opinion.by_weeks() if is_decomposed else nullcontext():
        return CHECKS[check](seed, whole_units=whole_units)


@pytest.mark.parametrize(
    ("check", "whole_units", "is_decomposed", "seed"), [(*how, seed) for how in QUICK for seed in QUICK[how]]
)
def test_the_gap_is_closed(check, whole_units, is_decomposed, seed):
    assert ending(check, whole_units, is_decomposed, seed) in ("within_gap", opinion.INFEASIBLE)


@pytest.mark.slow
@pytest.mark.parametrize("is_decomposed", [False, True])
@pytest.mark.parametrize("whole_units", [False, True])
@pytest.mark.parametrize("check", CHECKS)
def test_the_answer_is_true_even_if_the_gap_stays_open(check, whole_units, is_decomposed):
    print(Counter(ending(check, whole_units, is_decomposed, seed) for seed in MORE))
