"""Split R-hat and the effective sample size, on normal scores of ranks.

As defined by Vehtari, Gelman, Simpson, Carpenter and Buerkner (2021). A trace has a row for each
chain. Both are None for a trace that is too short, or constant.
"""

import math

import numpy as np

from evenpart.arrays import Floats

SHORTEST_TRACE = 8
_NONE = 1e-20  # a variance that is only rounding


def r_hat(trace: Floats) -> float | None:
    """Near 1 if the halves of all chains agree, in their middles and in their spreads."""
    if (halves := _halves(trace)) is None:
        return None
    ratios = []
    for values in (halves, np.abs(halves - np.median(halves))):
        if np.ptp(values) > 0:
            within, overall = _variances(_normal_scores(values))
            ratios.append(math.sqrt(overall / within) if within > _NONE else math.inf)
    return max(ratios)


def effective_size(trace: Floats, each_alone: bool = False) -> float | None:
    """How many independent draws would tell as much. It is never put above their number.

    With `each_alone`, it does not count against the chains that they lie apart.
    """
    if (halves := _halves(trace)) is None:
        return None
    scores, length = _normal_scores(halves), halves.shape[1]
    if each_alone:
        scores -= np.tile(scores.reshape(2, -1, length).mean(axis=(0, 2)), 2)[:, None]
    within, overall = _variances(scores)
    if overall < _NONE:
        return None
    covariance = np.zeros(length)
    for half in scores:
        spectrum = np.fft.rfft(half - half.mean(), 2 * length)
        covariance += np.fft.irfft(np.abs(spectrum) ** 2)[:length] / scores.size
    correlation = 1 - (within - covariance) / overall
    correlation[0] = 1
    # Geyer's rule: sums of neighbouring lags are positive and falling, and all else is noise.
    pairs = correlation[: length - length % 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.minimum.accumulate(pairs).clip(0).sum() - 1
    return scores.size / max(1.0, float(time))


def _halves(trace: Floats) -> Floats | None:
    if (half := trace.shape[1] // 2) < SHORTEST_TRACE // 2:
        return None
    halves = np.concatenate([trace[:, :half], trace[:, -half:]])
    return halves if np.ptp(halves) > 0 else None


def _normal_scores(values: Floats) -> Floats:
    from scipy.special import ndtri

    _, place, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    return ndtri((ranks - 3 / 8) / (values.size + 1 / 4))[place].reshape(values.shape)


def _variances(scores: Floats) -> tuple[float, float]:
    """Within the halves, and the estimate for all of them together."""
    length, within = scores.shape[1], float(scores.var(axis=1, ddof=1).mean())
    return within, within * (length - 1) / length + float(scores.mean(axis=1).var(ddof=1))
