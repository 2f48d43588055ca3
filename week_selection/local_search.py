"""Find a good set by swapping one or two weeks at a time. It proves nothing."""

import heapq

import numpy as np

from week_selection.bounds import make_bound
from week_selection.curves import Floats, Indices
from week_selection.cuts import cut_at, steps_to_cut
from week_selection.search import Search, lowest

# Each round ranks the swaps by an estimate of their error, and sorts only the most promising.
COMPONENTS = 16
TYPICAL_ERROR = 1e-3
MOST_LEAVING = 20
MOST_JOINING = 100
SWAPS_SORTED = 24
STEPS_PER_SWAP_RANKED = 2
STEPS_PER_ROUND = 100_000

SHARE_OF_BUDGET = 0.3


def search_locally(search: Search, patience: int) -> None:
    """Try the neighbours of the best set not yet tried, until `patience` rounds in a row gain nothing."""
    vectors = make_bound(search.weeks, search.target, COMPONENTS, TYPICAL_ERROR).vectors
    search.evaluate(_greedy(search, vectors)[None])
    generator = np.random.RandomState(0)  # Unlike a Generator's, its stream is the same in every NumPy.
    frontier = [(search.best_error, search.best)]
    seen = {search.best}
    idle_rounds, steps_kept_for_proof = 0, search.steps_left * (1 - SHARE_OF_BUDGET)
    while frontier and idle_rounds < patience and search.steps_left > steps_kept_for_proof:
        _, current = heapq.heappop(frontier)
        fresh = sorted(_neighbours(search, vectors, np.array(current), generator) - seen)
        seen.update(fresh)
        error_before = search.best_error
        errors = search.evaluate(np.array(fresh, dtype=np.intp).reshape(-1, len(current)))
        for entry in zip(errors.tolist(), fresh, strict=True):
            heapq.heappush(frontier, entry)
        idle_rounds = 0 if search.best_error < error_before else idle_rounds + 1


def _greedy(search: Search, vectors: Floats) -> Indices:
    chosen, pool = search.kept, search.pool
    for _ in range(search.to_choose):
        pick = int(((vectors[chosen].sum(axis=0) + vectors[pool]) ** 2).sum(axis=1).argmin())
        chosen, pool = np.append(chosen, pool[pick]), np.delete(pool, pick)
    return chosen


def _neighbours(
    search: Search, vectors: Floats, current: Indices, generator: np.random.RandomState
) -> set[tuple[int, ...]]:
    held = np.zeros(len(vectors), dtype=bool)
    held[current] = True
    inside = generator.permutation(search.pool[held[search.pool]])
    outside = generator.permutation(search.pool[~held[search.pool]])
    search.steps_left -= STEPS_PER_ROUND + steps_to_cut(search)
    # Two estimates of a swap's error, each a slope for every week plus the squared length of the move.
    # The vectors' own slope sees the body of the curve; the tangent's also sees its peak and trough.
    slopes = 2 * vectors @ vectors[current].sum(axis=0), cut_at(search, current)

    members, neighbours = set(current.tolist()), set()
    for leaving, joining in (
        (inside[:, None], outside[:, None]),
        (_pairs(inside[:MOST_LEAVING]), _pairs(outside[:MOST_JOINING])),
    ):
        if not (len(leaving) and len(joining)):
            continue
        lost, gained = vectors[leaving].sum(axis=1), vectors[joining].sum(axis=1)
        moves = (lost**2).sum(axis=1)[:, None] - 2 * lost @ gained.T + (gained**2).sum(axis=1)
        for slope in slopes:
            estimates = (moves - slope[leaving].sum(axis=1)[:, None] + slope[joining].sum(axis=1)).ravel()
            search.steps_left -= STEPS_PER_SWAP_RANKED * len(estimates)
            rows, columns = np.divmod(lowest(estimates, SWAPS_SORTED), len(joining))
            for out, into in zip(leaving[rows].tolist(), joining[columns].tolist(), strict=True):
                neighbours.add(tuple(sorted(members.difference(out).union(into))))
    return neighbours


def _pairs(weeks: Indices) -> Indices:
    return weeks[np.column_stack(np.triu_indices(len(weeks), 1))]
