"""Warnings for the user of an srlife script: each is shown once, at the script's own line."""

import inspect
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from weakref import WeakKeyDictionary

from ..core.errors import AssessmentWarning, CodedWarning, InputError, issue_warnings

#: The texts that have been shown about each receiver or model.
_shown: WeakKeyDictionary[object, set[str]] = WeakKeyDictionary()
_nested = ContextVar("nested", default=False)
#: Return whether the current call is inside `nested_call`.
is_nested = _nested.get


def warn_in_script(warning: CodedWarning) -> None:
    """Show the warning in a script's terms, at the first line outside this package and srlife."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and is_library(frame.f_globals):
        frame, level = frame.f_back, level + 1
    issue_warnings([CodedWarning(warning.code, warning.in_script)], stacklevel=level)


def warn_once(
    found: Iterable[CodedWarning], about: object, *, place: str = "\0", even_if_nested: bool = False
) -> None:
    """Show those warnings that have not yet been shown about this receiver or model.

    Warnings that differ only in `place`, the name of a tube, count as one.
    """
    shown: set[str] = set()
    with suppress(TypeError):  # An object that allows no weak reference cannot be remembered.
        shown = _shown.setdefault(about, shown)
    for warning in found if even_if_nested or not is_nested() else ():
        if (text := warning.replace(place, "")) not in shown:
            warn_in_script(warning)
            shown.add(text)


@contextmanager
def nested_call() -> Iterator[None]:
    """Mark the calls for single tubes or elements whose input has already been checked whole."""
    token = _nested.set(True)
    try:
        yield
    finally:
        _nested.reset(token)


@contextmanager
def script_messages() -> Iterator[None]:
    """Put errors in a script's terms, and silence the warnings of the functions called inside.

    Those functions also return their warnings, which the caller passes to `warn_once`.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=AssessmentWarning, module=rf"{__package__}\.")
        try:
            yield
        except InputError as error:
            error.args = (error.in_script,) if error.in_script else error.args
            raise


def is_library(namespace: Mapping[str, object]) -> bool:
    """Return whether a module's globals are this package's or srlife's, and so not the user's."""
    return str(namespace.get("__name__")).partition(".")[0] in ("srlife", "srlife_ceramics")
