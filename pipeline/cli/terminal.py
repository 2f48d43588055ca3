"""Writing to the terminal: results to standard output, all else to standard error, users' text as text."""

from collections.abc import Collection, Sequence

import click

from pipeline.text import printable


def say(text: str = "") -> None:
    click.echo(printable(text))


def complain(text: str) -> None:
    click.echo(printable(text), err=True)


def aligned(rows: Sequence[Sequence[str]], left: Collection[int] = (0,)) -> list[str]:
    """The rows as lines of columns. Columns are set to the right, but for those in `left`."""
    from rich.cells import cell_len

    cells = [[printable(cell).replace("\n", "\\n").replace("\t", " ") for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def padded(number: int, cell: str) -> str:
        padding = " " * (widths[number] - cell_len(cell))
        return cell + padding if number in left else padding + cell

    return ["  ".join(padded(*numbered) for numbered in enumerate(row)).rstrip() for row in cells]
