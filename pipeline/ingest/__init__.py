"""A user's file in, one clean hourly series out."""

from pipeline.ingest.source import Role, SeriesSource

__all__ = ["Role", "SeriesSource"]
