"""Maps of where the risk is: among the tubes, and within the worst of them."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from ...analysis.result import ElementField, Result
from ...core.errors import InputError, check_choice
from ...core.files.text import shortened
from ...core.stress.geometry import Mesh, TubeGeometry
from ...core.types import Array
from .style import COLOURS, axes, draw_star, featured, log_range

_QUANTITIES = {
    "risk": ("Risk density\n(1/mm³)", "viridis"),
    "surface": ("Surface risk of\nan element (-)", "viridis"),
    "temperature": ("Temperature (K)", "inferno"),
    "stress": ("Largest principal\nstress (MPa)", "cividis"),
}
_MOST_LABELS = 25


def tube_map(result: Result, criterion: str | None = None, ax: Axes | None = None) -> Axes:
    """Map each tube's failure probability, with a column for each panel and a star on the worst.

    Args:
        result: What `assess` or `load_result` returned.
        criterion: The criterion to show. By default it is `result.recommended`.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    ax = axes(ax)
    found = result[featured(result, criterion)]
    panels = defaultdict(list)
    for name, part in result.parts.items():
        panels[part.panel].append(name)
    grid = np.full((max(map(len, panels.values())), len(panels)), np.nan)
    for column, names in enumerate(panels.values()):
        grid[: len(names), column] = [found.tubes[name].failure_probability for name in names]
        if found.worst_tube in names:
            draw_star(ax, column, names.index(found.worst_tube))
    low, high = log_range(grid[np.isfinite(grid)], decades=6)
    low = min(low, high / 10)
    image = ax.imshow(
        np.maximum(grid, low), norm=LogNorm(low, high), aspect="auto", interpolation="nearest"
    )
    ax.figure.colorbar(image, ax=ax, label="Failure probability of one tube (-)", extend="min")

    _set_labelled_ticks(ax.set_xticks, list(panels), turn=True)
    tubes = [[name.removeprefix(f"{panel}/") for name in names] for panel, names in panels.items()]
    longest = max(tubes, key=len)
    is_named = all(names == longest[: len(names)] for names in tubes)
    _set_labelled_ticks(
        ax.set_yticks,
        longest if is_named else [str(i + 1) for i in range(len(longest))],
        turn=False,
    )
    ax.set(xlabel="Panel", ylabel="Tube" if is_named else "Tube's place in its panel")
    ax.set_title(
        f"Worst tube (star): {shortened(found.worst_tube, 40)}", fontsize="medium", parse_math=False
    )
    return ax


def quantities(result: Result, criterion: str | None = None) -> list[str]:
    """Return the values of `quantity` that `part_field` can show for this result and criterion."""
    field = _field(result, criterion)[1]
    has_surface = field.surface_risk is not None
    lacks = {
        "risk": has_surface and result.settings.flaws == "surface",
        "surface": not has_surface,
        "temperature": not np.isfinite(field.temperature).all(),
    }
    return [name for name in _QUANTITIES if not lacks.get(name)]


