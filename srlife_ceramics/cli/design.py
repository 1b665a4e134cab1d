"""`new` and `sweep`."""

from __future__ import annotations

import shlex
from functools import partial
from typing import Any

import click

from ..analysis.request import SweepRequest
from ..core.errors import InputError
from . import options, terminal
from .assess import material_options, take_material
from .options import option


@options.command("new my-receiver")
@click.argument("folder", metavar="DIR")
def new(folder: str) -> None:
    """Write two commented designs to edit, with their flux map."""
    from ..receiver.template import TONOPAH, write_template

    path = write_template(folder)
    design, papers = (terminal.printable(str(p)) for p in (path, path.with_name(TONOPAH.name)))
    click.echo(
        f"Wrote {design}, a receiver that can be built. Start from this one.\n"
        f"Wrote {papers}, the receiver of Chaugule et al., for comparison.\n"
        f"Next: srlife-ceramics assess {shlex.quote(design)} --service-years 30 "
        "--criteria MTS_PSF --tubes-per-panel 2",
        err=True,
    )


@options.command(
    "sweep design.toml --vary tube.wall=0.8,1,1.5 --vary flux.scale=0.6,0.8,1",
    "sweep design.toml --vary tube.support=straight,free --target-reliability 0.999 --max speed=4",
)
@click.argument("file", metavar="DESIGN.toml")
@option(
    "--vary",
    multiple=True,
    required=True,
    metavar="KEY=A,B",
    help="A key of the design and the values to try, as in tube.wall=1,1.5. A value may have "
    "its own unit. Repeat the option for each key.",
    group="Common",
)
@material_options
@options.flags(SweepRequest, without=("confidence", "seed", "sampling"))
@options.as_json
@option("--csv", metavar="OUT", help="Write a row for each point and criterion.", group="Output")
@option(
    "--plot",
    metavar="OUT.png",
    help="Plot the risk against the varied key, "
    "the net power and the pumping power (png, svg or pdf).",
    group="Output",
)
def sweep(file: str, as_json: bool, csv: str | None, plot: str | None, **given: Any) -> None:
    """Assess a design at every combination of values of its keys."""
    from .. import analysis
    from ..core.files import check_outputs
    from ..receiver.inputs import open_input
    from ..report.csv_file import write_sweep_csv
    from ..report.figure import check_figure_path, save_figure

    source = open_input(file)
    material, given["material"] = take_material(source, given)
    check_outputs([csv, plot], [file, material.path])
    check_figure_path(plot)
    vary = _axes(given.pop("vary"))
    with terminal.quiet_dask(given["scheduler"]):
        found = analysis.sweep(source, vary, progress=terminal.progress("Points", 1), **given)
    check_outputs([csv, plot], found.inputs)
    if as_json:
        terminal.show_json(found.to_dict())
    else:
        terminal.show_text(found.title, "bold")
        terminal.show_table(found.summary())
        if found.conclusion:
            terminal.show_text(found.conclusion, "bold")
    if csv is not None:
        write_sweep_csv(found, csv)
    if plot is not None:
        from ..report.plots.receiver import sweep_with_costs

        save_figure(partial(sweep_with_costs, found), plot)
    for path in filter(None, (csv, plot)):
        click.echo(f"Wrote {terminal.printable(path)}", err=True)


def _axes(entries: tuple[str, ...]) -> dict[str, list[Any]]:
    from ..receiver.schema import parse_value

    axes: dict[str, list[Any]] = {}
    for entry in entries:
        key, _, text = (part.strip() for part in entry.partition("="))
        if not text or key in axes:
            raise InputError(f"--vary {entry!r}: give each key once, as in tube.wall=0.8,1,1.5.")
        listed = parse_value(f"[{text}]")
        axes[key] = listed if isinstance(listed, list) else list(map(parse_value, text.split(",")))
    return axes
