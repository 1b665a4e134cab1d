"""The blocks, units and temperature that the user chose, for meshes and tables alike."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..core.errors import CodedWarning, InputError, check_number
from ..core.settings import ReadOptions
from ..core.types import Array
from .tables import label_text, units

_IF_NONE = {"block": "none (see --columns block=NAME)", "side set": "none (Exodus files have them)"}


def choose(
    place: str, kind: str, labels: Sequence[set[str]], wanted: Sequence[str | int]
) -> list[bool]:
    """Return whether each block or side set is wanted, by any of its labels. By default all are."""
    names = set(map(str, wanted))
    if unknown := names.difference(*labels):
        listing = ", ".join(" = ".join(sorted(label)) for label in labels[:40]) or _IF_NONE[kind]
        raise InputError(
            f"{place}: there is no {kind} {min(unknown)!r}. The {kind}s are {listing}."
        )
    return [not names or bool(names & label) for label in labels]


def in_chosen_blocks(
    place: str, blocks: Array, options: ReadOptions, names: Mapping[int, str] | None = None
) -> Array:
    """Return whether each element is wanted, from its block's number and any names of blocks."""
    numbers, codes = np.unique(blocks, return_inverse=True)
    labels = [{label_text(n), (names or {}).get(n, label_text(n))} for n in numbers.tolist()]
    return np.array(choose(place, "block", labels, options.blocks))[codes]


def material_warnings(
    place: str, materials: Sequence[str], options: ReadOptions, cure: str = "--blocks"
) -> Iterator[CodedWarning]:
    """Warn that several materials are all assessed as the one ceramic, unless some were chosen."""
    if len(materials) > 1 and not options.blocks:
        yield CodedWarning(
            "several-materials",
            f"{place}: its materials ({', '.join(materials[:10])}) are all taken as the one "
            f"ceramic. If some are not, choose with {cure}.",
        )


def uniform_temperature(place: str, options: ReadOptions) -> float | None:
    """Return the one temperature that the user gave, in kelvin, or None."""
    if options.temperature is None:
        return None
    kelvin = units.convert(
        np.array(options.temperature), "temperature", options.temperature_unit, place
    )
    return check_number(float(kelvin), "The temperature in kelvin", above=0)


def shared_unit(place: str, stated: Sequence[str | None]) -> str | None:
    """Return the stress unit. A unit stated on some components only is meant for all."""
    first = next(filter(None, stated), None)
    for unit in stated:
        if unit and None in stated and not units.same("stress", unit, first, place):
            raise InputError(
                f"{place}: the stresses are in {first} and {unit}, and some have no unit. "
                "Put one in each name."
            )
    return first


def unit_warnings(
    place: str, stress_unit: str | None, length_unit: str | None
) -> Iterator[CodedWarning]:
    """Warn if the stresses have another unit than MPa, and the lengths have none.

    A model in Pa is nearly always in metres, which would make its risk 1e9 times too small.
    """
    if not length_unit and not units.same("stress", stress_unit, None, place):
        yield CodedWarning(
            "length-unit-assumed",
            f"{place}: stresses are in {stress_unit}, but lengths are taken as mm. "
            "Give --length-unit to say what they are in.",
        )
