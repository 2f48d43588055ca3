import subprocess
import sys

import pytest

from tests.pipeline.projects import PATIENCE_S

INTERRUPTED_IN_A_FINALISER = """
import signal, time
import dagster as dg
from pipeline.orchestration.interrupts import never_lost
signal.signal(signal.SIGINT, signal.default_int_handler)
class Doomed:
    def __del__(self):
        raise %s
try:
    with never_lost():
        Doomed()
        for _ in range(3000):
            time.sleep(0.01)
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.parametrize("error", ["KeyboardInterrupt", "dg.DagsterExecutionInterruptedError"])
def test_an_interrupt_in_a_finaliser_still_stops_the_run(error):
    command = [sys.executable, "-c", INTERRUPTED_IN_A_FINALISER % error]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
    assert result.stdout == "stopped\n"
    assert "Traceback" not in result.stderr
