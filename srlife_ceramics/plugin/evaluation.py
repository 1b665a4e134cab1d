"""The risk of a receiver, a tube or some elements, by one of the damage models.

There are two paths. On the direct path, one call of `assess` gives the answer and the warnings.
If the user has overridden a method, each level calls the next as srlife's does, so that the
override takes effect. The outermost level then calls `assess` with PIA, only to check the input.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..analysis import assess
from ..analysis.result import Result
from ..core.errors import CodedWarning, InputError
from ..core.settings import FLAWS
from ..core.stress.history import StressHistory
from ..core.types import Array, Progress
from ..criteria import Criterion, known_criteria
from ..readers import open_source
from ..report.assumptions import tube_sizes
from . import intermediate, tubes
from .elements import MANDEL, Elements
from .overrides import ELEMENT, OLDER, TUBE, DamageModel, accepts, call, overridden, refuse
from .script_warnings import is_nested, nested_call, script_messages, warn_once
from .tubes import Ceramic, Receiver, Reliabilities, Tube

#: The ending of srlife's result keys, for each choice of flaws.
SUFFIXES = {"volume": "_volume_flaw", "surface": "_surface_flaw", "both": "_combined"}
#: This gives the same reliability as a `Result` does, to the last digit.
_reliability = np.vectorize(lambda risk: math.exp(-risk), otypes=[float])


def receiver_reliabilities(
    model: DamageModel,
    flaws: str,
    receiver: Receiver,
    material: Ceramic,
    time: float | None,
    nthreads: int,
    decorator: Progress | None,
) -> Reliabilities:
    """Return the reliabilities under srlife's keys, and give each tube its `log_reliability`."""
    members, model.result = list(receiver.tubes), None
    below = [TUBE[flaws], *(methods[kind] for methods in (TUBE, ELEMENT) for kind in FLAWS[flaws])]
    result, warnings = _assess(
        model, flaws, receiver, material, time, below, jobs=nthreads, progress=decorator
    )
    warn_once([*warnings, *tubes.geometry_warnings(members)], receiver)
    if result:
        (found,), model.result = result.criteria.values(), result
        risks = [tube.risk for tube in found.tubes.values()]
        fields = [tubes.logs(-each)[1] for each in _element_risks(result)]
    else:
        answers = (call(model, TUBE[flaws], tube, material, receiver, time) for tube in members)
        with nested_call():
            pairs = list(decorator(answers, len(members)) if decorator else answers)
        risks = [-np.min(by_time) for by_time, _ in pairs]
        fields = [field for _, field in pairs]
        if not (np.array(risks) >= 0).all():
            refuse(model, TUBE[flaws], "it leads to a reliability that is NaN or above 1")
    for tube, field in zip(members, fields, strict=True):
        field = tubes.on_all_elements(tube, field) if flaws == "surface" else field
        tube.add_quadrature_results("log_reliability", field)

    weighted = (risk * getattr(t, "multiplier", 1) for risk, t in zip(risks, members, strict=True))
    panels = [sum(next(weighted) for _ in panel.tubes) for panel in receiver.panels.values()]
    levels = {"tube": risks, "panel": panels, "overall": sum(panels)}
    return {
        f"{level}_reliability{SUFFIXES[flaws]}": _reliability(risk)[()]
        for level, risk in levels.items()
    }


def tube_logs(
    model: DamageModel,
    flaws: str,
    tube: Tube,
    material: Ceramic,
    receiver: Receiver,
    time: float | None,
) -> Array:
    """Return one tube's ln(reliability), of shape (time, element)."""
    alone, kinds = tubes.as_receiver(tube, receiver), FLAWS[flaws]
    (part,) = open_source(alone).parts
    below = [ELEMENT[kind] for kind in kinds]
    result, warnings = _assess(model, flaws, alone, material, time, below, is_checked=is_nested())
    about = model if receiver is None else receiver
    warn_once([*warnings, *tubes.geometry_warnings([tube])], about, place=part.name)
    if result:
        return -_element_risks(result)[0]
    with part.open() as history, nested_call():
        return np.sum([_from_element_method(model, k, history, material, time) for k in kinds], 0)


def element_logs(
    model: DamageModel, elements: Elements, sizes: ArrayLike, material: Ceramic
) -> Array:
    """Return ln(reliability) by element, or by (time, element) if there is no service time."""
    faces, hours = elements.faces, elements.hours
    density = np.zeros(elements.point_shape[hours is not None :])
    nothing = elements.total(density, sizes)  # This refuses bad sizes before any work is done.
    if not density.size:
        return nothing
    history = elements.history()
    if not faces and np.shape(sizes) in ((), history.volumes.shape) and np.all(sizes):
        history = replace(history, volumes=history.volumes * sizes)  # The checks need true sizes.
    result, warnings = _assess(
        model, elements.kind, history, material, hours, is_checked=is_nested()
    )
    warn_once([*elements.warnings, *warnings], model)
    if not result:
        return -elements.total(intermediate.density(model, elements, sizes, material), sizes)
    risk = _element_risks(result)[0][slice(None) if hours is None else 0]
    density[..., faces.present if faces else slice(None)] = risk / history.volumes
    return -elements.total(density, sizes)


