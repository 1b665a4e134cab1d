"""The Weibull fit of one set of strengths, with its bounds and its goodness of fit."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import InputError, check_number
from ..core.settings import check_confidence
from ..core.types import Array
from . import weibull
from .joint import Batch, Estimate
from .threshold import three_parameter
from .weibull import FEWEST_FAILURES

_OUTLIER_LEVEL = 0.05


class SeriesFit(NamedTuple):
    """The fit of one size or fixture, in a campaign that has several.

    Attributes:
        label: The specimen's kind, and the dimensions that set it apart from the others.
        batch: Its specimen and its strengths.
        together: Its distribution of strength by the fit of all series.
        alone: The same by its own fit, or None if it has too few failures.
        predicted: The same by the fit of the other series, or None if they have too few.
    """

    label: str
    batch: Batch
    together: Estimate
    alone: Estimate | None
    predicted: Estimate | None

    def to_dict(self) -> dict[str, Any]:
        """Return this series as it stands in the output of `fit --json`."""
        return {
            "label": self.label,
            "specimen": dict(self.batch.specimen.pairs()),
            "n": self.batch.failed.size,
            "failures": int(self.batch.failed.sum()),
            "together": self.together._asdict(),
            "alone": self.alone and self.alone._asdict(),
            "predicted": self.predicted and self.predicted._asdict(),
        }


@dataclass(frozen=True, eq=False)
class Fit:
    """A maximum-likelihood Weibull fit of specimens' strengths.

    With several sizes or fixtures, every strength here is scaled to the first one's specimen.

    Attributes:
        strengths: In MPa, with shape (specimen,), in the order given.
        failed: False where a specimen is censored: it survived, or another kind of flaw broke it.
        modulus: The Weibull modulus m, without bias correction.
        characteristic_strength: The stress (MPa) at which 63.2% of the specimens have broken.
        unbiased_modulus: The modulus corrected for the bias of a small sample.
        confidence: The level of the two-sided bounds, such as 0.9.
        modulus_bounds: The lower and upper bounds on the modulus.
        strength_bounds: The lower and upper bounds on the characteristic strength, in MPa.
        anderson_darling: The Anderson-Darling statistic of the fit.
        p_value: That statistic's p-value. Below 0.05, the strengths are unlikely to be Weibull.
        outliers: The indices of strengths that lie far from the rest. They are kept in the fit.
        regression: The least-squares line on a Weibull plot, for comparison.
        three_parameter: The fit with a threshold, or None if its likelihood has no maximum below
            the weakest strength.
        series: The fit of each size or fixture, if there are several.
        scaling_p_value: Below 0.05 if the series' strengths do not follow the Weibull size effect.
    """

    strengths: Array
    failed: Array
    modulus: float
    characteristic_strength: float
    unbiased_modulus: float
    confidence: float
    modulus_bounds: tuple[float, float]
    strength_bounds: tuple[float, float]
    anderson_darling: float
    p_value: float
    outliers: tuple[int, ...]
    regression: Estimate
    three_parameter: Estimate | None
    series: tuple[SeriesFit, ...] = ()
    scaling_p_value: float | None = None

    @property
    def n(self) -> int:
        """The number of specimens, including the censored ones."""
        return self.strengths.size

    @property
    def failures(self) -> int:
        """The number of specimens that are not censored."""
        return int(self.failed.sum())

    def plotting_positions(self) -> tuple[Array, Array]:
        """Return the failures' strengths (MPa) in rising order, and their failure probabilities.

        The probability is (i - 1/2) / n, with Johnson's adjustment of the rank i for censoring.
        """
        return weibull.plotting_positions(self.strengths, self.failed)

    def to_dict(self) -> dict[str, Any]:
        """Return the fit's figures as they stand in the output of `fit --json`."""
        plain = {
            key: value for key, value in vars(self).items() if not isinstance(value, np.ndarray)
        }
        return plain | {
            "n": self.n,
            "failures": self.failures,
            "outliers": self.strengths[list(self.outliers)].tolist(),
            "regression": self.regression._asdict(),
            "three_parameter": self.three_parameter and self.three_parameter._asdict(),
            "series": [each.to_dict() for each in self.series],
        }


