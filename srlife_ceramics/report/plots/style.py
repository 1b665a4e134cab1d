"""The colours, line styles and helpers that the plots share."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes

from ...analysis.result import CriterionResult, ProofCurve, Result, ServiceCurve
from ...core.errors import check_choice

#: Okabe and Ito's palette, for colour-blind readers. Markers and dashes tell lines apart in grey.
COLOURS = ("#000000", "#0072B2", "#56B4E9", "#009E73", "#D55E00", "#E69F00", "#CC79A7", "#777777")
_MARKERS = "osD^vPX*<>"
_DASHES = ("-", "--", "-.", ":")
#: Logarithmic axes show no more decades than this below their largest value.
DECADES = 12


def axes(ax: Axes | None) -> Axes:
    """Return `ax`, or the axes of a new figure if it is None."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def line_style(number: int, **changes: Any) -> dict[str, Any]:
    """Return the colour, marker and dashes of the line with this number, with any `changes`."""
    return {
        "color": COLOURS[number % len(COLOURS)],
        "marker": _MARKERS[number % len(_MARKERS)],
        "linestyle": _DASHES[number % len(_DASHES)],
        "markersize": 4,
        "linewidth": 1.3,
        **changes,
    }


def finish_lines(ax: Axes, **properties: Any) -> Axes:
    """Set `properties` as `Axes.set` does, add a grid and a legend, and return the axes."""
    ax.set(**properties)
    ax.grid(alpha=0.3)
    legend = ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize="small")
    # The labels are the user's text, in which a dollar sign does not start mathematics.
    for entry in legend.get_texts():
        entry.set_parse_math(False)
    return ax


def draw_target(ax: Axes, result: Result) -> list[float]:
    """Draw any target's failure probability as a line, and return it in a list."""
    if (target := result.settings.target_reliability) is None:
        return []
    ax.axhline(1 - target, color="0.4", linewidth=1, label=f"target, {target}")
    return [1 - target]


def draw_star(ax: Axes, x: float, y: float) -> None:
    """Mark the place of the highest risk."""
    ax.plot(x, y, "*", color="white", mec="black", ms=12, clip_on=False, zorder=3)


def log_range(values: Iterable[float], decades: int = DECADES) -> tuple[float, float]:
    """Return the least and greatest positive values, no more than `decades` apart."""
    positive = [value for value in values if value > 1e-290] or [1.0]
    return max(min(positive), max(positive) / 10**decades), max(positive)


def featured(result: Result, criterion: str | None = None) -> str:
    """Return the name of the criterion that the maps show.

    Args:
        result: What `assess` or `load_result` returned.
        criterion: The name to use. By default it is `result.recommended`.

    Raises:
        InputError: If `criterion` was not assessed.
    """
    name = result.recommended if criterion is None else criterion
    check_choice(name, "The criterion", result.criteria)
    return name


def target_risk(result: Result, found: CriterionResult | ServiceCurve | ProofCurve) -> Any:
    """Return the risk that a target is about: the whole receiver's, or else the worst tube's."""
    if result.target_scope == "receiver":
        return found.risk
    return found.worst.risk if isinstance(found, CriterionResult) else found.worst_tube_risk
