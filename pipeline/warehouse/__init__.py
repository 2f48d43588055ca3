"""results.duckdb: its schema, and reading and publishing it safely."""

from pipeline.warehouse.publishing import RunRecord, publish
from pipeline.warehouse.schema import tables
from pipeline.warehouse.storage import PublishError, has_results, open_results

__all__ = ["PublishError", "RunRecord", "has_results", "open_results", "publish", "tables"]
