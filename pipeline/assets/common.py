"""What the assets have in common: their options, and how they describe a result to Dagster."""

from typing import Any, TypedDict

import dagster as dg
import pandas as pd

from pipeline.orchestration.resources import SCENARIOS
from pipeline.stages.chain import Staged
from pipeline.stages.versions import code_version

Materialized = dg.MaterializeResult[None]


class _Options(TypedDict):
    partitions_def: dg.DynamicPartitionsDefinition
    code_version: str
    group_name: str


def stage_options(stage: str, group: str) -> _Options:
    return {"partitions_def": SCENARIOS, "code_version": code_version(stage), "group_name": group}


def materialized(staged: Staged[Any], **metadata: Any) -> Materialized:
    return dg.MaterializeResult(
        data_version=dg.DataVersion(staged.data_version),
        metadata={"reused": staged.reused, **metadata},
    )


def not_asked_for(reason: str) -> Materialized:
    return dg.MaterializeResult(data_version=dg.DataVersion("none"), metadata={"skipped": reason})


def shape_of(frame: pd.DataFrame) -> dict[str, Any]:
    """The row count and column schema, under the keys that the UI knows."""
    columns = [dg.TableColumn(str(name), str(dtype)) for name, dtype in frame.dtypes.items()]
    return {"dagster/row_count": len(frame), "dagster/column_schema": dg.TableSchema(columns)}


def verdict(warning: str | None, check_name: str) -> dg.AssetCheckResult:
    """A check that warns, and lets the run go on."""
    return dg.AssetCheckResult(
        passed=warning is None,
        check_name=check_name,
        description=warning,
        severity=dg.AssetCheckSeverity.WARN,
    )
