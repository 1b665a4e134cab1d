"""A receiver with its materials and the user's choices, ready to solve."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import CodedWarning, InputError
from ..core.files import check_input
from ..core.settings.solving import Solving
from ..core.stress.sampled_tube import SampledTube
from ..core.types import Progress
from ..materials import solver_xml as library
from ..materials.fluids import Coolant
from ..materials.properties import Curve
from ..materials.solver_materials import Substances, load_substances
from ..thermoelastic.boundary import Wall
from ..thermoelastic.receiver import Bank, Receiver
from ..thermoelastic.solution import Solution, solve_receiver, support_warnings
from ..thermoelastic.supports import Supports
from ..thermoelastic.warnings import first_of_each_code, input_warnings, solution_warnings
from .record import (
    is_design,
    is_same_material,
    own_choices,
    read_record,
    recorded_days,
    recorded_warnings,
    whose,
)
from .srlife_input import read_receivers

if TYPE_CHECKING:
    from . import Design


@dataclass(frozen=True, eq=False)
class Problem:
    name: str
    path: Path | None
    receivers: list[Receiver]
    substances: Substances
    #: With the input's own choices and the defaults filled in.
    choices: Solving
    notes: list[CodedWarning]
    #: The name of the material that was asked for, or else of the input's.
    material: str | None
    design: Design | None = None

    @classmethod
    def load(cls, source: Any, asked: Solving, material: str | None) -> Problem:
        """`material` is the name of the one that the user gave, if any."""
        if not isinstance(source, str | os.PathLike):
            if not hasattr(source, "panels"):
                raise InputError(
                    "Only an srlife receiver or a design file can be solved. Give one."
                )
            return cls.of(*read_receivers(source), asked, material, own_choices(source))
        if is_design(path := check_input(source)):
            from . import read_design

            return cls.of_design(
                read_design(path, getattr(source, "changes", None)), asked, material
            )
        (receivers, notes), record = read_receivers(path), read_record(path)
        receivers = [replace(each, days=recorded_days(record)) for each in receivers]
        problem = cls.of(receivers, notes, asked, material, record.get("asked", {}))
        # Solving again does not bring back the tubes that a design's file left out.
        kept = [note for note in recorded_warnings(record) if note.code == "tubes-left-out"]
        return replace(problem, path=path, notes=problem.notes + kept)

    @classmethod
    def of_design(
        cls, design: Design, asked: Solving, material: str | None, receiver: Receiver | None = None
    ) -> Problem:
        receivers = [receiver or design.receiver()]
        problem = cls.of(receivers, design.notes, asked, material, design.choices)
        return replace(problem, path=design.path, design=design)

    @classmethod
    def of(
        cls,
        receivers: list[Receiver],
        notes: list[CodedWarning],
        asked: Solving,
        material: str | None,
        own: dict[str, Any],
    ) -> Problem:
        first = receivers[0]
        walls = [wall for each in receivers for bank in each.banks for wall in bank.walls]
        needs_table = any(wall.fluid and wall.film is None for wall in walls)
        choices, assumed = choose(asked, material, own, bool(first.paths))
        notes = [*notes, *assumed]
        if asked.fluid is not None and not (first.paths or needs_table):
            text = f"{first.place}: no wall takes a fluid's table, so --fluid was not used."
            notes.append(CodedWarning("fluid-not-used", text))
        if first.paths and any(b.outer.fluid and not b.outer.film for b in first.banks):
            raise InputError(
                f"{first.place}: with a flow path there is no table for an outer ConvectiveBC. "
                "Give that wall a FilmCoefficientConvectiveBC."
            )
        fluid = choices.fluid if first.paths or needs_table else None
        substances = load_substances(choices.thermal, choices.elastic, fluid, bool(first.paths))
        receivers = [
            each.with_banks(_prepared(each.place, b, choices, substances) for b in each.banks)
            for each in receivers
        ]
        notes += next(filter(None, map(input_warnings, receivers)), [])
        return cls(
            first.place,
            None,
            receivers,
            substances,
            choices,
            notes,
            material or own.get("material"),
        )

    def with_flux(self, factor: float) -> Problem:
        """A design under another flux."""
        assert self.design is not None
        receiver = (design := self.design.scaled(factor)).receiver()
        banks = (
            replace(new, geometry=old.geometry)
            for new, old in zip(receiver.banks, self.receivers[0].banks, strict=True)
        )
        return replace(self, receivers=[receiver.with_banks(banks)], design=design)

    @property
    def inputs(self) -> list[Path]:
        return [*self.substances.files, *(self.design.files if self.design else ())]

    def describe(self) -> dict[str, Any]:
        """The choices that every output names."""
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
        """A solution for each receiver, and the warnings."""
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
        doubts = (d for each in solutions for d in solution_warnings(each, hold_temperature))
        on_supports = (warning for each in solutions for warning in support_warnings(each))
        return solutions, [*self.notes, *first_of_each_code([*doubts, *on_supports])]


def choose(
    asked: Solving, material: str | None, own: dict[str, Any], flows: bool
) -> tuple[Solving, list[CodedWarning]]:
    """What was asked for, or else what the input names, or else the default."""
    names = [name for name in (material, own.get("material")) if name]
    solid = next(filter(None, map(library.solid_names, names)), None)
    thermal, elastic = solid or ("SiC", "SiC")
    defaults = {"support": "straight", "ends": "open", "thermal": thermal, "elastic": elastic}
    defaults["fluid"] = "32MgCl2-68KCl" if flows else "salt_SiC"
    given = {f.name: getattr(asked, f.name) for f in fields(Solving)}
    given |= {
        key: own.get(key) for key in (*defaults, "clips", "wind_pressure") if given[key] is None
    }
    solids = ("thermal", "elastic")
    assumed = {key: defaults[key] for key in solids if given[key] is None}
    inherited = {key: given[key] for key in solids if getattr(asked, key) is None and own.get(key)}
    notes = []
    if assumed and names and not library.solid_names(names[0]):
        notes.append(
            CodedWarning(
                "properties-assumed",
                f"The material {names[0]} has no {' or '.join(assumed)} properties, so the solve "
                f"takes {whose(assumed)}. For others give --{' and --'.join(assumed)}.",
            )
        )
    if inherited and material and not is_same_material(material, own.get("material") or "SiC"):
        notes.append(
            CodedWarning(
                "properties-inherited",
                f"The input names its own {' and '.join(inherited)} properties, so the solve takes "
                f"{whose(inherited)}, although the material is {material}. For others give "
                f"--{' and --'.join(inherited)}.",
            )
        )
    given.update({key: value for key, value in defaults.items() if given[key] is None})
    return Solving(**given), notes


def placed(place: str, bank: Bank, choices: Solving) -> Bank:
    """With the dimension, and the slice, that were asked for."""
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
        if wall.fluid and wall.film is None and isinstance(substances.fluid, Curve):
            return replace(wall, film=substances.fluid)
        return wall

    return placed(place, replace(bank, inner=filled(bank.inner), outer=filled(bank.outer)), choices)
