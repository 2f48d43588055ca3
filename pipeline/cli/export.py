"""`imres export`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from pipeline.cli.options import home_option
from pipeline.cli.terminal import complain, say
from pipeline.errors import InputError
from pipeline.home import Home

if TYPE_CHECKING:
    from pipeline.export import Format


@click.command(short_help="Write the tables as CSV, Parquet or one workbook.")
@click.argument("scenarios", metavar="[SCENARIO]...", nargs=-1)
@click.option(
    "--format",
    "style",
    type=click.Choice(["csv", "parquet", "xlsx"], case_sensitive=False),
    help="Default: xlsx if --output ends in .xlsx, else csv.",
)
@click.option(
    "--output",
    "-o",
    metavar="PATH",
    type=click.Path(path_type=Path),
    help="A folder, or the workbook's file. Default: export, in the home folder.",
)
@click.option("--table", "tables", metavar="NAME", multiple=True, help="Only this table. May be repeated.")
@click.option("--history", is_flag=True, help="Every stored run, not only each scenario's newest.")
@click.option("--force", is_flag=True, help="Replace files that are already at --output.")
@home_option
def export(
    scenarios: tuple[str, ...],
    style: "Format | None",
    output: Path | None,
    tables: tuple[str, ...],
    history: bool,
    force: bool,
    home: Home,
) -> None:
    """Write the published tables: a CSV or Parquet file for each, or one workbook with a sheet for each.

    SCENARIO is the name of a scenario or a sweep, or a run's id. Without one, all scenarios are written.

    \b
    Example:
      imres export --format parquet
      imres export reference --output plan.xlsx
      imres export --table capacity --table costs --history --output tables
    """
    from pipeline.export import choose, export_tables
    from pipeline.warehouse import open_results

    target = output.expanduser() if output else home.path / "export"
    names_workbook = target.suffix.lower() == ".xlsx"
    style = style or ("xlsx" if names_workbook else "csv")
    if style == "xlsx" and not output:
        target /= "results.xlsx"
    elif style == "xlsx" and not names_workbook:
        raise InputError(f"--output {target}: expected a file whose name ends in .xlsx.")
    elif style != "xlsx" and target.suffix.lower() in (".xlsx", ".csv", ".parquet"):
        raise InputError(f"--output {target}: expected a folder, since {style} is a file for each table.")

    with open_results(home) as connection:
        choice = choose(connection, scenarios, tables, history=history)
        warnings = export_tables(connection, choice, style, target, replace=force or not output)
    for warning in warnings:
        complain(f"Warning: {warning}")
    runs = len(choice.run_ids)
    say(f"Wrote the tables of {runs:,} run{'s' * (runs != 1)} to {target.resolve()}")
