"""Runs any other solver that PuLP finds, in a child process so that it can be ended.

PuLP reports neither a bound nor, for every solver, duals. So such a solver takes the integer programs, is
trusted to have met the gap when it says so, and leaves the linear programs to CBC.
"""

import pickle
import sys
from pathlib import Path

import numpy as np
import pulp

from imres_model.errors import SolverError
from imres_model.solvers.processes import Leash, run_process, scratch_folder
from imres_model.solvers.program import Job, Solution, joined
from imres_model.solvers.pulp_versions import solve_with

EXCHANGE_FILE = "exchange.pickle"


def solve(solver_name: str, job: Job, leash: Leash) -> Solution:
    with scratch_folder() as folder:
        (folder / EXCHANGE_FILE).write_bytes(
            pickle.dumps((solver_name, job, leash.soft_limit_s(integer=True)))
        )
        root = str(Path(__file__).parents[2])
        start = f"import sys; sys.path.insert(0, sys.argv[1]); from {__name__} import serve; serve()"
        exit_code, log = run_process([sys.executable, "-c", start, root], folder, leash)
        if exit_code is None:
            return Solution("unknown", log=log)
        if exit_code:
            raise SolverError(f"{solver_name} failed with exit code {exit_code}:\n{log[-2000:]}")
        verdict, values = pickle.loads((folder / EXCHANGE_FILE).read_bytes())
    if verdict == "infeasible":
        return Solution("infeasible", bound=np.inf, log=log)
    if verdict == "unknown":
        return Solution("unknown", log=log)
    objective = float(job.program.cost @ values)
    bound = objective - job.absolute_gap if verdict == "optimal" else -np.inf
    return Solution("solved", objective, bound, values, log=log)


def serve() -> None:
    """The child's side."""
    solver_name, job, seconds = pickle.loads(Path(EXCHANGE_FILE).read_bytes())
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

    solver = pulp.getSolver(solver_name, timeLimit=max(1, int(seconds)))
    solver.optionsDict |= {"gapRel": 0, "gapAbs": job.absolute_gap}
    # The folder's full name may have spaces, which PuLP does not quote.
    solver.tmpDir = "."
    verdict = solve_with(problem, solver)
    values = np.array([variable.varValue or 0 for variable in variables], dtype=float)
    Path(EXCHANGE_FILE).write_bytes(pickle.dumps((verdict, np.clip(values, program.lower, program.upper))))
