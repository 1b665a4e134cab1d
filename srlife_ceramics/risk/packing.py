"""Points laid out and scaled for the compiled kernel, and its answers turned back."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ..core.types import Array, Values
from ..materials import Local
from . import kernel
from .model import STEP_BY_SPREAD, Levels

#: The instants times points in a block, whose work then stays in the processor's cache.
_BLOCK = 5000
#: The range of the points in a block. With fewer, starting each loop takes much of its time.
_FEWEST, _MOST = 96, 384


class PackedPoints:
    """Some points over a cycle, ready to be resolved on any planes by any criteria.

    In the methods, `criteria` is (criterion, 5): a, b and c of the effective stress, its peak in
    unit uniaxial tension, and what the criterion adds to `log_kbar`. `normals` is (plane, 3) or
    (point, plane, 3), or None where the stresses are effective stresses already.

    Args:
        stress: (6, instant, point) in MPa, or (plane, instant, point) effective stresses.
        counted: (instant, point) whether each stress counts.
        local: The material's values, each a number or (instant, point).
        shares: (instant,) the share of the service time that each instant stands for.
        log_kbar: ln kbar, a number or (instant, point).
        precision: `numpy.float32` or `numpy.float64`.
    """

    def __init__(
        self,
        stress: Array,
        counted: Array,
        local: Local,
        shares: Array,
        log_kbar: Values,
        precision: type[np.floating],
    ):
        self.count, self.precision, self.shares = stress.shape[2], precision, shares[:, None]
        blocks = math.ceil(self.count / min(max(_BLOCK // len(shares), _FEWEST), _MOST))
        lanes = 16 * math.ceil(self.count / blocks / 16)
        #: (block, lane) the point in each lane. Spare lanes repeat the last point.
        self.points = np.arange(blocks * lanes).clip(max=self.count - 1).reshape(blocks, lanes)
        self.stress = np.empty((blocks, *stress.shape[:2], lanes), precision)
        self.largest = np.full((blocks, 1, lanes), 1e-100)
        kernel.pack_stress(np.ascontiguousarray(stress), counted, self.stress, self.largest[:, 0])

        self.local = local = Local(*map(self._pack, local))
        self.has_threshold = bool(np.any(local.threshold))
        gain, n = self.largest / local.scale, local.fatigue_n
        #: N, if the kernel can work with whole powers of the stress and no logarithms; or else 0.
        self.power = 0
        if not (self.has_threshold or any(map(np.ndim, (local.modulus, n, log_kbar)))):
            # Without N there is no growth, and any power will do.
            whole = 1 if math.isnan(n) else n
            self.power = int(whole) if whole % 1 == 0 and whole < 2**kernel.POWER_DIGITS else 0
        self.material = np.empty((blocks, 6, len(shares), lanes), precision)
        self.material[:, kernel.MODULUS] = local.modulus
        if self.power:
            most = gain.max(axis=1, keepdims=True)
            self.material[:, kernel.GAIN] = self._gain = gain / most
            #: (block, 1, lane) what the kernel's levels lack.
            self.reference = local.modulus * np.log(most) + log_kbar
        else:
            offset = local.modulus * np.log(gain) + self._pack(log_kbar)
            self.reference = offset.max(axis=1, keepdims=True)
            self.material[:, kernel.OFFSET] = offset - self.reference
            self.material[:, kernel.GAIN] = np.minimum(gain, kernel.LONGEST)
            self.material[:, kernel.THRESHOLD] = local.threshold / local.scale

    def levels(
        self, criteria: Array, normals: Array | None, hours: Array, instants: bool
    ) -> Levels:
        """Return `model.flaw_levels` for one criterion. `Levels.instant` is empty unless wanted."""
        start, rise, law, instant = self._run(
            criteria, normals, self._times(hours), hours.size, instants
        )
        start = start + (self.reference[:, None, None] + criteria[0, 4])
        found = [self._unpack(each)[0] for each in (start, start + rise, law, instant)]
        return Levels(
            found[0][0], found[1], found[2], found[3].reshape(-1, self.count).astype(np.intp)
        )

    def mean_densities(
        self, criteria: Array, normals: Array | None, weights: Array, hours: Array
    ) -> Array:
        """Return the (criterion, hours, point) risk density, where there is no threshold."""
        start, rise, _, _ = self._run(criteria, normals, self._times(hours), hours.size)
        out = np.zeros((len(start), 1, *rise.shape[2:]))
        kernel.mean_density(start, rise, self.reference + criteria[:, 4:], weights, out)
        return self._unpack(out)[:, :, 0]

    def hours_to_rise(self, criteria: Array, normals: Array | None, rise: Array) -> Array:
        """Return `model.hours_to_rise` for one criterion."""
        goals = self._pack(np.minimum(rise, kernel.LONGEST))
        times = self._run(criteria, normals, np.expand_dims(goals, 2), 1, inverts=True)[1]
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
        pace = self.shares / (k * self.local.fatigue_b * (self._gain**2 if self.power else 1))
        fastest, least, most = pace.max(axis=1, keepdims=True), k.min(axis=1), k.max(axis=1)
        self.material[:, kernel.K] = k
        self.material[:, kernel.PACE] = (
            pace / fastest if self.power else np.log(pace / fastest + 1e-300)
        )
        march = np.empty((len(self.points), 2, self.points.shape[1]), self.precision)
        march[:, 0] = least
        march[:, 1] = (most > least).any() / np.maximum(most / 3, (most - least) / STEP_BY_SPREAD)
        return fastest * self.largest**2, march

    def _run(
        self,
        criteria: Array,
        normals: Array | None,
        goals: Array,
        cases: int,
        instants: bool = False,
        inverts: bool = False,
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
        outputs = [np.zeros((blocks, planes, len(criteria), n, lanes), real) for n in sizes]
        axes, criteria, goals = (each.astype(real, order="C") for each in (axes, criteria, goals))
        inputs = self.stress, axes, criteria, self.material, self.power, march, goals, inverts
        kernel.crack_planes(*inputs, *outputs)
        return outputs

    def _pack(self, values: Values) -> Values:
        """Turn ([row,] point) values into (block, row, lane). A number stays as it is."""
        if not isinstance(values, np.ndarray):
            return values
        return np.atleast_2d(values).take(self.points, axis=1).swapaxes(0, 1)

    def _unpack(self, values: Array) -> Array:
        """Turn (block, plane, criterion, case, lane) into (criterion, case, plane, point)."""
        turned = values.transpose(2, 3, 1, 0, 4).astype(float, order="C")
        return turned.reshape(*turned.shape[:3], self.points.size)[..., : self.count]
