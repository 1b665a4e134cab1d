"""A dataclass field that also says how it is checked, and how it looks on the command line."""

from __future__ import annotations

import dataclasses
import functools
import inspect
import textwrap
from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple, ParamSpec, TypeVar

from ..errors import InputError, check_choice

_P = ParamSpec("_P")
_T = TypeVar("_T")
_R = TypeVar("_R")


class About(NamedTuple):
    """What a setting means. Give it as `field(default=..., metadata=about(...))`."""

    help: str
    #: The heading that its flag stands under in `--help`. None if Python alone has it.
    group: str | None = None
    #: What stands for its value there. A switch or a choice needs none.
    metavar: str | None = None
    #: Turns the flag's text into the value.
    parse: Callable[[str], object] = float
    choices: Collection[str] = ()
    #: Raises InputError for a bad value. It is not called with None.
    check: Callable[[Any], object] | None = None
    #: Whether the flag may be repeated. `parse` then gets its texts joined by commas.
    repeats: bool = False


def _metadata(make: Callable[_P, About]) -> Callable[_P, dict[str, About]]:
    return lambda *args, **kwargs: {"about": make(*args, **kwargs)}


about = _metadata(About)


def declared(cls: Any) -> Iterator[tuple[dataclasses.Field[Any], About]]:
    return ((f, f.metadata["about"]) for f in dataclasses.fields(cls) if "about" in f.metadata)


def check_declared(settings: Any) -> None:
    """Hold each value to its declaration."""
    for field, told in declared(settings):
        value = getattr(settings, field.name)
        if getattr(value, "shape", None) == ():  # A NumPy scalar would not go into JSON.
            object.__setattr__(settings, field.name, value := value.item())
        if value is None and field.default is None:
            continue
        if isinstance(field.default, bool) and value not in (True, False):
            raise InputError(f"{field.name} is {value!r}; give True or False.")
        if told.choices:
            check_choice(value, f"The setting {field.name}", told.choices)
        if told.check is not None:
            told.check(value)


def part_of(whole: object, cls: type[_T]) -> _T:
    """The values of `whole` that its base class `cls` declares."""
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
        helps = {field.name: told.help for field, told in declared(cls)}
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
