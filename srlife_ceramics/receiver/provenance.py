"""Warnings about how a receiver was solved, when its stresses are read and not solved here."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ..core.errors import CodedWarning, InputError
from ..core.stress.tensors import COMPONENTS
from ..core.types import Array
from ..materials import Material
from ..materials.library import solid_names
from ..materials.properties import Solid
from ..materials.solver_materials import load_substances
from ..readers.srlife_receiver import Node, open_receiver
from ..thermoelastic.warnings import missed_peak
from .inputs import Input
from .record import is_same_material, library_name, recorded_warnings, whose
from .srlife_input import read_bank

#: An error in the risk that is worth a warning.
_RISK_TOLERANCE = 0.05
#: In MPa. Dense silicon carbides lie between these.
_SIC_STIFFNESS = (300e3, 500e3)
#: Enough elements to tell a material by.
_SAMPLE = slice(0, 256)
#: A thermal strain that is off by this share is another material's, and no error of a time step.
_OTHER_EXPANSION = 0.15
_OTHER_MATERIAL = "solved-as-other-material"


def provenance_warnings(given: Input, tube_name: str, material: Material) -> list[CodedWarning]:
    """Warn of how a receiver's stored stresses were solved, from its record and from one tube."""
    record = given.record
    part = next(each for each in given.tubes or () if each.name == tube_name)
    # The assessment itself warns of a 1D tube and of separate days. The last two warnings
    # matter only if the file is solved again.
    own = "one-dimensional-tube", "separate-days", "inputs-not-stored", "supports-not-stored"
    warnings = [each for each in recorded_warnings(record) if each.code not in own]
    warnings += other_material(record, material)
    with open_receiver(given.origin) as root:
        tube = root.tube(part.panel, part.tube)
        if record.get("engine") == "builtin" and "asked" in record:
            # A record with no codes is older than the keeping of a design's days.
            return (
                warnings
                if "warning_codes" in record
                else warnings + _joined_days(tube.array("times"))
            )
        if results := tube.child("quadrature_results"):
            warnings += _strain_warnings(results, material, record)
        if not record and tube.attributes.get("abstraction") != "3D":
            with suppress(InputError):  # Conditions that are not needed may be of any kind.
                bank = read_bank(tube_name, tube, tube.array("times"))
                warnings += filter(None, [missed_peak(bank, is_solved=True)])
    return warnings


def other_material(record: dict[str, Any], material: Material) -> list[CodedWarning]:
    """Warn if `solve` made the stresses for another material than they are assessed as."""
    name = library_name(material)
    if "asked" not in record or is_same_material(
        name, solved_for := record["asked"].get("material", "SiC")
    ):
        return []
    used: dict[str, Any] = {role: record[role] for role in ("thermal", "elastic") if role in record}
    if (
        (own := solid_names(name))
        and len(used) == 2
        and all(map(is_same_material, own, used.values()))
    ):
        return []
    text = (
        f"The stresses were solved for {solved_for}, but are assessed as {material.name}. Their "
        f"thermal and elastic properties are {whose(used)}."
    )
    if own:
        return [_solve_again(_OTHER_MATERIAL, text, "to solve them for that")]
    cure = "If this material's differ, give --solve with --thermal and --elastic."
    return [CodedWarning(_OTHER_MATERIAL, f"{text} {cure}", text)]


def _joined_days(times: Array) -> list[CodedWarning]:
    if (longest := np.diff(times).max(initial=0)) <= 24:
        return []
    text = (
        f"Two of the stored times are {longest:g} h apart, and service joins them by a straight "
        "line. If they are separate days of a design, solve the design again."
    )
    return [CodedWarning("days-joined", text)]


def _solve_again(code: str, text: str, purpose: str) -> CodedWarning:
    return CodedWarning(
        code, f"{text} Give --solve {purpose}.", f"{text} Use register(solvers=True) {purpose}."
    )


