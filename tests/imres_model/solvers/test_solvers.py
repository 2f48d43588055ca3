"""Every way of calling a solver gives the answers worked out by hand."""

import time
from dataclasses import replace

import numpy as np
import pytest

from imres_model.solvers import cbc, choice
from imres_model.solvers.certificate import is_optimal
from imres_model.solvers.processes import Leash
from imres_model.solvers.program import AT_LEAST, AT_MOST, Job, Program, Rows
from tests.imres_model.systems import THROUGH_PULP

# Minimise 3x + 5y with 2x + 3y ≥ 7 and x ≤ 2.5.
COLUMNS = np.arange(2)
COVER = Program(
    np.array([3.0, 5.0]),
    np.zeros(2),
    np.array([2.5, np.inf]),
    np.ones(2, dtype=bool),
    (Rows.dense(COLUMNS, np.array([2.0, 3.0]), AT_LEAST, 7),),
)


@pytest.fixture(params=["cbc", "highs", THROUGH_PULP])
def solve(request):
    if request.param == "highs":
        pytest.importorskip("highspy")
    name = choice.known_name(request.param)
    return lambda program, **options: choice.solve(
        name, Job(program, **options), Leash("test", time.time() + 120)
    )


def test_a_linear_program_has_exact_values_and_duals(solve):
    solution = solve(COVER.relaxed())
    assert solution.values.tolist() == pytest.approx([2.5, 2 / 3], rel=1e-12)
    assert solution.duals.tolist() == pytest.approx([5 / 3], rel=1e-12)
    assert solution.reduced_costs.tolist() == pytest.approx([-1 / 3, 0])
    assert solve(COVER.relaxed().with_bounds(COLUMNS, 0, 9), basis=solution.basis).objective == pytest.approx(
        10.5
    )


def test_an_integer_program_has_a_bound(solve):
    whole = COVER.with_bounds(COLUMNS, 0, np.array([2, np.inf]))
    solution = solve(whole, start=np.array([0.0, 3.0]))
    assert solution.values.tolist() == pytest.approx([2, 1])
    assert solution.bound == pytest.approx(11)


@pytest.mark.parametrize(("most", "is_integer"), [(6.9, False), (6.9, True), (7.5, True)])
def test_infeasible_programs(solve, most, is_integer):
    program = COVER.with_bounds(COLUMNS, 0, np.array([1, 9])).with_rows(
        Rows.dense(COLUMNS, np.array([2.0, 3.0]), AT_MOST, most)
    )
    assert solve(program if is_integer else program.relaxed()).outcome == "infeasible"


@pytest.mark.parametrize(
    "fault",
    [
        {"values": np.array([0, 7 / 3])},
        {"values": np.array([2.5, 0.5])},
        {"values": np.array([3.5, 0])},
        {"duals": np.array([2.0])},
        {"duals": np.array([1.0])},
    ],
)
def test_a_wrong_optimum_has_no_certificate(fault):
    right = choice.solve("cbc", Job(COVER.relaxed()), Leash("test", time.time() + 120))
    assert is_optimal(COVER, right)
    assert not is_optimal(COVER, replace(right, **fault))


def test_the_placeholder_cost_of_a_stopped_search_is_no_solution(monkeypatch):
    log = "read with 0 errors\nResult - Stopped on node limit\n\n"
    log += f"Objective value:  {1e50:.8f}\nLower bound:  10.75\n"
    monkeypatch.setattr(cbc, "run_process", lambda *_: (0, log))
    solution = cbc.solve(Job(COVER, node_limit=1), Leash("test", time.time() + 120))
    assert (solution.outcome, solution.bound) == ("unknown", pytest.approx(10.74))
