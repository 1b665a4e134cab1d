"""The warnings of a run, each given once however many tubes cause it."""

import math

import numpy as np

from ..errors import CodedWarning, plausible
from ..result import MeshCheck
from .model import Model
from .sampling import Extremes

#: The factors by which the trapezoid rule may miss a risk, and a life, without a warning.
_RISK_ERROR, _LIFE_ERROR = 1.1, 1.25


def cautions(
    model: Model,
    extremes: dict[str, list[Extremes]],
    checks: dict[str, MeshCheck],
    recovered: bool = False,
) -> list[str]:
    """`recovered` is whether the points of the mesh check come from element means."""
    met = [(name, each) for name, several in extremes.items() for each in several]
    notes = []
    if idle := [name for name, several in extremes.items() if not any(e.stress for e in several)]:
        more = f" and {len(idle) - 1} more" if len(idle) > 1 else ""
        notes.append(f"Every stress is zero in {idle[0]}{more}. Check that the solve finished.")
    if cold := [(each.cold, name) for name, each in met if each.cold]:
        (temperature, end), where = min(cold)
        notes.append(
            f"The temperature falls to {temperature:.2f} K in {where}, below the material's table, "
            f"which starts at {end:g} K. Its first values are held."
            + (
                " Check that the temperatures are in kelvin."
                if temperature < plausible.TEMPERATURE.low
                else ""
            )
        )
    if hot := [(each.hot, name) for name, each in met if each.hot]:
        (temperature, end), where = max(hot)
        notes.append(
            f"The temperature reaches {temperature:.2f} K in {where}, above the material's table, "
            f"which ends at {end:g} K. Its last values are held, as asked."
        )
    notes += _few_steps([each for _, each in met]) + _coarse_mesh(model, checks, recovered)
    return [*model.material.caveats, *model.notes, *notes]


def _few_steps(met: list[Extremes]) -> list[str]:
    total, risk, speed = sum(each.linear_rule for each in met) + np.array([0, 1e-300, 1e-300])
    if not total:
        return []
    effects = []
    if abs(math.log(risk / total)) > math.log(_RISK_ERROR):
        effects.append(f"the risk would be about {risk / total:.2g} times this")
    if any(each.spans_lives for each in met) and abs(math.log(speed / total)) > math.log(
        _LIFE_ERROR
    ):
        effects.append(f"a life would be about {total / speed:.2g} times as long")
    if not effects:
        return []
    text = (
        "The time steps are too few for the trapezoid rule: if the stress is linear between them, "
        f"{' and '.join(effects)}. Store more steps, or give"
    )
    return [
        CodedWarning("few-time-steps", f"{text} --time-rule linear.", f'{text} time_rule="linear".')
    ]


def _coarse_mesh(model: Model, checks: dict[str, MeshCheck], recovered: bool) -> list[str]:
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
