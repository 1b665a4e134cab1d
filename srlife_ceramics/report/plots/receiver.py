"""A solved receiver: unrolled, along its flow paths, through the day, and over a sweep."""

from __future__ import annotations

import math
import textwrap
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...analysis.result import PathResult, Result, Sweep, SweepPoint
from ...core.errors import InputError, check_choice
from ...core.files.text import printable, shortened
from ...receiver.flux_map import FluxMap
from ...receiver.shapes import Shape, shape_of
from .style import COLOURS, axes, featured, finish_lines, line_style, log_range

_COSTS = {"net_power": "Highest net power (MW)", "pump_power": "Highest pumping power (MW)"}
_SUBJECTS = {"tube": "the worst tube", "receiver": "the receiver"}


def flux_map(result: Result, criterion: str | None = None, ax: Axes | None = None) -> Axes:
    """Map the flux on the unrolled receiver, at the worst tube's worst instant.

    Args:
        result: What `assess` or `load_result` returned for a design file.
        criterion: The criterion to show. By default it is `result.recommended`.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    ax, (design, table) = axes(ax), _design_and_flux(result)
    shape = shape_of(design)
    stored = FluxMap(*(np.array(table[k]) for k in ("times", f"{shape.axis}s", "heights", "flux")))
    step = np.abs(stored.times - result[featured(result, criterion)].worst.time).argmin()
    across = np.linspace(0, shape.extent, 361)
    flux = stored.towards((across[1:] + across[:-1]) / 2, shape.period)[:, step].T * 1e3
    middles = (stored.heights[1:] + stored.heights[:-1]) / 2
    edges = np.array([0, *middles, design["receiver.height"]]) / 1e3
    image = ax.pcolormesh(across, edges, flux, cmap="inferno", vmin=0)
    ax.figure.colorbar(image, ax=ax, label=f"Flux at {stored.times[step]:g} h (kW/m²)", aspect=10)
    ax.set(ylabel="Height (m)")
    panels = design["receiver.panels"]
    _position_axis(ax, shape, panels, color="white", zorder=1)
    numbers = np.arange(1, panels + 1, math.ceil(panels / 20))
    top = ax.secondary_xaxis("top", xlabel="Panel")
    top.set_xticks((numbers - 0.5) * shape.extent / panels, map(str, numbers))
    top.tick_params(length=0, labelsize="small")
    return ax


def around(result: Result, criterion: str | None = None, ax: Axes | None = None) -> Axes:
    """Plot each tube's failure probability against its position, coloured by its worst time.

    Args:
        result: What `assess` or `load_result` returned for a design file.
        criterion: The criterion to show. By default it is `result.recommended`.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    ax, name = axes(ax), featured(result, criterion)
    (design, _), tubes = _design_and_flux(result), list(result[name].tubes.values())
    shape, per_panel = shape_of(design), design["receiver.tubes_per_panel"]
    numbers = np.array([tube.split("/") for tube in result[name].tubes], dtype=int)
    places = (numbers - [1, 0.5]) @ [per_panel, 1]
    places *= shape.extent / (design["receiver.panels"] * per_panel)
    low, high = log_range((tube.failure_probability for tube in tubes), 6)
    chances = np.maximum([tube.failure_probability for tube in tubes], low)
    times = result.parts[result[name].worst_tube].times
    dots = ax.scatter(places, chances, 9, [t.time for t in tubes], vmin=times[0], vmax=times[-1])
    ax.figure.colorbar(dots, ax=ax, label="Time of its worst\ninstant (h)", aspect=10)
    ax.plot(places[chances.argmax()], chances.max(), "*", color="white", mec="black", ms=13)
    ax.set(
        yscale="log",
        ylim=(low / 2, min(high * 3, 1.5)),
        xlabel=f"{shape.axis.capitalize()} ({shape.unit} from {shape.origin})",
        ylabel=f"Failure probability\nof each tube, {name} (-)",
    )
    ax.grid(axis="y", alpha=0.3)
    _position_axis(ax, shape, design["receiver.panels"], color="0.85", zorder=0)
    return ax


