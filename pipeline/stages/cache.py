"""Finished stages, kept by a digest of everything that went into them.

These pickles are disposable: results.duckdb holds all that is worth keeping, and an entry that is missing
or cannot be read is simply computed again.
"""

import contextlib
import logging
import os
import pickle
import time
import uuid
from pathlib import Path

MAX_BYTES = 2 * 10**9
MAX_IDLE_S = 30 * 24 * 3600
ABANDONED_AFTER_S = 600

log = logging.getLogger(__name__)


def load(folder: Path, key: str) -> object | None:
    path = folder / f"{key}.pickle"
    try:
        value: object = pickle.loads(path.read_bytes())
    except Exception:  # A damaged pickle, or one from another release of a library, can raise anything.
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    return value


def save(folder: Path, key: str, value: object) -> None:
    partial = folder / f"{uuid.uuid4().hex}.partial"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(pickle.dumps(value, protocol=pickle.HIGHEST_PROTOCOL))
        partial.replace(folder / f"{key}.pickle")
    except OSError as error:
        log.warning(
            "Could not write to %s (%s); a later run will compute this again.", folder, error.strerror
        )
        with contextlib.suppress(OSError):
            partial.unlink()


def evict(folder: Path, max_bytes: int = MAX_BYTES) -> None:
    """Remove what a killed run left half-written, what is long idle, and the oldest beyond the cap."""
    entries = []
    for path in folder.glob("*.p*"):
        with contextlib.suppress(FileNotFoundError):
            status = path.stat()
            entries.append((time.time() - status.st_mtime, status.st_size, path))
    total_bytes = 0
    for idle_s, size_bytes, path in sorted(entries):
        total_bytes += size_bytes
        if (
            idle_s > (ABANDONED_AFTER_S if path.suffix == ".partial" else MAX_IDLE_S)
            or total_bytes > max_bytes
        ):
            with contextlib.suppress(OSError):
                path.unlink()
