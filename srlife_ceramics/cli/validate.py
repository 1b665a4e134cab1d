"""The `validate` command."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import click

from . import options, terminal

if TYPE_CHECKING:
    from ..validation import Validation


@options.command("validate --plot disk.png")
@options.verbose
@options.as_json
@options.option(
    "--plot",
    metavar="OUT.png",
    help="Plot the disk's failure probability against pressure (png, svg or pdf).",
    group="Output",
)
@click.pass_context
def validate(context: click.Context, verbose: bool, as_json: bool, plot: str | None) -> None:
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
        _show(found, verbose)
    if plot is not None:
        from ..report import plots

        save_figure(lambda ax: plots.disk(found, ax), plot)
    context.exit(0 if found.passed else 1)


def _show(found: Validation, verbose: bool) -> None:
    from ..validation import REFERENCE_PRESSURE

    failed = [check for check in found.checks if not check.passed]
    outcome = f"All {len(found.checks)} checks passed: this installation reproduces"
    if failed:
        outcome = (
            f"{len(failed)} of the {len(found.checks)} checks FAILED: this "
            "installation does not reproduce"
        )
    cases = "the alumina disk of NASA's CARES manual and the receiver of Chaugule et al."
    terminal.show_text(f"{outcome} {cases}", "bold")
    rows = [
        [f"{pressure:g}", *(f"{-math.expm1(-risks[i]):.3g}" for risks in found.risks.values())]
        for i, pressure in enumerate(found.pressures)
    ]
    title = "The disk's failure probability at each pressure, by criterion"
    terminal.show_table([["MPa", *found.risks], *rows], title)
    if checks := found.checks if verbose else failed:
        rows = [
            [c.name, f"{c.error:.2g}", f"{c.tolerance:g}", "pass" if c.passed else "FAIL"]
            for c in checks
        ]
        title = f"Checks, with the disk at {REFERENCE_PRESSURE} MPa"
        terminal.show_table([["Check", "Relative error", "Allowed", "Result"], *rows], title)
    if verbose:
        row = [f"{REFERENCE_PRESSURE:g}", *(f"{risk:.4g}" for risk in found.surface_risks.values())]
        title = "The disk's risk, -ln(reliability), from surface flaws"
        terminal.show_table([["MPa", *found.surface_risks], row], title)
    else:
        terminal.show_text("")
        terminal.show_text("--verbose lists every check, and --plot disk.png draws this table.")
