"""Files, archives, workbooks and databases."""

import gzip
import hashlib
import os
import random
import zipfile

import duckdb
import openpyxl
import pytest

from pipeline.errors import InputError
from pipeline.ingest import FileChangingError, SeriesSource, ingest, source_files
from tests.pipeline.ingest.saved_files import look, refusal, tidy_lines, values, warnings, write

DAY_ONE = tidy_lines(range(100, 124), first="2021-01-01")
DAY_TWO = tidy_lines(range(124, 148), first="2021-01-02")
BOTH_DAYS = list(range(100, 148))
HOURS = "SELECT TIMESTAMPTZ '2021-01-01 00:00:00+01' + to_hours(n) AS t, 100 + n AS load FROM range(48) r(n)"


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, lines in members.items():
            archive.writestr(name, "\n".join(lines))
    return path


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line.split(","))
    book.save(path)
    return path


def test_a_pattern_or_a_list_joins_periods(tmp_path):
    folder = tmp_path / "my [data]"
    folder.mkdir()
    two, one = write(folder, DAY_TWO, "a.csv"), write(folder, [*DAY_ONE, DAY_TWO[1]], "b.csv")
    write(folder, ["a spreadsheet's lock"], "~$a.csv")
    assert values(SeriesSource(file="*.csv").relative_to(folder).file) == BOTH_DAYS
    assert values([two, one]) == BOTH_DAYS
    assert "no file matches" in refusal(tmp_path / "*.xlsx")
    assert "no such file" in refusal(tmp_path / "absent.csv")
    assert "use a pattern" in refusal(tmp_path)


def test_files_that_are_not_periods_of_one_thing_are_refused(tmp_path):
    one = write(tmp_path, DAY_ONE, "one.csv")
    assert f"duplicate of {one}, row 2" in refusal([one, write(tmp_path, tidy_lines([7, 8]))])
    assert "another kind of clock" in refusal([one, write(tmp_path, tidy_lines([7, 8], suffix="Z"))])
    areas = [
        write(tmp_path, [f"region,{lines[0]}", *(f"{area},{line}" for line in lines[1:])], f"{area}.csv")
        for area, lines in (("North", DAY_ONE), ("South", DAY_TWO))
    ]
    assert "another area" in refusal(areas)


def test_zip_members(tmp_path):
    path = zipped(tmp_path / "a.zip", one=DAY_ONE, readme=["Words only"], two=DAY_TWO)
    assert values(path) == BOTH_DAYS
    assert values(path, member="t*") == BOTH_DAYS[24:]
    assert "It holds 'one', 'readme', 'two'" in refusal(path, member="three")
    faulty = zipped(tmp_path / "b.zip", one=DAY_ONE, two=[*DAY_TWO, "2021-01-03T00:00,oops"])
    assert "member 'two', row 26" in refusal(faulty)


def test_sheets(tmp_path):
    assert values(workbook(tmp_path / "a.xlsx", one=DAY_ONE, two=DAY_TWO)) == BOTH_DAYS
    path = workbook(tmp_path / "b.xlsx", north=DAY_ONE, south=tidy_lines([7, 8]))
    assert "`sheet:`" in refusal(path)
    assert values(path, sheet="South") == [7, 8]
    assert "'north', 'south'" in refusal(path, sheet="east")


def test_a_sheet_of_daily_figures_is_passed_over_with_a_warning(tmp_path):
    daily = ["date,demand", "2021-01-01,2400", "2021-01-02,2500"]
    seen = look(workbook(tmp_path / "a.xlsx", daily=daily, hourly=DAY_ONE))
    assert (seen.reading.hourly.tolist(), warnings(seen)) == (BOTH_DAYS[:24], ["skipped_table"])


def test_an_error_cell_in_a_workbook_is_no_figure(tmp_path):
    path = workbook(tmp_path / "a.xlsx", load=tidy_lines([100, "#DIV/0!", 102]))
    assert look(path).figures()["missing_hours"] == 1


def test_parquet(tmp_path):
    duckdb.connect().sql(HOURS).write_parquet(str(tmp_path / "it's.parquet"))
    assert values(tmp_path / "it's.parquet") == BOTH_DAYS
    assert look(tmp_path / "it's.parquet").figures()["first"] == "2020-12-31T23:00:00Z"


