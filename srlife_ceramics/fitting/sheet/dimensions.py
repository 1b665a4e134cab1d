"""Which of a specimen's dimensions a heading names. A letter means what its standard says."""

import re

from ...readers.tables.headings import HeadingMatcher
from .columns import Sheet, number

#: A dimension is named as `Specimen` names it, with two additions: "wall" is the wall thickness of
#: a ring or a tube, and "length" is a length that may be the whole specimen's or the loaded part's.
Dimensions = tuple[str, ...]

_OF = r"((specimen|sample|bar|rod|disc|disk|plate|ring|tube|gau?ge) )?"
_ROUND = r"(dia(m|meter)?\.?|radius|ø)"
_WORDS = {
    "span": r"((outer|support|lower|test) )?span( length)?|(ga(u?g|gu)e|pressuri[sz]ed) len(gth)?",
    "inner_span": r"(inner|upper|load(ing)?) span( length)?",
    "length": r"((specimen|sample|bar|rod|ring|tube|total|overall) )?length",
    "width": _OF + r"(width|breadth)",
    "depth": _OF + r"(depth|height)",
    "thickness": _OF + r"thick(ness)?",
    "wall": _OF + r"wall( thick(ness)?)?",
    "diameter": _OF + rf"((outer|outside|external) )?{_ROUND}|{_OF}o\.?d\.?",
    "inner_diameter": _OF + rf"((inner|inside|internal|bore) {_ROUND}|bore)|(tube |ring )?i\.?d\.?",
    "support_diameter": rf"(support(ing)?( ring| circle)?|(outer|lower) ring) {_ROUND}",
    "load_diameter": rf"(load(ing)?( ring| circle)?|(inner|upper) ring) {_ROUND}",
    "effective_volume": r"effective volume|v ?eff",
}
#: A heading may have the dimension's symbol before or after its words.
_LETTER = r"[bdhlrstw]( ?[0-3ilos])?"
_SPELLED_OUT = HeadingMatcher(
    {name: f"({_LETTER} )?({pattern})( {_LETTER})?" for name, pattern in _WORDS.items()}, whole=True
)
#: By shape, the dimensions that each symbol may be. Symbols that start with r or R are radii.
_BAR: dict[str, Dimensions] = {
    **dict.fromkeys(("b", "w"), ("width",)),
    **dict.fromkeys(("d", "h", "t"), ("depth",)),
}
_HOLLOW: dict[str, Dimensions] = {
    **dict.fromkeys(("D", "do", "dout", "ro"), ("diameter",)),
    **dict.fromkeys(("di", "din", "ri"), ("inner_diameter",)),
    "d": ("inner_diameter", "diameter", "wall"),
    "r": ("inner_diameter", "diameter"),
    "t": ("wall",),
}
_BENT: dict[str, Dimensions] = {**_BAR, **dict.fromkeys(("lo", "ls", "s", "so"), ("span",))}
_SYMBOLS: dict[str, dict[str, Dimensions]] = {
    # ASTM C1161, ISO 14704 and EN 843-1. They differ on whether l is the outer or the inner span.
    "three-point": {**_BENT, "l": ("length",)},
    "four-point": {
        **_BENT,
        **dict.fromkeys(("li", "si"), ("inner_span",)),
        "L": ("length",),
        "l": ("span", "inner_span"),
    },
    # ASTM C1273
    "tension": {**_BAR, "l": ("length",), **dict.fromkeys(("l0", "lo", "lg"), ("span",))},
    # ASTM C1499, and ISO 6872 for b and the numbered radii.
    "ring-on-ring": {
        **dict.fromkeys(("D", "R", "r3"), ("diameter",)),
        **dict.fromkeys(("h", "t", "b"), ("depth",)),
        **dict.fromkeys(("ds", "rs"), ("support_diameter",)),
        **dict.fromkeys(("dl", "rl"), ("load_diameter",)),
        **dict.fromkeys(("r1", "r2"), ("support_diameter", "load_diameter")),
        "d": ("depth", "diameter", "support_diameter", "load_diameter"),
    },
    # ASTM C1323
    "c-ring": {**_HOLLOW, **dict.fromkeys(("b", "w", "l"), ("width",)), "h": ("wall", "width")},
    "pressurised-tube": {**_HOLLOW, "h": ("wall",), "l": ("length",)},
}
#: The words that mean another dimension for some kinds.
_FOR_KIND: dict[str, dict[str, Dimensions]] = {
    "c-ring": {"thickness": ("wall",), "depth": ("wall", "width"), "length": ("width",)},
    "pressurised-tube": {"thickness": ("wall",), "depth": ("wall", "span")},
}


def possible_dimensions(sheet: Sheet, column: int, kind: str) -> Dimensions:
    """Return the dimensions that a column may hold, for a specimen of this kind."""
    if word := _word(sheet, column):
        return _FOR_KIND.get(kind, {}).get(word, ("depth" if word == "thickness" else word,))
    letters, known = symbol(sheet, column), _SYMBOLS.get(kind, {})
    if letters == "T" and sheet.measure(column) != "length":  # A temperature.
        return ()
    return known.get(letters) or known.get(letters.lower(), ())


def is_size(sheet: Sheet, column: int) -> bool:
    """Return whether a column holds a dimension of any kind of specimen."""
    return any(possible_dimensions(sheet, column, kind) for kind in _SYMBOLS)


def is_radius(sheet: Sheet, column: int) -> bool:
    """Return whether a heading names a radius, in a word or by the letter r."""
    if _word(sheet, column):
        return "radius" in _text(sheet, column).casefold()
    return symbol(sheet, column).startswith(("r", "R"))


def symbol(sheet: Sheet, column: int) -> str:
    """Return a heading as a symbol, such as "DS" for "D_S (mm)"."""
    return re.sub(r"[\s_]", "", _text(sheet, column))


def states_unit(sheet: Sheet, column: int) -> bool:
    """Return whether a heading has a unit. The S of "D_S" only looks like seconds."""
    return bool(sheet.table.unit(column)) and sheet.measure(column) in (None, "length", "volume")


def _text(sheet: Sheet, column: int) -> str:
    """Return a heading without its unit, or the user's words for it."""
    if column in sheet.read_as:
        return sheet.read_as[column]
    if not states_unit(sheet, column):
        return sheet.table.headings[column]
    # A row of units may repeat the unit that the heading already has.
    name, unit = sheet.table.names[column], re.escape(str(sheet.table.unit(column)))
    return re.sub(rf"[\s(\[]+{unit}[)\]]?$", "", name)


def _word(sheet: Sheet, column: int) -> str | None:
    """Return the dimension that a heading spells out, as in "Width, b", or None."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|[\s_,-]+", " ", _text(sheet, column))
    text = text.casefold().strip()
    # "ID" is a specimen's number unless its values are alike, as inner diameters are.
    if text == "id" and not states_unit(sheet, column):
        values = [number(cell) or 0.0 for cell in sheet.table.cells(column)]
        is_count = len({value for value in values if value.is_integer()}) == len(values)
        if is_count or max(values) >= 1.2 * min(values):
            return None
    return _SPELLED_OUT.role(text)
