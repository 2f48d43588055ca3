"""How two published runs differ, and how much of a difference in cost is proved."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from duckdb import DuckDBPyConnection

from pipeline.warehouse.lookup import resolve_run, rows

Row = dict[str, Any]
Basis = Literal["sample", "whole_series"]
# A smaller share of the cost than this is the solver's rounding.
COST_RESOLUTION = 1e-7
TOTALS = ("total_cost", "carbon_charge", "co2_t", "unserved_mwh", "curtailed_mwh")


@dataclass(frozen=True)
class CostDifference:
    """B's cost less A's. The difference between the two best possible plans lies from `least` to `most`."""

    difference: float
    # None unless both costs have a bound over every build.
    least: float | None
    most: float | None
    differs_from_zero: bool | None


def cost_difference(
    cost_a: float, bound_a: float | None, cost_b: float, bound_b: float | None
) -> CostDifference:
    """Each optimum lies between its proved bound and the cost of the plan that was found."""
    if bound_a is None or bound_b is None:
        return CostDifference(cost_b - cost_a, None, None, None)
    least, most = bound_b - cost_a, cost_b - bound_a
    rounding = COST_RESOLUTION * max(cost_a, cost_b)
    return CostDifference(cost_b - cost_a, least, most, least > rounding or most < -rounding)


@dataclass(frozen=True)
class Pair:
    """One figure of both runs."""

    a: float
    b: float

    @property
    def difference(self) -> float:
        return self.b - self.a


@dataclass(frozen=True)
class Side:
    """One of the two runs."""

    scenario: str
    run_id: str
    is_refined: bool
    weeks: tuple[int, ...]
    # The gap of the cost that is compared; None where that cost has no bound.
    gap: float | None


@dataclass(frozen=True)
class Comparison:
    a: Side
    b: Side
    # Which costs `cost` is the difference of. A refined build is bounded only over the whole series.
    basis: Basis
    cost: CostDifference
    capacity_mw: dict[str, Pair]
    # Each of TOTALS. There is no whole series if either run skipped it.
    sample: dict[str, Pair]
    whole_series: dict[str, Pair] | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Run:
    summary: Row
    year: Row | None
    capacity_mw: dict[str, float]
    weights: dict[int, float]

    @property
    def is_refined(self) -> bool:
        return bool(self.summary["full_year"] == "refine")

    def side(self, judged: Row) -> Side:
        scenario, run_id = self.summary["scenario"], self.summary["run_id"]
        return Side(scenario, run_id, self.is_refined, tuple(self.weights), judged["gap"])


def _read(connection: DuckDBPyConnection, wanted: str) -> _Run:
    run_id = resolve_run(connection, wanted)

    def of_run(table: str) -> list[Row]:
        return rows(connection, f"FROM history.{table} WHERE run_id = ?", run_id)

    def totals(table: str, costs: str) -> list[Row]:
        charge = math.fsum(line["cost"] for line in of_run(costs) if line["component"] == "carbon")
        return [row | {"carbon_charge": charge} for row in of_run(table)]

    return _Run(
        summary=totals("summary", "costs")[0],
        year=next(iter(totals("year_summary", "year_costs")), None),
        capacity_mw={row["technology"]: row["capacity_mw"] for row in of_run("capacity")},
        weights=dict(sorted((row["week"], row["weight"]) for row in of_run("sample_weeks"))),
    )


def compare(connection: DuckDBPyConnection, wanted_a: str, wanted_b: str) -> Comparison:
    """B against A, each a scenario's name or a run's id."""
    a, b = _read(connection, wanted_a), _read(connection, wanted_b)
    basis: Basis = "sample"
    judged_a, judged_b = a.summary, b.summary
    if a.year and b.year and (a.is_refined or b.is_refined):
        basis, judged_a, judged_b = "whole_series", a.year, b.year
    elif a.is_refined or b.is_refined:
        judged_a, judged_b = (_over_every_build(run) for run in (a, b))
    cost = cost_difference(
        judged_a["total_cost"], judged_a["lower_bound"], judged_b["total_cost"], judged_b["lower_bound"]
    )
    return Comparison(
        a=a.side(judged_a),
        b=b.side(judged_b),
        basis=basis,
        cost=cost,
        capacity_mw={
            name: Pair(a.capacity_mw.get(name, 0.0), b.capacity_mw.get(name, 0.0))
            for name in a.capacity_mw | b.capacity_mw
        },
        sample=_pairs(a.summary, b.summary),
        whole_series=_pairs(a.year, b.year) if a.year and b.year else None,
        notes=(*_method_notes(a, b, basis, cost), *_input_notes(a, b)),
    )


def _over_every_build(run: _Run) -> Row:
    """A refined plan's bound over the sample holds only for its own build."""
    return run.summary | {"lower_bound": None, "gap": None} if run.is_refined else run.summary


def _pairs(a: Row, b: Row) -> dict[str, Pair]:
    return {name: Pair(a[name], b[name]) for name in TOTALS}


def _same_sample(a: _Run, b: _Run) -> bool:
    return a.weights.keys() == b.weights.keys() and all(
        math.isclose(weight, b.weights[week], rel_tol=1e-9) for week, weight in a.weights.items()
    )


def _method_notes(a: _Run, b: _Run, basis: Basis, cost: CostDifference) -> Iterator[str]:
    if a.is_refined != b.is_refined:
        refined, other = ("A", "B") if a.is_refined else ("B", "A")
        yield (
            f"{refined}'s build was refined over the whole series and {other}'s was not, so the two bounds"
            f" are for different problems. For a range, run {other} with --set full_year=refine."
        )
    if basis == "sample" and not _same_sample(a, b):
        how = "different weeks" if a.weights.keys() != b.weights.keys() else "differently weighted weeks"
        yield (
            f"A and B were planned on {how}, so part of each sample difference comes from the sampling,"
            " which no gap covers. Name the same weeks in both, or run both with --set full_year=refine."
        )
    if not (a.year and b.year):
        return
    if a.year["commitment"] != b.year["commitment"]:
        yield (
            f"Over the whole series, commitment is {a.year['commitment']} in A and {b.year['commitment']}"
            " in B. Fractional commitment costs less."
        )
    over_the_year = b.year["total_cost"] - a.year["total_cost"]
    if basis == "sample" and cost.differs_from_zero and over_the_year * cost.difference < 0:
        yield (
            "Over the whole series the difference in cost has the other sign, so the sample is no safe guide"
            " here. Run both with --set full_year=refine."
        )


def _input_notes(a: _Run, b: _Run) -> Iterator[str]:
    if a.summary["voll_per_mwh"] != b.summary["voll_per_mwh"]:
        yield (
            f"Lost load is valued at {a.summary['voll_per_mwh']:,.0f} per MWh in A and"
            f" {b.summary['voll_per_mwh']:,.0f} in B."
        )
    # Samples of one series differ in demand too, so only the whole series can tell.
    if a.year and b.year and not math.isclose(a.year["demand_mwh"], b.year["demand_mwh"], rel_tol=1e-6):
        yield f"Demand is {a.year['demand_mwh']:,.0f} MWh a year in A and {b.year['demand_mwh']:,.0f} in B."
