"""Write small files, and read them as a run or `imres inspect` would."""

import datetime as dt
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

from pipeline.errors import InputError
from pipeline.ingest import SeriesSource, ingest, source_files
from pipeline.ingest.inspection import Inspection

HOUR = dt.timedelta(hours=1)


def moments(first_utc, count, minutes=60, zone="UTC"):
    """Evenly spaced instants, each shown on the zone's clock."""
    first = dt.datetime.fromisoformat(first_utc).replace(tzinfo=dt.UTC)
    return [
        (first + dt.timedelta(minutes=minutes * step)).astimezone(ZoneInfo(zone)) for step in range(count)
    ]


def write(folder, lines, name="data.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(("\n".join(lines) + "\n").encode(encoding))
    return path


def tidy_lines(values, column="demand_mw", first="2021-01-01", suffix=""):
    stamps = pd.date_range(first, periods=len(values), freq="h")
    rows = (f"{stamp:%Y-%m-%dT%H:%M}{suffix},{value}" for stamp, value in zip(stamps, values, strict=True))
    return [f"timestamp,{column}", *rows]


def look(path, role="demand", **keys):
    return Inspection(SeriesSource(file=path, **keys), role)


def values(path, role="demand", **keys):
    return look(path, role, **keys).reading.hourly.tolist()


def run(**series):
    """Ingest series named after their roles, each given as a path or as its scenario keys."""
    sources = {
        name: SeriesSource(**keys) if isinstance(keys, dict) else SeriesSource(file=keys)
        for name, keys in series.items()
    }
    files = {name: source_files(source, download_folder=None) for name, source in sources.items()}
    return ingest(sources, {name: name for name in sources}, files)


def refusal(path, role="demand", **keys):
    with pytest.raises(InputError) as caught:
        run(**{role: {"file": path, **keys}})
    return str(caught.value)


def warnings(result):
    return [note.kind for note in result.notes if note.severity == "warning"]
