"""Strengths, origins and temperatures from a laboratory's table."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from .._types import Array, PathLike
from ..errors import InputError
from ..tables import DataTable, units
from ..tables.numbers import parse
from .campaign import Campaign
from .specimens import KINDS, Specimen

_HEADINGS = {
    "strength": r"strength|stress|sigma|\N{GREEK SMALL LETTER SIGMA}|\bmor\b|festigkeit",
    "load": r"load(?!ing| span)|force|kraft",
    "temperature": r"temp",
    "processing": r"sinter|firing|anneal|process|braz|attempt",
    "span": r"^(outer |support )?span$",
    "inner_span": r"^(inner|load(ing)?) span$",
    "survived": r"censor|run.?out|surviv|suspend",
    "origin": r"origin|flaw",
    "width": r"^(width|b)$",
    "depth": r"^(depth|thickness|height|d)$",
    "counter": r"^(#|no\.?|nr\.?|id|index|specimen|sample|bar)([ _]?(no\.?|id|number|#))?$",
}
_BAR_SIZES = ("width", "depth", "span", "inner_span")
_SURVIVED = r"run.?out|survived|suspended|censored|unbroken|no failure"
_ORIGINS = {
    "volume": ("volume", "vol", "v", "bulk", "internal"),
    "surface": ("surface", "surf", "s"),
    "unknown": ("unknown", "u", "?", "", "-", "n/a"),
}


def fit_file(
    path: PathLike,
    column: str | int | None = None,
    *,
    specimen: Specimen | None = None,
    loads: bool = False,
    unit: str | None = None,
    origin_column: str | int | None = None,
    flaws: str | None = None,
    unknown: str = "censor",
    temperature_column: str | int | None = None,
    temperature: float | None = None,
    temperature_unit: str | None = None,
    confidence: float = 0.9,
    seed: int = 0,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Campaign:
    """Fit the strengths in a CSV, xlsx or whitespace table. See docs/fitting.md.

    Columns are given by heading or by number counted from 1, and are otherwise found by their
    headings. With `loads`, or a heading that says so, the column holds failure loads.
    """
    table = DataTable.read(path, sheet, encoding, decimal)
    notes = list(table.notes)
    heat_column = _find(table, "temperature", temperature_column) if temperature is None else None
    chosen = table.find(column) if column is not None else _choose(table, heat_column, loads)
    measure = units.kind_of(unit or table.unit(chosen))
    loads = (
        loads
        or measure == "force"
        or (measure is None and _is(table, chosen, "load") and not _is(table, chosen, "strength"))
    )
    values = table.numbers(chosen, "force" if loads else "stress", unit)
    if (bad := np.flatnonzero(values <= 0)).size:
        raise InputError(
            f"{table.place(chosen, bad[0])}: {values[bad[0]]:g} is not positive. Correct it or "
            "remove the row."
        )
    if values.size > 5 and abs(values[-1] - values[:-1].mean()) < 2e-3 * values.std():
        notes.append(
            f"{table.place(chosen, -1)}: the last value is the mean of the others. If it is not a "
            "specimen, remove it."
        )
    specimens = _specimens(table, specimen)
    if loads:
        if not specimens:
            raise InputError(
                f"{table.place(chosen)}: these are loads. Give --specimen and its dimensions to "
                "turn them into strengths."
            )
        values = np.array([each.stress(load) for each, load in zip(specimens, values, strict=True)])
    if np.median(values) > 2e4:
        notes.append(
            f"{table.place(chosen)}: these strengths look like Pa, but are taken as MPa. Give "
            "--unit Pa."
        )

    origin = _find(table, "origin", origin_column)
    survived = _survivors(table)
    origins = None if origin is None else _origins(table, origin, survived)
    if any(survived):
        notes.append(f"{table.path}: {sum(survived)} specimens did not break, and are censored.")
        origins = origins or ["survived" if each else flaws or "volume" for each in survived]
    if column is None:
        notes += _rivals(table, chosen, heat_column)
    campaign = Campaign.of(
        values,
        origins=origins,
        temperatures=_temperatures(table, heat_column, temperature, temperature_unit, notes),
        specimen=_typical(specimens),
        flaws=flaws,
        unknown=unknown,
        confidence=confidence,
        seed=seed,
        name=str(table.path),
    )
    return replace(campaign, warnings=(*notes, *campaign.warnings))


def _is(table: DataTable, column: int, role: str) -> bool:
    return bool(re.search(_HEADINGS[role], table.names[column], re.IGNORECASE))


def _find(table: DataTable, role: str, given: str | int | None = None) -> int | None:
    if given is not None:
        return None if given == "none" else table.find(given)
    hits = [i for i in range(len(table.headings)) if _is(table, i, role)]
    if role == "origin":  # A flaw's size is not its origin.
        hits = [i for i in hits if i not in table.numeric_columns()]
    if role == "temperature":
        hits = [i for i in hits if not _is(table, i, "strength")]
        hits = hits or [i for i in table.numeric_columns() if units.kind_of(table.unit(i)) == role]
        hits = [i for i in hits if not _is(table, i, "processing")]
    if role in _BAR_SIZES:
        hits = [i for i in hits if i in table.numeric_columns()]
    if len(hits) > 1:
        raise InputError(
            f"{table.path}: columns {' and '.join(map(table.label, hits))} may each be the {role}. "
            "Keep one, or name it."
        )
    return hits[0] if hits else None


def _choose(table: DataTable, temperature: int | None, loads: bool) -> int:
    numeric = table.numeric_columns()
    able = [i for i in numeric if i != temperature and not _is(table, i, "counter")]
    choices = []
    for role, kind in (
        (("load", "force"),) if loads else (("strength", "stress"), ("load", "force"))
    ):
        named = [
            i
            for i in range(len(table.headings))
            if _is(table, i, role) and (i in able or table.unit(i))
        ]
        choices += [named, [i for i in able if units.kind_of(table.unit(i)) == kind]]
    # Headings decide first; a lone column of numbers needs none.
    best = next((hits for hits in [*choices, able] if hits), [])
    if len(best) == 1:
        return best[0]
    raise InputError(
        f"{table.path}: which column holds the strengths? Give its name or number with --column. "
        f"The numeric columns are {', '.join(map(table.label, numeric))}."
    )


def _specimens(table: DataTable, specimen: Specimen | None) -> list[Specimen]:
    """One for each row. Dimensions that were not given come from the table, and must agree."""
    if specimen is None:
        return []
    sizes = {}
    for name in _BAR_SIZES:
        if name not in KINDS[specimen.kind] or (column := _find(table, name)) is None:
            continue
        if specimen.diameter and name != "span":
            continue
        values = table.numbers(column, "length")
        if (given := getattr(specimen, name)) is None:
            sizes[name] = values.tolist()
        elif np.abs(values / given - 1).max() > 0.1:
            raise InputError(
                f"{table.place(column)}: it disagrees with the {name} of {given:g} mm that was "
                "given. Leave that out to use the column."
            )
    return [
        replace(specimen, **{name: values[i] for name, values in sizes.items()})
        for i in range(len(table.rows))
    ]


def _typical(specimens: list[Specimen]) -> Specimen | None:
    if len(set(specimens)) <= 1:
        return next(iter(specimens), None)
    sizes: dict[str, Any] = {}
    for name in _BAR_SIZES:
        if getattr(specimens[0], name) is not None:
            values = np.array([getattr(each, name) for each in specimens])
            if np.ptp(values) > 0.2 * values.mean():
                raise InputError(
                    f"The bars' {name} varies by over 20%, so their strengths differ by size. "
                    "Fit each size on its own."
                )
            sizes[name] = float(values.mean())
    return replace(specimens[0], **sizes)


def _rivals(table: DataTable, chosen: int, temperature: int | None) -> list[str]:
    """A warning if other columns could as well be strengths, as with one for each temperature."""

    def typical(column: int) -> float:
        return float(
            np.median([parse(c, ".") or parse(c, ",") or 0 for c in table.cells(column) if c != ""])
        )

    rivals = [
        table.label(i)
        for i in table.numeric_columns()
        if i not in (chosen, temperature)
        and units.kind_of(table.unit(i)) in (None, "stress")
        and not any(_is(table, i, role) for role in ("load", "counter"))
        and typical(chosen) / 2 < typical(i) < 2 * typical(chosen)
    ]
    return (
        [f"{table.place(chosen)} was fitted, and not {', '.join(rivals)}. See --column."]
        if rivals
        else []
    )


def _survivors(table: DataTable) -> list[bool]:
    """Rows with a word such as "runout" in any cell, or a yes in a column headed so."""
    flags = [i for i in range(len(table.headings)) if _is(table, i, "survived")]
    marked = [
        [str(c).casefold() in ("1", "1.0", "y", "yes", "true", "x") for c in table.cells(i)]
        for i in flags
    ]
    worded = [
        any(re.fullmatch(_SURVIVED, str(cell), re.IGNORECASE) for cell in row.cells)
        for row in table.rows
    ]
    return [any(each) for each in zip(worded, *marked, strict=True)]


def _origins(table: DataTable, column: int, survived: list[bool]) -> list[str]:
    kinds = {word: kind for kind, words in _ORIGINS.items() for word in words}
    origins = []
    for row, cell in enumerate(table.cells(column)):
        if survived[row]:
            origins.append("survived")
            continue
        if (word := re.sub(r" flaws?$", "", str(cell).casefold())) not in kinds:
            raise InputError(
                f"{table.place(column, row)}: the origin {cell!r} is not understood. Write volume, "
                "surface or unknown, or give --origin-column none."
            )
        origins.append(kinds[word])
    return origins


def _temperatures(
    table: DataTable, column: int | None, single: float | None, unit: str | None, notes: list[str]
) -> Array | None:
    if single is not None:
        if unit is None and single < 200:
            raise InputError(
                f"The temperature {single:g} does not look like kelvin. Give --temperature-unit C "
                "or K."
            )
        return units.convert(np.array(single), "temperature", unit, str(table.path))
    if column is None:
        return None
    values = table.numbers(column, "temperature", unit)
    if not (unit or table.unit(column)):
        if values.min() < 200:
            raise InputError(
                f"{table.place(column)}: {values.min():g} does not look like kelvin. Give "
                "--temperature-unit C or K."
            )
        notes.append(
            f"{table.place(column)}: no unit is given, so kelvin is assumed. See "
            "--temperature-unit."
        )
    return values.round(6)
