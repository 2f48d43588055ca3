"""A series written in any mix of forms reads back the same."""

import csv
import datetime as dt
import gzip
import io
import random
import zipfile

import duckdb
import openpyxl
import pandas as pd
import pytest

from tests.pipeline.ingest.saved_files import look, moments

# Each start is a local midnight, and the three days from it hold a day past the 12th or a clock change.
STARTS = [
    ("UTC", "2020-02-28 00:00"),
    ("Europe/Berlin", "2022-03-25 23:00"),
    ("Europe/Berlin", "2022-10-28 22:00"),
    ("America/Denver", "2022-03-12 07:00"),
    ("America/Denver", "2022-11-05 06:00"),
    ("Australia/Sydney", "2022-04-01 13:00"),
    ("Asia/Tokyo", "2021-12-30 15:00"),
]
DATES = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%m/%d/%y",
    "%d-%b-%Y",
    "%b %d, %Y",
    "%Y%m%d",
]
TIMES = ["%H:%M", "%H:%M:%S", "%I:%M %p"]
UNITS = {"MW": 1, "kW": 1000, "GW": 0.001}
HOURS = 72


def time_cells(rng, minutes):
    """The headers, and a function from an interval's beginning and end to its cells."""
    date, time = rng.choice(DATES), rng.choice(TIMES)

    def serial(begin):
        return (begin.replace(tzinfo=None) - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1)

    def to_24(begin):
        minute = begin.hour * 60 + begin.minute + minutes
        return f"{minute // 60:02}:{minute % 60:02}"

    def period(begin):
        return int(begin.timestamp() - begin.replace(hour=0, minute=0).timestamp()) // (60 * minutes) + 1

    both = f"{date} {time}"
    forms = [
        (["time stamp"], lambda begin, end: [f"{begin:{both}}"]),
        (["time stamp"], lambda begin, end: [begin.isoformat()]),
        (["time utc"], lambda begin, end: [f"{begin.astimezone(dt.UTC):{both}}"]),
        (["time stamp"], lambda begin, end: [f"{begin:{both} %Z}"]),
        (["time stamp"], lambda begin, end: [int(begin.timestamp())]),
        (["date time"], lambda begin, end: [serial(begin)]),
        (["interval"], lambda begin, end: [f"{begin:{both}} - {end:{both}}"]),
        (["start", "end"], lambda begin, end: [f"{begin:{both}}", f"{end:{both}}"]),
        (["interval ending"], lambda begin, end: [f"{end:{both}}"]),
        (["time stamp"], lambda begin, end: [f"{begin:{date}} {to_24(begin)}"]),
        (["date", "time"], lambda begin, end: [f"{begin:{date}}", f"{begin:{time}}"]),
        (["date", "time"], lambda begin, end: [f"{begin:{date}}", to_24(begin)]),
        (["date", "time"], lambda begin, end: [f"{begin:{date}}", f"{begin:%H:%M}-{end:%H:%M}"]),
        (["date", "period"], lambda begin, end: [f"{begin:{date}}", period(begin)]),
        (["year", "month", "day", "hour", "minute"], lambda begin, end: list(begin.timetuple()[:5])),
    ]
    if minutes == 60:
        forms.append((["date", "hour ending"], lambda begin, end: [f"{begin:{date}}", begin.hour + 1]))
        forms.append((["date", "hour"], lambda begin, end: [f"{begin:{date}}", begin.hour]))
    return rng.choice(forms)


def as_text(rng, header, rows):
    delimiter, point = rng.choice([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), (",", ",")])
    grouping = rng.choice(["", " ", "," if point == "." else "."])
    marks = str.maketrans({",": grouping, ".": point})

    def cell(value, is_figure):
        if isinstance(value, float):
            return f"{value:,.8f}".translate(marks) if is_figure else f"{value:.8f}".replace(".", point)
        return value

    stream = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(
        stream, delimiter=delimiter, quoting=quoting, lineterminator=rng.choice(["\n", "\r\n", "\r"])
    )
    above = [
        [],
        [["# saved by hand, 2023"]],
        [["Données horaires"], []],
        [["Exported", "2023-01-05"], ["Rows", "72"]],
    ]
    writer.writerows([*rng.choice(above), header])
    for row in rows:
        writer.writerow([cell(value, column >= len(row) - 2) for column, value in enumerate(row)])
        if rng.random() < 0.02:
            writer.writerow(rng.choice([[], [""] * len(row)]))
    writer.writerows(
        rng.choice([[], [[], ["Source: a meter"]], [["Total", *[""] * (len(header) - 2), "123"]]])
    )
    return stream.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))


