"""Join a series' files and average their samples into hours. Nothing is filled or clipped yet."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.errors import InputError
from pipeline.ingest import limits, vocabulary, zones
from pipeline.ingest.containers import grids
from pipeline.ingest.files import SourceFile, read_verified
from pipeline.ingest.notes import NoSeriesError, Notebook, counted, listed, period, quoted, when
from pipeline.ingest.samples import Layout, Samples, read_samples
from pipeline.ingest.source import Role, SeriesSource
from pipeline.ingest.stamps import MINUTES_PER_DAY
from pipeline.ingest.units import check_keys_suit_role

ROUNDING = 1e-6
# Metered output dips below zero with a plant's own use, and passes a capacity that lags new building.
METERING_MARGIN = 0.05


@dataclass(frozen=True)
class Reading:
    """A series from its first to its last hour with data, NaN in gaps. A `fault` makes it unfit for a plan."""

    hourly: "pd.Series[float]"
    layout: Layout
    location: str
    has_one_layout: bool
    empty_hours_before: int
    fault: str | None


def read_series(source: SeriesSource, role: Role, files: Sequence[SourceFile], notebook: Notebook) -> Reading:
    location = files[0].location + (f" and {counted(len(files) - 1, 'more file')}" if len(files) > 1 else "")
    check_keys_suit_role(source, role, location)
    pieces = [piece for file in files for piece in _read_file(file, source, role, notebook)]
    _check_alike(pieces, notebook)
    joiner = _Joiner([piece.layout for piece in pieces], location, source, notebook)
    names = dict.fromkeys(name for piece in pieces for name in piece.parts)
    if len({tuple(piece.parts) for piece in pieces}) > 1 and not any(piece.layout.where for piece in pieces):
        # Editions name the parts of a sum differently, so each file is summed on its own.
        pieces, names = [Samples(piece.layout, {"": _summed(piece.parts)}) for piece in pieces], {"": None}
    parts = {name: joiner.join([piece.parts.get(name) for piece in pieces]) for name in names}
    first_hour = min(int(_hours(part).min()) for part in parts.values())
    parts = _with_data(parts, pieces[0].layout, location, source, notebook)
    layout = pieces[0].layout
    for part in parts.values() if layout.divided_by else ():
        part["value"] /= part["capacity"].where(part["capacity"] > 0)
    hourly = pd.DataFrame({name: joiner.hourly_means(part) for name, part in parts.items()}).sort_index()
    _check_no_total_among_parts(hourly, location)
    total = hourly.sum(axis=1, skipna=False).dropna()
    if total.empty:
        what = (
            f"every part of the sum ({listed(parts)})"
            if len(parts) > 1
            else "both a value and a capacity above 0"
        )
        raise InputError(f"{location}: no hour has {what}.")
    _note_uneven_parts(hourly, total, notebook)
    total = total.reindex(range(total.index[0], total.index[-1] + 1))
    empty_hours_before = int(total.index[0]) - first_hour
    has_one_layout = len({piece.layout.columns for piece in pieces}) == 1
    total.index = joiner.stamps(total.index.to_numpy() * 60)
    return Reading(
        total, layout, location, has_one_layout, empty_hours_before, joiner.fault(list(parts.values()), role)
    )


def _read_file(file: SourceFile, source: SeriesSource, role: Role, notebook: Notebook) -> list[Samples]:
    pieces, passed_over = [], []
    for grid in grids(read_verified(file), file.location, source):
        draft = Notebook(notebook.series)
        try:
            if isinstance(grid, NoSeriesError):
                raise grid
            pieces.append(read_samples(grid, source, role, draft))
            notebook.add(*draft.notes)
        except NoSeriesError as reason:
            passed_over.append(str(reason))
    if not pieces:
        raise InputError(max(passed_over, key=len, default=f"{file.location}: holds no table."))
    for reason in passed_over:
        notebook.info("skipped_table", f"Left out: {reason}")
    return pieces


def _check_alike(pieces: list[Samples], notebook: Notebook) -> None:
    first = pieces[0].layout
    for other in (piece.layout for piece in pieces[1:]):
        differences = {
            "unit": first.unit != other.unit or bool(first.divided_by) != bool(other.divided_by),
            "area": bool(first.area and other.area and first.area != other.area),
            "kind of clock": (first.clock.zone is None) != (other.clock.zone is None),
        }
        for what in (what for what, differs in differences.items() if differs):
            raise InputError(
                f"{other.location}: has another {what} than {first.location}. "
                "The files of one series must be periods of the same thing."
            )
        if other.columns != first.columns:
            notebook.warn(
                "column", f"{other.location} is read from {listed(other.columns)}, unlike {first.location}."
            )


def _summed(parts: dict[str, pd.DataFrame]) -> pd.DataFrame:
    frames = list(parts.values())
    values = [frame["value"] for frame in frames if frame["value"].notna().any()]
    return frames[0].assign(value=sum(values) if values else np.nan)


def _hours(samples: pd.DataFrame) -> "pd.Series[int]":
    """The hour that holds each sample's middle; the earlier one for a sample from half past to half past."""
    return (2 * samples["begin"] + samples["step"] - 1) // 120


