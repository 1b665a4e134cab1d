"""The crack-growth constants N and B, by maximum likelihood for a known inert strength.

A flaw of inert strength si breaks when si**(N-2) = s**(N-2) + integral(s**N dt) / B. So where
the stress ends at s, the risk per unit size is (s / s0)**m * (1 + s**2 tau / B)**(m / (N - 2)),
with tau = t at constant stress and t / (N + 1) on a ramp. That is summed over the specimen's
stress field, so B is the material's own, and rates near the inert plateau need no special case.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ..core.errors import InputError
from ..core.types import Array, Values
from ..materials import Sample
from .specimens import Specimen

#: The range of N in which the maximum is sought, and to which its resamples are held.
EXPONENTS = (3.0, 500.0)
_SLOPES = (1 / (EXPONENTS[1] - 2), 1 / (EXPONENTS[0] - 2))


class FatigueSeries(NamedTuple):
    """Tests of one design of specimen: the peak stress (MPa) and time (h) at which each ended."""

    specimen: Specimen
    stresses: Array
    hours: Array
    failed: Array


@dataclass(frozen=True)
class GrowthTests:
    """The crack-growth tests at one temperature, and the inert m and s0 there.

    N and ln B are almost perfectly correlated. The fit therefore works in two other parameters, in
    which the likelihood is nearly normal: `slope`, which is 1 / (N - 2), and `loss`, the logarithm
    of the factor by which crack growth weakens a typical specimen.
    """

    runs: Sequence[FatigueSeries]
    is_ramp: bool
    flaws: str
    modulus: float
    scale: float

    @classmethod
    def of(cls, samples: Sequence[Sample], flaws: str, modulus: float, scale: float) -> GrowthTests:
        """Return the tests that a material keeps as `samples`, with its inert m and s0."""
        runs = [
            FatigueSeries(
                Specimen.of_sample(s, flaws), *map(np.array, (s.strengths, s.hours, s.failed))
            )
            for s in samples
        ]
        return cls(runs, samples[0].loading == "ramp", flaws, modulus, scale)

    @property
    def best(self) -> tuple[float, float]:
        """The maximum-likelihood N, and B in MPa^2 h."""
        n, b = self._constants(*self._maximum)
        return float(n), float(b)

    @cached_property
    def stresses(self) -> Array:
        """The peak stress (MPa) at the end of each test, of all series together."""
        return np.concatenate([series.stresses for series in self.runs])

    @cached_property
    def hours(self) -> Array:
        """The length of each test, in hours."""
        return np.concatenate([series.hours for series in self.runs])

    @cached_property
    def failed(self) -> Array:
        """Whether each test ended in a failure."""
        return np.concatenate([series.failed for series in self.runs])

    def log_coordinates(self) -> tuple[Array, Array]:
        """Return ln(rate) and ln(strength) on ramps, or else ln(stress) and ln(seconds).

        The strengths and the held stresses are scaled to the first series' specimen.
        """
        first, m = self.runs[0].specimen, self.modulus
        scaled = [s.specimen.predict(s.stresses, first, m, self.flaws) for s in self.runs]
        stress, seconds = np.log(np.hstack(scaled)), np.log(3600 * self.hours)
        return (np.log(self.stresses) - seconds, stress) if self.is_ramp else (stress, seconds)

    def risk(self, specimen: Specimen, stresses: Array, hours: Array) -> Array:
        """Return the fitted risk of tests that end at these stresses (MPa) and times (h)."""
        return self._risks(specimen, stresses, hours, *self.best, self.modulus, self.scale)[0]

    def draw(self, moduli: Array, scales: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Draw an N and a B (MPa^2 h) for each resample of the inert modulus and scale.

        Each draw is the best fit, moved to first order by its inert values, plus normal noise from
        the observed information. This is the two-step variance of Murphy and Topel.
        """
        first, centre = self.runs[0].specimen, np.r_[self._maximum, 0, 0]
        strength = first.characteristic_strength(self.scale, self.modulus, self.flaws)

        def likelihood(at: Array) -> float:
            m = self.modulus * math.exp(at[2])
            scale = float(first.scale(strength * math.exp(at[3]), m, self.flaws))
            return self._log_likelihood(at[:2], m, scale)

        steps = np.diag([1e-3 * centre[0], *[1e-3 / self.modulus] * 3])
        information = np.zeros((4, 4))
        for i, j, a, b in product(range(2), range(4), (-1, 1), (-1, 1)):
            value = likelihood(centre + a * steps[i] + b * steps[j])
            information[i, j] -= a * b * value / (4 * steps[i, i] * steps[j, j])
        if np.linalg.eigvalsh(information[:2, :2]).min() <= 0:
            raise _undetermined()
        covariance = np.linalg.inv(information[:2, :2])
        inert = np.log([moduli / self.modulus, scales / first.scale(strength, moduli, self.flaws)])
        noise = np.linalg.cholesky(covariance) @ rng.standard_normal((2, moduli.size))
        moves = noise * self.modulus / moduli - covariance @ information[:2, 2:] @ inert
        slope, loss = self._maximum[:, None] + moves
        return self._constants(np.clip(slope, *_SLOPES), loss)

    @cached_property
    def _maximum(self) -> Array:
        from scipy.optimize import minimize

        def cost(at: Array) -> float:
            return -self._log_likelihood(at, self.modulus, self.scale)

        starts = product(np.geomspace(0.005, 0.3, 8), np.geomspace(0.01, 3, 16))
        found = minimize(
            cost,
            min(map(np.array, starts), key=cost),
            method="Nelder-Mead",
            bounds=[_SLOPES, (-1, 10)],
            options={"xatol": 1e-9, "fatol": 1e-9, "maxfev": 2000},
        )
        if not (1.01 * _SLOPES[0] < found.x[0] < 0.99 * _SLOPES[1] and found.x[1] > -0.99):
            raise _undetermined()
        return found.x

    @cached_property
    def _typical(self) -> float:
        """The mean of ln(s**2 t) over the failures."""
        return float(np.log(self.stresses**2 * self.hours)[self.failed].mean())

    def _constants(self, slope: Values, loss: Values) -> tuple[Array, Array]:
        """Return N = 2 + 1 / slope and B.

        B is such that a typical test has ln(s**2 tau / B) = loss / slope.
        """
        n = 2 + 1 / np.asarray(slope)
        log_b = self._typical - self.is_ramp * np.log(n + 1) - loss / slope
        return n, np.exp(np.clip(log_b, -200, 200))

    def _log_likelihood(self, at: Array, m: float, scale: float) -> float:
        n, b = map(float, self._constants(*at))
        total = 0.0
        for specimen, stresses, hours, failed in self.runs:
            risk, hazard = self._risks(specimen, stresses, hours, n, b, m, scale)
            total += np.log(np.maximum(hazard[failed], 1e-300)).sum() - risk.sum()
        return total

    def _risks(
        self,
        specimen: Specimen,
        stresses: Array,
        hours: Array,
        n: float,
        b: float,
        m: float,
        scale: float,
    ) -> tuple[Array, Array]:
        """Return each test's risk at its end, and the derivative of that risk by ln(time)."""
        spectrum = specimen.spectrum(self.flaws)
        log_stress = np.log(np.outer(stresses, spectrum.stresses))
        growth = 2 * log_stress + np.log(hours / (n + 1 if self.is_ramp else 1) / b)[:, None]
        grown = np.logaddexp(0, growth)
        density = np.exp(np.minimum(m * (log_stress - math.log(scale) + grown / (n - 2)), 300))
        power = m / (n - 2) * np.exp(growth - grown)
        sizes = spectrum.sizes * spectrum.kbar(m)
        return density @ sizes, density * (m + 3 * power if self.is_ramp else power) @ sizes


def _undetermined() -> InputError:
    return InputError(
        f"No N from {EXPONENTS[0]:g} to {EXPONENTS[1]:g} makes these tests follow from the inert "
        "material. Check that it is of the same specimens, in the same units, and stronger."
    )
