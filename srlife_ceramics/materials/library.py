"""Thermal, elastic and fluid properties from srlife's XML: ours, srlife's library, or a file."""

from __future__ import annotations

import importlib.util
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree as ET

import numpy as np

from ..core.errors import InputError, check_number
from ..core.files import check_input
from ..core.files.xml_files import parse_xml
from ..core.types import Array, PathLike
from .properties import KELVIN, Curve

_DATA = Path(__file__).parent / "data"
#: By srlife's folder: what it holds, and the variant to take.
_KINDS = {
    "thermal": ("thermal material", "base"),
    "deformation": ("elastic material", "elastic_model"),
    "fluid": ("film-coefficient table", "base"),
    "thermalfluid": ("fluid for a flow path", "base"),
}
#: What each property of a solid or a fluid can be. Beyond that it is in another unit.
_RANGES = {
    "conductivity": (1e-5, 3, "W/(mm K)"),
    "diffusivity": (10, 1e8, "mm^2/h"),
    "Young's modulus": (1e3, 2e6, "MPa"),
    "expansion": (-5e-5, 5e-4, "1/K"),
    "film coefficient": (0, 2, "W/(mm^2 K)"),
    "heat capacity": (0.02, 20, "W h/(kg K)"),
    "density": (1e-11, 3e-5, "kg/mm^3"),
    "viscosity": (1e-5, 1e3, "kg/(mm h)"),
    "fluid conductivity": (1e-6, 0.3, "W/(mm K)"),
}


class NeedsSrlife(InputError):
    """Input that srlife's solvers can take, and the built-in one cannot."""


@dataclass(frozen=True)
class Entry:
    """One variant in one file."""

    #: As it is shown, and as it can be asked for again.
    label: str
    path: Path
    node: ET.Element

    def refusal(self, text: str) -> InputError:
        return InputError(f"{self.label}: {text}")

    def numbers(self, tag: str, parent: ET.Element | None = None) -> Array:
        text = (self.node if parent is None else parent).findtext(tag, "")
        try:
            values = np.array(text.split(), dtype=float)
        except ValueError:
            values = np.empty(0)
        if not (values.size and np.isfinite(values).all()):
            raise self.refusal(
                f"<{tag}> must hold numbers, with decimal points and spaces between."
            )
        return values

    def curve(self, points: str, values: str, parent: ET.Element | None = None) -> Curve:
        x, y = self.numbers(points, parent), self.numbers(values, parent)
        if x.size != y.size or x.size < 2 or (np.diff(x) <= 0).any():
            raise self.refusal(f"<{points}> must rise, with one of <{values}> for each.")
        return Curve(x, y)

    def kind(self, *known: str) -> str:
        if (kind := self.node.get("type")) not in known:
            raise self.refusal(f"its type is {kind}, where {' or '.join(known)} is needed.")
        return kind


def find(kind: str, name: PathLike) -> Entry:
    """`name` is NAME or FILE, with :VARIANT if need be."""
    stem, variant = split(os.fspath(name))
    path = _in_library(kind, stem)
    what, usual = _KINDS[kind]
    if path is None and not (Path(stem).suffix.lower() == ".xml" or Path(stem).is_file()):
        known = library_names(kind)
        raise InputError(
            f"There is no {what} named {stem!r}. Give an XML file or one of {', '.join(known)}."
        )
    stem = path.stem.removeprefix(f"{kind}-") if path else str(check_input(stem).resolve())
    path = path or Path(stem)
    variants = {node.tag: node for node in parse_xml(path)}
    variant = variant or (next(iter(variants)) if len(variants) == 1 else usual)
    if variant not in variants:
        raise InputError(
            f"{stem}: the {what} has no variant {variant!r}. Name one after a colon: "
            f"{', '.join(variants) or 'the file has none'}."
        )
    return Entry(stem if variant == usual else f"{stem}:{variant}", path, variants[variant])


def split(text: str) -> tuple[str, str]:
    stem, _, variant = text.rpartition(":")
    is_whole = not stem or Path(text).is_file() or "/" in variant or "\\" in variant
    return (text, "") if is_whole else (stem, variant)


def solid_names(material: str) -> tuple[str, str] | None:
    """The thermal and the elastic material of NAME[:THERMAL[:DEFORMATION]], if a library has it.

    A lone variant that only the deformation has, as in SiC:cares, is the deformation's.
    """
    name, *variants = material.split(":", 2)
    if (path := _in_library("thermal", name)) is None:
        return None
    if len(variants) == 1 and variants[0] not in [node.tag for node in parse_xml(path)]:
        variants.insert(0, "")
    thermal, elastic = (f"{name}:{v}" if v else name for v in [*variants, "", ""][:2])
    return thermal, elastic


def read_thermal(entry: Entry) -> tuple[str, Curve, Curve]:
    """Its name in a film table, its conductivity and its diffusivity."""
    if entry.kind("PiecewiseLinearThermalMaterial", "ConstantThermalMaterial")[0] == "P":
        k, diffusivity = (entry.curve("temps", tag) for tag in ("cond", "diff"))
    else:
        k, diffusivity = (Curve.constant(entry.numbers(tag)[0]) for tag in ("k", "alpha"))
    return entry.node.findtext("name", "").strip(), k, diffusivity


