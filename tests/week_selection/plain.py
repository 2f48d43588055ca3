"""Made-up series, and the definitions written the slow and obvious way."""

import itertools
import math

import numpy as np

SHAPES = ("seasonal", "noise", "spiky", "two_levels", "repeated", "flat_weeks", "far_from_zero")


def made_up(seed: int, weeks: int, leftover: int = 0, shape: str = "seasonal") -> np.ndarray:
    rng = np.random.default_rng(seed)
    hours = np.arange(weeks * 168 + leftover)
    by_week = hours // 168
    daily = np.sin(hours * 2 * np.pi / 24) * rng.uniform(50, 250, weeks + 1)[by_week]
    seasonal = 1000 + rng.normal(0, 200, weeks + 1)[by_week] + daily + rng.normal(0, 40, len(hours))
    match shape:
        case "noise":
            return rng.normal(0, 300, len(hours))
        case "spiky":
            return seasonal + 5000 * (rng.random(len(hours)) < 0.002) * rng.normal(size=len(hours))
        case "two_levels":
            return np.where(hours % 168 < 12 * rng.integers(1, 8, weeks + 1)[by_week], 100.0, 0.0)
        case "repeated":
            return seasonal[rng.integers(0, min(3, weeks), weeks + 1)[by_week] * 168 + hours % 168]
        case "flat_weeks":
            return 10.0 * rng.integers(-3, 4, weeks + 1)[by_week]
        case "far_from_zero":
            return 1e7 + seasonal / 100
    return seasonal


def curve_rmse(series: np.ndarray, weeks, copies=None) -> float:
    """Both curves are repeated out to one common length. `copies` are whole-number weights."""
    blocks = [series[(week - 1) * 168 : week * 168] for week in weeks]
    sample = np.concatenate(np.repeat(blocks, 1 if copies is None else copies, axis=0))
    length = math.lcm(len(sample), len(series))
    stretched = [np.repeat(np.sort(values), length // len(values)) for values in (sample, series)]
    return float(np.sqrt(np.mean((stretched[0] - stretched[1]) ** 2)))


def enumerate_best(series: np.ndarray, count: int, kept: int | None = None) -> tuple[tuple[int, ...], float]:
    sets = itertools.combinations(range(1, len(series) // 168 + 1), count)
    errors = {weeks: curve_rmse(series, weeks) for weeks in sets if kept is None or kept in weeks}
    least = min(errors.values())
    return next(weeks for weeks, error in errors.items() if error <= least * (1 + 1e-12)), least
