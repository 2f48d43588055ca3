"""Opening and replacing results.duckdb so that readers and writers never meet.

DuckDB lets one reader lock out every writer, so the published file is never written to. A writer changes a
private copy and renames it over the old file: a reader has the old file or the new, each of them whole.
"""

import contextlib
import logging
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from pipeline.errors import InputError
from pipeline.home import Home
from pipeline.warehouse import migrations, schema
from pipeline.warehouse.quoting import literal

# The newest storage format that DuckDB 1.1 opens.
STORAGE_VERSION = "v1.0.0"
RENAME_PATIENCE_S = 60

log = logging.getLogger(__name__)


class PublishError(Exception):
    """The results could not be written. Earlier results are untouched."""


def has_results(home: Home) -> bool:
    return _waiting(home).exists() or home.results.exists()


def newest_file(home: Home) -> Path:
    """results.duckdb, unless a newer file waits to take its place."""
    return _waiting(home) if _waiting(home).exists() else home.results


@contextlib.contextmanager
def open_results(home: Home) -> Iterator[duckdb.DuckDBPyConnection]:
    """A read-only connection to the results as they stand now. Later runs neither change nor wait for it."""
    if not has_results(home):
        raise InputError(f"There are no results in {home.path}. Run `imres run` first, or pass --home.")
    with contextlib.ExitStack() as stack:
        path = newest_file(home)
        try:
            connection = stack.enter_context(_attached(path, "READ_ONLY"))
            is_current = migrations.stored_version(connection, home.results) == migrations.current_version()
        except duckdb.Error:
            is_current = False
        if not is_current:
            # Someone holds the file for writing, or its format is old: read a copy, and leave it alone.
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="imres-"))) / "results.duckdb"
            _copy(newest_file(home), copy)
            with _attached_copy(copy, home) as writable:
                migrations.migrate(writable, home.results)
            connection = stack.enter_context(_attached(copy, "READ_ONLY"))
        yield connection


@contextlib.contextmanager
def revising(home: Home, *, compact: bool = False) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection whose changes are published all at once on leaving, or not at all. Writers take turns."""
    home.create()
    staging = home.work / "staging"
    try:
        with _writers_lock(home):
            try:
                shutil.rmtree(staging, ignore_errors=True)
                staging.mkdir()
                draft = staging / "draft.duckdb"
                is_new = not has_results(home)
                if not is_new:
                    _copy(newest_file(home), draft)
                with _attached_copy(draft, home) as connection:
                    connection.begin()
                    if is_new:
                        schema.create_tables(connection, migrations.current_version())
                        schema.create_views_and_comments(connection)
                    migrations.migrate(connection, home.results)
                    yield connection
                    connection.commit()
                    # Closing would checkpoint too, but would hide a failure to do so.
                    connection.execute("CHECKPOINT results")
                    if compact:
                        draft = _compacted(connection, staging / "compact.duckdb")
                _hand_over(draft, home)
            finally:
                shutil.rmtree(staging, ignore_errors=True)
    except (OSError, duckdb.OperationalError, duckdb.FatalException) as error:
        raise PublishError(
            f"Could not write {home.results}: {error}. Earlier results are untouched."
        ) from error


def tidy(home: Home) -> None:
    """Finish or clear away what an interrupted writer left, unless a writer is at work now."""
    with contextlib.suppress(Timeout), _writers_lock(home).acquire(timeout=0):
        shutil.rmtree(home.work / "staging", ignore_errors=True)
        if _waiting(home).exists():
            _promote(home)


def _writers_lock(home: Home) -> FileLock:
    return FileLock(home.work / "publish.lock")


def _waiting(home: Home) -> Path:
    return home.path / "results.next.duckdb"


@contextlib.contextmanager
def _attached(path: Path, options: str) -> Iterator[duckdb.DuckDBPyConnection]:
    # duckdb.connect(path) would hand back any connection that this process has to a file since replaced.
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.execute(f"ATTACH {literal(str(path))} AS results (TYPE duckdb, {options}); USE results")
        yield connection


@contextlib.contextmanager
def _attached_copy(copy: Path, home: Home) -> Iterator[duckdb.DuckDBPyConnection]:
    is_new = not copy.exists()
    with contextlib.ExitStack() as stack:
        try:
            options = f"STORAGE_VERSION {literal(STORAGE_VERSION)}" if is_new else "READ_WRITE"
            connection = stack.enter_context(_attached(copy, options))
        except duckdb.Error as error:
            if is_new:
                raise
            reason = str(error).splitlines()[0].replace(str(copy), home.results.name)
            raise InputError(
                f"{home.results} cannot be read ({reason}). The file is untouched."
                " Move it away, or choose another --home."
            ) from None
        yield connection


def _copy(source: Path, target: Path) -> None:
    """Copy again if an analyst who opened the file for writing changed it meanwhile."""
    while True:
        before = source.stat()
        shutil.copyfile(source, target)
        after = source.stat()
        if (before.st_mtime_ns, before.st_size) == (after.st_mtime_ns, after.st_size):
            return


def _compacted(connection: duckdb.DuckDBPyConnection, target: Path) -> Path:
    """DuckDB reuses the space of deleted rows but does not give it back, so write a fresh file."""
    connection.execute(f"ATTACH {literal(str(target))} AS fresh (STORAGE_VERSION {literal(STORAGE_VERSION)})")
    connection.execute("COPY FROM DATABASE results TO fresh; CHECKPOINT fresh")
    return target


def _hand_over(draft: Path, home: Home) -> None:
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    if home.results.exists():
        shutil.copymode(home.results, draft)
    deadline = time.monotonic() + RENAME_PATIENCE_S
    while True:
        try:
            draft.replace(_waiting(home))
            break
        except PermissionError:
            # On Windows, while one of our own short queries reads the waiting file.
            if time.monotonic() > deadline:
                raise
            time.sleep(0.2)
    _promote(home)


def _promote(home: Home) -> None:
    """Put the waiting file in place. While a reader has the old one open Windows refuses, and it waits on."""
    # A write-ahead log is an analyst's, and belongs to the old file. Replayed on the new, it could damage it.
    journal = home.results.with_name(home.results.name + ".wal")
    try:
        with contextlib.suppress(FileNotFoundError):
            journal.replace(home.work / journal.name)
            log.warning("%s is open for writing elsewhere; changes made there are not kept.", home.results)
        _waiting(home).replace(home.results)
    except PermissionError:
        return
    if os.name == "posix":
        folder = os.open(home.path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
