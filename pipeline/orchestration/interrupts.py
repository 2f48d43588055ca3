"""Ctrl-C that lands in a finaliser, where Python would print it and carry on."""

import _thread
import contextlib
import sys
import threading
from collections.abc import Iterator

import dagster as dg

# Long enough to have left the finaliser.
DELAY_S = 0.05


@contextlib.contextmanager
def never_lost() -> Iterator[None]:
    """Such an interrupt is sent again, unless the block has ended by then."""
    earlier_hook = sys.unraisablehook
    timers: list[threading.Timer] = []

    def send_again(unraisable: "sys.UnraisableHookArgs") -> None:
        if issubclass(unraisable.exc_type, KeyboardInterrupt | dg.DagsterExecutionInterruptedError):
            timers.append(threading.Timer(DELAY_S, _thread.interrupt_main))
            timers[-1].start()
        else:
            earlier_hook(unraisable)

    sys.unraisablehook = send_again
    try:
        yield
    finally:
        sys.unraisablehook = earlier_hook
        for timer in timers:
            timer.cancel()
