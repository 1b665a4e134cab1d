"""Abaqus/CAE's field output as CSV, with any number of frames and parts."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...settings import ReadOptions
from ...tables import label_text
from .. import choices, modes
from ..results import TableResults
from . import Format, Sample, table
from .abaqus_frames import frame_times, perturbation_warnings


def recognises(sample: Sample) -> bool:
    return bool(
        re.search(r"(?is)\bFrame\b.*((Step Time|Frequency)\s*=|Mode +\d+:)|ODB Name", sample.text)
    )


def read(path: Path, options: ReadOptions) -> list[TableResults]:
    (results,) = table.read(path, options)
    columns = results.table
    index = {name.casefold(): i for i, name in enumerate(columns.names)}
    if "material name" in index and not options.blocks:
        materials = list(map(label_text, columns.labels(index["material name"])[0].tolist()))
        cure = '--columns block="Material Name" --blocks NAME'
        results = replace(results, notes=choices.material_warnings(str(path), materials, cure))
    if "frame" not in index:
        return [results]
    frames, frame = columns.labels(index["frame"])
    modes.refuse_steps(str(path), map(str, frames))
    notes = [*results.notes, *perturbation_warnings(path, map(str, frames))]
    results = replace(results, notes=notes)
    if "total time" in index:
        return [results]
    steps, step = columns.labels(index["step"]) if "step" in index else (np.zeros(1), 0 * frame)
    _, firsts, codes = np.unique(step * frames.size + frame, return_index=True, return_inverse=True)
    listed = np.argsort(firsts)
    names = [(str(steps[step[row]]), str(frames[frame[row]])) for row in firsts[listed]]
    ranks, times = frame_times(path, names)
    return [replace(results, steps=ranks[np.argsort(listed)][codes], times=times)]


FORMAT = Format("Abaqus CSV", recognises, read, has_mesh=False)
