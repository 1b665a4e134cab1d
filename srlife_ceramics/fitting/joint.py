"""The Weibull fit of specimens of several sizes or fixtures, by one likelihood.

A specimen of effective size V(m) has the risk V(m) (s / s0)**m. For each m the best s0 has a
closed form, which leaves a search in m alone (Johnson and Tucker's pooled estimator).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.types import Array
from . import weibull
from .specimens import Specimen

_LOG_MODULI = np.linspace(math.log(0.3), math.log(600), 129)
_GOLDEN = (math.sqrt(5) - 1) / 2


class Estimate(NamedTuple):
    """The Weibull distribution P = 1 - exp(-((s - threshold) / characteristic_strength)**modulus).

    Attributes:
        modulus: The Weibull modulus.
        characteristic_strength: In MPa, counted from the threshold.
        threshold: The stress in MPa below which no specimen breaks.
    """

    modulus: float
    characteristic_strength: float
    threshold: float = 0.0


class Batch(NamedTuple):
    """The strengths (MPa) of one design of specimen, the weakest first.

    `strengths` has the shape (specimen,), or (sample, specimen) for simulated samples.
    """

    specimen: Specimen
    strengths: Array
    failed: Array

    @classmethod
    def of(cls, specimen: Specimen, strengths: ArrayLike, failed: ArrayLike) -> Batch:
        """Return the batch of these strengths (MPa), which may be in any order."""
        return cls(specimen, *weibull.in_order(np.array(strengths), np.array(failed)))


@dataclass(frozen=True)
class JointLikelihood:
    """The likelihood of several batches that broke from one kind of flaw.

    Characteristic strengths are those of the first batch's specimen.
    """

    batches: Sequence[Batch]
    flaws: str

    @cached_property
    def maximum(self) -> tuple[Array, Array, Array]:
        """The best modulus, characteristic strength (MPa) and log-likelihood of each sample.

        This is a golden-section search in ln m, on thousands of samples at once. SciPy can
        minimise element by element only from version 1.15.
        """
        low = np.full(self.batches[0].strengths.shape[:-1], _LOG_MODULI[0])
        width = float(np.ptp(_LOG_MODULI))
        left, right = (self._profile(low + share * width)[1] for share in (1 - _GOLDEN, _GOLDEN))
        while width > 1e-7:
            rises = right > left
            low = low + rises * (1 - _GOLDEN) * width
            width *= _GOLDEN
            new = self._profile(low + np.where(rises, _GOLDEN, 1 - _GOLDEN) * width)[1]
            left, right = np.where(rises, right, new), np.where(rises, new, left)
        return np.exp(low + width / 2), *self._profile(low + width / 2)

    def estimate_for(self, specimen: Specimen) -> Estimate:
        """Return the distribution of strength that the fit gives for any specimen."""
        m, strength, _ = map(float, self.maximum)
        own = self.batches[0].specimen.predict(strength, specimen, m, self.flaws)
        return Estimate(m, float(own))

    def simulated(self, count: int, rng: np.random.Generator) -> JointLikelihood:
        """Return `count` sets of batches like these, drawn from their fit."""
        batches = []
        for specimen, _, failed in self.batches:
            m, strength, _ = self.estimate_for(specimen)
            drawn = strength * weibull.simulate(failed, count, rng) ** (1 / m)
            batches.append(Batch(specimen, drawn, failed))
        return JointLikelihood(batches, self.flaws)

    def draw_parameters(self, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Draw `count` moduli and characteristic strengths that could have given these strengths.

        This is a pivotal bootstrap: it fits simulated samples, and applies `weibull.invert`. It is
        exact for one size, and approximate for several.
        """
        if len(self.batches) == 1:
            _, strengths, failed = self.batches[0]
            standard = weibull.maximum_likelihood(weibull.simulate(failed, count, rng), failed)
            return weibull.invert(weibull.maximum_likelihood(strengths, failed), standard)
        m, strength, _ = self.maximum
        moduli, strengths, _ = self.simulated(count, rng).maximum
        return weibull.invert((m, strength), (moduli / m, (strengths / strength) ** m))

    def scaling_p_value(self, rng: np.random.Generator) -> float:
        """Return the p-value of the hypothesis that the batches follow the Weibull size effect.

        The statistic is the likelihood ratio of separate fits to the joint fit.
        """

        def ratio(joint: JointLikelihood) -> Array:
            apart = sum(weibull.best_log_likelihood(*batch[1:]) for batch in joint.batches)
            return apart - joint.maximum[2]

        return weibull.rank(ratio(self), ratio(self.simulated(1999, rng)))

    def _profile(self, log_modulus: Array) -> tuple[Array, Array]:
        """Return the best characteristic strength at this modulus, and the log-likelihood there.

        With r failures, the best scale parameter has s0**m = sum(V(m) s**m) / r.
        """
        m, failures = np.exp(log_modulus), sum(batch.failed.sum() for batch in self.batches)
        sizes = [log_size(batch.specimen, self.flaws)(log_modulus) for batch in self.batches]
        log = np.log(np.concatenate([batch.strengths for batch in self.batches], axis=-1))
        counts = [batch.failed.size for batch in self.batches]
        risks = m[..., None] * log + np.repeat(np.stack(sizes, axis=-1), counts, axis=-1)
        top = risks.max(axis=-1)
        level = top + np.log(np.exp(risks - top[..., None]).sum(axis=-1) / failures)
        failed = np.concatenate([batch.failed for batch in self.batches])
        likelihood = (risks - log) @ failed + failures * (log_modulus - level - 1)
        return np.exp((level - sizes[0]) / m), likelihood


@lru_cache(maxsize=64)
def log_size(specimen: Specimen, flaws: str) -> Callable[[Array], Array]:
    """Return a spline of ln(effective size) against ln m, which is quick on large arrays."""
    from scipy.interpolate import CubicSpline

    sizes = specimen.effective_size(np.exp(_LOG_MODULI), flaws) * np.ones(_LOG_MODULI.size)
    return CubicSpline(_LOG_MODULI, np.log(sizes))
