"""Every difference between PuLP 3 and PuLP 4."""

import shutil
from functools import cache
from typing import Any

import pulp

from imres_model.errors import SolverError


@cache
def cbc_path() -> str:
    """PuLP 3 has CBC inside; PuLP 4 takes it from `pulp[cbc]`. Both fall back on the PATH."""
    bundled = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
    found = (bundled and shutil.which(bundled)) or shutil.which(pulp.COIN_CMD().path)
    if not found:
        raise SolverError('CBC was not found. Install it with: pip install "pulp[cbc]"')
    return str(found)


def solve_with(problem: Any, solver: Any) -> str:
    """Solve, and say how it ended: optimal, feasible, infeasible or unknown."""
    result = problem.solve(solver)
    if isinstance(result, int):
        # PuLP 3 calls a run that stopped on its time limit optimal; only sol_status tells them apart.
        if result == pulp.LpStatusInfeasible:
            return "infeasible"
        by_code = {pulp.LpSolutionOptimal: "optimal", pulp.LpSolutionIntegerFeasible: "feasible"}
        return by_code.get(problem.sol_status, "unknown")
    if result.status == pulp.LpSolveStatus.Infeasible:
        return "infeasible"
    if result.status in (pulp.LpSolveStatus.Optimal, pulp.LpSolveStatus.GapLimit):
        return "optimal"
    return "feasible" if result.has_solution else "unknown"
