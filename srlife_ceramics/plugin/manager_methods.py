"""The methods of `SolutionManager` that srlife 2.0.2 dropped, and that its examples still call."""

import numpy as np

from ..core.errors import CodedWarning
from ..criteria import known_criteria
from ..materials import MaterialLike, load_material
from .base import CeramicModel
from .overrides import ELEMENT, INTERMEDIATE, TUBE, overridden
from .script_warnings import warn_once
from .tubes import Manager, Reliabilities

_KEYS = ("tube_reliability", "panel_reliability", "overall_reliability")


def solve_reliability(self: Manager, time: float | None = None) -> Reliabilities:
    """Solve for temperature and stress, and return `calculate_reliability`."""
    self.solve_heat_transfer()
    self.solve_structural()
    return self.calculate_reliability(time)


def calculate_reliability(self: Manager, time: float | None = None) -> Reliabilities:
    """Return the reliabilities after `time` hours, or at the worst instant if it is None.

    The keys are "tube_", "panel_" and "overall_reliability", for volume flaws. With a time, each
    also comes with the endings "_volume", "_surface" and "_total". Those are NaN if the model or
    the material does not cover that kind of flaw.
    """
    model, receiver = self.damage_model, self.receiver
    material = self.damage_material
    how = {"nthreads": self.nthreads, "decorator": self.progress_decorator}
    if time is None or not isinstance(model, CeramicModel):
        return model.determine_reliability(receiver, material, *[time] * (time is not None), **how)

    unavailable = {k: why for k in INTERMEDIATE if (why := _why_unavailable(model, k, material))}
    found = {}
    # Volume flaws come last, so that theirs are the field and the result that stay.
    for kind, determine, suffix in (
        ("surface", model.determine_reliability_surface_flaw, "_surface_flaw"),
        ("volume", model.determine_reliability, ""),
    ):
        given = None if [kind] == [*unavailable] else determine(receiver, material, time, **how)
        for key, shape in zip(_KEYS, (receiver.ntubes, receiver.npanels, ()), strict=True):
            found[f"{key}_{kind}"] = given[key + suffix] if given else np.full(shape, np.nan)[()]
    for key in _KEYS:
        found[key] = found[f"{key}_volume"]
        found[f"{key}_total"] = found[key] * found[f"{key}_surface"]
    for kind, why in unavailable.items():
        warning = f'{why} for {kind} flaws, so the "_{kind}" and "_total" reliabilities are NaN.'
        warn_once([CodedWarning("flaws-not-assessed", warning)], receiver)
    return found


def _why_unavailable(model: CeramicModel, kind: str, material: MaterialLike) -> str | None:
    """Return why this kind of flaw cannot be assessed, or None if it can."""
    if kind not in load_material(material).populations:
        return "The material has no data"
    criterion = known_criteria().get(model.criterion_for(kind))
    own = overridden(model, [INTERMEDIATE[kind]["effective"], ELEMENT[kind], TUBE[kind]])
    if own or (criterion and kind in criterion.flaws):
        return None
    return f"{type(model).__name__} has no form"
