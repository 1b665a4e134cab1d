"""The standard specimens: the stress that a load gives, and their whole stress fields.

A field gives two or three principal stresses at each point, as fractions of the nominal stress,
and the volume or area that the point stands for.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.stress.geometry import lame_stress
from ..core.stress.integration import gauss
from ..core.types import Array, Values

#: Gives a dimension (mm), or Poisson's ratio, by its name.
Dimension = Callable[[str], float]
#: Normal stresses, and sizes, which broadcast against each other.
Patch = tuple[list[Values], Array]
#: The patches of the "volume", and those of the "surface".
Field = dict[str, list[Patch]]

#: A share of the peak stress from 0 to 1, with the points crowded where a high power peaks.
_SHARE, _WEIGHT = gauss([0, 0.4, 0.7, 0.9, 0.98, 1], 12)


class SpecimenShape(NamedTuple):
    """The dimensions that a kind of specimen needs, and the formulas for its stresses."""

    dimensions: tuple[str, ...]
    #: The nominal stress (MPa) under a load of 1 N, or a pressure of 1 MPa.
    stress: Callable[[Dimension], float]
    field: Callable[[Dimension], Field]


def _beam_stress(d: Dimension) -> float:
    """Return 3 (L - l) / (2 b d^2), for the spans L and l, the width b and the depth d."""
    return 1.5 * (d("span") - d("inner_span")) / (d("width") * d("depth") ** 2)


def _beam_field(d: Dimension) -> Field:
    """Return the field on the tensile side, by simple beam theory."""
    along = np.r_[1, _SHARE]
    lengths = np.r_[d("inner_span"), (d("span") - d("inner_span")) * _WEIGHT]
    inside, areas = np.outer(along, _SHARE), np.outer(lengths, _WEIGHT) * d("depth") / 2
    return {
        "volume": [([inside], areas * d("width"))],
        "surface": [([inside], 2 * areas), ([along], lengths * d("width"))],
    }


def _plate_stresses(d: Dimension, radius: Array) -> Array:
    """Return the radial and hoop stress on the tensile face, in units of 3 F / (2 pi h^2).

    This is thin-plate theory for a ring load on a ring support, with the overhang (Vitman and
    Pukh). Inside the load ring it gives the stress of ASTM C1499.
    """
    load, support, edge = (
        d(name) / 2 for name in ("load_diameter", "support_diameter", "diameter")
    )
    nu, between = d("poisson"), np.clip(radius, load, support)
    common = (1 + nu) * np.log(support / between) + (1 - nu) * (support**2 - load**2) / 2 / edge**2
    apart = (1 - nu) * (between**2 - load**2) / (2 * radius**2)
    return np.array([common - apart, common + apart])


def _plate_stress(d: Dimension) -> float:
    centre = _plate_stresses(d, np.array(d("load_diameter") / 2))[0]
    return float(3 * centre / (2 * math.pi * d("depth") ** 2))


def _plate_field(d: Dimension) -> Field:
    load, support, edge = (
        d(name) / 2 for name in ("load_diameter", "support_diameter", "diameter")
    )
    radius, width = gauss([*(load + (support - load) * np.array([0, 0.02, 0.1, 0.4, 1])), edge], 10)
    radius, areas = np.r_[load, radius], math.pi * np.r_[load**2, 2 * radius * width]
    face = _plate_stresses(d, radius)
    face /= face[0, 0]
    height, layers = np.r_[-_SHARE, _SHARE], np.tile(_WEIGHT, 2) * d("depth") / 2
    rim = _plate_stresses(d, np.array(edge))[1] / _plate_stresses(d, np.array(load))[1]
    return {
        "volume": [(list(np.multiply.outer(face, height)), np.outer(areas, layers))],
        "surface": [
            (list(face), areas),
            (list(-face), areas),
            ([rim * height], 2 * math.pi * edge * layers),
        ],
    }


def _ring_stress(d: Dimension) -> float:
    """Return the stress outside a C-ring's middle, by Winkler's curved beam, as in ASTM C1323."""
    outer, inner = d("diameter") / 2, d("inner_diameter") / 2
    wall, middle = outer - inner, (outer + inner) / 2
    neutral = wall / math.log(outer / inner)
    return neutral * (outer - middle) / (d("width") * wall * outer * (middle - neutral))


def _ring_field(d: Dimension) -> Field:
    """The hoop stress goes as cos(angle) (r - middle) / r, and is tensile outside the middle."""
    outer, half = d("diameter") / 2, (d("diameter") - d("inner_diameter")) / 4
    radius = outer - half * (1 - _SHARE)
    around, angles = np.sin(_SHARE * math.pi / 2), math.pi * _WEIGHT
    inside = np.outer(around, _SHARE * outer / radius)
    areas = np.outer(angles, radius * half * _WEIGHT)
    return {
        "volume": [([inside], areas * d("width"))],
        "surface": [([inside], 2 * areas), ([around], angles * outer * d("width"))],
    }


def _tube_stress(d: Dimension) -> float:
    """Return Lame's hoop stress at the bore, (D^2 + d^2) / (D^2 - d^2)."""
    outer, inner = d("diameter") / 2, d("inner_diameter") / 2
    return float(lame_stress(inner, outer, inner)[1])


def _tube_field(d: Dimension) -> Field:
    outer, inner = d("diameter") / 2, d("inner_diameter") / 2

    def patch(radius: Array, thickness: Values) -> Patch:
        radial, hoop, axial = lame_stress(inner, outer, radius) / _tube_stress(d)
        sizes = 2 * math.pi * radius * d("span") * thickness
        return [hoop, axial * d("closed"), radial], sizes

    in_wall, areas = patch(np.array([inner, outer]), 1)
    return {
        "volume": [patch(outer - (outer - inner) * _SHARE, (outer - inner) * _WEIGHT)],
        "surface": [(in_wall[:2], areas)],
    }


SHAPES = {
    "three-point": SpecimenShape(("width", "depth", "span"), _beam_stress, _beam_field),
    "four-point": SpecimenShape(
        ("width", "depth", "span", "inner_span"), _beam_stress, _beam_field
    ),
    "ring-on-ring": SpecimenShape(
        ("diameter", "depth", "support_diameter", "load_diameter"), _plate_stress, _plate_field
    ),
    "c-ring": SpecimenShape(("diameter", "inner_diameter", "width"), _ring_stress, _ring_field),
    "pressurised-tube": SpecimenShape(
        ("diameter", "inner_diameter", "span", "ends"), _tube_stress, _tube_field
    ),
}


def principal_field(patches: list[Patch], dimension: int) -> tuple[Array, Array]:
    """Return the principal stresses (dimension, point), largest first, and the points' sizes."""
    blocks = []
    for stresses, sizes in patches:
        zeros = [0.0] * (dimension - len(stresses))
        blocks.append(
            np.reshape(np.broadcast_arrays(sizes, *stresses, *zeros), (1 + dimension, -1))
        )
    joined = np.hstack(blocks)
    return -np.sort(-joined[1:], axis=0), joined[0]
