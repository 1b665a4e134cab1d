"""From the names that a user gives to a kernel for each kind of flaw."""

import math
from collections.abc import Sequence

from ..core.errors import CodedWarning, InputError
from ..materials import Material
from .base import Criterion
from .kernels import AnyKernel, IndependentAction, Kernel
from .registry import known_criteria

_CONSTANTS = {"poisson": "Poisson's ratio (--poisson)", "c_bar": "Shetty's constant (--c-bar)"}

#: For each name in the result, its kernel by kind of flaw.
Selection = dict[str, dict[str, AnyKernel]]


def select(
    names: str | Sequence[str] | None, kinds: Sequence[str], material: Material
) -> tuple[Selection, list[CodedWarning]]:
    """Find the criteria that a user names, and make their kernels for one material.

    Args:
        names: A list of names, or one string with commas between them. "VOLUME+SURFACE" pairs a
            criterion for volume flaws with one for surface flaws. None takes every criterion that
            applies to `kinds` and whose constants the material has.
        kinds: The kinds of flaw to assess, from "volume" and "surface".
        material: The material whose constants the criteria read.

    Returns:
        By each criterion's name, its kernel for each kind of flaw; and warnings that name the
        criteria that were left out.

    Raises:
        InputError: If a name is unknown, or the criterion does not suit the flaws or the material.
    """
    known = known_criteria()
    warnings = []
    if names is None:
        able = [c for c in known.values() if set(kinds) <= set(c.flaws)]
        names = [c.name for c in able if not _lacking(c, material)]
        for key, label in _CONSTANTS.items():
            if left := [c.name for c in able if key in _lacking(c, material)]:
                text = (
                    f"Left out for want of {label}: {', '.join(left)}. "
                    "The material has no value for it. Give one to assess these criteria too."
                )
                warnings.append(CodedWarning("criteria-left-out", text))
    elif isinstance(names, str):
        names = [name for name in names.split(",") if name.strip()]
    if not names:
        raise InputError(f"No criterion was named. Choose from {', '.join(known)}.")

    selection: Selection = {}
    for name in names:
        parts = [_find(part.strip(), known) for part in name.split("+")]
        if len(parts) not in (1, len(kinds)):
            raise InputError(
                f"{name}: a pair of criteria is written VOLUME+SURFACE, such as "
                "SMM_PSF+SMM_SCC, and needs --flaws both. Separate single criteria with commas."
            )
        by_kind = dict(zip(kinds, parts * len(kinds), strict=False))
        selection["+".join(part.name for part in parts)] = {
            kind: _kernel(criterion, kind, kinds, material) for kind, criterion in by_kind.items()
        }
    return selection, warnings


def _find(name: str, known: dict[str, Criterion]) -> Criterion:
    for criterion in known.values():
        if name and name.upper() in (criterion.name.upper(), criterion.srlife_name.upper()):
            return criterion
    raise InputError(f"Unknown criterion {name!r}. Choose from {', '.join(known)}.")


def _lacking(criterion: Criterion, material: Material) -> list[str]:
    return [key for key in criterion.needs if getattr(material, key) is None]


def _kernel(criterion: Criterion, kind: str, kinds: Sequence[str], material: Material) -> AnyKernel:
    name = criterion.name
    if kind not in criterion.flaws:
        others = [c.name for c in known_criteria().values() if kind in c.flaws]
        cure = f"For {kind} flaws use {', '.join(others)}"
        if len(kinds) > 1:
            pair = f"{name}+SMM_SCC" if kind == "surface" else f"SMM_PSF+{name}"
            cure += f"; for both, pair a volume criterion with a surface one, as in {pair}"
        raise InputError(f"{name} has no form for {kind} flaws. {cure}.")
    if lacking := _lacking(criterion, material):
        raise InputError(
            f"{name} needs {_CONSTANTS[lacking[0]]}, which the material {material.name} lacks. "
            "Give it, or choose another criterion."
        )
    kernel = criterion.kernel(material) or IndependentAction()  # A subclass may say that by None.
    if isinstance(kernel, Kernel):
        a, b, c = kernel
        if not (0 <= a <= b and math.isclose(a + b, 1) and 0 <= c <= 4):
            raise InputError(
                f"{name} has the coefficients a = {a:g}, b = {b:g}, c = {c:g}, but they must have "
                "0 <= a <= b, a + b = 1 and 0 <= c <= 4. Check Shetty's constant (measured values "
                "lie from 0.8 to 2), or the criterion's `coefficients` and `needs`."
            )
    return kernel
