"""A script that outlives its parent just long enough to end the solvers that the parent left running.

The parent writes "+ID" when it starts a solver and "-ID" when that has ended. The pipe closes when the
parent dies, however it dies. The one argument is the parent's scratch folder.
"""

import contextlib
import os
import shutil
import signal
import sys


def guard(scratch_folder: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    running: set[int] = set()
    for line in sys.stdin:
        (running.add if line[0] == "+" else running.discard)(int(line[1:]))
    for process_id in running:
        with contextlib.suppress(OSError):
            if sys.platform == "win32":
                os.kill(process_id, signal.SIGTERM)
            else:
                os.killpg(process_id, signal.SIGKILL)
    shutil.rmtree(scratch_folder, ignore_errors=True)


if __name__ == "__main__":
    guard(sys.argv[1])
