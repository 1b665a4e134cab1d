"""Facts about a CalculiX run that only its input deck, or the order of its times, reveals."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.types import Array

#: The procedures that leave a stress for a later perturbation step to start from.
_PRELOADS = rb"(?m)^\*(STATIC|VISCO|DYNAMIC|(UN)?COUPLEDTEMP)"
_MODES = rb"(?m)^\*((COMPLEX)?FREQUENCY|BUCKLE|GREEN)"


def deck_beside(path: Path) -> Path | None:
    """Return the input deck that has the same name as a result file, if there is one."""
    deck = path.with_suffix(".inp")
    return deck if deck.is_file() else None


def is_axisymmetric(deck: Path | None) -> bool | None:
    """Return whether the deck has CAX elements, or None if no elements can be found."""
    types = re.findall(rb"(?m)^\*ELEMENT,.*?TYPE=(\w+)", _keywords(deck))
    return any(name.startswith(b"CAX") for name in types) if types else None


def check_perturbations(
    path: Path, deck: Path | None, steps: Collection[int] | None, *, is_possible: bool
) -> list[CodedWarning]:
    """Refuse a perturbation step on a preload, whose results look like those of any other step.

    `steps` are the numbers of the steps that were read, if the results state them. `is_possible`
    says whether the results could hold such a step, which is warned of if there is no deck.
    """
    listed = re.split(rb"(?m)^\*STEP", _keywords(deck))[1:]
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
    if listed or not is_possible:
        return []
    return [
        CodedWarning(
            "maybe-perturbation",
            f"{path}: if a later step is a *STEP,PERTURBATION, its stresses leave out the preload "
            f"and the risk is wrong. Keep {path.stem}.inp beside the results to have that checked.",
        )
    ]


def running_times(
    path: Path, stated: Sequence[float], steps: Sequence[int]
) -> tuple[Array, list[CodedWarning]]:
    """Return rising times, counted on wherever TIME RESET restarts them, and any warning."""
    times = np.array(stated)
    restarts = np.flatnonzero((np.diff(times) <= 0) & (np.diff(steps) != 0))
    if not restarts.size:
        return times, []
    for i in restarts:
        times[i + 1 :] += stated[i]
    warning = CodedWarning(
        "time-restarts",
        f"{path}: its time starts again after {stated[restarts[0]]:g}. The later times were "
        "counted on from there, so check their spacing if you give a service time.",
    )
    return times, [warning]


def _keywords(deck: Path | None, parents: tuple[Path, ...] = ()) -> bytes:
    """Return the keyword lines of a deck and its included files, in capitals with no spaces."""
    if deck is None or deck in parents or not deck.is_file():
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
