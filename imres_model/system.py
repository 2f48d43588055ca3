"""The power system to plan. Field names are the scenario's keys; docs/scenarios.md describes each."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag, model_validator

HOURS_PER_WEEK = 168
HOURS_PER_YEAR = 8760
KW_PER_MW = 1000
DEMAND = "demand"


def _refuse_truth_value(value: Any) -> Any:
    # YAML reads `yes` and `on` as true, which pydantic would take for 1.
    if isinstance(value, bool):
        raise ValueError("expected a number, not true or false")
    return value


Number = Annotated[float, BeforeValidator(_refuse_truth_value)]
Whole = Annotated[int, BeforeValidator(_refuse_truth_value)]
NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
HoursInWeek = Annotated[Whole, Field(ge=0, le=HOURS_PER_WEEK)]


class Section(BaseModel):
    """A frozen group of settings that refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True)


class Range(Section):
    """How much may be built: written as a number, `any`, or `{min, max}`."""

    min: NonNegative = 0
    max: NonNegative | None = None

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, value: Any) -> Any:
        if isinstance(value, Mapping | Range):
            return value
        if value == "any":
            return {}
        if isinstance(value, str | bool | list) or value is None or value < 0:
            raise ValueError("expected a number of at least 0, `any`, or {min, max}")
        return {"min": value, "max": value}

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.max is not None and self.max < self.min:
            raise ValueError(f"max ({self.max:g}) is below min ({self.min:g})")
        return self


NOTHING = Range(max=0)


class Ramp(Section):
    """Hourly ramp limits as fractions of the unit's size: one number, or `{up, down}`."""

    up: Positive = 1
    down: Positive = 1

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, value: Any) -> Any:
        if isinstance(value, Mapping | Ramp):
            return value
        if isinstance(value, str | bool | list) or value is None or value <= 0:
            raise ValueError("expected a number above 0, or {up, down}")
        return {"up": value, "down": value}


class Technology(Section):
    """The costs that thermal plants, renewable sites and stores have in common."""

    capital_cost_per_kw_year: NonNegative | None = None
    overnight_cost_per_kw: NonNegative | None = None
    lifetime_years: Positive | None = None
    discount_rate: Annotated[Number, Field(ge=0, lt=1)] | None = None
    fixed_om_per_kw_year: NonNegative = 0
    variable_om_per_mwh: NonNegative = 0
    can_retire: bool = False

    @model_validator(mode="after")
    def _one_capital_cost(self) -> Self:
        self._either("capital_cost_per_kw_year", ("overnight_cost_per_kw", "lifetime_years", "discount_rate"))
        return self

    def _either(self, direct: str, parts: tuple[str, ...]) -> None:
        given = [part for part in parts if getattr(self, part) is not None]
        if given and getattr(self, direct) is not None:
            raise ValueError(f"give {direct} or {given[0]}, not both (null removes an inherited key)")
        if given and len(given) < len(parts):
            raise ValueError(f"{given[0]} also needs {' and '.join(p for p in parts if p not in given)}")

    @property
    def capital_cost_per_mw_year(self) -> float:
        """The yearly capital cost; an overnight cost becomes an annuity."""
        if self.overnight_cost_per_kw is None or self.lifetime_years is None:
            return (self.capital_cost_per_kw_year or 0) * KW_PER_MW
        rate, years = self.discount_rate, self.lifetime_years
        annuity: float = rate / (1 - (1 + rate) ** -years) if rate else 1 / years
        return self.overnight_cost_per_kw * annuity * KW_PER_MW

    @property
    def fixed_om_per_mw_year(self) -> float:
        return self.fixed_om_per_kw_year * KW_PER_MW


class Thermal(Technology):
    """A technology built and committed as identical units."""

    unit_mw: Positive
    existing_units: Annotated[Whole, Field(ge=0)] = 0
    new_units: Range = NOTHING
    must_run: bool = False
    quick_start: bool = False
    fuel_cost_per_mwh: NonNegative | None = None
    heat_rate_mmbtu_per_mwh: Positive | None = None
    fuel_price_per_mmbtu: NonNegative | None = None
    co2_t_per_mwh: NonNegative = 0
    start_cost_per_mw: NonNegative = 0
    min_output_fraction: Fraction = 0
    ramp_fraction_per_hour: Ramp = Ramp()
    min_up_hours: HoursInWeek = 1
    min_down_hours: HoursInWeek = 1

    @model_validator(mode="after")
    def _one_fuel_cost(self) -> Self:
        self._either("fuel_cost_per_mwh", ("heat_rate_mmbtu_per_mwh", "fuel_price_per_mmbtu"))
        return self

    @property
    def fuel_per_mwh(self) -> float:
        """The fuel cost, whichever way it was given."""
        if self.heat_rate_mmbtu_per_mwh is None:
            return self.fuel_cost_per_mwh or 0
        return self.heat_rate_mmbtu_per_mwh * (self.fuel_price_per_mmbtu or 0)


class Divisible(Technology):
    """A technology built by the megawatt."""

    existing_mw: NonNegative = 0
    new_mw: Range = NOTHING

    @model_validator(mode="after")
    def _not_free_and_unlimited(self) -> Self:
        if self.new_mw.max is None and not self.capital_cost_per_mw_year + self.fixed_om_per_mw_year:
            raise ValueError("new_mw has no maximum, so it needs a cost: add capital_cost_per_kw_year")
        return self

    @property
    def is_decision(self) -> bool:
        """Whether the plan chooses this capacity."""
        return self.new_mw.min != self.new_mw.max or (self.can_retire and self.existing_mw > 0)


