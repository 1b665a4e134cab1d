"""Units in headings and options, converted to ours: mm, MPa, K, hours, N and W/mm^2."""

import re
import unicodedata

import numpy as np

from ...core.errors import InputError
from ...core.types import Array

_LENGTHS = {"mm": 1.0, "m": 1e3, "cm": 10.0, "um": 1e-3, "in": 25.4}
#: What one of each unit is in ours. Letter case does not count, so "mpa" is MPa.
_FACTORS = {
    "stress": {
        **{"MPa": 1.0, "Pa": 1e-6, "kPa": 1e-3, "GPa": 1e3, "N/mm2": 1.0, "N/m2": 1e-6},
        **{"psi": 6.894757293168e-3, "ksi": 6.894757293168},
    },
    "length": _LENGTHS,
    "volume": {f"{name}3": factor**3 for name, factor in _LENGTHS.items()},
    "force": {"N": 1.0, "kN": 1e3, "lbf": 4.4482216152605, "kgf": 9.80665},
    "time": {
        "h": 1.0,
        "hr": 1.0,
        "hours": 1.0,
        "s": 1 / 3600,
        "sec": 1 / 3600,
        "min": 1 / 60,
        "ms": 1 / 3.6e6,
        "days": 24.0,
    },
    "temperature": {"K": 1.0, "C": 1.0, "F": 5 / 9},
}
_ONE = np.ones(())
_OFFSETS = {"C": 273.15, "F": 459.67}
_KINDS = {name.lower(): kind for kind, units in _FACTORS.items() for name in units}
_FACTORS["pressure"] = _FACTORS["stress"] | {"bar": 0.1}
#: In W and mm^2. Nobody means milliwatts on a square metre, so letter case does not count.
_POWERS, _AREAS = {"w": 1, "kw": 1e3, "mw": 1e6}, {"mm": 1, "cm": 1e2, "m": 1e6}
_FLUX = re.compile(
    r"(?<![a-z])([km]?w)[\s_]*(?:/|_|per|\.|·|\s)?[\s_]*(mm|cm|m)[\s_^*]*-?(?:2|²|\?|\ufffd)"
)
#: "MPa/s", "MPa s-1", "N per min" or "MPa_s", at the end of a heading or alone.
_RATE = re.compile(
    r"(?:^|[\s_,(\[])([a-z]+(?:/mm?[2²])?)(?:\s*/\s*|[\s_]per[\s_]|[\s_.·*])(s|sec|min|h|hr)"
    r"(?:\^?[-⁻][1¹])?[)\]]?$",
    re.IGNORECASE,
)


def kind_of(unit: str | None) -> str | None:
    """Return what a unit measures, such as "stress", or None if it is not known."""
    return _KINDS.get(_spelling(unit or ""))


def convert(values: Array, kind: str, unit: str | None, place: str) -> Array:
    """Convert values to our unit, as (value + offset) * factor. Only C and F have offsets.

    Args:
        values: The numbers, of any shape.
        kind: "stress", "pressure", "length", "volume", "force", "time" or "temperature".
        unit: The unit of the values, or None if they are in ours already.
        place: The file and column, with which a message starts.

    Returns:
        The values in MPa, mm, mm^3, N, hours or K.

    Raises:
        InputError: The unit is not a known one of this kind.

    Examples:
        >>> convert(np.array([0.5, 2.0]), "length", "m", "bars.csv").tolist()
        [500.0, 2000.0]
    """
    if unit is None:
        return values
    name = next((each for each in _FACTORS[kind] if each.lower() == _spelling(unit)), None)
    if name is None:
        raise InputError(
            f"{place}: {unit!r} is not a known unit of {kind}. "
            f"Use one of {', '.join(_FACTORS[kind])}."
        )
    return (values + _OFFSETS.get(name, 0.0)) * _FACTORS[kind][name]


def agree(stated: str | None, given: str | None, place: str) -> str | None:
    """Return the unit `given` by the user or `stated` in a heading. They must not differ."""
    kind = kind_of(stated)
    if is_bar(stated) or (kind == "stress" and is_bar(given)):
        kind = "pressure"
    if given and kind and not same(kind, stated, given, place):
        raise InputError(
            f"{place}: the heading says {stated}, but {given} was given. "
            "Correct the heading, or leave the option out."
        )
    return given or stated


