"""What a receiver that was solved beforehand shows of how it was solved."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from .._types import Array
from ..errors import CodedWarning, InputError
from ..materials import Material
from ..stress.tensors import COMPONENTS
from ..thermoelastic.doubts import missed_peak
from ..thermoelastic.properties import Solid
from .library import solid_names
from .record import library_name, recorded_warnings
from .srlife_input import Node, opened_tube, read_bank
from .substances import load_substances

#: An error in the risk that is worth a warning.
_MATTERS = 0.05
#: In MPa. Dense silicon carbides lie between these.
_SIC_STIFFNESS = (300e3, 500e3)
#: Enough elements to tell a material by.
_SOME = slice(0, 256)


def audit(
    source: Any, panel: str, name: str, material: Material, record: dict[str, Any]
) -> list[CodedWarning]:
    """Warnings from the record, and from one tube."""
    # The assessment itself warns of a 1D tube.
    notes = [note for note in recorded_warnings(record) if note.code != "one-dimensional-tube"]
    solid = solid_names(record.get("asked", {}).get("material", "SiC"))
    if solid and not solid[0].lower().startswith("sic"):
        notes.append(
            _solve_again(
                "solved-as-other-material",
                f"The stresses were solved for {solid[0].partition(':')[0]}, but are assessed as "
                f"{material.name}.",
                "to solve them for that",
            )
        )
    elif library_name(material) == "SiC:cares" and record.get("elastic") == "SiC":
        notes.append(
            _solve_again(
                "solved-as-other-material",
                "The stresses were solved for SiC, not SiC:cares.",
                "to change that",
            )
        )
    if record.get("engine") == "builtin":
        return notes
    with opened_tube(source, panel, name) as tube:
        if results := tube.child("quadrature_results"):
            notes += _inferred(results, material, record.get("elastic"))
        if not record and tube.attributes.get("abstraction") != "3D":
            with suppress(InputError):  # Conditions that are not needed may be of any kind.
                bank = read_bank(f"{panel}/{name}", tube, tube.array("times"))
                notes += filter(None, [missed_peak(bank, is_solved=True)])
    return notes


def _solve_again(code: str, text: str, purpose: str) -> CodedWarning:
    return CodedWarning(
        code, f"{text} Give --solve {purpose}.", f"{text} Use register(solvers=True) {purpose}."
    )


def _inferred(results: Node, material: Material, elastic: str | None) -> Iterator[CodedWarning]:
    temperature = results.field("temperature")
    if len(temperature) < 2 or elastic not in (None, "SiC"):
        return
    is_sic = library_name(material).startswith("SiC")
    youngs = _youngs_modulus(results)
    if youngs and not _SIC_STIFFNESS[0] < youngs < _SIC_STIFFNESS[1]:
        if is_sic:
            yield _solve_again(
                "solved-as-other-material",
                f"The stresses and strains show a Young's modulus of {youngs / 1e3:.0f} GPa, which "
                "is not SiC's, yet they are assessed as SiC.",
                "to solve them for SiC",
            )
        return
    before, after = (float(np.mean(temperature[step, _SOME])) for step in (0, 1))
    if after - before < 50:
        return
    # srlife's strain is (a0 + a1) / 2 * (T1 - T0). Stress comes of its slope in T1, not a1.
    alpha, rise = _sic().expansion, after - before
    ends = alpha(np.array([before, after, after - 10, after + 10]))
    slope = (ends[0] + ends[1]) / 2 + (ends[3] - ends[2]) / 20 * rise / 2
    modulus = max(max(flaws.modulus.values) for flaws in material.populations.values())
    if (stored := results.field("thermal_strain_xx")) is not None:
        # Another solver or another expansion would not have left the trapezoid rule's strain.
        strain = float(np.mean(stored[1, _SOME]) - np.mean(stored[0, _SOME]))
        if abs(strain / ((ends[0] + ends[1]) / 2 * rise) - 1) > 1e-3:
            return
    if abs(error := (slope / ends[1]) ** modulus - 1) > _MATTERS:
        yield _solve_again(
            "long-first-step",
            f"The first step warms the tube by {rise:.0f} K. srlife takes thermal strain by the "
            f"trapezoid rule over each step, which for SiC can make the risk some {abs(error):.0%} "
            f"too {'low' if error < 0 else 'high'}.",
            "for converged stresses",
        )


def _youngs_modulus(results: Node) -> float | None:
    """In Hooke's law the strain is a * stress - b * its trace, with 1/E = a - b."""
    names = [f"{kind}_{c}" for kind in ("stress", "mechanical_strain") for c in COMPONENTS[:3]]
    if any(results.field(name) is None for name in names):
        return None
    step = len(results.field(names[0])) // 2
    values: Array = np.array([np.ravel(results.field(name)[step, _SOME]) for name in names])
    stress, strain = values[:3], values[3:]
    if not np.isfinite(values).all() or np.abs(stress).max() < 1:
        return None
    terms = np.column_stack([stress.ravel(), -np.tile(stress.sum(axis=0), 3)])
    (a, b), _, rank, _ = np.linalg.lstsq(terms, strain.ravel(), rcond=None)
    return float(1 / (a - b)) if rank == 2 and a > b else None


@cache
def _sic() -> Solid:
    return load_substances("SiC", "SiC", None, flows=False).solid
