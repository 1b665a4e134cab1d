"""Risk among the parts that survived a proof test, plane by plane.

A flaw that survived cannot be worse than the proof's level on its own plane. The risk among
survivors is that of the proof followed by service, less that of the proof alone (Evans and
Wiederhorn, 1974; Nemeth, Jadaan and Gyekenyesi, NASA/TP-2005-212505). With no hold, it is

    mean over the planes of max(level in service - level in the proof, 0).
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.errors import InputError
from ..core.stress import tensors
from ..core.types import Array
from ..criteria import AnyKernel, IndependentAction
from . import model
from .instant import Rules, densities
from .loading import NO_HOURS, Cycle, Loads, blocks, plane_weights
from .planes import Planes, highest_on_any_plane
from .proof_levels import ROUNDING, ProofLevels, has_closed_form
from .quadrature import TINY
from .threshold import log_law, log_threshold_factor

#: The survivors' risk has a kink where service overtakes the proof, and so needs more planes.
_REFINEMENT = 1.5
#: A guarantee passes over stresses that may be rounding errors: those below these shares of
#: their point's peak, and of the scale parameter.
_OF_PEAK, _OF_SCALE = 1e-2, 1e-4
#: A proof that is above the service by less than this, in ln(level), guarantees nothing.
_LEAST_MARGIN = 1e-5
_MOST_PAIRS_OF_STEPS = 10_000_000


class Proof(NamedTuple):
    """A proof test of some points."""

    #: None if they are the loads of the service.
    loads: Loads | None
    #: What those loads are multiplied by.
    scale: float
    #: Hours at its peak, in which cracks grow.
    hold: float


@dataclass(frozen=True)
class ProvedPoints:
    """Some points that are proved and then put in service, as one criterion sees them."""

    kernel: AnyKernel
    loads: Loads
    proof: Proof
    rules: Rules

    def densities(self, hours: Array | None, scales: Array) -> tuple[Array, Array]:
        """Return the risk density among the survivors, and that of the proof itself.

        They are (scale, case, point) and (scale, point), for the proof's loads times each scale.
        The cases are the service times, or with no `hours` each instant on its own.
        """
        (_, steps, count), scales = self.loads.stress.shape, scales * self.proof.scale
        cases, is_open = (
            steps if hours is None else hours.size,
            self._leaves_risk(hours, scales).any(),
        )
        planes = self._planes(_REFINEMENT if is_open else 1)
        left, lost = np.zeros((scales.size, cases, count)), np.zeros((scales.size, count))
        loaded = np.flatnonzero(self._service.counted.any(axis=0) | self._test.counted.any(axis=0))
        for points in blocks(loaded, self._values_per_point(planes, cases if is_open else 1)):
            found = self._take(points)._densities(planes, hours, scales)
            left[..., points], lost[:, points] = found
        return left, lost

    def guaranteed_life(self) -> float:
        """Return the hours until the worst flaw that can have survived breaks, on any plane."""
        planes, least = self._planes(1), math.inf
        size = self._values_per_point(
            planes, self.loads.shares.size if self._service.has_threshold else 1
        )
        for points in blocks(np.flatnonzero(self._service.counted.any(axis=0)), size):
            lives = self._take(points)._lives(planes)
            by_point = lives.min(axis=0)
            if not (least := min(least, by_point.min())):
                break
            # The worst plane lies between those of the rule, perhaps at a close runner-up.
            close = np.sort(
                np.argsort(by_point)[: min(np.count_nonzero(by_point < 1.2 * least), 32)]
            )
            if planes is not None and close.size:
                score = self._take(points[close])._shortness
                least = min(least, -highest_on_any_plane(score, planes, -lives[:, close]).max())
        return float(least)

    @cached_property
    def _service(self) -> Cycle:
        return Cycle(self.kernel, self.loads, self.rules)

    @cached_property
    def _test(self) -> Cycle:
        own = self.proof.loads
        return self._service if own is None else Cycle(self.kernel, own, self.rules)

    @property
    def _by_direction(self) -> bool:
        """A hoop stress proves nothing of an axial one, though each is the largest in its turn."""
        return isinstance(self.kernel, IndependentAction) and self.proof.loads is not None

    def _leaves_risk(self, hours: Array | None, scales: Array) -> Array:
        """No instant is worse than a proof that has the same loads, as large or larger."""
        return (scales < 1) | (self.proof.loads is not None or hours is not None)

    def _take(self, points: Array) -> ProvedPoints:
        proof = self.proof._replace(loads=self.proof.loads and self.proof.loads.take(points))
        return replace(self, loads=self.loads.take(points), proof=proof)

    def _planes(self, refinement: float) -> Planes | None:
        service, test = self._service, self._test
        both = service.planes(refinement, test.loads), test.planes(refinement, service.loads)
        return max(both, key=lambda planes: 0 if planes is None else planes.weights.size)

    def _values_per_point(self, planes: Planes | None, cases: int) -> int:
        steps = self.loads.shares.size, self._test.loads.shares.size
        if not self._by_direction:
            return max(cases * plane_weights(planes, self.loads).size, *steps)
        if math.prod(steps) > _MOST_PAIRS_OF_STEPS:
            raise InputError(
                f"PIA compares each of {steps[0]:,} steps in service with each of {steps[1]:,} in "
                "the proof, which is too many. Keep only the proof's peaks, or leave PIA out."
            )
        return 3 * math.prod(steps)

    def _densities(
        self, planes: Planes | None, hours: Array | None, scales: Array
    ) -> tuple[Array, Array]:
        from .kernel import mean_excess

        service, test, hold = self._service, self._test, self.proof.hold
        weights, (_, steps, count) = plane_weights(planes, self.loads), self.loads.stress.shape
        served = service.levels(planes, NO_HOURS if hours is None else hours, hold > 0)
        known = served if test is service else test.levels(planes, instants=hold > 0)
        left = np.zeros((scales.size, steps if hours is None else hours.size, count))
        lost = np.zeros((scales.size, count))
        is_open = self._leaves_risk(hours, scales)
        demand = self._demand(planes, hours, served) if is_open.any() else np.zeros((0, 0, 0))
        needed = densities(demand)
        if has_closed_form(test) and not (hold or self._by_direction):
            broken = densities(known.start)
            factors = model.density(test.loads.local.modulus * np.log(scales))
            for row in np.flatnonzero(is_open):
                mean_excess(needed, broken, factors[row] * ROUNDING, weights, left[row])
            with np.errstate(over="ignore"):
                return left, np.minimum(
                    np.outer(factors, weights @ broken), math.exp(model.LOG_CEILING)
                )
        for row, scale in enumerate(scales):
            proved = ProofLevels(test, planes, known, scale, hold)
            lost[row] = weights @ (broken := proved.lost())
            if self._by_direction:
                proved = ProofLevels(*self._along_service, scale, hold)
                beyond = proved.left(demand, needed, proved.lost()).reshape(
                    len(demand), -1, steps, count
                )
                left[row] = (
                    beyond[0].sum(axis=0) if hours is None else beyond.max(axis=2).sum(axis=1)
                )
            elif is_open[row]:
                left[row] = weights @ proved.left(demand, needed, broken)
        return left, lost

    def _demand(self, planes: Planes | None, hours: Array | None, served: model.Levels) -> Array:
        """Return ln of the level that service calls for, as (case, plane, point).

        By direction, each principal stress at each instant is a plane of its own.
        """
        (_, steps, count), local = self.loads.stress.shape, self.loads.local
        if self._by_direction:
            growth = np.exp(
                np.minimum((served.grown - served.start)[:, :, None] / local.modulus, 300)
            )
            return log_law(self.loads.principal * growth, local).reshape(len(growth), -1, count)
        if hours is not None:
            return self._service.after_service(planes, hours, served)
        alone = replace(self._service, loads=self.loads.each_instant())
        return alone.after_service(planes, NO_HOURS).reshape(-1, steps, count).swapaxes(0, 1)

    @cached_property
    def _along_service(self) -> tuple[Cycle, None, model.Levels]:
        """The proof's normal stress along each principal direction of each instant in service."""
        service, proof = self.loads.stress, self._test.loads
        # Between equal principal stresses any direction would do: a nudge picks the proof's own.
        nudge = proof.stress.sum(axis=1, keepdims=True)
        nudge *= 1e-8 / (np.abs(nudge).max(axis=0) + TINY)
        directions = tensors.principal_directions(service + nudge * np.abs(service).max(axis=0))
        directions = directions.reshape(-1, *directions.shape[2:])
        normal = np.einsum("dpc,ctp->dtp", tensors.resolver(directions, directions), proof.stress)
        cycle = replace(self._test, loads=replace(proof, principal=normal))
        return cycle, None, cycle.levels(None, instants=self.proof.hold > 0)

    def _shortness(self, planes: Planes) -> Array:
        return -self._lives(planes)

    def _lives(self, planes: Planes | None) -> Array:
        """Return the (plane, point) times in which the service's level climbs to the proof's."""
        service, local, scale = self._service, self.loads.local, self.proof.scale
        (_, steps, count), weights = self.loads.stress.shape, plane_weights(planes, self.loads)
        if self._test is service and has_closed_form(service):
            margin = np.zeros((len(weights), count)) + local.modulus * math.log(scale)
            lives = service.hours_to_rise(planes, margin * (margin > _LEAST_MARGIN))
            size = np.maximum(self.loads.principal[0], -self.loads.principal[-1]) * service.counted
            return np.where((size > _OF_SCALE * local.scale).any(axis=0), lives, np.inf)
        own = service.levels(planes)
        if self._by_direction:
            proved, shape = ProofLevels(*self._along_service, scale, 0.0), (-1, steps, count)
        else:
            known = own if self._test is service else self._test.levels(planes)
            proved, shape = ProofLevels(self._test, planes, known, scale, 0.0), (-1, 1, count)
        level, faint = own.start[:, None], self._faint.min(axis=0)
        if self._by_direction or service.has_threshold:
            level, faint = (
                model.log_levels(service.effective(planes), local, service.log_kbar)[1],
                self._faint,
            )
        margin = proved.passed.reshape(shape) - level
        if proved.law is not None:
            # While the guarantee lasts, the service's worst plane is below the proof's.
            margin = margin - log_threshold_factor(proved.law.reshape(shape), local)
        if service.has_threshold:
            threshold = np.broadcast_to(local.threshold * self.kernel.uniaxial_peak, (steps, count))
            margin = np.maximum(
                margin, model.log_levels(threshold, local, service.log_kbar)[1] - level
            )
        margin = np.where(level > faint, margin, np.inf).min(axis=1)
        lives = service.hours_to_rise(planes, margin * (margin > _LEAST_MARGIN))
        return np.where(np.isinf(margin), np.inf, lives)

    @cached_property
    def _faint(self) -> Array:
        """(instant, point): ln of the level below which a guarantee passes over a stress."""
        service, local = self._service, self.loads.local
        highest = model.log_levels(service.peak, local, service.log_kbar)[1].max(axis=0)
        floor = service.log_kbar + local.modulus * math.log(_OF_SCALE)
        return np.array(np.maximum(highest + local.modulus * math.log(_OF_PEAK), floor), ndmin=2)
