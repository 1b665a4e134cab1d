"""The total time of the frames that Abaqus names by step and step time."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from ..._types import Array
from ...errors import CodedWarning
from .. import modes

#: Abaqus gives a static perturbation step a base state, load cases, or a time of 2.22E-16.
_PERTURBATION = re.compile(r"Base State|Load Case|Step Time\s*=\s*2\.22\d*E-0?16", re.IGNORECASE)


def perturbation_warnings(path: Path, frames: Iterable[str]) -> list[CodedWarning]:
    """A report does not say whether a preload came before such a step."""
    if (frame := next(filter(_PERTURBATION.search, frames), None)) is None:
        return []
    return [
        CodedWarning(
            "maybe-perturbation",
            f"{path}: {frame!r} is a frame of a perturbation step. Its stresses leave out any "
            "preload, and the risk is then wrong: apply the whole load in a general step.",
        )
    ]


def frame_times(path: Path, frames: Sequence[tuple[str, str]]) -> tuple[Array, Array]:
    """For distinct (step, frame) names: each one's rank in time, and the times in that order.

    Steps follow each other as listed, and each ends at its last listed frame.
    """
    modes.refuse_steps(str(path), (frame for _, frame in frames))
    steps = list(dict.fromkeys(step for step, _ in frames))
    keys = []
    for number, (step, frame) in enumerate(frames):
        time = re.search(r"Step Time\s*=\s*([-+]?\d+\.?\d*(E[-+]?\d+)?)", frame, re.IGNORECASE)
        increment = re.search(r"Increment\s+(\d+)", frame)
        order = int(increment[1]) if increment else number
        keys.append((steps.index(step), float(time[1]) if time else float(order), order))
    step_of, within, _ = np.array(keys).T
    ends = [within[step_of == step].max() for step in range(len(steps))]
    totals = within + np.cumsum([0, *ends])[step_of.astype(int)]
    order_in_time = np.array(sorted(range(len(keys)), key=keys.__getitem__))
    return np.argsort(order_in_time), totals[order_in_time]
