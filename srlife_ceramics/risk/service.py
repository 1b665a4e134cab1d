"""Risk over a service life, in which every flaw meets its own worst moment and grows between."""

import math
from dataclasses import dataclass

import numpy as np

from .. import tensors
from .._types import Array, Values
from ..criteria import Kernel
from ..materials import Local
from .growth import grow
from .instant import LOG_CEILING, Rules, passes_cutoff, threshold_modulus
from .normalisation import log_kbar
from .planes import fixed_rule, sharpness
from .quadrature import TINY

#: The points that are skipped hold at most this share of the risk.
SKIPPED_SHARE = 1e-5
#: Instants times points times planes in one block.
_BLOCK = 49_152


def cycle_shares(times: Array) -> Array:
    """Each instant's share of the cycle, by the trapezoid rule. A single instant is held."""
    if times.size == 1:
        return np.ones(1)
    gaps = np.diff(times, prepend=times[0], append=times[-1])
    return (gaps[:-1] + gaps[1:]) / (2 * (times[-1] - times[0]) or 1)


def service_risk(
    kernels: tuple[Kernel | None, ...],
    stress: Array,
    sizes: Array,
    local: Local,
    shares: Array,
    hours: Array,
    rules: Rules,
    skip: bool = True,
) -> Array:
    """(kernel, hours, point) risk, for stress (component, instant, point) and points' `sizes`.

    With `skip`, points that together hold at most `SKIPPED_SHARE` of the risk are left at zero.
    """
    skipped_share = SKIPPED_SHARE if skip else 0.0
    principal = tensors.principal(stress.reshape(len(stress), -1)).reshape(-1, *stress.shape[1:])
    dimension = len(principal)
    counted = passes_cutoff(principal) if rules.cutoff else np.ones(stress.shape[1:], dtype=bool)
    counted_stress, counted_principal = stress * counted, principal * counted
    out = np.zeros((len(kernels), hours.size, sizes.size))
    for risk, kernel in zip(out, kernels, strict=True):
        if kernel is None:
            cycle = _Cycle(local, 0.0, shares, hours)
            for points in _blocks(np.arange(sizes.size), dimension * shares.size):
                tension = np.moveaxis(principal[:, :, points], 0, -1)
                risk[:, points] = cycle.levels(tension, points).sum(axis=-1) * sizes[points]
        else:
            m = np.ravel(local.modulus) if np.ndim(local.modulus) else local.modulus
            kbar = log_kbar((kernel,), dimension, m, rules.shear_sensitive)
            cycle = _Cycle(
                local, kbar.reshape(counted.shape) if np.ndim(m) else kbar.item(), shares, hours
            )
            _on_planes(risk, kernel, counted_stress, counted_principal, sizes, cycle, skipped_share)
    return out


@dataclass(frozen=True)
class _Cycle:
    local: Local
    log_kbar: Values
    shares: Array
    hours: Array

    def levels(self, effective: Array, points: Array, *, bound: bool = False) -> Array:
        """(hours, point, plane) risk density from effective stress (instant, point, plane).

        With `bound`, the answer is not exceeded by any history of smaller effective stresses.
        """
        index = (slice(None), points, None)
        m, scale, threshold, n, b = self.local.take(index)
        kbar = self.log_kbar[index] if isinstance(self.log_kbar, np.ndarray) else self.log_kbar
        effective = np.maximum(effective, TINY)
        log = np.log(effective)
        log *= m
        log += kbar - m * np.log(scale)
        start = log.max(axis=0)
        log -= start
        rise = np.zeros((self.hours.size, *start.shape))
        if self.hours.any():
            rise = grow(log, effective, (n - 2) / m, self.shares[:, None, None] / b, self.hours)
        final = start + rise
        if np.any(threshold):
            # Growth scales every instant's stress up; each then loses its own threshold.
            for row in final:
                grown = np.exp(np.minimum((row + (0 if bound else log) - kbar) / m, LOG_CEILING))
                excess = np.maximum(grown - threshold / scale, TINY)
                worst = np.broadcast_to(kbar + m * np.log(excess), log.shape).max(axis=0)
                row[...] = worst
        return np.where(final > -LOG_CEILING, np.exp(np.clip(final, -LOG_CEILING, LOG_CEILING)), 0)


def _on_planes(
    risk: Array,
    kernel: Kernel,
    stress: Array,
    principal: Array,
    sizes: Array,
    cycle: _Cycle,
    skipped_share: float,
) -> None:
    """Fill `risk`, riskiest points first, until a bound shows that the rest do not matter."""
    instants = cycle.shares.size
    bound = np.empty_like(risk)
    for points in _blocks(np.arange(sizes.size), instants):
        peak = kernel.peak(principal[0][:, points], principal[-1][:, points])
        bound[:, points] = cycle.levels(peak[..., None], points, bound=True)[..., 0] * sizes[points]
    relative = (bound / (bound.sum(axis=1, keepdims=True) + TINY)).max(axis=0)
    queue = np.argsort(-relative, kind="stable")[: np.count_nonzero(relative)]
    if not queue.size:
        return
    remaining = np.cumsum(bound[:, queue[::-1]], axis=1)[:, ::-1]

    normals, weights = _planes(kernel, principal[:, :, queue[:1]], cycle, queue[:1])
    resolve = tensors.resolver(normals, normals).T
    total, done = np.zeros(len(risk)), 0
    for points in _blocks(queue, instants * weights.size):
        if (remaining[:, done] <= skipped_share * total).all():
            break
        here = stress[:, :, points].reshape(len(stress), -1)
        effective = _effective(kernel, here, resolve).reshape(instants, points.size, -1)
        risk[:, points] = cycle.levels(effective, points) @ weights * sizes[points]
        total += risk[:, points].sum(axis=1)
        done += points.size


def _effective(kernel: Kernel, stress: Array, resolve: Array) -> Array:
    """`Kernel.effective` by (point, plane), worked in place from the traction's squared length."""
    a, b, c = kernel
    normal = stress.T @ resolve
    if kernel.needs_tension:
        return normal  # The negative values are clipped where the logarithm is taken.
    root = (c * c * tensors.square(stress)).T @ resolve
    if b != c:
        root += (b * b - c * c) * np.square(normal)
    np.sqrt(np.maximum(root, 0, out=root), out=root)
    if a:
        normal *= a
        root += normal
    return root


def _planes(
    kernel: Kernel, principal: Array, cycle: _Cycle, riskiest: Array
) -> tuple[Array, Array]:
    modulus = float(np.max(cycle.local.modulus))
    if np.any(cycle.local.threshold):
        local = cycle.local.take((slice(None), riskiest))
        modulus = max(modulus, threshold_modulus(kernel, principal, local))
    # A kernel that needs tension has the sharpest peak, and only half of its planes are open.
    order = math.ceil((2.8 if kernel.needs_tension else 2.1) * sharpness([kernel], max(modulus, 8)))
    return fixed_rule(len(principal), order if len(principal) == 3 else 4 * order)


def _blocks(points: Array, values_per_point: int) -> list[Array]:
    size = max(_BLOCK // values_per_point, 1)
    return [points[start : start + size] for start in range(0, points.size, size)]
