"""Plots of the validation disk, and of test results beside their fit."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, count
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, ScalarFormatter

from ...core.files.text import shortened
from ...core.types import Array
from ...fitting.joint import Estimate
from ...fitting.specimens import labels
from ...fitting.weibull import plot_coordinates
from .style import axes, finish_lines, line_style

if TYPE_CHECKING:
    from ...fitting import Fit, GrowthCampaign
    from ...validation import Validation


def disk(validation: Validation, ax: Axes | None = None) -> Axes:
    """Plot the CARES disk's failure probability against pressure, for each criterion.

    Args:
        validation: The result of the disk validation.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    ax = axes(ax)
    for number, (name, risks) in enumerate(validation.risks.items()):
        ax.plot(validation.pressures, -np.expm1(-risks), label=name, **line_style(number))
    return finish_lines(ax, xlabel="Pressure (MPa)", ylabel="Failure probability (-)", yscale="log")


def weibull(fits: Fit | dict[str, Fit], ax: Axes | None = None) -> Axes:
    """Draw a Weibull plot of strengths, with the fitted line.

    With several sizes of specimen, each has its own line, and a dashed line shows what the other
    sizes predict for it.

    Args:
        fits: One fit, or several by their labels.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    ax = axes(ax)
    by_label = fits if isinstance(fits, dict) else {"Specimens": fits}
    heights: list[float] = []
    styles = _marker_styles()

    def series(label: str, strengths: Array, failed: Array, law: Estimate) -> tuple[Array, str]:
        style = next(styles)
        x, y = plot_coordinates(strengths, failed)
        heights.extend(y)
        values = f"m = {law.modulus:.2f}, {law.characteristic_strength:.4g} MPa"
        ax.plot(x, y, **style, label=f"{shortened(label, 36)}\n{values}")
        line(x, law, color=style["color"])
        return np.array([x, y]), style["color"]

    def line(x: Array, law: Estimate, **style: Any) -> None:
        ends = np.array([x[0] * 0.98, x[-1] * 1.02])
        ax.plot(ends, law.modulus * np.log(ends / law.characteristic_strength), lw=1, **style)

    for label, fit in by_label.items():
        if len(fit.series) < 2:
            law = Estimate(fit.modulus, fit.characteristic_strength)
            (x, y), colour = series(label, fit.strengths, fit.failed, law)
            if (odd := np.isin(x, fit.strengths[list(fit.outliers)])).any():
                ax.plot(
                    x[odd], y[odd], "o", mfc="none", mec=colour, ms=11, label="possible outlier"
                )
            continue
        for each in (each for each in fit.series if each.batch.failed.any()):
            name = each.label if len(by_label) == 1 else f"{each.label}, {label.split(', ')[-1]}"
            (x, _), colour = series(name, *each.batch[1:], each.together)
            if each.predicted:
                line(x, each.predicted, color=colour, linestyle="--")
    if any(each.predicted for fit in by_label.values() for each in fit.series):
        ax.plot([], [], "k-", lw=1, label="all fitted together")
        ax.plot([], [], "k--", lw=1, label="predicted by the others")
    percents = np.array([0.01, 0.1, 1, 2, 5, 10, 20, 40, 63.2, 90, 99])
    ax.set_yticks(np.log(-np.log1p(-percents / 100)), [f"{percent:g}" for percent in percents])
    ax.set(
        xscale="log",
        xlabel="Strength (MPa)",
        ylim=(min(heights) - 0.6, max(heights) + 0.4),
        ylabel="Failure probability (%)",
    )
    return _finish(ax, ax.xaxis)


def growth(campaign: GrowthCampaign, ax: Axes | None = None) -> Axes:
    """Plot strength against stress rate, or stress against time to failure, with the fit.

    Args:
        campaign: The result of `fit_growth`.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    ax, is_ramp = axes(ax), campaign.fit.tests.is_ramp
    styles = _marker_styles()
    for temperature, fit in campaign.fits.items():
        runs = fit.tests.runs
        for number, name in enumerate(labels([each.specimen for each in runs])):
            style, (_, stresses, hours, failed) = next(styles), runs[number]
            pace = stresses / (3600 * hours) if is_ramp else hours
            where = [f"{temperature:g} K"] if temperature else []
            label = ", ".join(where + [shortened(name)] * (len(runs) > 1 or not where))
            values = f"N = {fit.fatigue_n:.3g}, B = {fit.fatigue_b:.3g} MPa\N{SUPERSCRIPT TWO} h"
            ax.plot(pace[failed], stresses[failed], **style, label=f"{label}\n{values}")
            ax.plot(pace[~failed], stresses[~failed], **style, mfc="none")
            span = np.geomspace(pace.min() / 3, pace.max() * 3, 40)
            ax.plot(span, fit.median_stress(number, span), color=style["color"], lw=1.3)
            ax.axhline(fit.inert_median(number), color=style["color"], lw=1, linestyle=":")
    ax.plot([], [], "k-", lw=1.3, label="fitted median")
    ax.plot([], [], "k:", lw=1, label="inert median")
    if any(fit.failures < fit.n for fit in campaign.fits.values()):
        ax.plot([], [], "ko", ms=4, mfc="none", label="censored")
    x, y = ("Stress rate (MPa/s)", "Strength") if is_ramp else ("Time to failure (h)", "Stress")
    ax.set(xscale="log", yscale="log", xlabel=x, ylabel=f"{y} (MPa)")
    return _finish(ax, ax.yaxis)


def _marker_styles() -> Iterator[dict[str, Any]]:
    """Return a style for each series' points, starting with the colours that differ most."""
    return ({**line_style(n), "linestyle": "none"} for n in chain((1, 4, 3, 6, 5, 2), count(7)))


def _finish(ax: Axes, axis: Axis) -> Axes:
    """Add the legend, and label the logarithmic stress axis with plain numbers."""
    low, high = axis.get_view_interval()
    axis.set_major_locator(MaxNLocator(6) if high < 4 * low else LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(ScalarFormatter())
    axis.set_minor_locator(NullLocator())
    return finish_lines(ax)
