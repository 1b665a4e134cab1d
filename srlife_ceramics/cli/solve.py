"""`solve`."""

from typing import Any

import click

from . import options, terminal


@click.command()
@click.argument("file", metavar="UNSOLVED.h5")
@click.option(
    "-o", "--output", required=True, metavar="SOLVED.h5", help="Where to save the result."
)
@click.option(
    "--dimension",
    type=click.Choice(["1D", "2D", "3D"], case_sensitive=False),
    help="Solve a slice of each tube. Default: as stored.",
)
@options.number("--height", "MM", "Of the slice. Default: mid-height.")
@options.number("--angle", "DEGREES", "Of a 1D slice, from the x axis.", default=0.0)
@click.option(
    "--material",
    default="SiC",
    show_default=True,
    metavar="NAME[:THERMAL[:DEFORMATION]]",
    help="From srlife's library.",
)
@click.option(
    "--fluid",
    metavar="NAME[:VARIANT]",
    help="Default: salt_SiC, or 32MgCl2-68KCl with a flow path.",
)
@click.option(
    "--multiplier", type=int, metavar="N", help="Each tube stands for N. Default: as stored."
)
@options.jobs
def solve(file: str, output: str, **given: Any) -> None:
    """Run srlife's thermal and structural solvers on a receiver.

    A fine 3D tube takes minutes for each time step; --dimension 2D takes seconds.
    """
    from .. import solver

    def announce(stage: str) -> None:
        click.echo(f"Running srlife's {stage} solve", err=True)

    solver.solve(file, output, progress=terminal.progress("Solved"), on_stage=announce, **given)
    click.echo(
        terminal.printable(f"Wrote {output}. Next: srlife-ceramics assess {output}"), err=True
    )
