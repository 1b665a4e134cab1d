"""An input of any kind, identified and parsed once."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError
from ..core.files import check_input
from ..readers import FiniteElementFiles, Source, identify
from ..thermoelastic.days import Days
from .record import ceramic_of, read_record
from .schema import Keys, read_keys

if TYPE_CHECKING:
    from .design import Design


@dataclass(frozen=True, eq=False)
class Input:
    """What the user gave to assess or to solve. `open_input` makes it.

    Attributes:
        name: What messages call it.
        origin: The file's `Path`, or else the object that was given.
        stresses: The tubes or parts that it holds, or its finite-element files. None for a design.
        record: What `solve` recorded, if it made this receiver.
        keys: A design's values by "table.key", as they stand in its file.
        changes: Values that replace some of those, as at one point of a sweep.
    """

    name: str
    origin: Any
    stresses: Source | FiniteElementFiles | None = None
    record: dict[str, Any] = field(default_factory=dict)
    keys: Keys | None = None
    changes: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_design(self) -> bool:
        """Whether it is a design file."""
        return self.keys is not None

    @property
    def is_table(self) -> bool:
        """Whether it holds stresses with no mesh, such as a CSV."""
        files = self.stresses
        return isinstance(files, FiniteElementFiles) and not next(iter(files.values())).has_mesh

    @property
    def tubes(self) -> list[Any] | None:
        """The `SrlifeTube`s of an srlife receiver. None for any other input."""
        if isinstance(self.origin, Source) or not isinstance(self.stresses, Source):
            return None
        return list(self.stresses.parts) if self.stresses.is_receiver else None

    @cached_property
    def design(self) -> Design:
        """The checked design, with its flux maps."""
        from .design import read_design

        return read_design(self.origin, self.changes, self.keys)

    @cached_property
    def choices(self) -> dict[str, Any]:
        """The "material", "support" and so on that it names. The user's options overrule them."""
        if not self.is_design:
            return dict(self.record.get("asked", {}))
        from .design import read_choices

        return read_choices(self.origin, self.changes, self.keys)

    @property
    def material(self) -> str | None:
        """The name of the ceramic that it names, if any."""
        name = self.choices.get("material")
        return name and ceramic_of(name, self.name)

    @property
    def days(self) -> Days | None:
        """The separate days of the design that a file was solved from."""
        return Days(**self.record["days"]) if "days" in self.record else None

    def with_changes(self, changes: Mapping[str, Any]) -> Input:
        """Return the same design with some values replaced, by "table.key"."""
        return replace(self, changes={**self.changes, **changes})


def open_input(source: Any) -> Input:
    """Identify an input, and read what it says of itself. No stress is read yet.

    Args:
        source: A design file, anything that `readers.open_source` takes, or an `Input`.

    Raises:
        InputError: If the input is missing, damaged or of no known kind.
    """
    if isinstance(source, Input):
        return source
    items = source if isinstance(source, list | tuple) else [source]
    for item in items:
        if isinstance(item, str | os.PathLike) and Path(item).suffix.lower() == ".toml":
            if len(items) > 1:
                raise InputError(
                    f"{item}: a design is assessed alone. To compare several, use `sweep`."
                )
            path = check_input(item)
            return Input(str(path), path, keys=read_keys(path))
    found = identify(source)
    if isinstance(found, FiniteElementFiles):
        first = next(iter(found))
        return Input(str(first), first, found)
    origin = source if found is source else found.path or source
    return Input(found.name, origin, found, read_record(found))
