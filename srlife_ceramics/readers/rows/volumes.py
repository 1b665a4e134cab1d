"""The volume that each row of a table stands for, so that none is counted twice."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.types import Array
from ..point_weights import point_shares
from ..tables.headings import HeadingMatcher, squeezed
from .arrangement import RowIndex, refuse_mismatch
from .roles import ColumnRoles

#: Names, without spaces and punctuation, that say whose volume a column holds.
_VOLUME_NAMES = HeadingMatcher(
    {
        "element": r"evol|volu|meshvol|.*(elem|cell).*",
        "point": r"ivol|jxw|dv|dvol|w|.*(weight|detj|point|gauss|nodal|node|tribut|lump).*"
        r"|[igq]p.*|.*[igq]p",
    },
    squeezed,
    whole=True,
)
_COORDINATE = r"(points?|coord(inate)?s?|cent(er|re|roid)|pos(ition)?)?([xyz])|points([012])"
#: Element centres span at least half of a part each way, so their volumes cannot overfill the
#: space between them by this much.
_MOST_FILLED = 2.5


class ElementVolumes(NamedTuple):
    """The volumes that were found in a table, and the column that held them."""

    column: int
    #: The volume in mm^3 that each point stands for, shape (element, point).
    of_points: Array
    samplings: tuple[str, ...]
    warnings: list[CodedWarning]


def find_volumes(
    roles: ColumnRoles, index: RowIndex, length_unit: str | None, *, is_flat: bool
) -> ElementVolumes:
    """Return the volume that each integration point of each element stands for.

    A column may hold each point's own volume, or repeat the whole element's at every point. Its
    name, the user's --columns option or its values must show which.

    Args:
        roles: The table and the roles of its columns.
        index: The row of each step, element and point.
        length_unit: The unit of the coordinates, if the file's format states it.
        is_flat: Whether the elements are 2D, which some rules of integration depend on.

    Raises:
        InputError: There are no volumes, or some might be counted more than once.
    """
    column, stated = _volume_column(roles)
    whose = stated or _VOLUME_NAMES.role(roles.names[column])
    values = _values(roles, index, column)
    is_unlabelled = roles.column("element") is None
    is_unknown = whose != "point" and not stated and roles.column("point") is None and is_unlabelled
    if is_unknown and (sign := _sign_of_nodes(roles, index, column, values, length_unit)):
        raise InputError(
            f"{roles.place}: {sign}, so each element's volume would count many times. Export a row "
            "for each element's centre, or the mesh itself as VTU. If each row has its own share "
            f"of the volume, give --columns point_volume={roles.names[column]}"
        )
    if values.shape[1] > 1 and stated == "element":
        return _shared_out(roles, index, column, values, is_flat)
    if values.shape[1] > 1:
        return _of_points(roles, index, column, values, whose)
    if whose == "point" and is_unlabelled:
        return ElementVolumes(column, values, ("points",), [])
    text = (
        f"{roles.place}: one stress for each element hides the peaks, and with no mesh that "
        "cannot be checked. The risk may be several times too low: export integration points, or "
        "nodal stresses with the mesh."
    )
    if is_unlabelled:
        text += f" Check too that the rows' {values.sum():.4g} mm^3 is the model's volume."
    warnings = [CodedWarning("element-means-unchecked", text)] * (len(values) > 1)
    return ElementVolumes(column, values, ("mean",), warnings)


def _volume_column(roles: ColumnRoles) -> tuple[int, str | None]:
    """Return the column of volumes, and "element" or "point" if it is known whose they are."""
    for whose in ("element", "point"):
        if name := roles.options.columns.get(f"{whose}_volume"):
            return roles.index(name), whose
    if (column := roles.column("volume")) is None:
        advice = "Add one (ParaView: the Cell Size filter), or name it with --columns volume=NAME"
        if roles.column("node") is not None:
            advice = (
                "Nodal stresses need their mesh: give a file that has it, such as VTU or Exodus"
            )
        raise InputError(f"{roles.place}: there is no volume column. {advice}.")
    return column, None


def _values(roles: ColumnRoles, index: RowIndex, column: int) -> Array:
    """Return the volumes in mm^3, shape (element, point). They may change by 2% over time."""
    unit = roles.options.length_unit
    values = roles.table.numbers(column, "volume", unit and f"{unit}3")
    if (bad := np.flatnonzero(values <= 0)).size:
        raise InputError(
            f"{roles.table.place(column, bad[0])}: the volume is {values[bad[0]]:g}, as for an "
            "inverted or flat cell. Mend the mesh: every volume must be positive."
        )
    first = values[index.rows[0]]
    for rows in index.rows[1:]:
        if (odd := np.abs(values[rows] / first - 1) >= 0.02).any():
            refuse_mismatch(roles, rows[odd][0], index.rows[0][odd][0])
    return first


def _shared_out(
    roles: ColumnRoles, index: RowIndex, column: int, values: Array, is_flat: bool
) -> ElementVolumes:
    """Share each element's volume among its points, by the weights of their Gauss rule."""
    if (values != values[:, :1]).any():
        name = roles.names[column]
        raise InputError(
            f"{roles.place}: {name} differs between an element's points, so it is not the "
            f"element's volume. Give --columns point_volume={name} if it is each point's own."
        )
    shares = np.zeros_like(values)
    for count in np.unique(index.counts):
        weights = point_shares(roles.place, count, axisymmetric=is_flat)
        shares[index.counts == count, :count] = weights
    return ElementVolumes(column, values * shares, ("points", "mean"), [])


