import os
import shutil
import subprocess
from pathlib import Path

import duckdb
import pytest

from pipeline.home import Home
from pipeline.warehouse import publish, tables
from pipeline.warehouse.pruning import remove_runs
from pipeline.warehouse.reference import with_reference
from tests.pipeline.warehouse.records import HOURS, record

PAGE = Path(__file__).parents[3] / "docs" / "tables.md"


@pytest.fixture(scope="module", params=["published", "pruned"])
def lone_copy(request, tmp_path_factory):
    """results.duckdb under another name, with its home folder gone."""
    home = Home(tmp_path_factory.mktemp("home"))
    first = publish(home, record(marker=1))
    publish(home, record(marker=2, swept={"carbon.price_per_t": 50}))
    if request.param == "pruned":
        remove_runs(home, [first])
    copy = shutil.copy(home.results, tmp_path_factory.mktemp("elsewhere") / "from a colleague.db")
    shutil.rmtree(home.path)
    return str(copy)


def test_the_docs_are_in_step_with_the_schema():
    page = PAGE.read_text(encoding="utf-8")
    assert page == with_reference(page), "run: python -m pipeline.warehouse.reference docs/tables.md"


def test_a_lone_copy_has_every_table_in_both_schemas(lone_copy):
    with duckdb.connect(lone_copy, read_only=True) as connection:
        for name, table in tables().items():
            for schema in ("main", "history"):
                found = connection.sql(f"FROM {schema}.{name}")
                assert found.columns[:2] == ["scenario", "run_id"]
                assert found.columns[: len(table.columns)] == [column.name for column in table.columns]
                assert found.fetchall()


def test_every_table_and_column_has_a_comment(lone_copy):
    with duckdb.connect(lone_copy, read_only=True) as connection:
        for catalog in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()"):
            comments = connection.sql(f"SELECT comment FROM {catalog} WHERE NOT internal").fetchall()
            assert len(comments) > 30
            assert all(comment for (comment,) in comments)


def test_the_comment_of_every_quantity_gives_its_unit():
    flags = {"committed", "started", "discharge_mode", "number"}
    for table in tables().values():
        for column in table.columns:
            if column.type == "DOUBLE" and column.name not in flags:
                assert column.comment.endswith(")"), f"{table.name}.{column.name}"


def test_the_file_has_the_storage_version_of_duckdb_1_1(lone_copy):
    header = Path(lone_copy).read_bytes()[:20]
    assert header[8:12] == b"DUCK"
    assert int.from_bytes(header[12:], "little") == 64


@pytest.mark.skipif(
    "IMRES_OLD_DUCKDB_PYTHON" not in os.environ,
    reason="set IMRES_OLD_DUCKDB_PYTHON to a Python that has duckdb 1.1",
)
def test_duckdb_1_1_reads_every_table_and_comment(lone_copy):
    script = """
import sys, duckdb
connection = duckdb.connect(sys.argv[1], read_only=True)
names = connection.sql("SELECT table_schema, table_name FROM information_schema.tables").fetchall()
assert all(connection.sql(f"FROM {schema}.{name}").fetchall() for schema, name in names)
print(duckdb.__version__[:3], *connection.sql('''SELECT total_cost, (SELECT count(*) FROM hourly_series),
    (SELECT count(*) FROM duckdb_columns() WHERE NOT internal AND comment IS NULL)
    FROM summary''').fetchone())
"""
    command = [os.environ["IMRES_OLD_DUCKDB_PYTHON"], "-c", script, lone_copy]
    assert subprocess.check_output(command, text=True).split() == ["1.1", "2.0", str(2 * HOURS), "0"]
