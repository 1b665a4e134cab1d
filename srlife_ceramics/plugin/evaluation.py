"""From a model and its arguments to risk, for a receiver, a tube or some elements.

A model goes through `assess` unless the user has replaced a method on the way. Then each level
calls the next as srlife's does, so that the replacement takes effect.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis import assess
from ..analysis.model import Model
from ..analysis.part import each_instant, part_results
from ..analysis.result import Result
from ..analysis.sampling import Diagnostics
from ..core.errors import CodedWarning, InputError
from ..core.settings import FLAWS, Settings
from ..core.stress.history import StressHistory
from ..core.types import Array, Progress
from ..criteria import Criterion, known_criteria
from ..materials import load_material
from ..readers import open_source
from ..report.assumptions import describe
from . import intermediate, tubes
from .elements import MANDEL, Elements
from .overrides import ELEMENT, OLDER, TUBE, accepts, call, overridden, refuse
from .script_warnings import is_nested, nested_call, script_messages, warn_once
from .tubes import Ceramic, Receiver, Reliabilities, Tube

if TYPE_CHECKING:
    from .base import CeramicModel

SUFFIXES = {"volume": "_volume_flaw", "surface": "_surface_flaw", "both": "_combined"}
#: As a `Result` computes it, to the last digit.
_reliability = np.vectorize(lambda risk: math.exp(-risk), otypes=[float])


def _is_direct(model: CeramicModel, flaws: str, material: Ceramic, *methods: str) -> bool:
    """Whether a criterion gives the answer, with no override among the stages or `methods`."""
    kinds = FLAWS[flaws]
    if overridden(model, methods) or any(
        intermediate.are_needed(model, k, material) for k in kinds
    ):
        return False
    for kind in kinds:
        require_form(model, model.criterion_for(kind), kind)
    return True


def _choices(model: CeramicModel, flaws: str, is_direct: bool) -> tuple[str, dict[str, Any]]:
    """The criterion and the settings. Beside overrides, PIA serves to check the input."""
    names = (model.criterion_for(kind) if is_direct else "PIA" for kind in FLAWS[flaws])
    return "+".join(dict.fromkeys(names)), {
        "flaws": flaws,
        "shear_sensitive": model.shear_sensitive,
        "cutoff": model.cares_cutoff,
        "sampling": model.sampling,
        "hold_temperature": model.hold_temperature,
        "time_rule": model.time_rule,
    }


def _warnings(model: CeramicModel, result: Result) -> list[CodedWarning]:
    idle = (
        intermediate.unused_override_warnings(model, kind) for kind in FLAWS[result.settings.flaws]
    )
    # A script gives one set of parameters to every model, so some are bound to have no effect.
    own = [warning for warning in result.warnings if warning.code != "no-effect"]
    return [*own, *_slice_warnings(result), *(warning for several in idle for warning in several)]


def require_form(model: CeramicModel, name: str, kind: str) -> None:
    """Refuse in srlife's class names. Unknown names are left for `assess` to refuse."""
    known = known_criteria()
    if name not in known or kind in known[name].flaws:
        return
    others = ", ".join(class_name(c) for c in known.values() if kind in c.flaws)
    pair = (
        f'{type(model).__name__}(pset, surface="SMM_SCC")'
        if kind == "surface"
        else f'SMMModelPennyShapedFlaw(pset, surface="{name}")'
    )
    raise InputError(
        f"{name} has no form for {kind} flaws. Use {others}; or pair two, as in {pair}."
    )


def _assess(
    model: CeramicModel,
    flaws: str,
    is_direct: bool,
    receiver: Receiver,
    material: Ceramic,
    time: float | None,
    **how: Any,
) -> tuple[Result, list[Array]]:
    """The result, and each tube's ln(reliability) by (time, element)."""
    name, settings = _choices(model, flaws, is_direct)
    with script_messages():
        result = assess(receiver, material, criteria=name, service_time=time, **settings, **how)
    ((name, found),) = result.criteria.items()
    logs = []
    for part in open_source(receiver).parts:
        tube = found.tubes[part.name]
        assert tube.field is not None
        risk = tube.field.risk
        if time is None:
            resolved = Model.build(name, load_material(material), Settings(**settings))
            with part.open() as history:
                risk = each_instant(history, resolved, Diagnostics())[0]
        logs.append(np.broadcast_to(-risk, (len(result.parts[part.name].times), risk.shape[-1])))
    return result, logs


