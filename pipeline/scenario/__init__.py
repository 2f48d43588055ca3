"""Scenario files in, checked scenarios out."""

from pipeline.scenario.bundled import bundled_folder
from pipeline.scenario.loading import load_scenarios
from pipeline.scenario.schema import Scenario, WeekSettings

__all__ = ["Scenario", "WeekSettings", "bundled_folder", "load_scenarios"]