def _with_data(
    parts: dict[str, pd.DataFrame], layout: Layout, location: str, source: SeriesSource, notebook: Notebook
) -> dict[str, pd.DataFrame]:
    filled = {
        name: part.dropna(subset="value") for name, part in parts.items() if part["value"].notna().any()
    }
    if not filled:
        rows = "".join(f" for {listed(labels)}" for labels in layout.where.values())
        raise InputError(
            f"{location}: there is no data in {listed(layout.columns)}{rows}: every cell is empty or N/A."
        )
    for name in (name for name in parts if name not in filled):
        report = notebook.warn if source.column or source.where else notebook.info
        report("sum", f"{quoted(name)} has no data, and is left out of the sum.")
    return filled


def _check_no_total_among_parts(hourly: pd.DataFrame, location: str) -> None:
    complete = hourly.dropna()
    complete = complete.loc[:, complete.abs().sum() > 0]
    if complete.shape[1] < 3:
        return
    total = complete.sum(axis=1)
    for name in complete:
        if (2 * complete[name] - total).abs().sum() < 1e-3 * total.abs().sum():
            raise InputError(
                f"{location}: {quoted(name)} is the total of the other parts, so the sum would count them twice. "
                "List the total or the parts."
            )


def _note_uneven_parts(hourly: pd.DataFrame, total: "pd.Series[float]", notebook: Notebook) -> None:
    if hourly.shape[1] == 1:
        return
    notebook.info("sum", f"The series is the sum of {listed(hourly.columns)}.")
    totals = [name for name in hourly.columns if vocabulary.is_total(name)]
    if 0 < len(totals) < hourly.shape[1]:
        notebook.warn(
            "sum", f"{quoted(totals[0])} sounds like a total, and may already hold the other parts."
        )
    if lost := int(hourly.notna().any(axis=1).sum()) - len(total):
        notebook.warn("sum", f"{counted(lost, 'hour')} lack a part of the sum, and count as missing.")


