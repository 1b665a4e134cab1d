"""The labels by which programs mark a mode or a harmonic amplitude, which is not a load."""

import re
from collections.abc import Iterable

from ..core.errors import InputError

_WORDS = r"mode(?:[ _]?(?:number|no|shape))?|freq(?:uency)?|eigen[ _]?(?:value|freq\w*|mode)"
#: As in "Mode 1: ...", "Frequency = 250", or COMSOL's "freq=250" and "lambda=1520".
_IN_A_LABEL = re.compile(
    rf"^\s*mode\b|(?<![a-z\d])(?<![a-z\d]_)({_WORDS}|lambda|critical.load.factor)\s*=",
    re.IGNORECASE,
)


def refuse_steps(place: str, labels: Iterable[str]) -> None:
    """Refuse a file if the label of one of its steps or frames is that of a mode or frequency."""
    # Beside a time, such a name is only a parameter of a transient analysis.
    untimed = (label for label in labels if not re.search(r"\bt=", label))
    if label := next(filter(_IN_A_LABEL.search, untimed), None):
        raise InputError(
            f"{place}: {label!r} is a mode or a harmonic amplitude, whose stresses are not those "
            "of a load. Export the steps of a static or transient analysis alone."
        )


def refuse_columns(place: str, names: Iterable[str]) -> None:
    """Refuse a table that has a column of modes or frequencies."""
    for name in names:
        if re.fullmatch(_WORDS, name.strip(), re.IGNORECASE):
            raise InputError(
                f"{place}: the column {name!r} marks modes or harmonic amplitudes, whose stresses "
                "are not those of a load. If the rows are loads after all, rename the column, or "
                f"give --columns time={name}"
            )
