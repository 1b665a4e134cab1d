"""The three-parameter Weibull law, for specimens' strengths and for the material behind them."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..core.errors import InputError
from ..core.types import Array
from ..materials.model import MAX_MODULUS, MIN_MODULUS
from . import weibull
from .joint import Batch, Estimate
from .spectrum import Spectrum


class ThresholdLaw(NamedTuple):
    """A material whose risk per unit size is ((stress - threshold) / scale)**modulus."""

    modulus: float
    scale: float
    threshold: float
    #: The rise in log-likelihood over a threshold of 0.
    gain: float


def three_parameter(ordered: Array, pattern: Array) -> Estimate | None:
    """Fit a three-parameter Weibull distribution to ordered strengths, ignoring the specimen.

    Return None if the likelihood has no maximum below the weakest failure.
    """

    def fitted(threshold: float) -> tuple[Array, Array]:
        return ordered[ordered > threshold] - threshold, pattern[ordered > threshold]

    threshold = _first_maximum(
        lambda threshold: float(weibull.best_log_likelihood(*fitted(threshold))),
        float(ordered[pattern][0]),
    )
    if threshold is None:
        return None
    m, scale = weibull.maximum_likelihood(*fitted(threshold))
    return Estimate(float(m), float(scale), threshold)


def material_law(batches: Sequence[Batch], flaws: str) -> ThresholdLaw:
    """Fit the material's modulus, scale and threshold through each specimen's stress field.

    The risk is sum(size * (max(stress - threshold, 0) / scale)**modulus) over the field.
    In bending, the part that is over the threshold grows with the load, so no single effective
    size turns the fit of the strengths into the material's. In tension the two fits are the same.
    """
    spectra = [batch.specimen.spectrum(flaws) for batch in batches]
    if any(spectrum.kernel is not None for spectrum in spectra):
        raise InputError(
            "A threshold can be fitted to multiaxial specimens by PIA only. Give --criterion "
            "PIA, or leave out --three-parameter."
        )
    top = max(batch.strengths.max() for batch in batches)
    failures = sum(batch.failed.sum() for batch in batches)

    def profile(m: float, threshold: float) -> tuple[float, float]:
        """Return the log-likelihood, up to a constant, and the best scale parameter."""
        total, likelihood = 0.0, 0.0
        for spectrum, (_, strengths, failed) in zip(spectra, batches, strict=True):
            total += excess_size(spectrum, strengths / top, m, threshold / top).sum()
            excess = np.outer(strengths[failed], spectrum.stresses) - threshold
            slope = (excess > 0) * np.abs(excess / top) ** (m - 1) * spectrum.stresses
            likelihood += np.log(np.maximum(m * slope @ spectrum.sizes, 1e-300)).sum()
        if total < 1e-300:
            raise InputError(
                "The strengths are too nearly equal for a three-parameter fit. Check the column."
            )
        return likelihood - failures * math.log(total), top * (total / failures) ** (1 / m)

    def best(threshold: float) -> tuple[float, float]:
        limits = math.log(MIN_MODULUS), math.log(MAX_MODULUS - 1)
        m = math.exp(_argmax(lambda x: profile(math.exp(x), threshold)[0], limits, 1e-8))
        return profile(m, threshold)[0], m

    weakest = min(
        batch.strengths[batch.failed].min(initial=math.inf) * spectrum.stresses.max()
        for batch, spectrum in zip(batches, spectra, strict=True)
    )
    if (threshold := _first_maximum(lambda each: best(each)[0], weakest)) is None:
        raise InputError(
            "The likelihood has no maximum below the weakest strength, so there is no "
            "three-parameter fit. Leave out --three-parameter."
        )
    likelihood, m = best(threshold)
    return ThresholdLaw(m, float(profile(m, threshold)[1]), threshold, likelihood - best(0.0)[0])


def excess_size(spectrum: Spectrum, peak: Array | float, modulus: float, threshold: float) -> Array:
    """Return the specimen's risk at each peak stress, for a scale parameter of 1."""
    excess = np.multiply.outer(peak, spectrum.stresses) - threshold
    return np.maximum(excess, 0) ** modulus @ spectrum.sizes


def _first_maximum(likelihood: Callable[[float], float], weakest: float) -> float | None:
    """Return the lowest threshold at which the likelihood has a local maximum, if any.

    The likelihood may grow without bound as the threshold reaches the weakest failure. That limit
    is not a valid fit.
    """

    def threshold(log_gap: float) -> float:
        return float(weakest * -math.expm1(log_gap)) + 0.0

    grid, values = np.linspace(0, -12, 61), [likelihood(0.0)]
    for step, log_gap in enumerate(grid[1:]):
        values.append(likelihood(threshold(log_gap)))
        if values[-1] < values[-2]:
            bounds = log_gap, grid[max(step - 1, 0)]
            found = _argmax(lambda x: likelihood(threshold(x)), bounds, 1e-9)
            return max(threshold(bounds[1]), threshold(found), key=likelihood)
    return None


def _argmax(f: Callable[[float], float], bounds: tuple[float, float], tolerance: float) -> float:
    from scipy.optimize import minimize_scalar

    return minimize_scalar(lambda x: -f(x), bounds=bounds, options={"xatol": tolerance}).x
