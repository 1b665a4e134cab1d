"""COMSOL's text export in spreadsheet form, where each time has its own set of columns."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...errors import CodedWarning, InputError
from ...settings import ReadOptions
from ...tables import units
from ...tables.columns import Columns
from ..results import TableResults
from . import Format, Sample, table
from .listings import parse_rows, read_lines

_WORD = r'[^\s,;"@]+'
_PARAMETER = rf'\w+={_WORD}(?: [a-zA-Z]+(?=[,;"]|\s\s|$))?'
#: An expression, perhaps its unit, and perhaps the time or parameters: solid.sxx (Pa) @ t=1, p=2
_HEADING = re.compile(
    rf"({_WORD}(?: \([^\s,;]*\))?)(?: @ ((?:\d+: )?{_PARAMETER}(?:[,;] ?{_PARAMETER})*|{_WORD}))?"
)


def recognises(sample: Sample) -> bool:
    return bool(re.search(r"(?m)^\W?% *Version[:,;]\W*COMSOL", sample.text))


def read(path: Path, options: ReadOptions) -> list[TableResults]:
    lines = read_lines(path, options)
    if any(re.match(r"% (Coordinates|Grid)\b", line) for line in lines[:50]):
        raise InputError(
            f"{path}: only COMSOL's spreadsheet form of text is read. For the mesh and its nodal "
            "stresses, export the data as VTU."
        )
    said = re.search(r"Length unit[:,;]\W*?(\w+)", "\n".join(lines[:50]))
    unit = said[1] if said and units.kind_of(said[1]) == "length" else None
    try:
        results = _as_exported(path, lines, options)
    except InputError:
        if not re.search("[,;]", "".join(lines[-3:])):
            raise
        # It has been through a spreadsheet, and is now a table like any other.
        (results,) = table.read(path, options)
    stated = re.search(r"Nodes[:,;]\W*(\d+)", "\n".join(lines[:50]))
    count = len(results.table) // (1 if results.times is None else results.times.size)
    notes = []
    if stated and int(stated[1]) > count:
        notes.append(
            CodedWarning(
                "maybe-cut-short",
                f"{path}: it has {count} of its {stated[1]} rows, and may be cut short.",
            )
        )
    return [replace(results, length_unit=unit, notes=notes)]


def _as_exported(path: Path, lines: list[str], options: ReadOptions) -> TableResults:
    start = next((i for i, x in enumerate(lines) if x.strip() and x.lstrip('"')[0:1] != "%"), 0)
    header = [line.strip('"% \t') for line in lines[:start] if line.strip()]
    if not header:
        raise InputError(f"{path}: there are no numbers under its headings. Export it again.")
    headings = _HEADING.findall(header[-1])
    is_decimal_comma = options.decimal == "," or bool(re.search(r"\d[;\s]+-?\d+,\d", lines[start]))
    plain = str.maketrans(',;"', ".  " if is_decimal_comma else "   ")
    lines = [line.translate(plain) for line in lines]
    values, numbers = parse_rows(path, lines, range(start, len(lines)), len(headings))

    by_step: dict[str, dict[str, int]] = defaultdict(dict)
    for column, (name, step) in enumerate(headings):
        by_step[step][name] = column
    common = by_step.pop("", {})
    steps = list(by_step.values()) or [{}]
    names = [name for name in steps[0] if all(name in step for step in steps)]
    columns = {name: np.tile(values[:, i], len(steps)) for name, i in common.items()}
    columns |= {name: values[:, [step[name] for step in steps]].T.ravel() for name in names}
    joined = Columns.of_arrays(path, columns, np.tile(numbers, len(steps)))

    stated = [re.search(r"\bt=([-+]?\d+\.?\d*([Ee][-+]?\d+)?)", step) for step in by_step]
    times = np.array([float(match[1]) for match in stated if match])
    if times.size < len(steps) or (np.diff(times) <= 0).any():
        times = np.arange(len(steps), dtype=float)
    if not by_step:
        return TableResults(path, joined)
    return TableResults(path, joined, np.repeat(np.arange(len(steps)), len(values)), times)


FORMAT = Format("COMSOL text", recognises, read, has_mesh=False)
