"""The published tables as CSV, Parquet or one workbook."""

from pipeline.export.choice import choose
from pipeline.export.files import Format, export_tables

__all__ = ["Format", "choose", "export_tables"]