def test_a_table_in_a_duckdb_file(tmp_path):
    path, outside = tmp_path / "store.duckdb", write(tmp_path, DAY_ONE)
    with duckdb.connect(path) as connection:
        connection.execute(f'CREATE SCHEMA raw; CREATE TABLE raw."a ""b""; c.d" AS {HOURS}')
        connection.execute(f"CREATE VIEW outside AS FROM read_csv('{outside}')")
    assert values(path, table='raw.a "b"; c.d') == BOTH_DAYS
    assert "holds 2 tables. Name one with `table:`" in refusal(path)
    assert "has no table" in refusal(path, table="x; DROP TABLE y")
    assert "cannot be read" in refusal(path, table="outside")


def test_a_duckdb_file_with_unsaved_changes_is_not_read(tmp_path):
    with duckdb.connect(tmp_path / "store.duckdb") as connection:
        connection.execute(f"CREATE TABLE hours AS {HOURS}")
        with pytest.raises(InputError, match=r"CHECKPOINT|cannot be read"):
            look(tmp_path / "store.duckdb")


def whole_files(folder):
    duckdb.connect().sql(HOURS).write_parquet(str(folder / "a.parquet"))
    return {
        "gzip": gzip.compress("\n".join(DAY_ONE).encode()),
        "zip": zipped(folder / "a.zip", one=DAY_ONE).read_bytes(),
        "xlsx": workbook(folder / "a.xlsx", one=DAY_ONE).read_bytes(),
        "parquet": (folder / "a.parquet").read_bytes(),
    }


@pytest.mark.parametrize("kind", ["gzip", "zip", "xlsx", "parquet"])
def test_a_cut_off_file_is_refused(tmp_path, kind):
    (tmp_path / "cut").write_bytes(whole_files(tmp_path)[kind][:-30])
    assert "cut off" in refusal(tmp_path / "cut")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"", "holds no rows"),
        (b"time,demand\n", "holds no rows"),
        (b"<!DOCTYPE html><title>Sign in</title>", "is a web page"),
        (b'{"error": 1}', "is JSON"),
        (b"\x89PNG\0\0\0\0\x01\x02" * 9, "no known format"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "workbook is damaged"),
    ],
)
def test_what_is_no_table_is_called_what_it_is(tmp_path, content, expected):
    (tmp_path / "data.csv").write_bytes(content)
    assert expected in refusal(tmp_path / "data.csv")


def test_damage_is_bad_input_and_never_a_crash(tmp_path):
    rng = random.Random(0)
    originals = [*whole_files(tmp_path).values(), *["\n".join(DAY_ONE[:6]).encode()] * 6]
    refused = 0
    for _ in range(200):
        content = bytearray(rng.choice(originals))
        for _ in range(rng.randint(1, 4)):
            content[rng.randrange(len(content))] = rng.choice(b'0123456789,;:-."\n\0 T\xff')
        (tmp_path / "damaged").write_bytes(content)
        try:
            look(tmp_path / "damaged").figures()
        except InputError:
            refused += 1
    assert refused > 100


def test_a_file_is_fingerprinted_by_content(tmp_path):
    path = write(tmp_path, DAY_ONE)
    (file,) = source_files(SeriesSource(file=path), tmp_path)
    assert (file.sha256, file.size_bytes) == (
        hashlib.sha256(path.read_bytes()).hexdigest(),
        path.stat().st_size,
    )


@pytest.mark.parametrize("rewritten", [[*DAY_ONE, *DAY_TWO[1:]], DAY_ONE[:9], tidy_lines(range(200, 224))])
def test_a_file_that_changes_after_its_fingerprint_is_not_ingested(tmp_path, rewritten):
    source = SeriesSource(file=write(tmp_path, DAY_ONE))
    files = source_files(source, tmp_path)
    write(tmp_path, rewritten)
    with pytest.raises(FileChangingError):
        ingest({"demand": source}, {"demand": "demand"}, {"demand": files})


def test_a_file_that_grows_while_it_is_hashed_is_not_ingested(tmp_path, monkeypatch):
    path, digest = write(tmp_path, DAY_ONE), hashlib.file_digest

    def digest_while_another_program_writes(stream, name):
        result = digest(stream, name)
        write(tmp_path, [*DAY_ONE, *DAY_TWO[1:]])
        return result

    monkeypatch.setattr(hashlib, "file_digest", digest_while_another_program_writes)
    with pytest.raises(FileChangingError):
        source_files(SeriesSource(file=path), tmp_path)


def test_a_file_just_written_can_be_left_to_settle(tmp_path):
    source = SeriesSource(file=write(tmp_path, DAY_ONE))
    with pytest.raises(FileChangingError):
        source_files(source, tmp_path, settle_seconds=600)
    os.utime(source.file, (1e9, 1e9))
    assert len(source_files(source, tmp_path, settle_seconds=600)) == 1
