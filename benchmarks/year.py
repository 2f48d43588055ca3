"""The check against the whole series, and refining, beside the whole year as one linear program."""

import importlib.util
from collections.abc import Iterator
from functools import partial

from benchmarks.cases import Case, load_case, oahu
from benchmarks.measuring import Measured, has_shared_data, measure_apart, print_table
from imres_model import Plan, check_year, refine, solve
from imres_model.formulation.joint import JointModel
from imres_model.formulation.week import WeekModels
from imres_model.solvers.program import Job
from imres_model.solvers.runner import OutOfTimeError, running
from imres_model.year import series_study

# The single program is stopped once it has shown itself this many times slower.
MOST_TIMES_SLOWER = 6
Figures = tuple[float, float | None] | None


def _plan(case: Case) -> Plan:
    return solve(case.scenario.system(), case.series, case.sample, case.scenario.solver)


def _checked(plan: Plan) -> Figures:
    return check_year(plan).total_cost, None


def _refined(plan: Plan) -> Figures:
    year = refine(plan).year
    return year.total_cost, year.gap


def _as_one_program(plan: Plan, limit_s: float) -> Figures:
    study = series_study(plan)
    with running("highs", limit_s, None, None) as runner:
        try:
            solution = runner.solve(Job(JointModel(WeekModels(study), study.least).program.relaxed()))
        except OutOfTimeError:
            return None
    return solution.objective * study.scale, None


def _row(label: str, found: Measured[Figures], target: str) -> tuple[str, ...]:
    cost, gap = found.result or (None, None)
    figures = ("unfinished" if cost is None else f"{cost / 1e6:,.1f}", "" if gap is None else f"{gap:.3%}")
    return label, *figures, f"{found.seconds:.1f}", f"{found.peak_mb:,.0f}", target


def rows() -> Iterator[tuple[str, ...]]:
    for name in ("texas", "texas_flexible"):
        plan = _plan(load_case(name))
        yield _row(f"`{name}`: check", measure_apart(partial(_checked, plan)), "20 s")
        refined = measure_apart(partial(_refined, plan))
        yield _row(f"`{name}`: refine", refined, "120 s")
        if importlib.util.find_spec("highspy"):
            whole = measure_apart(partial(_as_one_program, plan, MOST_TIMES_SLOWER * refined.seconds))
            times = f"{'' if whole.result else 'over '}{whole.seconds / refined.seconds:.1f} times as long"
            yield _row(f"`{name}`: one linear program, HiGHS: {times}", whole, "2 times")
    for label, work in (("check", _checked), ("refine", _refined)):
        one, fourteen = (measure_apart(partial(work, _plan(oahu(years)))) for years in (1, 14))
        yield _row(f"Oahu, 1 year: {label}", one, "")
        times = f"{fourteen.seconds / one.seconds:.1f} times as long"
        yield _row(f"Oahu, 14 years: {label}, {times}", fourteen, "16 times, 2,000 MB")


def main() -> None:
    if has_shared_data():
        header = ("Work", "Year's cost, million", "Gap proved", "Time, s", "Peak memory, MB", "Target")
        print_table(header, rows())
