"""Which weeks to plan on, and how hard to solve."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from imres_model.system import HOURS_PER_WEEK, HOURS_PER_YEAR, NonNegative, Number, Positive, Section, Whole

Boundary = Literal["wrap", "open"]
Gap = Annotated[Number, Field(ge=0, lt=1)]


class Sample(Section):
    """Weeks of the series, numbered from 1.

    A weight is the number of hours of the year that each hour of its week stands for. Weights are scaled
    so that the sampled hours add up to 8,760; left out, they are equal.
    """

    weeks: Annotated[tuple[Annotated[Whole, Field(ge=1)], ...], Field(min_length=1)] = (1,)
    weights: tuple[NonNegative, ...] | None = None
    boundary: Boundary = "wrap"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(set(self.weeks)) < len(self.weeks):
            raise ValueError("a week is named twice")
        if self.weights is not None and (len(self.weights) != len(self.weeks) or not sum(self.weights)):
            raise ValueError("expected one weight for each week, and not all 0")
        return self

    @property
    def hour_weights(self) -> tuple[float, ...]:
        shares = self.weights or (1.0,) * len(self.weeks)
        return tuple(share / sum(shares) * HOURS_PER_YEAR / HOURS_PER_WEEK for share in shares)


class SolverSettings(Section):
    name: str = "cbc"
    gap: Gap = 0.005
    time_limit_s: Positive = 600
    formulation: Literal["fleets", "plants"] = "fleets"


class YearSettings(Section):
    """What to do with the whole series: written as the mode alone, or as a mapping."""

    mode: Literal["skip", "check", "refine"] = "check"
    commitment: Literal["fractional", "whole"] = "fractional"
    cost_margin: NonNegative = 0.01
    unserved_margin: NonNegative = 1e-5
    gap: Gap = 0.001
    time_limit_s: Positive = 1800

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, value: Any) -> Any:
        return value if isinstance(value, Mapping | YearSettings) else {"mode": value}

    @model_validator(mode="after")
    def _refine_is_fractional(self) -> Self:
        if self.mode == "refine" and self.commitment == "whole":
            raise ValueError(
                "refine proves its bound with fractional commitment; use commitment: whole with check"
            )
        return self
