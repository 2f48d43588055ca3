"""One published run, as the sections read it."""

import json
from functools import cached_property
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from pipeline.report.colours import Palette
from pipeline.report.wording import Unit, counted, power
from pipeline.warehouse.lookup import rows
from pipeline.warehouse.quoting import identifier

Row = dict[str, Any]
HOURS_PER_WEEK, HOURS_PER_YEAR = 168, 8760
# Less than this is the solver's rounding.
TRACE_MW = 1e-4
MOST_WEEKS_DRAWN = 53


class Run:
    def __init__(self, connection: DuckDBPyConnection, run_id: str, palette: Palette) -> None:
        self._connection, self.id, self.palette = connection, run_id, palette
        (self.record,), (self.summary,) = self.rows("runs"), self.rows("summary")
        self.year: Row | None = next(iter(self.rows("year_summary")), None)
        self.settings: Row = json.loads(self.record["resolved_scenario"])

    def rows(self, table: str) -> list[Row]:
        return rows(self._connection, f"FROM history.{identifier(table)} WHERE run_id = ?", self.id)

    def ask(self, query: str) -> pd.DataFrame:
        """The answer to a query in which $1 is the run's id."""
        return self._connection.execute(query, [self.id]).df()

    def frame(self, table: str) -> pd.DataFrame:
        return self.ask(
            f"SELECT * EXCLUDE (scenario, run_id) FROM history.{identifier(table)} WHERE run_id = $1"
        )

    def committed(self, plants: list[str]) -> pd.DataFrame:
        """A row for each of these plants, and a column for each sampled hour."""
        found = self._connection.execute(
            "SELECT plant, list(committed ORDER BY hour) FROM history.plant_dispatch"
            " WHERE run_id = ? AND plant IN (SELECT unnest(?)) GROUP BY plant",
            [self.id, plants],
        ).fetchall()
        return pd.DataFrame.from_dict(dict(found), "index").set_axis(self.dispatch.index, axis=1).loc[plants]

    @property
    def totals(self) -> Row:
        """The figures to lead with: those of the whole series, where it was operated."""
        return self.year or self.summary

    @property
    def is_refined(self) -> bool:
        return bool(self.summary["full_year"] == "refine")

    @property
    def has_whole_units(self) -> bool:
        return bool(self.settings["constraints"]["whole_units"])

    @cached_property
    def capacity(self) -> pd.DataFrame:
        return self.frame("capacity").set_index("technology")

    @cached_property
    def net_load(self) -> pd.DataFrame:
        return self.frame("net_load").set_index("hour").sort_index()

    @cached_property
    def weeks(self) -> pd.DataFrame:
        return self.frame("sample_weeks").set_index("week").sort_index()

    @cached_property
    def dispatch(self) -> pd.DataFrame:
        hours = self.frame("system_dispatch").set_index("hour").sort_index()
        return hours.assign(week=hours.index // HOURS_PER_WEEK + 1)

    @cached_property
    def drawn_hours(self) -> pd.DataFrame:
        """The sampled hours that get hourly charts: all, unless they are more than a year's worth."""
        heaviest = self.weeks["weight"].nlargest(MOST_WEEKS_DRAWN).index
        return self.dispatch[self.dispatch["week"].isin(heaviest)]

    @cached_property
    def power_unit(self) -> Unit:
        return power.unit_for([*self.dispatch["demand_mw"], *self.capacity["capacity_mw"]])

    @property
    def is_one_year(self) -> bool:
        return abs(len(self.net_load) - HOURS_PER_YEAR) <= HOURS_PER_WEEK

    @property
    def whole(self) -> str:
        return "whole year" if self.is_one_year else "whole series"

    @property
    def span(self) -> str:
        """Such as "all 8,784 hours of the year"."""
        hours = len(self.net_load)
        if hours > 1.5 * HOURS_PER_YEAR:
            return f"every hour of {round(hours / HOURS_PER_YEAR, 1):g} years"
        return f"all {hours:,} hours of the {'year' if self.is_one_year else 'series'}"

    @property
    def sample(self) -> str:
        return counted(len(self.weeks), "sampled week")

    @property
    def clock(self) -> str:
        return str(self.record["time_zone"] or "as in the files")
