"""Time limits hold, and no solver outlives its solve."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from imres_model import SolverSettings, TimeLimitError, solve
from imres_model.solvers import cbc
from tests.imres_model.systems import full_system, series, system, weather

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and scripts")
REPOSITORY = Path(__file__).parents[3]
STUCK_SOLVE = """
import sys
from imres_model.solvers import cbc
from tests.imres_model.systems import plan
cbc.cbc_path = lambda: sys.argv[1]
plan(100)
"""


@pytest.fixture
def stuck_solver(tmp_path):
    """Like CBC at its worst: deaf to its time limit and to Ctrl-C."""
    script = tmp_path / "stuck solver"
    script.write_text('#!/bin/sh\ntrap "" INT TERM\necho $$ > "$0.pid"\nexec sleep 600\n')
    script.chmod(0o755)
    return script


def eventually(condition):
    for _ in range(1200):
        if condition():
            return True
        time.sleep(0.05)
    return False


def is_gone(script):
    try:
        return psutil.Process(int(Path(f"{script}.pid").read_text())).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_solver_that_ignores_its_limit_is_ended(stuck_solver, monkeypatch):
    monkeypatch.setattr(cbc, "cbc_path", lambda: str(stuck_solver))
    with pytest.raises(TimeLimitError, match="No plan was found in 3 s"):
        solve(system(), series(100), solver=SolverSettings(time_limit_s=3))
    assert is_gone(stuck_solver)


@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_solver_ends_with_its_caller(stuck_solver, ending, tmp_path):
    scratch = tmp_path / "temporary files"
    scratch.mkdir()
    caller = subprocess.Popen(
        [sys.executable, "-c", STUCK_SOLVE, stuck_solver],
        cwd=REPOSITORY,
        env=os.environ | {"TMPDIR": str(scratch)},
        stderr=subprocess.DEVNULL,
        # A shell that runs the tests in the background would otherwise pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        started = Path(f"{stuck_solver}.pid")
        assert eventually(lambda: started.exists() and started.read_text())
        time.sleep(0.3)
        caller.send_signal(getattr(signal, ending))
        caller.wait(60)
    finally:
        caller.kill()
    assert eventually(lambda: is_gone(stuck_solver) and not list(scratch.iterdir()))


def test_a_plan_found_in_time_comes_with_its_true_gap(monkeypatch):
    real_time, skipped_s = time.time, 0

    def run_out_of_time(step):
        nonlocal skipped_s
        skipped_s = 1000 if step.cost else 0

    monkeypatch.setattr(time, "time", lambda: real_time() + skipped_s)
    result = solve(full_system(), weather(168), solver=SolverSettings(gap=0), progress=run_out_of_time)
    assert result.status == "time_limit"
    assert result.gap == (result.total_cost - result.lower_bound) / result.total_cost > 0


def test_a_temporary_folder_with_spaces(tmp_path):
    scratch = tmp_path / "my temporary files"
    scratch.mkdir()
    code = "from tests.imres_model.systems import plan; print(plan(100).total_cost)"
    environment = os.environ | {"TMPDIR": str(scratch)}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=REPOSITORY, env=environment)
    assert float(printed) == pytest.approx(17_520_000)