def path_temperatures(result: Result, criterion: str | None = None, ax: Axes | None = None) -> Axes:
    """Plot the fluid and the hottest wall along each path, at the worst tube's worst instant.

    Args:
        result: What `assess` or `load_result` returned, for a receiver solved in the run.
        criterion: The criterion to show. By default it is `result.recommended`.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    ax, time = axes(ax), result[featured(result, criterion)].worst.time
    for number, (name, path) in enumerate(_flow_paths(result).items()):
        step, metres = (
            np.abs(np.subtract(path.times, time)).argmin(),
            np.divide(path.distances, 1e3),
        )
        for what, values, dashes in (
            ("wall", path.wall_temperature, "-"),
            ("fluid", path.fluid_temperature, "--"),
        ):
            label = _path_label(name, number, what)
            ax.plot(metres, values[step], dashes, color=_path_colour(number), label=label)
    return finish_lines(
        ax,
        xlabel="Distance along the path (m)",
        ylabel=f"Temperature at {path.times[step]:g} h (K)",
    )


def flows(result: Result, ax: Axes | None = None) -> Axes:
    """Plot the mass flow of each flow path against time.

    Args:
        result: What `assess` or `load_result` returned, for a receiver solved in the run.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    ax = axes(ax)
    for number, (name, path) in enumerate(_flow_paths(result).items()):
        style = line_style(number, color=_path_colour(number), markevery=len(path.times) // 30 + 1)
        ax.plot(path.times, path.mass_flow, label=_path_label(name, number, "flow"), **style)
    return finish_lines(ax, xlabel="Time (h)", ylabel="Flow (kg/s)", ylim=(0, None))


def sweep(found: Sweep, criterion: str | None = None, ax: Axes | None = None) -> Axes:
    """Plot a sweep's risk against the key that has the most values, with any target as a line.

    Args:
        found: What `sweep` returned.
        criterion: The criterion to show. By default it is `found.recommended`.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    ax, keys = axes(ax), found.varied
    distinct = {key: list(dict.fromkeys(str(p.values[key]) for p in found.points)) for key in keys}
    numeric = [k for k in keys if all(isinstance(p.values[k], int | float) for p in found.points)]
    across = max(reversed(numeric or keys), key=lambda key: len(distinct[key]))
    lines = defaultdict(list)
    for point in found.points:
        label = "\n".join(shortened(f"{k} = {point.values[k]}", 32) for k in keys if k != across)
        x = point.values[across] if numeric else distinct[across].index(str(point.values[across]))
        lines[label].append((x, found.risk(point, criterion)))
    low, high = _risk_range(found, criterion)
    for number, (label, line) in enumerate(lines.items()):
        x, y = np.array(sorted(line)).T
        style = line_style(number) if numeric else line_style(number, linestyle="none")
        ax.plot(x, np.maximum(y, low), label=(label or "design") if number < 12 else None, **style)
        # A cross above the plot marks a point that was not solved.
        ax.plot(
            x[np.isnan(y)],
            np.full(np.isnan(y).sum(), 1.03),
            "x",
            color=style["color"],
            clip_on=False,
            in_layout=False,
            transform=ax.get_xaxis_transform(),
        )
    if any(point.error for point in found.points):
        ax.plot([], [], "x", color="0.3", label="not solved")
    if not numeric:
        ax.set_xticks(
            range(len(distinct[across])), map(shortened, distinct[across]), parse_math=False
        )
    ax.set_title(textwrap.fill(printable(found.title), 70), size="small", parse_math=False)
    ylabel = (
        f"Risk of {_SUBJECTS[found.scope]},\n-ln(reliability), {criterion or found.recommended}"
    )
    return _finish_sweep(ax, found, low, high, xlabel=across, ylabel=ylabel)


def sweep_costs(
    found: Sweep, cost: str = "net_power", criterion: str | None = None, ax: Axes | None = None
) -> Axes:
    """Plot each point's risk against a power, marked by whether it meets the target and limits.

    Args:
        found: What `sweep` returned.
        cost: "net_power" or "pump_power".
        criterion: The criterion to show. By default it is `found.recommended`.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    check_choice(cost, "The cost", _COSTS)
    ax, best = axes(ax), found.best(criterion)
    low, high = _risk_range(found, criterion)

    def mark(label: str, points: list[SweepPoint], marker: str, **style: Any) -> None:
        if points:
            risks = [max(found.risk(point, criterion), low) for point in points]
            ax.plot([getattr(p, cost) / 1e6 for p in points], risks, marker, label=label, **style)

    within = [point for point in found.points if point.meets_limits]
    mark("within the limits" if found.settings["limits"] else "points", within, "o")
    mark("over a limit", [p for p in found.points if not (p.error or p.meets_limits)], "x", c="0.4")
    mark("best", [best] if best and found.conclusion else [], "*", ms=15)
    ax.locator_params(axis="x", nbins=6)
    ylabel = f"Risk of {_SUBJECTS[found.scope]} (-)"
    return _finish_sweep(ax, found, low, high, xlabel=_COSTS[cost], ylabel=ylabel)


def sweep_with_costs(found: Sweep, ax: Axes) -> None:
    """Replace `ax` with the plot of a sweep and, below it, a plot for each cost."""
    figure: Any = ax.figure
    figure.clear()
    figure.set_size_inches(7.5, 10)
    top, *below = figure.subplots(1 + len(_COSTS), height_ratios=[3, 2, 2])
    sweep(found, ax=top)
    for cost, each in zip(_COSTS, below, strict=True):
        sweep_costs(found, cost, ax=each)


def _position_axis(ax: Axes, shape: Shape, panels: int, **style: Any) -> None:
    """Span the receiver's width, and part its panels by lines in this style."""
    ax.set_xlim(0, shape.extent)
    if marks := shape.landmarks:
        ax.set_xticks(list(marks), [f"{position} {name}" for position, name in marks.items()])
    for edge in np.arange(1, panels if panels <= 60 else 0) * shape.extent / panels:
        ax.axvline(edge, linewidth=0.5, alpha=0.6, **style)


def _risk_range(found: Sweep, criterion: str | None) -> tuple[float, float]:
    """Return the least and the greatest risk that a sweep's plot shows, with any target's."""
    allowed = -math.log(found.settings["target_reliability"] or 1)
    return log_range([allowed, *(found.risk(point, criterion) for point in found.points)])


def _finish_sweep(ax: Axes, found: Sweep, low: float, high: float, **labels: str) -> Axes:
    if target := found.settings["target_reliability"]:
        ax.axhline(-math.log(target), color="0.4", linewidth=1, label=f"reliability {target:g}")
    return finish_lines(ax, yscale="log", ylim=(low / 2, high * 2), **labels)


def _path_colour(number: int) -> str:
    return COLOURS[(1, 4, 3, 6, 5, 2, 0, 7)[number % 8]]


def _path_label(name: str, number: int, what: str) -> str | None:
    return f"Path {shortened(name, 12)}, {what}" if number < 4 else None


def _design_and_flux(result: Result) -> tuple[dict[str, Any], dict[str, Any]]:
    if result.solved is None or result.solved.design is None:
        raise InputError(
            "This plot needs the result of a design file, which has the flux and the tubes' "
            "positions. For other results, use plots.tube_map."
        )
    return result.solved.design, result.solved.flux or {}


def _flow_paths(result: Result) -> dict[str, PathResult]:
    if result.solved is None or not result.solved.paths:
        raise InputError(
            "This plot needs a receiver with flow paths that was solved in this run. "
            "Assess a design file or an unsolved srlife receiver."
        )
    return result.solved.paths
