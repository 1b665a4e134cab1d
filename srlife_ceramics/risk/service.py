"""Risk over a service life, in which every flaw meets its own worst moment and grows between.

This is the transient method of CARES/Life: Nemeth, Jadaan and Gyekenyesi, NASA/TP-2005-212505.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..core.types import Array
from ..criteria import AnyKernel, Kernel
from . import model
from .instant import Rules, densities
from .loading import Cycle, Loads, blocks, is_compiled, normals_of, plane_weights
from .planes import Planes


def cycle_shares(gaps: Array) -> Array:
    """Return each instant's share of the service time, by the trapezoid rule.

    `gaps` are the weights of the gaps between the instants, which are usually their lengths. A
    single instant is held for the whole time.
    """
    if not gaps.size:
        return np.ones(1)
    gaps = np.concatenate([[0], gaps, [0]])
    return (gaps[:-1] + gaps[1:]) / (2 * gaps.sum() or 1)


def service_density(
    kernels: tuple[AnyKernel, ...], loads: Loads, hours: Array, rules: Rules
) -> Array:
    """Return the risk density after each service time, as (kernel, hours, point).

    Every point is integrated over every plane, unless its risk is exactly zero.
    """
    out = np.zeros((len(kernels), hours.size, loads.stress.shape[2]))
    cycles = [Cycle(kernel, loads, rules) for kernel in kernels]
    # Criteria share their work unless each has its own kbar, or its own threshold, at each point.
    has_threshold, has_kbar = (
        np.any(loads.local.threshold),
        rules.shear_sensitive and np.ndim(loads.local.modulus),
    )
    groups: dict[object, dict[Planes | None, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row, cycle in enumerate(cycles):
        is_shared = isinstance(cycle.kernel, Kernel) and not (has_threshold or has_kbar)
        groups["shared" if is_shared else row][cycle.planes()].append(row)
    for by_planes in groups.values():
        first = cycles[next(iter(by_planes.values()))[0]]
        size = sum(
            len(rows) * plane_weights(planes, loads).size for planes, rows in by_planes.items()
        )
        for points in blocks(
            _at_risk(first, hours), max(size * hours.size // 2, loads.shares.size)
        ):
            some = replace(first, loads=loads.take(points))
            for planes, rows in by_planes.items():
                weights = plane_weights(planes, loads)
                if has_threshold or not is_compiled(first.kernel):
                    found = (weights @ densities(some.after_service(planes, hours)))[None]
                else:
                    criteria = np.concatenate([cycles[row].coefficients for row in rows])
                    found = some.packed.mean_densities(criteria, normals_of(planes), weights, hours)
                for row, values in zip(rows, found, strict=True):
                    out[row][:, points] = values
    return out


def _at_risk(cycle: Cycle, hours: Array) -> Array:
    """Return the points that are loaded, and that can pass any threshold.

    No plane grows beyond one that has the largest effective stress of every instant.
    """
    points, local = np.flatnonzero(cycle.counted.any(axis=0)), cycle.loads.local
    if cycle.has_threshold:
        longest = hours.max(keepdims=True)
        plain = local._replace(threshold=0.0)
        ceiling = model.flaw_levels(
            cycle.peak[None], plain, cycle.log_kbar, cycle.loads.shares, longest
        )
        threshold = np.broadcast_to(local.threshold * cycle.kernel.uniaxial_peak, cycle.peak.shape)
        lowest = model.log_levels(threshold[None], local, cycle.log_kbar)[1].min(axis=1)
        points = points[ceiling.grown[0, 0, points] > lowest[0, points] - 0.01]
    return points
