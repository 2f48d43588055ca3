"""Runs HiGHS, from the extra `imres[highs]`."""

from typing import Any

import numpy as np

from imres_model.solvers.processes import Leash
from imres_model.solvers.program import AT_LEAST, AT_MOST, Job, Program, Solution, joined


def _model(program: Program, highspy: Any) -> Any:
    rows = joined(program.blocks)
    by_column = np.argsort(rows.column, kind="stable")
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(program), len(rows)
    model.col_cost_, model.col_lower_, model.col_upper_ = program.cost, program.lower, program.upper
    model.row_lower_ = np.where(rows.sense == AT_MOST, -np.inf, rows.rhs)
    model.row_upper_ = np.where(rows.sense == AT_LEAST, np.inf, rows.rhs)
    model.a_matrix_.start_ = np.searchsorted(rows.column[by_column], np.arange(len(program) + 1))
    model.a_matrix_.index_, model.a_matrix_.value_ = rows.row[by_column], rows.value[by_column]
    if program.is_integer:
        model.integrality_ = [highspy.HighsVarType(int(flag)) for flag in program.integer]
    return model


def solve(job: Job, leash: Leash) -> Solution:
    import highspy

    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    integer = job.program.is_integer
    options = {"log_to_console": False, "time_limit": leash.soft_limit_s(integer), "mip_rel_gap": 0.0}
    options |= {"mip_abs_gap": float(job.absolute_gap)}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    if job.node_limit is not None:
        solver.setOptionValue("mip_max_nodes", job.node_limit + 1)
    if job.cautious:
        solver.setOptionValue("presolve", "off")
    lines: list[str] = []
    solver.cbLogging.subscribe(lambda event: lines.append(event.message))
    solver.passModel(_model(job.program, highspy))
    if job.start is not None:
        columns = np.flatnonzero(job.program.integer)
        solver.setSolution(len(columns), columns.astype(np.int32), np.round(job.start[columns]))
    solver.run()

    status, info, log = solver.getModelStatus(), solver.getInfo(), "".join(lines)
    if status in (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible):
        return Solution("infeasible", bound=np.inf, log=log)
    has_values = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if not (has_values if integer else status == highspy.HighsModelStatus.kOptimal):
        return Solution("unknown", log=log)
    found, objective = solver.getSolution(), info.objective_function_value
    values = np.array(found.col_value)
    if integer:
        return Solution("solved", objective, min(info.mip_dual_bound, objective), values, log=log)
    return Solution(
        "solved", objective, objective, values, np.array(found.row_dual), np.array(found.col_dual), log=log
    )
