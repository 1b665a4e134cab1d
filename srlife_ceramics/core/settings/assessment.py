"""The choices that decide what an assessment computes. A result keeps them."""

from dataclasses import dataclass, field
from functools import partial

from ..errors import check_number
from .declare import about, check_declared

FLAW_KINDS = ("volume", "surface")
FLAWS = {"volume": ("volume",), "surface": ("surface",), "both": FLAW_KINDS}
SAMPLINGS = ("mean", "points")
#: In hours, about a hundred billion years. What has not happened by then happens "never".
HORIZON = 1e15


def check_confidence(level: float) -> None:
    check_number(level, "The confidence level", at_least=0.5, below=0.9951)


def check_target(reliability: float) -> None:
    check_number(reliability, "The target reliability", above=0, below=1)


def check_hours(hours: float) -> float:
    return check_number(hours, "The service time in hours", at_least=0, below=1000 * HORIZON)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What a run computed. Each field is a keyword of `assess`, and a flag of the command."""

    flaws: str = field(
        default="volume",
        metadata=about("The flaws that count. Default: volume.", "Common", choices=FLAWS),
    )
    service_time: float | None = field(
        default=None,
        metadata=about(
            "Let cracks grow for this many hours, 0 included. Default: the worst instant.",
            "Common",
            "HOURS",
            check=check_hours,
        ),
    )
    service_years: float | None = field(
        default=None,
        metadata=about(
            "Let cracks grow for this many years, with one of the receiver's stored days to each "
            "calendar day. Give this or the service time in hours.",
            "Common",
            "YEARS",
            check=partial(check_number, what="The service time in years", at_least=0, below=1e12),
        ),
    )
    shear_sensitive: bool = field(
        default=False,
        metadata=about("Normalise so that uniaxial tension gives exactly (s/s0)^m.", "Model"),
    )
    cutoff: bool = field(
        default=True,
        metadata=about(
            "Ignore points whose compression is over three times their tension (never for PIA). "
            "Default: on.",
            "Model",
        ),
    )
    sampling: str | None = field(
        default=None,
        metadata=about(
            "One stress per element, or every quadrature point. Default: mean for an srlife "
            "tube, and otherwise the best that the input has.",
            "Model",
            choices=SAMPLINGS,
        ),
    )
    symmetry: float = field(
        default=1,
        metadata=about(
            "The whole is this many copies of the input.",
            "Model",
            "N",
            int,
            check=partial(check_number, what="The symmetry factor", at_least=1),
        ),
    )
    load_factor: float = field(
        default=1.0,
        metadata=about(
            "Multiply every stress, and no temperature.",
            "Model",
            "F",
            check=partial(check_number, what="The load factor", above=0, below=1e30),
        ),
    )
    time_rule: str = field(
        default="trapezoid",
        metadata=about(
            "How cracks grow between steps: by the trapezoid rule, as in srlife, or under a "
            "stress that is linear in time. Default: trapezoid.",
            "Model",
            choices=("trapezoid", "linear"),
        ),
    )
    hold_temperature: bool = field(
        default=False,
        metadata=about("Above a material table, keep its last value instead of refusing.", "Model"),
    )
    quadrature: bool = field(
        default=False,
        metadata=about(
            "Integrate over crack planes at every point, without tables. Slow.", "Model"
        ),
    )
    target_reliability: float | None = field(
        default=None,
        metadata=about(
            "Also find the load and the life that meet this reliability.",
            "Common",
            "R",
            check=check_target,
        ),
    )
    confidence: float | None = field(
        default=None,
        metadata=about(
            "Also give two-sided bounds at this level, such as 0.9, for a fitted material.",
            "Model",
            "LEVEL",
            check=check_confidence,
        ),
    )
    seed: int = field(
        default=0,
        metadata=about(
            "Of the simulation behind the bounds.",
            "Model",
            "N",
            int,
            check=partial(check_number, what="The seed", at_least=0),
        ),
    )

    proof_factor: float | None = field(
        default=None,
        metadata=about(
            "Prove each part first with its service loads times this.",
            "Proof test",
            "F",
            check=partial(check_number, what="The proof factor", above=0, below=1e6),
        ),
    )
    proof_pressure: float | None = field(
        default=None,
        metadata=about(
            "Prove each tube first with this pressure, cold and with closed ends.",
            "Proof test",
            "MPA",
            check=partial(check_number, what="The proof pressure in MPa", above=0, below=1e4),
        ),
    )
    proof_hold: float = field(
        default=0.0,
        metadata=about(
            "Hold the proof at its peak for this long, while cracks grow. Default: 0.",
            "Proof test",
            "HOURS",
            check=partial(check_number, what="The proof's hold in hours", at_least=0, below=1e9),
        ),
    )

    def __post_init__(self) -> None:
        check_declared(self)