def read_elastic(entry: Entry) -> tuple[Curve, Curve, float]:
    """Young's modulus, the instantaneous expansion and Poisson's ratio, from NEML's XML."""
    elastic, kind = entry.node.find("elastic"), entry.node.get("type", "")
    if elastic is None and not kind.startswith(("Small", "General", "NEML")):
        raise entry.refusal(
            "this is no NEML model with an <elastic> part. Give a deformation file."
        )
    if elastic is None or (kind, elastic.get("type")) != (
        "SmallStrainElasticity",
        "IsotropicLinearElasticModel",
    ):
        raise NeedsSrlife(f"{entry.label} is not isotropic and elastic ({kind}).")
    given = {
        elastic.findtext(f"{tag}_type", "").strip(): _function(entry, elastic, tag)
        for tag in ("m1", "m2")
    }
    low, high = (f(c.temperatures[i] for c in given.values()) for f, i in ((max, 0), (min, -1)))
    grid = np.unique(np.clip(np.concatenate([c.temperatures for c in given.values()]), low, high))
    youngs, poisson = _engineering(entry, {name: curve(grid) for name, curve in given.items()})
    expansion = _function(entry, entry.node, "alpha")
    return Curve(grid, youngs), expansion, constant_poisson(entry.label, poisson)


def read_film(entry: Entry, solid: str) -> Curve:
    """A table may have a row for each tube material, besides its default."""
    kind = entry.kind("PiecewiseLinearFluidMaterial", "ConstantFluidMaterial")
    rows = {node.tag: node for node in entry.node}
    if (tag := solid if solid in rows else "default") not in rows:
        raise entry.refusal(f"it has neither <{solid}> nor <default>. Add one.")
    if kind == "ConstantFluidMaterial":
        return Curve.constant(entry.numbers(tag)[0])
    return entry.curve("temp", "values", rows[tag])


def check_range(label: str, name: str, curve: Curve) -> Curve:
    low, high, unit = _RANGES[name]
    if (bad := curve.values[~((low <= curve.values) & (curve.values <= high))]).size:
        raise InputError(
            f"{label}: a {name} of {bad[0]:g} cannot be in {unit}. Give it in that unit, "
            f"from {low:g} to {high:g}."
        )
    if 0 <= curve.temperatures[0] <= 50 and curve.temperatures.size > 2 and curve.temperatures[0]:
        raise InputError(
            f"{label}: its {name} table starts at {curve.temperatures[0]:g}, which looks like "
            "Celsius. Give temperatures in kelvin."
        )
    return curve


def constant_poisson(label: str, values: Array) -> float:
    if np.ptp(values) > 1e-3:
        raise NeedsSrlife(f"Poisson's ratio of {label} changes with temperature.")
    return check_number(float(values.mean()), f"{label}: Poisson's ratio", above=-1, below=0.5)


def _function(entry: Entry, parent: ET.Element, tag: str) -> Curve:
    if (node := parent.find(tag)) is None:
        raise entry.refusal(f"<{tag}> is missing. Add it.")
    kind = node.get("type")
    if kind in (None, "ConstantInterpolate"):
        return Curve.constant((entry.numbers("v", node) if kind else entry.numbers(tag, parent))[0])
    if kind == "PiecewiseLinearInterpolate":
        return entry.curve("points", "values", node)
    if kind == "PolynomialInterpolate":
        grid = KELVIN[(KELVIN >= 200) & (KELVIN <= 2000)]
        return Curve(grid, np.polyval(entry.numbers("coefs", node), grid))
    raise NeedsSrlife(f"<{tag}> of {entry.label} is a {kind}, which only NEML reads.")


def _engineering(entry: Entry, given: dict[str, Array]) -> tuple[Array, Array]:
    """Young's modulus and Poisson's ratio from any two elastic constants."""
    youngs, nu, shear, bulk = (given.get(k) for k in ("youngs", "poissons", "shear", "bulk"))
    if shear is not None and bulk is not None:
        youngs = 9 * bulk * shear / (3 * bulk + shear)
    if youngs is not None and nu is None:
        nu = youngs / (2 * shear) - 1 if shear is not None else None
        nu = 0.5 - youngs / (6 * bulk) if bulk is not None else nu
    if youngs is None and nu is not None:
        youngs = 2 * shear * (1 + nu) if shear is not None else None
        youngs = 3 * bulk * (1 - 2 * nu) if bulk is not None else youngs
    if youngs is None or nu is None:
        raise entry.refusal("<m1_type> and <m2_type> must be two of youngs, poissons, shear, bulk.")
    return youngs, nu


def _library(kind: str) -> list[Path]:
    """Ours, and then srlife's if it is installed. Finding that does not import it."""
    spec = importlib.util.find_spec("srlife")
    theirs = Path(spec.origin).parent.glob(f"data/{kind}/*.xml") if spec and spec.origin else ()
    return [*_DATA.glob(f"{kind}-*.xml"), *theirs]


def library_names(kind: str) -> list[str]:
    """Return the names of one kind of material that need no file."""
    return sorted({each.stem.removeprefix(f"{kind}-") for each in _library(kind)})


def _in_library(kind: str, name: str) -> Path | None:
    wanted = name.lower(), f"{kind}-{name}".lower()
    return next((path for path in _library(kind) if path.stem.lower() in wanted), None)


def is_srlifes(thing: Any, method: str) -> bool:
    return str(getattr(getattr(thing, method, None), "__module__", "")).startswith("srlife.")
