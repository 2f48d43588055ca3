"""The ways in which a solve can end without a plan. Each message is written for the planner."""


class ModelInputError(ValueError):
    """The system, series, sample and settings do not fit together."""


class InfeasibleError(Exception):
    """No plan can meet the constraints. The message says what cannot hold, when, and by how much."""


class TimeLimitError(Exception):
    """The time limit passed before any plan was found."""


class SolverError(Exception):
    """The solver failed."""


class VerificationError(Exception):
    """A schedule breaks the model's equations, so it is withheld."""
