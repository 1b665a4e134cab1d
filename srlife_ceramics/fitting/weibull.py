"""The two-parameter Weibull estimator and its sampling distribution, for many samples at once.

The logarithm of a Weibull strength has a location and a scale, so the estimator's errors have one
distribution whatever the true parameters are. Simulating it at m = 1 gives what ASTM C1239
tabulates, the bias factor and the confidence bounds, for any n and any level.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..core.types import Array

#: A difference counts as real if its p-value is below this.
SIGNIFICANT = 0.05
FEWEST_FAILURES = 5


def maximum_likelihood(strengths: Array, failed: Array) -> tuple[Array, Array]:
    """Return the maximum-likelihood modulus and characteristic strength of each sample.

    With r failures, the modulus m is the root of

        sum(s**m ln s) / sum(s**m) - sum(ln s over the failures) / r - 1 / m = 0

    and the characteristic strength is (sum(s**m) / r)**(1 / m), as in ASTM C1239.

    Args:
        strengths: In MPa, with shape (..., specimen).
        failed: False for a censored specimen. It broadcasts against `strengths`.

    Returns:
        The modulus and the characteristic strength (MPa), each with shape (...).
    """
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
    """Return the Monte Carlo p-value (1 + k) / (1 + n) of a statistic.

    Here k of the n simulated values are at least as large as the observed one.
    """
    return float((1 + np.sum(simulated >= statistic)) / (1 + simulated.size))


def in_order(strengths: Array, failed: Array) -> tuple[Array, Array]:
    """Return both arrays sorted by strength. At a tie, failures precede censored specimens."""
    order = np.lexsort((~failed, strengths))
    return strengths[order], failed[order]


def simulate(failed: Array, count: int, rng: np.random.Generator) -> Array:
    """Return ordered samples of shape (count, specimen), with m = 1 and a strength of 1.

    They are censored in the pattern `failed`: a censored specimen leaves the test at the failure
    before it. The gap before a failure is E / r, for an exponential E and r unbroken specimens.
    """
    gaps = rng.standard_exponential((count, failed.size)) * failed / np.arange(failed.size, 0, -1)
    return np.maximum(np.cumsum(gaps, axis=1), 1e-150)


def invert(found: tuple[Array, Array], standard: tuple[Array, Array]) -> tuple[Array, Array]:
    """Return the true parameters that would have given the fit `found`, for each simulated error.

    If a sample with m = 1 and a strength of 1 is fitted as `standard` = (m1, s1), then
    m = m_found / m1, and the characteristic strength is s_found * s1**(-1 / m).
    """
    modulus = found[0] / standard[0]
    return modulus, found[1] * np.exp(np.clip(-np.log(standard[1]) / modulus, -300, 300))


def anderson_darling(strengths: Array, failed: Array, modulus: Array, scale: Array) -> Array:
    """Return the Anderson-Darling statistic of ordered samples, along the last axis.

        A**2 = -n - sum((2 i - 1) (ln P[i] + ln(1 - P[n + 1 - i]))) / n

    A censored sample is first turned into a complete sample of its failures. Each censored
    specimen leaves at the failure before it, as in `simulate`, and the risk that all specimens
    bore between two failures is shared among the failures that remain.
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
