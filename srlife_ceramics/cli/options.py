"""Options that more than one command takes."""

from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Any], Any]


def stack(*decorators: Decorator) -> Decorator:
    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def number(name: str, metavar: str, text: str, default: float | None = None) -> Decorator:
    return click.option(name, type=float, metavar=metavar, help=text, default=default)


def take(options: dict[str, Any], *names: str) -> dict[str, Any]:
    """Move some of a command's options into a dictionary of their own."""
    return {name: options.pop(name) for name in names}


as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead.")
jobs = click.option("--jobs", type=int, default=1, metavar="N", help="Work on N tubes at once.")
seed = click.option("--seed", type=int, default=0, help="Of the simulation behind the bounds.")
CONSTANTS = ("poisson", "c_bar", "fatigue_n", "fatigue_b")
constants = stack(
    number("--poisson", "NU", "Poisson's ratio."),
    number("--c-bar", "C", "Shetty's constant."),
    number("--fatigue-n", "N", "Crack-growth exponent."),
    number("--fatigue-b", "B", "Crack-growth constant, in MPa^2 h."),
)
table = stack(
    click.option("--sheet", metavar="NAME", help="The worksheet of an xlsx file."),
    click.option("--encoding", metavar="NAME", help="A text table's encoding, if it is not found."),
    click.option("--decimal", type=click.Choice([".", ","]), help="Its decimal mark, if in doubt."),
)
