"""What a result takes for granted, as labelled lines for the terminal and the report."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..analysis.result import Result, Solved
from ..core.settings import FLAWS
from ..core.stress.geometry import TubeGeometry
from ..criteria import known_criteria
from ..receiver.shapes import shape_of
from .answer import part_noun, service_time
from .wording import Line, chance, counted, labelled, power, span

CSE_ADVICE = "CSE counts compression as damage: do not use it for receivers."
ADVICE = (
    "Use SMM if Shetty's constant was measured for your material, and MTS if it was not, as "
    f"Chaugule et al. advise. {CSE_ADVICE}"
)
#: The name and the unit of each material parameter. The scale's unit depends on the kind of flaw.
PARAMETERS = {
    "modulus": ("Weibull modulus m", ""),
    "scale": ("Weibull scale s0", "MPa mm^({}/m)"),
    "threshold": ("threshold stress", "MPa"),
    "fatigue_n": ("crack-growth exponent N", ""),
    "fatigue_b": ("crack-growth constant B", "MPa^2 h"),
}
_SUPPORTS = {
    "straight": "Held straight",
    "guided": "Guided (free to bow between parallel ends)",
    "free": "Free to bow",
    "clipped": "Held by {}",
}
_SAMPLINGS = {
    "mean": "Each element has one stress, its mean (--sampling mean).",
    "points": "The stress is taken at several points in each element (--sampling points).",
}
#: By whether the cut-off is on, what becomes of points in compression.
_COMPRESSION = {
    True: "A point whose compression is over three times its tension carries no risk, except by "
    "PIA.",
    False: "Points in strong compression count too (--no-cutoff).",
}
_TIME_RULES = {"linear": "The stress changes linearly between the stored times."}
_QUADRATURE = "Crack directions are integrated at every point, with no look-up tables."


def main_assumptions(result: Result, name: str) -> list[Line]:
    """Return the few assumptions that most change the answer by the criterion `name`."""
    factor, copies = result.settings.load_factor, result.settings.symmetry
    has_slices = any(tube.dimension < 3 for tube in _tubes(result))
    meanings = " ".join(map(_meaning, name.split("+")))
    return labelled(
        {
            "Material": _material(result),
            "Supports": _supports(result, name),
            "Tubes": tube_sizes(result) if has_slices else None,
            **({} if result.source["is_receiver"] else _stresses_read(result)),
            "Load": f"Every stress of the input is multiplied by {factor:g}." * (factor != 1),
            "Symmetry": f"The whole is {copies:g} copies of the input." * (copies != 1),
            "Time": _time(result),
            "Criterion": f"{meanings} {_normalisation(result, [name])}",
        }
    )


def other_assumptions(result: Result) -> list[Line]:
    """Return all that `main_assumptions` leaves out: the input, the solver and the settings."""
    settings, solved, record = result.settings, result.solved, result.source.get("solved_with")
    is_3d = {tube.dimension for tube in _tubes(result)} == {3}
    names = dict.fromkeys(part for each in result.criteria for part in each.split("+"))
    return labelled(
        {
            "Input": _input(result),
            **(_stresses_read(result) if result.source["is_receiver"] else {}),
            "Tubes": tube_sizes(result) if is_3d else None,
            **(_recorded_solution(record) if record else {}),
            **(_solution(result, solved) if solved else {}),
            **{f"{kind.title()} flaws": _flaws(result, kind) for kind in FLAWS[settings.flaws]},
            "Constants": " ".join(
                f"{words} is {'not given' if value is None else span([value])}."
                for words, value in (
                    ("Poisson's ratio", result.material["poisson"]),
                    ("Shetty's constant", result.material["c_bar"]),
                )
            ),
            "Sampling": None if solved else _SAMPLINGS[settings.sampling or "mean"],
            "Compression": _COMPRESSION[settings.cutoff],
            "Crack growth": _TIME_RULES.get(settings.time_rule),
            "Integration": _QUADRATURE if settings.quadrature else None,
            "Normalisation": _normalisation(result, list(result.criteria)),
            "Criteria": " ".join([*map(_meaning, names), ADVICE]),
        }
    )


def describe_record(record: Mapping[str, Any]) -> list[Line]:
    """Return the supports, the solver and the temperatures of a file that `solve` wrote."""
    return labelled({"Supports": _recorded_supports(record), **_recorded_solution(record)})


def parameter_unit(key: str, kind: str) -> str:
    """Return the unit of a material parameter, for "volume" or "surface" flaws."""
    return PARAMETERS[key][1].format(3 if kind == "volume" else 2)


def tube_sizes(result: Result) -> str:
    """Return the tubes' dimensions, and where they were cut if one slice stands for each."""
    tubes = _tubes(result)
    text = (
        f"{span(2 * t.outer_radius for t in tubes)} mm across, with a wall of "
        f"{span(t.thickness for t in tubes)} mm, and {span(t.height for t in tubes)} mm tall."
    )
    if slices := [tube for tube in tubes if tube.dimension < 3]:
        planes = [tube.plane for tube in slices if tube.plane is not None]
        where = f"at a height of {span(planes)} mm" if planes else "at a height not recorded"
        text += f" One slice, {where}, stands for the whole height."
    return text


