"""The best stresses that a mesh has, and its temperature, at the points where risk is found."""

from __future__ import annotations

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.stress.history import FIELD_NAMES, StressHistory
from ...core.types import Array
from .. import variables
from .cells import Cells
from .faces import check_cells
from .fields import ByElement, ByNode
from .recovery import Recovery
from .refined import Interpolation
from .regions import Points, Region
from .stresses import ELEMENTS, NODES, POINTS, MeshVariables

#: The share of a part's volume that may be one element thick without a warning.
_MOST_THIN = 0.1


def volume_history(
    named: MeshVariables, cells: Cells, copies: int, *, for_walls: bool
) -> tuple[StressHistory, list[CodedWarning]]:
    """Check the cells, and return the history of the best stresses, as yet with no walls.

    Args:
        named: The mesh's variables.
        cells: Its cells, in mm.
        copies: How many times each cell counts, which is more than once in CalculiX's wedge.
        for_walls: Whether stresses at the solver's points must be carried to the surface too.
    """
    stress = {where: named.stress(where) for where in named.tensors}
    best, means = next(iter(stress)), stress.get(ELEMENTS)
    is_filled = NODES in stress and _complete(stress[NODES], "stress", cells)
    volume = Region.volume(cells)
    rule = volume.points(volume.first_orders())
    check_cells(cells, rule.sizes.sum(axis=1), rule.net_sizes)
    if best == POINTS:
        averages = [each @ named.point_shares for each in stress[POINTS]]
        means = _check_means(cells.place, averages, means)

    sources: list[ByNode | ByElement] = []
    warnings = []
    if NODES in stress:
        is_quadratic = not is_filled and all(group.shape.degree > 1 for group in cells.groups)
        sources += [ByNode(each, is_quadratic) for each in stress[NODES]]
        if named.options.blocks and not cells.is_used.all():
            text = (
                f"{cells.place}: where the chosen blocks meet others, a node's stress may be an "
                "average over both materials. Export the ceramic's stresses alone if the peak is "
                "there."
            )
            warnings.append(CodedWarning("stress-averaged-across-blocks", text))
    elif means is not None and (best == ELEMENTS or for_walls):
        recovery = Recovery.of(cells, _cell_means(cells.mesh.points.T[: cells.dimension], rule).T)
        sources += [ByElement(each, recovery) for each in means]
        warnings += _thin_warning(cells.place, recovery, rule.net_sizes, means)

    known = dict(zip(FIELD_NAMES, means or (), strict=False))
    name, heat = named.temperature(nodal_first=best == NODES)
    if isinstance(heat, ByNode):
        _complete([heat.values], "temperature", cells)
    if heat is not None:
        sources.append(heat)
        is_nodal = isinstance(heat, ByNode)
        known["temperature"] = _cell_means(heat.values, rule) if is_nodal else heat.values

    shares, fields = rule.sizes / rule.sizes.sum(axis=1, keepdims=True), rule.fields(sources)
    if best == POINTS:
        # Where the solver's points lie is not known, so each has its element's temperature.
        fields, shape = [*stress[POINTS]], stress[POINTS][0].shape
        shares = np.broadcast_to(named.point_shares, shape[1:])
        if heat is not None:
            fields.append(np.broadcast_to(known["temperature"][..., None], shape))
    components = tuple(fields[:6])
    listing = f"{variables.describe(named.tensors[best], temperature=name)}; stresses at {best}"
    return StressHistory(
        name=named.results.path.stem,
        times=np.zeros(1) if named.results.times is None else named.results.times,
        stress=components,
        temperature=next(iter(fields[6:]), None),
        volumes=copies * rule.net_sizes,
        point_shares=shares,
        mean_by_volume=True,
        means={field: each[..., None] for field, each in known.items()},
        points_are_recovered=best == ELEMENTS,
        geometry=cells.mesh,
        variables=listing + f"; a wedge taken {copies} times" * (copies > 1),
        place=cells.place,
        interpolation=Interpolation(
            components, {} if best == POINTS else {"volume": volume}, sources
        ),
    ), warnings


def _cell_means(values: Array, rule: Points) -> Array:
    """Average (row, node) values over the volume of each cell, which gives (row, cell)."""
    means = np.empty((len(values), len(rule.sizes)))
    for _, whole, functions in rule.sites:
        for group in whole.batches():
            weights = rule.sizes[group.cells] @ functions.T
            means[:, group.cells] = [np.einsum("cn,cn->c", v[group.nodes], weights) for v in values]
    return means / rule.sizes.sum(axis=1)


def _complete(values: list[Array], what: str, cells: Cells) -> bool:
    """Fill in mid-side nodes from the corners, refuse other gaps, and say whether any was filled.

    `values` are the (time, node) components of one variable. Programs mark a node that has no
    result with NaN, or leave all mid-side nodes at zero.
    """
    is_inner = cells.is_used.copy()
    is_inner[cells.corners()[1]] = False
    is_blank = not any(each[:, is_inner].any() for each in values)
    gaps = [is_inner & (is_blank | np.isnan(each).any(axis=0)) for each in values]
    for each, is_missing in zip(values, gaps, strict=True):
        for group in cells.batches() if is_missing.any() else ():
            wanted = is_missing[group.nodes]
            for row in each:
                row[group.nodes[wanted]] = (row[group.corners] @ group.shape.from_corners)[wanted]
        if (bad := np.argwhere(~(np.abs(each) < 1e30) & cells.is_used)).size:
            step, node = bad[0]
            where = ", ".join(f"{x:g}" for x in cells.mesh.points[node])
            raise InputError(
                f"{cells.place}: the {what} is {each[step, node]:g} at step {step}, at the node at "
                f"({where}). The solve probably failed there, or did not write this region: mend "
                "it, or choose the ceramic with --blocks."
            )
    return bool(np.any(gaps))


def _check_means(place: str, found: list[Array], stated: list[Array] | None) -> list[Array]:
    if stated is not None and np.abs(np.subtract(found, stated)).max() > 0.1 * np.abs(found).max():
        raise InputError(
            f"{place}: the numbered stresses were taken as integration points, but do not average "
            "to the element's. Name the six to use with --columns xx=NAME and so on."
        )
    return stated or found


def _thin_warning(
    place: str, recovery: Recovery, volumes: Array, means: list[Array]
) -> list[CodedWarning]:
    share = volumes[recovery.thin].sum() / volumes.sum()
    # One stress throughout is a check of the formulas, not a model of a part.
    if share <= _MOST_THIN or all((each == each[:, :1]).all() for each in means):
        return []
    text = (
        f"{place}: {share:.0%} of the part is one element thick, with one stress per element, so "
        "bending through that thickness cannot be seen or checked. Export nodal stresses."
    )
    return [CodedWarning("one-element-thick", text)]
