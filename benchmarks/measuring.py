"""Clocks, memory gauges and tables for the benchmarks."""

import contextlib
import multiprocessing
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

import psutil

T = TypeVar("T")
REPOSITORY = Path(__file__).resolve().parents[1]
SHARED = REPOSITORY.parent / "shared"
SAMPLING_INTERVAL_S = 0.05


@dataclass(frozen=True)
class Measured(Generic[T]):
    result: T
    seconds: float
    peak_mb: float


def _resident_mb() -> float:
    process = psutil.Process()
    total_bytes, own_command = process.memory_info().rss, process.cmdline()
    for child in process.children(recursive=True):
        with contextlib.suppress(psutil.Error):
            # Until a child has started its program, it shows its parent's memory as its own.
            if child.cmdline() != own_command:
                total_bytes += child.memory_info().rss
    return total_bytes / 1e6


def measure(work: Callable[[], T]) -> Measured[T]:
    """Wall time of `work`, and the peak resident memory of this process and its descendants together."""
    samples_mb = [_resident_mb()]
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(SAMPLING_INTERVAL_S):
            samples_mb.append(_resident_mb())

    watcher = threading.Thread(target=watch)
    watcher.start()
    started = time.perf_counter()
    try:
        result = work()
        seconds = time.perf_counter() - started
    finally:
        finished.set()
        watcher.join()
    return Measured(result, seconds, max(*samples_mb, _resident_mb()))


def measure_apart(work: Callable[[], T]) -> Measured[T]:
    """In a fresh process, so that earlier work leaves nothing in its memory. Imports are not timed."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        return child.submit(measure, work).result()


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, each row as soon as it is measured."""
    print(f"| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(str(cell) for cell in row)} |", flush=True)
    print()


def has_shared_data() -> bool:
    """Whether the full-size cases lie beside the checkout; says so where they do not."""
    if not SHARED.is_dir():
        print("Skipped: the full-size data is not in ../shared.\n")
    return SHARED.is_dir()
