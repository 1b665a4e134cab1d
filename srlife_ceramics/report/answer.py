"""The answer of an assessment, in sentences and in tables, for the terminal and the report."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

from ..analysis.result import (
    AllowableFlux,
    CriterionResult,
    ProofLimit,
    Result,
    Solved,
    format_reliability,
)
from ..core.files.text import ColumnFormats, text_table
from .wording import Line, chance, counted, labelled, percent, power, rounded, span

#: A table of text, with its headings in the first row.
Rows = list[list[str]]
#: By kind of proof test, how its load is written.
_PROOF_LOADS = {"factor": "{} x service", "pressure": "{} MPa", "file": "{} x the proof"}
#: By what ends the search for the largest flux, why no more flux is allowed.
_FLUX_LIMITS = {
    "temperature": "the material data end",
    "search": "the search ended",
    "max-inlet_pressure": "the inlet pressure reaches your limit",
    "max-speed": "the speed reaches your limit",
    "max-bow": "the bow reaches your limit",
    "max-temperature": "the wall temperature reaches your limit",
    "drop-exceeds-pressure": "the pressure drop reaches the stated pressure",
    "fluid-too-fast": "the fluid runs too fast",
    "gas-near-choking": "the gas nears choking",
    "fluid-freezes": "the fluid would freeze",
    "fluid-boils": "the fluid would boil",
    "fluid-decomposes": "the fluid would decompose",
    "near-buckling": "a tube nears buckling",
}
#: The columns of a table of `AllowableFlux`.
_FLUX_FACTOR: ColumnFormats = {
    "Max. flux factor": lambda flux: "none" if flux.scale is None else rounded(flux.scale)
}


def verdict(result: Result, name: str) -> list[str]:
    """Return the answer by one criterion in up to three sentences, starting with any target."""
    found, hours, noun = result[name], result.settings.service_time, part_noun(result)
    when = "at the worst instant" if hours is None else "in the first load cycle"
    when = f"within {service_time(result)} of service" if hours else when
    when += " after the proof test" * bool(result.proof)
    total = sum(tube.multiplier for tube in found.tubes.values())
    any_breaks = f"any of the {total:,g} {noun}s breaks" if total != 1 else f"the {noun} breaks"
    worst = f"The worst {noun} is {found.worst_tube}, at {chance(found.worst.risk)}."
    if (target := result.settings.target_reliability) is None:
        return [
            f"By the {name} criterion, the chance that {any_breaks} {when} is "
            f"{chance(found.risk)}.",
            worst,
            f"The number expected to break is {span([found.expected_failures], 2)}.",
        ][: 1 if total == 1 else 3]
    is_whole = result.target_scope == "receiver"
    risk = found.risk if is_whole else found.worst.risk
    is_met = risk <= -math.log(target)
    # A target that is met only under these kind assumptions must not read as simply met.
    proviso = " when new" * (hours is None)
    if (found.share_lost or 0) > 0.5:
        proviso += f", if {percent(found.share_lost or 0)} are lost in the proof test"
    proviso += ", with open ends" * bool(result.solved and result.solved.choices["ends"] == "open")
    return [
        f"{subject(result).capitalize()} {'MEETS' if is_met else 'MISSES'} the target reliability "
        f"of {target}{proviso * is_met}: by the {name} criterion, "
        f"the chance that {'any tube' if is_whole else 'it'} breaks {when} is {chance(risk)}.",
        _margin(result, name),
        worst if is_whole else f"The chance that {any_breaks} is {chance(found.risk)}.",
    ][: 2 if total == 1 else 3]


def _margin(result: Result, name: str) -> str:
    """Return the sentence on how long, and up to what flux or stress, the target is met."""
    limit = result[name].design[result.target_scope]
    life = {
        "reached": f"As cracks grow, it falls to the target after {duration(result, limit.life)}",
        "never": "Crack growth never takes it below the target",
        "already below": "It misses the target from the first load cycle",
        "no crack-growth data": "Its life is unknown without crack-growth data",
    }[limit.life_status]
    if not (flux := result.solved and result.solved.allowable.get(name)):
        load = "no stress is too high"
        if math.isfinite(limit.load_factor):
            load = f"the stresses may be up to {rounded(limit.load_factor, 5)} times the input's"
    elif flux.scale is None and flux.limit:
        load = f"no flux meets both it and the limits, since {_FLUX_LIMITS[flux.limit]}"
    elif flux.scale is None:
        load = (
            f"no flux down to {flux.lowest_scale:.2g} times this meets it (the best reliability is "
            f"{format_reliability(flux.best_risk or 0)}, at {flux.best_scale:.2g} times)"
        )
    else:
        load = f"the flux may be up to {rounded(flux.scale)} times this"
        load += f", where {_FLUX_LIMITS[flux.limit]}" if flux.limit else ""
    if result.settings.service_time is None and limit.life_status == "reached":
        load = f"with no crack growth, {load}"
    return f"{life}; {load}{', with the proof test unchanged' * bool(result.proof)}."


def further_answers(result: Result, name: str) -> list[Line]:
    """Return labelled lines with the other results by one criterion, and those of a solve."""
    found, solved = result[name], result.solved
    return labelled(
        {
            "Receiver": _whole_receiver(result, found),
            "Proof": _proof(result, found) if result.proof else None,
            "Bounds": _bounds(result, found),
            "Flow": _flow(solved) if solved else None,
            "Bending": _bending(solved) if solved else None,
        }
    )


def _whole_receiver(result: Result, found: CriterionResult) -> str | None:
    if not found.design or result.target_scope != "tube" or found.risk == found.worst.risk:
        return None
    factor, life = (cell(found) for cell in _limit_columns(result, "receiver", brief=True).values())
    return f"As a whole, its max. stress factor is {factor} and its life at the target is {life}."


def _proof(result: Result, found: CriterionResult) -> str:
    text = (
        f"{_proof_test(result)}. It breaks {percent(found.share_lost or 0.0)} of the "
        f"{part_noun(result)}s. Without it, the chance that {subject(result, 'tube')} breaks is "
        f"{chance(_worst_unproved(found))}."
    )
    if hours := found.guaranteed_life:
        when = "at all" if math.isinf(hours) else f"within about {duration(result, hours)}"
        text += f" No survivor can break {when}."
    if needed := found.proof_design.get(result.target_scope):
        text += {
            "found": f" The target needs {_proof_load(result, needed)}, which breaks "
            f"{percent(needed.share_lost)}.",
            "not needed": " The target needs no proof test.",
            "none does": " No proof test of this kind meets the target.",
        }[needed.status]
    return text


def _bounds(result: Result, found: CriterionResult) -> str | None:
    if not found.bounds:
        return None
    text = (
        f"{_confidence(result, 'reliability')}: {format_reliability(found.bounds.high_risk)} to "
        f"{format_reliability(found.bounds.low_risk)}."
    )
    if lives := found.life_bounds:
        text += (
            f" On its life: {duration(result, lives.low_life)} to "
            f"{duration(result, lives.high_life)}."
        )
    return text


def _flow(solved: Solved) -> str | None:
    if not (solved.inlet_pressure and solved.pump_power and solved.net_power and solved.efficiency):
        return None
    peak = max(solved.net_power, key=solved.net_power.__getitem__)
    share = solved.efficiency[peak]
    outlet = max(max(path.outlet_temperature) for path in solved.paths.values())
    return (
        f"The inlet pressure reaches {max(map(max, solved.inlet_pressure.values())):.3g} MPa, the "
        f"speed {solved.max_speed_m_s:.3g} m/s and the pumping power "
        f"{power(max(solved.pump_power.values()))}. The net power peaks at "
        f"{power(solved.net_power[peak])}{f', with an efficiency of {share:.1%}' if share else ''}."
        f" The outlet reaches {outlet:,.0f} K."
    )


def _bending(solved: Solved) -> str | None:
    if not solved.max_bow or solved.choices["support"] == "straight":
        return None
    force = max(solved.max_clip_force.values(), default=0.0)
    clips = f", and the largest force on a clip is {span([force], 3)} N" if force else ""
    return f"The tubes bow by up to {span([max(solved.max_bow.values())], 3)} mm{clips}."


def main_table(result: Result) -> Rows:
    """Return a row for each criterion, with the limits of any target or the cost of any proof."""
    columns: ColumnFormats = {}
    if result.settings.target_reliability is not None:
        columns = _limit_columns(result, result.target_scope, brief=True)
    elif result.proof:
        columns = {key: _proof_columns(result)[key] for key in ("Lost in proof", "Guaranteed life")}
    more = [text_table("", result.criteria, columns)]
    if allowable := result.solved and result.solved.allowable:
        more.append(text_table("", allowable, _FLUX_FACTOR))
    return [
        row + [cell for other in others for cell in other[1:]]
        for row, *others in zip(result.summary(), *more, strict=True)
    ]


def further_tables(result: Result) -> dict[str, Rows]:
    """Return, by title, a table of every criterion for each further answer that was asked for."""
    tables, target, criteria = {}, result.settings.target_reliability, result.criteria
    kept = f"at a reliability of {target}{', with the proof test unchanged' * bool(result.proof)}"

    def add(title: str, items: Mapping[str, Any], columns: ColumnFormats) -> None:
        if items:
            tables[title] = text_table("Criterion", items, columns)

    add(
        f"Flux that keeps {subject(result)} {kept}",
        result.solved.allowable if result.solved else {},
        _FLUX_FACTOR | {"What limits it": _flux_limit},
    )
    proved = criteria if result.proof else {}
    add(
        "What the proof test breaks, and the reliability that it buys",
        proved,
        _proof_columns(result),
    )
    scopes = ["tube"] if result.is_single_part else ["tube", "receiver"]
    for scope in scopes if target else ():
        whose = subject(result, scope)
        add(f"Limits that keep {whose} {kept}", criteria, _limit_columns(result, scope))
        add(
            f"Proof test that gives {whose} a reliability of {target}",
            {name: found.proof_design[scope] for name, found in proved.items()},
            {
                "Proof load": partial(_proof_load, result),
                "Lost in proof": lambda it: percent(it.share_lost) if it.status == "found" else "-",
            },
        )
    add(
        _confidence(result, "reliability"),
        {name: found for name, found in criteria.items() if found.bounds},
        {
            "Lower": lambda found: format_reliability(found.bounds.high_risk),
            "Estimate": lambda found: format_reliability(found.worst.risk),
            "Upper": lambda found: format_reliability(found.bounds.low_risk),
        },
    )
    add(
        _confidence(result, "life"),
        {name: found for name, found in criteria.items() if found.life_bounds},
        {
            "Lower": lambda found: duration(result, found.life_bounds.low_life),
            "Estimate": lambda found: duration(result, found.design["tube"].life),
            "Upper": lambda found: duration(result, found.life_bounds.high_life),
        },
    )
    return tables


def part_noun(result: Result) -> str:
    """Return "tube" for a receiver, and otherwise "part"."""
    return "tube" if result.source["is_receiver"] else "part"


def subject(result: Result, scope: str | None = None) -> str:
    """Return the words for the worst "tube" or the "receiver". The default is the target's."""
    if result.is_single_part:
        return "the part"
    if (scope or result.target_scope) == "tube":
        return f"the worst {part_noun(result)}"
    return "the receiver" if result.source["is_receiver"] else "the assembly"


