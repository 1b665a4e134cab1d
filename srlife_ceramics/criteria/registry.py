"""The criteria by name: ours, those of installed packages, and those registered by hand."""

import re
from functools import cache
from typing import TypeVar

from ..errors import CodedWarning, InputError, issue_warnings
from .base import Criterion
from .builtin import BUILT_IN

ENTRY_POINT_GROUP = "srlife_ceramics.criteria"

_Class = TypeVar("_Class", bound=type[Criterion])
_registry: dict[str, Criterion] = {cls.name: cls() for cls in BUILT_IN}


def register_criterion(cls: _Class) -> _Class:
    """Make a `Criterion` subclass known by its name. Works as a decorator."""
    if not (isinstance(cls, type) and issubclass(cls, Criterion)):
        raise InputError(f"{cls!r} is not a subclass of srlife_ceramics.Criterion.")
    if not re.fullmatch(r"[A-Za-z]\w*", getattr(cls, "name", "")):
        raise InputError(f"{cls.__name__}.name must be a word of letters, digits and underscores.")
    for name, known in _registry.items():
        # The same class may come again, as when a notebook cell is run twice.
        if name.upper() == cls.name.upper() and repr(type(known)) != repr(cls):
            raise InputError(f"A criterion named {name} exists. Give {cls.__name__} another name.")
    _registry[cls.name] = cls()
    return cls


def known_criteria() -> dict[str, Criterion]:
    """Every criterion, by name."""
    _load_entry_points()
    return dict(_registry)


@cache
def _load_entry_points() -> None:
    from importlib.metadata import entry_points

    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            register_criterion(entry.load())
        except Exception as error:
            message = f"The criterion {entry.name} ({entry.value}) is left out: {error}"
            issue_warnings([CodedWarning("criterion-not-loaded", message)])
