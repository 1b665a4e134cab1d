"""How the terminal and the report write numbers."""

import math
from collections.abc import Callable, Iterable, Mapping

#: A label, and the sentences that follow it.
Line = tuple[str, str]


def labelled(texts: Mapping[str, str | None]) -> list[Line]:
    """Return a line for each label that has a text."""
    return [(label, text) for label, text in texts.items() if text]


def percent(share: float) -> str:
    """Return a fraction as a percentage that never reads as 100% unless it is that."""
    if share > 0.999:
        return "over 99.9%"
    return f"{100 * share:.3g}%" if share > 1e-5 or share < 1e-300 else f"{share:.1e}"


def chance(risk: float) -> str:
    """Return the failure probability of `risk` as a percentage, or as "1 in N" if it is small."""
    probability = -math.expm1(-risk)
    return (
        f"1 in {span([1 / probability], 2)}" if 1e-6 < probability < 1e-3 else percent(probability)
    )


def span(values: Iterable[float], digits: int = 6) -> str:
    """Return "LOW to HIGH" to `digits` significant digits, or one number if the two are alike."""
    ordered = sorted(values)
    ends = (float(f"{value:.{digits}g}") for value in (ordered[0], ordered[-1]))
    return " to ".join(dict.fromkeys(f"{value:,g}" for value in ends))


def rounded(limit: float, digits: int = 4, direction: Callable[[float], int] = math.floor) -> str:
    """Return a limit as text, rounded in the `direction` in which it still meets the target."""
    unit = 10.0 ** (math.floor(math.log10(limit or 1)) + 1 - digits)
    return span([direction(round(limit / unit, 9)) * unit])


def power(watts: float) -> str:
    """Return a power to three digits, in W, kW or MW."""
    size, unit = (
        (1e6, "MW") if abs(watts) >= 1e6 else (1e3, "kW") if abs(watts) >= 1e3 else (1, "W")
    )
    return f"{span([watts / size], 3)} {unit}"


def counted(number: float, noun: str) -> str:
    """Return a number with its noun, such as "1 tube" or "1,200 tubes"."""
    return f"{number:,.10g} {noun}{'s' * (number != 1)}"
