"""Runs any other solver that PuLP finds.

PuLP reports neither a bound nor, for every solver, duals. So such a solver takes the integer programs, is
trusted to have met the gap when it says so, and leaves the linear programs to CBC.
"""

import numpy as np
import pulp

from imres_model.solvers import cbc
from imres_model.solvers.processes import Leash
from imres_model.solvers.program import Job, Solution, joined
from imres_model.solvers.pulp_versions import solve_with


def solve(solver_name: str, job: Job, leash: Leash) -> Solution:
    program, rows = job.program, joined(job.program.blocks)
    problem = pulp.LpProblem("imres", pulp.LpMinimize)
    variables = [
        problem.add_variable(
            f"C{column}", lower, upper if upper < np.inf else None, "Integer" if whole else "Continuous"
        )
        for column, (lower, upper, whole) in enumerate(
            zip(program.lower.tolist(), program.upper.tolist(), program.integer.tolist(), strict=True)
        )
    ]
    problem += pulp.lpDot(program.cost.tolist(), variables)
    terms: list[list[object]] = [[] for _ in range(len(rows))]
    for row, column, value in zip(rows.row.tolist(), rows.column.tolist(), rows.value.tolist(), strict=True):
        terms[row].append(value * variables[column])
    for row_terms, sense, rhs in zip(terms, rows.sense.tolist(), rows.rhs.tolist(), strict=True):
        left = pulp.lpSum(row_terms)
        problem += left == rhs if sense == 0 else left >= rhs if sense > 0 else left <= rhs

    solver = pulp.getSolver(solver_name, timeLimit=max(1, int(leash.soft_limit_s(integer=True))))
    solver.optionsDict |= {"gapRel": 0, "gapAbs": job.absolute_gap}
    if isinstance(solver, pulp.COIN_CMD):
        solver.options = [" ".join([*cbc.NO_RESTART, *cbc.NO_FLOW_COVERS]).removeprefix("-")]
    # The folder's full name may have spaces, which PuLP does not quote.
    solver.tmpDir = "."
    verdict = solve_with(problem, solver)
    if verdict == "infeasible":
        return Solution("infeasible", bound=np.inf)
    if verdict == "unknown":
        return Solution("unknown")
    values = np.clip([variable.varValue or 0.0 for variable in variables], program.lower, program.upper)
    objective = float(program.cost @ values)
    return Solution(
        "solved", objective, objective - job.absolute_gap if verdict == "optimal" else -np.inf, values
    )