class Renewable(Divisible):
    """A wind or solar site that follows a series of capacity factors."""

    kind: Literal["wind", "solar"]
    series: str
    curtailment: bool = True


class Store(Divisible):
    """A battery, pumped store or reservoir. Its capacity is the power it can discharge."""

    duration_hours: Positive
    charge_ratio: NonNegative = 1
    min_level_fraction: Fraction = 0
    efficiency: Annotated[Number, Field(gt=0, le=1)] = 1
    inflow: str | None = None


class Dsm(Section):
    """Demand that may be withheld and put back within `max_delay_hours`."""

    capacity_mw: NonNegative
    max_delay_hours: Annotated[Whole, Field(ge=1, lt=HOURS_PER_WEEK)]


class Carbon(Section):
    price_per_t: NonNegative = 0
    cap_t: NonNegative | None = None


class SecondaryReserve(Section):
    """Shares of demand and of wind and solar output, added in quadrature and scaled by `k`: (27), (28)."""

    k: NonNegative = 1
    demand: Fraction = 0
    wind: Fraction = 0
    solar: Fraction = 0

    @property
    def is_needed(self) -> bool:
        return self.k * (self.demand + self.wind + self.solar) > 0


class TertiaryReserve(Section):
    """Shares of installed wind and solar capacity: (29)."""

    wind: Fraction = 0
    solar: Fraction = 0


def _form(value: Any) -> str:
    """Pick the branch of a union by the value's form, so that only that branch's error is reported."""
    if isinstance(value, Mapping | BaseModel):
        return "<mapping>"
    return "<word>" if isinstance(value, str) else "<number>"


def _by_form(expected: str) -> Discriminator:
    return Discriminator(_form, custom_error_type="form", custom_error_message=f"expected {expected}")


class Reserves(Section):
    primary: Annotated[
        Annotated[Literal["largest_candidate", "largest_built"], Tag("<word>")]
        | Annotated[NonNegative, Tag("<number>")],
        _by_form("largest_candidate, largest_built or a number of MW"),
    ] = 0
    secondary_up: SecondaryReserve = SecondaryReserve()
    secondary_down: SecondaryReserve = SecondaryReserve()
    tertiary: TertiaryReserve = TertiaryReserve()


class PeakerVoll(Section):
    """The value of lost load at which a peaker pays for itself in `hours_per_year`: (45)."""

    peaker: str
    hours_per_year: Positive = 2.4


class Constraints(Section):
    """Switches for parts of the model. The last two are stricter than the paper."""

    ramps: bool = True
    min_times: bool = True
    min_output: bool = True
    start_costs: bool = True
    primary_reserve: bool = True
    secondary_up_reserve: bool = True
    secondary_down_reserve: bool = True
    tertiary_reserve: bool = True
    whole_units: bool = True
    quick_start_tertiary: bool = False
    energy_backed_reserve: bool = False


class System(Section):
    """Everything about a power system except its hourly series."""

    voll_per_mwh: Annotated[
        Annotated[Positive, Tag("<number>")] | Annotated[PeakerVoll, Tag("<mapping>")],
        _by_form("a number, or {peaker, hours_per_year}"),
    ]
    carbon: Carbon = Carbon()
    thermal: dict[str, Thermal] = {}
    renewables: dict[str, Renewable] = {}
    storage: dict[str, Store] = {}
    dsm: Dsm | None = None
    reserves: Reserves = Reserves()
    constraints: Constraints = Constraints()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        names = [*self.thermal, *self.renewables, *self.storage]
        if not names:
            raise ValueError(
                "there is nothing to plan: add a technology under thermal, renewables or storage"
            )
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"{name!r} names two technologies; give each its own name")
        if isinstance(self.voll_per_mwh, PeakerVoll) and self.voll_per_mwh.peaker not in self.thermal:
            raise ValueError(
                f"voll_per_mwh.peaker: expected one of the thermal technologies ({', '.join(self.thermal)}),"
                f" not {self.voll_per_mwh.peaker!r}"
            )
        if self.lost_load_per_mwh == 0:
            raise ValueError("voll_per_mwh.peaker: this peaker has no costs, so lost load would be free")
        if self.constraints.quick_start_tertiary and not any(t.quick_start for t in self.thermal.values()):
            raise ValueError("constraints.quick_start_tertiary needs a technology with quick_start: true")
        for name, thermal in self.thermal.items():
            if self.constraints.whole_units and (
                thermal.new_units.min % 1 or (thermal.new_units.max or 0) % 1
            ):
                raise ValueError(f"thermal.{name}.new_units: expected whole units")
        return self

    @property
    def technologies(self) -> dict[str, Thermal | Renewable | Store]:
        return {**self.thermal, **self.renewables, **self.storage}

    @property
    def lost_load_per_mwh(self) -> float:
        """The value of lost load, through (45) where a peaker is named."""
        if not isinstance(self.voll_per_mwh, PeakerVoll):
            return self.voll_per_mwh
        peaker = self.thermal[self.voll_per_mwh.peaker]
        fixed_per_mw_year = peaker.capital_cost_per_mw_year + peaker.fixed_om_per_mw_year
        running_per_mwh = peaker.variable_om_per_mwh + peaker.fuel_per_mwh
        return fixed_per_mw_year / self.voll_per_mwh.hours_per_year + running_per_mwh
