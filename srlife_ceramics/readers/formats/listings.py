"""Solvers' printed listings, whose pages hold some of the columns for some of the elements."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby, takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.settings import ReadOptions
from ...core.types import Array
from .. import limits, variables
from ..results import TableResults
from ..tables import DataTable, grid

_is_data = re.compile(r"\s*[-+]?\.?\d[\d.Ee+-]*(\s+([-+.\d*]|NaN|Inf)|\s*$)").match


class Page(NamedTuple):
    """One block of numbers in a listing, under one row of headings."""

    step: int
    #: The part or set in which its elements are numbered.
    block: str
    #: The first is the element's label, and the second may be the point's.
    headings: list[str]
    by_point: bool
    #: (row, heading)
    values: Array
    #: (row,) the line of the file on which each row starts
    lines: Array

    @property
    def variables(self) -> list[str]:
        """The headings after those of the element and the point."""
        return self.headings[1 + self.by_point :]


def read_lines(path: Path, options: ReadOptions) -> list[str]:
    """Return the lines of a text file in any encoding."""
    limits.check_file(path)
    text = grid.decode(path, path.read_bytes(), options.encoding)
    return grid.split_lines(text.replace("\N{NO-BREAK SPACE}", " "))


def end_warnings(path: Path, lines: list[str], summary: str) -> Iterator[CodedWarning]:
    """Warn if the listing lacks the `summary` with which its program closes each table."""
    if not any(summary in line for line in takewhile(lambda x: not _is_data(x), reversed(lines))):
        yield CodedWarning(
            "maybe-cut-short",
            f"{path}: no {summary!r} closes it, so it may be cut short. Check the volume read.",
        )


def number_runs(lines: list[str]) -> Iterator[tuple[list[str], list[int]]]:
    """Yield the text above each run of numeric lines, and the indices of the lines in the run."""
    above: list[str] = []
    filled = (i for i, line in enumerate(lines) if line.strip())
    for is_numeric, run in groupby(filled, lambda i: bool(_is_data(lines[i]))):
        if is_numeric:
            yield above, list(run)
        else:
            above = [lines[i] for i in run]


def parse_rows(path: Path, lines: list[str], run: list[int], width: int) -> tuple[Array, Array]:
    """Return the numbers as (row, column), and each row's line. Rows may wrap."""
    with suppress(ValueError):
        rows = np.loadtxt([lines[i] for i in run], ndmin=2, comments=None)
        if rows.shape[1] == width:
            return rows, np.add(run, 1)
    found: list[list[float]] = []
    starts = []
    for i in run:
        # Fortran drops the E from a three-digit exponent, and a sign may abut the number before.
        text = re.sub(r"(\.\d+)([+-]\d{3})(?![\d.])", r"\1E\2", lines[i])
        if not found or len(found[-1]) == width:
            found.append([])
            starts.append(i + 1)
        try:
            found[-1] += map(float, re.sub(r"(?<=[\d.])-", " -", text).split())
        except ValueError as error:
            raise InputError(f"{path}, line {i + 1}: {error}. Write the listing again.") from error
        if len(found[-1]) > width or (i == run[-1] and len(found[-1]) < width):
            raise InputError(
                f"{path}, line {starts[-1]}: the row does not have its {width} numbers. The file "
                "may be cut short: write it again."
            )
    return np.array(found), np.array(starts)


def join_pages(
    path: Path, pages: Sequence[Page], times: Array | None, title: str = ""
) -> TableResults:
    """Join the pages into one table, with a row for each integration point, or else each element.

    A value for a whole element is copied to all its points, and a volume to all steps.
    """
    if not pages:
        raise InputError(f"{path}: it lists no results by element. List the stresses and volumes.")
    blocks = list(dict.fromkeys(page.block for page in pages))
    by_point = any(page.by_point for page in pages)

    def labels(page: Page) -> Array:
        """Return the step, block, element and point of each row, as (row, 4)."""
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
    for name in dict.fromkeys(name for page in pages for name in page.variables):
        having = [i for i, page in enumerate(pages) if name in page.variables]
        finest = max(pages[i].by_point for i in having)
        # A volume holds at every step, so the step is dropped from its keys.
        is_volume = bool(variables.usual_names("volume", [name]))
        period = np.prod(sizes[int(is_volume) :])
        listed = [(pages[i], keys[i] % period) for i in having if pages[i].by_point == finest]
        wanted = (rows if finest else rows - point) % period
        columns[name] = _look_up(path, name, listed, wanted, may_differ=is_volume)
        if is_volume:
            roles[f"{'point' if finest else 'element'}_volume"] = name
    columns["Part"] = np.array(blocks, dtype=object)[block]
    if not by_point or len(roles) > 1:
        roles.pop("element_volume", None)
    used, steps = np.unique(steps, return_inverse=True)
    table = DataTable.of_arrays(path, columns, lines, title)
    elements = np.unique(np.concatenate(keys) % np.prod(sizes[1:]) // sizes[3]).size
    read, warnings = np.unique(block * sizes[2] + element).size, []
    if read < elements:
        warnings.append(
            CodedWarning(
                "part-of-model",
                f"{path}: only {read} of the {elements} elements that it lists have stresses, and "
                "the rest were left out. List the stresses of all the ceramic.",
            )
        )
    times = None if times is None else times[used]
    return TableResults(path, table, steps, times, roles, warnings=warnings)


def _is_volume(page: Page) -> bool:
    return all(variables.usual_names("volume", [name]) for name in page.variables)


def _look_up(
    path: Path, name: str, pages: list[tuple[Page, Array]], wanted: Array, *, may_differ: bool
) -> Array:
    """Return a variable at the `wanted` keys, or NaN, from pages and the keys of their rows.

    Element sets may overlap, so a key may be listed twice. Its values must then agree.
    """
    columns = [
        (keys, page.values[:, page.headings.index(name)], page.lines) for page, keys in pages
    ]
    keys, values, lines = map(np.concatenate, zip(*columns, strict=True))
    order = np.argsort(keys, kind="stable")
    keys, values = keys[order], values[order]
    if not may_differ and (odd := (np.diff(keys) == 0) & (np.abs(np.diff(values)) > 0)).any():
        first, second = lines[order[odd.argmax() :][:2]]
        raise InputError(
            f"{path}: lines {first} and {second} give different {name} for the same element at the "
            "same time. List each result once, in a new file."
        )
    found = np.minimum(np.searchsorted(keys, wanted), keys.size - 1)
    return np.where(keys[found] == wanted, values[found], np.nan)