def _tubes(result: Result) -> list[TubeGeometry]:
    return [p.geometry for p in result.parts.values() if isinstance(p.geometry, TubeGeometry)]


def _meaning(name: str) -> str:
    """Return the sentence that spells out a criterion's name."""
    known = known_criteria()
    summary = (type(known[name]).__doc__ or "") if name in known else ""
    return f"{name}: " + (summary.strip().partition("\n")[0] or "A criterion of your own.")


def _material(result: Result) -> str:
    material, kinds = result.material, FLAWS[result.settings.flaws]
    moduli = [x for kind in kinds for x in material[kind]["modulus"]["values"]]
    # A design file that names no material has been given SiC by now.
    is_default = material["name"] == "SiC" and bool(result.solved and result.solved.design)
    return (
        f"{material['name']}{' (the default)' * is_default}, with a Weibull modulus of "
        f"{span(moduli, 4)}; {' and '.join(kinds)} flaws{' only' * (len(kinds) == 1)}."
    )


def _flaws(result: Result, kind: str) -> str:
    values = (
        f"{PARAMETERS[key][0]} = {span(table['values'])} {parameter_unit(key, kind)}".strip()
        for key, table in result.material[kind].items()
    )
    return f"{'; '.join(values)}."


def _input(result: Result) -> str:
    if not result.source["is_receiver"]:
        return f"{result.source['name']}."
    total = sum(tube.multiplier for tube in result[result.recommended].tubes.values())
    panels = len({part.panel for part in result.parts.values()})
    return (
        f"{result.source['name']}: {counted(len(result.parts), 'tube')} in "
        + counted(panels, "panel")
        + f", which stand for {counted(total, 'tube')}" * (total != len(result.parts))
        + "."
    )


def _stresses_read(result: Result) -> dict[str, str]:
    extent = result.source["extent"]
    heat = f", at {span(map(round, extent['temperatures']))} K" if extent["temperatures"] else ""
    return {
        "Stresses": f"Components up to {extent['largest_stress']:.4g} MPa{heat}, in "
        f"{counted(extent['elements'], 'element')} ({extent['volume']:.4g} mm^3) and "
        f"{counted(extent['steps'], 'time step')}.",
        "Variables": extent["variables"],
    }


def _supports(result: Result, name: str) -> str | None:
    if result.solved:
        closed = result.solved.closed_ends_risk.get(name)
        return _held(result.solved.choices, "the worst tube's", result[name].worst.risk, closed)
    if record := result.source.get("solved_with"):
        return _recorded_supports(record)
    presumed = "Taken to be srlife's: held straight, with open ends (see --solve --ends closed)."
    return presumed if _tubes(result) else None


def _held(choices: Mapping[str, Any], whose: str, risk: float, closed: float | None) -> str:
    """Return how the tubes are held, and what closed ends would make of a tube's `risk`."""
    clips = choices.get("clips") or 0
    held = _SUPPORTS[choices["support"]].format(
        counted(np.size(clips) if np.ndim(clips) else clips, "clip")
    )
    if wind := choices.get("wind_pressure"):
        held += f" in a wind of {span([1e6 * wind], 3)} Pa"
    text = f"{held}, with {choices['ends']} ends."
    if closed is None:
        return text
    change = f", not {chance(risk)}" if chance(risk) != chance(closed) else " too"
    return (
        f"{text} With closed ends, as real tubes have, {whose} chance of breaking would be "
        f"{chance(closed)}{change}."
    )


def _recorded_supports(record: Mapping[str, Any]) -> str:
    whose, closed = f"tube {record.get('worst_tube')}'s", record.get("pia_risk_with_closed_ends")
    text = _held(record, whose, record.get("pia_risk", 0.0), closed)
    return text if closed is None else f"{text[:-1]} (by PIA, at the worst instant)."


