"""What `fit` and `fit-growth` print and write."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click

from ..errors import warnings_from_json, warnings_to_json
from . import options, terminal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..fitting.sheet import ColumnUse
    from ..materials import Material

file_argument = click.argument("file")
output_flags = options.stack(
    options.option(
        "-o",
        "--output",
        metavar="OUT.xml",
        help="Write a material for `assess` and srlife.",
        group="Output",
    ),
    options.option(
        "--plot", metavar="OUT.png", help="Write a plot (png, svg or pdf).", group="Output"
    ),
    options.as_json,
)


def check_outputs(plot: str | None, output: str | None, inputs: Sequence[str | None]) -> None:
    from .. import files
    from ..writers.figure import check_figure_path

    files.check_outputs([plot, output], [path for path in inputs if path])
    check_figure_path(plot)


def column_lines(columns: Sequence[ColumnUse]) -> Iterator[tuple[str, str]]:
    for number, heading, taken_as, unit in columns:
        opening = f"{heading}: " if heading else ""
        yield f"Column {number}", opening + taken_as + (f", in {unit}" if unit else "")
    yield "", ""


def finish(
    plain: dict[str, Any],
    lines: Iterable[tuple[str, str]] | None,
    material: Material | None,
    output: str | None,
    draw: Callable[[Axes], object],
    plot: str | None,
) -> None:
    """Warn, print the `lines` or else the JSON object, and write the files."""
    from ..materials import write_material
    from ..writers.figure import save_figure

    if material is not None:
        plain |= warnings_to_json([*warnings_from_json(plain), *material.caveats])
        plain["not_measured"] = _omissions(material)
    for warning in plain["warnings"]:
        terminal.complain("Warning", warning)
    if lines is None:
        terminal.show_json(plain)
    else:
        terminal.show_lines(lines)
    if material is not None and output is not None:
        write_material(material, output)
        click.echo(f"Wrote {terminal.printable(output)}", err=True)
        if plain["not_measured"]:
            click.echo(
                f"Not measured, and written as nan: {'; '.join(plain['not_measured'])}. Our models "
                "refuse what needs these. srlife's own may not.",
                err=True,
            )
    if plot is not None:
        save_figure(draw, plot)


def _omissions(material: Material) -> list[str]:
    grows = all(flaws.can_grow for flaws in material.populations.values())
    missing = {
        "volume flaws": material.volume is None,
        "surface flaws": material.surface is None,
        "crack growth (see fit-growth)": not grows,
        "Poisson's ratio (--poisson)": material.poisson is None,
        "Shetty's constant (--c-bar)": material.c_bar is None,
    }
    return [name for name, lacks in missing.items() if lacks]
