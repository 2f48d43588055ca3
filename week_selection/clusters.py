"""The usual baseline: cluster the weeks' hourly profiles, and let one member stand for each cluster."""

import warnings

import numpy as np

from week_selection.curves import Floats, Indices

RESTARTS = 20


def cluster_medoids(weeks: Floats, count: int, peak_week: int | None) -> tuple[Indices, Floats]:
    """The member nearest each cluster's centre, and each cluster's size. The peak week stands alone."""
    if peak_week is None:
        clusters = _clusters(weeks, np.arange(len(weeks)), count)
    else:
        others = np.delete(np.arange(len(weeks)), peak_week)
        clusters = [np.array([peak_week]), *_clusters(weeks, others, count - 1)]
    medoids = [members[_most_central(weeks[members])] for members in clusters]
    return np.array(medoids, dtype=np.intp), np.array([len(members) for members in clusters], dtype=float)


def _most_central(profiles: Floats) -> int:
    distances = ((profiles - profiles.mean(axis=0)) ** 2).sum(axis=1)
    # The two members of a pair are equally central but for rounding; the earlier one wins.
    return int(np.argmax(distances <= distances.min() * (1 + 1e-9)))


def _clusters(weeks: Floats, members: Indices, count: int) -> list[Indices]:
    if count == 0:
        return []
    if count == len(members):
        return list(members[:, None])
    # scikit-learn takes longer to import than the other methods take to run.
    from sklearn.cluster import KMeans
    from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        labels = KMeans(count, n_init=RESTARTS, random_state=0).fit_predict(weeks[members])
    clusters = [members[labels == label] for label in np.unique(labels)]
    while len(clusters) < count:  # Fewer distinct weeks than clusters.
        clusters.sort(key=len)
        clusters += np.array_split(clusters.pop(), 2)
    return clusters
