"""Which solver a name means, and the retry that guards against a wrong verdict."""

import importlib.metadata
import importlib.util
from dataclasses import replace
from functools import partial

import pulp

from imres_model.errors import ModelInputError, SolverError
from imres_model.solvers import any_solver, cbc, highs
from imres_model.solvers.certificate import is_optimal
from imres_model.solvers.child import solve_in_child
from imres_model.solvers.processes import Leash
from imres_model.solvers.program import Job, Solution

# A linear program of this size is over sooner than a child process would start.
MOST_COLUMNS_IN_PROCESS = 30_000


def known_name(name: str) -> str:
    """`cbc`, `highs`, or PuLP's name for a solver that is installed."""
    if name.lower() == "cbc":
        return "cbc"
    if name.lower() == "highs":
        if not importlib.util.find_spec("highspy"):
            raise ModelInputError("solver.name: HiGHS is not installed; install imres with its extra [highs]")
        return "highs"
    available: list[str] = pulp.listSolvers(onlyAvailable=True)
    for candidate in available:
        if name.upper() in (candidate.upper(), candidate.upper().removesuffix("_CMD")):
            return candidate
    choices = ", ".join(["cbc", "highs", *(other for other in available if other != "HiGHS")])
    raise ModelInputError(f"solver.name: PuLP finds no solver {name!r} here; expected one of {choices}")


def version(name: str) -> str:
    if name == "highs":
        return f"HiGHS {importlib.metadata.version('highspy')}"
    return cbc.version() if name == "cbc" else f"{name} with {cbc.version()}"


def _call(name: str, job: Job, leash: Leash) -> Solution:
    is_easy = job.small or not job.program.is_integer
    if name == "highs":
        is_brief = is_easy and len(job.program) <= MOST_COLUMNS_IN_PROCESS
        return highs.solve(job, leash) if is_brief else solve_in_child(highs.solve, job, leash)
    if name == "cbc" or is_easy:
        return cbc.solve(job, leash)
    return solve_in_child(partial(any_solver.solve, name), job, leash)


def solve(name: str, job: Job, leash: Leash) -> Solution:
    """What an executor runs."""
    if leash.remaining_s <= 0:
        return Solution("unknown")
    solution = _call(name, job, leash)
    if solution.outcome == "infeasible":
        is_doubtful = job.must_solve or not job.cautious
    elif job.program.is_integer:
        is_doubtful = False
    else:
        is_doubtful = not (solution.solved and is_optimal(job.program, solution))
    if not is_doubtful:
        return solution
    if leash.remaining_s <= 0:
        return Solution("unknown", log=solution.log)
    if job.cautious:
        raise SolverError(f"{name} gave an answer that does not hold, twice:\n{solution.log[-2000:]}")
    return solve(name, replace(job, cautious=True, basis=None), leash)
