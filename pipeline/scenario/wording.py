"""How keys and values appear in messages."""

import difflib
import re
from collections.abc import Iterable
from typing import Any

from pipeline.errors import InputError

Key = tuple[str, ...]

LONGEST_QUOTE = 60
MOST_LISTED = 30
_ADDRESS = re.compile(r"://[^\s`]+")


def refusal(place: str, key: Key, problem: str) -> InputError:
    """The one form of every message. It holds no web address, which may be a secret, and no control code."""
    text = ": ".join(part for part in (place, ".".join(map(shortened, key)), problem) if part)
    text = _ADDRESS.sub("://...", text)
    return InputError("".join(char if char.isprintable() else ascii(char)[1:-1] for char in text))


def shortened(text: str) -> str:
    return text if len(text) <= LONGEST_QUOTE else f"{text[:LONGEST_QUOTE]}..."


def quoted(value: Any) -> str:
    """A value as its author would recognise it."""
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list | tuple):
        return "a list"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return f"`{shortened(value)}`" if isinstance(value, str) else f"{value:.12g}"


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` is most likely a slip for."""
    by_folded = {choice.casefold(): choice for choice in choices}
    word = shortened(word).casefold()
    close = difflib.get_close_matches(word, by_folded, n=1, cutoff=0.75)
    # A key written without its unit is far from the right one by edit distance.
    longer = [choice for choice in by_folded if f"_{word}_" in f"_{choice}_"]
    matches = close or longer or difflib.get_close_matches(word, by_folded, n=1)
    return by_folded[matches[0]] if matches else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    if match := nearest(word, choices):
        return f"did you mean `{match}`?"
    listed = ", ".join(choices[:MOST_LISTED]) + (", ..." if choices[MOST_LISTED:] else "")
    return f"expected one of {listed}" if choices else "there are none to choose from"
