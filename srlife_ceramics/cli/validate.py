"""The `validate` command."""

import math

import click

from . import options, terminal


@options.command("validate --plot disk.png")
@options.as_json
@click.option(
    "--plot",
    metavar="OUT.png",
    help="Plot the disk's failure probability against pressure (png, svg or pdf).",
)
@click.pass_context
def validate(context: click.Context, as_json: bool, plot: str | None) -> None:
    """Check this installation against two published cases.

    They are the alumina disk of NASA's CARES manual, and the receiver of Chaugule et al.
    The exit status is 1 if a check fails."""
    from .. import validation
    from ..report.figure import check_figure_path, save_figure

    check_figure_path(plot)
    found = validation.validate()
    if as_json:
        terminal.show_json(found.to_dict())
    else:
        rows = [
            [f"{pressure:g}", *(f"{-math.expm1(-risks[i]):.3g}" for risks in found.risks.values())]
            for i, pressure in enumerate(found.pressures)
        ]
        terminal.show_table(
            [["MPa", *found.risks], *rows],
            "CARES alumina disk: failure probability against pressure",
        )
        terminal.show_table(
            [
                ["MPa", *found.surface_risks],
                [
                    f"{validation.REFERENCE_PRESSURE:g}",
                    *(f"{r:.4g}" for r in found.surface_risks.values()),
                ],
            ],
            "The same disk: risk from surface flaws",
        )
        checks = [
            [c.name, f"{c.error:.2g}", f"{c.tolerance:g}", "pass" if c.passed else "FAIL"]
            for c in found.checks
        ]
        terminal.show_table(
            [["Check", "Error", "Allowed", "Verdict"], *checks],
            f"Checks, with the disk at {validation.REFERENCE_PRESSURE} MPa",
        )
        outcome = "All checks passed." if found.passed else "Validation FAILED."
        terminal.show_text(outcome if plot else f"{outcome} For the plot, add --plot disk.png")
    if plot is not None:
        from ..report import plots

        save_figure(lambda ax: plots.disk(found, ax), plot)
    context.exit(0 if found.passed else 1)
