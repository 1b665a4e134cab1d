"""`solve`."""

from typing import Any

import click

from ..core.settings.solving import SolveRequest
from . import options, terminal


@options.command(
    "solve receiver.h5 -o solved.h5 --dimension 2D --height peak",
    "solve design.toml -o solved.h5 --tubes-per-panel 1 --stress-only",
)
@click.argument("file")
@options.option(
    "-o", "--output", required=True, metavar="SOLVED.h5", help="Where to save it.", group="Common"
)
@options.flags(SolveRequest)
def solve(file: str, output: str, **given: Any) -> None:
    """Solve a receiver, and save it as srlife would.

    FILE is srlife's HDF5 or a design in TOML. For risks alone, `assess --solve` needs no file.
    """
    from ..analysis.solving import solver
    from ..report.assumptions import describe_record

    def announce(stage: str) -> None:
        click.echo(f"Running the {stage} solve", err=True)

    progress = terminal.progress("Solved")
    record = solver.solve(file, output, progress=progress, on_stage=announce, **given)
    terminal.show_lines(describe_record(record))
    click.echo(
        terminal.printable(
            f"Wrote {output}. Next: srlife-ceramics assess {output} --sampling points"
        ),
        err=True,
    )