def duration(result: Result, hours: float | None, brief: bool = False) -> str:
    """Return a life, rounded down, in hours and in years too if it is more than some hours.

    If `brief`, a life of a year or more is in years only, and a shorter one in hours only.
    """
    if not hours or math.isinf(hours):
        return {None: "unknown", 0.0: "none", math.inf: "unlimited"}[hours]
    text, years = f"{rounded(hours)} h", hours / (result.hours_per_year or math.inf)
    if brief:
        return f"{rounded(years, 3)} years" if years >= 1 else text
    return f"{text} ({rounded(years, 3)} years)" if years >= 0.001 else text


def service_time(result: Result) -> str:
    """Return the service time in the unit that it was given in."""
    years = result.settings.service_years
    return counted(years, "year") if years else f"{result.settings.service_time:,.8g} h"


def _limit_columns(result: Result, scope: str, brief: bool = False) -> ColumnFormats:
    def factor(found: CriterionResult) -> str:
        load = found.design[scope].load_factor
        return rounded(load, 5) if math.isfinite(load) else "unlimited"

    return {
        "Max. stress factor": factor,
        "Life at target": lambda found: duration(result, found.design[scope].life, brief),
    }


def _proof_columns(result: Result) -> ColumnFormats:
    whose = "Reliability" if result.is_single_part else "Min. tube reliability"
    return {
        "Lost in proof": lambda found: percent(found.share_lost or 0.0),
        f"{whose}, no proof": lambda found: format_reliability(_worst_unproved(found)),
        f"{whose}, survivors": lambda found: format_reliability(found.worst.risk),
        "Guaranteed life": lambda found: duration(result, found.guaranteed_life),
    }


