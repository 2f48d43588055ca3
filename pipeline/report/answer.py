"""The top of a scenario's page: the answer in plain sentences, and how far it can be trusted."""

from collections.abc import Iterator
from dataclasses import dataclass

from pipeline.reliability import is_overstated
from pipeline.report.run import TRACE_MW, Row, Run
from pipeline.report.wording import counted, energy, listed, mass, money, number, percent, power

_SWITCHES = {
    "ramps": "ramp limits",
    "min_times": "minimum up and down times",
    "min_output": "minimum output",
    "start_costs": "start costs",
    "primary_reserve": "primary reserve",
    "secondary_up_reserve": "upward secondary reserve",
    "secondary_down_reserve": "downward secondary reserve",
    "tertiary_reserve": "tertiary reserve",
}


@dataclass(frozen=True)
class Headline:
    id: str
    label: str
    amount: str
    unit: str
    detail: str


@dataclass(frozen=True)
class Finding:
    is_good: bool
    verdict: str
    reason: str


@dataclass(frozen=True)
class Answer:
    decision: str
    consequences: str
    headlines: list[Headline]
    findings: list[Finding]
    warnings: list[str]


def answer(run: Run) -> Answer:
    findings = [_proof(run), _whole_series(run), _data(run), *_cap(run), *_simplifications(run)]
    warnings = [row["message"] for row in run.rows("warnings")]
    return Answer(_decision(run), _consequences(run), _headlines(run), findings, warnings)


def _changes(run: Run, column: str) -> str:
    changed = run.capacity[run.capacity[column] > TRACE_MW].sort_values(column, ascending=False)
    parts = []
    for name, amount_mw in changed[column].items():
        thermal = run.settings["thermal"].get(name)
        units = f" ({counted(amount_mw / thermal['unit_mw'], 'unit')})" if thermal else ""
        parts.append(f"{power(amount_mw)} of {name}{units}")
    return listed(parts, most=5)


def _decision(run: Run) -> str:
    built, retired = _changes(run, "new_mw"), _changes(run, "retired_mw")
    return f"Build {built or 'nothing new'}." + (f" Retire {retired}." if retired else "")


def _consequences(run: Run) -> str:
    totals = run.totals
    basis = f"Run through {run.span}" if run.year else f"Estimated from {run.sample}"
    emitted = f"{mass(totals['co2_t'])} of CO₂" if totals["co2_t"] > TRACE_MW else "no CO₂"
    if totals["unserved_mwh"] <= TRACE_MW:
        served = f"It meets demand in every {'hour' if run.year else 'sampled hour'}."
    else:
        hours = f", in about {counted(max(round(totals['unserved_hours']), 1), 'hour')}" if run.year else ""
        served = f"It leaves {energy(totals['unserved_mwh'])} of demand a year unserved{hours}."
    return f"{basis}, the system costs {money(totals['total_cost'])} a year and emits {emitted}. {served}"


def _served_share(totals: Row) -> str:
    """Enough decimals that a shortfall never rounds to 100%."""
    if totals["unserved_mwh"] <= TRACE_MW:
        return "all demand is met"
    share = 100 * (1 - totals["unserved_mwh"] / totals["demand_mwh"])
    for decimals in range(1, 5):
        if share <= 100 - 10**-decimals:
            return f"{share:.{decimals}f}% of demand is met"
    return "over 99.9999% of demand is met"


def _headlines(run: Run) -> list[Headline]:
    totals, capacity = run.totals, run.capacity

    def per_mwh(amount: float, unit: str) -> str:
        return (
            f"{number(amount / totals['demand_mwh'])}{unit} per MWh of demand" if totals["demand_mwh"] else ""
        )

    in_all = (
        f"of {' '.join(power.parts(capacity['capacity_mw'].sum(), like=capacity['new_mw'].sum()))} in all"
    )
    cost, co2_t = totals["total_cost"], totals["co2_t"]
    return [
        Headline("new-capacity", "New capacity", *power.parts(capacity["new_mw"].sum()), in_all),
        Headline("cost", "Cost a year", *money.parts(cost), per_mwh(cost, "")),
        Headline("carbon", "CO₂ a year", *mass.parts(co2_t), per_mwh(1000 * co2_t, " kg")),
        Headline("unserved", "Unserved a year", *energy.parts(totals["unserved_mwh"]), _served_share(totals)),
    ]


