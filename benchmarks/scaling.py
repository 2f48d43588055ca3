"""How the time to a proved plan grows with the plants, the weeks and the technologies."""

from collections.abc import Iterator

from benchmarks.cases import Case, load_case
from benchmarks.measuring import has_shared_data, print_table
from benchmarks.plans import HEADER, row, timed_plan

# Five makes of each technology: a size, and a capital cost that buys a lower fuel bill.
MAKES = ((1, 1, 1), (0.6, 1.06, 0.98), (1.3, 0.96, 1.03), (0.8, 1.15, 0.93), (0.45, 0.9, 1.12))


def with_twenty_technologies(case: Case) -> Case:
    thermal = {
        f"{name}_{number}": spec.model_copy(
            update={
                "unit_mw": round(spec.unit_mw * size),
                "capital_cost_per_kw_year": spec.capital_cost_per_mw_year / 1000 * capital,
                "fuel_cost_per_mwh": spec.fuel_per_mwh * fuel,
                "co2_t_per_mwh": spec.co2_t_per_mwh * fuel,
            }
        )
        for name, spec in case.scenario.thermal.items()
        for number, (size, capital, fuel) in enumerate(MAKES, 1)
    }
    return case._replace(scenario=case.scenario.model_copy(update={"thermal": thermal}))


def rows() -> Iterator[tuple[str, ...]]:
    texas = load_case("texas")
    base = timed_plan(texas)
    yield row("`texas`", texas, base, "")
    tenfold = (
        f"series.demand.scale_to_peak_mw={10 * texas.series['demand'].max()}",
        *(
            f"renewables.{name}.existing_mw={10 * s.existing_mw}"
            for name, s in texas.scenario.renewables.items()
        ),
    )
    for label, overrides, most_times in (
        ("Ten times the demand, wind and solar", tenfold, 3),
        ("40 weeks", ("weeks.count=40",), 15),
    ):
        case = load_case("texas", overrides)
        found = timed_plan(case)
        yield row(
            f"{label}: {found.seconds / base.seconds:.1f} times as long", case, found, f"{most_times} times"
        )
    case = with_twenty_technologies(texas)
    yield row("20 thermal technologies", case, timed_plan(case), "120 s")


def main() -> None:
    if has_shared_data():
        print_table(HEADER, rows())
