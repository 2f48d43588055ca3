"""The optimisation: a system and its hourly series in, a verified plan out."""

from imres_model.errors import (
    InfeasibleError,
    ModelInputError,
    SolverError,
    TimeLimitError,
    VerificationError,
)
from imres_model.results import Market, Plan, Progress, Refinement, Year
from imres_model.settings import Sample, SolverSettings, YearSettings
from imres_model.system import System

__all__ = [
    "InfeasibleError",
    "Market",
    "ModelInputError",
    "Plan",
    "Progress",
    "Refinement",
    "Sample",
    "SolverError",
    "SolverSettings",
    "System",
    "TimeLimitError",
    "VerificationError",
    "Year",
    "YearSettings",
]
