"""The warnings of a run, each given once however many tubes cause it."""

from typing import Any

from ..result import MeshCheck
from .model import Model
from .sampling import Extremes

#: No ceramic carries 10 GPa, but a few MPa written in Pa are far beyond it.
_LIKELY_PASCALS = 1e4


def unit_cautions(source: dict[str, Any]) -> list[str]:
    """Slips of units in a finite-element file that would make the risk far too small."""
    if source["is_receiver"] or source["path"] is None:
        return []
    volume, stress = source["extent"]["volume"], source["extent"]["largest_stress"]
    notes = []
    if volume < 0.1 and "length_unit" not in source["read_options"]:
        notes.append(
            f"The whole volume is only {volume:.3g} mm^3. If the model is in metres, give "
            "--length-unit m."
        )
    if 0 < stress < 2 and "stress_unit" not in source["read_options"]:
        notes.append(
            f"No stress is over {stress:.3g} MPa. If the model is in GPa, give --stress-unit GPa."
        )
    return notes


def cautions(
    model: Model, extremes: dict[str, list[Extremes]], checks: dict[str, MeshCheck]
) -> list[str]:
    met = [(name, each) for name, several in extremes.items() for each in several]
    notes = []
    stress, where = max((each.stress, name) for name, each in met)
    if stress > _LIKELY_PASCALS:
        notes.append(
            f"Stresses reach {stress:.3g} in {where}, which looks like Pa. They are taken as MPa: "
            "convert them, or for a finite-element file give --stress-unit Pa."
        )
    if idle := [name for name, several in extremes.items() if not any(e.stress for e in several)]:
        more = f" and {len(idle) - 1} more" if len(idle) > 1 else ""
        notes.append(f"Every stress is zero in {idle[0]}{more}. Check that the solve finished.")
    if cold := [(each.cold, name) for name, each in met if each.cold]:
        (temperature, end), where = min(cold)
        notes.append(
            f"The temperature falls to {temperature:.2f} K in {where}, below the material's table, "
            f"which starts at {end:g} K. Its first values are held."
            + (" Check that the temperatures are in kelvin." if temperature < 200 else "")
        )
    if hot := [(each.hot, name) for name, each in met if each.hot]:
        (temperature, end), where = max(hot)
        notes.append(
            f"The temperature reaches {temperature:.2f} K in {where}, above the material's table, "
            f"which ends at {end:g} K. Its last values are held, as asked."
        )
    if failed := [
        f"{name} {check.difference:+.0%}" for name, check in checks.items() if not check.passed
    ]:
        notes.append(
            "The mesh may be too coarse: on the worst tube, `points` sampling changes the risk of "
            f"`mean` sampling by more than {MeshCheck.TOLERANCE:.0%} ({', '.join(failed)}). "
            "Refine the mesh, or rely on --sampling points."
        )
    return [*model.material.caveats, *model.notes, *notes]
