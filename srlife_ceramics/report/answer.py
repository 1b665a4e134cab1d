"""The answer in words, with which the report opens and the terminal closes."""

import math

from ..analysis.result import AllowableFlux, Result, format_reliability
from ..criteria import known_criteria
from .assumptions import span


def in_words(result: Result, criterion: str | None = None) -> list[str]:
    """Return the answer in a few sentences, by `criterion` or else the recommended one."""
    name = criterion or result.recommended
    found, hours = result[name], result.settings.service_time
    when = f"within {hours:,g} h of service" if hours else "at its worst instant"
    if result.is_single_part:
        moment = f", time {found.worst.time:g}" * (not hours and found.worst.risk_history.size > 1)
        return [
            f"By {name}, the part has a chance of {chance(found.risk)} of breaking {when}{moment}."
        ]
    noun = "tube" if result.source["is_receiver"] else "part"
    peak = (
        f"; its worst instant is at {found.worst.time:g} h"
        if hours
        else f", time {found.worst.time:g} h"
    )
    survivors = " that passed the proof" * bool(result.proof)
    sentences = [
        f"By {name}, the worst {noun}{survivors} is {found.worst_tube}. It has a chance of "
        f"{chance(found.worst.risk)} of breaking {when}{peak}.",
        _how_many(result, name, noun),
    ]
    if (
        result.solved
        and (closed := result.solved.closed_ends_risk.get(name, 0)) > 1.05 * found.worst.risk
    ):
        sentences[0] += f" That is with open ends; with closed ones it is {chance(closed)}."
    if result.solved and name in result.solved.allowable:
        sentences.append(_allowable(result, result.solved.allowable[name], result.solved.scope))
    return sentences


def chance(risk: float) -> str:
    """Return the failure probability of `risk` as a percentage, or as "1 in N" if it is small."""
    probability = -math.expm1(-risk)
    if probability > 0.999:
        return "over 99.9%"
    if probability >= 1e-3 or probability < 1e-300:
        return f"{100 * probability:.3g}%"
    return f"1 in {span([1 / probability], 2)}" if probability > 1e-6 else f"{probability:.1e}"


def criterion_meanings(result: Result) -> list[list[str]]:
    """Return each criterion's name with what it stands for."""
    known, rows = known_criteria(), []
    for name in dict.fromkeys(part for each in result.criteria for part in each.split("+")):
        summary = (type(known[name]).__doc__ or "") if name in known else ""
        rows.append([name, summary.strip().partition("\n")[0] or "The user's own."])
    return rows


def flux_table(result: Result) -> dict[str, list[list[str]]]:
    """Return the table of allowable flux under its title, if a design was given a target."""
    if not (result.solved and result.solved.allowable):
        return {}
    whose = "the worst tube" if result.solved.scope == "tube" else "the receiver"
    rows = [["Criterion", "Flux scale", "Best reliability", "At scale"]]
    for name, found in result.solved.allowable.items():
        if found.scale is not None:
            ending = {"temperature": ", then too hot", "search": " or more"}.get(
                found.limit or "", ""
            )
            rows.append([name, f"{_rounded_down(found.scale)}{ending}", "", ""])
        else:
            rows.append(
                [name, "none", format_reliability(found.best_risk or 0), f"{found.best_scale:.2g}"]
            )
    if all(found.scale is not None for found in result.solved.allowable.values()):
        rows = [row[:2] for row in rows]
    return {
        f"Flux that keeps {whose} at a reliability of {result.settings.target_reliability}": rows
    }


def _how_many(result: Result, name: str, noun: str) -> str:
    found = result[name]
    total = sum(tube.multiplier for tube in found.tubes.values())
    pia = result.criteria.get("PIA") if name != "PIA" else None
    beside = f" ({_count(pia.expected_failures)} by PIA)" if pia else ""
    return (
        f"Of the {total:,g} {noun}s, the number expected to break is "
        f"{_count(found.expected_failures)}{beside}. "
        f"The chance that any does is {chance(found.risk)}."
    )


def _allowable(result: Result, found: AllowableFlux, scope: str) -> str:
    whose = "the worst tube" if scope == "tube" else "the whole receiver"
    goal = f"{whose} at a reliability of {result.settings.target_reliability}"
    if found.scale is not None:
        return f"{_rounded_down(found.scale)} times this flux is the most that keeps {goal}."
    return (
        f"No flux, down to {found.lowest_scale:.2g} times this, keeps {goal}. The best is "
        f"{format_reliability(found.best_risk or 0)}, at {found.best_scale:.2g} times."
    )


def _count(expected: float) -> str:
    return f"{expected:.0f}" if expected >= 9.5 else f"{expected:.2g}"


def _rounded_down(scale: float) -> str:
    """Round a limit down, since one that was rounded up would miss the target."""
    return f"{math.floor(scale * 1000) / 1000:g}"
