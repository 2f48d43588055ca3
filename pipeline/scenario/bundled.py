"""The series and example scenarios that ship with imres."""

from pathlib import Path


def bundled_folder() -> Path:
    """`data_raw`, which lies beside `pipeline` in a checkout and in an installed wheel alike."""
    return Path(__file__).resolve().parents[2] / "data_raw"
