"""Abaqus/CAE's field output, as a report or as CSV, with any number of frames and parts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.settings import ReadOptions
from ...core.types import Array
from .. import choices, modes
from ..results import TableResults
from ..tables import label_text
from . import table
from .listings import Page, end_warnings, join_pages, number_runs, parse_rows, read_lines

_LABELS = {"Element Label": "Element", "Node Label": "Node", "Int Pt": "Int"}
#: Abaqus gives a static perturbation step a base state, load cases, or a time of 2.22E-16.
_PERTURBATION = re.compile(r"Base State|Load Case|Step Time\s*=\s*2\.22\d*E-0?16", re.IGNORECASE)


def read_report(path: Path, options: ReadOptions) -> list[TableResults]:
    """Read the tables of a field output report that are by element or integration point."""
    lines = read_lines(path, options)
    said = {"Step": "", "Frame": "", "part": ""}
    frames: dict[tuple[str, str], int] = {}
    pages = []
    for above, run in number_runs(lines):
        top = None
        for i, line in enumerate(above):
            if match := re.match(r"\s*(Step|Frame):(.*)", line):
                said[match[1]] = match[2].strip()
            elif match := re.match(
                r"\s*Field Output reported at .*?(?:for (part|region): *(.*))?$", line
            ):
                name = (match[2] or "").strip()
                # A region is named INSTANCE.SET, and elements are numbered by instance.
                said["part"] = name.partition(".")[0] if match[1] == "region" else name
                top = i + 1
        if top is None:
            raise InputError(
                f"{path}, line {run[0] + 1}: these numbers have no heading. Write it again."
            )
        headings = _headings(above[top:], [lines[i] for i in run[:8]])
        if headings[:1] != ["Element"] or "Node" in headings:
            continue
        if len(set(headings)) < len(headings):
            raise InputError(
                f"{path}, line {run[0] + 1}: a variable is listed at several section points. "
                "Report solid elements alone."
            )
        step = frames.setdefault((said["Step"], said["Frame"]), len(frames))
        rows = parse_rows(path, lines, run, len(headings))
        pages.append(Page(step, said["part"], headings, headings[1:2] == ["Int"], *rows))
    if not pages:
        raise InputError(
            f"{path}: it reports nothing by element, and nodes have no volumes. Report S and IVOL "
            "at the integration points."
        )
    notes = [*end_warnings(path, lines, "Minimum"), *_check_frames(path, [f for _, f in frames])]
    ranks, times = _frame_times(list(frames))
    results = join_pages(path, [page._replace(step=ranks[page.step]) for page in pages], times)
    return [replace(results, warnings=[*results.warnings, *notes])]


def _headings(header: list[str], data: list[str]) -> list[str]:
    """Return the column names, which stand flush right on the first line above each rule.

    There are several rules where the page is too narrow and each row wraps.
    """
    tops = [0, *(i + 1 for i, line in enumerate(header[:-1]) if re.fullmatch(r"\s*-+\s*", line))]
    names = []
    for top, row in zip(tops, data, strict=False):
        line = header[top] if header else ""
        ends = [match.end() for match in re.finditer(r"\S+", row)]
        words = re.findall("|".join([*_LABELS, r"\S+"]), line)
        if all(line[end - 1 : end].strip() for end in ends) or len(words) != len(ends):
            words = [line[a:b].strip() for a, b in zip([0, *ends], ends, strict=False)]
        names += [_LABELS.get(word, word) for word in words]
    # Long names, such as those of the principal stresses, are cut to the same beginning.
    return [f"{name} {i}" if " " in name else name for i, name in enumerate(names, 1)]


def read_csv(path: Path, options: ReadOptions) -> list[TableResults]:
    """Read field output saved as CSV, and find each row's time from its step and frame."""
    (results,) = table.read(path, options)
    columns = results.table
    index = {name.casefold(): i for i, name in enumerate(columns.names)}
    warnings: list[CodedWarning] = []
    if "material name" in index and not options.blocks:
        materials = list(map(label_text, columns.labels(index["material name"])[0].tolist()))
        cure = '--columns block="Material Name" --blocks NAME'
        warnings += choices.material_warnings(str(path), materials, options, cure)
    if "frame" in index:
        frames, frame = columns.labels(index["frame"])
        warnings += _check_frames(path, list(map(str, frames)))
    if "frame" not in index or "total time" in index:
        return [replace(results, warnings=warnings)]
    steps, step = columns.labels(index["step"]) if "step" in index else (np.zeros(1), 0 * frame)
    _, firsts, codes = np.unique(step * frames.size + frame, return_index=True, return_inverse=True)
    listed = np.argsort(firsts)
    names = [(str(steps[step[row]]), str(frames[frame[row]])) for row in firsts[listed]]
    ranks, times = _frame_times(names)
    return [
        replace(results, steps=ranks[np.argsort(listed)][codes], times=times, warnings=warnings)
    ]


def _check_frames(path: Path, frames: Sequence[str]) -> list[CodedWarning]:
    """Refuse modes, and warn of a perturbation step, which a preload may have come before."""
    modes.refuse_steps(str(path), frames)
    if (frame := next(filter(_PERTURBATION.search, frames), None)) is None:
        return []
    return [
        CodedWarning(
            "maybe-perturbation",
            f"{path}: {frame!r} is a frame of a perturbation step. Its stresses leave out any "
            "preload, and the risk is then wrong: apply the whole load in a general step.",
        )
    ]


def _frame_times(frames: Sequence[tuple[str, str]]) -> tuple[Array, Array]:
    """Return the rank in time of each distinct (step, frame), and the total times in that order.

    Steps follow each other as listed, and each ends at its last listed frame.
    """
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
