"""The record that a solved receiver keeps of how it was solved, and the materials that it names."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

from ..core.errors import UNCODED, CodedWarning, InputError
from ..materials import Material, load_material
from ..materials.library import solid_names
from ..readers import Source
from ..readers.srlife_receiver import RECORD_ATTRIBUTE

#: The attribute of the file's root, or of a live receiver. srlife passes over it.
ATTRIBUTE = RECORD_ATTRIBUTE
FORMAT = 1
#: Releases up to 1.1.0 stored no codes. These are the words, fixed in their files for good, of the
#: two warnings that a later run must know again.
_STORED_WITHOUT_CODES = {
    "A 1D tube is not a design value": "one-dimensional-tube",
    "so the worst tube is understated": "tubes-left-out",
}


def read_record(source: Source) -> dict[str, Any]:
    """Return the record that `solve` left on a receiver. It is empty for any other input."""
    path, stored = source.name, source.record
    if source.path is None or stored is None:
        return dict(stored or {})
    try:
        record = dict(json.loads(stored))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{path}: its attribute {ATTRIBUTE} is damaged. Solve it again."
        ) from error
    if record.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"{path}: solve record {record['format']} is newer than this release reads. Upgrade "
            "srlife-ceramics."
        )
    return record


def record_warnings(record: dict[str, Any], found: Iterable[CodedWarning]) -> None:
    """Put warnings into a record, with their codes beside them."""
    unique = list(dict.fromkeys(found))
    record.update(warnings=unique, warning_codes=[warning.code for warning in unique])


def recorded_warnings(record: dict[str, Any]) -> list[CodedWarning]:
    """Return the warnings of the solve that left this record."""
    texts = record.get("warnings", ())
    codes = record.get("warning_codes") or map(_code_by_words, texts)
    # A live receiver's record was never stored, so its warnings are still whole.
    return [
        text if isinstance(text, CodedWarning) else CodedWarning(code, text)
        for code, text in zip(codes, texts, strict=True)
    ]


def _code_by_words(text: str) -> str:
    return next((code for words, code in _STORED_WITHOUT_CODES.items() if words in text), UNCODED)


def ceramic_of(name: str, place: object) -> str:
    """Return the name of the Weibull data that go with a solid's name."""
    if (solid := solid_names(name)) is None:
        return name
    stem, _, variant = solid[1].partition(":")
    if stem.lower() != "sic":
        raise InputError(
            f"{place}: its material is {stem}, which has no Weibull data. Solve it for a ceramic, "
            "as with --solve --material SiC."
        )
    return "SiC:cares" if variant == "cares" else "SiC"


def is_same_material(first: str, second: str) -> bool:
    """Return whether two names, such as "sic" and "SiC:base", or two paths, mean one material."""
    return first == second or _identity(first) == _identity(second)


def _identity(name: str) -> object:
    """Return what is the same for every spelling of a material's name."""
    if solid := solid_names(name):
        return [each.lower().removesuffix(":base").removesuffix(":elastic_model") for each in solid]
    try:
        material = load_material(name)
    except InputError:  # Its file has moved, or it was made of plain numbers.
        return name
    label = material.name if material.path else material.name.removesuffix(":base")
    return material.path, label.rpartition(":")[2]


def whose(properties: dict[str, Any]) -> str:
    """Name the solids that give the "thermal" and the "elastic" properties, or one of them."""
    if len(names := set(map(str, properties.values()))) == 1:
        return f"those of {names.pop()}"
    return "those of " + " and ".join(f"{name} ({role})" for role, name in properties.items())


def library_name(material: Material) -> str:
    """Return a material's name, without any values that were put in place of its own."""
    return material.name.partition(" with ")[0].removesuffix(" (the default)")
