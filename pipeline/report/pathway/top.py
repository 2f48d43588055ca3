"""The top of a pathway's page: the answer in plain sentences, and how far it can be trusted."""

from collections import defaultdict
from collections.abc import Iterator

from pipeline.report.blocks import Answer, Finding, Headline
from pipeline.report.findings import checks, data_finding, proof_finding, simplifications
from pipeline.report.pathway.reading import Pathway, amounts
from pipeline.report.run import TRACE_MW
from pipeline.report.wording import listed, mass, money, percent, power


def answer(run: Pathway) -> Answer:
    years, summary, plants = run.years, run.summary, run.plants
    (first_year, last_year), first, last = years.index[[0, -1]], years.iloc[0], years.iloc[-1]
    built, closed = amounts(run.capacity, "new_mw", 3), amounts(run.capacity, "retired_mw", 3)
    decision = f"By {last_year}, build {built or 'nothing new'}." + (f" Close {closed}." if closed else "")
    consequences = (
        f"From {first_year} to {last_year}, the cost of a year goes from {money(first['total_cost'])} to"
        f" {money(last['total_cost'])}, and CO₂ from {mass(first['co2_t'])} to {mass(last['co2_t'])}."
    )
    rate = f"at {percent(summary['discount_rate'])}, to {first_year}"
    change = percent(last["co2_t"] / first["co2_t"] - 1, signed=True) if first["co2_t"] > TRACE_MW else None
    at_once = f"{power(plants.loc[plants['year'] == first_year, 'new_mw'].sum())} of it in {first_year}"
    headlines = [
        Headline("new-capacity", "New capacity", *power.parts(plants["new_mw"].sum()), at_once),
        Headline("closed", "Closed", *power.parts(plants["retired_mw"].sum()), f"by {last_year}"),
        Headline("cost", "Discounted cost", *money.parts(summary["discounted_cost"]), rate),
        Headline(
            "carbon",
            f"CO₂ in {last_year}",
            *mass.parts(last["co2_t"]),
            f"{change} on {first_year}" if change else "",
        ),
    ]
    findings = [_proof(run), *_checks(run), data_finding(run), *simplifications(run)]
    return Answer(
        decision, consequences, headlines, findings, [row["message"] for row in run.rows("warnings")]
    )


def _proof(run: Pathway) -> Finding:
    proved, plans = run.summary, "pathway"
    checked = "Each year’s schedule was checked against every operating limit."
    if proved["foresight"] == "myopic":
        gap = max(plan.summary["gap"] or 0 for plan in run.plans.values())
        among = ", among builds as firm as its own" * bool(run.rows("standard_changes"))
        reason = (
            f"Given the fleet that it inherits, each year is within {max(gap, 1e-4):.2%} of its least"
            f" cost{among}. Nothing is proved of the pathway as a whole. {checked}"
        )
        if proved["status"] == "within_gap":
            return Finding(True, "Each year decides alone", reason)
        return Finding(False, "Each year decides alone, and not all reached the gap asked for", reason)
    for standard in run.rows("standard"):
        proved, plans = proved | standard, "pathway that meets the standard"
    scope = run.whole if run.first.is_planned_on_all else f"sampled {run.first.period}s"
    return proof_finding(proved, f"Over the {scope}, no {plans} can cost less than {{}}.", checked)


def _checks(run: Pathway) -> Iterator[Finding]:
    """A finding for each check of the target years: of those that fail it, if any do."""
    by_check: dict[str, dict[int, Finding]] = defaultdict(dict)
    for year, plan in run.plans.items():
        for check, finding in checks(plan).items():
            by_check[check][year] = finding
    for check, own in by_check.items():
        failed = [year for year, finding in own.items() if not finding.is_good]
        year = failed[0] if failed else max(own)
        if check == "outages" and not failed:
            year = max(own, key=lambda target: run.plans[target].rows("adequacy")[0]["lole_hours"])
        told = own[year]
        if len(own) == len(run.plans) and len(set(own.values())) == 1:
            yield told
        elif failed:
            others = f" See also {listed([str(other) for other in failed[1:]])}." * (len(failed) > 1)
            yield Finding(False, f"{year}: {told.verdict}", told.reason + others)
        else:
            years = "Every year" if len(own) == len(run.plans) else listed([str(other) for other in own])
            yield Finding(True, f"{years}: {told.verdict}", f"{year}: {told.reason}")
