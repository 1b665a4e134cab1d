"""The sentences and tables that the terminal and the report share."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from ..analysis.result import CriterionResult, DesignLimit, ProofLimit, Result, format_reliability
from ..core.files.text import ColumnFormats, text_table
from ..core.settings import FLAWS
from . import answer, assumptions

ADVICE = (
    "Chaugule et al. advise SMM where Shetty's constant was measured for the material, and MTS "
    "where it was not. CSE counts compression as damage and is not for receivers."
)
_PARAMETERS = {
    "modulus": ("m", ""),
    "scale": ("s0", " MPa mm^({}/m)"),
    "threshold": ("threshold", " MPa"),
    "fatigue_n": ("N", ""),
    "fatigue_b": ("B", " MPa^2 h"),
}
_SCOPES = {"tube": "Worst tube", "receiver": "Receiver"}
_PROOF_LEVELS = {"factor": "factor", "pressure": "pressure (MPa)", "file": "multiple of the proof"}
_BOUNDS: ColumnFormats = {
    "Lower": lambda found: format_reliability(found.bounds.high_risk),
    "Estimate": lambda found: format_reliability(found.worst.risk),
    "Upper": lambda found: format_reliability(found.bounds.low_risk),
}
_LIFE_BOUNDS: ColumnFormats = {
    "Lower": lambda found: _life(found.life_bounds.low_life),
    "Estimate": lambda found: _life(found.design["tube"].life),
    "Upper": lambda found: _life(found.life_bounds.high_life),
}


def describe(result: Result) -> list[tuple[str, str]]:
    """Return the input, the material and the settings, as labelled lines."""
    settings, material = result.settings, result.material
    size = ""
    if result.source["is_receiver"]:
        total = sum(tube.multiplier for tube in next(iter(result.criteria.values())).tubes.values())
        panels = len({part.panel for part in result.parts.values()})
        size = f": {_count(len(result.parts), 'tube')} in {_count(panels, 'panel')}"
        size += f", standing for {total:g}" * (total != len(result.parts))
    method = (
        "worst instant"
        if settings.service_time is None
        else f"service for {settings.service_time:g} h"
    )
    choices = [
        method,
        "volume and surface flaws" if settings.flaws == "both" else f"{settings.flaws} flaws",
        f"{settings.sampling} sampling",
        f"compression cutoff {'on (not for PIA)' if settings.cutoff else 'off'}",
        *([f"load factor {settings.load_factor:g}"] if settings.load_factor != 1 else []),
        *([f"symmetry {settings.symmetry:g}"] if settings.symmetry != 1 else []),
        *(["stress linear between steps"] if settings.time_rule == "linear" else []),
        *(["plain quadrature"] if settings.quadrature else []),
    ]
    constants = {"nu": material["poisson"], "C": material["c_bar"]}
    values = [_parameters(material[kind], kind, result) for kind in FLAWS[settings.flaws]]
    values.append(", ".join(f"{key} = {x:g}" for key, x in constants.items() if x is not None))
    return [
        ("Input", result.source["name"] + size),
        *_extent_lines(result.source["extent"]),
        *assumptions.describe(result),
        ("Material", f"{material['name']}: {'; '.join(filter(None, values))}"),
        ("Settings", ", ".join(choices)),
        *([("Proof test", _proof(result))] if result.proof else []),
        ("Normalisation", normalisation(result)),
    ]


def _extent_lines(extent: dict[str, Any]) -> list[tuple[str, str]]:
    shapes = {"1D": "1D rays", "2D": "2D slices", "3D": "3D"}
    ends = dict.fromkeys(f"{kelvin:.0f}" for kelvin in extent["temperatures"] or ())
    facts = [
        *(
            [" and ".join(shapes[key] for key in extent["dimensions"])]
            if extent["dimensions"]
            else []
        ),
        f"{_count(extent['elements'], 'element')} of {extent['volume']:.4g} mm^3 in all",
        _count(extent["steps"], "step"),
        f"stress components up to {extent['largest_stress']:.4g} MPa",
        *([" to ".join(ends) + " K"] if ends else []),
    ]
    return [
        ("Read", ", ".join(facts)),
        *([("Variables", extent["variables"])] if extent["variables"] else []),
    ]


def normalisation(result: Result) -> str:
    """Return the sentences that say which normalisation was used, and what it changes."""
    ratios = {name: max(found.uniaxial_ratio.values()) for name, found in result.criteria.items()}
    listing = ", ".join(f"{name} x{x:.3g}" for name, x in ratios.items() if abs(x - 1) > 1e-3)
    kinds = FLAWS[result.settings.flaws]
    if result.settings.shear_sensitive:
        has_threshold = any("threshold" in result.material[kind] for kind in kinds)
        law = "((s - threshold)/s0)^m" if has_threshold else "(s/s0)^m"
        text = f"shear-sensitive: uniaxial tension gives exactly {law}."
        return f"{text} The default would multiply the risk: {listing}." if listing else text
    text = "the paper's kbar" + (" (2m + 1 in the volume)." if "volume" in kinds else ".")
    if not listing:
        return text
    fault = "overstates" if min(ratios.values()) > 0.999 else "misstates"
    cure = "--shear-sensitive removes that."
    return f"{text} It {fault} the risk of uniaxial tension: {listing}. {cure}"


def extra_tables(result: Result) -> dict[str, list[list[str]]]:
    """Return, by title, a table for each further answer that the run was asked for."""
    tables = answer.flux_table(result) | (_proof_tables(result) if result.proof else {})
    if (target := result.settings.target_reliability) is not None:
        tables[f"Limits for a reliability of {target}"] = _table_by_scope(
            result, ("{} load factor", "{} life"), lambda found, scope: _limit(found.design[scope])
        )
    if (level := result.settings.confidence) is not None:
        title = f"{100 * level:g}% confidence bounds on the"
        bounded = {name: found for name, found in result.criteria.items() if found.bounds}
        tables[f"{title} minimum tube reliability"] = text_table("Criterion", bounded, _BOUNDS)
        if lives := {name: found for name, found in result.criteria.items() if found.life_bounds}:
            tables[f"{title} worst tube's life"] = text_table("Criterion", lives, _LIFE_BOUNDS)
    return tables


def _table_by_scope(
    result: Result, headings: Sequence[str], cells: Callable[[CriterionResult, str], Sequence[str]]
) -> list[list[str]]:
    """Return a table with the same columns for the worst tube and for the receiver."""
    scopes = {"tube": "Part"} if result.is_single_part else _SCOPES
    return [
        [
            "Criterion",
            *(heading.format(label) for label in scopes.values() for heading in headings),
        ],
        *(
            [name, *(text for scope in scopes for text in cells(found, scope))]
            for name, found in result.criteria.items()
        ),
    ]


def _proof(result: Result) -> str:
    settings = result.settings
    if result.proof == "factor":
        loads = f"the service loads times {settings.proof_factor:g}"
    elif result.proof == "pressure":
        loads = f"{settings.proof_pressure:g} MPa in each tube, cold and with closed ends"
    else:
        loads = result.source["proof"]["name"]
    hold = f"held for {settings.proof_hold:g} h" if settings.proof_hold else "with no crack growth"
    return f"{loads}, {hold}. Every reliability is that of its survivors, unless it says otherwise."


def _proof_tables(result: Result) -> dict[str, list[list[str]]]:
    whose = "Part" if result.is_single_part else "Worst tube"
    columns: ColumnFormats = {
        "Share lost": lambda found: _share(found.share_lost or 0.0),
        f"{whose} with no proof": lambda found: format_reliability(
            max(tube.unproved_risk or 0.0 for tube in found.tubes.values())
        ),
        f"{whose} if it survived": lambda found: format_reliability(found.worst.risk),
        "Guaranteed life": lambda found: (
            {0.0: "none", math.inf: "for ever"}.get(found.guaranteed_life)
            or _life(found.guaranteed_life)
        ),
    }
    title = "What the proof test loses, and the reliability that it buys"
    tables = {title: text_table("Criterion", result.criteria, columns)}
    if (target := result.settings.target_reliability) is not None:
        tables[f"Proof test for a reliability of {target}"] = _table_by_scope(
            result,
            ("{}: " + _PROOF_LEVELS[result.proof or ""], "{}: share lost"),
            lambda found, scope: _needed(found.proof_design[scope]),
        )
    return tables


def _needed(limit: ProofLimit) -> tuple[str, str]:
    if limit.status != "found":
        return limit.status, "-"
    return _rounded(limit.level, 5, math.ceil), _share(limit.share_lost)


def _share(share: float) -> str:
    if share > 0.999:
        return "over 99.9%"
    return f"{100 * share:.3g}%" if share > 1e-5 or not share else f"{share:.2e}"


def parameter_label(key: str, kind: str) -> str:
    """Return the symbol and the unit of a material parameter, for one kind of flaw."""
    symbol, unit = _PARAMETERS[key]
    return f"{symbol}, {kind} flaws ({unit.format(3 if kind == 'volume' else 2).strip() or '-'})"


def _limit(limit: DesignLimit) -> tuple[str, str]:
    is_finite = math.isfinite(limit.load_factor)
    load = _rounded(limit.load_factor, 5, math.floor) if is_finite else "no limit"
    return load, _life(limit.life)


def _life(hours: float | None) -> str:
    status = DesignLimit(1.0, hours).life_status
    return f"{_rounded(hours or 0, 4, math.floor)} h" if status == "reached" else status


def _rounded(value: float, digits: int, direction: Callable[[float], int]) -> str:
    """Round a limit in the `direction` in which it still meets the target."""
    unit = 10.0 ** (math.floor(math.log10(value or 1)) + 1 - digits)
    return f"{direction(value / unit) * unit:.{digits}g}"


def _parameters(tables: dict[str, Any], kind: str, result: Result) -> str:
    settings = result.settings
    growth = (
        bool(settings.service_time) or settings.target_reliability is not None or bool(result.proof)
    )
    texts = []
    for key, table in tables.items():
        if growth or not key.startswith("fatigue"):
            symbol, unit = _PARAMETERS[key]
            low, high = min(table["values"]), max(table["values"])
            span = f"{low:g}" if low == high else f"{low:g} to {high:g}"
            texts.append(f"{symbol} = {span}{unit.format(3 if kind == 'volume' else 2)}")
    return (f"{kind} " if settings.flaws == "both" else "") + ", ".join(texts)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
