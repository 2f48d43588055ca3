"""Keeping users' text as text: in a terminal, a spreadsheet and a file name."""

import hashlib
import re
import unicodedata

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_PLAIN_STEM = re.compile(r"(?!(?:con|prn|aux|nul|com\d|lpt\d|index)$)[a-z0-9_][a-z0-9_-]{0,59}")


def printable(text: str) -> str:
    """Spell out the characters that a terminal would obey. Line ends and tabs stay."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def spreadsheet_safe(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else text


def file_stem(name: str) -> str:
    """A file name that is safe on every system, and differs for names that differ, even only in case."""
    if _PLAIN_STEM.fullmatch(name):
        return name
    unaccented = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    readable = re.sub(r"[^a-z0-9_]+", "-", unaccented.lower()).strip("-")[:60] or "scenario"
    return f"{readable}~{hashlib.sha256(name.encode(errors='backslashreplace')).hexdigest()[:10]}"
