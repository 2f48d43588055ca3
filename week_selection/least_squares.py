"""The equally weighted weeks whose duration curve is closest to the series'."""

import numpy as np

from week_selection.bounds import make_bound
from week_selection.curves import Floats, Indices
from week_selection.exhaustive import is_within_reach, search_exhaustively
from week_selection.local_search import search_locally
from week_selection.search import Search


def best_weeks(hourly: Floats, count: int, kept_week: int | None, steps: int) -> tuple[Indices, bool]:
    """The best set found within `steps`, and whether it is proved best."""
    search = Search(hourly, count, kept_week, steps)
    if search.to_choose in (0, len(search.pool)):
        return np.concatenate((search.kept, search.pool[: search.to_choose])), True
    bounds = [make_bound(search.weeks, search.target, c) for c in (6, 12, 3)]
    search_locally(search, bounds[1].vectors, patience=2)
    proved = is_within_reach(search) and search_exhaustively(search, bounds[0], bounds)
    if not proved:
        search_locally(search, bounds[1].vectors, patience=300)
    return np.array(search.best, dtype=np.intp), proved
