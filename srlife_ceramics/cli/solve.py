"""The `solve` command."""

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
    "-o",
    "--output",
    required=True,
    metavar="SOLVED.h5",
    help="The file to save the solved receiver in.",
    group="Common",
)
@options.flags(SolveRequest)
def solve(file: str, output: str, **given: Any) -> None:
    """Find a receiver's temperatures and stresses, and save them in srlife's format.

    FILE is a receiver that srlife saved (.h5) or a design file (.toml). If you only want the
    failure probability, `assess --solve` gives it with no file in between.
    """
    from ..analysis.solving import solver
    from ..report.assumptions import describe_record

    def announce(stage: str) -> None:
        click.echo(f"Running the {stage} solve", err=True)

    progress = terminal.progress("Solved")
    record = solver.solve(file, output, progress=progress, on_stage=announce, **given)
    terminal.show_text(_outcome(record), "bold")
    terminal.show_lines(describe_record(record))
    click.echo(
        terminal.printable(
            f"Wrote {output}. Next: srlife-ceramics assess {output} --sampling points"
        ),
        err=True,
    )


def _outcome(record: dict[str, Any]) -> str:
    from ..report.wording import chance

    if "pia_risk" not in record:
        return "The receiver is solved. `assess` gives its chance of breaking."
    return (
        f"The receiver is solved. By the PIA criterion, its worst tube, {record['worst_tube']}, "
        f"has a chance of {chance(record['pia_risk'])} of breaking at the worst instant."
    )