def _of_points(
    roles: ColumnRoles, index: RowIndex, column: int, values: Array, whose: str | None
) -> ElementVolumes:
    """Take the values as the points' own volumes, unless they may be their element's."""
    name, warnings = roles.names[column], []
    # Rounding may tell apart the copies of one volume.
    is_repeated = whose == "element" or np.allclose(values, values[:, :1], rtol=1e-5, atol=0)
    if whose is None and is_repeated and {"volume", "point"} <= roles.options.columns.keys():
        warnings.append(
            CodedWarning(
                "point-volume-assumed",
                f"{roles.place}: {name} was taken as each point's own volume. If it is the "
                f"element's, give --columns element_volume={name}.",
            )
        )
    elif whose != "point" and is_repeated:
        first, second = roles.table.lines[index.rows[0, index.counts.argmax(), :2]]
        raise InputError(
            f"{roles.place}: lines {first} and {second} are the same element with the same {name}, "
            f"which might count twice. Say whose volume that is: --columns element_volume={name} "
            f"shares it among the points, and --columns point_volume={name} takes it for each."
        )
    is_point = np.arange(values.shape[1]) < index.counts[:, None]
    return ElementVolumes(column, values * is_point, ("points", "mean"), warnings)


def _positions(roles: ColumnRoles, index: RowIndex, volume: int, unit: str | None) -> Array | None:
    """Return the rows' positions in mm, shape (3, row), if the table has them."""
    table, axes = roles.table, dict[str, int]()
    for column, name in enumerate(roles.names):
        if match := re.fullmatch(_COORDINATE, squeezed(name)):
            axes.setdefault(match[5] or "xyz"[int(match[6])], column)
    unit = unit or roles.options.length_unit
    if len(axes) < 3 or (table.unit(volume) and not (unit or table.unit(axes["x"]))):
        return None
    try:
        columns = (roles.table.numbers(i, "length", table.unit(i) or unit) for i in axes.values())
        return np.array([each[index.rows[0, :, 0]] for each in columns])
    except InputError:  # The coordinates serve this check alone.
        return None


def _sign_of_nodes(
    roles: ColumnRoles, index: RowIndex, column: int, volumes: Array, length_unit: str | None
) -> str | None:
    """Return any reason to think that the rows are at nodes, or at unlabelled Gauss points."""
    if roles.column("node") is not None:
        return "its rows are nodes"
    if (positions := _positions(roles, index, column, length_unit)) is None:
        return None
    spans, cell = np.ptp(positions, axis=1), np.cbrt(volumes.mean())
    if spans.min() < 0.1 * cell:
        return None
    if (filled := volumes.sum() / np.prod(spans + cell)) > _MOST_FILLED:
        return f"its rows' volumes fill the space between them {filled:.0f} times, as at nodes"
    # Equal positions have equal sums, and with these weights other positions hardly ever do.
    if np.unique([1, np.pi, np.e] @ positions).size < 0.7 * volumes.size:
        return "many rows share a position, as at nodes or at several times"
    # In an unstructured mesh, only nodes line up on the flat faces that bound it.
    counts = (np.unique(axis, return_counts=True)[1] for axis in positions)
    if sum(np.median(each) == 1 and max(each[0], each[-1]) >= 10 for each in counts) >= 2:
        return "many rows lie on the part's outer faces, as nodes do"
    return None
