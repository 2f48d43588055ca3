"""The reference part of docs/tables.md: `python -m pipeline.warehouse.reference docs/tables.md` renews it."""

import itertools
import sys
from pathlib import Path

from pipeline.warehouse import schema

MARKER = "<!-- Made from pipeline/warehouse/schema.yaml by `python -m pipeline.warehouse.reference`. -->"


def with_reference(page: str) -> str:
    """The page, with all that follows the marker made afresh."""
    lines = [page.partition(MARKER)[0] + MARKER]
    described: dict[tuple[schema.Column, ...], str] = {}
    for topic, tables in itertools.groupby(schema.tables().values(), lambda table: table.topic):
        lines += ["", f"## {topic}"]
        for table in tables:
            lines += ["", f"### `{table.name}`", "", table.comment, ""]
            if (twin := described.setdefault(table.columns, table.name)) != table.name:
                lines.append(f"It has the columns of [`{twin}`](#{twin}).")
                continue
            lines += ["| Column | Type | Meaning |", "| --- | --- | --- |"]
            own_columns = table.columns[len(schema.KEY_COLUMNS) :]
            lines += [f"| `{column.name}` | {column.type} | {column.comment} |" for column in own_columns]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(with_reference(path.read_text(encoding="utf-8")), encoding="utf-8")