def _worst_unproved(found: CriterionResult) -> float:
    return max(tube.unproved_risk or 0.0 for tube in found.tubes.values())


def _flux_limit(flux: AllowableFlux) -> str:
    """Return what limits the flux, or how near the best flux comes if none is allowed."""
    if flux.scale is not None:
        return _FLUX_LIMITS[flux.limit] if flux.limit else "the target"
    return (
        f"at best {format_reliability(flux.best_risk or 0)}, at a factor of "
        f"{flux.best_scale or 0:.2g}{f'; {_FLUX_LIMITS[flux.limit]}' if flux.limit else ''}"
    )


def _proof_load(result: Result, needed: ProofLimit) -> str:
    if needed.status != "found":
        return {"none does": "none is enough"}.get(needed.status, needed.status)
    return _PROOF_LOADS[result.proof or ""].format(rounded(needed.level, 5, math.ceil))


def _proof_test(result: Result) -> str:
    settings = result.settings
    if result.proof == "factor":
        loads = f"The service loads times {settings.proof_factor:g}"
    elif result.proof == "pressure":
        loads = f"{settings.proof_pressure:g} MPa in each tube, cold and with closed ends"
    else:
        loads = f"The loads in {result.source['proof']['name']}"
    return loads + f", held for {settings.proof_hold:g} h" * bool(settings.proof_hold)


def _confidence(result: Result, figure: str) -> str:
    level = 100 * (result.settings.confidence or 0)
    return f"{level:g}% confidence bounds on the {figure} of {subject(result, 'tube')}"
