"""Risk per unit volume or area at one instant.

Independent action is that of Barnett et al. (1967); the mean over crack planes is that of Batdorf
and Heinisch (1978).
"""

from dataclasses import dataclass

import numpy as np

from ..core.stress import tensors
from ..core.types import Array
from ..criteria import AnyKernel, IndependentAction, PlaneKernel
from ..materials import Local
from . import interpolated, model, quadrature
from .moduli import across_moduli
from .normalisation import log_kbar
from .stress_shapes import CUTOFF_RATIO
from .threshold import log_law, log_threshold_factor

POINTS_PER_BLOCK = 32_768
#: From this many values in one call, compiled code is used. Smaller inputs are done by NumPy in
#: less time than it takes to import Numba.
WORTH_COMPILING = 10_000


@dataclass(frozen=True)
class Rules:
    """The conventions that apply to every criterion of a run."""

    shear_sensitive: bool = False
    cutoff: bool = True
    #: Integrate over crack planes at every point instead of using the tables.
    quadrature: bool = False


def passes_cutoff(principal: Array) -> Array:
    """Return whether the compression is at most three times the tension, give or take rounding."""
    return (principal[0] > 0) & (principal[-1] >= -CUTOFF_RATIO * (1 + 1e-9) * principal[0])


def principal_stresses(stress: Array) -> Array:
    """Return `tensors.principal` of (component, ...) stresses, by the quickest way."""
    flat = np.ascontiguousarray(stress).reshape(len(stress), -1)
    out = np.empty((3 if len(stress) == 6 else 2, count := flat.shape[1]))
    if count >= WORTH_COMPILING and len(flat) == 6 and not flat[3:5].any():
        from .instant_kernel import principal_along_z

        principal_along_z(flat[0], flat[1], flat[2], flat[5], tensors.ROUNDING, out)
    else:
        for start in range(0, count, POINTS_PER_BLOCK):
            block = slice(start, start + POINTS_PER_BLOCK)
            out[:, block] = tensors.principal(flat[:, block])
    return out.reshape(-1, *stress.shape[1:])


def densities(level: Array) -> Array:
    """Return `model.density`, by compiled code."""
    from .instant_kernel import density

    out = np.empty(level.shape)
    density(level.ravel(), out.ravel())
    return out


def density(kernels: tuple[AnyKernel, ...], principal: Array, local: Local, rules: Rules) -> Array:
    """Return the (kernel, point) risk density of (3, point) principal stresses, or (2, point)."""
    count = principal.shape[1]
    out, compiled = np.zeros((len(kernels), count)), count >= WORTH_COMPILING
    on_planes = [row for row, kernel in enumerate(kernels) if isinstance(kernel, PlaneKernel)]
    plane_kernels = tuple(kernel for kernel in kernels if isinstance(kernel, PlaneKernel))
    for start in range(0, count, POINTS_PER_BLOCK):
        block = slice(start, start + POINTS_PER_BLOCK)
        here, stress = local.take(block), principal[:, block]
        for row, kernel in enumerate(kernels):
            if isinstance(kernel, IndependentAction):
                out[row, block] = _independent_action(stress, here, compiled)
        if not plane_kernels:
            continue
        loaded = np.flatnonzero(passes_cutoff(stress) if rules.cutoff else stress.any(axis=0))
        if loaded.size:
            log = _on_planes(
                plane_kernels, stress.take(loaded, 1), here.take(loaded), rules, compiled
            )
            for row, values in zip(
                on_planes, (densities if compiled else model.density)(log), strict=True
            ):
                out[row, block][loaded] = values
    return out


def _independent_action(principal: Array, local: Local, compiled: bool) -> Array:
    """Return the sum of ((s - su) / s0)**m over the principal stresses s that exceed su."""
    if compiled:
        from .instant_kernel import independent_action

        out, values = np.zeros(principal.shape[1]), np.empty((3, principal.shape[1]))
        values[0], values[1], values[2] = local[:3]
        independent_action(np.ascontiguousarray(principal), values, out)
        return out
    excess = (principal - local.threshold) / local.scale
    is_loaded = excess > 0
    log = local.modulus * np.log(excess, out=np.zeros_like(excess), where=is_loaded)
    return (np.exp(np.minimum(log, model.LOG_CEILING)) * is_loaded).sum(axis=0)


def _on_planes(
    kernels: tuple[PlaneKernel, ...], principal: Array, local: Local, rules: Rules, compiled: bool
) -> Array:
    """Return ln of the risk density, as (kernel, point)."""
    dimension, m = len(principal), local.modulus
    ratios = principal / local.scale
    if dimension == 2 or rules.quadrature:
        order = max(quadrature.default_order(kernels, f(m)) for f in (np.min, np.max))
        log = quadrature.log_mean(kernels, ratios, m, 2 * order)
    else:
        log = across_moduli(
            lambda m, at: interpolated.log_mean(kernels, ratios[:, at], m, compiled),
            m,
            len(kernels),
        )
    log += log_kbar(kernels, dimension, m, rules.shear_sensitive)
    if np.any(local.threshold):
        for row, kernel in zip(log, kernels, strict=True):
            uniaxial = kernel.peak(principal[0], principal[-1]) / kernel.uniaxial_peak
            row += log_threshold_factor(log_law(uniaxial, local), local)
    return log
