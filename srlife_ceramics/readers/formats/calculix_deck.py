"""Facts about a CalculiX run that only its input deck, or the order of its times, reveals."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.types import Array

#: The procedures that leave a stress for a later perturbation step to start from.
_PRELOADS = rb"(?m)^\*(STATIC|VISCO|DYNAMIC|(UN)?COUPLEDTEMP)"
_MODES = rb"(?m)^\*((COMPLEX)?FREQUENCY|BUCKLE|GREEN)"
#: What makes an frd's nodal stresses unfit: keywords of the deck, a code, and the cause and cure.
_UNFIT = (
    (
        rb"^\*ELEMENT,[^\n]*TYPE=(S4R|C3D8R|CAX4R|CP[SE]4R|B31R)\b",
        "too-few-integration-points",
        "its {} elements have one integration point, which misses the bending across them. If they "
        "are ceramic, the risk may be far too low: use quadratic elements, such as S8R or C3D20R.",
    ),
    (
        rb"^\*BEAM(?:GENERAL)?SECTION,[^\n]*SECTION=(PIPE|BOX|GENERAL)",
        "beam-as-solid",
        "CalculiX writes a {} beam as a solid bar, with the wrong volume and stresses. If it is "
        "ceramic, the risk is wrong: model it with shells or solids.",
    ),
    (
        rb"\A(?=.*^\*(?:ORIENTATION|SHELL|BEAM)).*^\*EL(?:FILE|EMENTOUTPUT)[^\n]*(GLOBAL=NO)",
        "local-axes",
        "with {} its stresses are in each element's own axes, so their averages at nodes and the "
        "risk of surface flaws may be wrong. Remove that from the deck, and solve again.",
    ),
)


def beside(path: Path) -> list[Path]:
    """Return a list of the input deck that has the same name as a result file, if it is there."""
    deck = path.with_suffix(".inp")
    return [deck] if deck.is_file() else []


def read_keywords(path: Path) -> bytes:
    """Return the keyword lines of a result file's deck. They are empty if it has none beside it."""
    return _keywords(path.with_suffix(".inp"))


def is_axisymmetric(keywords: bytes) -> bool | None:
    """Return whether a deck has CAX elements, or None if no elements are found."""
    types = re.findall(rb"(?m)^\*ELEMENT,.*?TYPE=(\w+)", keywords)
    return any(name.startswith(b"CAX") for name in types) if types else None


def nodal_stress_warnings(path: Path, keywords: bytes) -> Iterator[CodedWarning]:
    """Warn of elements and output requests that make the stresses of an frd misleading."""
    for pattern, code, text in _UNFIT:
        if found := re.search(pattern, keywords, re.MULTILINE | re.DOTALL):
            yield CodedWarning(code, f"{path}: {text.format(found[1].decode())}")


def load_times(
    path: Path, keywords: bytes, stated: Sequence[float], steps: Sequence[int] | None = None
) -> tuple[Array, list[CodedWarning]]:
    """Return the increments' times, counted on wherever TIME RESET restarts them, and any warnings.

    A perturbation step on a preload is refused, since its results look like those of any other
    step. `steps` has the number of each increment's step, if the result file states them.
    """
    deck = path.with_suffix(".inp")
    listed = re.split(rb"(?m)^\*STEP", keywords)[1:]
    is_preloaded = False
    for number, step in enumerate(listed, 1):
        if b"PERTURBATION" not in step.partition(b"\n")[0]:
            is_preloaded |= bool(re.search(_PRELOADS, step))
        elif is_preloaded and not re.search(_MODES, step) and (steps is None or number in steps):
            raise InputError(
                f"{path}: step {number} of {deck} is a perturbation step, so its stresses leave "
                "out the preload. Remove PERTURBATION from that *STEP, apply the whole load in it, "
                "and solve again."
            )
    # Where the steps are not stated, each increment may be one.
    steps = steps or range(1, len(stated) + 1)
    restarts = (np.diff(stated) <= 0) & (np.diff(steps) != 0)
    warnings = []
    if restarts.any():
        warnings.append(
            CodedWarning(
                "time-restarts",
                f"{path}: its time starts again after {stated[restarts.argmax()]:g}. The later "
                "times were counted on from there, so check their spacing if you give a service "
                "time.",
            )
        )
    if not listed and max(steps) > 1:
        warnings.append(
            CodedWarning(
                "maybe-perturbation",
                f"{path}: if a later step is a *STEP,PERTURBATION, its stresses leave out the "
                f"preload and the risk is wrong. Keep {deck.name} beside the results to have that "
                "checked.",
            )
        )
    return np.cumsum([0, *np.where(restarts, stated[:-1], 0)]) + stated, warnings


def _keywords(deck: Path, parents: tuple[Path, ...] = ()) -> bytes:
    """Return the keyword lines of a deck and its included files, in capitals with no spaces."""
    if deck in parents or not deck.is_file():
        return b""
    lines = []
    for line in re.findall(rb"(?m)^[ \t]*\*[^*\r\n][^\r\n]*", deck.read_bytes()):
        if included := re.match(rb'(?i)\s*\*include\s*,\s*input\s*=\s*"?([^"]*)', line):
            # CalculiX finds every included file from the folder in which the job runs.
            other = (*parents, deck)[0].parent / included[1].decode(errors="replace").strip()
            lines.append(_keywords(other, (*parents, deck)))
        else:
            lines.append(b"".join(line.upper().split()))
    return b"\n".join(lines)