def _strain_warnings(
    results: Node, material: Material, record: dict[str, Any]
) -> Iterator[CodedWarning]:
    """Warn if the stored strains show another material, or too long a first time step."""
    temperature, name = results.field("temperature"), library_name(material)
    if len(temperature) < 2:
        return
    # A record of `solve` names its solid, so nothing need be inferred of that.
    own = None if "asked" in record else solid_names(name)
    youngs = _youngs_modulus(results)
    if youngs and not _SIC_STIFFNESS[0] < youngs < _SIC_STIFFNESS[1]:
        if own:
            yield _solve_again(
                _OTHER_MATERIAL,
                f"The stresses and strains show a Young's modulus of {youngs / 1e3:.0f} GPa, which "
                "is not SiC's, yet they are assessed as SiC.",
                "to solve them for SiC",
            )
        return
    solid = load_substances(*own or ("SiC", "SiC"), None, flows=False).solid
    if own and abs((ratio := _expansion_ratio(results, solid)) - 1) > _OTHER_EXPANSION:
        yield _solve_again(
            _OTHER_MATERIAL,
            f"The stored thermal strains are {ratio:.2g} times those of {name}, so the stresses "
            "were solved for another material.",
            f"to solve them for {name}",
        )
        return
    before, after = (float(np.mean(temperature[step, _SAMPLE])) for step in (0, 1))
    is_srlifes = record.get("engine") != "builtin" and record.get("elastic", "SiC") == "SiC"
    if not is_srlifes or (rise := after - before) < 50:
        return
    # srlife's strain is (a0 + a1) / 2 * (T1 - T0). Stress comes of its slope in T1, not a1.
    a0, a1, below, above = solid.expansion(np.array([before, after, after - 10, after + 10]))
    slope = (a0 + a1) / 2 + (above - below) / 20 * rise / 2
    modulus = max(max(flaws.modulus.values) for flaws in material.populations.values())
    if (stored := results.field("thermal_strain_xx")) is not None:
        # Another solver or another expansion would not have left the trapezoid rule's strain.
        strain = float(np.mean(stored[1, _SAMPLE]) - np.mean(stored[0, _SAMPLE]))
        if abs(strain / ((a0 + a1) / 2 * rise) - 1) > 1e-3:
            return
    if abs(error := (slope / a1) ** modulus - 1) > _RISK_TOLERANCE:
        yield _solve_again(
            "long-first-step",
            f"The first step warms the tube by {rise:.0f} K. srlife takes thermal strain by the "
            f"trapezoid rule over each step, which for SiC can make the risk some {abs(error):.0%} "
            f"too {'low' if error < 0 else 'high'}.",
            "for converged stresses",
        )


def _expansion_ratio(results: Node, solid: Solid) -> float:
    """Return the stored thermal strain over the solid's, or 1 where the file cannot tell."""
    temperature, stored = results.field("temperature"), results.field("thermal_strain_xx")
    if stored is None:
        return 1.0
    steps = sorted({0, 1, len(temperature) // 2})
    kelvin, strain = (np.ravel([f[step, _SAMPLE] for step in steps]) for f in (temperature, stored))
    if not np.ptp(kelvin) > 50:
        return 1.0
    ends = [kelvin.argmin(), kelvin.argmax()]
    return float((np.diff(strain[ends]) / np.diff(solid.strain(kelvin[ends])))[0])


def _youngs_modulus(results: Node) -> float | None:
    """Fit Hooke's law, strain = a * stress - b * trace(stress), and return E = 1 / (a - b)."""
    names = [f"{kind}_{c}" for kind in ("stress", "mechanical_strain") for c in COMPONENTS[:3]]
    if any(results.field(name) is None for name in names):
        return None
    step = len(results.field(names[0])) // 2
    values: Array = np.array([np.ravel(results.field(name)[step, _SAMPLE]) for name in names])
    stress, strain = values[:3], values[3:]
    if not np.isfinite(values).all() or np.abs(stress).max() < 1:
        return None
    terms = np.column_stack([stress.ravel(), -np.tile(stress.sum(axis=0), 3)])
    (a, b), _, rank, _ = np.linalg.lstsq(terms, strain.ravel(), rcond=None)
    return float(1 / (a - b)) if rank == 2 and a > b else None
