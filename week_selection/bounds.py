"""A lower bound on a set's error that needs no sort: the length of a sum of one short vector for each week.

Let S and T be the set's and the target's curves, and e their root mean square distance. Take a function g
from net load to vectors, whose slope g' has orthonormal components under T, and whose curvature |g''| is
at most c. Taylor's theorem gives g(S) − g(T) = g'(T)·(S − T) + r with |r| ≤ c·(S − T)²/2. Averaged over
[0, 1], the first term is a projection of S − T, no longer than e (Bessel's inequality). Hence

    |mean g(S) − mean g(T)| ≤ e + c·e²/2.

The mean of g over a curve does not depend on the order of its hours, so the left side is a sum over weeks.
More components see more of the error, but raise c.
"""

from dataclasses import dataclass

import numpy as np

from week_selection.curves import HOURS_PER_WEEK, Floats, Indices

# Shortens directions in which the target has hardly any hours. That weakens the bound but keeps it true.
RIDGE = 1e-4
ROUNDING_MARGIN = 1e-6


@dataclass(frozen=True)
class Bound:
    vectors: Floats
    """One row for each week. The rows of a set add up to mean g(S) − mean g(T)."""
    curvature: float

    def radius(self, squared_error: float) -> float:
        """A set whose vectors add up to more than this length has a larger error than the one given."""
        return float(squared_error**0.5 + self.curvature * squared_error / 2 + ROUNDING_MARGIN)

    def squared_lengths(self, sets: Indices) -> Floats:
        sums = self.vectors[sets[:, 0]]
        for column in sets.T[1:]:
            sums += self.vectors[column]
        lengths: Floats = np.einsum("ij,ij->i", sums, sums)
        return lengths


def make_bound(weeks: Floats, target: Floats, components: int) -> Bound:
    """The bound whose g' is linear between `components` knots, spread evenly over the target's range."""
    lowest = target[0]
    spacing = max(target[-1] - lowest, 1.0) / (components - 1)
    knots = np.arange(components)
    hats = np.maximum(1 - np.abs((target[:, None] - lowest) / spacing - knots), 0)
    scales, axes = np.linalg.eigh(hats.T @ hats / len(target))
    slope_at_knots = axes / np.sqrt(scales + RIDGE)

    weekly = _mean_hat_integrals((weeks - lowest) / spacing, components)
    overall = _mean_hat_integrals((target[None] - lowest) / spacing, components)
    count = len(target) // HOURS_PER_WEEK
    return Bound(
        vectors=(weekly - overall) @ slope_at_knots * (spacing / count),
        curvature=float(np.linalg.norm(np.diff(slope_at_knots, axis=0), axis=1).max() / spacing),
    )


def _mean_hat_integrals(rows: Floats, knots: int) -> Floats:
    """For each row and knot, the mean integral of the knot's hat function from 0 to the row's values.

    Knots lie at 0, 1, 2...; the first and last hats stay at 1 beyond the ends.
    """
    means = np.zeros((len(rows), knots))
    means[:, 0] = np.minimum(rows, 0).mean(axis=1)
    means[:, -1] = np.maximum(rows - (knots - 1), 0).mean(axis=1)
    for knot in range(knots - 1):
        covered = np.clip(rows - knot, 0, 1)
        rising = (covered**2).mean(axis=1) / 2
        means[:, knot] += covered.mean(axis=1) - rising
        means[:, knot + 1] += rising
    return means
