"""A part cut into tiles that each hold the whole cycle, so that a flaw can be followed in time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.errors import InputError
from ..core.stress.history import StressHistory
from ..core.types import Array
from ..materials import Flaws, Local
from ..risk.between_steps import between_steps
from ..risk.loading import Loads
from ..risk.proof import Proof
from ..risk.service import cycle_shares
from .model import Model
from .sampling import Diagnostics, Sampler, Samples, spans
from .spool import by_element

#: Instants times points in one tile. This bounds the memory, however long the history is.
TILE = 1 << 19


@dataclass(frozen=True)
class Tile:
    """One kind of flaw in some elements, at every step."""

    samples: Samples
    local: Local
    flaws: Flaws
    #: (step - 1,) the weight in service of each gap between two steps
    gaps: Array
    is_linear: bool
    #: The same points in the proof test, if it has loads of its own.
    proved_by: Tile | None = None

    @property
    def loads(self) -> Loads:
        """The loads at the instants of the model's rule in time."""
        return self._between_steps[0] if self.is_linear else self.stored

    @property
    def temperature(self) -> Array | None:
        """The (instant, point) temperatures that go with `loads`."""
        return self._between_steps[1] if self.is_linear else self.samples.temperature

    @cached_property
    def stored(self) -> Loads:
        """The loads at the stored steps."""
        return Loads.of(self.samples.stress, self.local, cycle_shares(self.gaps))

    def proof(self, model: Model) -> Proof | None:
        """Return the model's proof test of these points, if it has one."""
        if model.proof is None:
            return None
        if self.proved_by is not None:
            return Proof(self.proved_by.loads, 1.0, model.proof.hold)
        return Proof(None, model.proof.scale / model.settings.load_factor, model.proof.hold)

    def take(self, points: Array) -> Tile:
        """Return the tile's loads at some of its points. The sizes and elements no longer apply."""
        stress, heat = self.samples.stress[:, :, points], self.samples.temperature
        samples = replace(
            self.samples, stress=stress, temperature=None if heat is None else heat[:, points]
        )
        local, proof = (
            self.local.take((slice(None), points)),
            self.proved_by and self.proved_by.take(points),
        )
        return replace(self, samples=samples, local=local, proved_by=proof)

    @cached_property
    def _between_steps(self) -> tuple[Loads, Array | None]:
        stress, heat = self.samples.stress, self.samples.temperature
        tension = self.stored.principal[0].max(axis=0)
        # Points far below the tile's worst need not be resolved as well as it is.
        peak = np.maximum(tension, max(tension.max() / 4, np.abs(stress).max() / 100, 1e-300))
        change = (np.linalg.norm(np.diff(stress, axis=1), axis=0) / peak).max(axis=1)
        if heat is not None and any(np.ndim(values) for values in self.local):
            change += np.abs(np.diff(heat, axis=0)).max(axis=1) / 150
        # A low N needs as many instants, for the kink where the stress changes sign.
        exponent = float(np.clip(np.max(self.local.fatigue_n), 30, 400))
        instants = between_steps(self.gaps, np.minimum(change, 8), exponent)
        heat = None if heat is None else instants.spread(heat)
        local = self.flaws.at(heat, growth=True)
        return Loads.of(instants.spread(stress), local, instants.shares), heat


def tiles(
    history: StressHistory, model: Model, growth: bool, diagnostics: Diagnostics
) -> Iterator[Tile]:
    """Read a part and any proof test of it, tile by tile. With `growth`, cracks grow in service."""
    if growth:
        model.require_growth()
    if growth and not has_cycle(history):
        raise InputError(
            f"{history.place}: all steps have the same time, so they make no cycle for "
            "cracks to grow in. Give rising times."
        )
    test, is_linear = model.proof, growth and model.settings.time_rule == "linear"
    needs_n = growth or (test is not None and test.kind == "factor" and test.hold > 0)
    service = Sampler(history, model, growth=needs_n, diagnostics=diagnostics)
    if test is None or test.kind == "factor":
        yield from _tiles(service, is_linear, _width(service, is_linear))
        return
    with test.open(history) as loads:
        met, scaled = Diagnostics(), model.narrowed(load_factor=test.scale)
        proof = Sampler(loads, scaled, growth=test.hold > 0, diagnostics=met)
        width = min(_width(service, is_linear), _width(proof, False))
        pairs = zip(_tiles(service, is_linear, width), _tiles(proof, False, width), strict=True)
        yield from (replace(tile, proved_by=proving) for tile, proving in pairs)
        diagnostics.cold = min(filter(None, (diagnostics.cold, met.cold)), default=None)
        diagnostics.hot = max(filter(None, (diagnostics.hot, met.hot)), default=None)


def _width(sampler: Sampler, is_linear: bool) -> int:
    """Return how many elements fit in a tile."""
    history = sampler.history
    per_element = history.times.size * (1 if sampler.mean else history.points_per_element)
    return max(TILE // (per_element * (8 if is_linear else 1)), 1)


def _tiles(sampler: Sampler, is_linear: bool, width: int) -> Iterator[Tile]:
    history, populations = sampler.history, sampler.model.populations
    if sampler.model.proof is not None or sampler.model.hours is not None or sampler.growth:
        history.require_fixed_mesh()
    gaps = history.service_gaps
    with by_element(history, width) as read:
        for elements in spans(history.volumes.size, width):
            for samples, local in sampler.sample(read, slice(None), elements):
                yield Tile(
                    samples, local, populations[samples.kind], gaps, is_linear and gaps.size > 0
                )


def systematic_sample(chances: Array, count: int) -> Array:
    """Return `count` points at even steps of the sum of their `chances`. Some may be repeated."""
    return np.searchsorted(chances.cumsum(), (np.arange(count) + 0.5) / count * chances.sum())


def has_cycle(history: StressHistory) -> bool:
    """Return whether cracks can grow under a history: it takes time, or is one steady load."""
    return history.times.size == 1 or bool(history.times[-1] > history.times[0])
