"""The one way to declare a setting: a keyword with its flag, or a key of a design file."""

from __future__ import annotations

import dataclasses
import functools
import inspect
import textwrap
from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple, ParamSpec, TypeVar

from ..errors import InputError, check_choice, check_number
from .quantities import in_unit

_P = ParamSpec("_P")
_T = TypeVar("_T")
_R = TypeVar("_R")
#: Takes a value and what a message calls it. Returns the value, or raises `InputError`.
Check = Callable[[Any, str], Any]


class Setting(NamedTuple):
    """What a setting means, and which values it takes.

    A keyword is declared as `field(default=..., metadata=about(...))`, with these arguments.

    Attributes:
        help: Its description, in `--help` and in the docstring of its function.
        group: The heading of its flag in `--help`, or None if it has no flag.
        metavar: What stands for its value there. A switch or a choice needs none.
        parse: Turns the flag's text into the value.
        choices: The words that it may be, in any letter case.
        check: The check on any other value.
        repeats: Whether the flag may be repeated. `parse` then gets its texts joined by commas.
        called: What a message calls it, if not by its name.
        flag: The name of its flag, if that is not the keyword's.
        unit: The unit of a bare number, if a value may come with a unit of its own.
        default: The default of a design's key. A keyword has its default in its field.
    """

    help: str = ""
    group: str | None = None
    metavar: str | None = None
    parse: Callable[[str], object] = float
    choices: Collection[str] = ()
    check: Check | None = None
    repeats: bool = False
    called: str | None = None
    flag: str | None = None
    unit: str | None = None
    default: Any = None

    def checked(self, value: Any, what: str) -> Any:
        """Return a value in the setting's own unit or spelling, or raise `InputError`."""
        if self.unit:
            value = in_unit(value, self.unit, what)
        if self.choices:
            value = {word.lower(): word for word in self.choices}.get(str(value).lower(), value)
            check_choice(value, what, list(self.choices))
        return self.check(value, what) if self.check else value


def number(**bounds: Any) -> Check:
    """Return the check of a finite number that is `above`, `at_least` or `below` some bounds."""
    return functools.partial(check_number, **bounds)


def check_count(value: Any, what: str) -> int:
    """Return a whole number of 1 or more."""
    if (count := check_number(value, what)) < 1 or not count.is_integer():
        raise InputError(f"{what} has {value}; give a whole number, counting from 1.")
    return int(count)


def _metadata(make: Callable[_P, Setting]) -> Callable[_P, dict[str, Setting]]:
    return lambda *args, **kwargs: {"about": make(*args, **kwargs)}


about = _metadata(Setting)


def declared(cls: Any) -> Iterator[tuple[dataclasses.Field[Any], Setting]]:
    """Yield each field of a dataclass that is a setting, with its declaration."""
    return ((f, f.metadata["about"]) for f in dataclasses.fields(cls) if "about" in f.metadata)


def check_declared(settings: Any) -> None:
    """Check each value of a frozen dataclass against its declaration."""
    for field, setting in declared(settings):
        value = getattr(settings, field.name)
        if value is None and field.default is None:
            continue
        if getattr(value, "shape", None) == ():  # A NumPy scalar would not go into JSON.
            value = value.item()
        if isinstance(field.default, bool) and value not in (True, False):
            raise InputError(f"{field.name} is {value!r}; give True or False.")
        checked = setting.checked(value, setting.called or f"The setting {field.name}")
        # A whole number stays whole, although its check returns a float.
        object.__setattr__(settings, field.name, value if type(checked) is float else checked)


def part_of(whole: object, cls: type[_T]) -> _T:
    """Return the values of `whole` that its base class `cls` declares, as an instance of it."""
    return cls(**{field.name: getattr(whole, field.name) for field, _ in declared(cls)})


def called_like(cls: Callable[_P, _T]) -> Callable[[Callable[[_T], _R]], Callable[_P, _R]]:
    """Give a function of one dataclass the arguments of that class, for editors and `help` too.

    The line "{arguments}" in its docstring becomes their list.
    """

    def decorate(function: Callable[[_T], _R]) -> Callable[_P, _R]:
        @functools.wraps(function)
        def call(*args: _P.args, **kwargs: _P.kwargs) -> _R:
            return function(cls(*args, **kwargs))

        signature = inspect.signature(cls).replace(
            return_annotation=inspect.signature(function).return_annotation
        )
        helps = {field.name: setting.help for field, setting in declared(cls)}
        listing = "\n".join(
            textwrap.fill(f"{name}: {helps[name]}", 96, subsequent_indent="    ")
            for name in signature.parameters
        )
        text = inspect.getdoc(function) or ""
        call.__doc__ = text.replace("    {arguments}", textwrap.indent(listing, "    "))
        call.__signature__ = signature  # type: ignore[attr-defined]
        call.__annotations__ = {name: p.annotation for name, p in signature.parameters.items()}
        del call.__wrapped__  # Documentation tools would follow it, and show one argument.
        return call

    return decorate
