"""How much risk a solver's own integration points miss, where a file has no other stresses."""

from __future__ import annotations

from functools import reduce
from itertools import product

import numpy as np

from ..core.errors import CodedWarning
from ..core.stress.geometry import Mesh, TubeGeometry
from ..core.stress.history import StressHistory
from ..core.stress.integration import gauss
from ..core.types import Array
from ..readers.mesh import refined
from ..readers.mesh.shapes import monomials, product_rule, solver_points
from ..readers.point_weights import PointLayout, point_layout
from .cycles import systematic_sample
from .model import Model
from .part import each_instant
from .sampling import Diagnostics

#: The share of the risk that may be missed without a warning.
_WARNED = 0.05
#: The estimate takes this many elements, drawn in proportion to their risk.
_ELEMENTS = 100
#: Gauss points in each direction of those elements.
_ORDER = 12


def solver_point_warning(history: StressHistory, model: Model, step: int) -> list[CodedWarning]:
    """Warn if the polynomial through each element's points has another risk than the points."""
    if (layout := _layout(history)) is None or "volume" not in model.kernels:
        return []
    ratio = _ratio(history, model.narrowed(flaws="volume", hold_temperature=True), step, layout)
    if abs(ratio - 1) <= _WARNED:
        return []
    modulus = max(model.populations["volume"].modulus.values)
    text = (
        f"{history.place}: the stresses are known only at the solver's integration points, which "
        f"are too few at a Weibull modulus of {modulus:.3g}. From the stress gradient within the "
        f"elements, the true risk of volume flaws is about {ratio:.3g} times what they give. "
        "Export nodal stresses instead, or refine the mesh."
    )
    return [CodedWarning("too-few-integration-points", text)]


def without_curvature(history: StressHistory, step: int) -> StressHistory | None:
    """Return that step with the stress fitted by lines, where there are three points in a row."""
    if (layout := _layout(history)) is None or 3 not in layout[1]:
        return None
    simplex, counts = layout
    line, weights = gauss([-1, 1], 3)
    fit = weights[:, None] * (1 + 3 * np.outer(line, line)) / 2
    fits = reduce(np.kron, [fit] * len(counts) + [np.eye(simplex + 1)])
    data = history.read(slice(step, step + 1), slice(None), mean=False)
    return _instant(np.vstack([data[:6] @ fits, data[6:]]), history.volumes, history.point_shares)


def _layout(history: StressHistory) -> PointLayout | None:
    """Return how the points lie in each element, if they are a finite-element solver's own."""
    whole = history.by_element or history
    if (interpolation := refined.interpolation_of(whole)) and interpolation.stages:
        interpolation = refined.interpolation_of(interpolation.stages[0].history)
    is_interpolated = interpolation is not None and "volume" in interpolation.regions
    mesh, count = history.geometry, history.points_per_element
    if is_interpolated or history.point_shares is None or isinstance(mesh, TubeGeometry):
        return None
    if count not in (4, 9):
        return point_layout(count, axisymmetric=False) if count > 1 else None
    # A table does not say what shape its elements have, but flat ones lack two of the shears.
    shears = sum(bool(np.any(field[:, :])) for field in history.stress[3:])
    is_flat = mesh.axisymmetric if isinstance(mesh, Mesh) else shears < 2
    return point_layout(count, axisymmetric=is_flat)


def _instant(values: Array, volumes: Array, shares: Array | None) -> StressHistory:
    """Return a history of one step, from values by (field, 1, element, point)."""
    heat = values[6] if len(values) > 6 else None
    return StressHistory("", np.zeros(1), tuple(values[:6]), heat, volumes, shares)


def _ratio(history: StressHistory, model: Model, step: int, layout: PointLayout) -> float:
    """Return the risk of the polynomial through the solver's points, over that of the points.

    It is the mean of that ratio in elements that are drawn in proportion to their risk.
    """
    data = history.read(slice(step, step + 1), slice(None), mean=False)

    def risks(values: Array, volumes: Array, shares: Array | None) -> Array:
        return each_instant(_instant(values, volumes, shares), model, Diagnostics())[0, 0]

    own = risks(data, history.volumes, history.point_shares)
    if not own.sum() > 0:
        return 1.0
    drawn, counts = np.unique(systematic_sample(own, _ELEMENTS), return_counts=True)
    functions, weights = _extrapolation(*layout)
    values = data[:, :, drawn] @ functions
    values[6:] = np.clip(values[6:], data[6:].min(initial=np.inf), data[6:].max(initial=0))
    finer = risks(values, history.volumes[drawn], np.broadcast_to(weights, values.shape[2:]))
    return float(counts @ (finer / own[drawn]) / _ELEMENTS)


def _extrapolation(simplex: int, counts: list[int]) -> tuple[Array, Array]:
    """Return the (solver's point, finer point) matrix, and the finer points' shares of volume.

    The matrix is inv(V) W, where V and W hold the monomials at the solver's points and at the finer
    ones. They are linear within any simplex, and along a further axis as many as its points.
    """
    finer, weights = product_rule([gauss([0, 1], _ORDER)] * (simplex + len(counts)), simplex)
    linear = np.eye(simplex + 1, simplex, dtype=int)
    powers = np.array([(*a, *b) for a in linear for b in product(*map(range, counts))])
    known = monomials(solver_points(simplex, counts), powers)
    return np.linalg.solve(known, monomials(finer, powers)), weights / weights.sum()
