"""Each full-size case from its inputs to verified plants, at the gap that it should be proved to."""

from collections.abc import Iterator
from functools import partial

from benchmarks.cases import Case, load_case, oahu
from benchmarks.measuring import Measured, has_shared_data, measure_apart, print_table
from imres_model import net_load_mw, solve
from pipeline.stages.rounds import plan_in_rounds
from week_selection import select_weeks

TEXAS_CASES = ("texas_plain", "texas", "texas_flexible", "texas_brownfield", "texas_capped")
DECISIONS = (
    "renewables.wind={new_mw: any, capital_cost_per_kw_year: 120, fixed_om_per_kw_year: 30}",
    "renewables.solar={new_mw: any, capital_cost_per_kw_year: 70, fixed_om_per_kw_year: 20}",
    "storage.battery={new_mw: any, duration_hours: 4, efficiency: 0.85, capital_cost_per_kw_year: 90}",
)
DEAR_GAS = ("thermal.ccgt.fuel_cost_per_mwh=55", "thermal.ocgt.fuel_cost_per_mwh=85", "carbon.price_per_t=10")
Figures = tuple[float, float]


def cost_and_gap(case: Case) -> Figures:
    plan = solve(case.scenario.system(), case.series, case.sample, case.scenario.solver)
    return plan.total_cost, plan.gap


def in_rounds(case: Case) -> Figures:
    first = select_weeks(net_load_mw(case.scenario.system(), case.series), case.scenario.weeks.selection())
    plan = plan_in_rounds(case.scenario, case.series, first, None, lambda step: None).plan
    return plan.total_cost, plan.gap


def timed_plan(case: Case) -> Measured[Figures]:
    return measure_apart(partial(cost_and_gap, case))


def row(label: str, case: Case, found: Measured[Figures], target: str) -> tuple[str, ...]:
    cost, gap = found.result
    figures = (f"{case.scenario.solver.gap:.2%}", f"{gap:.3%}", f"{cost / 1e6:,.1f}")
    return label, *figures, f"{found.seconds:.1f}", f"{found.peak_mb:,.0f}", target


HEADER = ("Case", "Gap asked", "Gap proved", "Cost, million", "Time, s", "Peak memory, MB", "Target")


def rows() -> Iterator[tuple[str, ...]]:
    cases = [(f"`{name}`", load_case(name, ["solver.gap=0.001"]), "15 s, 500 MB") for name in TEXAS_CASES]
    cases += [
        ("`small_grid`", load_case("small_grid", ["solver.gap=0.005"]), "30 s"),
        ("`small_grid_capped`", load_case("small_grid_capped", ["solver.gap=0.01"]), "60 s"),
        ("`texas` with dear gas", load_case("texas", ["solver.gap=0.001", *DEAR_GAS]), ""),
        ("Oahu, four weeks of one year", oahu(1), ""),
    ]
    for label, case, target in cases:
        yield row(label, case, timed_plan(case), target)
    case = load_case("texas", DECISIONS)
    label = "`texas` with wind, solar and a battery as decisions, all rounds of weeks"
    yield row(label, case, measure_apart(partial(in_rounds, case)), "120 s, 1,500 MB")


def main() -> None:
    if has_shared_data():
        print_table(HEADER, rows())
