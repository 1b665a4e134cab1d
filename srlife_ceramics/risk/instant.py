"""Risk per unit volume or area at one instant."""

from dataclasses import dataclass

import numpy as np

from .. import tensors
from .._types import Array
from ..criteria import Kernel
from ..materials import Local
from . import quadrature, table
from .charts import CUTOFF_RATIO
from .moduli import across_moduli
from .normalisation import log_kbar

#: Densities stop here, long after the reliability has reached 0, so that sums stay finite.
LOG_CEILING = 600.0
_POINTS_PER_BLOCK = 8192


@dataclass(frozen=True)
class Rules:
    """The conventions that apply to every criterion of a run."""

    shear_sensitive: bool = False
    cutoff: bool = True
    #: Integrate over crack planes at every point instead of using the tables.
    quadrature: bool = False


def passes_cutoff(principal: Array) -> Array:
    """Whether the compression is at most three times the tension, allowing for rounding."""
    return (principal[0] > 0) & (principal[-1] >= -CUTOFF_RATIO * (1 + 1e-9) * principal[0])


def density(kernels: tuple[Kernel | None, ...], stress: Array, local: Local, rules: Rules) -> Array:
    """(kernel, point) risk density for stress (6, point), or (3, point) in a wall.

    A kernel of None is the principle of independent action.
    """
    out = np.zeros((len(kernels), stress.shape[1]))
    on_planes = [row for row, kernel in enumerate(kernels) if kernel is not None]
    plane_kernels = tuple(kernel for kernel in kernels if kernel is not None)
    for start in range(0, stress.shape[1], _POINTS_PER_BLOCK):
        block = slice(start, start + _POINTS_PER_BLOCK)
        here = local.take(block)
        principal = tensors.principal(stress[:, block])
        for row, kernel in enumerate(kernels):
            if kernel is None:
                out[row, block] = _independent_action(principal, here)
        loaded = np.flatnonzero(passes_cutoff(principal) if rules.cutoff else principal.any(axis=0))
        if plane_kernels and loaded.size:
            there = here.take(loaded)
            log = _log_mean(plane_kernels, principal.take(loaded, 1), there, rules)
            log += log_kbar(plane_kernels, len(principal), there.modulus, rules.shear_sensitive)
            np.exp(np.minimum(log, LOG_CEILING, out=log), out=log)
            for row, values in zip(on_planes, log, strict=True):
                out[row, block][loaded] = values
    return out


def threshold_modulus(kernel: Kernel, principal: Array, local: Local) -> float:
    """The modulus that, with no threshold, would peak as sharply as the riskiest point does."""
    peak = kernel.peak(principal[0], principal[-1], corners=16)
    excess = np.maximum(peak - local.threshold, quadrature.TINY)
    riskiest = np.argmax(local.modulus * np.log(excess / local.scale))
    gain = min(peak.flat[riskiest] / excess.flat[riskiest], 100.0)
    return float(np.clip(np.max(local.modulus) * gain, 40, 1000))


def _independent_action(principal: Array, local: Local) -> Array:
    ratio = (principal - local.threshold) / local.scale
    tensile = ratio > 0
    log = np.log(np.where(tensile, ratio, 1.0)) * local.modulus
    return (np.exp(np.minimum(log, LOG_CEILING)) * tensile).sum(axis=0)


def _log_mean(kernels: tuple[Kernel, ...], principal: Array, local: Local, rules: Rules) -> Array:
    dimension, m = len(principal), local.modulus
    ratios = principal / local.scale
    if np.any(local.threshold):
        log = np.full((len(kernels), principal.shape[1]), -np.inf)
        for row, kernel in zip(log, kernels, strict=True):
            over = np.flatnonzero(kernel.peak(principal[0], principal[-1]) > local.threshold)
            if over.size:
                here = local.take(over)
                sharp = threshold_modulus(kernel, principal[:, over], here)
                order = quadrature.default_order([kernel], sharp) * (5 if dimension == 2 else 1)
                row[over] = quadrature.log_mean(
                    [kernel], ratios[:, over], here.modulus, here.threshold / here.scale, order
                )
    elif dimension == 2 or rules.quadrature:
        order = max(quadrature.default_order(kernels, f(m)) for f in (np.min, np.max))
        log = quadrature.log_mean(kernels, ratios, m, order=2 * order)
    else:
        log = across_moduli(
            lambda m, at: table.log_mean(kernels, ratios[:, at], m), m, len(kernels)
        )
    return log