def split_heading(heading: str) -> tuple[str, str | None]:
    """Return a heading's name, and its unit or None.

    Examples:
        >>> split_heading("Strength (MPa)"), split_heading("Strength_MPa")
        (('Strength', 'MPa'), ('Strength', 'MPa'))
    """
    heading = heading.strip()
    for match in re.finditer(r"\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]", heading):
        name, unit = heading[: match.start()] + heading[match.end() :], match[1]
        if kind_of(unit) or (
            re.fullmatch(r"(:\d+)?", heading[match.end() :]) and not _mentioned(name, "stress")
        ):
            return (f"{name}:{unit}", None) if unit.isdigit() else (name, unit.strip("-") or None)
    for gap in re.finditer(r"(?<=\S)(\s+in\s+|[\s_,/]+)", heading):
        if kind_of(heading[gap.end() :]):
            return heading[: gap.start()], heading[gap.end() :]
    if word := re.search(
        r"[\s_]?(?:(?<![a-zA-Z])|(?<=[a-z])(?=[GMk]Pa|kN))((?i:[gmk]?pa|[kp]si|kn))(?![a-zA-Z])",
        heading,
    ):
        return heading[: word.start()] + heading[word.end() :] or heading, word[1]
    return heading, heading if kind_of(heading) == "stress" else None


def foreign_unit(text: str, kind: str) -> str | None:
    """Return the first unit of `kind`, other than ours, that a text mentions."""
    return next((unit for unit in _mentioned(text, kind) if not same(kind, unit, None, "")), None)


def _mentioned(text: str, kind: str) -> list[str]:
    """Return the units of `kind` that a text names alone: "in ksi", but not "400 GPa"."""
    words = re.finditer(r"(\d ?)?(°?[^\W\d_][^\W_]*(?:/[a-z]+)?(?:\^?[23])?)", text)
    return [
        match[2]
        for match in words
        if not match[1]
        and kind_of(match[2]) == kind
        # A single letter is a unit only in a cell or brackets of its own, or in a list of units.
        and (
            len(match[2]) > 1
            or re.search(rf"(?im)(^|[\t(\[]|units.*\W){match[2]}($|[\t)\],])", text)
        )
    ]


def same(kind: str, first: str | None, second: str | None, place: str) -> bool:
    """Return whether two units are the same. None stands for our unit."""
    return bool(convert(_ONE, kind, first, place) == convert(_ONE, kind, second, place))


def flux_factor(text: str) -> float | None:
    """Return the size in W/mm^2 of the unit of flux that a text names, or None."""
    if milliwatts := re.search(r"(?<![A-Za-z])mW[\s/_]*([cm]m)", text):
        return 1e-3 / _AREAS[milliwatts[1]]
    text = unicodedata.normalize("NFKC", text).lower().replace("\N{MINUS SIGN}", "-")
    # A heading that was split into words at its capitals has "K W M2" for "kW_m2".
    text = re.sub(r"(?<![a-z])([km])[\s_]w(?=[\s_]+(?:per|[cm]))", r"\1w", text)
    if match := _FLUX.search(text.replace("â", "")):
        return _POWERS[match[1]] / _AREAS[match[2]]
    return 1e-3 if re.search(r"(?<![a-z])suns(?![a-z])", text) else None


def split_rate(text: str) -> tuple[str, str] | None:
    """Return the two units of the rate that ends a text: ("MPa", "s") for "Rate (MPa/s)"."""
    return (match[1], match[2]) if (match := _RATE.search(text)) else None


def is_bar(unit: str | None) -> bool:
    """Return whether a unit is the bar, which `kind_of` leaves out since it is also a specimen."""
    return (unit or "").casefold() == "bar"


def _spelling(unit: str) -> str:
    # NFKC turns superscripts into digits, and the ordinal sign typed for a degree into "o".
    unit = unicodedata.normalize("NFKC", unit).lower().replace("\N{GREEK SMALL LETTER MU}", "u")
    unit = re.sub(r"(?<=c)elsius|(?<=k)elvin|(?<=f)ahrenheit", "", unit)
    unit = re.sub(r"^(sec|min|hr)(ond|ute)?s?$", r"\1", unit)
    return re.sub(r"^(°|deg(rees?)?|o(?=[cf]$))|[\s^*]", "", unit)
