"""The error that every part of the pipeline raises for a mistake in the user's input."""


class InputError(ValueError):
    """Bad input. The message names the file, the key or row, and what was expected; `imres` exits with 2."""
