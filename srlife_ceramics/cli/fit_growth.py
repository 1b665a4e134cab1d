"""The `fit-growth` command, which fits the crack-growth constants to fatigue tests."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from ..fitting.request import GrowthRequest
from ..report.wording import span
from . import options
from .fit_options import specimen_flags, take_specimen, unused_flag_warnings
from .fit_output import (
    EXAMPLE_BAR,
    bounds_text,
    check_outputs,
    finish,
    output_flags,
    specimens_line,
)

if TYPE_CHECKING:
    from ..fitting import GrowthCampaign


@options.command(
    f"fit-growth rates.csv --material bars.xml {EXAMPLE_BAR} -o grown.xml", name="fit-growth"
)
@click.argument("file")
@options.option(
    "--material",
    required=True,
    metavar="INERT.xml",
    help="The material that `fit` wrote from fast tests, in which no cracks grew.",
    group="Common",
)
@options.flags(GrowthRequest)
@specimen_flags
@output_flags
@options.number("--poisson", "NU", "Poisson's ratio. Default: the material's.", group="Material")
@options.number("--c-bar", "C", "Shetty's constant. Default: the material's.", group="Material")
def fit_growth(
    file: str, material: str, as_json: bool, plot: str | None, output: str | None, **given: Any
) -> None:
    """Fit crack growth to strengths at several stress rates, or to times to failure."""
    from .. import fitting
    from ..fitting.specimens import fitted_criterion
    from ..materials import load_material

    flags = {**given, "output": output}
    inert = load_material(material, **options.take(given, "poisson", "c_bar"))
    check_outputs(plot, output, [file, inert.path, given["specimen_file"]])
    specimen = take_specimen(given, inert.poisson, inert.c_bar, fitted_criterion(inert))
    campaign = fitting.fit_growth(file, inert, specimen=specimen, **given)
    specimens = [runs.specimen for each in campaign.fits.values() for runs in each.tests.runs]
    idle = unused_flag_warnings(flags, specimens, [campaign.flaws], campaign.columns)
    campaign = replace(campaign, warnings=(*idle, *campaign.warnings))
    made = None if output is None else campaign.material()
    finish(campaign, _answer(campaign), None if as_json else _lines(campaign), made, output)
    if plot is not None:
        from ..report.figure import save_figure
        from ..report.plots.evidence import growth

        save_figure(partial(growth, campaign), plot)


def _answer(campaign: GrowthCampaign) -> str:
    fits = campaign.fits.values()
    n, b = span((f.fatigue_n for f in fits), 3), span((f.fatigue_b for f in fits), 3)
    return (
        f"The {sum(f.n for f in fits)} specimens give a crack-growth exponent N of {n} and a "
        f"constant B of {b} MPa^2 h. The larger N is, the less strength is lost with time. Use N "
        "and B only as a pair."
    )


def _lines(campaign: GrowthCampaign) -> Iterator[tuple[str, str]]:
    for temperature, found in campaign.fits.items():
        tests = found.tests
        how = f"{campaign.flaws} flaws, {'rising' if tests.is_ramp else 'constant'} stress"
        where = f", {temperature:g} K" if temperature else ""
        n_bounds, b_bounds = (
            bounds_text(found.confidence, each) for each in (found.n_bounds, found.b_bounds)
        )
        yield specimens_line(campaign.name, found, how + where)
        yield "Inert strength", f"m = {tests.modulus:.4g}, s0 = {tests.scale:.5g}"
        if criteria := {runs.specimen.criterion or "" for runs in tests.runs} - {""}:
            yield "Criterion", ", ".join(sorted(criteria))
        yield "Exponent N", f"{found.fatigue_n:.4g}  ({n_bounds})"
        yield "Constant B", f"{found.fatigue_b:.4g} MPa^2 h  ({b_bounds})"
        text = "no line can be fitted to the broken specimens alone"
        if line := found.regression:
            text = (
                f"N = {line.fatigue_n:.4g} with a standard error of {line.standard_error:.2g}, "
                f"log10 D = {line.log10_d:.5g}, B = {line.fatigue_b:.3g}"
            )
        yield f"Regression (ASTM {'C1368' if tests.is_ramp else 'C1576'})", text
        yield "", ""
