"""Values that carry their unit, such as "550 degC". Pint is imported when the first is met."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from ..errors import InputError

_QUANTITY = re.compile(
    r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(?![eE][-+]?\d)([^\s\d.].*)"
)
#: Spellings that engineers use and Pint does not. Every pressure here is a gauge pressure.
_SPELLINGS = {"C": "degC", "F": "degF", "barg": "bar", "psig": "psi"}


def in_unit(value: Any, unit: str, what: str) -> Any:
    """Convert a value that has a unit, or each one in a list. Return any other value as it is.

    Args:
        value: Text that starts with a number and ends with its unit, or a Pint quantity.
        unit: The unit to convert to, in Pint's spelling. "K" is a temperature and no difference.
        what: What a message calls the value.

    Raises:
        InputError: The unit is unknown, or measures something else.

    Examples:
        >>> in_unit(["550 degC", 900], "K", "The inlet")
        [823.15, 900]
    """
    if isinstance(value, list):
        return [in_unit(each, unit, what) for each in value]
    text = str(value) if hasattr(value, "magnitude") else value
    if not (isinstance(text, str) and (match := _QUANTITY.fullmatch(text))):
        return value
    written = re.sub(r"(?<=[a-zA-Z])(?=-?\d)", "^", match[2].strip())  # W/m2 is W/m^2.
    try:
        units = _registry().parse_units(_SPELLINGS.get(written, written))
        converted = _registry().Quantity(float(match[1]), units).m_as(unit)
    except Exception as error:  # Pint's parser raises errors of many kinds.
        raise InputError(
            f"{what} is {text!r}, which cannot be converted to {unit}. Write a number with a "
            f"decimal point, and then a unit of the same kind as {unit}."
        ) from error
    if unit == "K" and "delta" in str(units):
        raise InputError(
            f"{what} is {text!r}, which is a temperature difference. Give the temperature itself, "
            'as in "550 degC".'
        )
    # Rounding makes "8.5 m" exactly the same as 8500.
    return float(f"{converted:.13g}")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
