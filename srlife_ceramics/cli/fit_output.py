"""What `fit` and `fit-growth` print and write."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import click

from ..core.errors import warnings_from_json, warnings_to_json
from . import options, terminal

if TYPE_CHECKING:
    from ..fitting import Campaign, Fit, GrowthCampaign, GrowthFit
    from ..materials import Material

#: The specimen in the examples of `--help`.
EXAMPLE_BAR = "--specimen four-point --width 4 --depth 3 --span 40 --inner-span 20"
output_flags = options.stack(
    options.option(
        "-o",
        "--output",
        metavar="OUT.xml",
        help="Save the fit as a material file, for `assess --material` and srlife.",
        group="Output",
    ),
    options.option(
        "--plot",
        metavar="OUT.png",
        help="Plot the tests beside the fit (png, svg or pdf).",
        group="Output",
    ),
    options.as_json,
)


def check_outputs(plot: str | None, output: str | None, inputs: Sequence[str | None]) -> None:
    """Refuse output paths that cannot be written, or that would replace an input."""
    from ..core import files
    from ..report.figure import check_figure_path

    files.check_outputs([plot, output], [path for path in inputs if path])
    check_figure_path(plot)


def specimens_line(name: str, found: Fit | GrowthFit, label: str) -> tuple[str, str]:
    """Return the line that says how many specimens were fitted, and how many were censored."""
    censored = f", {found.n - found.failures} of them censored" * (found.failures < found.n)
    return "Specimens", f"{found.n} in {name}{censored} ({label})"


def bounds_text(confidence: float, bounds: tuple[float, float], digits: int = 3) -> str:
    """Return a text such as "90% bounds 8.01 to 13.1"."""
    return f"{100 * confidence:g}% bounds {bounds[0]:.{digits}g} to {bounds[1]:.{digits}g}"


def finish(
    campaign: Campaign | GrowthCampaign,
    answer: str,
    lines: Iterable[tuple[str, str]] | None,
    material: Material | None,
    output: str | None,
) -> None:
    """Print the answer and `lines`, or JSON without them, and write the material."""
    from ..materials import write_material

    plain = campaign.to_dict()
    if material is not None:
        plain |= warnings_to_json([*warnings_from_json(plain), *material.caveats])
        plain["not_measured"] = _omissions(material)
    if lines is None:
        terminal.show_json(plain)
    else:
        columns = [
            (f"Column {number}", f"{heading}: " * bool(heading) + use + f", in {unit}" * bool(unit))
            for number, heading, use, unit in campaign.columns
        ]
        terminal.show_text(answer, "bold")
        terminal.show_lines([*lines, *columns])
    for warning in plain["warnings"]:
        terminal.complain("Warning", warning)
    if material is not None and output is not None:
        write_material(material, output)
        click.echo(f"Wrote {terminal.printable(output)}", err=True)
        if plain["not_measured"]:
            click.echo(
                f"Not measured, and written as nan: {'; '.join(plain['not_measured'])}. "
                "srlife-ceramics refuses an assessment that needs these, but srlife's own models "
                "may run without a warning.",
                err=True,
            )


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
