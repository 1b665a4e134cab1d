"""Warnings for a script's user: each once, and at the script's own line."""

import inspect
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from weakref import WeakKeyDictionary

from ..core.errors import AssessmentWarning, CodedWarning, InputError, issue_warnings

_told: WeakKeyDictionary[object, set[str]] = WeakKeyDictionary()
_already_told = ContextVar("already_told", default=False)


def warn(note: CodedWarning) -> None:
    """Show the warning in a script's terms, at the first line outside this package and srlife."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and is_library(frame.f_globals):
        frame, level = frame.f_back, level + 1
    issue_warnings([CodedWarning(note.code, note.in_script)], stacklevel=level)


def tell(
    notes: Iterable[CodedWarning], about: object, *, place: str = "\0", even_if_told: bool = False
) -> None:
    """Warn of whatever has not yet been said about this receiver or model.

    Notes that differ only in `place`, the name of a tube, count as one.
    """
    if not (are_wanted() or even_if_told):
        return
    try:
        told = _told.setdefault(about, set())
    except TypeError:  # It cannot be remembered.
        told = set()
    for note in notes:
        if (gist := note.replace(place, "")) not in told:
            warn(note)
            told.add(gist)


def are_wanted() -> bool:
    return not _already_told.get()


@contextmanager
def already_told() -> Iterator[None]:
    """For the calls, tube by tube, that follow the warnings about a whole receiver."""
    token = _already_told.set(True)
    try:
        yield
    finally:
        _already_told.reset(token)


@contextmanager
def held_back() -> Iterator[None]:
    """Stop a function that the plugin calls from warning. Its result lists the notes for `tell`.

    Its refusals are put in a script's terms.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=AssessmentWarning, module=rf"{__package__}\.")
        try:
            yield
        except InputError as error:
            if error.in_script:
                error.args = (error.in_script,)
            raise


def is_library(namespace: Mapping[str, object]) -> bool:
    """Whether a module's globals are ours or srlife's, and so not the user's."""
    return str(namespace.get("__name__")).partition(".")[0] in ("srlife", "srlife_ceramics")
