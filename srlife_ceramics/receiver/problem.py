"""A receiver with its materials and the user's choices, ready to solve."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import CodedWarning, InputError
from ..core.settings.solving import Solving
from ..core.stress.sampled_tube import SampledTube
from ..core.types import Progress
from ..materials import library
from ..materials.fluids import Coolant
from ..materials.properties import Table
from ..materials.solver_materials import Substances, load_substances
from ..thermoelastic.boundary import Wall
from ..thermoelastic.receiver import Bank, Receiver
from ..thermoelastic.solution import Solution, solve_receiver
from ..thermoelastic.supports import Supports
from ..thermoelastic.warnings import first_of_each_code, input_warnings, solution_warnings
from .inputs import open_input
from .record import is_same_material, recorded_warnings, whose
from .srlife_input import read_receivers

if TYPE_CHECKING:
    from .design import Design

#: The warnings of what a design's file left out, which solving it again does not bring back.
_LASTING = "tubes-left-out", "inputs-not-stored"


@dataclass(frozen=True, eq=False)
class Problem:
    """A receiver with its materials, supports and slices settled."""

    path: Path | None
    receivers: list[Receiver]
    substances: Substances
    #: With the input's own choices and the defaults filled in.
    choices: Solving
    warnings: list[CodedWarning]
    #: The name of the material that was asked for, or else of the input's.
    material: str | None
    design: Design | None = None

    @classmethod
    def load(
        cls,
        source: Any,
        asked: Solving,
        material: str | None,
        srlife_mesh: tuple[int, ...] | None = None,
    ) -> Problem:
        """Read a design or an srlife receiver, settle the choices and load the materials.

        Args:
            source: The input.
            asked: The user's choices, which overrule the input's own.
            material: The material that the user named, if any.
            srlife_mesh: If it is given, a design is laid out for srlife's file, on this mesh.
        """
        given = open_input(source)
        design = given.design.with_tubes(asked.tubes_per_panel) if given.is_design else None
        if design:
            receivers = [
                design.for_srlife("all", srlife_mesh)[0] if srlife_mesh else design.receiver()
            ]
            warnings = list(design.notes)
        else:
            receivers, warnings = read_receivers(given)
        first = receivers[0]
        choices, assumed = choose(asked, material, given.choices, bool(first.paths))
        warnings += assumed
        walls = (wall for each in receivers for bank in each.banks for wall in bank.walls)
        needs_fluid = first.paths or any(wall.fluid and wall.film is None for wall in walls)
        if asked.fluid is not None and not needs_fluid:
            text = f"{first.place}: no wall takes a fluid's table, so --fluid was not used."
            warnings.append(CodedWarning("fluid-not-used", text))
        if first.paths and any(b.outer.fluid and not b.outer.film for b in first.banks):
            raise InputError(
                f"{first.place}: with a flow path there is no table for an outer ConvectiveBC. "
                "Give that wall a FilmCoefficientConvectiveBC."
            )
        fluid = choices.fluid if needs_fluid else None
        substances = load_substances(choices.thermal, choices.elastic, fluid, bool(first.paths))
        receivers = [
            each.with_banks(_prepared(each.place, b, choices, substances) for b in each.banks)
            for each in receivers
        ]
        warnings += next(filter(None, map(input_warnings, receivers)), [])
        warnings += [each for each in recorded_warnings(given.record) if each.code in _LASTING]
        path = given.origin if isinstance(given.origin, Path) else None
        material = material or given.choices.get("material")
        return cls(path, receivers, substances, choices, warnings, material, design)

    def with_flux(self, factor: float) -> Problem:
        """Return the same design with its flux multiplied by `factor`."""
        assert self.design is not None
        receiver = (design := self.design.scaled(factor)).receiver()
        banks = (
            replace(new, geometry=old.geometry)
            for new, old in zip(receiver.banks, self.receivers[0].banks, strict=True)
        )
        return replace(self, receivers=[receiver.with_banks(banks)], design=design)

    @property
    def inputs(self) -> list[Path]:
        """The files that were read besides `path`."""
        return [*self.substances.files, *(self.design.files if self.design else ())]

    def describe(self) -> dict[str, Any]:
        """Return the choices that every output names."""
        supports: dict[str, Any] = {"support": self.choices.support, "ends": self.choices.ends}
        if self.choices.support == "clipped":
            supports["clips"] = self.choices.clips
        if self.choices.wind_pressure and self.choices.support != "straight":
            supports["wind_pressure"] = self.choices.wind_pressure
        return {"engine": "builtin", **supports, **self.substances.labels}

    def solve(
        self,
        modulus: float,
        hold_temperature: bool,
        progress: Progress | None = None,
        samples: Mapping[str, SampledTube] | None = None,
    ) -> tuple[list[Solution], list[CodedWarning]]:
        """Return a solution for each receiver, on grids fine enough for this Weibull modulus."""
        choices, (solid, fluid, *_) = self.choices, self.substances
        assert choices.support and choices.ends
        solutions = [
            solve_receiver(
                receiver,
                solid,
                fluid if isinstance(fluid, Coolant) else None,
                supports=Supports(choices.support, choices.clips, choices.wind_pressure or 0.0),
                ends=choices.ends,
                modulus=modulus,
                refinement=choices.refine,
                samples=samples,
                progress=progress,
            )
            for receiver in self.receivers
        ]
        found = (d for each in solutions for d in solution_warnings(each, hold_temperature))
        return solutions, [*self.warnings, *first_of_each_code(found)]


def choose(
    asked: Solving, material: str | None, own: dict[str, Any], flows: bool
) -> tuple[Solving, list[CodedWarning]]:
    """Return each choice as it was asked for, or else as the input names it, or the default."""
    names = [name for name in (material, own.get("material")) if name]
    solid = next(filter(None, map(library.solid_names, names)), None)
    thermal, elastic = solid or ("SiC", "SiC")
    defaults: dict[str, Any] = {
        "support": "straight",
        "clips": None,
        "wind_pressure": None,
        "ends": "open",
        "thermal": thermal,
        "elastic": elastic,
        "fluid": "32MgCl2-68KCl" if flows else "salt_SiC",
    }
    filled = {
        key: default if own.get(key) is None else own[key]
        for key, default in defaults.items()
        if getattr(asked, key) is None
    }
    solids: list[str] = [key for key in ("thermal", "elastic") if key in filled]
    assumed = {key: filled[key] for key in solids if not own.get(key)}
    inherited = {key: filled[key] for key in solids if own.get(key)}
    warnings = []
    if assumed and names and not library.solid_names(names[0]):
        warnings.append(
            CodedWarning(
                "properties-assumed",
                f"The material {names[0]} has no {' or '.join(assumed)} properties, so the solve "
                f"takes {whose(assumed)}. For others give --{' and --'.join(assumed)}.",
            )
        )
    if inherited and material and not is_same_material(material, own.get("material") or "SiC"):
        warnings.append(
            CodedWarning(
                "properties-inherited",
                f"The input names its own {' and '.join(inherited)} properties, so the solve takes "
                f"{whose(inherited)}, although the material is {material}. For others give "
                f"--{' and --'.join(inherited)}.",
            )
        )
    return replace(asked, **filled), warnings


def placed(place: str, bank: Bank, choices: Solving) -> Bank:
    """Return the tubes with the dimension and the slice that were asked for."""
    tube = bank.geometry
    dimension = int(choices.dimension[0]) if choices.dimension else tube.dimension
    if (choices.height is not None and dimension == 3) or (choices.angle and dimension != 1):
        raise InputError("A height needs --dimension 1D or 2D, and an angle needs --dimension 1D.")
    plane, angle = (None, None) if choices.dimension else (tube.plane, tube.angle)
    if choices.height == "peak":
        plane, angle = bank.peak()
    elif choices.height is not None:
        plane = float(choices.height)
    if choices.angle is not None:
        angle = math.radians(choices.angle % 360)
    plane = tube.height / 2 if plane is None else plane
    if not 0 <= plane <= tube.height:
        raise InputError(
            f"{place}: the height {plane:g} is outside a tube. Give 0 to {tube.height:g} mm."
        )
    tube = replace(
        tube,
        dimension=dimension,
        plane=plane if dimension < 3 else None,
        angle=(angle or 0.0) if dimension == 1 else None,
    )
    return replace(bank, geometry=tube)


def _prepared(place: str, bank: Bank, choices: Solving, substances: Substances) -> Bank:
    def filled(wall: Wall) -> Wall:
        if wall.fluid and wall.film is None and isinstance(substances.fluid, Table):
            return replace(wall, film=substances.fluid)
        return wall

    return placed(place, replace(bank, inner=filled(bank.inner), outer=filled(bank.outer)), choices)
