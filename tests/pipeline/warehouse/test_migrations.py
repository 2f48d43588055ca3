from pathlib import Path

import duckdb

from pipeline.warehouse import migrations, schema

COLUMNS = """
    SELECT schema_name, table_name, column_name, data_type FROM duckdb_columns()
    WHERE table_oid IN (SELECT table_oid FROM duckdb_tables()) ORDER BY ALL
"""


def test_a_file_of_format_1_migrates_to_the_tables_of_a_new_file():
    with duckdb.connect() as old, duckdb.connect() as new:
        old.execute(Path(__file__).with_name("format_1.sql").read_text())
        migrations.migrate(old, Path("old.duckdb"))
        schema.create_tables(new, migrations.current_version())

        assert old.sql(COLUMNS).fetchall() == new.sql(COLUMNS).fetchall()
        assert old.sql("FROM store.format").fetchall() == new.sql("FROM store.format").fetchall()
