"""What a run is asked to do, and how it ended. Both cross between processes."""

from dataclasses import dataclass

from imres_model import InfeasibleError, SolverError, TimeLimitError, VerificationError
from pipeline.errors import InputError
from pipeline.home import Home
from pipeline.orchestration.cluster import ClusterError
from pipeline.scenario import Scenario
from pipeline.warehouse import PublishError

_EXIT_CODES: dict[type[Exception], int] = {
    InputError: 2,
    InfeasibleError: 3,
    TimeLimitError: 4,
    SolverError: 1,
    VerificationError: 1,
    PublishError: 1,
    ClusterError: 1,
    OSError: 1,
}


@dataclass(frozen=True)
class Order:
    home: Home
    scenario: Scenario
    cluster: str | None = None
    force: bool = False


@dataclass(frozen=True)
class Outcome:
    scenario: str
    run_id: str | None = None
    was_up_to_date: bool = False
    exit_code: int = 0
    problem: str | None = None


def exit_code_for(error: BaseException) -> int | None:
    """None for an error that we did not foresee, whose message alone would not help."""
    return next((code for kind, code in _EXIT_CODES.items() if isinstance(error, kind)), None)
