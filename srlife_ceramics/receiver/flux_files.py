"""Reading a design's flux files, and joining them into one map."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..core import plausible
from ..core.errors import CodedWarning, InputError
from ..core.files import check_input
from .flux_layouts import read_layout
from .flux_map import FluxFile, FluxMap
from .schema import Keys
from .shapes import shape_of

#: The time of a lone map that has none: a design point is at noon.
_NOON = 12.0
#: Many files may share one fault. This many of them are named.
_MOST_ALIKE = 3


def read_flux(design: Path, files: list[Path], keys: Keys) -> tuple[FluxMap, list[CodedWarning]]:
    """Read a design's flux files, whose layouts are recognised from their content.

    Args:
        design: The design file, which messages name.
        files: The flux files. All must have the same positions and heights.
        keys: The design's keys, of which those under [flux] and `receiver.height` count.

    Returns:
        The map in W/mm^2 before `flux.scale` is applied, and the warnings.

    Raises:
        InputError: A file cannot be read, or the files' grids or times do not fit together.
    """
    readings = [read_layout(FluxFile(check_input(path), design, keys)) for path in files]
    maps, are_timed = [each.flux for each in readings], [each.is_timed for each in readings]
    times = keys["flux.times"]
    if times is None and len(files) == 1 and not are_timed[0]:
        times = [_NOON]
    if any(are_timed) and times is not None:
        raise InputError(
            f"{design}: {files[are_timed.index(True)].name} has times of its own. Leave flux.times "
            "out, or give only files that have none."
        )
    if not all(are_timed) and len(times or ()) != len(files):
        raise InputError(
            f"{design}: the {len(files)} flux files need a time each, in hours. Give `times = "
            "[...]` under [flux], in the order of the files."
        )
    for path, each in zip(files, maps, strict=True):
        pairs = (each.positions, maps[0].positions), (each.heights, maps[0].heights)
        if not all(a.shape == b.shape and np.allclose(a, b) for a, b in pairs):
            raise InputError(f"{path}: its grid is not that of {files[0]}. Export all on one grid.")
    hours = np.array(times) if times else np.concatenate([each.times for each in maps])
    if np.unique(hours).size < hours.size:
        raise InputError(f"{design}: two flux maps have the same time. Give each its own.")
    if keys["flux.days"] and (np.diff(hours) < 0).any():
        raise InputError(
            f"{design}: flux.days counts the days in order of time, but the flux files are in "
            "another order. List both from the earliest to the latest."
        )
    stacked = np.concatenate([each.flux for each in maps])
    whole = FluxMap.ordered(hours, maps[0].positions, maps[0].heights, stacked)
    warnings = list(_too_coarse(files[0], whole, keys))
    for warning in (warning for each in readings for warning in each.warnings):
        if sum(other.code == warning.code for other in warnings) < _MOST_ALIKE:
            warnings.append(warning)
    return whole, warnings


def check_peak(place: Path, flux: FluxMap, scale: float) -> None:
    """Refuse a peak flux that no receiver has.

    A low peak passes if either the scaled or the unscaled map is plausible, since `scale` may
    stand in for a unit, or may dim a real map on purpose.
    """
    peak, limits = float(flux.flux.max()), plausible.FLUX
    if peak * scale > limits.high or max(peak, peak * scale) < limits.low:
        raise InputError(
            f"{place}: the flux peaks at {1e3 * peak * scale:.3g} kW/m^2, where a real peak is "
            f"from {1e3 * limits.low:g} to {1e3 * limits.high:,g}. Check its unit, and flux.scale."
        )


def _too_coarse(path: Path, flux: FluxMap, keys: Keys) -> Iterator[CodedWarning]:
    """Warn of one or two cells along an axis, unless they are at its two ends."""
    shape = shape_of(keys)
    across = "round the receiver" if shape.period else "across the receiver"
    for axis, nodes, size, direction in (
        ("height", flux.heights, keys["receiver.height"], "along the tubes"),
        (shape.axis, flux.positions, np.inf if shape.period else shape.size, across),
    ):
        if nodes.size <= 2 and np.ptp(nodes) <= 0.99 * size:
            cells = f"one {axis}" if nodes.size == 1 else f"two {axis}s"
            yield CodedWarning(
                f"flux-map-few-{axis}s",
                f"{path}: the map has only {cells}, so it cannot show a peak {direction}. If its "
                f"values are means, the risk may be many times too low: give a map with more "
                f"{axis}s.",
            )
