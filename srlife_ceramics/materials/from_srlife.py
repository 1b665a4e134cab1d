"""srlife's in-memory ceramic materials, read through their attributes without importing srlife."""

from typing import Any

import numpy as np

from ..errors import InputError
from .model import Flaws, Material, Table

#: The interpolators of a StandardCeramicMaterial, by our parameter; srlife 2.0.2's name first.
_INTERPOLATORS: dict[str, dict[str, tuple[str, ...]]] = {
    "volume": {
        "modulus": ("m_v", "m"),
        "scale": ("s0_v", "s0"),
        "threshold": ("su_v",),
        "fatigue_n": ("Nv",),
        "fatigue_b": ("Bv",),
    },
    "surface": {
        "modulus": ("m_s",),
        "scale": ("s0_s",),
        "threshold": ("su_s",),
        "fatigue_n": ("Ns",),
        "fatigue_b": ("Bs",),
    },
}
#: The methods that a subclass would override to compute what we read from the tables.
_METHODS: dict[str, dict[str, tuple[str, ...]]] = {
    "volume": {"modulus": ("modulus_vol", "modulus"), "scale": ("strength_vol", "strength")},
    "surface": {"modulus": ("modulus_surf",), "scale": ("strength_surf",)},
}


def from_srlife(material: Any) -> Material:
    name = f"srlife {type(material).__name__}"
    volume, surface = (_flaws(name, material, kind) for kind in _INTERPOLATORS)
    if volume is None and surface is None:
        raise InputError(
            f"Material {type(material).__name__}: it has no Weibull tables, so it is metallic or "
            "not a damage material. Give a ceramic: a name, an XML file or a "
            "StandardCeramicMaterial."
        )
    poisson, c_bar = (float(getattr(material, key, np.nan)) for key in ("nu_val", "C"))
    return Material(
        name,
        volume,
        surface,
        poisson=None if np.isnan(poisson) else poisson,
        c_bar=None if np.isnan(c_bar) else c_bar,
        source="an srlife material object",
    )


def _flaws(name: str, material: Any, kind: str) -> Flaws | None:
    tables = {}
    for parameter, attributes in _INTERPOLATORS[kind].items():
        curve = _first(material, attributes)
        if not hasattr(curve, "y") or np.isnan(curve.y).all():
            continue
        method = _first(material, _METHODS[kind].get(parameter, ()))
        if method is not None and not np.allclose(method(curve.x), curve.y):
            raise InputError(
                f"Material {name}: {method.__name__}() departs from the material's own table. "
                "Tabulate the values in a StandardCeramicMaterial."
            )
        tables[parameter] = Table(tuple(map(float, curve.y)), tuple(map(float, curve.x)))
    return Flaws(**tables, samples=()) if {"modulus", "scale"} <= tables.keys() else None


def _first(material: Any, names: tuple[str, ...]) -> Any:
    return next((getattr(material, name) for name in names if hasattr(material, name)), None)
