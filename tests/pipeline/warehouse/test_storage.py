import errno
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from pipeline.errors import InputError
from pipeline.home import Home
from pipeline.warehouse import PublishError, migrations, open_results, publish, storage
from tests.pipeline.warehouse.records import analyst, ask, record

COST = "SELECT total_cost FROM summary"


@pytest.fixture(scope="module")
def one_run(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("one_run"))
    publish(home, record(marker=1))
    return home


@pytest.fixture
def home(one_run, tmp_path):
    return Home(shutil.copytree(one_run.path, tmp_path / "home"))


def test_a_reader_keeps_its_whole_run_while_another_is_published(home):
    both = "SELECT max(capacity_mw), (SELECT max(output_mw) FROM plant_dispatch) FROM capacity"
    with analyst(home.results) as answer, open_results(home) as ours:
        publish(home, record(marker=2))
        assert answer(both) == [[1, 1]]
        assert ours.sql(both).fetchall() == [(1, 1)]
        assert ask(home, both) == [(2, 2)]


def test_an_analyst_who_opens_for_writing_stops_neither_readers_nor_writers(home):
    with analyst(home.results, read_only=False) as answer:
        answer("CREATE TABLE saved AS SELECT 7 AS n; CHECKPOINT; DELETE FROM history.summary")
        assert ask(home, COST) == [(1,)]
        publish(home, record(marker=2))
        assert ask(home, "SELECT total_cost FROM history.summary ORDER BY 1") == [(1,), (2,)]
    assert ask(home, "SELECT total_cost, n FROM summary, saved") == [(2, 7)]


def test_where_the_rename_is_refused_results_wait_beside_the_file(home, monkeypatch):
    rename = Path.replace

    def as_on_windows(source, target):
        if target == home.results:
            raise PermissionError(errno.EACCES, "in use")
        return rename(source, target)

    before = home.results.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        publish(home, record(marker=2))
        publish(home, record(marker=3))
        assert home.results.read_bytes() == before
        assert ask(home, COST) == [(3,)]

    storage.tidy(home)
    assert [path.name for path in home.path.glob("*.duckdb")] == ["results.duckdb"]
    assert ask(home, "SELECT total_cost FROM history.summary ORDER BY 1") == [(1,), (2,), (3,)]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
@pytest.mark.parametrize("room", [0.5, 1.02], ids=["while copying", "while writing"])
def test_a_full_disk_leaves_the_last_results(home, room):
    before = home.results.read_bytes()
    script = f"""
import resource, sys
from pipeline.home import Home
from pipeline.warehouse import PublishError, publish
from tests.pipeline.warehouse.records import record
resource.setrlimit(resource.RLIMIT_FSIZE, ({int(len(before) * room)},) * 2)
try:
    publish(Home.locate(sys.argv[1]), record(marker=2))
except PublishError as error:
    print(error)
"""
    root = Path(__file__).parents[3]
    said = subprocess.check_output([sys.executable, "-c", script, home.path], text=True, cwd=root)

    assert "Earlier results are untouched" in said
    assert home.results.read_bytes() == before
    assert not list(home.work.rglob("*.duckdb*"))
    publish(home, record(marker=3))
    assert ask(home, COST) == [(3,)]


def test_a_failure_to_flush_publishes_nothing(home, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(PublishError, match="No space left"):
        publish(home, record(marker=2))
    assert ask(home, COST) == [(1,)]


def _make_newer(path):
    with duckdb.connect(path) as connection:
        connection.execute("UPDATE store.format SET version = 99")


def _make_foreign(path):
    path.unlink()
    with duckdb.connect(path) as connection:
        connection.execute("CREATE TABLE theirs AS SELECT 1")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (_make_newer, "is in format 99"),
        (_make_foreign, "was not written by imres"),
        (lambda path: path.write_text("scenario,cost\n"), "cannot be read"),
    ],
)
def test_a_file_that_we_do_not_know_is_refused_untouched(home, spoil, message):
    spoil(home.results)
    before = home.results.read_bytes()
    with pytest.raises(InputError, match=message):
        publish(home, record(marker=2))
    with pytest.raises(InputError, match=message):
        ask(home, COST)
    assert home.results.read_bytes() == before


def test_an_older_file_is_read_untouched_and_migrated_by_the_next_run(home, monkeypatch):
    def step(connection):
        connection.execute("ALTER TABLE history.summary ADD COLUMN water_m3 DOUBLE DEFAULT 5")

    monkeypatch.setattr(migrations, "STEPS", [*migrations.STEPS, step])
    before = home.results.read_bytes()
    assert ask(home, "SELECT total_cost, water_m3 FROM summary") == [(1, 5)]
    assert home.results.read_bytes() == before

    publish(home, record("other", marker=2))
    with duckdb.connect(home.results, read_only=True) as connection:
        assert connection.sql("FROM store.format").fetchall() == [(len(migrations.STEPS) + 1,)]
        assert connection.sql("SELECT total_cost, water_m3 FROM summary ORDER BY 1").fetchall() == [
            (1, 5),
            (2, 5),
        ]


def test_a_migration_that_fails_changes_nothing(home, monkeypatch):
    def step(connection):
        connection.execute("DELETE FROM history.summary; SELECT no_such_column")

    monkeypatch.setattr(migrations, "STEPS", [*migrations.STEPS, step])
    before = home.results.read_bytes()
    with pytest.raises(duckdb.BinderException):
        publish(home, record(marker=2))
    assert home.results.read_bytes() == before
