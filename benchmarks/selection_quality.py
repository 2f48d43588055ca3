"""For each way of choosing four weeks: the curve error, and what its plan costs over the whole series.

Each system is built from nothing out of the reference scenario's gas plants, with units sized to suit it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.measuring import SHARED, has_shared_data, print_table
from benchmarks.weeks import OAHU, RTS, TEXAS, tsam_medoids
from imres_model import Sample, SolverSettings, System, Year, check_year, net_load_mw, solve
from pipeline.scenario import bundled_folder, load_scenarios
from week_selection import SelectionSettings, select_weeks

GAP = 0.002


@dataclass(frozen=True)
class DataSet:
    file: str
    ccgt_mw: float
    ocgt_mw: float


DATA_SETS = {
    "Texas": DataSet(TEXAS, 400, 200),
    "RTS-GMLC": DataSet(RTS, 120, 55),
    "Oahu": DataSet(OAHU, 20, 10),
}
# Available wind and solar energy over demand; two thirds of it is wind.
RENEWABLE_SHARES = (0.15, 0.6)
METHODS: dict[str, Callable[[np.ndarray], SelectionSettings]] = {
    "least squares": lambda _: SelectionSettings(),
    "least squares, fitted": lambda _: SelectionSettings(weights="fitted"),
    "least squares, peak week": lambda _: SelectionSettings(keep_peak_week=True),
    "least squares, peak week, fitted": lambda _: SelectionSettings(keep_peak_week=True, weights="fitted"),
    "k-means": lambda _: SelectionSettings(method="k_means"),
    "k-means, peak week": lambda _: SelectionSettings(method="k_means", keep_peak_week=True),
    "tsam's medoids": tsam_medoids,
}


def read_series(data_set: DataSet) -> pd.DataFrame:
    data = pd.read_csv(SHARED / "data" / data_set.file, index_col="timestamp", parse_dates=True)
    return data.rename(columns={"demand_mw": "demand", "wind_cf": "wind", "solar_cf": "solar"})


def make_system(data_set: DataSet, series: pd.DataFrame, renewable_share: float) -> System:
    means = series.mean()
    renewable_mw = renewable_share * means["demand"]
    overrides = [
        "thermal={nuclear: null, coal: null}",
        "storage=null",
        f"thermal.ccgt.unit_mw={data_set.ccgt_mw}",
        f"thermal.ocgt.unit_mw={data_set.ocgt_mw}",
        f"reserves.primary={data_set.ccgt_mw}",
        f"renewables.wind.existing_mw={renewable_mw * 2 / 3 / means['wind']:.0f}",
        f"renewables.solar.existing_mw={renewable_mw / 3 / means['solar']:.0f}",
    ]
    return load_scenarios(bundled_folder() / "reference.yaml", overrides)[0].system()


def case_rows(name: str, renewable_share: float) -> Iterator[tuple[object, ...]]:
    series = read_series(DATA_SETS[name])
    system = make_system(DATA_SETS[name], series, renewable_share)
    net_load = net_load_mw(system, series)
    years: dict[tuple[float, ...], Year] = {}
    outcomes = []
    for method, settings in METHODS.items():
        chosen = select_weeks(net_load, settings(net_load))
        plan = solve(
            system, series, Sample(weeks=chosen.weeks, weights=chosen.weights), SolverSettings(gap=GAP)
        )
        # The year depends on the build alone, and methods often agree on that.
        build = tuple(plan.capacity["capacity_mw"])
        if build not in years:
            years[build] = check_year(plan)
        outcomes.append((method, chosen, plan, years[build]))

    least_cost = min(year.total_cost for year in years.values())
    for method, chosen, plan, year in outcomes:
        yield (
            f"{name}, {renewable_share:.0%}",
            method,
            f"{chosen.rmse_mw:,.1f}",
            f"{chosen.peak_error_mw:,.0f}",
            f"{plan.total_cost / 1e6:,.1f}",
            f"{year.total_cost / 1e6:,.1f}",
            f"{year.total_cost / least_cost - 1:.2%}",
            f"{year.unserved_mwh:,.0f}",
            f"{year.reserve_shortfall_hours:,.0f}",
        )


def main() -> None:
    if not has_shared_data():
        return
    header = (
        "Data, share of wind and solar",
        "Method",
        "Curve error, MW",
        "Peak error, MW",
        "Sample's cost, million",
        "Whole series' cost, million a year",
        "Above the best method",
        "Unserved, MWh a year",
        "Hours short of reserve a year",
    )
    cases = ((name, share) for name in DATA_SETS for share in RENEWABLE_SHARES)
    print_table(header, (row for case in cases for row in case_rows(*case)))
