"""Flags from the declared settings, and help that lists them in groups."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import MISSING, Field
from itertools import starmap
from typing import Any

import click

from ..core.settings.declare import Setting, declared

Decorator = Callable[[Any], Any]
#: The headings in `--help` that come before all others.
_FIRST = ("Common", "Options", "Output", "Solving", "Material", "Model")


class Option(click.Option):
    """An option that knows its heading in the help."""

    def __init__(self, *args: Any, group: str = "Options", **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.group = group


class Command(click.Command):
    """A command whose help lists the options under headings, the common ones first."""

    def get_short_help_str(self, limit: int = 45) -> str:
        return super().get_short_help_str(200)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = defaultdict(list, {key: [] for key in _FIRST})
        for parameter in self.params:
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                groups[getattr(parameter, "group", "Options")].append(record)
        for heading, records in groups.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records, col_max=28)


def command(*examples: str, name: str | None = None) -> Callable[[Any], click.Command]:
    """Return a command whose help ends with examples, each given without the program's name."""
    lines = "".join(f"\n  srlife-ceramics {example}" for example in examples)
    return click.command(
        name, cls=Command, epilog=f"\b\nExample{'s' * (len(examples) > 1)}:{lines}"
    )


def option(*names: str, **attributes: Any) -> Decorator:
    """Return a `click.option`, which the help lists under the heading `group`."""
    return click.option(*names, cls=Option, **attributes)


def flags(cls: type, *, without: tuple[str, ...] = ()) -> Decorator:
    """Return a flag for each setting that the dataclass declares for the command line."""
    chosen = [(f, about) for f, about in declared(cls) if about.group and f.name not in without]
    return stack(*starmap(_flag, chosen))


def _flag(field: Field[Any], about: Setting) -> Decorator:
    name = about.flag or field.name.replace("_", "-")
    default = field.default_factory() if field.default_factory is not MISSING else field.default
    shown = {"metavar": about.metavar, "help": about.help, "group": about.group}
    if isinstance(default, bool):
        switch = f"--{name}/--no-{name}" if default else f"--{name}"
        return option(switch, field.name, is_flag=True, default=default, **shown)

    def value(context: click.Context, parameter: click.Parameter, given: Any) -> object:
        if about.repeats:
            return about.parse(",".join(given)) if given else default
        return default if given is None else given

    parse = (
        click.Choice(list(about.choices), case_sensitive=False) if about.choices else about.parse
    )
    kind = str if about.repeats else parse
    return option(
        f"--{name}", field.name, type=kind, multiple=about.repeats, callback=value, **shown
    )


def stack(*decorators: Decorator) -> Decorator:
    """Return one decorator that applies all of these, as if they were written in this order."""

    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def number(
    name: str, metavar: str, text: str, default: float | None = None, group: str = "Options"
) -> Decorator:
    """Return an option that takes a number."""
    return option(name, type=float, metavar=metavar, help=text, default=default, group=group)


def take(options: dict[str, Any], *names: str) -> dict[str, Any]:
    """Move some of a command's options into a dictionary of their own."""
    return {name: options.pop(name) for name in names}


as_json = option(
    "--json",
    "as_json",
    is_flag=True,
    help="Print the results as JSON, in place of the text.",
    group="Output",
)
verbose = option(
    "-v",
    "--verbose",
    is_flag=True,
    help="Also print the details that are left out by default.",
    group="Output",
)
CONSTANTS = ("poisson", "c_bar", "fatigue_n", "fatigue_b")
constants = stack(
    number("--poisson", "NU", "Poisson's ratio.", group="Material"),
    number(
        "--c-bar",
        "C",
        "Shetty's constant: how well cracks resist shear. The SMM criteria need it.",
        group="Material",
    ),
    number(
        "--fatigue-n",
        "N",
        "The exponent N of slow crack growth (see `fit-growth`).",
        group="Material",
    ),
    number(
        "--fatigue-b", "B", "The constant B of slow crack growth, in MPa^2 h.", group="Material"
    ),
)
