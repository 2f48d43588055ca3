"""Checks that a system, its series and a sample fit together."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from imres_model.arrays import Floats
from imres_model.errors import ModelInputError
from imres_model.settings import Sample, SolverSettings
from imres_model.study import Study, series_names
from imres_model.system import DEMAND, HOURS_PER_WEEK, System

MOST_PLANTS = 20_000
MOST_SINGLE_PLANTS = 2_000


def check_series(system: System, series: pd.DataFrame) -> None:
    if len(series) < HOURS_PER_WEEK:
        raise ModelInputError(f"The series has {len(series)} hours; expected at least one week of 168.")
    factors = {site.series for site in system.renewables.values()}
    for name in series_names(system):
        if name not in series.columns:
            raise ModelInputError(
                f"There is no series {name!r}; found {', '.join(map(str, series.columns))}."
            )
        values = pd.to_numeric(series[name], errors="coerce").to_numpy(float)
        is_valid = np.isfinite(values) & (values >= 0) & (values <= (1 if name in factors else np.inf))
        if not is_valid.all():
            hour = int(is_valid.argmin())
            expected = "a capacity factor from 0 to 1" if name in factors else "MW, at least 0"
            raise ModelInputError(
                f"Series {name!r}, hour {hour}: expected {expected}, not {series[name].iloc[hour]}."
            )


def weighted_weeks(sample: Sample, hour_count: int) -> Sample:
    """The sample without weeks of no weight, which have no say in the plan."""
    if max(sample.weeks) > hour_count // HOURS_PER_WEEK:
        raise ModelInputError(
            f"There is no week {max(sample.weeks)}: the series has {hour_count // HOURS_PER_WEEK}."
        )
    if sample.weights is None or all(sample.weights):
        return sample
    weeks, weights = zip(
        *((w, x) for w, x in zip(sample.weeks, sample.weights, strict=True) if x), strict=True
    )
    return Sample(weeks=weeks, weights=weights, boundary=sample.boundary)


def check_size(study: Study, solver: SolverSettings) -> None:
    for place, spec in study.fleets.items():
        option = study.options[place]
        likely_count = max(option.least, min(option.most, study.peak_mw / spec.unit_mw))
        if likely_count > MOST_PLANTS:
            raise ModelInputError(
                f"thermal.{option.name}: this could mean {likely_count:,.0f} plants of {spec.unit_mw:g} MW;"
                f" the limit is {MOST_PLANTS:,}. Check that unit_mw and demand are in MW."
            )
    candidate_count = sum(study.options[place].most for place in study.fleets)
    if solver.formulation == "plants" and candidate_count > MOST_SINGLE_PLANTS:
        raise ModelInputError(
            f"solver.formulation: plants takes at most {MOST_SINGLE_PLANTS:,} candidate plants, not"
            f" {candidate_count:,.0f}. Give new_units a max, or use fleets."
        )


def net_load_mw(
    system: System, series: pd.DataFrame, capacity_mw: Mapping[str, float] | None = None
) -> Floats:
    """Demand less wind and solar output. A site not in `capacity_mw` has what exists and must be built."""
    check_series(system, series)
    net_mw = series[DEMAND].to_numpy(float).copy()
    for name, site in system.renewables.items():
        size_mw = (capacity_mw or {}).get(name, site.existing_mw + site.new_mw.min)
        net_mw -= size_mw * series[site.series].to_numpy(float)
    return net_mw
