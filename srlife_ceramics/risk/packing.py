"""Points laid out and scaled for the compiled kernel, and its answers turned back."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..core.types import Array, Values
from ..materials import Local
from . import kernel
from .model import STEP_BY_SPREAD, Levels

#: The most points in a block. The work on a block then stays in the processor's cache.
_MOST_LANES = 96


class PackedPoints:
    """Some points over a cycle, ready to be resolved on any planes by some criteria.

    An instant that does not count adds nothing to a point's risk. So each point's other instants
    are put first, and a block of points ends with the last instant that any of them needs.

    Args:
        stress: (6, instant, point) in MPa, or (plane, instant, point) effective stresses.
        counted: (instant, point) whether each stress counts.
        local: The material's values, each a number or (instant, point).
        shares: (instant,) the share of the service time that each instant stands for.
        criteria: For each, a, b and c of its effective stress and its peak in unit tension.
        log_kbars: For each criterion, a number or (instant, point).
        precision: `numpy.float32` or `numpy.float64`.
    """

    def __init__(
        self,
        stress: Array,
        counted: Array,
        local: Local,
        shares: Array,
        criteria: Sequence[tuple[float, float, float, float]],
        log_kbars: Sequence[Values],
        precision: type[np.floating],
    ):
        self.count, self.precision = stress.shape[2], precision
        blocks = math.ceil(self.count / _MOST_LANES)
        lanes = 16 * math.ceil(self.count / blocks / 16)
        #: (block, lane) the point in each lane. Spare lanes repeat the last point.
        self.points = np.arange(blocks * lanes).clip(max=self.count - 1).reshape(blocks, lanes)
        self.stress = np.zeros((blocks, *stress.shape[:2], lanes), precision)
        #: (block, instant, lane) the number of each instant in the cycle.
        self.instants = np.zeros((blocks, len(shares), lanes), np.intp)
        self.steps, self.largest = np.zeros(blocks, np.intp), np.zeros((blocks, 1, lanes))
        outputs = self.stress, self.instants, self.steps, self.largest
        kernel.pack_stress(np.ascontiguousarray(stress), counted, self.points, *outputs)

        places = self.instants * self.count + self.points[:, None]

        def packed(values: Values) -> Values:
            return (
                np.broadcast_to(values, counted.shape).take(places) if np.ndim(values) else values
            )

        self.local, self.shares = Local(*map(packed, local)), shares
        self.criteria = np.array([(a, b, c, 1 / peak) for a, b, c, peak in criteria], precision)
        gain = self.largest / self.local.scale
        law = self.local.modulus * np.log(gain)
        #: (block, criterion, lane) what the kernel's levels lack.
        self.reference = np.empty((blocks, len(criteria), lanes))
        self.offset = np.empty((blocks, len(criteria), len(shares), lanes), precision)
        for row, log_kbar in enumerate(log_kbars):
            offset = law + packed(log_kbar)
            self.reference[:, row] = offset.max(axis=1)
            self.offset[:, row] = offset - self.reference[:, row, None]
        self.material = np.empty((blocks, 5, len(shares), lanes), precision)
        self.material[:, kernel.MODULUS] = self.local.modulus
        self.has_threshold = bool(np.any(local.threshold))
        if self.has_threshold:
            self.material[:, kernel.GAIN] = np.minimum(gain, kernel.LONGEST)
            self.material[:, kernel.THRESHOLD] = self.local.threshold / self.local.scale

    def levels(self, normals: Array | None, hours: Array, instants: bool = False) -> list[Levels]:
        """Return `model.flaw_levels` for each criterion. `Levels.instant` is empty unless wanted.

        `normals` is (plane, 3) or (point, plane, 3), or None for given effective stresses.
        """
        start, rise, law, instant = self._run(normals, self._times(hours), hours.size, instants)
        start = start + self.reference[:, None, :, None]
        instant = np.take_along_axis(self.instants[:, :, None, None], instant.astype(np.intp), 1)
        found = map(self._unpack, (start, start + rise, law, instant))
        return [
            Levels(a[0], b, c, d.reshape(-1, self.count)) for a, b, c, d in zip(*found, strict=True)
        ]

    def mean_densities(self, normals: Array | None, weights: Array, hours: Array) -> Array:
        """Return the (criterion, hours, point) risk density, where there is no threshold."""
        start, rise, _, _ = self._run(normals, self._times(hours), hours.size, False)
        out = np.zeros((len(start), 1, *rise.shape[2:]))
        kernel.mean_density(start, rise, self.reference, weights, out)
        return self._unpack(out)[:, :, 0]

    def hours_to_rise(self, normals: Array | None, rise: Array) -> Array:
        """Return `model.hours_to_rise` for the first criterion."""
        goals = np.minimum(rise, kernel.LONGEST)[:, None, self.points].transpose(2, 0, 1, 3)
        times = self._run(normals, goals, 1, False, inverts=True)[1]
        return self._unpack(times / self._growth[0][:, None, None])[0, 0]

    def _times(self, hours: Array) -> Array:
        """Return the kernel's `goals` for these service times."""
        if not hours.any():
            return np.zeros((len(self.points), 1, 0, self.points.shape[1]))
        return np.minimum(hours[:, None] * self._growth[0], kernel.LONGEST)[:, None]

    @cached_property
    def _growth(self) -> tuple[Array, Array]:
        """Fill the rows for growth. Return each point's unit of 1 / time, and `march`."""
        k = np.array((self.local.fatigue_n - 2) / self.local.modulus, ndmin=3)
        log_pace = np.log(self.shares + 1e-300)[self.instants] - np.log(k * self.local.fatigue_b)
        fastest, least, most = log_pace.max(axis=1, keepdims=True), k.min(axis=1), k.max(axis=1)
        self.material[:, kernel.K], self.material[:, kernel.LOG_PACE] = k, log_pace - fastest
        march = np.empty((len(self.points), 2, self.points.shape[1]), self.precision)
        march[:, 0] = least
        march[:, 1] = (most > least).any() / np.maximum(most / 3, (most - least) / STEP_BY_SPREAD)
        return np.exp(fastest) * self.largest**2, march

    def _run(
        self, normals: Array | None, goals: Array, cases: int, instants: bool, inverts: bool = False
    ) -> list[Array]:
        """Return the kernel's four outputs, each as (block, plane, criterion, case, lane)."""
        (blocks, lanes), real = self.points.shape, self.precision
        if normals is None:
            planes, axes = self.stress.shape[1], np.zeros((1, 0, 3, lanes))
        elif normals.ndim == 3:
            planes, axes = normals.shape[1], np.moveaxis(normals[self.points], 1, -1)
        else:
            planes, axes = len(normals), normals[None, ..., None].repeat(lanes, axis=-1)
        march = self._growth[1] if goals.size else np.zeros((blocks, 2, lanes), real)
        sizes = 1, cases, cases if self.has_threshold and not inverts else 0, int(instants)
        outputs = [np.zeros((blocks, planes, len(self.criteria), n, lanes), real) for n in sizes]
        axes, goals = axes.astype(real, order="C"), goals.astype(real, order="C")
        inputs = self.steps, self.stress, axes, self.criteria, self.material, self.offset, march
        kernel.crack_planes(*inputs, goals, inverts, *outputs)
        return outputs

    def _unpack(self, values: Array) -> Array:
        """From (block, plane, criterion, case, lane) to (criterion, case, plane, point)."""
        turned = values.transpose(2, 3, 1, 0, 4)
        turned = turned.reshape(*turned.shape[:3], self.points.size)[..., : self.count]
        return turned.astype(np.promote_types(turned.dtype, np.intp))
