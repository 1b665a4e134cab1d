"""Plots that show the criteria side by side."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from ...analysis.result import Result, format_reliability
from ...core.errors import InputError
from ..answer import subject
from .style import COLOURS, axes, draw_target, finish_lines, line_style, log_range, target_risk

#: A proof curve is drawn with this many segments between two computed points.
_SEGMENTS = 20


def criteria(result: Result, ax: Axes | None = None) -> Axes:
    """Plot the failure probability by each criterion, with any target and confidence bounds.

    The plot is of the worst tube, or of the whole receiver if the target is for that.

    Args:
        result: What `assess` or `load_result` returned.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    ax = axes(ax)
    risks = {name: target_risk(result, found) for name, found in result.criteria.items()}
    ranked = sorted(risks.items(), key=lambda item: item[1])
    spans = {
        name: -np.expm1([-found.bounds.low_risk, -found.bounds.high_risk])
        for name, found in result.criteria.items()
        if found.bounds and result.target_scope == "tube"
    }
    shown = [-np.expm1(-risk) for _, risk in ranked] + [p for s in spans.values() for p in s]
    if target := result.settings.target_reliability:
        shown.append(1 - target)
        ax.axvline(1 - target, color="0.4", linewidth=1)
        above = ax.get_xaxis_transform()
        ax.text(1 - target, 1.02, f"target, {target}", transform=above, ha="center", size="small")
    low, high = log_range(shown)
    left = low / 3
    for row, (name, risk) in enumerate(ranked):
        probability = max(-np.expm1(-risk), left)
        colour, marker = (COLOURS[4], "s") if name.startswith("CSE") else (COLOURS[1], "o")
        ax.plot([left, probability], [row, row], color=colour, linewidth=1, alpha=0.4)
        if name in spans:
            ax.plot(spans[name], [row, row], "|-", color=colour, linewidth=2, markersize=9)
        ax.plot(probability, row, marker, color=colour, clip_on=False)
    ax.set(
        xscale="log",
        xlim=(left, min(high * 3, 1.2)),
        xlabel=f"Failure probability of {subject(result)} (-)",
        ylim=(len(ranked) - 0.5, -0.5),
    )
    if high < 10 * low:
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set_yticks(range(len(ranked)), [name for name, _ in ranked])
    ax.grid(axis="x", alpha=0.3)
    figures = ax.secondary_yaxis("right", ylabel="Reliability (-)")
    figures.set_yticks(range(len(ranked)), [format_reliability(risk) for _, risk in ranked])
    return ax


def history(result: Result, ax: Axes | None = None) -> Axes:
    """Plot the risk of each instant against time, for each criterion's worst tube.

    Args:
        result: What `assess` or `load_result` returned.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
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
    return finish_lines(
        ax,
        ylim=(low / 1e3, high * 3),
        yscale="log",
        xlabel="Time (h)" if result.source["is_receiver"] else "Time (unit of the input)",
        ylabel="Risk, -ln(reliability) (-)",
    )


def service(result: Result, ax: Axes | None = None) -> Axes:
    """Plot the failure probability against service time, with any target as a line.

    The plot is of the worst tube, or of the whole receiver if the target is for that.

    Args:
        result: What `assess` or `load_result` returned, assessed with `curve_hours`.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    ax = axes(ax)
    shown: list[float] = []
    for number, (name, found) in enumerate(result.criteria.items()):
        if found.curve is None:
            raise InputError(
                "The result has no service curve. Assess again with the service times to "
                "plot, such as curve_hours=[10, 100, 1000]."
            )
        order = np.argsort(found.curve.hours)
        hours, probability = (
            found.curve.hours[order],
            -np.expm1(-target_risk(result, found.curve)[order]),
        )
        ax.plot(hours[hours > 0], probability[hours > 0], label=name, **line_style(number))
        shown += list(probability)
    shown += draw_target(ax, result)
    if result.settings.service_time:
        ax.axvline(
            result.settings.service_time,
            color="0.4",
            linewidth=1,
            linestyle=":",
            label="service time",
        )
    low, high = log_range(shown)
    return finish_lines(
        ax,
        ylim=(low / 2, min(high * 2, 1.3)),
        xscale="log",
        yscale="log",
        xlabel="Service time (h)",
        ylabel=f"Failure probability of\n{subject(result)} (-)",
    )


def proof(result: Result, ax: Axes | None = None) -> Axes:
    """Plot the survivors' failure probability against the share lost, as the proof gets harder.

    A ring marks the proof test that was asked for. Where a line drops off the bottom of the
    plot, no risk is left.

    Args:
        result: What `assess` or `load_result` returned, assessed with a proof test.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    curves = {name: c.proof_curve for name, c in result.criteria.items() if c.proof_curve}
    if not curves:
        raise InputError(
            "The result has no proof curve. Assess with a proof test, such as proof_factor=1.2, "
            'and without fields="none".'
        )
    ax = axes(ax)
    failing = {name: -np.expm1(-target_risk(result, curve)) for name, curve in curves.items()}
    shown = [*log_range(values.max() for values in failing.values()), *draw_target(ax, result)]
    floor, high = min(shown) / 300, max(shown)
    for number, (name, curve) in enumerate(curves.items()):
        found, style = result[name], line_style(number)
        # Risk falls about in step with the share lost, which is no straight line on these axes.
        computed = np.arange(curve.levels.size)
        places = np.linspace(0, computed[-1], _SEGMENTS * computed[-1] + 1)
        lost, left = (
            np.interp(places, computed, each) for each in (curve.share_lost, failing[name])
        )
        ax.plot(lost, np.maximum(left, floor / 10), label=name, markevery=_SEGMENTS, **style)
        if found.share_lost:
            place = found.share_lost, max(-np.expm1(-target_risk(result, found)), floor)
            ax.plot(
                *place, "o", color=style["color"], markersize=10, fillstyle="none", clip_on=False
            )
    ax.plot([], [], "o", color="0.4", markersize=10, fillstyle="none", label="this proof")
    least, _ = log_range((share for each in curves.values() for share in each.share_lost), 300)
    return finish_lines(
        ax,
        xscale="log",
        yscale="log",
        xlim=(least / 1.5, 1.3),
        ylim=(floor, min(high * 2, 1.3)),
        xlabel="Fraction that breaks in the proof test (-)",
        ylabel=f"Failure probability of\n{subject(result)} after the proof (-)",
    )
