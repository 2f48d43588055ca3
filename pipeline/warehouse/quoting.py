"""Quoting for the few statements in which DuckDB takes no parameters: ATTACH, COMMENT and column names."""


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
