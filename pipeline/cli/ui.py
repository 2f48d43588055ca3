"""`imres ui`."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import zoneinfo
from pathlib import Path

import click

from pipeline.cli.init import TEMPLATE
from pipeline.cli.options import cluster_option, home_option
from pipeline.cli.terminal import complain
from pipeline.errors import InputError
from pipeline.home import Home

LOOPBACK = "127.0.0.1"


@click.command(short_help="Start the web UI and the daemon that keeps results fresh.")
@click.option(
    "--scenarios",
    metavar="DIR",
    envvar="IMRES_SCENARIOS",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The folder to watch. Default: ./scenarios if there is one, else the working folder.",
)
@click.option("--port", type=click.IntRange(1, 65535), default=3000, show_default=True)
@click.option("--cron", envvar="IMRES_CRON", default="0 5 * * *", show_default=True, help="When to refresh.")
@click.option(
    "--timezone", envvar="IMRES_TIMEZONE", default="UTC", show_default=True, help="The zone of --cron."
)
@click.option(
    "--poll-seconds",
    envvar="IMRES_POLL_SECONDS",
    type=click.IntRange(min=1),
    default=15,
    show_default=True,
    help="How often to look for changed files, and how long one must be left alone before it is read.",
)
@home_option
@cluster_option
def ui(
    scenarios: Path | None,
    port: int,
    cron: str,
    timezone: str,
    poll_seconds: int,
    home: Home,
    cluster: str | None,
) -> None:
    """Start Dagster's web UI on this machine only, with the daemon that runs whatever is stale.

    It watches the scenarios in one folder, and every scenario that `imres run` has run in this home.
    Ctrl-C stops it.

    \b
    Example:
      imres ui
      imres ui --scenarios studies --cron "30 6 * * 1-5" --timezone Europe/Madrid
    """
    from pipeline.orchestration.instance import open_instance

    _check_schedule(cron, timezone)
    _check_port(port)
    scenarios = (scenarios or Path("scenarios" if Path("scenarios").is_dir() else ".")).resolve()
    open_instance(home).dispose()
    workspace = shutil.copyfile(TEMPLATE / "workspace.yaml", home.dagster / "workspace.yaml")
    environment = os.environ | {
        "DAGSTER_HOME": str(home.dagster),
        "DAGSTER_DISABLE_TELEMETRY": "1",
        "IMRES_HOME": str(home.path),
        "IMRES_SCENARIOS": str(scenarios),
        "IMRES_CRON": cron,
        "IMRES_TIMEZONE": timezone,
        "IMRES_POLL_SECONDS": str(poll_seconds),
        "IMRES_CLUSTER": cluster or "",
        # Its advice to use `dg` is for developers; `dg` is not installed with imres.
        "PYTHONWARNINGS": "ignore:Function `dev_command` is superseded",
    }
    command = [
        sys.executable,
        "-m",
        "dagster",
        "dev",
        "--workspace",
        str(workspace),
        "--log-level",
        "warning",
    ]
    complain(
        f"Watching {scenarios}. The UI will be at http://{LOOPBACK}:{port} in a moment; Ctrl-C stops it."
    )
    command += ["--host", LOOPBACK, "--port", str(port)]
    with subprocess.Popen(command, cwd=home.dagster, env=environment) as server:
        try:
            code = server.wait()
        except KeyboardInterrupt:
            code = 0
            _stop(server)
    click.get_current_context().exit(1 if code else 0)


def _stop(server: "subprocess.Popen[bytes]") -> None:
    """Ctrl-C in a terminal has reached the server too, but a signal sent to this process alone has not."""
    try:
        server.wait(timeout=3)
    except subprocess.TimeoutExpired:
        if os.name == "posix":
            server.send_signal(signal.SIGINT)
        server.wait()


def _check_schedule(cron: str, timezone: str) -> None:
    import dagster as dg

    if timezone not in zoneinfo.available_timezones():
        raise InputError(f"--timezone: expected a name such as UTC or America/Chicago, not {timezone!r}.")
    try:
        dg.ScheduleDefinition(name="trial", job_name="trial", cron_schedule=cron, execution_timezone=timezone)
    except dg.DagsterInvalidDefinitionError:
        raise InputError(f"--cron: expected five fields, such as '0 5 * * *', not {cron!r}.") from None


def _check_port(port: int) -> None:
    try:
        socket.create_server((LOOPBACK, port)).close()
    except OSError as error:
        raise InputError(f"--port: cannot listen on {port} ({error.strerror}). Choose another.") from None
