"""The sections of a scenario's page. Each takes the run, and returns None if it has nothing to show."""

from pipeline.report.sections import build, dispatch, inputs, plants, prices, sample, year

SECTIONS = (
    build.section,
    sample.section,
    dispatch.section,
    plants.section,
    prices.section,
    year.section,
    inputs.section,
)

__all__ = ["SECTIONS"]
