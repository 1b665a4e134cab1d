"""The warnings of a run, each given once however many tubes cause it."""

from ..core import plausible
from ..core.errors import CodedWarning
from .model import Model
from .result import MeshCheck
from .sampling import Diagnostics


def cautions(
    model: Model,
    diagnostics: dict[str, list[Diagnostics]],
    checks: dict[str, MeshCheck],
    recovered: bool = False,
) -> list[CodedWarning]:
    """`recovered` is whether the points of the mesh check come from element means."""
    met = [(name, each) for name, several in diagnostics.items() for each in several]
    notes = []
    if idle := [
        name for name, several in diagnostics.items() if not any(e.stress for e in several)
    ]:
        more = f" and {len(idle) - 1} more" if len(idle) > 1 else ""
        text = f"Every stress is zero in {idle[0]}{more}. Check that the solve finished."
        notes.append(CodedWarning("no-stress", text))
    if cold := [(each.cold, name) for name, each in met if each.cold]:
        (temperature, end), where = min(cold)
        text = (
            f"The temperature falls to {temperature:.2f} K in {where}, below the material's table, "
            f"which starts at {end:g} K. Its first values are held."
        )
        if temperature < plausible.TEMPERATURE.low:
            text += " Check that the temperatures are in kelvin."
        notes.append(CodedWarning("below-material-table", text))
    if hot := [(each.hot, name) for name, each in met if each.hot]:
        (temperature, end), where = max(hot)
        text = (
            f"The temperature reaches {temperature:.2f} K in {where}, above the material's table, "
            f"which ends at {end:g} K. Its last values are held, as asked."
        )
        notes.append(CodedWarning("above-material-table", text))
    notes += _coarse_mesh(model, checks, recovered)
    return [*model.material.caveats, *model.notes, *notes]


def without_effect(model: Model, grows: bool) -> list[CodedWarning]:
    """Name the settings that were given, but that change nothing in this run.

    `grows` says whether a life or a curve against time was asked for.
    """
    settings, reasons = model.settings, []
    if settings.seed and settings.confidence is None:
        reasons.append("--seed has no effect without --confidence.")
    if settings.time_rule == "linear" and not (grows or settings.service_time or model.proof):
        reasons.append("--time-rule has no effect unless cracks grow: give --service-time too.")
    on_planes = {
        "--shear-sensitive": settings.shear_sensitive,
        "--no-cutoff": not settings.cutoff,
        "--quadrature": settings.quadrature,
    }
    if model.names == ("PIA",):
        reasons += [f"{flag} has no effect on PIA." for flag, given in on_planes.items() if given]
    elif settings.quadrature and (model.hours is not None or model.proof):
        reasons.append("--quadrature has no effect on the risk in service or after a proof test.")
    return [CodedWarning("no-effect", reason) for reason in reasons]


def _coarse_mesh(model: Model, checks: dict[str, MeshCheck], recovered: bool) -> list[CodedWarning]:
    if not (failed := {name: check for name, check in checks.items() if not check.passed}):
        return []
    name, worst = next(iter(failed.items()))
    is_mean = model.settings.sampling != "points"
    if recovered and is_mean:
        text = (
            f"{worst.tube} has only element means, which hide its peaks: from the stress gradient "
            f"between elements, the true risk is about {1 + worst.difference:.2g} times this "
            f"({name}). Export nodal stresses, refine the mesh, or give"
        )
        return [
            CodedWarning(
                "element-means-only", f"{text} --sampling points.", f'{text} sampling="points".'
            )
        ]
    listing = ", ".join(f"{name} {check.difference:+.0%}" for name, check in failed.items())
    text = (
        f"The mesh may be too coarse: in {worst.tube}, sampling every point changes the risk of "
        f"element means by more than {MeshCheck.TOLERANCE:.0%} ({listing}). Refine the mesh"
    )
    cures = ", or rely on --sampling points", ', or rely on sampling="points"'
    return [CodedWarning("coarse-mesh", *(f"{text}{cure * is_mean}." for cure in cures))]
