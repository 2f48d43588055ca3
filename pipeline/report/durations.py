"""Duration curves, thinned to the points that show their shape."""

import numpy as np
import pandas as pd

from pipeline.report import charts
from pipeline.report.blocks import Json
from pipeline.report.run import HOURS_PER_YEAR

# The ends are steep, so they get most of the points.
_END = np.concatenate([np.arange(0, 10), np.arange(10, 100, 5), np.arange(100, 400, 20)])
HOURS: list[int] = np.concatenate([_END, np.arange(400, 8361, 40), HOURS_PER_YEAR - _END[::-1]]).tolist()


def duration_curve(values: pd.Series, weights: pd.Series | None = None) -> pd.Series:
    """For each of HOURS, the level that is reached or passed for that long in a year."""
    order = np.argsort(-values.to_numpy(), kind="stable")
    elapsed = np.cumsum(np.ones(len(values)) if weights is None else weights.to_numpy()[order])
    positions = np.searchsorted(elapsed / elapsed[-1] * HOURS_PER_YEAR, np.array(HOURS) - 1e-6)
    return pd.Series(values.to_numpy()[order][positions.clip(max=len(values) - 1)], index=HOURS)


def hours_axis() -> Json:
    title = "Hours a year at or above this level"
    return charts.base_axis(title, range=[-40, HOURS_PER_YEAR + 40], tickformat=",", hoverformat=",")