def as_workbook(rng, header, rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    margin = [None] * rng.randint(0, 2)
    for row in [*rng.choice([[], [["Hourly figures"], []]]), header, *rows]:
        book.active.append([*margin, *row])
    book.create_sheet("About", rng.randint(0, 1)).append(["Nothing but words"])
    book.save(stream)
    return stream.getvalue()


def as_database(path, header, rows, is_parquet):
    frame = pd.DataFrame(rows, columns=header)
    frame[header[-1]] = pd.to_numeric(frame[header[-1]], errors="coerce")
    with duckdb.connect(":memory:" if is_parquet else path) as connection:
        relation = connection.from_df(frame)
        relation.write_parquet(str(path)) if is_parquet else relation.create('"my load"')
    return path.read_bytes()


def packed(rng, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("README.txt", "Figures from a meter.")
        archive.writestr("folder/data", content)
    return rng.choice([content, content, gzip.compress(content, 1), stream.getvalue()])


def write_any_way(rng, folder):
    zone, first = rng.choice(STARTS)
    minutes = rng.choice([60, 60, 30, 15, 5])
    edges = moments(first, HOURS * 60 // minutes + 1, minutes, zone)
    headers, cells = time_cells(rng, minutes)
    unit, is_energy = rng.choice(list(UNITS)), rng.random() < 0.3
    factor = UNITS[unit] * (minutes / 60 if is_energy else 1)
    power_mw = [round(rng.uniform(800, 1500), 2) for _ in edges[1:]]
    rows = [[*cells(edges[n], edges[n + 1]), 7.5, mw * factor] for n, mw in enumerate(power_mw)]
    per_hour = 60 // minutes
    expected = [sum(power_mw[n : n + per_hour]) / per_hour for n in range(0, len(power_mw), per_hour)]
    missing_hour = rng.randrange(1, HOURS - 1)
    expected[missing_hour] = float("nan")
    for row in rows[missing_hour * per_hour : (missing_hour + 1) * per_hour]:
        row[-1] = rng.choice(["", "N/A", "n/e", "ND", "-"])
    # The two autumn hours are told apart by their order, so only whole days are moved.
    cut = rng.choice([0, 0, 24 * per_hour])
    rows = rng.choice([rows[cut:] + rows[:cut], rows[::-1]])
    spelling = rng.choice([str.upper, str.title, lambda name: name.replace(" ", "_"), " {} ".format])
    header = [*map(spelling, [*headers, "load forecast"]), f"{spelling('load')} [{unit}{'h' * is_energy}]"]
    container = rng.choice(["text"] * 8 + ["workbook", "workbook", "parquet", "duckdb"])
    if container in ("parquet", "duckdb"):
        content = as_database(folder / "scratch", header, rows, container == "parquet")
    else:
        content = (as_text if container == "text" else as_workbook)(rng, header, rows)
    path = folder / rng.choice(["data.csv", "data.xls", "my data"])
    path.write_bytes(packed(rng, content))
    return path, zone, first, expected


@pytest.mark.parametrize(
    "seed", [*range(150), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(150, 750))]
)
def test_any_mix_of_forms_reads_back_the_same(tmp_path, seed):
    path, zone, first, expected_mw = write_any_way(random.Random(seed), tmp_path)
    seen = look(path, timezone=zone)
    assert seen.reading.hourly.tolist() == pytest.approx(expected_mw, rel=1e-6, nan_ok=True)
    assert seen.figures()["first"] == first.replace(" ", "T") + ":00Z"