def _time(result: Result) -> str:
    """Return what time the answer is for, and what an hour of service means."""
    hours, times = result.settings.service_time, next(iter(result.parts.values())).times
    length = result.source["extent"].get("cycle_hours", times[-1] - times[0])
    is_receiver = result.source["is_receiver"]
    cycle = f"the {length:.4g} h load cycle" if is_receiver else "the input's load cycle"
    if hours and not length:
        return f"The one stored load is held for {service_time(result)} while cracks grow."
    if hours:
        unit = "idle time is not counted" if is_receiver else "its times are taken as hours"
        return (
            f"Cracks grow for {hours:,.8g} h, or {span([hours / length], 4)} times {cycle}; {unit}."
        )
    if hours == 0:
        return "One load cycle, in which each flaw meets its own worst moment. No cracks grow."
    text = f"The worst instant of each {part_noun(result)}, with no crack growth."
    if result[result.recommended].design or result.proof:
        return (
            f"{text} Lives repeat {cycle}." if length else f"{text} Lives hold the one stored load."
        )
    return f"{text} --service-time adds it."


def _normalisation(result: Result, names: list[str]) -> str:
    """Return which normalisation was used, and what it does to these criteria."""
    ratios = {name: max(result[name].uniaxial_ratio.values()) for name in names}
    if result.settings.shear_sensitive:
        return "The uniaxial normalisation makes simple tension follow the material's Weibull law."
    if not (changed := {name: x for name, x in ratios.items() if abs(x - 1) > 1e-3}):
        return f"The paper normalisation, the default, has no effect on {', '.join(names)}."
    listing = ", ".join(
        f"{x:.3g} times" + f" for {name}" * (len(names) > 1) for name, x in changed.items()
    )
    fault = "overstates" if min(changed.values()) > 1 else "misstates"
    return (
        f"The paper normalisation {fault} the risk in simple tension {listing}; "
        "--normalisation uniaxial does not."
    )


def _solution(result: Result, solved: Solved) -> dict[str, str | None]:
    fouling = (solved.design or {}).get("fluid.fouling")
    flows = "".join(
        f" Path {key} carries {span(path.mass_flow, 3)} kg/s, which leaves at "
        f"{span(map(round, path.outlet_temperature))} K."
        for key, path in list(solved.paths.items())[:4]
    )
    return {
        "Flux": _flux(solved) if solved.flux and solved.light else None,
        "Manifolds": "The joints between the tubes and their manifolds are: "
        f"{solved.choices['manifold']}.",
        "Fouling": f"A deposit in the bore adds {fouling:g} mm^2 K/W to the film's resistance."
        if fouling
        else None,
        "Solver": f"{_solver(solved.choices)} {_accuracy(result, solved)}",
        "Heat": _hottest(solved.max_temperature) + flows,
    }


def _recorded_solution(record: Mapping[str, Any]) -> dict[str, str | None]:
    walls, outlets = record.get("max_temperature"), record.get("outlet_temperature")
    leaves = f" The fluid leaves at up to {max(outlets.values()):,.0f} K." if outlets else ""
    return {"Solver": _solver(record), "Heat": _hottest(walls) + leaves if walls else None}


def _accuracy(result: Result, solved: Solved) -> str:
    text = (
        "Fast changes of temperature are followed in time."
        if solved.choices["transient"]
        else "Each time is solved as a steady state."
    )
    if (error := solved.grid_error.get(result.recommended)) is not None:
        text += (
            f" Finer grids change the worst tube's {result.recommended} risk by "
            f"{max(abs(error), 1e-3):.1%} or less."
        )
    if result.settings.cutoff and any(each.startswith("CSE") for each in result.criteria):
        text += (
            " The CSE results converge slowly and may be 30% off. Use --refine 3 if you need them."
        )
    return text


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
        f"{power(max(light['absorbed_power']))}."
    )


def _solver(choices: Mapping[str, Any]) -> str:
    engine = "The built-in engine" if choices["engine"] == "builtin" else "srlife's engine"
    data = {"thermal": "conductivity of", "elastic": "stiffness and expansion of", "fluid": "fluid"}
    listing = "; ".join(f"{words} {choices[key]}" for key, words in data.items() if key in choices)
    return f"{engine}; {listing}."


def _hottest(temperatures: Mapping[str, float]) -> str:
    name = max(temperatures, key=temperatures.__getitem__)
    return f"The hottest wall is {temperatures[name]:.1f} K, in tube {name}."
