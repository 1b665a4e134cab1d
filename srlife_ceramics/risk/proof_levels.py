"""The flaws that a proof test takes out, on some planes.

A flaw whose inert strength is s after a hold of t hours at se had, before it, the strength
(s**(N-2) + t * se**N / B)**(1 / (N-2)). That is the growth law of `model` at a constant stress.
"""

import math

import numpy as np

from ..core.types import Array, Values
from ..materials import Local
from .instant import densities
from .loading import Cycle
from .model import LOG_CEILING, Levels
from .planes import Planes
from .quadrature import TINY
from .threshold import log_threshold_factor, stress_at_law

#: A proof at the very level of the service leaves no risk, whatever the rounding.
ROUNDING = 1 + 1e-12


class ProofLevels:
    """What a proof's `cycle`, with its loads times `scale`, does to each plane.

    Each plane is held for `hold` hours at its worst moment. `known` are the cycle's own levels on
    these planes. Where m is constant and there is no threshold, they give any scale's by

        ln(level) = ln(known level) + m ln(scale).
    """

    def __init__(
        self, cycle: Cycle, planes: Planes | None, known: Levels, scale: float, hold: float
    ):
        #: The `log_law` of each point's worst plane. None with no threshold.
        self.law: Array | None = None
        self.hold, local = hold, cycle.loads.local
        if has_closed_form(cycle):
            found, passed = known, known.start + local.modulus * math.log(scale)
        else:
            scaled = cycle.scaled(scale)
            if cycle.has_threshold and planes is not None:
                self.law = scaled.peak_law
                scaled = scaled.with_threshold_factor(self.law)
            found = scaled.levels(planes, instants=hold > 0)
            passed = found.start
            if scaled.has_threshold:
                passed = self.law = found.law[0]
        #: (plane, point) ln of a level that no flaw is worse than, once it has survived the proof
        self.passed = passed
        if hold:
            self._find_held_stress(cycle, found.instant)

    def lost(self) -> Array:
        """Return the (plane, point) density of the flaws that break by the end of the hold."""
        return self._density_before(self._held) if self.hold else densities(self.passed)

    def left(self, demand: Array, needed: Array, lost: Array) -> Array:
        """Return the density of the survivors that fail in service, by (case, plane, point).

        `demand` is ln of the service's level, and `needed` its density.
        """
        if not self.hold:
            return np.maximum(needed - lost * ROUNDING, 0)
        before = self._density_before(self._offset + self._stress(demand))
        return np.maximum(before - lost, 0) * (demand > self.passed + ROUNDING - 1)

    def _find_held_stress(self, cycle: Cycle, instant: Array) -> None:
        def then(values: Values) -> Values:
            return (
                np.take_along_axis(values, instant, 0) if isinstance(values, np.ndarray) else values
            )

        self._local, self._log_kbar = Local(*map(then, cycle.loads.local)), then(cycle.log_kbar)
        # The factor for a threshold is the same as an offset in proportion to each plane's stress.
        self._offset: Values = 0.0
        self._offset_before: Values = 0.0
        if self.law is None:
            self._held = self._stress(self.passed)
            return
        unit, worst = cycle.kernel.uniaxial_peak, stress_at_law(self.law, self._local)
        if self.law.ndim == 2:  # Each principal stress is its own worst plane.
            self._held = np.maximum(worst, TINY)
        else:
            self._held = self._stress(self.passed - log_threshold_factor(self.law, self._local))
        peak = np.maximum(worst * unit, self._held)
        self._offset = self._local.threshold * unit * self._held / peak
        self._offset_before = self._offset * self._weakening(self._held) / self._weakening(peak)

    def _stress(self, level: Array) -> Array:
        log = np.clip((level - self._log_kbar) / self._local.modulus, -LOG_CEILING, 300)
        return self._local.scale * np.exp(log)

    def _weakening(self, stress: Array) -> Array:
        """Return how many times a constant stress a flaw's strength must be, to last the hold."""
        _, _, _, n, b = self._local
        return (1 + self.hold * stress**2 / b) ** (1 / (n - 2))

    def _density_before(self, strength: Array) -> Array:
        """Return the density of the flaws that are weaker than this after the hold."""
        m, scale, _, n, b = self._local
        growth = np.log(self.hold / b) + n * np.log(self._held)
        log = np.logaddexp((n - 2) * np.log(strength), growth) / (n - 2)
        excess = np.exp(np.minimum(log, LOG_CEILING)) - self._offset_before
        return densities(self._log_kbar + m * np.log(np.maximum(excess / scale, TINY)))


def has_closed_form(cycle: Cycle) -> bool:
    """Return whether scaling the loads by F multiplies every level by F**m."""
    return not (np.ndim(cycle.loads.local.modulus) or cycle.has_threshold)
