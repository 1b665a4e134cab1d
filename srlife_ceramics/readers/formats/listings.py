"""Solvers' printed listings, whose pages hold some of the columns for some of the elements."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._types import Array
from ...errors import CodedWarning, InputError
from ...settings import ReadOptions
from ...tables import DataTable, grid
from .. import limits, variables
from ..results import TableResults

_is_data = re.compile(r"\s*[-+]?\.?\d[\d.Ee+-]*(\s+([-+.\d*]|NaN|Inf)|\s*$)").match


class Page(NamedTuple):
    step: int
    #: The part or set in which its elements are numbered.
    block: str
    #: The first is the element's label, and the second may be the point's.
    headings: list[str]
    by_point: bool
    #: (row, heading)
    values: Array
    lines: Array


def read_lines(path: Path, options: ReadOptions) -> list[str]:
    limits.check_file(path)
    text = grid.decode(path, path.read_bytes(), options.encoding)
    return grid.split_lines(text.replace("\N{NO-BREAK SPACE}", " "))


def end_warnings(path: Path, lines: list[str], summary: str) -> list[CodedWarning]:
    """For a program that closes each table with a `summary`, unless told not to."""
    if any(summary in line for line in takewhile(lambda x: not _is_data(x), reversed(lines))):
        return []
    return [
        CodedWarning(
            "maybe-cut-short",
            f"{path}: no {summary!r} closes it, so it may be cut short. Check the volume read.",
        )
    ]


def number_runs(lines: list[str]) -> Iterator[tuple[list[str], range]]:
    """Each run of lines that begin with a number, and the other lines since the last run."""
    above: list[str] = []
    start = None
    for i, line in enumerate([*lines, "end"]):
        if _is_data(line):
            start = i if start is None else start
        elif line.strip():
            if start is not None:
                yield above, range(start, i)
                above, start = [], None
            above.append(line)


def parse_rows(path: Path, lines: list[str], run: range, width: int) -> tuple[Array, Array]:
    """(row, column) numbers and each row's line, from Fortran's fixed columns. Rows may wrap."""
    filled = np.array([i for i in run if lines[i].strip()])
    try:
        rows = np.loadtxt(lines[run.start : run.stop], ndmin=2, comments=None)
        if rows.shape[1] == width:
            return rows, filled + 1
    except ValueError:
        pass
    found: list[list[float]] = []
    starts = []
    for i in filled.tolist():
        # Fortran drops the E from a three-digit exponent, and a sign may abut the number before.
        text = re.sub(r"(\.\d+)([+-]\d{3})(?![\d.])", r"\1E\2", lines[i])
        if not found or len(found[-1]) == width:
            found.append([])
            starts.append(i + 1)
        try:
            found[-1] += map(float, re.sub(r"(?<=[\d.])-", " -", text).split())
        except ValueError as error:
            raise InputError(f"{path}, line {i + 1}: {error}. Write the listing again.") from error
        if len(found[-1]) > width or (i == filled[-1] and len(found[-1]) < width):
            raise InputError(
                f"{path}, line {starts[-1]}: the row does not have its {width} numbers. The file "
                "may be cut short: write it again."
            )
    return np.array(found), np.array(starts)


def join_pages(
    path: Path, pages: Sequence[Page], times: Array | None, title: str = ""
) -> TableResults:
    """One table, with a row for each point if any page has points, or else for each element.

    A value for a whole element goes to all its points, and a volume to all steps.
    """
    if not pages:
        raise InputError(f"{path}: it lists no results by element. List the stresses and volumes.")
    blocks = list(dict.fromkeys(page.block for page in pages))
    by_point = any(page.by_point for page in pages)

    def labels(page: Page) -> Array:
        """(row, 4): step, block, element and point."""
        out = np.zeros((len(page.values), 4), dtype=np.int64)
        out[:, :2] = page.step, blocks.index(page.block)
        out[:, 2 : 3 + page.by_point] = page.values[:, : 1 + page.by_point]
        return out

    every = [labels(page) for page in pages]
    sizes = np.max([each.max(axis=0) for each in every], axis=0) + 1
    if min(each.min() for each in every) < 0 or np.prod(sizes, dtype=float) > 2**62:
        raise InputError(f"{path}: an element's label is out of range. Write the listing again.")
    keys = [np.ravel_multi_index(tuple(each.T), sizes) for each in every]
    leading = [
        i for i, page in enumerate(pages) if page.by_point == by_point and not _is_volume(page)
    ]
    leading = leading or list(range(len(pages)))
    rows, firsts = np.unique(np.concatenate([keys[i] for i in leading]), return_index=True)
    lines = np.concatenate([pages[i].lines for i in leading])[firsts]
    steps, block, element, point = np.unravel_index(rows, sizes)

    columns = {"Element": element.astype(float)} | (
        {"IntPt": point.astype(float)} if by_point else {}
    )
    roles = {}
    for name in dict.fromkeys(
        name for page in pages for name in page.headings[1 + page.by_point :]
    ):
        having = [i for i, page in enumerate(pages) if name in page.headings[1 + page.by_point :]]
        finest = max(pages[i].by_point for i in having)
        having = [i for i in having if pages[i].by_point == finest]
        known = np.concatenate([keys[i] for i in having])
        values = np.concatenate([pages[i].values[:, pages[i].headings.index(name)] for i in having])
        wanted = rows if finest else rows - point
        if variables.usual_names("volume", [name]):
            known, wanted = (each % np.prod(sizes[1:]) for each in (known, wanted))
            roles[f"{'point' if finest else 'element'}_volume"] = name
        else:
            _check_repeats(
                path, name, known, values, np.concatenate([pages[i].lines for i in having])
            )
        order = np.argsort(known, kind="stable")
        found = order[np.minimum(np.searchsorted(known[order], wanted), known.size - 1)]
        columns[name] = np.where(known[found] == wanted, values[found], np.nan)
    columns["Part"] = np.array(blocks, dtype=object)[block]
    if not by_point or len(roles) > 1:
        roles.pop("element_volume", None)
    used, steps = np.unique(steps, return_inverse=True)
    table = DataTable.of_arrays(path, columns, lines, title)
    elements = np.unique(np.concatenate(keys) % np.prod(sizes[1:]) // sizes[3]).size
    read, notes = np.unique(block * sizes[2] + element).size, []
    if read < elements:
        notes.append(
            CodedWarning(
                "part-of-model",
                f"{path}: only {read} of the {elements} elements that it lists have stresses, and "
                "the rest were left out. List the stresses of all the ceramic.",
            )
        )
    times = None if times is None else times[used]
    return TableResults(path, table, steps, times, roles, notes=notes)


def _is_volume(page: Page) -> bool:
    names = page.headings[1 + page.by_point :]
    return len(variables.usual_names("volume", names)) == len(names)


def _check_repeats(path: Path, name: str, keys: Array, values: Array, lines: Array) -> None:
    """Sets may overlap, and then say the same."""
    order = np.argsort(keys, kind="stable")
    if (
        odd := np.flatnonzero((np.diff(keys[order]) == 0) & (np.abs(np.diff(values[order])) > 0))
    ).size:
        first, second = lines[order[odd[0] : odd[0] + 2]]
        raise InputError(
            f"{path}: lines {first} and {second} give different {name} for the same element at the "
            "same time. List each result once, in a new file."
        )
