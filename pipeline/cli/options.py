"""Options that several commands share."""

import click

from pipeline.home import Home

home_option = click.option(
    "--home",
    metavar="DIR",
    callback=lambda _context, _parameter, folder: Home.locate(folder),
    help="The folder for results. Default: IMRES_HOME, else ./imres_output.",
)
set_option = click.option(
    "--set",
    "overrides",
    metavar="KEY=VALUE",
    multiple=True,
    help="Change a scenario key, such as carbon.price_per_t=50. May be repeated.",
)
cluster_option = click.option(
    "--cluster",
    metavar="tcp://HOST:PORT",
    envvar="IMRES_CLUSTER",
    help="Solve on this Dask cluster. Default: IMRES_CLUSTER, else the local cores.",
)
