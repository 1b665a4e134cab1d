"""The answer of an assessment, in sentences and in tables, for the terminal and the report."""

import math

from ..analysis.result import CriterionResult, ProofLimit, Result, Solved, format_reliability
from ..core.files.text import ColumnFormats, text_table
from .wording import chance, counted, percent, power, rounded, span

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


def further_answers(result: Result, name: str) -> list[tuple[str, str]]:
    """Return labelled lines with the other results by one criterion, and those of a solve."""
    found, lines = result[name], []
    if found.design and result.target_scope == "tube" and found.risk != found.worst.risk:
        whole = found.design["receiver"]
        factor = _limit_columns(result, "receiver")["Max. stress factor"](found)
        life = duration(result, whole.life, brief=True)
        lines.append(
            (
                "Receiver",
                f"As a whole, its max. stress factor is {factor} "
                f"and its life at the target is {life}.",
            )
        )
    if result.proof:
        unproved = max(tube.unproved_risk or 0.0 for tube in found.tubes.values())
        text = f"It breaks {percent(found.share_lost or 0.0)} of the {part_noun(result)}s. "
        text += (
            f"Without it, the chance that {subject(result, 'tube')} breaks is {chance(unproved)}."
        )
        if hours := found.guaranteed_life:
            text += (
                " No survivor can break "
                f"{'at all' if math.isinf(hours) else 'within ' + duration(result, hours)}."
            )
        if needed := found.proof_design.get(result.target_scope):
            text += {
                "found": (
                    f" The target needs {_proof_load(result, needed)}, which breaks "
                    f"{percent(needed.share_lost)}."
                ),
                "not needed": " The target needs no proof test.",
                "none does": " No proof test of this kind meets the target.",
            }[needed.status]
        lines.append(("Proof", f"{_proof_test(result)}. {text}"))
    if found.bounds:
        low, high = map(format_reliability, (found.bounds.high_risk, found.bounds.low_risk))
        text = (
            f"{_confidence(result)} on the reliability of "
            f"{subject(result, 'tube')}: {low} to {high}."
        )
        if lives := found.life_bounds:
            text += (
                f" On its life: {duration(result, lives.low_life)} to "
                f"{duration(result, lives.high_life)}."
            )
        lines.append(("Bounds", text))
    return lines + (_operation(result.solved) if result.solved else [])


def _operation(solved: Solved) -> list[tuple[str, str]]:
    """Return what the flow costs and delivers, and how far the tubes bend."""
    lines = []
    if solved.inlet_pressure and solved.pump_power and solved.net_power and solved.efficiency:
        pressure = max(map(max, solved.inlet_pressure.values()))
        peak = max(solved.net_power, key=solved.net_power.__getitem__)
        share = solved.efficiency[peak]
        text = (
            f"The inlet pressure reaches {pressure:.3g} MPa, the speed "
            f"{solved.max_speed_m_s:.3g} m/s "
            f"and the pumping power {power(max(solved.pump_power.values()))}. The "
            "net power peaks at "
            f"{power(solved.net_power[peak])}"
        )
        lines.append(("Flow", text + (f", with an efficiency of {share:.1%}." if share else ".")))
    if solved.max_bow and solved.choices["support"] != "straight":
        text = f"The tubes bow by up to {span([max(solved.max_bow.values())], 3)} mm"
        if force := max(solved.max_clip_force.values(), default=0.0):
            text += f", and the largest force on a clip is {span([force], 3)} N"
        lines.append(("Bending", f"{text}."))
    return lines


def main_table(result: Result) -> Rows:
    """Return a row for each criterion, with the limits of any target or the cost of any proof."""
    columns: ColumnFormats = {}
    if result.settings.target_reliability is not None:
        columns = _limit_columns(result, result.target_scope, brief=True)
    elif result.proof:
        columns = {key: _proof_columns(result)[key] for key in ("Lost in proof", "Guaranteed life")}
    more = text_table("", result.criteria, columns)
    if allowable := result.solved and result.solved.allowable:
        scales = ["none" if f.scale is None else rounded(f.scale) for f in allowable.values()]
        more = [[*row, cell] for row, cell in zip(more, ["Max. flux factor", *scales], strict=True)]
    return [row + extra[1:] for row, extra in zip(result.summary(), more, strict=True)]


def further_tables(result: Result) -> dict[str, Rows]:
    """Return, by title, a table of every criterion for each further answer that was asked for."""
    tables, target, criteria = {}, result.settings.target_reliability, result.criteria
    fixed = ", with the proof test unchanged" * bool(result.proof)
    if allowable := result.solved and result.solved.allowable:
        rows = [["Criterion", "Max. flux factor", "What limits it"]]
        for name, flux in allowable.items():
            best = (
                f"at best {format_reliability(flux.best_risk or 0)}, at a factor of "
                f"{flux.best_scale or 0:.2g}"
            )
            best += f"; {_FLUX_LIMITS[flux.limit]}" if flux.limit else ""
            why = _FLUX_LIMITS[flux.limit] if flux.limit else "the target"
            rows.append(
                [name, "none", best] if flux.scale is None else [name, rounded(flux.scale), why]
            )
        tables[f"Flux that keeps {subject(result)} at a reliability of {target}{fixed}"] = rows
    if result.proof:
        title = "What the proof test breaks, and the reliability that it buys"
        tables[title] = text_table("Criterion", criteria, _proof_columns(result))
    scopes = ["tube"] if result.is_single_part else ["tube", "receiver"]
    for scope in scopes if target else ():
        title = f"Limits that keep {subject(result, scope)} at a reliability of {target}{fixed}"
        tables[title] = text_table("Criterion", criteria, _limit_columns(result, scope))
        if result.proof:
            title = f"Proof test that gives {subject(result, scope)} a reliability of {target}"
            tables[title] = text_table("Criterion", criteria, _needed_proof_columns(result, scope))
    if bounded := {name: found for name, found in criteria.items() if found.bounds}:
        columns: ColumnFormats = {
            "Lower": lambda found: format_reliability(found.bounds.high_risk),
            "Estimate": lambda found: format_reliability(found.worst.risk),
            "Upper": lambda found: format_reliability(found.bounds.low_risk),
        }
        title = f"{_confidence(result)} on the reliability of {subject(result, 'tube')}"
        tables[title] = text_table("Criterion", bounded, columns)
    if bounded := {name: found for name, found in criteria.items() if found.life_bounds}:
        columns = {
            "Lower": lambda found: duration(result, found.life_bounds.low_life),
            "Estimate": lambda found: duration(result, found.design["tube"].life),
            "Upper": lambda found: duration(result, found.life_bounds.high_life),
        }
        title = f"{_confidence(result)} on the life of {subject(result, 'tube')}"
        tables[title] = text_table("Criterion", bounded, columns)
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
        f"{whose}, no proof": lambda found: format_reliability(
            max(tube.unproved_risk or 0.0 for tube in found.tubes.values())
        ),
        f"{whose}, survivors": lambda found: format_reliability(found.worst.risk),
        "Guaranteed life": lambda found: duration(result, found.guaranteed_life),
    }


def _needed_proof_columns(result: Result, scope: str) -> ColumnFormats:
    def lost(found: CriterionResult) -> str:
        needed = found.proof_design[scope]
        return percent(needed.share_lost) if needed.status == "found" else "-"

    return {
        "Proof load": lambda found: _proof_load(result, found.proof_design[scope]),
        "Lost in proof": lost,
    }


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


def _confidence(result: Result) -> str:
    return f"{100 * (result.settings.confidence or 0):g}% confidence bounds"
