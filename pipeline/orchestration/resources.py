"""The resources that the assets, the sensor and the schedule use."""

import atexit
import contextlib
import functools
from collections.abc import Iterator
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout
from pydantic import Field

from imres_model import Progress
from pipeline.home import Home
from pipeline.orchestration import catalog
from pipeline.orchestration.cluster import executor_for
from pipeline.orchestration.instance import sign_of_life, tidy
from pipeline.stages.chain import Stages
from pipeline.text import file_stem

SCENARIOS = dg.DynamicPartitionsDefinition(name="scenario")


class Project(dg.ConfigurableResource["Project"]):
    """Where the files are, and where solves run."""

    home: str = Field(description="The folder that holds results.duckdb")
    scenarios: str = Field(description="The folder whose scenario files are watched")
    cluster: str | None = Field(
        default=None, description="A Dask scheduler, as tcp://HOST:PORT; else local cores"
    )

    def home_folder(self) -> Home:
        return Home.locate(self.home)


@contextlib.contextmanager
def turn_of(stages: Stages, name: str) -> Iterator[None]:
    """Runs of one scenario take turns, so that older inputs are never published over newer ones."""
    folder = stages.home.work / "scenarios"
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / f"{file_stem(name)[-80:]}.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        stages.announce("waiting for another run of this scenario")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


@dg.resource(required_resource_keys={"project"}, description="The stages of the run's scenario")
def stages_resource(context: dg.InitResourceContext) -> Iterator[Stages]:
    """For runs that Dagster launches. `imres run` brings its own Stages."""
    assert context.run and context.instance and context.log
    project: Project = context.resources.project
    home, name, log = project.home_folder(), context.run.tags["dagster/partition"], context.log
    home.create()
    tidy(home, context.instance)
    logged: set[tuple[str, float | None]] = set()

    def progress(step: Progress) -> None:
        if (step.stage, step.gap) not in logged:
            logged.add((step.stage, step.gap))
            log.info(step.stage if step.gap is None else f"{step.stage}: gap {step.gap:.3%}")

    stages = Stages(
        home,
        functools.partial(catalog.find_scenario, home, Path(project.scenarios), name),
        executor=functools.partial(executor_for, project.cluster),
        progress=progress,
    )
    # Dagster records the run's end after closing its resources, so this lock is kept until the process ends.
    until_exit = contextlib.ExitStack()
    until_exit.enter_context(sign_of_life(home, context.run.run_id))
    atexit.register(until_exit.close)
    with turn_of(stages, name):
        yield stages