def class_name(criterion: Criterion) -> str:
    """Return the name of the criterion's class in `srlife.damage`."""
    return criterion.srlife_name or f"{criterion.name}Model"


def require_form(model: DamageModel, name: str, kind: str) -> None:
    """Refuse a criterion that does not apply to this kind of flaw, in srlife's class names."""
    known = known_criteria()
    if name not in known or kind in known[name].flaws:  # `assess` refuses an unknown name.
        return
    others = ", ".join(class_name(c) for c in known.values() if kind in c.flaws)
    pair = (
        f'{type(model).__name__}(pset, surface="SMM_SCC")'
        if kind == "surface"
        else f'SMMModelPennyShapedFlaw(pset, surface="{name}")'
    )
    raise InputError(
        f"The criterion {name} has no form for {kind} flaws. Use one of {others}; or give one "
        f"criterion for each kind of flaw, as in {pair}."
    )


def _assess(
    model: DamageModel,
    flaws: str,
    source: Receiver | StressHistory,
    material: Ceramic,
    time: float | None,
    below: Sequence[str] = (),
    *,
    is_checked: bool = False,
    jobs: int = 1,
    progress: Progress | None = None,
) -> tuple[Result | None, list[CodedWarning]]:
    """Return the model's result and its warnings.

    The result is None if an intermediate method, or one of the methods `below`, must be called
    instead. The input is then only checked, unless it `is_checked` already.
    """
    kinds = FLAWS[flaws]
    is_direct = not overridden(model, below) and not any(
        intermediate.are_needed(model, kind, material) for kind in kinds
    )
    if is_checked and not is_direct:
        return None, []
    names = {kind: model.criterion_for(kind) if is_direct else "PIA" for kind in kinds}
    for kind, name in names.items():
        require_form(model, name, kind)
    with script_messages():
        result = assess(
            source,
            material,
            criteria="+".join(dict.fromkeys(names.values())),
            service_time=time,
            flaws=flaws,
            shear_sensitive=model.shear_sensitive,
            cutoff=model.cares_cutoff,
            sampling=model.sampling,
            hold_temperature=model.hold_temperature,
            time_rule=model.time_rule,
            fields="steps" if is_direct else "all",
            mesh_check=not is_nested(),
            jobs=jobs,
            progress=progress if is_direct else None,
        )
    # A script gives one set of parameters to every model, so some are bound to have no effect.
    warnings = [warning for warning in result.warnings if warning.code != "no-effect"]
    if any(getattr(part.geometry, "dimension", 0) == 2 for part in result.parts.values()):
        # The command line lists this among its assumptions, which a script does not print.
        warnings.append(CodedWarning("tubes-are-slices", f"The tubes are {tube_sizes(result)}"))
    for kind in kinds:
        warnings += intermediate.unused_override_warnings(model, kind)
    return result if is_direct else None, warnings


def _element_risks(result: Result) -> list[Array]:
    """Return each tube's risk by (time, element). A risk after service is repeated at each time."""
    (found,) = result.criteria.values()
    return [
        np.broadcast_to(
            field.risk if field.risk_by_step is None else field.risk_by_step,
            (len(result.parts[name].times), field.risk.size),
        )
        for name, tube in found.tubes.items()
        if (field := tube.field)
    ]


def _from_element_method(
    model: DamageModel, kind: str, history: StressHistory, material: Ceramic, time: float | None
) -> Array:
    """Return a tube's ln(reliability) by (time, element), from the element-level method."""
    name, walls = ELEMENT[kind], history.walls
    if model.sampling != "mean":
        why = f'it takes one stress for each element, not sampling="{model.sampling}"'
        refuse(model, next(iter(intermediate.replaced(model, kind)), name), why)
    data = history.read(slice(None), slice(None), mean=True)[..., 0]
    mandel, heat = np.moveaxis(data[:6], 0, -1) * MANDEL, data[6]
    times, hours = (0 * history.times, 0.0) if time is None else (history.times, time)
    logs = np.zeros(heat.shape)
    if kind == "surface":
        assert walls is not None
        surface, normals = np.zeros(heat.shape[1], dtype=bool), np.zeros((heat.shape[1], 3))
        surface[walls.elements] = True
        normals[walls.elements] = np.cross(walls.tangents[:, 0], walls.tangents[:, 1])
        areas = np.bincount(walls.elements, walls.areas)[surface]
        arguments = times, mandel, surface, normals, heat, areas, material, hours
        logs[:, surface] = call(model, name, *arguments)
        return logs
    arguments_of_200 = mandel, heat, np.array(history.volumes), material
    if time is None and overridden(model, [name]) == [OLDER[name]]:
        method = model.calculate_element_log_reliability
        if accepts(method, *arguments_of_200):
            return logs + method(*arguments_of_200)
    return logs + call(model, name, times, *arguments_of_200, hours)
