"""The criteria side by side."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from ..errors import InputError
from ..result import Result, format_reliability
from .style import COLOURS, axes, finish_lines, line_style, log_range, subject


def criteria(result: Result, ax: Axes | None = None) -> Axes:
    """Minimum tube reliability, as failure probability on a logarithmic scale."""
    ax = axes(ax)
    ranked = sorted(result.criteria.items(), key=lambda item: item[1].worst.risk)
    spans = {
        name: -np.expm1([-c.bounds.low_risk, -c.bounds.high_risk]) for name, c in ranked if c.bounds
    }
    low, high = log_range(
        [c.worst.failure_probability for _, c in ranked] + [p for s in spans.values() for p in s]
    )
    left = low / 3
    for row, (name, found) in enumerate(ranked):
        probability = max(found.worst.failure_probability, left)
        colour = COLOURS[4] if name.startswith("CSE") else COLOURS[1]
        ax.plot([left, probability], [row, row], color=colour, linewidth=1, alpha=0.4)
        if name in spans:
            ax.plot(spans[name], [row, row], "|-", color=colour, linewidth=2, markersize=9)
        ax.plot(
            probability, row, "s" if name.startswith("CSE") else "o", color=colour, clip_on=False
        )
    ax.set(xscale="log", xlim=(left, min(high * 3, 1.2)), ylim=(len(ranked) - 0.5, -0.5))
    if high < 10 * low:
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set_yticks(range(len(ranked)), [name for name, _ in ranked])
    ax.set_xlabel(f"Failure probability of {subject(result)} (-)")
    ax.grid(axis="x", alpha=0.3)
    figures = ax.secondary_yaxis("right")
    figures.set_yticks(range(len(ranked)), [format_reliability(c.worst.risk) for _, c in ranked])
    figures.set_ylabel("Reliability (-)")
    return ax


def history(result: Result, ax: Axes | None = None) -> Axes:
    """The risk of each instant, for each criterion's worst tube."""
    ax = axes(ax)
    for number, (name, found) in enumerate(result.criteria.items()):
        times, risks = result.parts[found.worst_tube].times, found.worst.risk_history
        ax.plot(
            times,
            np.maximum(risks, 1e-300),
            label=name,
            markevery=max(times.size // 20, 1),
            **line_style(number),
        )
    low, high = log_range(found.worst.risk_history.max() for found in result.criteria.values())
    ax.set(ylim=(low / 1e3, high * 3), yscale="log")
    ax.set_xlabel("Time (h)" if result.source["is_receiver"] else "Time (unit of the input)")
    ax.set_ylabel("Risk, -ln(reliability) (-)")
    return finish_lines(ax)


def service(result: Result, ax: Axes | None = None) -> Axes:
    """The worst tube's failure probability against service time."""
    ax = axes(ax)
    shown: list[float] = []
    for number, (name, found) in enumerate(result.criteria.items()):
        if found.curve is None:
            raise InputError("The result has no service curve. Assess with curve_hours=[...].")
        order = np.argsort(found.curve.hours)
        hours, probability = (
            found.curve.hours[order],
            -np.expm1(-found.curve.worst_tube_risk[order]),
        )
        ax.plot(hours[hours > 0], probability[hours > 0], label=name, **line_style(number))
        shown += list(probability)
    if (target := result.settings.target_reliability) is not None:
        ax.axhline(1 - target, color="0.4", linewidth=1, label="target")
        shown.append(1 - target)
    if result.settings.service_time:
        ax.axvline(
            result.settings.service_time,
            color="0.4",
            linewidth=1,
            linestyle=":",
            label="service time",
        )
    low, high = log_range(shown)
    ax.set(
        ylim=(low / 2, min(high * 2, 1.3)), xscale="log", yscale="log", xlabel="Service time (h)"
    )
    ax.set_ylabel(f"Failure probability of\n{subject(result)} (-)")
    return finish_lines(ax)
