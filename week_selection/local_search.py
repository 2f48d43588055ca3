"""Find a good set by swapping one or two weeks at a time. It proves nothing."""

import heapq

import numpy as np

from week_selection.curves import Floats, Indices
from week_selection.search import Search

# Each round ranks the swaps among this many weeks by their vectors, and sorts only the most promising.
MOST_LEAVING = 20
MOST_JOINING = 100
SWAPS_SORTED = 64
STEPS_PER_SWAP_RANKED = 3
STEPS_PER_ROUND = 100_000


def search_locally(search: Search, vectors: Floats, patience: int) -> None:
    """Try the neighbours of the best set not yet tried, until `patience` rounds in a row gain nothing."""
    if not search.best:
        search.evaluate(_greedy(search, vectors)[None])
    generator = np.random.RandomState(0)  # Unlike a Generator's, its stream is the same in every NumPy.
    frontier = [(search.best_error, search.best)]
    seen = {hash(search.best)}
    idle_rounds = 0
    while frontier and idle_rounds < patience and search.steps_left > 0:
        _, current = heapq.heappop(frontier)
        fresh = [
            neighbour
            for neighbour in _neighbours(search, vectors, np.array(current), generator)
            if hash(neighbour) not in seen
        ]
        seen.update(map(hash, fresh))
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
) -> list[tuple[int, ...]]:
    held = np.zeros(len(vectors), dtype=bool)
    held[current] = True
    inside = generator.permutation(search.pool[held[search.pool]])
    outside = generator.permutation(search.pool[~held[search.pool]])
    total, members = vectors[current].sum(axis=0), set(current.tolist())
    search.steps_left -= STEPS_PER_ROUND

    neighbours = []
    for leaving, joining in (
        (inside[:, None], outside[:, None]),
        (_pairs(inside[:MOST_LEAVING]), _pairs(outside[:MOST_JOINING])),
    ):
        rest, added = total - vectors[leaving].sum(axis=1), vectors[joining].sum(axis=1)
        lengths = (2 * rest @ added.T + (rest**2).sum(axis=1)[:, None] + (added**2).sum(axis=1)).ravel()
        search.steps_left -= STEPS_PER_SWAP_RANKED * len(lengths)
        if not len(lengths):
            continue
        shortest = np.argpartition(lengths, min(SWAPS_SORTED, len(lengths)) - 1)[:SWAPS_SORTED]
        rows, columns = np.divmod(np.sort(shortest), len(joining))
        for out, into in zip(leaving[rows].tolist(), joining[columns].tolist(), strict=True):
            neighbours.append(tuple(sorted(members.difference(out).union(into))))
    return neighbours


def _pairs(weeks: Indices) -> Indices:
    return weeks[np.column_stack(np.triu_indices(len(weeks), 1))]
