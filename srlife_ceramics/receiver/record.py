"""What a solved receiver remembers of how it was solved, and what a design says of the same."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import UNCODED, CodedWarning, InputError, warnings_from_json
from ..core.files import check_input
from ..materials import Material, load_material

if TYPE_CHECKING:
    from ..core.stress.history import StressHistory
    from ..readers import Part, Source
    from ..thermoelastic.days import Days

#: The attribute of the file's root, or of a live receiver. srlife passes over it.
ATTRIBUTE = "srlife_ceramics"
FORMAT = 1
#: Releases up to 1.1.0 stored no codes. These are the words, fixed in their files for good, of the
#: two warnings that a later run must know again.
_STORED_WITHOUT_CODES = {
    "A 1D tube is not a design value": "one-dimensional-tube",
    "so the worst tube is understated": "tubes-left-out",
}


@dataclass(frozen=True)
class Variant:
    """A design file with some of its values replaced, by "table.key"."""

    path: Path
    changes: dict[str, Any]

    def __fspath__(self) -> str:
        return str(self.path)

    __str__ = __fspath__


def is_design(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".toml"


def read_record(source: Any) -> dict[str, Any]:
    """Empty for anything that `solve` did not write."""
    if not isinstance(source, str | os.PathLike):
        return dict(getattr(source, ATTRIBUTE, {}))
    import h5py

    from ..readers.hdf5 import open_hdf5

    if not h5py.is_hdf5(path := check_input(source)):
        return {}
    with open_hdf5(path) as file:
        text = file.attrs.get(ATTRIBUTE)
    try:
        record = dict(json.loads(text)) if text is not None else {}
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
    """The warnings of the solve that left this record."""

    def coded(text: str, stored: CodedWarning) -> CodedWarning:
        if isinstance(text, CodedWarning):  # A live receiver's record was never stored.
            return text
        if stored.code != UNCODED:
            return stored
        codes = (code for words, code in _STORED_WITHOUT_CODES.items() if words in text)
        return CodedWarning(next(codes, UNCODED), text)

    return list(map(coded, record.get("warnings", ()), warnings_from_json(record)))


def recorded_days(record: dict[str, Any]) -> Days | None:
    """The separate days of the design that a file was solved from."""
    if "days" not in record:
        return None
    from ..thermoelastic.days import Days

    return Days(**record["days"])


def with_recorded_days(source: Source) -> tuple[Source, Days | None]:
    """A solved file whose stress histories keep its design's days apart, and those days."""
    if not (
        source.is_receiver and source.path and (days := recorded_days(read_record(source.path)))
    ):
        return source, None
    return replace(source, parts=[_InDays(part, days) for part in source.parts]), days


@dataclass(frozen=True)
class _InDays:
    part: Part
    days: Days

    @property
    def name(self) -> str:
        return self.part.name

    @property
    def panel(self) -> str:
        return self.part.panel

    @contextmanager
    def open(self) -> Iterator[StressHistory]:
        with self.part.open() as history:
            yield replace(history, gap_weights=self.days.gap_weights(history.times))


def own_choices(source: Any) -> dict[str, Any]:
    """The "material", "support" and so on that an input names, to be taken unless overruled."""
    if is_design(source):
        from . import read_choices

        return read_choices(check_input(source), getattr(source, "changes", None))
    return dict(read_record(source).get("asked", {}))


def own_material(source: Any) -> str | None:
    """The ceramic that an input names."""
    name = own_choices(source).get("material")
    return name and ceramic_of(
        name, source if isinstance(source, str | os.PathLike) else "The receiver"
    )


def ceramic_of(name: str, place: object) -> str:
    """The Weibull data that go with a solid's name."""
    from ..materials.solver_xml import solid_names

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
    """Whether two names, such as "sic" and "SiC:base", or two paths, mean one material."""
    from ..materials.solver_xml import solid_names

    def identity(name: str) -> object:
        if solid := solid_names(name):
            return [
                each.lower().removesuffix(":base").removesuffix(":elastic_model") for each in solid
            ]
        try:
            material = load_material(name)
        except InputError:  # Its file has moved, or it was made of plain numbers.
            return name
        return material.path, material.name.removesuffix(":base" * (not material.path)).rpartition(
            ":"
        )[2]

    return first == second or identity(first) == identity(second)


def whose(properties: dict[str, Any]) -> str:
    """Name the solids that give the "thermal" and the "elastic" properties, or one of them."""
    if len(names := set(map(str, properties.values()))) == 1:
        return f"those of {names.pop()}"
    return "those of " + " and ".join(f"{name} ({role})" for role, name in properties.items())


def library_name(material: Material) -> str:
    """Its name, less any values that were put in place of its own."""
    return material.name.partition(" with ")[0].removesuffix(" (the default)")
