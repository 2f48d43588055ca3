"""Checks a linear optimum by its duals, so that no bound rests on the solver's word alone."""

import numpy as np

from imres_model.solvers.program import EQUAL, Program, Solution, joined

TOLERANCE = 1e-6


def is_optimal(program: Program, solution: Solution) -> bool:
    """Whether the values are feasible, the duals are feasible, and their objectives meet."""
    rows, values, duals = joined(program.blocks), solution.values, solution.duals
    terms, dual_terms = rows.value * values[rows.column], rows.value * duals[rows.row]
    excess = np.bincount(rows.row, terms, len(rows)) - rows.rhs
    row_size = 1 + np.bincount(rows.row, np.abs(terms), len(rows))
    broken = np.where(rows.sense == EQUAL, np.abs(excess), -rows.sense * excess) > TOLERANCE * row_size
    outside = np.maximum(program.lower - values, values - program.upper) > TOLERANCE * (1 + np.abs(values))

    reduced = program.cost - np.bincount(rows.column, dual_terms, len(program))
    dual_size = 1 + np.abs(program.cost) + np.bincount(rows.column, np.abs(dual_terms), len(program))
    can_improve = np.isinf(program.upper) & (reduced < -10 * TOLERANCE * dual_size)
    wrong_sign = rows.sense * duals < -10 * TOLERANCE * (1 + np.abs(duals).max(initial=0))
    best_values = np.where(
        reduced > 0, program.lower, np.where(np.isinf(program.upper), values, program.upper)
    )
    duality_gap = reduced @ (values - best_values) + duals @ excess
    is_closed = duality_gap <= TOLERANCE * (1 + abs(solution.objective)) + 1e-9 * (dual_size @ np.abs(values))
    return bool(is_closed and not (broken.any() or outside.any() or can_improve.any() or wrong_sign.any()))
