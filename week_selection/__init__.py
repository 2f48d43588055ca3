"""Choose the weeks that stand for an hourly series: an array in, weeks and weights out."""

from week_selection.api import Selection, select_weeks
from week_selection.settings import SelectionError, SelectionSettings

__all__ = ["Selection", "SelectionError", "SelectionSettings", "select_weeks"]
