"""The risk through a model's intermediate methods, which is slower but uses their overrides.

srlife's methods give stresses on planes whose directions, in principal axes, are attributes of the
model. Here those are set for each instant so that the planes stay fixed in the part, and what the
methods return goes through the same crack growth and threshold as any other effective stress.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import CodedWarning, InputError
from ..core.stress import tensors
from ..core.types import Array
from ..criteria import known_criteria
from ..materials import Local, Table, load_material
from ..materials.from_srlife import constant_tables
from ..risk.model import plane_densities
from ..risk.planes import fixed_rule
from ..risk.service import cycle_shares
from .elements import MANDEL, Elements
from .overrides import (
    ELEMENT,
    INTERMEDIATE,
    TUBE,
    DamageModel,
    call,
    overridden,
    refuse,
    temporary_attributes,
)
from .script_warnings import warn_once
from .tubes import Ceramic

_PRINCIPAL = ("tensor", "projection", "principal")
_ROLES = {
    "PIA": (*_PRINCIPAL, "grown principal"),
    "WNTSA": (*_PRINCIPAL, "normal", "grown normal", "mean normal"),
}
_BATDORF = (*_PRINCIPAL, "normal", "total", "shear", "effective", "integral")
#: The angles from the largest principal stress to the smallest, where the worst plane lies.
MERIDIAN = (np.arange(180) + 0.5) * np.pi / 360
#: By kind of flaw, those planes' cosines to the principal axes, with the smallest stress first.
_MERIDIAN_COSINES = {
    "volume": np.column_stack([np.sin(MERIDIAN), 0 * MERIDIAN, np.cos(MERIDIAN)]),
    "surface": np.column_stack([np.sin(MERIDIAN), np.cos(MERIDIAN)]),
}
#: By kind of flaw, the share of all planes that lies at each of those angles.
MERIDIAN_WEIGHTS = {
    "volume": np.sin(MERIDIAN) / np.sin(MERIDIAN).sum(),
    "surface": np.full(MERIDIAN.size, 1 / MERIDIAN.size),
}
#: The most values in an array that an override is asked for, if the planes can be split further.
_TILE = 2_000_000
_UNIAXIAL = 100.0


def replaced(model: DamageModel, kind: str) -> dict[str, str]:
    """Return the role of each overridden intermediate method that the model's criterion uses."""
    batdorf = (*_BATDORF, "kbar") if model.shear_sensitive else _BATDORF
    used = _ROLES.get(model.criterion_for(kind), batdorf)
    return {
        method: role
        for role, name in INTERMEDIATE[kind].items()
        if role in used
        for method in overridden(model, [name])
    }


def are_needed(model: DamageModel, kind: str, material: Ceramic) -> bool:
    """Return whether the risk must go through the model's intermediate methods."""
    name = model.criterion_for(kind)
    return bool(not name or replaced(model, kind) or varying_constants(name, material))


def unused_override_warnings(model: DamageModel, kind: str) -> list[CodedWarning]:
    """Return a warning for each override that nothing calls."""
    if overridden(model, [ELEMENT[kind], TUBE[kind], TUBE["both"]]):
        return []
    used, name = replaced(model, kind), model.criterion_for(kind)
    return [
        CodedWarning(
            "override-not-used",
            f"{type(model).__name__}.{method} has no effect, here as in srlife: "
            + (f"{name} does not use it." if name in _ROLES or "kbar" not in method else _NO_KBAR),
        )
        for method in overridden(model, INTERMEDIATE[kind].values())
        if method not in used
    ]


_NO_KBAR = 'it is used only where the parameter "shear_sensitive" is True.'


def varying_constants(criterion: str, material: Ceramic) -> dict[str, Table]:
    """Return the constants that the criterion needs and that change with temperature."""
    needs = getattr(known_criteria().get(criterion), "needs", ())
    tables = constant_tables(material) if needs else {}
    return {key: tables[key] for key in needs if key in tables and not tables[key].is_constant}


def density(model: DamageModel, elements: Elements, sizes: ArrayLike, material: Ceramic) -> Array:
    """Return the risk density, of shape (..., element) or (..., surface element, face)."""
    kind, changed = elements.kind, replaced(model, elements.kind)
    names = INTERMEDIATE[kind]
    if elements.hours and model.time_rule != "trapezoid":
        why = f'it gives stress only at the stored steps, not for time_rule="{model.time_rule}"'
        refuse(model, next(iter(changed), names["effective"]), why)
    loads = elements.times, elements.mandel, *elements.walls, elements.temperatures
    rest = material, elements.hours or 0.0
    if "grown principal" in changed.values():
        grown = call(model, names["grown principal"], *loads, np.asarray(sizes), *rest)
        modulus, factor = (each[:, None] for each in coefficient(model, elements, material))
        return factor * (np.maximum(grown, 0) ** modulus[..., None]).sum(axis=-1)
    if {"integral", "mean normal", "grown normal"}.isdisjoint(changed.values()):
        return on_planes(model, elements, material)
    name = names["mean normal" if model.criterion_for(kind) == "WNTSA" else "integral"]
    by_face = elements.areas_by_face(np.asarray(sizes)) if elements.faces else None
    if by_face is not None and by_face.shape[1] > 1:
        refuse(model, name, "it adds up an element's faces, which here have areas of their own")
    found = call(model, name, *loads, *rest) * coefficient(model, elements, material)[1]
    if not np.isfinite(found).all():
        refuse(model, name, "it gives values that are not finite")
    return found[..., None] if elements.faces else found