def part_field(
    result: Result, criterion: str | None = None, quantity: str = "risk", ax: Axes | None = None
) -> Axes:
    """Map the risk, temperature or stress over the worst tube or the part.

    A 3D tube is unrolled at the layer of its riskiest element, which a star marks. A 2D tube's
    section is unrolled, and a 1D tube is plotted through the wall. A mesh shows the riskiest
    element along each line of sight.

    Args:
        result: What `assess` or `load_result` returned, with its values by element.
        criterion: The criterion to show. By default it is `result.recommended`.
        quantity: "risk" for the risk of volume flaws per mm^3, "surface" for the risk of surface
            flaws, "temperature", or "stress" for the largest principal stress. If only surface
            flaws were assessed, "risk" shows theirs.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    offered = quantities(result, criterion)
    quantity = offered[0] if quantity == "risk" else quantity
    check_choice(quantity, "The quantity", offered)
    ax = axes(ax)
    name, field = _field(result, criterion)
    part = result.parts[name]
    assert part.volumes is not None
    surface = 0 * field.risk if field.surface_risk is None else field.surface_risk
    label, colours = _QUANTITIES[quantity]
    values = {
        "risk": np.maximum(field.risk - surface, 0) / part.volumes,
        "surface": surface,
        "temperature": field.temperature,
        "stress": field.principal_stress[:, 0],
    }[quantity]
    style: dict[str, Any] = {"cmap": colours, "norm": Normalize()}
    is_risk = quantity in ("risk", "surface")
    density = values if is_risk else field.risk / part.volumes
    if is_risk:
        high = log_range(density)[1]
        values, style["norm"] = np.maximum(density, high / 1e6), LogNorm(high / 1e6, high)

    geometry = part.geometry
    if isinstance(geometry, Mesh):
        image = _draw_mesh(ax, geometry, values, density, style)
    elif isinstance(geometry, TubeGeometry) and geometry.dimension > 1:
        image = _draw_unrolled(ax, geometry, values, density, style)
        if result.source["is_receiver"]:
            _mark_sunlit_side(ax, geometry, field.temperature)
    else:
        _draw_line(ax, geometry, values, density, part.volumes)
        ax.set(ylabel=label, yscale="log" if is_risk else "linear")
        return ax
    ax.figure.colorbar(image, ax=ax, label=label, extend="min" if is_risk else "neither", aspect=10)
    return ax


def _draw_unrolled(
    ax: Axes, tube: TubeGeometry, values: Array, density: Array, style: dict[str, Any]
) -> Any:
    shape = tube.shape[0], -1, tube.shape[2]
    values, density = (tube.unfolded(x).reshape(shape) for x in (values, density))
    layer, around, along = np.unravel_index(density.argmax(), density.shape)
    if tube.dimension == 2:
        edges, shown = tube.radii, values[:, :, 0]
        ax.set_ylabel("Radius (mm)")
    else:
        edges, shown = tube.heights, values[layer].T
        ax.set_ylabel("Height (mm)")
        ax.set_title(
            f"Riskiest layer: radius {tube.radii[layer]:.4g} to {tube.radii[layer + 1]:.4g} mm",
            fontsize="small",
        )
    # Half a turn puts the x axis, which srlife's receivers face the sun with, in the middle.
    count = values.shape[1]
    half = count // 2 if tube.angles[0] == 0 else 0
    angles = np.degrees(tube.angles) - half * 360 / count
    ax.set(xlabel="Angle from the x axis (degrees)", xticks=np.arange(-180, 181, 60))
    row = layer if tube.dimension == 2 else along
    draw_star(ax, angles[(around + half) % count :][:2].mean(), edges[row : row + 2].mean())
    return ax.pcolormesh(angles, edges, np.roll(shown, half, axis=1), **style)


def _mark_sunlit_side(ax: Axes, tube: TubeGeometry, temperature: Array) -> None:
    """Draw a bar over the hotter half of the tube, unless it is about as hot all round.

    A file may be lit from any side, so the direction is that of the first Fourier harmonic of the
    temperature in the outermost layer.
    """
    outside = tube.unfolded(temperature).reshape(tube.shape[0], -1, tube.shape[2])[-1].mean(axis=1)
    if not np.ptp(outside) > 0.1:
        return
    harmonic = outside @ np.diff(np.exp(1j * tube.angles)) / 1j
    sun, (left, right) = np.angle(harmonic, deg=True), ax.get_xlim()
    for centre in (sun - 360, sun, sun + 360):
        ends = np.clip([centre - 90, centre + 90], left, right)
        bar: Any = {"color": COLOURS[5], "linewidth": 4, "solid_capstyle": "butt", "clip_on": False}
        ax.plot(ends, [1.03, 1.03], transform=ax.get_xaxis_transform(), scalex=False, **bar)
    places = (np.array([sun, sun + 180]) - left) % 360 + left
    top = ax.secondary_xaxis("top")
    top.set_xticks(places, ["sunlit side", "shaded side"], size="small")
    top.tick_params(length=0, pad=7)


def _draw_mesh(ax: Axes, mesh: Mesh, values: Array, density: Array, style: dict[str, Any]) -> Any:
    from matplotlib.collections import PolyCollection

    if mesh.stages is not None:
        shown = mesh.stages == mesh.stages[density.argmax()]
        mesh, values, density = mesh.only(shown), values[shown], density[shown]
    centres = mesh.centres()
    across, up = (0, 1) if mesh.axisymmetric else sorted(np.argsort(np.ptp(centres, axis=0))[1:])
    names = ("Radius", "Axial position") if mesh.axisymmetric else ("xyz"[across], "xyz"[up])
    ax.set(xlabel=f"{names[0]} (mm)", ylabel=f"{names[1]} (mm)")
    order = np.argsort(density, kind="stable")
    draw_star(ax, *centres[order[-1], [across, up]])
    if order.size > 20_000:
        return ax.scatter(
            centres[order, across], centres[order, up], c=values[order], s=4, linewidths=0, **style
        )
    cells = np.split(mesh.points[mesh.connectivity][:, [across, up]], mesh.offsets[:-1])
    image = PolyCollection(
        [_outline(cells[i]) for i in order],
        array=values[order],
        edgecolors="face",
        linewidths=0.2,
        **style,
    )
    ax.add_collection(image)
    ax.autoscale_view()
    if not mesh.axisymmetric:
        ax.set_aspect("equal", adjustable="datalim")
    return image


def _outline(points: Array) -> Array:
    """Return a cell's outline: its points that lie farthest in each of sixteen directions."""
    angles = np.arange(16) * np.pi / 8 + 0.01
    scaled = (points - points.mean(axis=0)) / (np.ptp(points, axis=0) + 1e-300)
    return points[(scaled @ [np.cos(angles), np.sin(angles)]).argmax(axis=0)]


def _draw_line(
    ax: Axes, tube: TubeGeometry | None, values: Array, density: Array, volumes: Array
) -> None:
    if tube is not None:
        ax.stairs(values, tube.radii, baseline=None, color=COLOURS[1], linewidth=2)
        ax.set_xlabel("Radius (mm)")
    else:
        order = np.argsort(-density, kind="stable")
        ax.plot(np.cumsum(volumes[order]), values[order], ".", color=COLOURS[1], markersize=3)
        ax.set(xscale="log", xlabel="Volume, counted from the riskiest element (mm³)")
    ax.grid(alpha=0.3)


def _field(result: Result, criterion: str | None) -> tuple[str, ElementField]:
    found = result[featured(result, criterion)]
    if found.worst.field is None:
        raise InputError(
            "The result has no values by element to plot. "
            'Assess again with fields="worst" or "all".'
        )
    return found.worst_tube, found.worst.field


def _set_labelled_ticks(set_ticks: Callable[..., Any], names: list[str], *, turn: bool) -> None:
    every = math.ceil(len(names) / (_MOST_LABELS if turn else 15))
    labels = [shortened(name, 16) for name in names[::every]]
    crowded = turn and max(map(len, labels)) * len(labels) > 55
    set_ticks(range(0, len(names), every), labels, parse_math=False, rotation=90 if crowded else 0)
