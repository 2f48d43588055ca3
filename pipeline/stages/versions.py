"""Code versions, and the fingerprint that says whether a published run is still current."""

import functools
import hashlib
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path

from pipeline.digests import digest
from pipeline.ingest import SourceFile
from pipeline.scenario import Scenario

_ROOT = Path(__file__).resolve().parents[2]
_MODEL = ("imres_model", "pipeline/stages")
_SOURCES = {
    "scenario": ("pipeline/scenario",),
    "hourly_series": ("pipeline/ingest",),
    "net_load": ("imres_model",),
    "sample_weeks": ("week_selection",),
    "plan": (*_MODEL, "week_selection"),
    "prices": _MODEL,
    "full_year": _MODEL,
    "refined_plan": _MODEL,
    "tables": ("pipeline/stages", "pipeline/warehouse"),
}


def code_version(stage: str) -> str:
    """A digest of the source that a stage depends on, so that no one has to remember to raise a number."""
    return digest([_source_digest(package) for package in _SOURCES[stage]])[:16]


@functools.cache
def _source_digest(package: str) -> str:
    hashed = hashlib.sha256()
    for path in sorted((_ROOT / package).rglob("*.py")):
        hashed.update(path.read_bytes().replace(b"\r\n", b"\n"))
    if package == "imres_model":
        hashed.update(metadata.version("pulp").encode())
    return hashed.hexdigest()


def storable(scenario: Scenario) -> Scenario:
    """The scenario without the credentials that its addresses may hold."""
    series = {name: source.without_credentials() for name, source in scenario.series.items()}
    return scenario.model_copy(update={"series": series})


def file_versions(files: Mapping[str, Sequence[SourceFile]]) -> dict[str, list[tuple[str, str]]]:
    return {name: [(file.location, file.sha256) for file in found] for name, found in files.items()}


def fingerprint(scenario: Scenario, files: Mapping[str, Sequence[SourceFile]]) -> str:
    code = [code_version(stage) for stage in _SOURCES]
    return digest(storable(scenario).model_dump(mode="json"), file_versions(files), code)
