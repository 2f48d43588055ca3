"""A lower bound on a set's error that needs no sort: the length of a sum of one short vector for each week.

Let S and T be the set's and the target's curves, and e their root mean square distance. Take a function g
from net load to vectors, whose slope g' has orthonormal components under T, and whose curvature |g''| is
at most c. Taylor's theorem gives g(S) − g(T) = g'(T)·(S − T) + r with |r| ≤ c·(S − T)²/2. Averaged over
[0, 1], the first term is a projection of S − T, no longer than e (Bessel's inequality). Hence

    |mean g(S) − mean g(T)| ≤ e + c·e²/2.

The mean of g over a curve does not depend on the order of its hours, so the left side is a sum over weeks.
"""

from dataclasses import dataclass

import numpy as np

from week_selection.curves import HOURS_PER_WEEK, Floats

# Damps the components that bend sharply, which keeps c·e²/2 below e/4.
STIFFNESS = 4
RIDGE = 1e-5


@dataclass(frozen=True)
class Bound:
    vectors: Floats
    """One row for each week. The rows of a set add up to mean g(S) − mean g(T)."""
    curvature: float

    def radius(self, squared_error: float) -> float:
        """A set whose vectors add up to more than this length has a larger error than the one given."""
        return float(squared_error**0.5 + self.curvature * squared_error / 2)


def make_bound(weeks: Floats, target: Floats, components: int, squared_error: float) -> Bound:
    """The bound whose g' is linear between `components` knots, spread evenly over the target's range.

    It holds for any set, and is sharpest for those whose error is near the one given.
    """
    lowest = target[0]
    spacing = max(target[-1] - lowest, 1.0) / (components - 1)
    hats = np.maximum(1 - np.abs((target[:, None] - lowest) / spacing - np.arange(components)), 0)
    bends = np.diff(np.eye(components), axis=0) / spacing
    # Adding to the Gram matrix only shortens the components, so Bessel's inequality still holds.
    gram = hats.T @ hats / len(target) + STIFFNESS * squared_error * bends.T @ bends
    scales, axes = np.linalg.eigh(gram)
    slope_at_knots = axes / np.sqrt(scales + RIDGE)

    weekly = _mean_hat_integrals((weeks - lowest) / spacing, components)
    overall = _mean_hat_integrals((target[None] - lowest) / spacing, components)
    count = len(target) // HOURS_PER_WEEK
    return Bound(
        vectors=(weekly - overall) @ slope_at_knots * (spacing / count),
        curvature=float(np.linalg.norm(bends @ slope_at_knots, axis=1).max()),
    )


def _mean_hat_integrals(rows: Floats, knots: int) -> Floats:
    """For each row and knot, the mean integral of the knot's hat function from 0 to the row's values.

    Knots lie at 0, 1, 2...; the first and last hats stay at 1 beyond the ends.
    """
    cell = np.clip(rows, 0, knots - 2).astype(np.intp)
    covered = np.clip(rows - cell, 0, 1)
    bins = (cell + np.arange(len(rows))[:, None] * (knots - 1)).ravel()

    def mean_by_cell(values: Floats) -> Floats:
        sums = np.bincount(bins, values.ravel(), minlength=len(rows) * (knots - 1))
        means: Floats = sums.reshape(len(rows), -1) / rows.shape[1]
        return means

    # Over a cell, one hat falls and the next rises. A value that lies beyond the cell takes half of each.
    beyond = 1 - np.cumsum(mean_by_cell(np.ones_like(rows)), axis=1)
    rising = mean_by_cell(covered**2 / 2)
    means = np.zeros((len(rows), knots))
    means[:, :-1] += beyond / 2 + mean_by_cell(covered) - rising
    means[:, 1:] += beyond / 2 + rising
    means[:, 0] += np.minimum(rows, 0).mean(axis=1)
    means[:, -1] += np.maximum(rows - (knots - 1), 0).mean(axis=1)
    return means
