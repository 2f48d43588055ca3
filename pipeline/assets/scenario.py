"""The scenario's settings and the files that they name."""

import dagster as dg

from pipeline.assets.common import Materialized, stage_options
from pipeline.stages.chain import Stages
from pipeline.stages.versions import file_versions, storable


@dg.asset(**stage_options("scenario", "inputs"))
def scenario(stages: dg.ResourceParam[Stages]) -> Materialized:
    """The resolved scenario, and the digest of each file that it reads or downloads."""
    return dg.MaterializeResult(
        data_version=dg.DataVersion(stages.fingerprint),
        metadata={
            "file": dg.MetadataValue.path(stages.file),
            "settings": dg.MetadataValue.json(storable(stages.scenario).model_dump(mode="json")),
            "inputs": dg.MetadataValue.json(
                {name: dict(v) for name, v in file_versions(stages.files).items()}
            ),
        },
    )
