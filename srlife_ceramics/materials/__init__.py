"""Ceramic materials: built in, from srlife's XML or objects, or from plain numbers."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from ..core.errors import InputError
from ..core.types import PathLike, SrlifeCeramic
from .ceramic_xml import read_material, write_material
from .from_srlife import from_srlife
from .library import split
from .model import Flaws, Local, Material, Sample
from .properties import Table, constant_table

#: What may be given as a material: a name, a file, or an object.
MaterialLike: TypeAlias = PathLike | Material | SrlifeCeramic

__all__ = ["Flaws", "Local", "Material", "Sample", "Table", "load_material", "write_material"]

_BUILT_IN = ("SiC", "SiAl-CE9F")
#: The records of a fit, each with the parameters whose replacement makes it untrue.
_RECORDS = {
    "caveats": {"modulus"},
    "samples": {"modulus", "threshold"},
    "growth_samples": {"modulus", "threshold", "fatigue_n", "fatigue_b"},
}


def load_material(
    material: MaterialLike | None = None,
    *,
    modulus: float | None = None,
    scale: float | None = None,
    poisson: float | None = None,
    c_bar: float | None = None,
    threshold: float | None = None,
    fatigue_n: float | None = None,
    fatigue_b: float | None = None,
) -> Material:
    """Return a ceramic from its name, a file, one of srlife's objects, or plain numbers.

    Each keyword replaces that value of the material, at all temperatures and for both kinds of
    flaw. With no material, `modulus` and `scale` make a new one that has only the values given.

    Args:
        material: "SiC", "SiC:cares", "SiAl-CE9F", "FILE.xml[:variant]", a `Material`, or an
            object with srlife's ceramic methods. The default is SiC.
        modulus: The Weibull modulus m. It must be given together with `scale`.
        scale: The scale parameter s0, in MPa mm^(3/m), or in MPa mm^(2/m) for surface flaws.
        poisson: Poisson's ratio.
        c_bar: Shetty's constant.
        threshold: The stress below which nothing breaks, in MPa.
        fatigue_n: The crack-growth exponent N.
        fatigue_b: The crack-growth constant B, in MPa^2 h.

    Returns:
        The material, whose name lists any values that were replaced.

    Raises:
        InputError: If the material is unknown, metallic or malformed, or a value is impossible.

    Examples:
        >>> material = load_material("SiC", c_bar=1.1)
        >>> material.name, material.volume.modulus.at(1000)
        ('SiC with c_bar = 1.1', 10.7)
    """
    if (modulus is None) != (scale is None):
        raise InputError(
            "Give the modulus and the scale parameter together (--modulus M --scale S0): "
            "the scale parameter's unit depends on the modulus."
        )
    tables = {"threshold": threshold, "fatigue_n": fatigue_n, "fatigue_b": fatigue_b}
    scalars = {"poisson": poisson, "c_bar": c_bar}
    if material is None and modulus is not None and scale is not None:
        return Material.constant(modulus, scale, **tables, **scalars, name="custom")
    base = _find("SiC" if material is None else material)
    if material is None:
        base = replace(base, name="SiC (the default)")
    return _override(base, {"modulus": modulus, "scale": scale, **tables}, scalars)


def _find(material: MaterialLike) -> Material:
    if isinstance(material, Material):
        return material
    if not isinstance(material, str | os.PathLike):
        return from_srlife(material)
    name, variant = split(os.fspath(material))
    for stem in _BUILT_IN:
        if stem.lower() == name.lower():
            return _built_in(stem, variant)
    if Path(name).suffix.lower() != ".xml" and not Path(name).exists():
        raise InputError(
            f"Material {name!r} is neither a file nor a built-in ceramic. Give an XML file or one "
            f"of {', '.join(_BUILT_IN)}. "
            "Metallic materials have no Weibull data."
        )
    return read_material(name, variant)


@cache
def _built_in(stem: str, variant: str) -> Material:
    material = read_material(Path(__file__).parent / "data" / f"{stem}.xml", variant)
    return replace(material, name=f"{stem}:{variant}" if variant else stem, path=None)


def _override(
    material: Material, tables: dict[str, float | None], scalars: dict[str, float | None]
) -> Material:
    given = {key: value for key, value in (tables | scalars).items() if value is not None}
    if not given:
        return material
    new: dict[str, Any] = {key: constant_table(given[key]) for key in tables if key in given}
    new |= {record: () for record, parameters in _RECORDS.items() if parameters & given.keys()}
    changes: dict[str, Any] = {key: given[key] for key in scalars if key in given}
    changes |= {kind: replace(flaws, **new) for kind, flaws in material.populations.items()}
    label = ", ".join(f"{key} = {value}" for key, value in given.items())
    return replace(material, name=f"{material.name} with {label}", **changes)
