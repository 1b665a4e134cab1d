"""Some points over a cycle of load, and how one criterion sees them on crack planes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..core.types import Array, Values
from ..criteria import AnyKernel, Kernel, PlaneKernel
from ..materials import Local
from . import model
from .instant import Rules, passes_cutoff, principal_stresses
from .model import Levels
from .normalisation import log_kbar
from .planes import Planes, fixed_planes, highest_on_any_plane, sharpness
from .quadrature import roughness
from .threshold import log_law, log_threshold_factor

if TYPE_CHECKING:
    from .packing import PackedPoints

#: The most values that one block of points puts in an array.
BLOCK = 1 << 19
#: From this many instants times points, single precision saves time.
_WORTH_SINGLE = 256
NO_HOURS = np.zeros(1)


@dataclass(frozen=True)
class Loads:
    """The stress and the material's values at some points, through a cycle."""

    #: (component, instant, point) in MPa
    stress: Array
    #: (2 or 3, instant, point), largest first
    principal: Array
    #: Each value is a number, or (instant, point).
    local: Local
    #: (instant,) the share of the service time that each stands for
    shares: Array

    @classmethod
    def of(cls, stress: Array, local: Local, shares: Array) -> Loads:
        """Return the loads of a stress, with its principal stresses worked out."""
        return cls(stress, principal_stresses(stress), local, shares)

    @cached_property
    def is_flat(self) -> bool:
        """Whether there is no shear across z, as in a tube's sections. See `fixed_planes`."""
        return len(self.stress) == 6 and not self.stress[3:5].any()

    def take(self, points: Array) -> Loads:
        """Return the loads at some of the points, which are in order."""
        if points.size == self.stress.shape[2]:
            return self
        local = Local(*(v.take(points, 1) if isinstance(v, np.ndarray) else v for v in self.local))
        return Loads(
            self.stress.take(points, 2), self.principal.take(points, 2), local, self.shares
        )

    def each_instant(self) -> Loads:
        """Return loads in which each instant of each point is a point of its own."""
        local = Local(*(v.reshape(1, -1) if isinstance(v, np.ndarray) else v for v in self.local))
        stress, principal = (x.reshape(len(x), 1, -1) for x in (self.stress, self.principal))
        return Loads(stress, principal, local, np.ones(1))


