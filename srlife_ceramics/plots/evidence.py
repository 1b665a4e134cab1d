"""The validation disk, and strengths beside their fit."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, ScalarFormatter

from ..text import shortened
from .style import axes, finish_lines, line_style

if TYPE_CHECKING:
    from ..fitting import Fit
    from ..validation import Validation


def disk(validation: Validation, ax: Axes | None = None) -> Axes:
    """The CARES disk's failure probability against pressure."""
    ax = axes(ax)
    for number, (name, risks) in enumerate(validation.risks.items()):
        ax.plot(validation.pressures, -np.expm1(-risks), label=name, **line_style(number))
    ax.set(xlabel="Pressure (MPa)", ylabel="Failure probability (-)", yscale="log")
    return finish_lines(ax)


def weibull(fits: Fit | dict[str, Fit], ax: Axes | None = None) -> Axes:
    """Strengths on Weibull paper with the fitted line. Several fits are given by label."""
    ax = axes(ax)
    by_label = fits if isinstance(fits, dict) else {"Specimens": fits}
    heights = []
    for number, (label, fit) in enumerate(by_label.items()):
        style = line_style(number + 1)
        style["linestyle"] = "none"
        strengths, probabilities = fit.plotting_positions()
        height = np.log(-np.log1p(-probabilities))
        heights += [height[0], height[-1]]
        text = f"{shortened(label)}\nm = {fit.modulus:.2f}, {fit.characteristic_strength:.4g} MPa"
        ax.plot(strengths, height, **style, label=text)
        ends = np.array([strengths[0] * 0.98, strengths[-1] * 1.02])
        ax.plot(
            ends,
            fit.modulus * np.log(ends / fit.characteristic_strength),
            color=style["color"],
            linewidth=1,
        )
        flagged = np.isin(strengths, fit.strengths[list(fit.outliers)])
        if flagged.any():
            ax.plot(
                strengths[flagged],
                height[flagged],
                "o",
                mfc="none",
                mec=style["color"],
                ms=11,
                label="possible outlier",
            )
    percents = np.array([0.01, 0.1, 1, 2, 5, 10, 20, 40, 63.2, 90, 99])
    ax.set_yticks(np.log(-np.log1p(-percents / 100)), [f"{percent:g}" for percent in percents])
    ax.set(xscale="log", ylim=(min(heights) - 0.6, max(heights) + 0.4))
    low, high = ax.get_xlim()
    ax.xaxis.set_major_locator(MaxNLocator(6) if high < 4 * low else LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter(ScalarFormatter())
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set(xlabel="Strength (MPa)", ylabel="Failure probability (%)")
    finish_lines(ax)
    for entry in ax.get_legend().get_texts():  # type: ignore[union-attr]
        entry.set_parse_math(False)
    return ax
