import contextlib
import sys

import pytest

from tests.pipeline.projects import (
    Project,
    cost,
    eventually,
    free_port,
    frozen_solver,
    is_alive,
    is_listening,
    server,
    succeeded,
)

distributed = pytest.importorskip("distributed")
DASK = [sys.executable, "-m", "dask"]
RESULTS = """
    SELECT scenario, round(s.total_cost), round(y.total_cost), list(units ORDER BY technology)
    FROM summary AS s JOIN year_summary AS y USING (scenario) JOIN capacity USING (scenario)
    GROUP BY ALL ORDER BY scenario
"""


@pytest.mark.parametrize("address", ["8786", "http://127.0.0.1:8786", "tcp://127.0.0.1", "tcp://127.0.0.1:x"])
def test_a_malformed_address_is_bad_input(project, address):
    result = project.imres("run", project.base, "--cluster", address)
    assert (result.exit_code, "--cluster: expected" in result.stderr) == (2, True)


@pytest.mark.slow
def test_an_unreachable_cluster_is_one_clear_error(project):
    address = f"tcp://127.0.0.1:{free_port()}"
    process = project.start("run", project.base, "--cluster", address)
    _, errors = process.communicate(timeout=120)
    assert process.returncode == 1
    assert errors.startswith(f"Error: No Dask scheduler answered at {address}")
    assert len(errors.splitlines()) == 1


@pytest.mark.slow
def test_a_cluster_gives_the_local_results_also_when_a_worker_is_killed(tmp_path):
    local, remote = Project(tmp_path / "local"), Project(tmp_path / "remote")
    sweep = "sweep: {thermal.gas.fuel_cost_per_mwh: [21, 22, 23, 24, 25, 26]}"
    succeeded(local.start("run", local.variant("study", sweep)))
    study = remote.variant("study", sweep)

    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with contextlib.ExitStack() as stack:
        stack.enter_context(server([*DASK, "scheduler", "--port", str(port), *quiet], tmp_path))
        eventually(lambda: is_listening(port), "the scheduler")
        assert "has no workers" in remote.imres("run", study, "--cluster", address).stderr

        workers = []
        for name in ("one", "two"):
            (tmp_path / name).mkdir()
            command = [*DASK, "worker", address, "--nthreads", "1", "--no-nanny", *quiet]
            workers.append(stack.enter_context(server(command, tmp_path / name, TMPDIR=str(tmp_path / name))))
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)

        process = remote.start("run", study, "--cluster", address)
        # Solves this small are over in milliseconds, so look without pause for one to interrupt.
        while not (solver := frozen_solver(workers[0].pid)):
            assert process.poll() is None, "no solve ran on the worker"
        workers[0].kill()
        succeeded(process)
        assert not is_alive(solver)
        assert len(client.nthreads()) == 1

    assert remote.ask(RESULTS) == local.ask(RESULTS)
    assert [row[1] for row in remote.ask(RESULTS)] == [cost(fuel) for fuel in range(21, 27)]
