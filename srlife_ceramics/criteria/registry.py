"""The criteria by name: ours, those of installed packages, and those registered by hand."""

import re
from functools import cache
from typing import TypeVar

from ..core.errors import CodedWarning, InputError, issue_warnings
from .base import Criterion
from .builtin import BUILT_IN

ENTRY_POINT_GROUP = "srlife_ceramics.criteria"

_Class = TypeVar("_Class", bound=type[Criterion])
_registry: dict[str, Criterion] = {cls.name: cls() for cls in BUILT_IN}


def register_criterion(cls: _Class) -> _Class:
    """Make a criterion known by its name to `assess`, and to srlife through `register`.

    It can be used as a class decorator. See docs/own-criteria.md.

    Args:
        cls: A subclass of `Criterion`.

    Returns:
        The same class.

    Raises:
        InputError: If `cls` is not such a subclass, or its name is not one word or is taken.
    """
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
    """Return every criterion by its name: built in, from installed packages, and registered.

    Examples:
        >>> known_criteria()["SMM_PSF"].needs
        ('poisson', 'c_bar')
    """
    _load_entry_points()
    return dict(_registry)


@cache
def _load_entry_points() -> None:
    from importlib.metadata import entry_points

    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            register_criterion(entry.load())
        except Exception as error:
            message = (
                f"The criterion {entry.name} ({entry.value}) is left out, because its package "
                f"failed to load it: {error}"
            )
            issue_warnings([CodedWarning("criterion-not-loaded", message)])
