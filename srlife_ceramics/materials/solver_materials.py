"""The solid and the fluid of a solve, from names, files or srlife's live objects."""

from __future__ import annotations

import importlib
import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core.errors import InputError
from ..core.types import Array
from . import library
from .fluids import Coolant, find_in_coolprop, live_coolant, read_coolant
from .library import NeedsSrlife, check_range, is_srlifes
from .properties import KELVIN, Curve, Solid


class Substances(NamedTuple):
    solid: Solid
    #: A coolant for flow paths, a film table for convective walls, or None where neither is used.
    fluid: Coolant | Curve | None
    #: "thermal", "elastic" and "fluid", as they are shown.
    labels: dict[str, str]
    files: list[Path]


def load_substances(thermal: Any, elastic: Any, fluid: Any, flows: bool) -> Substances:
    """Each is a name, a file or srlife's object. `fluid` may be None."""
    if hasattr(elastic, "xmlfile") and is_srlifes(elastic, "get_neml_model"):
        elastic = f"{elastic.xmlfile}:{elastic.modelname}"
    given = {"thermal": thermal, "elastic": elastic, "fluid": fluid}
    kinds = "thermal", "deformation", "thermalfluid" if flows else "fluid"
    coolprops = find_in_coolprop(fluid) if flows else None
    entries = {
        role: library.find(kind, each)
        for (role, each), kind in zip(given.items(), kinds, strict=True)
        if isinstance(each, str | os.PathLike) and not (role == "fluid" and coolprops)
    }
    labels = {role: f"srlife {type(x).__name__}" for role, x in given.items() if x is not None}
    labels |= {role: entry.label for role, entry in entries.items()}

    def read(role: str, stored: Any, live: Any, *more: Any) -> Any:
        try:
            return stored(entries[role], *more) if role in entries else live(given[role], *more)
        except AttributeError as error:
            raise InputError(
                f"{labels[role]} is no {role} material for this solve ({error})."
            ) from error

    name, k, diffusivity = read("thermal", library.read_thermal, _live_thermal)
    youngs, expansion, poisson = read("elastic", library.read_elastic, _live_elastic)
    solid = Solid(
        check_range(labels["thermal"], "conductivity", k),
        check_range(labels["thermal"], "diffusivity", diffusivity),
        check_range(labels["elastic"], "Young's modulus", youngs),
        check_range(labels["elastic"], "expansion", expansion),
        poisson,
    )
    if coolprops:
        labels["fluid"], fluid = fluid, coolprops
    elif flows:
        fluid = read("fluid", read_coolant, live_coolant)
    elif fluid is not None:
        film = read("fluid", library.read_film, _live_film, name)
        fluid = check_range(labels["fluid"], "film coefficient", film)
    return Substances(solid, fluid, labels, [entry.path for entry in entries.values()])


def _sampled(function: Any, rows: Array | None) -> Curve:
    """Through the object's own method, so that a subclass is heard."""
    if rows is None:
        grid = KELVIN[(KELVIN >= 200) & (KELVIN <= 2000)]
    else:
        grid = np.union1d(rows, KELVIN[(rows[0] < KELVIN) & (rows[-1] > KELVIN)])
    return Curve(grid, np.broadcast_to(np.asarray(function(grid), dtype=float), grid.shape))


def _live_thermal(material: Any) -> tuple[str, Curve, Curve]:
    rows = getattr(material, "temps", None)
    k, diffusivity = (_sampled(f, rows) for f in (material.conductivity, material.diffusivity))
    return getattr(material, "name", ""), k, diffusivity


def _live_elastic(material: Any) -> tuple[Curve, Curve, float]:
    model = material.get_neml_model() if hasattr(material, "get_neml_model") else material
    importlib.import_module("neml.elasticity")  # NEML gives out only the classes that are loaded.
    label = f"NEML's {type(model).__name__}"
    functions = model.elastic.E, model.alpha, model.elastic.nu
    if type(model).__name__ != "SmallStrainElasticity":
        raise NeedsSrlife(f"{label} is not elastic.")
    youngs, expansion, poisson = (_sampled(np.vectorize(f), None) for f in functions)
    return youngs, expansion, library.constant_poisson(label, poisson.values)


def _live_film(fluid: Any, solid: str) -> Curve:
    data = getattr(fluid, "data", {})
    table = data.get(solid, data.get("default"))
    rows = np.asarray(table[0]) if isinstance(table, tuple | list) else None
    return _sampled(lambda kelvin: fluid.coefficient(solid, kelvin), rows)
