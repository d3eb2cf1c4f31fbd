"""The solver's and the checker's best centres, against all pairs."""

import numpy as np
import pytest

from evenpart.checker.centres import _least_sum
from evenpart.kernels.medoids import medoids


def cloud(seed):
    """Several hundred points, some repeated, and masses from 0 to 10^12."""
    rng = np.random.default_rng(seed)
    n = rng.integers(250, 500)
    points = rng.normal(size=(n, 3))
    match seed % 6:
        case 0:
            points[:, 2] = 0
        case 1:  # on a ring every centre is nearly as good as the best
            points /= np.linalg.norm(points, axis=1)[:, None]
        case 2:
            points[:, 1:] = 0
        case 3:
            points = points.round()
        case 4:
            points = 5e6 + points + 1000 * rng.integers(0, 2, (n, 1))
    points = points[rng.integers(0, n if seed % 7 else 3, n)]
    masses = 10.0 ** rng.integers(0, rng.choice([1, 3, 13]), n)
    return points, masses * (rng.random(n) < (0.8, 0.8, 1, 0.01, 0)[seed % 5])


@pytest.mark.parametrize("power", [1, 2])
def test_the_best_centre_is_found(power):
    for seed in range(45):
        points, masses = cloud(seed)
        sums = np.linalg.norm(points[:, None] - points, axis=2) ** power @ masses
        least = pytest.approx(sums.min(), rel=1e-11, abs=0)
        assert _least_sum(points, masses, points, power) == least, seed
        first, members = np.arange(3) * len(points), np.tile(np.arange(len(points)), 2)
        given = np.array([-1, 17], np.int32)
        costs, centres = medoids(first, members, np.c_[masses, points], power, given)
        assert (costs[0], sums[centres[0]]) == (least, least), seed
        assert (costs[1], centres[1]) == (pytest.approx(sums[17], rel=1e-11), 17)
