"""`imres weeks`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pipeline.cli.options import home_option, set_option
from pipeline.cli.terminal import aligned, complain, say
from pipeline.errors import InputError
from pipeline.home import Home

if TYPE_CHECKING:
    from pipeline.scenario import Scenario


@click.command(short_help="Show the sample weeks of a scenario, without solving.")
@click.argument("file", metavar="[SCENARIO.yaml]", required=False, type=click.Path(path_type=Path))
@set_option
@home_option
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def weeks(file: Path | None, overrides: tuple[str, ...], home: Home, as_json: bool) -> None:
    """Select the weeks that stand for the scenario's series, and say how well they fit.

    Without a file, uses the bundled reference scenario.

    \b
    Example:
      imres weeks base.yaml --set weeks.count=6 --json
    """
    from imres_model.system import HOURS_PER_WEEK
    from pipeline.scenario import bundled_folder, load_scenarios
    from pipeline.stages.chain import Stages

    file = file or bundled_folder() / "reference.yaml"
    first, *others = load_scenarios(file, overrides)
    if any(_selection_inputs(other) != _selection_inputs(first) for other in others):
        raise InputError(f"{file}: sweep: its points have different weeks. Choose one with --set KEY=VALUE.")
    stages = Stages(home, lambda: first, use_cache=False)
    chosen = stages.sample_weeks.value
    starts = [str(stages.series.index[(week - 1) * HOURS_PER_WEEK]) for week in chosen.weeks]
    for note in stages.hourly_series.value.notes:
        if note.severity == "warning":
            complain(f"Warning: series {note.series}: {note.message}")
    for check in stages.series_checks:
        if not check.passed:
            complain(f"Warning: {check.message}")
    if any(site.is_decision for site in stages.scenario.renewables.values()):
        complain("Wind or solar is a decision, so a run will select again on the capacities that it finds.")

    if as_json:
        keys = ("weeks", "weights", "rmse_mw", "peak_error_mw", "energy_error_mwh", "proved_best")
        click.echo(json.dumps({key: getattr(chosen, key) for key in keys} | {"starts_at": starts}))
        return
    listed = zip(chosen.weeks, starts, chosen.weights, strict=True)
    table = [
        ["Week", "Starts", "Weight"],
        *([str(week), start[:16], f"{w:.3f}"] for week, start, w in listed),
    ]
    say("\n".join(aligned(table, left=(1,))))
    say(f"\nCurve error:  {chosen.rmse_mw:,.1f} MW ({'' if chosen.proved_best else 'not '}proved best)")
    say(f"Peak error:   {chosen.peak_error_mw:+,.1f} MW")
    say(f"Energy error: {chosen.energy_error_mwh:+,.0f} MWh a year")


def _selection_inputs(scenario: "Scenario") -> object:
    sites = [(site.series, site.existing_mw, site.new_mw.min) for site in scenario.renewables.values()]
    return scenario.series, sites, scenario.weeks.selection()
