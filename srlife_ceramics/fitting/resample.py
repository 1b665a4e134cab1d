"""A pivotal bootstrap of a material: other parameters that could have given its specimens."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from ..core.errors import InputError
from ..core.types import Array
from ..materials import Flaws, Local, Sample
from ..materials.model import MAX_MODULUS, MIN_MODULUS
from .growth import GrowthTests
from .joint import Batch, JointLikelihood, log_size
from .material import Rows
from .specimens import Specimen


@dataclass(frozen=True)
class Resamples:
    """Resampled parameters of one kind of flaw.

    `modulus` and `strength` (MPa) have the shape (resample, fit), and each fit holds at the
    temperatures (K) in its entry of `rows`.
    """

    kind: str
    fitted: Flaws
    #: The specimen whose characteristic strength is linear between the rows.
    specimen: Specimen
    rows: Rows
    modulus: Array
    strength: Array
    #: Empty unless N and B are resampled too.
    growth_rows: Rows = ()
    #: N and ln B, each with shape (resample, fit).
    growth: tuple[Array, ...] = ()

    @classmethod
    def draw(cls, kind: str, flaws: Flaws, count: int, rng: np.random.Generator) -> Resamples:
        """Draw `count` resamples of the inert strength, from the specimens that `flaws` holds."""
        rows, joints = zip(*_joints(kind, flaws), strict=True)
        first, moduli, strengths = joints[0].batches[0].specimen, [], []
        for joint in joints:
            m, strength = joint.draw_parameters(count, rng)
            moduli.append(m := np.clip(m, MIN_MODULUS, MAX_MODULUS - 1))
            strengths.append(joint.batches[0].specimen.predict(strength, first, m, kind))
        return cls(kind, flaws, first, list(rows), np.transpose(moduli), np.transpose(strengths))

    def with_growth(self, rng: np.random.Generator) -> Resamples:
        """Return these resamples with N and B drawn too, each given its own inert strength."""
        drawn = {}
        for at, tests in growth_tests(self.kind, self.fitted):
            inert = self.at(np.array(sum(at) / len(at)))
            n, b = tests.draw(np.asarray(inert.modulus), np.asarray(inert.scale), rng)
            drawn[at] = n, np.log(b)
        growth = tuple(map(np.transpose, zip(*drawn.values(), strict=True)))
        return replace(self, growth_rows=list(drawn), growth=growth)

    def take(self, chosen: Array) -> Resamples:
        """Return the resamples that the indices or the mask `chosen` select."""
        growth = tuple(each[chosen] for each in self.growth)
        return replace(
            self, modulus=self.modulus[chosen], strength=self.strength[chosen], growth=growth
        )

    def at(self, temperature: Array) -> Local:
        """Return the parameters at temperatures (K), broadcastable to (resample, *their shape)."""
        m, strength = (_between(self.rows, v, temperature) for v in (self.modulus, self.strength))
        scale = strength * np.exp(log_size(self.specimen, self.kind)(np.log(m)) / m)
        if not self.growth:
            return self.fitted.at(temperature, growth=True)._replace(modulus=m, scale=scale)
        n, log_b = (_between(self.growth_rows, each, temperature) for each in self.growth)
        return Local(m, scale, 0.0, n, np.exp(log_b))


def check_fitted(name: str, kind: str, flaws: Flaws, growth: bool) -> None:
    """Refuse a material whose tables are not the fit of the specimens that it holds."""
    if not flaws.samples:
        raise InputError(
            f"Material {name} holds no specimens for its {kind} flaws, which confidence bounds "
            "need. Make it with `srlife-ceramics fit FILE --output FILE.xml`."
        )
    if "threshold" in flaws.tables():
        raise InputError(
            f"Material {name} has a threshold, for which there are no confidence bounds. Fit it "
            "without --three-parameter."
        )
    agrees: list[object] = []
    for at, joint in _joints(kind, flaws):
        m, strength, _ = joint.maximum
        stated = flaws.at(np.array(at[0]))
        scale = joint.batches[0].specimen.scale(strength, stated.modulus, kind)
        agrees += [0.6 < stated.modulus / m < 1.1, np.isclose(scale, stated.scale, rtol=1e-3)]
    for at, tests in growth_tests(kind, flaws) if growth else ():
        n, b = map(float, flaws.at(np.array(at[0]), growth=True)[3:])
        agrees += [
            math.isclose(x, y, rel_tol=0.02) for x, y in zip((n, b), tests.best, strict=True)
        ]
    if not all(agrees):
        raise InputError(
            f"Material {name}: its {kind}-flaw tables are no longer the fit of its specimens, so "
            "those give no bounds for it. Make it again with `fit`."
        )


def growth_tests(kind: str, flaws: Flaws) -> Iterator[tuple[tuple[float, ...], GrowthTests]]:
    """Yield each temperature's table rows, and the crack-growth tests that `flaws` holds there."""
    for at, samples in _by_rows(flaws.growth_samples):
        inert = flaws.at(np.array(sum(at) / len(at)))
        yield at, GrowthTests.of(samples, kind, float(inert.modulus), float(inert.scale))


def _joints(kind: str, flaws: Flaws) -> Iterator[tuple[tuple[float, ...], JointLikelihood]]:
    for at, samples in _by_rows(flaws.samples):
        batches = [Batch.of(Specimen.of_sample(s, kind), s.strengths, s.failed) for s in samples]
        yield at, JointLikelihood(batches, kind)


def _by_rows(samples: Sequence[Sample]) -> list[tuple[tuple[float, ...], list[Sample]]]:
    ordered = sorted(samples, key=lambda sample: sample.temperatures)
    return [(at, list(same)) for at, same in groupby(ordered, lambda sample: sample.temperatures)]


def _between(rows: Rows, values: Array, temperature: Array) -> Array:
    if len(rows) == 1:
        return values.reshape(-1, *[1] * temperature.ndim)
    shares = [np.interp(temperature, [at[0] for at in rows], unit) for unit in np.eye(len(rows))]
    return np.tensordot(values, shares, 1)
