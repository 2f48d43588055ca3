"""Week selection beside plain NumPy enumeration and tsam's medoids."""

import functools
import itertools
import math
import statistics
import time
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np
import pandas as pd

from benchmarks.measuring import SHARED, has_shared_data, print_table
from week_selection import SelectionSettings, select_weeks

T = TypeVar("T")
HOURS_PER_WEEK = 168
# Enumeration is fastest when a batch stays in the processor's cache.
SETS_PER_BATCH = 256
TEXAS, RTS, OAHU = "ercot_wy2012.csv", "rts_gmlc_2020.csv", "oahu_2006_2019.csv"
# The file, and the MW of wind and of solar.
YEARS = {
    "texas": (TEXAS, 30_000, 10_000),
    "texas_flexible": (TEXAS, 60_000, 40_000),
    "texas_brownfield": (TEXAS, 30_000, 40_000),
    "small_grid": (RTS, 3000, 2000),
}
DECADES = {"Oahu, 200 + 200 MW": (OAHU, 200, 200), "Oahu, 1,000 + 1,000 MW": (OAHU, 1000, 1000)}


def read_net_load_mw(file: str, wind_mw: float, solar_mw: float) -> np.ndarray:
    data = pd.read_csv(SHARED / "data" / file)
    return (data["demand_mw"] - wind_mw * data["wind_cf"] - solar_mw * data["solar_cf"]).to_numpy()


def enumerate_weeks(net_load_mw: np.ndarray, count: int = 4) -> tuple[int, ...]:
    """Sort every set once, and compare it with the target averaged over the sample's steps."""
    candidates, steps = len(net_load_mw) // HOURS_PER_WEEK, count * HOURS_PER_WEEK
    weeks = net_load_mw[: candidates * HOURS_PER_WEEK].reshape(candidates, -1)
    area = np.concatenate(([0], np.cumsum(np.sort(net_load_mw)))) / len(net_load_mw)
    target = np.diff(np.interp(np.linspace(0, 1, steps + 1), np.linspace(0, 1, len(area)), area)) * steps
    combinations = itertools.combinations(range(candidates), count)
    sets = np.fromiter(itertools.chain.from_iterable(combinations), dtype=np.intp).reshape(-1, count)
    errors = []
    for batch in np.array_split(sets, math.ceil(len(sets) / SETS_PER_BATCH)):
        curves = weeks[batch].reshape(len(batch), steps)
        curves.sort(axis=1)
        curves -= target
        errors.append(np.einsum("ij,ij->i", curves, curves))
    return tuple((sets[np.concatenate(errors).argmin()] + 1).tolist())


def tsam_medoids(net_load_mw: np.ndarray, count: int = 4) -> SelectionSettings:
    """tsam's default clustering of whole weeks, as named weeks weighted by cluster size."""
    import tsam

    hours = len(net_load_mw) - len(net_load_mw) % HOURS_PER_WEEK
    frame = pd.DataFrame({"net_load": net_load_mw[:hours]}, pd.date_range("2001", periods=hours, freq="h"))
    clustering = tsam.aggregate(
        frame,
        count,
        period_duration=HOURS_PER_WEEK,
        cluster=tsam.ClusterConfig(method="hierarchical", representation="medoid"),
        preserve_column_means=False,
    ).clustering
    sizes = np.bincount(clustering.cluster_assignments)
    weeks = tuple(int(centre) + 1 for centre in clustering.cluster_centers)
    return SelectionSettings(method="named", weeks=weeks, weights=tuple(sizes.tolist()))


def timed(work: Callable[..., T], *arguments: object, repeats: int) -> tuple[T, float]:
    """The result and the median wall time. `measure` is too coarse for work that takes milliseconds."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work(*arguments)
        seconds.append(time.perf_counter() - started)
    return result, statistics.median(seconds)


def beside_tsam(net_load_mw: np.ndarray) -> tuple[str, str]:
    settings, seconds = timed(tsam_medoids, net_load_mw, repeats=3)
    return f"{select_weeks(net_load_mw, settings).rmse_mw:,.1f}", f"{seconds:.3f}"


def one_year_rows() -> Iterator[tuple[object, ...]]:
    for name, source in YEARS.items():
        net_load_mw = read_net_load_mw(*source)
        ours, our_seconds = timed(select_weeks, net_load_mw, repeats=9)
        plain, plain_seconds = timed(enumerate_weeks, net_load_mw, repeats=3)
        if ours.weeks != plain or not ours.proved_best:
            raise AssertionError(f"{name}: {ours} is not enumeration's {plain}")
        times = f"{our_seconds:.3f}", f"{plain_seconds:.2f}", f"{plain_seconds / our_seconds:.0f}"
        yield name, *times, f"{ours.rmse_mw:,.1f}", *beside_tsam(net_load_mw)


def larger_rows() -> Iterator[tuple[object, ...]]:
    first_decade = next(iter(DECADES))
    searches = [(name, 4, "proved, under 60 s") for name in DECADES]
    searches += [(name, count, "") for name in ("texas", first_decade) for count in (8, 40)]
    for name, count, target in searches:
        net_load_mw = read_net_load_mw(*(YEARS | DECADES)[name])
        found, seconds = timed(select_weeks, net_load_mw, SelectionSettings(count), repeats=1)
        medoids, tsam_seconds = timed(functools.partial(tsam_medoids, net_load_mw, count), repeats=1)
        yield (
            name,
            f"{count} of {len(net_load_mw) // HOURS_PER_WEEK}",
            f"{seconds:.1f}",
            "yes" if found.proved_best else "no",
            target,
            f"{found.rmse_mw:,.1f}",
            f"{select_weeks(net_load_mw, medoids).rmse_mw:,.1f}",
            f"{tsam_seconds:.3f}",
        )


def main() -> None:
    if not has_shared_data():
        return
    errors = ("Curve error, MW", "tsam's curve error, MW", "tsam, s")
    speed = ("Ours, s (target: under 0.3)", "Enumeration, s", "Ratio (target: at least 30)")
    print_table(("Four weeks of 52, proved best", *speed, *errors), one_year_rows())
    print_table(("Series", "Weeks", "Ours, s", "Proved best", "Target", *errors), larger_rows())
