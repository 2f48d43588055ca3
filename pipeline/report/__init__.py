"""The HTML report: a page for each scenario and an index, made from the published tables alone."""

from pipeline.report.publishing import index_path, refresh_reports, report_path, report_version

__all__ = ["index_path", "refresh_reports", "report_path", "report_version"]
