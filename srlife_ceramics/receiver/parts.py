"""Solved tubes as a source of stress histories."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.stress.geometry import Reader, WallPoints, Walls
from ..core.stress.history import Field, StressHistory
from ..core.types import Array
from ..thermoelastic.tube import SolvedTube

#: At most this many values of a field, steps times points, are sampled at once.
_AT_ONCE = 1 << 19


@dataclass(frozen=True, eq=False)
class SolvedPart:
    """A solved tube as a part that can be assessed."""

    tube: SolvedTube

    @property
    def name(self) -> str:
        """The tube's name, as PANEL/TUBE."""
        return self.tube.name

    @property
    def panel(self) -> str:
        """The name of the tube's panel."""
        return self.tube.panel

    @contextmanager
    def open(self) -> Iterator[StressHistory]:
        """Give the stress history. Each sample point is an element; x is radial and y is hoop."""
        tube = self.tube.with_sections() if _is_long(self.tube) else self.tube
        sampler, walls = _Sampler(tube), tube.grids.walls
        fields: Sequence[Field]
        if _is_long(tube):
            fields = [_LazyField(sampler, number) for number in range(7)]
        else:
            fields = _components([field[..., None] for field in tube.sample()])
        *stress, temperature = fields
        points = WallPoints(walls.elements, walls.areas, walls.tangents, sampler.on_walls)
        times, days = tube.setup.timeline.times, tube.setup.receiver.days
        yield StressHistory(
            name=self.name,
            times=times,
            stress=tuple(stress),
            temperature=temperature,
            volumes=tube.grids.volumes,
            walls=Walls(walls.elements, walls.areas, walls.tangents, points),
            geometry=tube.grids.samples,
            multiplier=tube.bank.multipliers[0],
            place=f"{tube.setup.receiver.place}, tube {self.name}",
            gap_weights=days.gap_weights(times) if days else None,
        )


def _is_long(tube: SolvedTube) -> bool:
    """Return whether the tube must be sampled a few steps at a time."""
    return tube.setup.timeline.times.size * math.prod(tube.grids.samples.shape) > _AT_ONCE


def _sampled(tube: SolvedTube, steps: slice, on_walls: bool = False) -> list[Array]:
    start, stop, _ = steps.indices(tube.setup.timeline.times.size)
    count = max(_AT_ONCE // 4 // math.prod(tube.grids.samples.shape), 1)
    runs = (tube.during(slice(i, min(i + count, stop))) for i in range(start, stop, count))
    by_run = [np.array(run.sample(on_walls)) for run in runs]
    return _components(list(np.concatenate(by_run, axis=1)))


class _Sampler:
    """Samples a tube on use. It keeps the wall values, and the steps that were last asked for."""

    def __init__(self, tube: SolvedTube):
        self.tube, self.steps, self.fields = tube, slice(0), [np.empty(0)]

    def at(self, steps: slice) -> list[Array]:
        if steps != self.steps:
            self.steps, self.fields = steps, _sampled(self.tube, steps)
        return self.fields

    def on_walls(self, read: Reader, steps: slice, points: Array) -> Array:
        return np.array([field[steps][:, points] for field in self._wall_fields], dtype=float)

    @cached_property
    def _wall_fields(self) -> list[Array]:
        if _is_long(self.tube):
            return _sampled(self.tube, slice(None), on_walls=True)
        return _components(self.tube.sample(on_walls=True))


class _LazyField:
    """One field of a long tube, which reads like a dataset that is stored step by step."""

    def __init__(self, sampler: _Sampler, number: int):
        self.sampler, self.number = sampler, number
        self.chunks = 1, math.prod(sampler.tube.grids.samples.shape), 1
        self.shape = sampler.tube.setup.timeline.times.size, *self.chunks[1:]

    def __getitem__(self, key: tuple[slice, slice]) -> Array:
        return self.sampler.at(key[0])[self.number][:, key[1], None]


def _components(sampled: list[Array]) -> list[Array]:
    radial, hoop, axial, shear, temperature = sampled
    zero = np.broadcast_to(0.0, shear.shape)
    return [radial, hoop, axial, zero, zero, shear, temperature]
