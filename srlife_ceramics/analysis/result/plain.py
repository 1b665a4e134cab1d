"""The one way in which results become plain values, and plain values become results again.

The result file holds every field of every result class, so a new field needs no code there. The
JSON holds what `Record.figures` returns, which by default is every field too.

To add a figure for each tube, make it a field or a property of `TubeResult` and name it in
`TUBE_FIGURES`, which puts it in the JSON and the CSV file. A new field of `CriterionResult` is in
the JSON whenever it is set. The terminal and the report share the columns of `Result.summary`.
"""

from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, ClassVar, get_args, get_origin, get_type_hints

import numpy as np

#: The `format` key of the JSON. It changes only if a key is removed or changes its meaning.
JSON_FORMAT = 1

_field_types = cache(get_type_hints)


class Record:
    """The base of the result classes that appear in the JSON."""

    #: The properties that the JSON shows after the fields.
    DERIVED: ClassVar[tuple[str, ...]] = ()

    def figures(self) -> dict[str, Any]:
        """Return this object's JSON keys with their values, which may be arrays or records."""
        return _fields(self) | attributes(self, *self.DERIVED)

    def to_dict(self) -> dict[str, Any]:
        """Return the object as `--json` prints it. The keys are listed in docs/outputs.md."""
        plain: dict[str, Any] = to_plain(self, for_json=True)
        return plain


def to_plain(value: Any, for_json: bool = False) -> Any:
    """Return `value` with every dataclass in it replaced by a dictionary.

    Args:
        value: A result object, or a dictionary or list that holds some.
        for_json: If true, records give their `figures` and arrays become lists. Otherwise
            dataclasses give exactly their fields and arrays are kept, which `from_plain` undoes.
    """
    if is_dataclass(value):
        value = value.figures() if for_json and isinstance(value, Record) else _fields(value)
    if isinstance(value, dict):
        return {key: to_plain(each, for_json) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [to_plain(each, for_json) for each in value]
    return value.tolist() if for_json and isinstance(value, np.ndarray) else value


def from_plain(annotation: Any, plain: Any) -> Any:
    """Rebuild a value of the type `annotation` from what `to_plain` returned.

    A field that is absent takes its default, which is how files of an older format are read.

    Raises:
        KeyError: If `plain` has a key that is not a field.
        TypeError: If it lacks a field that has no default.
    """
    if get_origin(annotation) is dict:
        return {key: from_plain(get_args(annotation)[1], each) for key, each in plain.items()}
    cls: Any = next(filter(is_dataclass, (annotation, *get_args(annotation))), None)
    if cls is None or plain is None:
        return plain
    return cls(**{key: from_plain(_field_types(cls)[key], each) for key, each in plain.items()})


def attributes(value: object, *names: str) -> dict[str, Any]:
    """Return the named attributes of `value` as a dictionary."""
    return {name: getattr(value, name) for name in names}


def null_if_infinite(number: float | None) -> float | None:
    """Return None for an infinite number, since JSON cannot hold one."""
    return None if number == np.inf else number


def _fields(value: Any) -> dict[str, Any]:
    return attributes(value, *(each.name for each in fields(value) if each.init))
