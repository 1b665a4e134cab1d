"""The `fit` command, which fits Weibull parameters to strengths."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from ..core.errors import InputError
from ..fitting.request import FitRequest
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
    from ..fitting import Campaign, Fit
    from ..materials import Material


_DIFFER = "differ, and should not be pooled"


@options.command("fit bars.csv --plot weibull.png", f"fit bars.csv {EXAMPLE_BAR} -o bars.xml")
@click.argument("file")
@options.flags(FitRequest)
@specimen_flags
@output_flags
@options.option(
    "--pool",
    is_flag=True,
    help="Save one fit of all temperatures and groups together in the material.",
    group="Material",
)
@options.option(
    "--unbiased",
    is_flag=True,
    help="Save the lower, bias-corrected modulus: few specimens overstate it.",
    group="Material",
)
@options.option(
    "--three-parameter",
    is_flag=True,
    help="Also fit a threshold stress, below which nothing breaks.",
    group="Material",
)
@options.constants
def fit(file: str, as_json: bool, plot: str | None, output: str | None, **given: Any) -> None:
    """Fit Weibull parameters to strengths in a CSV, xlsx or text table."""
    from ..fitting import fit_file
    from ..fitting.checks import no_effect

    check_outputs(plot, output, [file, given["specimen_file"]])
    flags = {**given, "output": output}
    choices = options.take(given, "pool", "unbiased", "three_parameter", *options.CONSTANTS)
    specimen = take_specimen(given, choices["poisson"], choices["c_bar"])
    campaign = fit_file(file, specimen=specimen, **given)
    shapes = [campaign.specimen, *(each.batch.specimen for each in campaign.fit.series)]
    unused = [k for k, v in choices.items() if v and not any(getattr(s, k, None) for s in shapes)]
    if output is None and unused:
        raise InputError(
            f"--{unused[0].replace('_', '-')} goes into a material. Give --output OUT.xml too."
        )
    specimens = [each for each in shapes if each]
    idle = unused_flag_warnings(flags, specimens, campaign.populations, campaign.columns)
    temperatures = max(len(each.groups) for each in campaign.populations.values())
    if choices["pool"] and temperatures < 2 and campaign.groups_p_value is None:
        idle.append(no_effect("--pool", "there is only one temperature and one group"))
    campaign = campaign.warned(idle)
    material = None if output is None else campaign.material(**choices)
    lines = None if as_json else _lines(campaign, material)
    finish(campaign, _answer(campaign), lines, material, output)
    if plot is not None:
        from ..report.figure import save_figure
        from ..report.plots.evidence import weibull

        fits = {label: found for label, _, _, found in _fits(campaign, pooled=False)}
        save_figure(partial(weibull, fits), plot)


def _answer(campaign: Campaign) -> str:
    fits = [found for *_, found in _fits(campaign, pooled=False)]
    if len(fits) > 1:
        moduli, strengths = (
            span((f.modulus for f in fits), 3),
            span((f.characteristic_strength for f in fits), 4),
        )
        return (
            f"The {len(fits)} sets of specimens below have Weibull moduli of {moduli}, and "
            f"characteristic strengths, at which 63.2% break, of {strengths} MPa."
        )
    (found,) = fits
    follow = "are consistent with" if found.p_value >= 0.05 else "do NOT follow"
    whose = f" for {found.series[0].label}" if found.series else ""
    return (
        f"The {found.n} specimens have a Weibull modulus of {found.modulus:.3g} "
        f"({bounds_text(found.confidence, found.modulus_bounds)}). The characteristic strength, at "
        f"which 63.2% break, is {found.characteristic_strength:.4g} MPa{whose}. The strengths "
        f"{follow} a Weibull distribution."
    )


def _fits(campaign: Campaign, pooled: bool) -> Iterator[tuple[str, Campaign, str, Fit]]:
    """Yield each fit with its label, its campaign and its kind of flaw."""
    if pooled or len(campaign.fit.series) < 2:
        for name, group in campaign.groups.items():
            for label, _, kind, found in _fits(group, pooled):
                yield f"{name}, {label}", group, kind, found
        if campaign.groups and not pooled:
            return
    together = ", all groups" * bool(campaign.groups)
    for kind, population in campaign.populations.items():
        by_heat = population.groups if len(population.groups) > 1 else {}
        for temperature, found in by_heat.items():
            yield f"{kind} flaws, {temperature:g} K{together}", campaign, kind, found
        if pooled or not by_heat:
            label = f"{kind} flaws{', pooled' * bool(by_heat)}{together}"
            yield label, campaign, kind, population.pooled


def _lines(whole: Campaign, material: Material | None) -> Iterator[tuple[str, str]]:
    for label, campaign, kind, found in _fits(whole, pooled=True):
        yield specimens_line(whole.name, found, label)
        yield from _estimates(found)
        if specimen := campaign.specimen_of(found):
            size, power = ("volume", 3) if kind == "volume" else ("area", 2)
            rule = f", by {specimen.rule(kind)[0]}" if specimen.criterion else ""
            effective = specimen.effective_size(found.modulus, kind)
            scale = specimen.scale(found.characteristic_strength, found.modulus, kind)
            yield f"Effective {size}", f"{effective:.5g} mm^{power}{rule}"
            yield "Scale parameter", f"{scale:.6g} MPa mm^({power}/m)"
        yield from _series(found)
        population = campaign.populations[kind]
        if found is population.pooled and (p := population.pooling_p_value) is not None:
            outcome = "may be pooled (--pool)" if population.may_pool else _DIFFER
            yield "Temperatures", f"{outcome}: p = {p:.2g}"
        if found is campaign.fit and (p := campaign.groups_p_value) is not None:
            outcome = "differ by no more than temperature and size" if p >= 0.05 else _DIFFER
            yield "Groups", f"{outcome}: p = {p:.2g}"
        yield "", ""
    for kind, flaws in material.populations.items() if material else ():
        for row in dict.fromkeys(s.temperatures for s in flaws.samples if flaws.threshold):
            m, scale, threshold = (t.at(row[0]) for t in flaws.tables(growth=False).values())
            where = f" at {row[0]:g} K" * (len(row) == 1)
            values = f"m = {m:.4g}, s0 = {scale:.5g}, threshold {threshold:.4g} MPa"
            yield "Material", f"{values} ({kind} flaws{where})"


def _estimates(found: Fit) -> Iterator[tuple[str, str]]:
    line, m_bounds = found.regression, bounds_text(found.confidence, found.modulus_bounds)
    strength_bounds = bounds_text(found.confidence, found.strength_bounds, 4)
    of = f", for {found.series[0].label}" if found.series else ""
    yield (
        "Weibull modulus",
        f"{found.modulus:.6g}  ({m_bounds}; bias-corrected {found.unbiased_modulus:.4g})",
    )
    yield (
        "Characteristic strength",
        f"{found.characteristic_strength:.7g} MPa  ({strength_bounds}){of}",
    )
    yield (
        "Goodness of fit",
        f"Anderson-Darling {found.anderson_darling:.3g}, p = "
        f"{found.p_value:.2g} (under 0.05 is a poor fit)",
    )
    yield "Linear regression", f"m = {line.modulus:.4g}, {line.characteristic_strength:.5g} MPa"
    if three := found.three_parameter:
        yield (
            "Three parameters",
            "m = {:.4g}, {:.5g} MPa above a threshold of {:.4g} MPa".format(*three),
        )
    elif len(found.series) < 2:
        yield "Three parameters", "the strengths give no best value for a threshold stress"


def _series(found: Fit) -> Iterator[tuple[str, str]]:
    for label, batch, _, alone, predicted in found.series if len(found.series) > 1 else ():
        text = f"{label}: {batch.failed.size} specimens"
        if alone:
            text += f", alone m = {alone.modulus:.3g} and {alone.characteristic_strength:.4g} MPa"
        if predicted:
            text += f"; the others predict {predicted.characteristic_strength:.4g} MPa"
        yield "Series", text
    if (p := found.scaling_p_value) is not None:
        yield "Size scaling", f"{'holds' if p >= 0.05 else 'does not hold'}: p = {p:.2g}"
