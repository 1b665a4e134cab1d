"""The best stresses that a mesh has, and its temperature, at the points where risk is found."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.stress.history import FIELD_NAMES, Field
from ...core.types import Array
from .. import choices
from .cells import Cells
from .faces import check_cells
from .fields import ByElement, ByNode, fill_from_corners
from .recovery import Recovery
from .regions import Points, Region
from .stresses import ELEMENTS, NODES, POINTS, MeshVariables

#: The share of a part's volume that may be one element thick without a warning.
_MOST_THIN = 0.1


class MeshValues(NamedTuple):
    """The volumes of a mesh's cells, and the stress and temperature at their first points."""

    volumes: Array
    #: (cell, point)
    shares: Array
    #: The six stresses and any temperature, at those points.
    fields: list[Field]
    #: The same, as they can be carried to any place in a cell.
    sources: list[ByNode | ByElement]
    #: By field name, the (time, cell) means that are known without the points.
    means: dict[str, Array]
    temperature_name: str | None
    warnings: list[CodedWarning]

    @classmethod
    def of(cls, named: MeshVariables, volume: Region, *, for_walls: bool) -> MeshValues:
        """Check the cells, and read the best stresses that the file has."""
        stress = {where: named.stress(where) for where in named.tensors}
        best, means, cells = next(iter(stress)), stress.get(ELEMENTS), volume.cells
        is_filled = NODES in stress and _complete(stress[NODES], "stress", cells)
        rule = volume.points(volume.first_orders())
        check_cells(cells, rule.sizes.sum(axis=1), rule.net_sizes)
        if best == POINTS:
            averages = [each @ named.point_shares for each in stress[POINTS]]
            means = _check_means(cells.place, averages, means)

        sources: list[ByNode | ByElement] = []
        warnings = []
        if NODES in stress:
            is_quadratic = not is_filled and all(g.shape.degree > 1 for g in cells.groups)
            sources += [ByNode(each, is_quadratic) for each in stress[NODES]]
            warnings += _bond_warning(cells) if named.options.blocks else []
        elif means is not None and (best == ELEMENTS or for_walls):
            recovery = Recovery.of(
                cells, _cell_means(cells.mesh.points.T[: cells.dimension], rule).T
            )
            sources += [ByElement(each, recovery) for each in means]
            warnings += _thin_warning(cells.place, recovery, rule.net_sizes, means)

        known = dict(zip(FIELD_NAMES, means or (), strict=False))
        name, heat = _temperature(named, cells, nodal_first=best == NODES)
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
        return cls(rule.net_sizes, shares, fields, sources, known, name, warnings)


def _cell_means(values: Array, rule: Points) -> Array:
    """Average (row, node) values over the volume of each cell, which gives (row, cell)."""
    means = np.empty((len(values), len(rule.sizes)))
    for _, whole, functions in rule.sites:
        for group in whole.batches():
            weights = rule.sizes[group.cells] @ functions.T
            means[:, group.cells] = [np.einsum("cn,cn->c", v[group.nodes], weights) for v in values]
    return means / rule.sizes.sum(axis=1)


def _complete(values: list[Array], what: str, cells: Cells) -> bool:
    """Fill in mid-side nodes, refuse other gaps, and say whether any node was filled."""
    filled = fill_from_corners(values, cells)
    for each in values:
        if (bad := np.argwhere(~(np.abs(each) < 1e30) & cells.is_used)).size:
            step, node = bad[0]
            where = ", ".join(f"{x:g}" for x in cells.mesh.points[node])
            raise InputError(
                f"{cells.place}: the {what} is {each[step, node]:g} at step {step}, at the node at "
                f"({where}). The solve probably failed there, or did not write this region: mend "
                "it, or choose the ceramic with --blocks."
            )
    return filled


def _check_means(place: str, found: list[Array], stated: list[Array] | None) -> list[Array]:
    if stated is not None and np.abs(np.subtract(found, stated)).max() > 0.1 * np.abs(found).max():
        raise InputError(
            f"{place}: the numbered stresses were taken as integration points, but do not average "
            "to the element's. Name the six to use with --columns xx=NAME and so on."
        )
    return stated or found


def _temperature(
    named: MeshVariables, cells: Cells, *, nodal_first: bool
) -> tuple[str | None, ByNode | ByElement | None]:
    if (uniform := choices.uniform_temperature(cells.place, named.options)) is not None:
        values = np.broadcast_to(uniform, (named.results.steps, len(cells)))
        return None, ByElement(values)
    if (found := named.temperature(nodal_first=nodal_first)) is None:
        return None, None
    name, where, values = found
    if where == ELEMENTS:
        return name, ByElement(values)
    _complete([values], "temperature", cells)
    return name, ByNode(values)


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


def _bond_warning(cells: Cells) -> list[CodedWarning]:
    if cells.is_used.all():
        return []
    text = (
        f"{cells.place}: where the chosen blocks meet others, a node's stress may be an average "
        "over both materials. Export the ceramic's stresses alone if the peak is there."
    )
    return [CodedWarning("stress-averaged-across-blocks", text)]
