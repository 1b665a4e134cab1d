"""The two-parameter Weibull estimator and its sampling distribution, for many samples at once.

The logarithm of a Weibull strength has a location and a scale, so the estimator's errors have one
distribution whatever the true parameters are. Simulating it at m = 1 gives what ASTM C1239
tabulates, the bias factor and the confidence bounds, for any n and any level.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._types import Array

#: A difference counts as real if its p-value is below this.
SIGNIFICANT = 0.05
FEWEST_FAILURES = 5


def maximum_likelihood(strengths: Array, failed: Array) -> tuple[Array, Array]:
    """Modulus and characteristic strength along the last axis. The rest are censored."""
    top = strengths.max(axis=-1, keepdims=True)
    log = np.log(strengths / top)
    count = failed.sum(axis=-1)
    target = (log * failed).sum(axis=-1) / count
    # Newton's method, from a modulus that is always below the root.
    m = -1 / target
    for _ in range(100):
        weights = np.exp(m[..., None] * log)
        weights /= weights.sum(axis=-1, keepdims=True)
        mean = (weights * log).sum(axis=-1)
        variance = (weights * (log - mean[..., None]) ** 2).sum(axis=-1)
        step = (mean - target - 1 / m) / (variance + 1 / m**2)
        m = np.maximum(m - step, m / 2)
        if (np.abs(step) < 1e-10 * m).all():
            break
    return m, top[..., 0] * (np.exp(m[..., None] * log).sum(axis=-1) / count) ** (1 / m)


def best_log_likelihood(strengths: Array, failed: Array) -> Array:
    """Return the largest log-likelihood: the sum of failed * ln(m R / s) - R, with R the risk."""
    m, scale = (each[..., None] for each in maximum_likelihood(strengths, failed))
    log_risk = m * np.log(strengths / scale)
    return ((log_risk + np.log(m / strengths)) * failed - np.exp(log_risk)).sum(axis=-1)


def rank(statistic: Array, simulated: Array) -> float:
    """The Monte Carlo p-value of a statistic that is large when something is amiss."""
    return float((1 + np.sum(simulated >= statistic)) / (1 + simulated.size))


def in_order(strengths: Array, failed: Array) -> tuple[Array, Array]:
    """Weakest first; at a tie, failures before the specimens that outlasted them."""
    order = np.lexsort((~failed, strengths))
    return strengths[order], failed[order]


def simulate(failed: Array, count: int, rng: np.random.Generator) -> Array:
    """(count, n) ordered samples with m = 1 and unit strength, censored in the pattern `failed`.

    A censored specimen leaves the test at the failure before it.
    """
    gaps = rng.standard_exponential((count, failed.size)) * failed / np.arange(failed.size, 0, -1)
    return np.maximum(np.cumsum(gaps, axis=1), 1e-150)


def draw_parameters(
    strengths: Array, failed: Array, count: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Moduli and characteristic strengths that could have given this fit: a pivotal bootstrap."""
    strengths, failed = in_order(strengths, failed)
    return invert(
        maximum_likelihood(strengths, failed),
        maximum_likelihood(simulate(failed, count, rng), failed),
    )


def invert(found: tuple[Array, Array], standard: tuple[Array, Array]) -> tuple[Array, Array]:
    """The true parameters for which the error of each `standard` fit would have given `found`."""
    modulus = found[0] / standard[0]
    return modulus, found[1] * np.exp(np.clip(-np.log(standard[1]) / modulus, -300, 300))


def anderson_darling(strengths: Array, failed: Array, modulus: Array, scale: Array) -> Array:
    """The statistic for ordered samples.

    With censoring, each specimen leaves at the failure before it, as in `simulate`, and the
    exposure between failures is dealt out over a complete sample of the failures alone.
    """
    hazard = (strengths[..., failed] / scale[..., None]) ** modulus[..., None]
    count = hazard.shape[-1]
    exposure = np.diff(hazard, axis=-1, prepend=0) * np.arange(failed.size, 0, -1)[failed]
    exposure *= count / exposure.sum(axis=-1, keepdims=True)
    hazard = np.maximum(np.cumsum(exposure / np.arange(count, 0, -1), axis=-1), 1e-300)
    terms = np.log(-np.expm1(-hazard)) - hazard[..., ::-1]
    return -count - terms @ (2 * np.arange(count) + 1) / count


def bounds(draws: ArrayLike, confidence: float) -> list[tuple[float, float]]:
    """Return the two-sided bounds of each parameter, from draws of shape (parameter, draw)."""
    quantiles = np.quantile(np.asarray(draws), [(1 - confidence) / 2, (1 + confidence) / 2], axis=1)
    return [(low, high) for low, high in quantiles.T.tolist()]


def plotting_positions(strengths: Array, failed: Array) -> tuple[Array, Array]:
    """Return the failures' strengths in rising order, and their probabilities (i - 1/2) / n.

    The rank i has Johnson's adjustment for censoring: i = (n + 1) (1 - product(r / (r + 1))) over
    the failures so far, where r specimens were still unbroken just before each.
    """
    ordered, pattern = in_order(strengths, failed)
    unbroken = np.arange(pattern.size, 0, -1)[pattern]
    ranks = (pattern.size + 1) * (1 - np.cumprod(unbroken / (unbroken + 1)))
    return ordered[pattern], (ranks - 0.5) / pattern.size


def plot_coordinates(strengths: Array, failed: Array) -> tuple[Array, Array]:
    """Return the failures' strengths and their heights ln(-ln(1 - P)) on a Weibull plot."""
    ordered, probabilities = plotting_positions(strengths, failed)
    return ordered, np.log(-np.log1p(-probabilities))
