"""Abaqus/CAE's field output reports, with any number of frames, parts and tables."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from ...errors import InputError
from ...settings import ReadOptions
from ..results import TableResults
from . import Format, Sample
from .abaqus_frames import frame_times, perturbation_warnings
from .listings import Page, end_warnings, join_pages, number_runs, parse_rows, read_lines

_LABELS = {"Element Label": "Element", "Node Label": "Node", "Int Pt": "Int"}


def recognises(sample: Sample) -> bool:
    return "Field Output Report" in sample.text


def read(path: Path, options: ReadOptions) -> list[TableResults]:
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
                f"{path}, line {run.start + 1}: these numbers have no heading. Write it again."
            )
        headings = _headings(above[top:], [lines[i] for i in run[:8]])
        if headings[:1] != ["Element"] or "Node" in headings:
            continue
        if len(set(headings)) < len(headings):
            raise InputError(
                f"{path}, line {run.start + 1}: a variable is listed at several section points. "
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
    ranks, times = frame_times(path, list(frames))
    results = join_pages(path, [page._replace(step=ranks[page.step]) for page in pages], times)
    notes = [
        *results.notes,
        *end_warnings(path, lines, "Minimum"),
        *perturbation_warnings(path, (frame for _, frame in frames)),
    ]
    return [replace(results, notes=notes)]


def _headings(header: list[str], data: list[str]) -> list[str]:
    """Names stand on the first line above each rule, flush right over their numbers.

    There are several rules where the page is too narrow and each row wraps.
    """
    tops = [0, *(i + 1 for i, line in enumerate(header[:-1]) if re.fullmatch(r"\s*-+\s*", line))]
    names = []
    for top, row in zip(tops, filter(str.strip, data), strict=False):
        line = header[top] if header else ""
        ends = [match.end() for match in re.finditer(r"\S+", row)]
        words = re.findall("|".join([*_LABELS, r"\S+"]), line)
        if all(line[end - 1 : end].strip() for end in ends) or len(words) != len(ends):
            words = [line[a:b].strip() for a, b in zip([0, *ends], ends, strict=False)]
        names += [_LABELS.get(word, word) for word in words]
    # Long names, such as those of the principal stresses, are cut to the same beginning.
    return [f"{name} {i}" if " " in name else name for i, name in enumerate(names, 1)]


FORMAT = Format("Abaqus report", recognises, read, has_mesh=False, ignores=("decimal",))
