"""Installed outside the checkout, with only its own dependencies, `imres run` works in an empty folder."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow
REPOSITORY = Path(__file__).parents[1]


def uv(*arguments):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *map(str, arguments)], check=True)


def from_wheel(folder):
    uv("build", "--wheel", "--out-dir", folder / "dist", REPOSITORY)
    return next((folder / "dist").glob("*.whl"))


def from_git(folder):
    if not (REPOSITORY / ".git").exists():
        pytest.skip("this is not a git checkout")
    return f"git+{REPOSITORY.as_uri()}"


@pytest.mark.parametrize("source", [from_wheel, from_git])
def test_imres_runs_in_an_empty_folder(source, tmp_path, monkeypatch):
    monkeypatch.delenv("IMRES_HOME", raising=False)
    environment, empty = tmp_path / "an environment", tmp_path / "an empty folder"
    empty.mkdir()
    uv("venv", "--python", sys.executable, environment)
    uv(
        "pip",
        "install",
        "--python",
        environment,
        "--constraint",
        REPOSITORY / "constraints.txt",
        source(tmp_path),
    )
    imres = environment / ("Scripts" if sys.platform == "win32" else "bin") / "imres"

    subprocess.run([imres, "run"], cwd=empty, check=True)
    query = [imres, "query", "select scenario, status from summary", "--format", "json"]
    assert json.loads(subprocess.check_output(query, cwd=empty)) == [
        {"scenario": "reference", "status": "within_gap"}
    ]
    assert list(empty.glob("imres_output/**/*.html"))
    assert list(environment.glob("**/data_raw/rts_gmlc_NOTICE.md"))
