"""Solved tubes as one more source of stress histories."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.errors import CodedWarning
from ..core.stress.geometry import Reader, WallPoints
from ..core.stress.history import Field, StressHistory
from ..core.types import Array
from ..readers import Source
from ..thermoelastic.solution import Solution
from ..thermoelastic.tube import SolvedTube
from .problem import Problem

#: Steps times points that are sampled at once.
_AT_ONCE = 1 << 19


@dataclass(frozen=True, eq=False)
class SolvedPart:
    tube: SolvedTube

    @property
    def name(self) -> str:
        return self.tube.name

    @property
    def panel(self) -> str:
        return self.tube.panel

    @contextmanager
    def open(self) -> Iterator[StressHistory]:
        """Each sample point is an element, with x radial, y round the tube and z along it."""
        tube, samples = self.tube, self.tube.grids.samples
        fields: Sequence[Field]
        if _is_long(tube):
            runs = _Runs(tube := tube.with_sections())
            fields = [_LazyField(runs, number) for number in range(7)]
        else:
            fields = _components([field[..., None] for field in tube.sample()])
        *stress, temperature = fields
        walls = samples.walls()
        points = WallPoints(walls.elements, walls.areas, walls.tangents, _OnWalls(tube))
        times, days = tube.setup.timeline.times, tube.setup.receiver.days
        yield StressHistory(
            name=self.name,
            times=times,
            stress=tuple(stress),
            temperature=temperature,
            volumes=samples.volumes(),
            walls=replace(walls, points=points),
            geometry=samples,
            multiplier=tube.bank.multipliers[0],
            place=f"{tube.setup.receiver.place}, tube {self.name}",
            gap_weights=days.gap_weights(times) if days else None,
        )


def as_source(problem: Problem, solutions: list[Solution], notes: list[CodedWarning]) -> Source:
    parts = [SolvedPart(tube) for solution in solutions for tube in solution.tubes]
    return Source(problem.name, parts, True, problem.path, notes, ("points",), problem.inputs)


def _is_long(tube: SolvedTube) -> bool:
    """Whether it is sampled a few steps at a time."""
    return tube.setup.timeline.times.size * math.prod(tube.grids.samples.shape) > _AT_ONCE


def _sampled(tube: SolvedTube, steps: slice, on_walls: bool = False) -> list[Array]:
    start, stop, _ = steps.indices(tube.setup.timeline.times.size)
    count = max(_AT_ONCE // 4 // math.prod(tube.grids.samples.shape), 1)
    runs = (tube.during(slice(i, min(i + count, stop))) for i in range(start, stop, count))
    by_run = [np.array(run.sample(on_walls)) for run in runs]
    return _components(list(np.concatenate(by_run, axis=1)))


class _Runs:
    """A long tube's fields at the steps that were last asked for."""

    def __init__(self, tube: SolvedTube):
        self.tube, self.steps, self.fields = tube, slice(0), [np.empty(0)]

    def at(self, steps: slice) -> list[Array]:
        if steps != self.steps:
            self.steps, self.fields = steps, _sampled(self.tube, steps)
        return self.fields


class _LazyField:
    """It reads like a dataset that is stored step by step."""

    def __init__(self, runs: _Runs, number: int):
        self.runs, self.number = runs, number
        self.chunks = 1, math.prod(runs.tube.grids.samples.shape), 1
        self.shape = runs.tube.setup.timeline.times.size, *self.chunks[1:]

    def __getitem__(self, key: tuple[slice, slice]) -> Array:
        return self.runs.at(key[0])[self.number][:, key[1], None]


@dataclass
class _OnWalls:
    tube: SolvedTube

    def __call__(self, read: Reader, steps: slice, points: Array) -> Array:
        return np.array([field[steps][:, points] for field in self._values], dtype=float)

    @cached_property
    def _values(self) -> list[Array]:
        if _is_long(self.tube):
            return _sampled(self.tube, slice(None), on_walls=True)
        return _components(self.tube.sample(on_walls=True))


def _components(sampled: list[Array]) -> list[Array]:
    radial, hoop, axial, shear, temperature = sampled
    zero = np.broadcast_to(0.0, shear.shape)
    return [radial, hoop, axial, zero, zero, shear, temperature]
