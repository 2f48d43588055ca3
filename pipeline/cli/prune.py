"""`imres prune`."""

import click

from pipeline.cli.options import home_option
from pipeline.cli.terminal import aligned, say
from pipeline.errors import InputError
from pipeline.home import Home

MOST_DAYS = 36_500


@click.command(short_help="Remove old runs and give their space back.")
@click.option("--keep", type=click.IntRange(min=1), metavar="N", help="Keep each scenario's newest N runs.")
@click.option(
    "--older-than",
    "older_than_days",
    type=click.IntRange(min=0, max=MOST_DAYS),
    metavar="DAYS",
    help="Remove only runs older than this.",
)
@click.option(
    "--drop", metavar="NAME", multiple=True, help="Remove a scenario or sweep altogether. May be repeated."
)
@click.option("--dry-run", is_flag=True, help="List the runs that would go, and change nothing.")
@home_option
def prune(
    keep: int | None, older_than_days: int | None, drop: tuple[str, ...], dry_run: bool, home: Home
) -> None:
    """Remove runs from results.duckdb and from Dagster's records. This cannot be undone.

    Each scenario's newest good run stays, unless the scenario is dropped.

    \b
    Example:
      imres prune --keep 5 --older-than 90 --dry-run
      imres prune --drop old_study
    """
    if keep is None and older_than_days is None and not drop:
        raise InputError("Expected --keep, --older-than or --drop, to say which runs go.")

    from pipeline.warehouse import open_results
    from pipeline.warehouse.lookup import newest_runs
    from pipeline.warehouse.pruning import remove_runs, runs_to_prune
    from pipeline.warehouse.storage import newest_file

    with open_results(home) as connection:
        doomed = runs_to_prune(connection, keep, older_than_days, drop)
    if not doomed:
        say("There is nothing to remove.")
        return
    say("\n".join(aligned([[run.run_id, run.scenario] for run in doomed], left=(0, 1))))
    count = f"{len(doomed)} run{'s' * (len(doomed) > 1)}"
    if dry_run:
        say(f"{count} would be removed.")
        return
    before_mb = newest_file(home).stat().st_size / 1e6
    remove_runs(home, [run.run_id for run in doomed])
    after_mb = newest_file(home).stat().st_size / 1e6

    from pipeline.orchestration.catalog import forget
    from pipeline.orchestration.instance import open_instance
    from pipeline.report import refresh_reports

    dropped = sorted({run.scenario for run in doomed if run.is_dropped})
    with open_instance(home) as instance:
        for run in doomed:
            if instance.get_run_by_id(run.dagster_run_id):
                instance.delete_run(run.dagster_run_id)
        for name in dropped:
            forget(home, name)
            instance.delete_dynamic_partition("scenario", name)
    if dropped:
        # The colours of the other pages may move when a technology goes.
        refresh_reports(home, [*dropped, *newest_runs(home)])
    say(f"Removed {count}. The results went from {before_mb:,.0f} MB to {after_mb:,.0f} MB.")