@dataclass(frozen=True)
class _Joiner:
    layouts: list[Layout]
    location: str
    source: SeriesSource
    notebook: Notebook

    def stamps(self, minutes: np.ndarray) -> pd.DatetimeIndex:
        index = pd.DatetimeIndex((minutes * 60).astype("datetime64[s]").astype("datetime64[us]"))
        return index.tz_localize(dt.UTC) if self.layouts[0].clock.zone else index

    def place(self, sample: "pd.Series[float]") -> str:
        return f"{self.layouts[int(sample['piece'])].location}, row {int(sample['row'])}"

    def join(self, frames: list[pd.DataFrame | None]) -> pd.DataFrame:
        samples = pd.concat(
            [frame.assign(piece=piece) for piece, frame in enumerate(frames) if frame is not None],
            ignore_index=True,
        )
        years = np.ptp(samples["begin"].to_numpy()) / (365.25 * MINUTES_PER_DAY)
        limits.enforce(self.location, years, limits.MAX_YEARS, "years in one series")
        return self._without_repeats(self._within_days(samples))

    def _within_days(self, samples: pd.DataFrame) -> pd.DataFrame:
        first, last = (
            self.source.first_day or dt.date(1800, 1, 1),
            self.source.last_day or dt.date(2200, 1, 1),
        )
        if not (self.source.first_day or self.source.last_day):
            return samples
        edges = (
            np.array([first, last], "datetime64[D]").astype(np.int64) + np.array([0, 1])
        ) * MINUTES_PER_DAY
        if zone := self.layouts[0].clock.zone:
            edges = zones.start_of_day(edges, zone)
        within = samples[(samples["begin"] >= edges[0]) & (samples["begin"] < edges[1])]
        if within.empty:
            span = period(*self.stamps(samples["begin"].agg(["min", "max"]).to_numpy()))
            raise InputError(
                f"{self.location}: no row lies between `first_day` and `last_day`. It runs {span}."
            )
        return within

    def _without_repeats(self, samples: pd.DataFrame) -> pd.DataFrame:
        filled = samples.dropna(subset="value")
        # Downloads overlap at their edges, and publishers repeat rows. In a user's own file a repeat is a slip.
        keys = ["begin", "value"]
        copies = filled.duplicated(keys)
        if not self.layouts[0].publisher:
            copies &= ~filled.duplicated([*keys, "piece"])
        clashes = filled[~copies].duplicated("begin")
        if clashes.any():
            second = filled.loc[clashes.idxmax()]
            raise self._clash(filled[filled["begin"] == second["begin"]].iloc[0], second)
        if copies.any():
            self.notebook.info(
                "duplicate",
                f"{self.place(filled.loc[copies.idxmax()])}: {counted(int(copies.sum()), 'row')} left out, "
                "each with the same time and value as an earlier one.",
            )
        return samples.drop(filled.index[copies])

    def _clash(self, first: "pd.Series[float]", second: "pd.Series[float]") -> InputError:
        moment = self.stamps(np.array([int(second["begin"])]))[0]
        clock = self.layouts[0].clock
        earlier = f"row {int(first['row'])}"
        hint = "Expected each time once. If rows are for different areas or types, choose one with `where:`."
        if first["piece"] != second["piece"]:
            earlier = f"{self.place(first)}, which has another value"
            hint = "The files of one series must be different periods; `sheet:` or `member:` picks one inside a file."
        elif not clock.is_dated:
            return InputError(f"{self.place(second)}: is a duplicate of the hour in {earlier}. {hint}")
        elif moment.month in (3, 4, 9, 10, 11) and moment.dayofweek == 6 and (clock.zone or moment.hour < 4):
            hint = (
                "If this is the hour that the clock repeats, add `timezone:` with a name such as Europe/Berlin or "
                "America/Chicago, and `stamps: ending` if times mark the end of the hour."
            )
        return InputError(f"{self.place(second)}: {when(moment)} is a duplicate of {earlier}. {hint}")

    def hourly_means(self, samples: pd.DataFrame) -> "pd.Series[float]":
        samples = samples.dropna(subset="value")
        hours = _hours(samples)
        if off_grid := int((samples["begin"] % samples["step"] != 0).sum()):
            self.notebook.warn(
                "step",
                f"{counted(off_grid, 'interval')} not in step with the whole hours"
                f"{' of UTC' if self.layouts[0].clock.zone else ''}: each is put in the hour that holds its middle.",
            )
        grouped = samples.groupby(hours)
        covered = grouped["step"].sum()
        if (
            len(covered)
            and (partial := covered.index[covered < covered.median()]).size
            and covered.median() <= 60
        ):
            first, last = self.stamps(partial.to_numpy()[[0, -1]] * 60)
            message = f"{counted(len(partial), 'hour')} with some intervals missing, averaged over the rest."
            self.notebook.warn_of_hours("partial_hour", message, first, last, len(partial))
        return grouped["value"].mean()

    def fault(self, parts: list[pd.DataFrame], role: Role) -> str | None:
        layout = self.layouts[0]
        name = listed(layout.columns)
        samples = parts[0].dropna(subset="value")
        if len(parts) > 1:
            total = pd.concat(parts).groupby("begin")["value"].sum()
            samples = samples.assign(value=samples["begin"].map(total))
        if role in ("demand", "inflow"):
            if layout.unit == "CF" and not self.source.scale_to_peak_mw:
                return f"{self.location}: {name} is a profile, not MW. Add `scale_to_peak_mw:`, or the right `unit:`."
            outside, expected = (
                samples["value"] < 0,
                f"{role} cannot be negative. Leave the cell empty if it is unknown",
            )
        elif layout.unit == "MW":
            offer = (
                f" (such as {listed(layout.capacity_columns_on_offer, 3)})"
                if layout.capacity_columns_on_offer
                else ""
            )
            percent = ", or `unit: percent` if that is what it holds" if layout.file_unit.is_assumed else ""
            highest = samples.loc[samples["value"].idxmax()]
            return (
                f"{self.place(highest)}: {name} reaches {highest['value']:,.6g}, so it is generation, and {role} must be a "
                f"capacity factor from 0 to 1. Add `capacity_mw:` with what was installed at the time, or "
                f"`capacity_column:`{offer}{percent}."
            )
        else:
            margin = METERING_MARGIN if layout.divided_by else ROUNDING
            outside = ~samples["value"].between(-margin, 1 + margin)
            expected = "a capacity factor must be from 0 to 1"
            if layout.divided_by:
                name, expected = (
                    f"{name} over {layout.divided_by}",
                    f"{expected}. Check the capacity and the unit",
                )
            elif outside.mean() > 0.2:
                expected += ". For percentages add `unit: percent`"
        if not outside.any():
            return None
        bad = samples.loc[outside.idxmax()]
        more = f" {counted(int(outside.sum()) - 1, 'more row')} like it." if outside.sum() > 1 else ""
        return f"{self.place(bad)}: {name} is {bad['value']:,.7g}, but {expected}.{more}"
