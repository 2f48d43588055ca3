"""The HTML report."""

import hashlib

import dagster as dg

from pipeline.assets.common import Materialized
from pipeline.orchestration.resources import SCENARIOS, Project
from pipeline.report import index_path, refresh_reports, report_path, report_version


@dg.asset(
    deps=["tables"],
    kinds={"plotly"},
    partitions_def=SCENARIOS,
    code_version=report_version(),
    group_name="published",
)
def report(context: dg.AssetExecutionContext, project: Project) -> Materialized:
    """The scenario's page and the index, made from the published tables alone."""
    home, scenario = project.home_folder(), context.partition_key
    refresh_reports(home, [scenario])
    page = report_path(home, scenario)
    if not page.exists():
        raise dg.Failure(f"{scenario} has no published results to report. Materialize tables first.")
    content = page.read_bytes()
    return dg.MaterializeResult(
        data_version=dg.DataVersion(hashlib.sha256(content).hexdigest()),
        metadata={
            "path": dg.MetadataValue.path(page),
            "index": dg.MetadataValue.path(index_path(home)),
            "size_bytes": len(content),
        },
    )
