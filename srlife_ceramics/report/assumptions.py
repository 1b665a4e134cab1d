"""What a result takes for granted: the tubes' sizes, their slices, and how they are held."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..analysis.result import Result, Solved
from ..core.stress.geometry import TubeGeometry
from ..receiver.shapes import shape_of

_SUPPORTS = {
    "straight": "held straight",
    "guided": "guided, so that they bow between parallel ends",
    "free": "free to bow",
    "clipped": "held by clips",
}
_ENDS = {"open": "open ends, so that pressure does not pull on them", "closed": "closed ends"}
_Line = tuple[str, str]


def describe(result: Result) -> list[_Line]:
    """Return labelled lines on the tubes' sizes, their supports, the solver and the service."""
    tubes = [p.geometry for p in result.parts.values() if isinstance(p.geometry, TubeGeometry)]
    lines = [("Tubes", _sizes(tubes))] if tubes else []
    if result.solved is not None:
        lines += _solved(result, result.solved)
    elif record := result.source.get("solved_with"):
        lines += describe_record(record)
    elif tubes:
        lines.append(
            ("Supports", f"Taken to be srlife's: {_SUPPORTS['straight']}, with open ends.")
        )
    return lines + _cycles(result)


def describe_record(record: Mapping[str, Any]) -> list[_Line]:
    """Return labelled lines on the supports, solver and heat of a file that `solve` wrote."""
    closed = ""
    if (risk := record.get("pia_risk_with_closed_ends")) is not None:
        closed = _closed("PIA", record["worst_tube"], record["pia_risk"], risk)
    outlets = record.get("outlet_temperature", {})
    return [
        ("Supports", _supports(record) + closed),
        ("Solver", _solver(record)),
        *_hottest(record.get("max_temperature"), {name: [t] for name, t in outlets.items()}, {}),
    ]


def span(values: Iterable[float], digits: int = 6) -> str:
    """Return "LOW to HIGH" to `digits` significant digits, or one number if the two are alike."""
    ordered = sorted(values)
    ends = (float(f"{value:.{digits}g}") for value in (ordered[0], ordered[-1]))
    return " to ".join(dict.fromkeys(f"{value:,g}" for value in ends))


def _sizes(tubes: list[TubeGeometry]) -> str:
    text = (
        f"{span(2 * t.outer_radius for t in tubes)} mm across, with a wall of "
        f"{span(t.thickness for t in tubes)} mm, and {span(t.height for t in tubes)} mm tall."
    )
    if slices := [tube for tube in tubes if tube.dimension < 3]:
        planes = [tube.plane for tube in slices if tube.plane is not None]
        where = f"at a height of {span(planes)} mm" if planes else "at a height not recorded"
        text += f" One slice, {where}, stands for the whole height."
    return text


def _solved(result: Result, solved: Solved) -> list[_Line]:
    name, choices = result.recommended, solved.choices
    text = f"{_supports(choices)} Manifold joints: {choices['manifold']}."
    if name in solved.closed_ends_risk:
        found = result[name]
        text += _closed(name, found.worst_tube, found.worst.risk, solved.closed_ends_risk[name])
    steps = (
        "Fast changes are followed in time." if choices["transient"] else "Every step is steady."
    )
    if (error := solved.grid_error.get(name)) is not None:
        change = max(abs(error), 1e-3)
        steps += f" Finer grids change the worst tube's {name} risk by {change:.1%} or less."
    if result.settings.cutoff and any(each.startswith("CSE") for each in result.criteria):
        steps += " CSE's lies on the edge of the cutoff, and can be a third off without --refine."
    outlets = {key: path.outlet_temperature for key, path in solved.paths.items()}
    flows = {key: path.mass_flow for key, path in solved.paths.items()}
    return [
        *([("Flux", _flux(solved))] if solved.flux and solved.light else []),
        ("Supports", text),
        ("Solver", f"{_solver(choices)} {steps}"),
        *_hottest(solved.max_temperature, outlets, flows),
    ]


def _flux(solved: Solved) -> str:
    read, light, shape = solved.flux or {}, solved.light or {}, shape_of(solved.design or {})
    flux = np.array(read["flux"])
    step, around, along = np.unravel_index(flux.argmax(), flux.shape)
    times = f"{len(flux)} times from " * (len(flux) > 1) + span(read["times"])
    return (
        f"{flux.shape[1]} {shape.axis}s by {flux.shape[2]} heights, at {times} h. Its peak of "
        f"{span([1e3 * flux.max()], 3)} kW/m^2 is at {read['times'][step]:g} h, "
        f"{read[shape.axis + 's'][around]:g} {shape.unit} from {shape.origin} and "
        f"{read['heights'][along]:,g} mm up. "
        f"The tubes cover {light['coverage']:.0%} of the {shape.noun}, and absorb up to "
        f"{span([max(light['absorbed_power']) / 1e6], 3)} MW."
    )


def _supports(choices: Mapping[str, Any]) -> str:
    text = f"{_SUPPORTS[choices['support']]}, with {_ENDS[choices['ends']]}."
    return text[0].upper() + text[1:]


def _closed(criterion: str, tube: str, risk: float, closed: float) -> str:
    before, after = (-math.expm1(-each) for each in (risk, closed))
    return (
        f" With closed ends, as between real headers, tube {tube}'s {criterion} failure "
        f"probability would be {after:.3g} in place of {before:.3g}."
    )


def _solver(choices: Mapping[str, Any]) -> str:
    engine = "The built-in engine" if choices["engine"] == "builtin" else "srlife's engine"
    listing = ", ".join(
        f"{k} {choices[k]}" for k in ("thermal", "elastic", "fluid") if k in choices
    )
    return f"{engine}; {listing}."


def _hottest(
    tubes: Mapping[str, float] | None,
    outlets: Mapping[str, list[float]],
    flows: Mapping[str, list[float]],
) -> list[_Line]:
    if not tubes:
        return []
    name = max(tubes, key=tubes.__getitem__)
    text = f"The hottest wall is {tubes[name]:.1f} K, in tube {name}."
    for path in list(outlets)[:4]:
        flow = f" carries {span(flows[path], 3)} kg/s and" if path in flows else ""
        most = "" if flows else "up to "
        text += f" Path {path}{flow} leaves at {most}{span(map(round, outlets[path]))} K."
    return [("Heat", text)]


def _cycles(result: Result) -> list[_Line]:
    """Return the line that says what an hour of service means, if the result has such hours."""
    hours, times = result.settings.service_time, next(iter(result.parts.values())).times
    limits = [limit for found in result.criteria.values() for limit in found.design.values()]
    if not (hours or any(limit.life for limit in limits)):
        return []
    if not (length := times[-1] - times[0]):
        return [("Service", "The one stored step is held all the time.")]
    text, condition = (
        (f"Hours are those of the stored cycle of {length:g} h, not of the calendar.", "")
        if result.source["is_receiver"]
        else (
            "Hours are those of the stored cycle, repeated with no pause.",
            "If its times are hours, ",
        )
    )
    count = f" {condition}{hours:,g} h are {span([hours / length], 4)} cycles." if hours else ""
    return [("Service", text + count)]
