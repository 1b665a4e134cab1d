"""Symmetric stress tensors, stored components first.

Six components are xx, yy, zz, yz, xz, xy; three, in a wall, are 11, 22, 12. Shear components are
plain tensor components.
"""

import numpy as np

from ..types import Array

COMPONENTS = ("xx", "yy", "zz", "yz", "xz", "xy")
_ROWS, _COLUMNS = [0, 1, 2, 1, 0, 0], [0, 1, 2, 2, 2, 1]
_MATRIX = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])

#: The closed form's error is 1e-16 / sqrt(1 - |cos 3 theta|) of the deviator; below this gap
#: it would pass 1e-11, and LAPACK takes over.
_NEAR_REPEATED = 1e-10
#: A principal stress this small beside the deviator is the rounding error of a zero.
ROUNDING = 1e-10


def to_matrix(stress: Array) -> Array:
    """Turn (6, ...) components into (..., 3, 3) matrices, or (3, ...) into (..., 2, 2)."""
    return np.moveaxis(stress, 0, -1)[..., _MATRIX if len(stress) == 6 else [[0, 2], [2, 1]]]


def from_matrix(matrix: Array) -> Array:
    """Turn (..., 3, 3) matrices into (6, ...) components."""
    return np.moveaxis(matrix[..., _ROWS, _COLUMNS], -1, 0)


def resolver(u: Array, v: Array) -> Array:
    """Return the weights that turn a tensor's components into u . stress . v.

    The vectors u and v are (..., 2) or (..., 3).
    """
    rows, columns = (_ROWS, _COLUMNS) if u.shape[-1] == 3 else ([0, 1, 0], [0, 1, 1])
    both = u[..., rows] * v[..., columns] + u[..., columns] * v[..., rows]
    return both * np.where(np.equal(rows, columns), 0.5, 1.0)


def principal(stress: Array) -> Array:
    """Return the principal stresses, largest first: (6, n) gives (3, n); (3, n) gives (2, n)."""
    if len(stress) == 3:
        values, size = _principal_2d(stress)
    else:
        values, size = _principal_3d(stress) if stress[3:5].any() else _principal_along_z(stress)
    values *= np.abs(values) > ROUNDING * size
    return values


def principal_directions(stress: Array) -> Array:
    """Return the unit directions of the principal stresses, largest first.

    The shapes are (6, ...) to (3, ..., 3), or (3, ...) to (2, ..., 2).
    """
    if len(stress) == 6 and stress[3:5].any():
        return np.moveaxis(np.linalg.eigh(to_matrix(stress))[1], -1, 0)[::-1]
    in_plane = stress[[0, 1, -1]]
    angle = np.arctan2(2 * in_plane[2], in_plane[0] - in_plane[1]) / 2
    cosine, sine, zero = np.cos(angle), np.sin(angle), np.zeros_like(angle)
    if len(stress) == 3:
        return np.moveaxis(np.array([[cosine, sine], [-sine, cosine]]), 1, -1)
    axes = np.array([[cosine, sine, zero], [-sine, cosine, zero], [zero, zero, zero + 1]])
    order = np.argsort(-np.concatenate([_principal_2d(in_plane)[0], stress[2:3]]), axis=0)
    return np.moveaxis(np.take_along_axis(axes, order[:, None], axis=0), 1, -1)


def _principal_2d(stress: Array) -> tuple[Array, Array]:
    xx, yy, xy = stress
    centre, radius = (xx + yy) / 2, np.sqrt(((xx - yy) / 2) ** 2 + xy * xy)
    return np.stack([centre + radius, centre - radius]), radius


def _principal_along_z(stress: Array) -> tuple[Array, Array]:
    """Return principal stresses where there is no shear across z, so that zz is one of them."""
    (high, low), zz = _principal_2d(stress[[0, 1, 5]])[0], stress[2]
    values = np.stack(
        [np.maximum(high, zz), np.minimum(high, np.maximum(low, zz)), np.minimum(low, zz)]
    )
    return values, (values[0] - values[2]) / 3


def _principal_3d(stress: Array) -> tuple[Array, Array]:
    """Return principal stresses by the trigonometric solution of the cubic (Smith 1961)."""
    xx, yy, zz, yz, xz, xy = stress
    mean = (xx + yy + zz) / 3
    a, b, c = xx - mean, yy - mean, zz - mean
    yz2, xz2, xy2 = yz * yz, xz * xz, xy * xy
    size2 = (a * a + b * b + c * c) / 6 + (yz2 + xz2 + xy2) / 3
    size = np.sqrt(size2)
    determinant = a * (b * c - yz2) - b * xz2 - c * xy2 + 2 * yz * xz * xy
    cos3 = np.clip(determinant / (2 * size2 * size + 1e-300), -1, 1)

    # One tangent of the half angle gives both sine and cosine, at a fraction of their cost.
    tangent = np.tan(np.arccos(cos3) / 6)
    tangent2 = tangent * tangent
    factor = size / (1 + tangent2)
    cosine, sine = factor * (1 - tangent2), factor * tangent * 12**0.5
    low = mean - cosine
    values = np.stack([mean + 2 * cosine, low + sine, low - sine])

    close = np.flatnonzero(np.abs(cos3) > 1 - _NEAR_REPEATED)
    if close.size:
        values[:, close] = np.linalg.eigvalsh(to_matrix(stress[:, close])).T[::-1]
    return values, size
