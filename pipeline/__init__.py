"""Everything that touches the outside: files, Dagster, DuckDB and the command line."""