@dataclass(frozen=True, eq=False)
class Cycle:
    """Loads as one criterion sees them. For PIA, `planes` is None: the principal planes."""

    kernel: AnyKernel
    loads: Loads
    rules: Rules
    #: What is added to every level's logarithm, besides ln kbar.
    shift: Values = 0.0

    @property
    def has_threshold(self) -> bool:
        """Whether the material has a threshold stress at any of the points."""
        return bool(np.any(self.loads.local.threshold))

    @cached_property
    def counted(self) -> Array:
        """(instant, point): whether a stress can carry any risk."""
        if not isinstance(self.kernel, PlaneKernel):
            return self.loads.principal.max(axis=0) > 0
        principal = self.loads.principal
        return passes_cutoff(principal) if self.rules.cutoff else np.abs(principal).max(axis=0) > 0

    @cached_property
    def log_kbar(self) -> Values:
        """ln kbar plus `shift`, as a number or as (instant, point)."""
        if not isinstance(self.kernel, PlaneKernel):
            return self.shift
        m, dimension = self.loads.local.modulus, len(self.loads.principal)
        moduli = m.ravel() if isinstance(m, np.ndarray) else m
        found = log_kbar((self.kernel,), dimension, moduli, self.rules.shear_sensitive)
        return self.shift + (found.reshape(m.shape) if isinstance(m, np.ndarray) else found.item())

    @cached_property
    def peak(self) -> Array:
        """(instant, point): the largest effective stress on any plane."""
        return self.kernel.peak(self.loads.principal[0], self.loads.principal[-1]) * self.counted

    @cached_property
    def peak_law(self) -> Array:
        """(point,): the cycle's highest `log_law`, before any growth."""
        return log_law(self.peak / self.kernel.uniaxial_peak, self.loads.local).max(axis=0)

    def planes(self, refinement: float = 1, other: Loads | None = None) -> Planes | None:
        """Return enough planes for the sharpest peak of se**m, under `other` loads too."""
        if not isinstance(kernel := self.kernel, PlaneKernel):
            return None
        m, dimension = max(float(np.max(self.loads.local.modulus)), 8), len(self.loads.principal)
        flat = self.loads.is_flat and (other is None or other.is_flat)
        # A kernel that needs tension has the sharpest peak, and only half of its planes are open.
        # A stress that can turn about every axis takes more planes than one in a tube's section.
        order = (
            (2.8 if kernel.needs_tension else 2.1) * sharpness([kernel], m) * (6 / 7 if flat else 1)
        )
        if kernel.is_sampled:
            refinement = max(refinement, min(1.5 * roughness(kernel, m), 4))
        order = math.ceil(order * refinement) * (1 if dimension == 3 else 4)
        return fixed_planes(dimension, order, flat)

    def scaled(self, factor: float) -> Cycle:
        """Return the cycle whose levels, before growth, are those of `factor` times the stress."""
        local = self.loads.local
        weaker = local._replace(scale=local.scale / factor, threshold=local.threshold / factor)
        return replace(self, loads=replace(self.loads, local=weaker))

    def with_threshold_factor(self, law: Array) -> Cycle:
        """Return the cycle with its threshold as a factor, given the worst plane's `law`."""
        local = self.loads.local
        loads = replace(self.loads, local=local._replace(threshold=0.0))
        return replace(self, loads=loads, shift=log_threshold_factor(law, local))

    def effective(self, planes: Planes | None) -> Array:
        """Return the effective stresses as (plane, instant, point), by NumPy."""
        if planes is None or not isinstance(self.kernel, PlaneKernel):
            return self.loads.principal
        return self.kernel.effective(*planes.resolve(self.loads.stress)) * self.counted

    def levels(
        self, planes: Planes | None, hours: Array = NO_HOURS, instants: bool = False
    ) -> Levels:
        """Return `model.flaw_levels` on these planes. `instants` asks for their `instant` too."""
        if is_compiled(self.kernel):
            return self.packed.levels(self.coefficients, normals_of(planes), hours, instants)
        arguments = self.loads.local, self.log_kbar, self.loads.shares, hours
        found = [
            model.flaw_levels(self.effective(some), *arguments, self.kernel.uniaxial_peak)
            for some, _ in self._runs(planes)
        ]
        return Levels(*(np.concatenate(each, axis=-2) for each in zip(*found, strict=True)))

    def hours_to_rise(self, planes: Planes | None, rise: Array) -> Array:
        """Return `model.hours_to_rise` on these planes."""
        if is_compiled(self.kernel):
            return self.packed.hours_to_rise(self.coefficients, normals_of(planes), rise)
        arguments = self.loads.local, self.log_kbar, self.loads.shares
        runs = self._runs(planes)
        return np.concatenate(
            [model.hours_to_rise(self.effective(some), *arguments, rise[run]) for some, run in runs]
        )

    def after_service(
        self, planes: Planes | None, hours: Array, found: Levels | None = None
    ) -> Array:
        """Return the (hours, plane, point) levels after service, with any threshold applied.

        `found` is `self.levels(planes, hours)`, if that is known already.
        """
        found = found or self.levels(planes, hours)
        if not self.has_threshold or planes is None:
            return found.law if self.has_threshold else found.grown
        levels = found.grown - found.start
        for level, time, laws in zip(levels, hours[:, None], found.law, strict=True):

            def score(trial: Planes, time: Array = time) -> Array:
                return self.levels(trial, time).law[0]

            law = self.peak_law
            if time.any():  # Growth may make another plane the worst, so it is searched for.
                law = np.maximum(law, highest_on_any_plane(score, planes, laws))
            level += self.with_threshold_factor(law).levels(planes).start
        return levels

    @cached_property
    def packed(self) -> PackedPoints:
        """The loads, laid out for the compiled kernel, which is imported only now."""
        from .packing import PackedPoints

        loads, is_on_planes = self.loads, isinstance(self.kernel, PlaneKernel)
        stress = loads.stress if is_on_planes else loads.principal
        if is_on_planes and len(stress) == 3:  # A wall's stress is a tensor with nothing along z.
            stress = np.insert(stress, [2, 2, 2], 0, axis=0)
        precision = np.float32 if is_on_planes and stress[0].size > _WORTH_SINGLE else np.float64
        varying = self.log_kbar - self.coefficients[0, 4]
        return PackedPoints(stress, self.counted, loads.local, loads.shares, varying, precision)

    @cached_property
    def coefficients(self) -> Array:
        """This criterion's (1, 5) row of the `criteria` that `PackedPoints` takes."""
        a, b, c = self.kernel if isinstance(self.kernel, Kernel) else (1, 0, 0)
        constant = (
            0.0 if np.ndim(self.loads.local.modulus) or np.ndim(self.shift) else self.log_kbar
        )
        return np.array([[a, b, c, self.kernel.uniaxial_peak, constant]])

    def _runs(self, planes: Planes | None) -> list[tuple[Planes, slice]]:
        """Cut the planes into runs whose effective stresses fit in a block."""
        assert planes is not None
        size = max(BLOCK // self.counted.size, 1)
        runs = (slice(i, i + size) for i in range(0, planes.normals.shape[-2], size))
        return [(Planes(planes.normals[..., run, :], planes.weights[run]), run) for run in runs]


def is_compiled(kernel: AnyKernel) -> bool:
    """Return whether the compiled kernel serves a criterion. NumPy serves a user's function."""
    return isinstance(kernel, Kernel) or not isinstance(kernel, PlaneKernel)


def blocks(points: Array, values_per_point: int) -> list[Array]:
    """Cut points into equal runs of at most `BLOCK` values."""
    runs = min(math.ceil(points.size * values_per_point / BLOCK), points.size)
    return np.array_split(points, runs) if runs else []


def plane_weights(planes: Planes | None, loads: Loads) -> Array:
    """Return each plane's weight in the risk. Each principal plane has a weight of 1."""
    return np.ones(len(loads.principal)) if planes is None else planes.weights


def normals_of(planes: Planes | None) -> Array | None:
    """Return the planes' normals in three dimensions. A wall's have nothing along z."""
    if planes is None:
        return None
    return planes.normals if planes.normals.shape[-1] == 3 else np.insert(planes.normals, 2, 0, -1)
