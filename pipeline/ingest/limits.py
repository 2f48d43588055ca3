"""How much input is read before it is refused. Each limit is well above real use; see docs/files.md."""

from pipeline.errors import InputError

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_FILES = 10_000
MAX_ARCHIVE_DEPTH = 3
MAX_ROWS = 10_000_000
MAX_LINE_BYTES = 1_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_YEARS = 100


def enforce(location: str, amount: float, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(f"{location}: is past the limit of {limit:,} {what}. Cut it down to what is needed.")