def _proof(run: Run) -> Finding:
    # A refined plan's bound over the sample holds only for its own build.
    proved, scope = (run.totals, f"the {run.whole}") if run.is_refined else (run.summary, f"the {run.sample}")
    checked = "The sampled schedule was checked against every operating limit."
    bound = f"Over {scope}, no plan can cost less than {money(proved['lower_bound'])} a year."
    gap = f"{max(proved['gap'], 1e-4):.2%}"
    if proved["status"] == "within_gap":
        return Finding(True, f"Proved within {gap} of least cost", f"{bound} {checked}")
    return Finding(False, f"Time ran out: a plan up to {gap} cheaper may exist", f"{bound} {checked}")


def _whole_series(run: Run) -> Finding:
    if run.year is None:
        reason = "A few weeks can miss the hours that strain the system, so reliability may be overstated."
        return Finding(False, f"Not checked against the {run.whole}", reason)
    if run.is_refined:
        reason = f"The build was chosen on {run.span}, so it does not depend on the sampled weeks."
        return Finding(True, f"Built for the {run.whole}", reason)
    cost, claimed = run.year["total_cost"], run.summary["total_cost"]
    claim = f"The {run.sample} gave {money(claimed)} a year"
    unserved = f"{energy(run.summary['unserved_mwh'])} unserved"
    if run.summary["unserved_mwh"] <= TRACE_MW:
        unserved = "nothing unserved"
    by = f"{percent(abs(cost / claimed - 1))} " if claimed else ""
    direction = "more" if cost > claimed else "less"
    if abs(cost - claimed) <= run.settings["full_year"]["cost_margin"] * claimed:
        result = "the same" if by in ("", "0% ") else by + direction
        reason = f"{claim} and {unserved}. The {run.whole} costs {result}"
        margin_mwh = run.settings["full_year"]["unserved_margin"] * run.year["demand_mwh"]
        if is_overstated(run.summary["unserved_mwh"], run.year["unserved_mwh"], margin_mwh):
            reason += (
                f", but leaves {energy(run.year['unserved_mwh'])} unserved. Refining weighs those hours."
            )
            return Finding(False, "The sample overstates reliability", reason)
        return Finding(True, f"The {run.whole} bears out the sample", f"{reason}.")
    reason = f"{claim} and {unserved}. Refine the plan before acting on it: a better build may exist."
    return Finding(False, f"The {run.whole} costs {by}{direction} than planned", reason)


def _data(run: Run) -> Finding:
    doubts = [row for row in run.rows("data_quality") if row["severity"] == "warning"]
    hours = len(run.net_load)
    if doubts:
        series = listed(list(dict.fromkeys(row["series"] for row in doubts)))
        reason = f"They concern the series {series}, and are listed under Inputs."
        if len(doubts) == 1:
            reason = f"In the series {series}: {doubts[0]['message']}"
        return Finding(False, f"{counted(len(doubts), 'warning')} about the data", reason)
    if not run.is_one_year and hours < 8760:
        reason = f"Yearly figures are scaled up from {hours:,} hours, which leaves out some seasons."
        return Finding(False, "The data cover less than a year", reason)
    first, last = run.net_load["timestamp"].iloc[[0, -1]]
    reason = f"{hours:,} hours were read, from {first.day} {first:%B %Y} to {last.day} {last:%B %Y}."
    return Finding(True, "No warnings about the data", reason)


def _cap(run: Run) -> Iterator[Finding]:
    totals = run.totals
    if (cap_t := totals["cap_t"]) is None:
        return
    excess_t, price = totals["co2_t"] - cap_t, totals["cap_price_per_t"] or 0
    effect = f"acts like a carbon price of {number(price)} per t" if price > 1e-6 else "adds no cost"
    reason = f"The cap of {mass(cap_t)} a year {effect}."
    if excess_t > 1e-6 * cap_t + 1e-3:
        yield Finding(False, f"The {run.whole} emits {mass(excess_t)} above the cap", reason)
    else:
        yield Finding(True, f"The carbon cap is met over the {run.whole if run.year else 'sample'}", reason)


def _simplifications(run: Run) -> Iterator[Finding]:
    if not run.has_whole_units:
        reason = "Parts of units are built and run. A plan of whole units would cost at least as much."
        yield Finding(False, "Units are fractional", reason)
    if off := [words for key, words in _SWITCHES.items() if not run.settings["constraints"][key]]:
        yield Finding(
            False, "Some limits are switched off", f"The plan ignores {listed(off, most=len(off))}."
        )
