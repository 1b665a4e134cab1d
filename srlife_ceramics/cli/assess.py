"""`assess` and `demo`."""

from __future__ import annotations

import re
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from ..settings import FLAWS, SAMPLINGS
from . import options, terminal
from .options import number

if TYPE_CHECKING:
    from ..materials import Material
    from ..readers import ReadOptions
    from ..result import Result

_assessment = options.stack(
    click.option(
        "--material",
        metavar="NAME",
        help="SiC (the default), SiC:cares, SiAl-CE9F or FILE.xml[:variant].",
    ),
    number("--modulus", "M", "Weibull modulus. With --scale and no --material, a new material."),
    number(
        "--scale", "S0", "Weibull scale parameter, in MPa mm^(3/m); mm^(2/m) for surface flaws."
    ),
    number("--threshold", "MPA", "Threshold stress of a three-parameter Weibull law."),
    options.constants,
    click.option(
        "--criteria",
        metavar="A,B",
        help="Such as PIA,SMM_PSF, or SMM_PSF+SMM_SCC with --flaws both. Default: all.",
    ),
    click.option("--flaws", type=click.Choice(list(FLAWS)), default="volume", show_default=True),
    number("--service-time", "HOURS", "Let cracks grow for this long. Default: the worst instant."),
    click.option(
        "--shear-sensitive", is_flag=True, help="Normalise so that uniaxial tension gives (s/s0)^m."
    ),
    click.option(
        "--cutoff/--no-cutoff",
        default=True,
        help="Ignore points under mostly compression. Default: on.",
    ),
    click.option(
        "--sampling",
        type=click.Choice(SAMPLINGS),
        default="mean",
        show_default=True,
        help="One stress per element, or every quadrature point.",
    ),
    click.option(
        "--symmetry", type=int, default=1, metavar="N", help="The whole is N copies of the input."
    ),
    number("--load-factor", "F", "Multiply every stress.", default=1.0),
    number("--target-reliability", "R", "Also find the load factor and the life that meet R."),
    number("--confidence", "LEVEL", "Also give bounds, such as 0.9, for a material made by `fit`."),
    options.seed,
    click.option(
        "--hold-temperature", is_flag=True, help="Above a material table, keep its last value."
    ),
    click.option(
        "--quadrature", is_flag=True, help="Integrate at every point, without tables. Slow."
    ),
    click.option(
        "--mesh-check/--no-mesh-check",
        default=True,
        help="Compare both samplings on the worst tube. Default: on.",
    ),
    options.jobs,
    click.option("--scheduler", metavar="ADDRESS", help="Run the tubes on this Dask cluster."),
    options.as_json,
    click.option("--csv", metavar="OUT", help="Write a row for each criterion and tube."),
    click.option("--report", metavar="OUT.html", help="Write a self-contained report."),
    click.option("--output", metavar="OUT.h5", help="Write the result, with the risk per element."),
    click.option("--vtk", metavar="DIR", help="Write fields on the mesh, for ParaView."),
)
_finite_elements = options.stack(
    click.option(
        "--columns",
        metavar="ROLE=NAME,...",
        multiple=True,
        help="FE files: such as xx=S11,volume=EVOL.",
    ),
    click.option(
        "--component-order",
        metavar="LIST",
        help="FE files: of a numbered tensor, as xx,yy,zz,xy,yz,xz.",
    ),
    click.option(
        "--blocks", metavar="A,B", default="", help="FE files: element blocks, by name or number."
    ),
    click.option("--stress-unit", metavar="UNIT", help="FE files: MPa, Pa, kPa, GPa, psi or ksi."),
    click.option("--length-unit", metavar="UNIT", help="FE files: mm, m, cm, um or in."),
    click.option("--temperature-unit", metavar="UNIT", help="FE files: K, C or F."),
    number("--temperature", "T", "FE files: one temperature for the whole part."),
    options.table,
)


@click.command()
@click.argument("file")
@_assessment
@_finite_elements
def assess(file: str, **given: Any) -> None:
    """Compare the failure criteria on a solved receiver or a part.

    FILE is srlife's HDF5, or a finite-element result in CSV, xlsx, Exodus II or VTU.
    """
    _run(file, read_options=_read_options(given), **given)


@click.command()
@_assessment
def demo(**given: Any) -> None:
    """Assess the small solved SiC receiver that ships with the package."""
    from ..example_data import demo_receiver

    _run(str(demo_receiver()), **given)


def _run(file: str, as_json: bool, **given: Any) -> None:
    import logging

    from .. import analysis, files, readers, writers
    from ..materials import load_material

    material = load_material(
        **options.take(given, "material", "modulus", "scale", "threshold", *options.CONSTANTS)
    )
    csv, report, output, vtk = options.take(given, "csv", "report", "output", "vtk").values()
    files.check_outputs([csv, report, output], [file, material.path], folder=vtk)
    if vtk is not None and readers.is_table(file):
        raise InputError(f"{file}: {writers.vtk_files.NO_MESH}")
    if given["scheduler"]:  # Dask logs tracebacks for the losses that we report in one line.
        logging.disable(logging.ERROR)
        click.get_current_context().call_on_close(lambda: logging.disable(logging.NOTSET))
    result = analysis.assess(
        file,
        material,
        fields="all" if output or vtk else "worst" if report else "none",
        curve_hours=_curve_hours(material, given) if report else None,
        progress=terminal.progress("Tubes"),
        **given,
    )
    # The numbers come first, so that a full disk does not lose them.
    if as_json:
        terminal.show_json(result.to_dict())
    else:
        _show(result)
    for path, write in (
        (csv, writers.write_csv),
        (output, writers.save_result),
        (vtk, writers.write_vtk),
        (report, writers.write_report),
    ):
        if path is not None:
            write(result, path)
            click.echo(f"Wrote {terminal.printable(path)}", err=True)


def _show(result: Result) -> None:
    from ..writers import wording

    terminal.show_lines(wording.describe(result))
    terminal.show_table(result.summary())
    for title, rows in wording.extra_tables(result).items():
        terminal.show_table(rows, title)
    terminal.show_text(wording.ADVICE)


def _curve_hours(material: Material, given: dict[str, Any]) -> list[float] | None:
    """A report shows reliability against service time when the run asks about service."""
    flaws = [material.populations.get(kind) for kind in FLAWS[given["flaws"]]]
    is_asked = given["service_time"] or given["target_reliability"] is not None
    if not (is_asked and all(each and each.can_grow for each in flaws)):
        return None
    return [(given["service_time"] or 1e5) * 10 ** (step / 2) for step in range(-12, 3)]


def _read_options(given: dict[str, Any]) -> ReadOptions:
    from ..readers import ReadOptions

    chosen = options.take(given, *(field.name for field in fields(ReadOptions)))
    columns = {}
    # A comma starts a new entry only before ROLE=, so names may hold commas.
    for entry in (e for text in chosen["columns"] for e in re.split(r",(?=\s*\w+\s*=)", text)):
        role, equals, name = entry.partition("=")
        if not equals:
            raise InputError(
                f"--columns {entry!r} is not ROLE=NAME. Write, say, xx=S11,volume=EVOL."
            )
        columns[role.strip().lower()] = name.strip()
    blocks = tuple(block.strip() for block in chosen["blocks"].split(",") if block.strip())
    chosen.update(columns=columns, blocks=blocks)
    return ReadOptions(**chosen)