def coefficient(model: DamageModel, elements: Elements, material: Ceramic) -> tuple[Array, Array]:
    """Return each element's mean modulus, and the factor on srlife's integral over the planes.

    The factor is mean(s0**-m), times kbar for all but PIA, and times 2 / pi for Batdorf's models.
    """
    kind, heat = elements.kind, elements.own_temperatures
    local = load_material(material).populations[kind].at(heat)
    modulus = np.broadcast_to(local.modulus, heat.shape)
    factor = (local.scale**-modulus).mean(axis=0)
    name = model.criterion_for(kind)
    if name != "PIA":
        factor *= _kbar(model, kind, heat, material, modulus.mean(axis=0))
    return modulus.mean(axis=0), factor * (1 if name in _ROLES else 2 / np.pi)


def on_planes(
    model: DamageModel, elements: Elements, material: Ceramic, *, apart: Array | None = None
) -> Array:
    """Return the risk density from the model's principal, normal or equivalent stress.

    With `apart`, the result has a last axis of planes: those at these angles in a face, or for PIA
    the three principal planes.
    """
    kind, heat = elements.kind, elements.own_temperatures
    is_pia = model.criterion_for(kind) == "PIA"
    local = load_material(material).populations[kind].at(heat, bool(elements.hours))
    modulus, log_kbar = np.broadcast_to(local.modulus, heat.shape), np.zeros(heat.shape)
    effective, weights = _effective(model, elements, material, local, apart)
    if not is_pia:
        by_step = zip(heat[:, None], modulus, strict=True)
        log_kbar = np.log([_kbar(model, kind, row, material, m) for row, m in by_step])
        if np.any(local.threshold):
            peak = uniaxial(model, elements, material)[0].reshape(*heat.shape, -1).max(axis=-1)
            local = local._replace(threshold=local.threshold * peak)

    steps, *points, planes = effective.shape
    shape = (1, -1) if elements.hours is None else (steps, -1)

    def by_point(values: Array) -> Array:
        return np.repeat(values, math.prod(points[1:]), axis=1).reshape(shape)

    local = Local(*(by_point(v) if isinstance(v, np.ndarray) else v for v in local))
    effective, log_kbar = effective.reshape(*shape, planes), by_point(log_kbar)
    shares = cycle_shares(np.diff(elements.times[: len(effective)]))
    hours, size = np.array([elements.hours or 0.0]), max(65_536 // effective[:, 0].size, 1)
    found = []
    for start in range(0, effective.shape[1], size):
        at = np.s_[:, start : start + size]
        stress, peak = np.moveaxis(effective[at], 2, 0).astype(float), None if is_pia else 1.0
        (block,) = plane_densities(stress, local.take(at), log_kbar[at], shares, hours, peak)
        found.append(weights @ block if apart is None else block.T)
    leading = (steps,) * (elements.hours is None)
    return np.concatenate(found).reshape(*leading, *points, *found[0].shape[1:])


def uniaxial(model: DamageModel, elements: Elements, material: Ceramic) -> tuple[Array, Array]:
    """Return the equivalent stress on each plane in unit uniaxial tension, and their weights."""
    kind, direction = elements.kind, np.tile([1.0, 0, 0], (*elements.temperatures.shape, 1))
    if elements.faces:
        direction[:, elements.faces.elements] = elements.faces.first_tangents
    pulled = replace(elements, mandel=_UNIAXIAL * tensors.resolver(direction, direction) / MANDEL)
    values, weights = _sample(
        model, pulled, material, _MERIDIAN_COSINES[kind], MERIDIAN_WEIGHTS[kind]
    )
    return values / _UNIAXIAL, weights


def _effective(
    model: DamageModel, elements: Elements, material: Ceramic, local: Local, angles: Array | None
) -> tuple[Array, Array]:
    """Return the equivalent stress by (step, element[, face], plane), and the planes' weights."""
    if model.criterion_for(elements.kind) == "PIA":
        name = INTERMEDIATE[elements.kind]["principal"]
        principal = call(model, name, elements.mandel.copy(), *elements.walls)
        return _checked(model, name, elements, principal), np.ones(3)
    has_threshold = np.any(local.threshold)
    axes = elements.principal_axes()
    if elements.faces:
        if angles is None:
            angles = np.linspace(0, np.pi, 720 if has_threshold else 180, endpoint=False)
        normals = np.column_stack([np.cos(angles), np.sin(angles)])
        weights = np.full(angles.size, 1 / angles.size)
    else:
        normals, weights = fixed_rule(3, math.ceil(4 * math.sqrt(max(np.max(local.modulus), 8))))
        if has_threshold:
            normals = np.concatenate([normals, _MERIDIAN_COSINES["volume"]])
            weights = np.pad(weights, (0, MERIDIAN.size))
        # The rule is laid out in the principal axes of each element's most stressed instant.
        worst = np.linalg.norm(elements.mandel, axis=-1).argmax(axis=0)
        axes = axes[worst, np.arange(worst.size)].swapaxes(-1, -2) @ axes
    return _sample(model, elements, material, normals, weights, axes)


def _sample(
    model: DamageModel,
    elements: Elements,
    material: Ceramic,
    normals: Array,
    weights: Array,
    axes: Array | None = None,
) -> tuple[Array, Array]:
    """Call the model for a few planes at a time, so that it always sees every element.

    The planes' `normals` are in principal axes, unless those are given for each point as `axes`.
    """
    kind, heat = elements.kind, elements.temperatures
    is_normal = model.criterion_for(kind) == "WNTSA"
    name = INTERMEDIATE[kind]["normal" if is_normal else "effective"]
    points = elements.point_shape

    def ask(**directions: object) -> Array:
        loads = {"temperatures": heat, "material": material, "mandel_stress": elements.mandel}
        with temporary_attributes(model, **loads, **directions):
            extra = () if is_normal else (heat, material)
            found = call(model, name, elements.mandel.copy(), *elements.walls, *extra)
        return _checked(model, name, elements, np.reshape(found, (*points, -1)))

    size = max(_TILE // math.prod(points), 1)
    out = np.empty((*points, weights.size), float if 8 * size > weights.size else np.float32)
    try:
        for start in range(0, weights.size, size):
            run = slice(start, start + size)
            cosines = normals[run] if axes is None else normals[run] @ axes
            out[..., run] = ask(**_directions(np.abs(cosines)[..., None, :, :]))
        return out, weights
    except InputError:
        raise
    except (ValueError, IndexError):  # The override counts on the size of the model's own grid.
        found = ask()
    weights = np.ravel(np.sin(model.A) if kind == "volume" else np.ones_like(model.C))
    if found.shape[-1] != weights.size:
        refuse(model, name, "it does not give one stress for each plane of the model's grid")
    warning = (
        f"{type(model).__name__}.{name} works only on the model's own grid, so its crack planes "
        "turn with the principal stresses, as in srlife. Risk is too low where those turn."
    )
    warn_once([CodedWarning("override-on-own-grid", warning)], model, even_if_nested=True)
    return found, weights / weights.sum()


def _directions(cosines: Array) -> dict[str, object]:
    """Return srlife's grid attributes for planes with these cosines to the principal axes."""
    *others, largest = np.moveaxis(cosines, -1, 0)
    grid: dict[str, object] = {"nalpha": 1, "nbeta": largest.shape[-1]}
    if len(others) == 1:
        return grid | {"o": others[0], "p": largest, "C": np.arctan2(others[0], largest)}
    smallest, middle = others
    angles = {"A": np.arccos(np.minimum(smallest, 1)), "B": np.arctan2(largest, middle)}
    return grid | angles | {"l": smallest, "m": middle, "n": largest}


def _checked(model: DamageModel, name: str, elements: Elements, stress: Array) -> Array:
    """Return the stress with zeros at padding and unloaded points. Refuse any other NaN."""
    if elements.faces:
        stress = np.where(elements.faces.present[..., None], stress, 0.0)
    if not np.isfinite(stress).all():
        principal = INTERMEDIATE[elements.kind]["principal"]
        loaded = call(model, principal, elements.mandel, *elements.walls).any(axis=-1)
        if not np.isfinite(stress := np.where(loaded[..., None], stress, 0.0)).all():
            refuse(model, name, "it gives stresses that are not finite")
    return stress


def _kbar(model: DamageModel, kind: str, heat: Array, material: Ceramic, modulus: Array) -> Array:
    """Return each element's kbar, for temperatures of shape (step, element)."""
    if not model.shear_sensitive or model.criterion_for(kind) == "WNTSA":
        from scipy.special import beta

        return 2 * modulus + 1 if kind == "volume" else np.pi / beta(0.5, modulus + 0.5)
    name = INTERMEDIATE[kind]["kbar"]
    grid = (model.A, model.dalpha, model.dbeta) if kind == "volume" else (model.C, model.ddelta)
    with temporary_attributes(model, temperatures=heat, material=material):
        kbar = np.broadcast_to(call(model, name, heat, material, *grid), modulus.shape)
    if not (np.isfinite(kbar) & (kbar > 0)).all():
        refuse(model, name, "it gives values that are not positive and finite")
    return kbar
