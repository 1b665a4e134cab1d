"""Everything that one set of strengths says about one population of flaws."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._types import Array
from ..errors import InputError, check_number
from ..settings import check_confidence
from . import weibull
from .joint import Batch, Estimate
from .threshold import three_parameter
from .weibull import FEWEST_FAILURES

_OUTLIER_LEVEL = 0.05


class SeriesFit(NamedTuple):
    """One size or fixture among several. An estimate is None if it has too few failures."""

    label: str
    batch: Batch
    #: Its specimen's law by the fit of all, and by its own.
    together: Estimate
    alone: Estimate | None
    #: What the other series, fitted together, predict for this specimen.
    predicted: Estimate | None

    def to_dict(self) -> dict[str, Any]:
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
    """A maximum-likelihood Weibull fit. Strengths are the specimen's, in MPa."""

    strengths: Array
    #: False for specimens that broke from another kind of flaw, which are censored.
    failed: Array
    modulus: float
    characteristic_strength: float
    unbiased_modulus: float
    confidence: float
    modulus_bounds: tuple[float, float]
    strength_bounds: tuple[float, float]
    anderson_darling: float
    #: Small (say under 0.05) if the strengths are unlikely to be Weibull.
    p_value: float
    #: Indices of strengths that stand apart. They are kept in every fit.
    outliers: tuple[int, ...]
    regression: Estimate
    #: None if the likelihood has no maximum below the weakest strength.
    three_parameter: Estimate | None
    #: With several sizes or fixtures, each of them. All else is then scaled to the first.
    series: tuple[SeriesFit, ...] = ()
    #: Small if their strengths do not scale with size as one population's would.
    scaling_p_value: float | None = None

    @property
    def n(self) -> int:
        return self.strengths.size

    @property
    def failures(self) -> int:
        return int(self.failed.sum())

    def plotting_positions(self) -> tuple[Array, Array]:
        return weibull.plotting_positions(self.strengths, self.failed)

    def to_dict(self) -> dict[str, Any]:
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
    """Fit strengths (MPa). Where `failed` is False, a specimen broke from another kind of flaw.

    The bias factor, the two-sided bounds and the p-value come from a seeded simulation.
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
    """Failures beyond what n specimens should reach, judged by a line through the middle 60%.

    That line, unlike the fit, is not drawn towards the outliers.
    """
    values, heights = weibull.plot_coordinates(strengths, failed)
    x, y = np.quantile([np.log(values), heights], [0.2, 0.8], axis=1).T
    if x[0] == x[1]:
        return ()
    # The line is itself uncertain, the more so for few failures, so distances are discounted.
    slope = (y[1] - y[0]) / (x[1] - x[0]) / (1 + 9 / values.size)
    height = y.mean() + slope * (np.log(strengths) - x.mean())
    tail = _OUTLIER_LEVEL / (2 * strengths.size)
    apart = (height < math.log(tail)) | (height > math.log(-math.log(tail)))
    return tuple(np.flatnonzero(apart & failed).tolist())