def fit(
    strengths: ArrayLike, failed: ArrayLike | None = None, *, confidence: float = 0.9, seed: int = 0
) -> Fit:
    """Fit a Weibull distribution to strengths by maximum likelihood, as in ASTM C1239.

    The failure probability is P = 1 - exp(-(s / characteristic_strength)**modulus). The bias
    correction, the bounds and the p-value are simulated, in place of the standard's tables.

    Args:
        strengths: In MPa, with shape (specimen,).
        failed: False for each censored specimen, with the same shape. By default all failed.
        confidence: The level of the two-sided bounds, between 0 and 1.
        seed: The seed of the simulation.

    Returns:
        The fit. Its strength is the specimen's; `Specimen.scale` turns that into the material's.

    Raises:
        InputError: If there are under five failures, a strength is not positive, or all are equal.

    Examples:
        >>> found = fit([312, 345, 361, 378, 390, 402, 415, 433])
        >>> round(found.modulus), round(found.characteristic_strength)
        (12, 396)
    """
    check_confidence(confidence)
    given, flags = checked(strengths, failed)
    ordered, pattern = weibull.in_order(given, flags)
    found = weibull.maximum_likelihood(ordered, pattern)
    statistic = weibull.anderson_darling(ordered, pattern, *found)

    rng = np.random.default_rng(int(check_number(seed, "The seed", at_least=0)))
    batches = []
    for _ in range(20):  # In batches, so that a large sample needs little memory.
        samples = weibull.simulate(pattern, 500 if given.size <= 100 else 100, rng)
        batch = weibull.maximum_likelihood(samples, pattern)
        batches.append((*batch, weibull.anderson_darling(samples, pattern, *batch)))
    moduli, scales, statistics = np.concatenate(batches, axis=1)
    m_bounds, strength_bounds = weibull.bounds(weibull.invert(found, (moduli, scales)), confidence)
    broken, heights = weibull.plot_coordinates(given, flags)
    slope, intercept = np.polyfit(np.log(broken), heights, 1)
    return Fit(
        strengths=given,
        failed=flags,
        modulus=float(found[0]),
        characteristic_strength=float(found[1]),
        unbiased_modulus=float(found[0] / moduli.mean()),
        confidence=confidence,
        modulus_bounds=m_bounds,
        strength_bounds=strength_bounds,
        anderson_darling=float(statistic),
        p_value=weibull.rank(statistic, statistics),
        outliers=_outliers(given, flags),
        regression=Estimate(float(slope), math.exp(-intercept / slope)),
        three_parameter=three_parameter(ordered, pattern),
    )


def checked(strengths: ArrayLike, failed: ArrayLike | None) -> tuple[Array, Array]:
    """Return the strengths and their flags as arrays, or refuse them if they cannot be fitted."""
    if isinstance(strengths, str | os.PathLike):
        raise InputError("`fit` takes a list of strengths. For a file, use `fit_file`.")
    values = np.array(strengths, dtype=float)
    flags = np.ones(values.shape, dtype=bool) if failed is None else np.asarray(failed)
    if values.ndim != 1 or flags.shape != values.shape or not np.isin(flags, (0, 1)).all():
        raise InputError(
            "Give a list of strengths, and if any are censored a True or False for each."
        )
    flags = flags.astype(bool)
    if (bad := np.flatnonzero(~(np.isfinite(values) & (values > 0)))).size:
        raise InputError(
            f"Strength number {bad[0] + 1} is {values[bad[0]]:g}. Every strength must be positive."
        )
    if flags.sum() < FEWEST_FAILURES:
        raise InputError(
            f"There are {flags.sum()} failures, too few to fit. At least {FEWEST_FAILURES} are "
            "needed, and 30 are usual."
        )
    if np.ptp(values[flags]) <= 1e-9 * values.max():
        raise InputError(
            "The strengths are all equal, so they have no Weibull modulus. Give the individual "
            "values."
        )
    return values, flags


def _outliers(strengths: Array, failed: Array) -> tuple[int, ...]:
    """Return the indices of failures that lie beyond the range expected of n specimens.

    The range comes from a line through the middle 60% of the Weibull plot. Unlike the fit, that
    line is not pulled towards the outliers.
    """
    values, heights = weibull.plot_coordinates(strengths, failed)
    x, y = np.quantile([np.log(values), heights], [0.2, 0.8], axis=1).T
    if x[0] == x[1]:
        return ()
    # The line is uncertain, above all with few failures, so a lower slope widens the range.
    slope = (y[1] - y[0]) / (x[1] - x[0]) / (1 + 9 / values.size)
    height = y.mean() + slope * (np.log(strengths) - x.mean())
    tail = _OUTLIER_LEVEL / (2 * strengths.size)
    apart = (height < math.log(tail)) | (height > math.log(-math.log(tail)))
    return tuple(np.flatnonzero(apart & failed).tolist())
