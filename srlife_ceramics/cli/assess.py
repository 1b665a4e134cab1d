"""The `assess` and `demo` commands."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

import click

from ..analysis.request import Request
from ..core.errors import CodedWarning, InputError
from ..core.settings import FLAWS, ReadOptions
from . import options, terminal
from .options import option

if TYPE_CHECKING:
    from ..materials import Material
    from ..receiver.inputs import Input

#: The options under which cracks grow.
_GROWTH_OPTIONS = (
    "service_time",
    "service_years",
    "target_reliability",
    "proof",
    "proof_factor",
    "proof_pressure",
)
material_options = options.stack(
    option(
        "--material",
        metavar="NAME",
        help="The ceramic: SiC, SiC:cares, SiAl-CE9F, or FILE.xml[:variant] as `fit` writes it. "
        "Default: the one that the input names, or else SiC.",
        group="Common",
    ),
    *(
        options.number(*each, group="Material")
        for each in (
            (
                "--modulus",
                "M",
                "The Weibull modulus. With --scale and no --material, it defines a new material.",
            ),
            (
                "--scale",
                "S0",
                "The Weibull scale, in MPa mm^(3/m), or MPa mm^(2/m) for surface flaws.",
            ),
            (
                "--threshold",
                "MPA",
                "The stress below which nothing breaks. Default: the material's, or 0.",
            ),
        )
    ),
    options.constants,
)
_assessment = options.stack(
    material_options,
    options.flags(Request),
    options.verbose,
    options.as_json,
    *(
        option(name, metavar=metavar, help=text, group="Output")
        for name, metavar, text in (
            ("--report", "OUT.html", "Write a report with plots, as one web page."),
            ("--csv", "OUT", "Write a CSV table with a row for each criterion and tube."),
            ("--output", "OUT.h5", "Save the whole result as HDF5, with each element's risk."),
            ("--vtk", "DIR", "Write risk, stress and temperature on the mesh, for ParaView."),
        )
    ),
)


@options.command(
    "assess solved.h5 --report report.html",
    "assess unsolved.h5 --solve --ends closed",
    "assess design.toml --target-reliability 0.999",
    "assess part.e --modulus 12 --scale 480 --criteria PIA",
)
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@_assessment
@options.flags(ReadOptions)
def assess(files: tuple[str, ...], **given: Any) -> None:
    """Find how likely a receiver's tubes, or a part, are to break.

    FILE is a receiver that srlife saved (.h5), a design file (.toml), or a finite-element result.
    Several finite-element files are read as the time steps of one load history.
    """
    reading = ReadOptions(**options.take(given, *(field.name for field in fields(ReadOptions))))
    _run(files, read_options=reading, **given)


@options.command("demo --criteria PIA,MTS_PSF --report demo.html")
@_assessment
def demo(**given: Any) -> None:
    """Assess the small solved SiC receiver that ships with the package."""
    from ..validation.demo import demo_receiver

    _run([str(demo_receiver())], **given)


def _run(paths: Sequence[str], as_json: bool, verbose: bool, **given: Any) -> None:
    from .. import analysis
    from .. import report as outputs
    from ..core import files
    from ..receiver.inputs import open_input
    from ..report.vtk_files import NO_MESH
    from .result_text import show_result

    source = open_input(paths)
    material, given["material"] = take_material(source, given)
    csv, report, output, vtk = options.take(given, "csv", "report", "output", "vtk").values()
    files.check_outputs([csv, report, output], [*paths, material.path, given["proof"]], folder=vtk)
    if vtk is not None and source.is_table:
        raise InputError(f"{paths[0]}: {NO_MESH}")
    with terminal.quiet_dask(given["scheduler"]):
        result = analysis.assess(
            source,
            fields="all" if output or vtk else "worst" if report else "none",
            curve_hours=_curve_hours(material, given) if report else None,
            progress=terminal.progress("Assessing"),
            **given,
        )
    files.check_outputs([csv, report, output], result.inputs, folder=vtk)
    # The numbers come first, so that a full disk does not lose them.
    if as_json:
        terminal.show_json(result.to_dict())
    else:
        show_result(result, verbose, keep_rows=given["criteria"] is not None)
    for path, write in (
        (csv, outputs.write_csv),
        (output, outputs.save_result),
        (vtk, outputs.write_vtk),
        (report, outputs.write_report),
    ):
        if path is not None:
            write(result, path)
            click.echo(f"Wrote {terminal.printable(path)}", err=True)


def take_material(source: Input, given: dict[str, Any]) -> tuple[Material, Material | None]:
    """Remove the material's options from `given`, and return the material that they describe.

    The second value is the argument for `assess`: that material, or None if no option was given.
    Without --material, the options change the input's material, but --modulus starts a new one.
    """
    from ..materials import load_material

    name = given.pop("material")
    values = options.take(given, "modulus", "scale", "threshold", *options.CONSTANTS)
    is_new = values["modulus"] is not None
    material = load_material(name or (None if is_new else source.material), **values)
    uses_time = any(given.get(key) for key in _GROWTH_OPTIONS)
    if (values["fatigue_n"] or values["fatigue_b"]) and not uses_time:
        text = "--fatigue-n and --fatigue-b have no effect without --service-time."
        material = replace(material, caveats=(*material.caveats, CodedWarning("no-effect", text)))
    return material, material if name or any(x is not None for x in values.values()) else None


def _curve_hours(material: Material, given: dict[str, Any]) -> list[float] | None:
    """Return the service times of the report's life plot, if the run asks about service."""
    flaws = [material.populations.get(kind) for kind in FLAWS[given["flaws"]]]
    hours = given["service_time"] or 4383 * (given["service_years"] or 0)  # About 12 h a day.
    is_asked = hours or given["target_reliability"] is not None
    if not (is_asked and all(each and each.can_grow for each in flaws)):
        return None
    return [(hours or 1e5) * 10 ** (step / 2) for step in range(-12, 3)]
