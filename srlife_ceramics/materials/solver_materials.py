"""The solid and the fluid of a solve, from names, XML files or srlife's objects."""

from __future__ import annotations

import importlib
import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core.errors import InputError, check_number
from ..core.types import Array
from . import library
from .fluids import Coolant, find_in_coolprop, live_coolant, read_coolant
from .from_srlife import is_srlifes, solver_table
from .library import Entry, NeedsSrlife
from .properties import Solid, Table, check_range


class Substances(NamedTuple):
    """The solid and the fluid of a solve, and where they came from."""

    solid: Solid
    #: A coolant for flow paths, a film table for convective walls, or None where neither is used.
    fluid: Coolant | Table | None
    #: "thermal", "elastic" and "fluid", as they are shown.
    labels: dict[str, str]
    files: list[Path]


def load_substances(thermal: Any, elastic: Any, fluid: Any, flows: bool) -> Substances:
    """Return the materials of a solve. Each argument is a name, a file or srlife's object.

    Args:
        thermal: The tubes' thermal material.
        elastic: The tubes' deformation material.
        fluid: The fluid, or None if there is none.
        flows: Whether the fluid runs in flow paths. Otherwise it is a table of film coefficients.

    Raises:
        NeedsSrlife: If only srlife's own solvers can use one of the materials.
    """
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

    name, k, diffusivity = read("thermal", _read_thermal, _live_thermal)
    youngs, expansion, poisson = read("elastic", _read_elastic, _live_elastic)
    if np.ptp(poisson) > 1e-3:
        raise NeedsSrlife(f"Poisson's ratio of {labels['elastic']} changes with temperature.")
    what = f"{labels['elastic']}: Poisson's ratio"
    solid = Solid(
        check_range(labels["thermal"], "conductivity", k),
        check_range(labels["thermal"], "diffusivity", diffusivity),
        check_range(labels["elastic"], "Young's modulus", youngs),
        check_range(labels["elastic"], "expansion", expansion),
        check_number(float(poisson.mean()), what, above=-1, below=0.5),
    )
    if coolprops:
        labels["fluid"], fluid = fluid, coolprops
    elif flows:
        fluid = read("fluid", read_coolant, live_coolant)
    elif fluid is not None:
        film = read("fluid", _read_film, _live_film, name)
        fluid = check_range(labels["fluid"], "film coefficient", film)
    return Substances(solid, fluid, labels, [entry.path for entry in entries.values()])


def _read_thermal(entry: Entry) -> tuple[str, Table, Table]:
    """Return the solid's name in a film table, its conductivity and its diffusivity."""
    name = entry.node.findtext("name", "").strip()
    if entry.kind("PiecewiseLinearThermalMaterial", "ConstantThermalMaterial").startswith("Piece"):
        return name, entry.table("temps", "cond"), entry.table("temps", "diff")
    return name, Table(entry.numbers("k")[:1]), Table(entry.numbers("alpha")[:1])


def _live_thermal(material: Any) -> tuple[str, Table, Table]:
    rows = getattr(material, "temps", None)
    k, diffusivity = (solver_table(f, rows) for f in (material.conductivity, material.diffusivity))
    return getattr(material, "name", ""), k, diffusivity


def _read_film(entry: Entry, solid: str) -> Table:
    """Return the film coefficient for tubes of this solid, or else the file's default."""
    kind = entry.kind("PiecewiseLinearFluidMaterial", "ConstantFluidMaterial")
    rows = {node.tag: node for node in entry.node}
    if (tag := solid if solid in rows else "default") not in rows:
        raise entry.refusal(f"it has neither <{solid}> nor <default>. Add one.")
    if kind == "ConstantFluidMaterial":
        return Table(entry.numbers(tag)[:1])
    return entry.inside(rows[tag]).table("temp", "values")


