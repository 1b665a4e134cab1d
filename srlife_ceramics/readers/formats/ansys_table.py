"""Ansys's element tables, as PRETAB lists them over many pages."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.settings import ReadOptions
from ..results import TableResults
from .listings import Page, end_warnings, join_pages, number_runs, parse_rows, read_lines


def read(path: Path, options: ReadOptions) -> list[TableResults]:
    """Read a listing. It states no time, so elements that are listed again begin the next step."""
    # A lone 1 is Fortran's sign for a new page.
    lines = ["" if line.rstrip() == "1" else line for line in read_lines(path, options)]
    seen: dict[tuple[str, ...], set[float]] = defaultdict(set)
    steps: dict[tuple[str, ...], int] = defaultdict(int)
    pages: list[Page] = []
    title, stale = "", set()
    for above, run in number_runs(lines):
        headings = above[-1].split() if above else []
        if headings[:1] != ["ELEM"] or any(word.isdecimal() for word in headings):
            # The banner of each page has lines that begin with a number, and no table is as narrow.
            if pages and len(lines[run[0]].split()) == len(pages[-1].headings):
                raise InputError(
                    f"{path}, line {run[0] + 1}: these numbers have no heading. List them again."
                )
            continue
        status = above[-2].split() if len(above) > 1 else []
        stale |= {h for h, word in zip(headings, status, strict=False) if word == "PREVIOUS"}
        values, numbers = parse_rows(path, lines, run, len(headings))
        key = tuple(headings)
        if values[0, 0] in seen[key]:
            steps[key] += 1
            seen[key].clear()
        seen[key].update(values[:, 0].tolist())
        title = title or "\n".join(above[:-2])
        pages.append(Page(steps[key], "", headings, False, values, numbers))
    count = 1 + max(steps.values(), default=0)
    results = join_pages(path, pages, np.arange(count, dtype=float) if count > 1 else None, title)
    warnings = [*results.warnings, *end_warnings(path, lines, "MINIMUM VALUES")]
    if listing := ", ".join(sorted(stale - {"VOLU"})):
        warnings.append(
            CodedWarning(
                "stale-element-table",
                f"{path}: {listing} may be left from another load step. Give ETABLE,REFL.",
            )
        )
    return [replace(results, warnings=warnings)]
