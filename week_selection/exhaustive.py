"""Account for every set: rule it out by a bound, or sort it.

A set is a lower half and an upper half. Its bound is the length of the halves' summed vectors, so one matrix
product screens a whole block of sets. Only halves whose means nearly cancel are paired at all, since a
set's error is at least the error of its mean.
"""

import math
from collections.abc import Iterator

import numpy as np

from week_selection.bounds import Bound, make_bound
from week_selection.curves import Floats, Indices
from week_selection.cuts import Sieve
from week_selection.search import Search

COMPONENTS = 14
ROUNDING_MARGIN = 1e-12
MOST_HALVES = 700_000
BANDS = 16
BLOCK_ROWS = 128
BLOCK_COLUMNS = 1024
MOST_WEEKS_HELD = 500_000
SETS_SCREENED_PER_STEP = 4
STEPS_PER_BLOCK = 5000


def is_within_reach(search: Search) -> bool:
    """Whether the list of halves fits in a modest amount of memory."""
    size = min(search.to_choose, len(search.pool) - search.to_choose)
    return math.comb(len(search.pool), (size + 1) // 2) <= MOST_HALVES


def search_exhaustively(search: Search) -> bool:
    """Improve on the search's best set. True if it is then proved best, False if the budget ran out."""
    bound = make_bound(search.weeks, search.target, COMPONENTS, search.best_error)
    sieve = Sieve(search)
    held: list[Indices] = []
    weeks_held = 0
    for sets in _screened_sets(search, bound):
        if search.steps_left <= 0:
            return False
        if len(sets):
            held.append(sets)
            weeks_held += sets.size
        if weeks_held >= MOST_WEEKS_HELD:
            if not sieve.settle(np.concatenate(held)):
                return False
            held, weeks_held = [], 0
    return not held or sieve.settle(np.concatenate(held))


def _screened_sets(search: Search, bound: Bound) -> Iterator[Indices]:
    """Block by block, every set that the mean and `bound` leave in play."""
    count = search.to_choose + len(search.kept)
    # Column 0 is each week's part in the error of the mean.
    vectors = np.column_stack(((search.weeks.mean(axis=1) - search.target.mean()) / count, bound.vectors))
    pool = search.pool[np.argsort(vectors[search.pool, 0], kind="stable")]
    # Where most weeks are chosen, it is shorter to list those left out.
    inverted = search.to_choose > len(pool) / 2
    size = len(pool) - search.to_choose if inverted else search.to_choose
    base = vectors[search.kept].sum(axis=0) + (vectors[pool].sum(axis=0) if inverted else 0)
    vectors = -vectors[pool] if inverted else vectors[pool]

    for picks in _short_sums(search, bound, vectors, base, size):
        if inverted:
            held = np.ones((len(picks), len(pool)), dtype=bool)
            np.put_along_axis(held, picks, False, axis=1)
            picks = np.nonzero(held)[1].reshape(len(picks), search.to_choose)
        sets = np.empty((len(picks), count), dtype=np.intp)
        sets[:, : len(search.kept)], sets[:, len(search.kept) :] = search.kept, pool[picks]
        yield sets


def _short_sums(search: Search, bound: Bound, vectors: Floats, base: Floats, size: int) -> Iterator[Indices]:
    """The choices of `size` rows of `vectors` whose sum with `base` is short enough."""
    upper_size = size // 2
    lower = _combinations(len(vectors) - upper_size, size - upper_size)
    upper = _combinations(len(vectors), upper_size)
    lower_means, lower, lower_sums = _by_mean(lower, _sums(vectors, lower) + base, sign=-1)
    upper_means, upper, upper_sums = _by_mean(upper, _sums(vectors, upper), sign=1)
    # |a + b|² as one product of [2a, |a|², 1] and [b, 1, |b|²].
    lower_terms = np.column_stack((2 * lower_sums, (lower_sums**2).sum(axis=1), np.ones(len(lower))))
    upper_terms = np.column_stack((upper_sums, np.ones(len(upper)), (upper_sums**2).sum(axis=1)))
    rounding = ROUNDING_MARGIN * (1 + lower_terms[:, -2].max() + upper_terms[:, -1].max())
    lower_last, upper_first = lower[:, -1].copy(), upper.min(axis=1, initial=len(vectors))

    # A set is listed once, with its lower half wholly before its upper half. Taking the lower halves in
    # bands by their last row leaves few pairs that break this rule.
    band_width = math.ceil(len(vectors) / BANDS)
    for band_start in range(0, len(vectors), band_width):
        rows = np.flatnonzero(lower_last // band_width == band_start // band_width)
        columns = np.flatnonzero(upper_first > band_start)
        column_means, column_terms = upper_means[columns], upper_terms.take(columns, axis=0)
        for first_row in range(0, len(rows), BLOCK_ROWS):
            block_rows = rows[first_row : first_row + BLOCK_ROWS]
            reach = (search.error_to_beat + rounding) ** 0.5
            window = lower_means[block_rows[0]] - reach, lower_means[block_rows[-1]] + reach
            start, stop = np.searchsorted(column_means, window).tolist()
            for first in range(start, stop, BLOCK_COLUMNS):
                lengths = lower_terms[block_rows] @ column_terms[first : min(first + BLOCK_COLUMNS, stop)].T
                short = np.flatnonzero(lengths <= bound.radius(search.error_to_beat) ** 2 + rounding)
                search.steps_left -= (
                    STEPS_PER_BLOCK + lengths.size // SETS_SCREENED_PER_STEP + len(short) * size
                )
                row, column = np.divmod(short, lengths.shape[1])
                row, column = block_rows[row], columns[first + column]
                in_order = lower_last[row] < upper_first[column]
                yield np.hstack((lower[row[in_order]], upper[column[in_order]]))


def _by_mean(halves: Indices, sums: Floats, sign: int) -> tuple[Floats, Indices, Floats]:
    order = np.argsort(sign * sums[:, 0], kind="stable")
    return sign * sums[order, 0], halves[order], sums[order, 1:]


def _sums(vectors: Floats, halves: Indices) -> Floats:
    sums = np.zeros((len(halves), vectors.shape[1]))
    for column in halves.T:
        sums += vectors[column]
    return sums


def _combinations(items: int, size: int) -> Indices:
    """Every ascending row of `size` numbers below `items`, ordered by last number."""
    rows = np.zeros((1, 0), dtype=np.intp)
    for length in range(size):
        counts = np.array([math.comb(last, length) for last in range(items - size + length + 1)])
        prefixes = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        rows = np.column_stack((rows[prefixes], np.repeat(np.arange(len(counts)), counts)))
    return rows
