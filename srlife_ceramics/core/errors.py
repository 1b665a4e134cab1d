"""What the package raises and warns with, and the checks that most inputs share."""

import importlib
import math
import warnings
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from types import ModuleType
from typing import Any


class InputError(ValueError):
    """Input that cannot give a trustworthy number. The message names the place and the cure.

    Args:
        in_script: The same message in the terms of an srlife script, where that differs.
    """

    def __init__(self, *args: object, in_script: str | None = None):
        super().__init__(*args)
        self.in_script = in_script


class ComputationError(RuntimeError):
    """A worker or a solver stopped before the answer was complete."""


class AssessmentWarning(UserWarning):
    """The category under which Python shows a `CodedWarning`."""

    @property
    def code(self) -> str:
        """The stable code of the warning, such as `laminar-flow`."""
        return getattr(self.args[0], "code", UNCODED)


#: The code of a warning that was stored by a release that had no codes.
UNCODED = "uncoded"


class CodedWarning(str):
    """The text of a warning, with a code that stays the same when the wording changes.

    Programs should test `code`, and never the text.

    Args:
        code: Lower-case words joined by hyphens, such as `laminar-flow`.
        text: What is wrong, its size, and what to do, in the terms of the command line.
        in_script: The same warning in the terms of an srlife script, where that differs.
    """

    code: str
    in_script: str

    def __new__(cls, code: str, text: str, in_script: str | None = None) -> "CodedWarning":
        warning = super().__new__(cls, text)
        warning.code, warning.in_script = code, in_script or text
        return warning

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)

    def prefixed(self, prefix: str) -> "CodedWarning":
        """Return the same warning with `prefix`, such as a file's name, before its text."""
        return CodedWarning(self.code, prefix + self, prefix + self.in_script)


def issue_warnings(found: Iterable[CodedWarning], stacklevel: int = 1) -> None:
    """Show warnings through Python's `warnings`. `stacklevel` counts from the caller."""
    for warning in found:
        warnings.warn(AssessmentWarning(warning), stacklevel=stacklevel + 1)


def warnings_to_json(found: Iterable[CodedWarning]) -> dict[str, list[str]]:
    """Return the two JSON keys that hold warnings: their texts, and their codes in that order."""
    unique = list(dict.fromkeys(found))
    return {
        "warnings": [str(warning) for warning in unique],
        "warning_codes": [getattr(warning, "code", UNCODED) for warning in unique],
    }


def warnings_from_json(stored: Mapping[str, Any]) -> list[CodedWarning]:
    """Return the warnings that `warnings_to_json`, or a release without codes, stored."""
    texts = stored.get("warnings", [])
    codes = stored.get("warning_codes", [UNCODED] * len(texts))
    return [CodedWarning(code, text) for code, text in zip(codes, texts, strict=True)]


def check_number(
    value: object,
    what: str,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
) -> float:
    """Return `value` as a float if it is finite and within the bounds."""
    if (
        isinstance(value, Real)
        and not isinstance(value, bool)
        and math.isfinite(number := float(value))
        and (above is None or number > above)
        and (at_least is None or number >= at_least)
        and (below is None or number < below)
    ):
        return number
    bounds = {"above": above, "of at least": at_least, "below": below}
    wanted = " and ".join(f"{word} {x:g}" for word, x in bounds.items() if x is not None)
    shown = repr(value) if isinstance(value, str) else value
    raise InputError(f"{what} is {shown}; give a finite number {wanted}".rstrip() + ".")


def check_choice(value: object, what: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{what} is {value!r}; choose from {', '.join(choices)}.")


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import a module that only one of the package's extras installs."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise InputError(
            f"{purpose} needs {error.name}, which is not installed. "
            f'In the srlife-ceramics checkout, run: pip install ".[{extra}]"'
        ) from error
