"""Made-up runs, in which every figure equals one marker so that a mixture of two runs shows."""

import numpy as np
import pandas as pd

from pipeline.warehouse import RunRecord, tables

DERIVED = {"hourly_series", "net_load", "sweep_points", "sweep_values"}
HOURS = 336


def record(scenario="base", marker=1, *, demand_mw=100.0, swept=None, rerun_of=None, rows=3):
    samples = {
        "VARCHAR": f"text {marker}",
        "DOUBLE": float(marker),
        "INTEGER": marker,
        "BIGINT": marker,
        "BOOLEAN": True,
        "TIMESTAMP": pd.Timestamp("2020-01-01"),
        "INTEGER[]": [marker],
    }
    frames = {
        name: pd.DataFrame(
            [{column.name: samples[column.type] for column in table.columns[2:]}]
            * (1 if name == "runs" or name.endswith("summary") else rows)
        )
        for name, table in tables().items()
        if name not in DERIVED
    }
    frames["runs"]["rerun_of"] = rerun_of
    frames["sweep_values"] = pd.DataFrame(
        {
            "sweep": "study",
            "key": key,
            "value": str(value),
            "number": None if isinstance(value, str) else value,
        }
        for key, value in (swept or {}).items()
    )
    index = pd.date_range("2020-01-01", periods=HOURS, freq="h", tz="UTC")
    series = pd.DataFrame({"demand": demand_mw, "wind": np.linspace(0, 1, HOURS)}, index=index)
    return RunRecord(scenario, frames, series, np.full(HOURS, demand_mw - 10))