def _live_film(fluid: Any, solid: str) -> Table:
    data = getattr(fluid, "data", {})
    table = data.get(solid, data.get("default"))
    rows = table[0] if isinstance(table, tuple | list) else None
    return solver_table(lambda kelvin: fluid.coefficient(solid, kelvin), rows)


def _read_elastic(entry: Entry) -> tuple[Table, Table, Array]:
    """Return Young's modulus, the instantaneous expansion and Poisson's ratios, from NEML's XML."""
    elastic, kind = entry.node.find("elastic"), entry.node.get("type", "")
    if elastic is None and not kind.startswith(("Small", "General", "NEML")):
        raise entry.refusal(
            "this is no NEML model with an <elastic> part. Give a deformation file."
        )
    is_isotropic = elastic is not None and elastic.get("type") == "IsotropicLinearElasticModel"
    if kind != "SmallStrainElasticity" or not is_isotropic:
        raise NeedsSrlife(f"{entry.label} is not isotropic and elastic ({kind}).")
    given = {
        entry.node.findtext(f"elastic/{tag}_type", "").strip(): _neml_table(entry, f"elastic/{tag}")
        for tag in ("m1", "m2")
    }
    grids = [table.rows[0] for table in given.values()]
    low, high = max(grid[0] for grid in grids), min(grid[-1] for grid in grids)
    grid = np.unique(np.concatenate(grids).clip(low, high))
    youngs, poisson = _engineering(entry, {name: table(grid) for name, table in given.items()})
    return Table.from_rows(grid, youngs), _neml_table(entry, "alpha"), poisson


def _live_elastic(material: Any) -> tuple[Table, Table, Array]:
    model = material.get_neml_model() if hasattr(material, "get_neml_model") else material
    importlib.import_module("neml.elasticity")  # NEML gives out only the classes that are loaded.
    functions = model.elastic.E, model.alpha, model.elastic.nu
    if type(model).__name__ != "SmallStrainElasticity":
        raise NeedsSrlife(f"NEML's {type(model).__name__} is not elastic.")
    youngs, expansion, poisson = (solver_table(np.vectorize(f)) for f in functions)
    return youngs, expansion, poisson.rows[1]


def _neml_table(entry: Entry, tag: str) -> Table:
    """Return one of NEML's functions of temperature: a constant, a table or a polynomial."""
    function = entry.inside(tag)
    if (kind := function.node.get("type")) in (None, "ConstantInterpolate"):
        return Table((function.numbers("v") if kind else entry.numbers(tag))[:1])
    if kind == "PiecewiseLinearInterpolate":
        return function.table("points", "values")
    if kind == "PolynomialInterpolate":
        return solver_table(np.poly1d(function.numbers("coefs")))
    raise NeedsSrlife(f"<{function.node.tag}> of {entry.label} is a {kind}, which only NEML reads.")


def _engineering(entry: Entry, given: dict[str, Array]) -> tuple[Array, Array]:
    """Return Young's modulus E and Poisson's ratio nu from any two elastic constants.

    With the shear modulus G and the bulk modulus K, E = 2 G (1 + nu) = 3 K (1 - 2 nu). So each
    constant gives one equation a E + b nu = c, and the two are solved by Cramer's rule.
    """
    names = "youngs", "poissons", "shear", "bulk"
    if len(given.keys() & names) != 2:
        raise entry.refusal(f"<m1_type> and <m2_type> must be two of {', '.join(names)}.")
    youngs, nu, shear, bulk = (given.get(name, 0.0) for name in names)
    equations: dict[str, Any] = {
        "youngs": (1, 0, youngs),
        "poissons": (0, 1, nu),
        "shear": (1, -2 * shear, 2 * shear),
        "bulk": (1, 6 * bulk, 3 * bulk),
    }
    (a1, b1, c1), (a2, b2, c2) = (equations[name] for name in given)
    determinant = a1 * b2 - a2 * b1
    return (c1 * b2 - c2 * b1) / determinant, (a1 * c2 - a2 * c1) / determinant
