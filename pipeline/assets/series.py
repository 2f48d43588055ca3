"""The hourly series, and the checks that keep bad ones out of a plan."""

from collections.abc import Iterator

import dagster as dg

from pipeline.assets.common import Materialized, materialized, shape_of, stage_options
from pipeline.errors import InputError
from pipeline.ingest import CHECK_BLOCKS
from pipeline.orchestration.refresh import UNATTENDED_TAG
from pipeline.stages.chain import Stages
from pipeline.stages.findings import series_cut_short


@dg.asset(deps=["scenario"], **stage_options("hourly_series", "inputs"))
def hourly_series(stages: dg.ResourceParam[Stages]) -> Materialized:
    """Demand, capacity factors and inflows on one hourly clock."""
    data = stages.hourly_series.value
    return materialized(
        stages.hourly_series,
        first=str(data.frame.index[0]),
        last=str(data.frame.index[-1]),
        remarks=dg.MetadataValue.json([note.message for note in data.notes]),
        **shape_of(data.frame),
    )


@dg.multi_asset_check(
    specs=[
        dg.AssetCheckSpec(name, asset=hourly_series, blocking=blocks)
        for name, blocks in {**CHECK_BLOCKS, "not_cut_short": True}.items()
    ]
)
def series_checks(
    context: dg.AssetCheckExecutionContext, stages: dg.ResourceParam[Stages]
) -> Iterator[dg.AssetCheckResult]:
    is_unattended = UNATTENDED_TAG in context.run.tags
    found = [(check.name, check.passed, check.blocking, check.message) for check in stages.series_checks]
    cut_short = series_cut_short(stages)
    found.append(("not_cut_short", cut_short is None, is_unattended, cut_short or "No hours were lost."))
    for name, passed, blocking, message in found:
        severity = dg.AssetCheckSeverity.ERROR if blocking else dg.AssetCheckSeverity.WARN
        yield dg.AssetCheckResult(check_name=name, passed=passed, description=message, severity=severity)
    # Dagster would stop here by itself, but with a message that does not say what to mend.
    for _, passed, blocking, message in found:
        if blocking and not passed:
            raise InputError(f"{stages.file}: {message}")
