"""COMSOL's text export in spreadsheet form, and its names for variables, which VTU shares."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.settings import ReadOptions
from ...core.types import Array
from .. import modes
from ..results import TableResults
from ..tables import DataTable, units
from . import table
from .listings import parse_rows, read_lines

_WORD = r'[^\s,;"@]+'
_PARAMETER = rf'\w+={_WORD}(?: [a-zA-Z]+(?=[,;"]|\s\s|$))?'
#: An expression, perhaps its unit, and perhaps the time or parameters: solid.sxx (Pa) @ t=1, p=2
_HEADING = re.compile(
    rf"({_WORD}(?: \([^\s,;]*\))?)(?: @ ((?:\d+: )?{_PARAMETER}(?:[,;] ?{_PARAMETER})*|{_WORD}))?"
)
_Value = TypeVar("_Value")
#: The directions in "solid.srz", "solid.sGpphiphi" and "Stress_tensor,_phi-component".
_DIRECTIONS = re.compile(r"(\.s(?:Gp)?|,[_ ])((?:r|phi|z){1,2})(?=$| \(|[-_ ]component)")


def read(path: Path, options: ReadOptions) -> list[TableResults]:
    """Read a text export, in which each time has its own set of columns."""
    lines = read_lines(path, options)
    if any(re.match(r"% (Coordinates|Grid)\b", line) for line in lines[:50]):
        raise InputError(
            f"{path}: only COMSOL's spreadsheet form of text is read. For the mesh and its nodal "
            "stresses, export the data as VTU."
        )
    top = "\n".join(lines[:50])
    said = re.search(r"Length unit[:,;]\W*?(\w+)", top)
    unit = said[1] if said and units.kind_of(said[1]) == "length" else None
    for line in lines[:50]:
        modes.refuse_steps(str(path), (step for _, step in _HEADING.findall(line)))
    try:
        results = _as_exported(path, lines, options, unit)
    except InputError:
        if not re.search("[,;]", "".join(lines[-3:])):
            raise
        # It has been through a spreadsheet, and is now a table like any other.
        (results,) = table.read(path, options)
    stated = re.search(r"Nodes[:,;]\W*(\d+)", top)
    count = len(results.table) // (1 if results.times is None else results.times.size)
    warnings = []
    if stated and int(stated[1]) > count:
        warnings.append(
            CodedWarning(
                "maybe-cut-short",
                f"{path}: it has {count} of its {stated[1]} rows, and may be cut short. "
                "Export it again.",
            )
        )
    return [replace(results, length_unit=unit, warnings=warnings)]


def _as_exported(
    path: Path, lines: list[str], options: ReadOptions, unit: str | None
) -> TableResults:
    """Parse the file in the layout that COMSOL writes."""
    start = next((i for i, x in enumerate(lines) if x.strip() and x.lstrip('"')[0:1] != "%"), 0)
    header = [line.strip('"% \t') for line in lines[:start] if line.strip()]
    if not header:
        raise InputError(f"{path}: there are no numbers under its headings. Export it again.")
    headings = _HEADING.findall(header[-1])
    is_decimal_comma = options.decimal == "," or bool(re.search(r"\d[;\s]+-?\d+,\d", lines[start]))
    plain = str.maketrans(',;"', ".  " if is_decimal_comma else "   ")
    lines = [line.translate(plain) for line in lines]
    run = [i for i in range(start, len(lines)) if lines[i].strip()]
    values, numbers = parse_rows(path, lines, run, len(headings))

    found, times = by_step(
        str(path), ((name, step, values[:, i]) for i, (name, step) in enumerate(headings))
    )
    columns = {name: np.concatenate(steps) for name, steps in found.items()}
    if [name.casefold() for name, _ in headings[:2]] == ["r", "z"]:
        columns = _with_ring_volumes(path, columns, unit or options.length_unit or "mm")
    count = 1 if times is None else times.size
    joined = DataTable.of_arrays(path, columns, np.tile(numbers, count))
    steps = None if times is None else np.repeat(np.arange(count), len(values))
    return TableResults(path, joined, steps, times)


def _with_ring_volumes(path: Path, columns: dict[str, Array], unit: str) -> dict[str, Array]:
    """Turn an axisymmetric model's meshvol, which is an area A, into the volume 2 pi r A."""

    def in_mm(length_unit: str) -> float:
        return float(units.convert(np.ones(()), "length", length_unit, str(path)))

    radii, rings = next(iter(columns.values())), {}
    for name, values in columns.items():
        if area := re.fullmatch(r"meshvol(?: \((\w+?)\^?[2\N{SUPERSCRIPT TWO}]\))?", name):
            areas = values * (in_mm(area[1] or unit) / in_mm(unit)) ** 2
            rings[f"meshvol ({unit}^3)"] = 2 * np.pi * radii * areas
        else:
            rings[name] = values
    return rings


def by_step(
    place: str, variables: Iterable[tuple[str, str, _Value]]
) -> tuple[dict[str, list[_Value]], Array | None]:
    """Gather (name, step's label, value) into each name's value at every step, and the times.

    A variable with no label holds at every step. Steps that are not rising times count 0, 1, 2.
    """
    steps: dict[str, dict[str, _Value]] = defaultdict(dict)
    for name, label, value in variables:
        steps[label][name] = value
    common = steps.pop("", {})
    modes.refuse_steps(place, steps)
    found = {name: [value] * max(len(steps), 1) for name, value in common.items()}
    for name in next(iter(steps.values()), {}):
        if all(name in step for step in steps.values()):
            found[name] = [step[name] for step in steps.values()]
    stated = [re.search(r"\b(?:t|Time)=([-+]?\d+\.?\d*([Ee][-+]?\d+)?)", label) for label in steps]
    times = np.array([float(match[1]) for match in stated if match])
    if times.size < len(steps) or (np.diff(times) <= 0).any():
        times = np.arange(len(steps), dtype=float)
    return _with_hoop_stress(found), times if steps else None


def _with_hoop_stress(variables: Mapping[str, _Value]) -> dict[str, _Value]:
    """Rename an axisymmetric model's r, phi and z components as rr, tt and zz."""

    def pair(match: re.Match[str]) -> str:
        return match[1] + (match[2].replace("phi", "t") * 2)[:2]

    if not any((match := _DIRECTIONS.search(name)) and "phi" in match[2] for name in variables):
        return dict(variables)
    return {_DIRECTIONS.sub(pair, name): value for name, value in variables.items()}
