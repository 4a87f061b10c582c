"""The threshold's profile on a fine grid in float64, sharing nothing with the reference."""

import numpy as np
from scipy.special import log_ndtr
from scipy.stats import skew

STEP = 0.02
LOG_GAPS = np.arange(6, -40, -STEP)  # of the threshold's distance, in units of the range
# Seeds of random_sample, found by screening its profiles.
AWKWARD = {
    "two maxima, the farther higher": [134, 2042, 2802],
    "two maxima, the nearer higher": [122, 1939, 3853],
    "a maximum within half an e-fold of a minimum": [139, 1222, 1351],
    "near the normal limit": [822, 1207, 1327],
    "near the smallest observation": [80, 595, 609],
}


def profile(exact, left=(), right=()):
    """The log-likelihood at each of LOG_GAPS, maximised over mu and sigma."""
    exact, left, right = (np.asarray(group, float) for group in (exact, left, right))
    edge = min([*exact, *left])
    gaps = np.ptp([*exact, *left, *right]) * np.exp(LOG_GAPS)[:, None]
    y, limits = (np.log1p((x - edge) / gaps) for x in (exact, np.r_[left, right]))
    centre, unit = y.mean(1, keepdims=True), np.ptp(np.c_[y, limits], axis=1)[:, None]
    sign = np.r_[np.ones(len(left)), -np.ones(len(right))]
    best = _normal_maximum((y - centre) / unit, (limits - centre) / unit, sign)
    return best - (y + np.log(gaps * unit * np.sqrt(2 * np.pi))).sum(1)


def _normal_maximum(y, limits, sign):
    """Damped Newton steps in z = b y - a."""
    n = y.shape[1]
    a, b = np.zeros((len(y), 1)), 1 / np.c_[y, limits].std(1, keepdims=True)
    for _ in range(200):
        z, w = b * y - a, sign * (b * limits - a)
        ratio = np.exp(-w * w / 2 - log_ndtr(w)) / np.sqrt(2 * np.pi)
        g, h = np.c_[-z, sign * ratio], np.c_[np.ones_like(z), ratio * (w + ratio)]
        x = np.c_[y, limits]
        ga, gb = -g.sum(1), (g * x).sum(1) + n / b[:, 0]
        aa, ab, bb = h.sum(1), -(h * x).sum(1), (h * x * x).sum(1) + n / b[:, 0] ** 2
        da, db = np.array([bb * ga - ab * gb, aa * gb - ab * ga]) / (aa * bb - ab * ab)
        gain = da * ga + db * gb
        if gain.max() < 1e-20:
            return n * np.log(b[:, 0]) - (z * z).sum(1) / 2 + log_ndtr(w).sum(1)
        a, b = a + (da / (1 + gain**0.5))[:, None], b + (db / (1 + gain**0.5))[:, None]
    raise AssertionError("the brute force did not converge")


def maxima(heights):
    """The indices of the interior local maxima."""
    middle = heights[1:-1]
    return 1 + np.flatnonzero((middle > heights[:-2]) & (middle >= heights[2:]))


def rises_to_the_normal_limit(heights, exact, left=(), right=()):
    """For a complete sample the skew decides, even if the valley lies beyond the grid."""
    return heights[0] > heights[1] if left or right else skew(exact) < 0


def random_sample(seed):
    """Small samples, where maxima come and go: one or two clusters, a third of them censored."""
    rng = np.random.default_rng(seed)
    n = rng.choice([5, 7, 10, 10, 15, 20])
    x = np.exp(rng.choice([0.1, 0.5, 1, 1.5, 2, 3]) * rng.standard_normal(n))
    if rng.random() < 0.3:
        x += rng.choice([3, 10, 30]) * (rng.random(n) < 0.5)
    x = sorted(float(f"{value:.5g}") for value in x)
    below, above = (rng.integers(2), rng.integers(n // 2)) if rng.random() < 1 / 3 else (0, 0)
    exact = x[below : n - above]
    return {"exact": exact, "left": exact[:1] * below, "right": exact[-1:] * above}
