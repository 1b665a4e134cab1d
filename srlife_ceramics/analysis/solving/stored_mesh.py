"""The worst tube of a receiver that `solve` stores, and whether its mesh gives the true risk."""

from __future__ import annotations

from typing import Any

from ...core.errors import CodedWarning
from ...core.settings import Settings
from ...core.stress.history import FIELD_NAMES, StressHistory
from ...materials import Material
from ...readers.source import LoadedPart, Part
from ...receiver.parts import SolvedPart
from ...thermoelastic.mesh_fields import quadrature_fields
from ...thermoelastic.solution import Solution
from ..model import Model
from ..part import risk_only
from ..sampling import Diagnostics

#: The relative error in a stored tube's risk above which there is a warning.
_TOLERANCE = 0.02


def check_stored_mesh(
    solutions: list[Solution], material: Material, ends: str | None
) -> tuple[dict[str, Any], list[CodedWarning]]:
    """Return the worst tube and its risk for the record, and warn if its mesh is too coarse.

    The risk is that of volume flaws at the worst instant, by PIA.
    """
    model = Model.build("PIA", material, Settings(sampling="mean", hold_temperature=True))

    def risk_of(part: Part) -> float:
        with part.open() as history:
            return float(risk_only(history, Diagnostics(), model)[0])

    risk, tube, times = max(
        (
            (risk_of(SolvedPart(t)), t, each.receiver.times)
            for each in solutions
            for t in each.tubes
        ),
        key=lambda found: found[0],
    )
    record: dict[str, Any] = {"worst_tube": tube.name, "pia_risk": risk}
    if ends == "open":
        record["pia_risk_with_closed_ends"] = risk_of(SolvedPart(tube.with_closed_ends()))

    # Each point of the stored mesh is taken as an element.
    fields, mesh = quadrature_fields(tube, times, strains=False), tube.bank.geometry
    *stress, temperature = (fields[name].reshape(times.size, -1, 1) for name in FIELD_NAMES)
    volumes = (mesh.volumes()[:, None] * mesh.point_shares()).ravel()
    history = StressHistory(tube.name, times, tuple(stress), temperature, volumes)
    stored = risk_of(LoadedPart(history))
    if risk < 1e-30 or abs(stored / risk - 1) <= _TOLERANCE:
        return record, []
    text = (
        f"The file's mesh or times are too coarse: assessed from the file, tube {tube.name} has "
        f"{stored / risk:.3g} times its converged risk. Refine them, or give the input to "
        "`assess --solve`, which depends on neither."
    )
    return record, [CodedWarning("coarse-stored-mesh", text)]