def of_receiver(
    model: CeramicModel,
    flaws: str,
    receiver: Receiver,
    material: Ceramic,
    time: float | None,
    nthreads: int,
    decorator: Progress | None,
) -> Reliabilities:
    kinds, members, model.result = FLAWS[flaws], list(receiver.tubes), None
    below = (methods[kind] for methods in (TUBE, ELEMENT) for kind in kinds)
    is_direct = _is_direct(model, flaws, material, TUBE[flaws], *below)
    result, logs = _assess(
        model,
        flaws,
        is_direct,
        receiver,
        material,
        time,
        jobs=nthreads,
        progress=decorator if is_direct else None,
    )
    warn_once([*_warnings(model, result), *tubes.geometry_warnings(members)], receiver)
    if is_direct:
        (found,), model.result = result.criteria.values(), result
        risks = [tube.risk for tube in found.tubes.values()]
        fields = [tubes.logs(each)[1] for each in logs]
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


def of_tube(
    model: CeramicModel,
    flaws: str,
    tube: Tube,
    material: Ceramic,
    receiver: Receiver,
    time: float | None,
) -> Array:
    """ln(reliability) by (time, element)."""
    alone = tubes.as_receiver(tube, receiver)
    (part,) = open_source(alone).parts
    is_direct = _is_direct(model, flaws, material, *(ELEMENT[kind] for kind in FLAWS[flaws]))
    result, (logs,) = _assess(model, flaws, is_direct, alone, material, time)
    warnings = [*_warnings(model, result), *tubes.geometry_warnings([tube])]
    warn_once(warnings, model if receiver is None else receiver, place=part.name)
    if is_direct:
        return logs
    with part.open() as history, nested_call():
        return np.sum(
            [_from_element_method(model, k, history, material, time) for k in FLAWS[flaws]], axis=0
        )


def _from_element_method(
    model: CeramicModel, kind: str, history: StressHistory, material: Ceramic, time: float | None
) -> Array:
    """A tube's ln(reliability) by (time, element), from the element-level method."""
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


def of_elements(
    model: CeramicModel, elements: Elements, sizes: ArrayLike, material: Ceramic
) -> Array:
    """ln(reliability) by element."""
    faces, hours = elements.faces, elements.hours
    is_direct = _is_direct(model, elements.kind, material)
    density = np.zeros(elements.point_shape[hours is not None :])
    elements.total(density, sizes)  # Bad sizes are refused before any work.
    if not density.size:
        return elements.total(density, sizes)
    name, settings = _choices(model, elements.kind, is_direct)
    ours, history = load_material(material), elements.history()
    if not is_nested():
        whole = history
        if not faces and np.shape(sizes) in ((), history.volumes.shape) and np.all(sizes):
            whole = replace(history, volumes=history.volumes * sizes)
        with script_messages():
            result = assess(whole, ours, criteria=name, service_time=hours, **settings)
        warn_once([*elements.warnings, *_warnings(model, result)], model)
    if not is_direct:
        return -elements.total(intermediate.density(model, elements, sizes, material), sizes)
    resolved = Model.build(name, ours, Settings(**settings))
    if hours is None:
        found = each_instant(history, resolved, Diagnostics())[0]
    else:
        found = part_results(
            history, resolved.narrowed(service_time=hours), Diagnostics(), fields=True
        )[0].field.risk  # type: ignore[union-attr]
    density[..., faces.present if faces else slice(None)] = found
    return -elements.total(density, sizes)


def class_name(criterion: Criterion) -> str:
    return criterion.srlife_name or f"{criterion.name}Model"


def _slice_warnings(result: Result) -> list[CodedWarning]:
    """What `assess` prints of 2D tubes, which a script's user would not see."""
    if any(getattr(part.geometry, "dimension", 0) == 2 for part in result.parts.values()):
        return [
            CodedWarning("tubes-are-slices", f"The tubes are {text}")
            for label, text in describe(result)
            if label == "Tubes"
        ]
    return []
