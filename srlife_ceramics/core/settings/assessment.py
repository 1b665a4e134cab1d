"""The choices that decide what an assessment computes. A result keeps them."""

from dataclasses import dataclass, field

from ..errors import check_number
from .declare import about, check_declared, number

FLAW_KINDS = ("volume", "surface")
FLAWS = {"volume": ("volume",), "surface": ("surface",), "both": FLAW_KINDS}
SAMPLINGS = ("mean", "points")
#: In hours, about a hundred billion years. What has not happened by then happens "never".
HORIZON = 1e15


def check_confidence(level: float, what: str = "The confidence level") -> float:
    """Return a confidence level that the simulation behind the bounds can resolve."""
    return check_number(level, what, at_least=0.5, below=0.9951)


def check_hours(hours: float, what: str = "The service time in hours") -> float:
    """Return a service time in hours."""
    return check_number(hours, what, at_least=0, below=1000 * HORIZON)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What a run computed. Each field is a keyword of `assess`, and a flag of the command."""

    flaws: str = field(
        default="volume",
        metadata=about(
            "Whether parts break from flaws in their volume, on their surface, or both. Default: "
            "volume.",
            "Common",
            choices=FLAWS,
        ),
    )
    service_time: float | None = field(
        default=None,
        metadata=about(
            "Give the risk after this many hours under load, during which cracks grow slowly. "
            "With 0, each flaw meets its own highest load but does not grow. Default: the risk at "
            "the worst instant.",
            "Common",
            "HOURS",
            check=check_hours,
            called="The service time in hours",
        ),
    )
    service_years: float | None = field(
        default=None,
        metadata=about(
            "Let cracks grow for this many years, with one of the receiver's stored days to each "
            "calendar day. Give this or the service time in hours.",
            "Common",
            "YEARS",
            check=number(at_least=0, below=1e12),
            called="The service time in years",
        ),
    )
    shear_sensitive: bool = field(
        default=False,
        metadata=about("The same as --normalisation uniaxial.", "Model"),
    )
    cutoff: bool = field(
        default=True,
        metadata=about(
            "Take a point to be safe if its largest compression is over three times its largest "
            "tension, as srlife does. PIA is not affected. Default: on.",
            "Model",
        ),
    )
    sampling: str | None = field(
        default=None,
        metadata=about(
            "Use each element's mean stress, as srlife does, or the stress at each of its "
            "integration points, which is more accurate. Default: mean for an srlife tube, and "
            "otherwise points if the input has them.",
            "Model",
            choices=SAMPLINGS,
        ),
    )
    symmetry: float = field(
        default=1,
        metadata=about(
            "The whole part is N copies of the model, such as 4 for a quarter model. The risk is "
            "multiplied by N. Default: 1.",
            "Model",
            "N",
            int,
            check=number(at_least=1),
            called="The symmetry factor",
        ),
    )
    load_factor: float = field(
        default=1.0,
        metadata=about(
            "Multiply every stress by this. Temperatures stay as they are. Default: 1.",
            "Model",
            "F",
            check=number(above=0, below=1e30),
            called="The load factor",
        ),
    )
    time_rule: str = field(
        default="trapezoid",
        metadata=about(
            "How crack growth is summed between stored times. With trapezoid, the growth rate "
            "varies linearly, as in srlife. With linear, the stress does, which is more accurate "
            "if the times are far apart. Default: trapezoid.",
            "Model",
            choices=("trapezoid", "linear"),
        ),
    )
    hold_temperature: bool = field(
        default=False,
        metadata=about(
            "If the part is hotter than a material table goes, use the table's last value. "
            "Default: refuse the run.",
            "Model",
        ),
    )
    quadrature: bool = field(
        default=False,
        metadata=about(
            "Integrate over crack directions at every point, in place of interpolating in a table "
            "of those integrals. It is slow, and serves as a check.",
            "Model",
        ),
    )
    target_reliability: float | None = field(
        default=None,
        metadata=about(
            "The probability of survival to aim for, such as 0.99. An assessment then finds the "
            "load, the life and a design's flux that just meet it. A sweep marks the points that "
            "meet it.",
            "Common",
            "R",
            check=number(above=0, below=1),
            called="The target reliability",
        ),
    )
    confidence: float | None = field(
        default=None,
        metadata=about(
            "Also give two-sided bounds at this confidence level, such as 0.9. They show the "
            "uncertainty that is left by the specimens to which the material was fitted.",
            "Model",
            "LEVEL",
            check=check_confidence,
            called="The confidence level",
        ),
    )
    seed: int = field(
        default=0,
        metadata=about(
            "The seed of the random numbers behind the confidence bounds. Default: 0.",
            "Model",
            "N",
            int,
            check=number(at_least=0),
            called="The seed",
        ),
    )

    proof_factor: float | None = field(
        default=None,
        metadata=about(
            "Test each part before service with its service loads times this, and give the risk "
            "of those that survive.",
            "Proof test",
            "F",
            check=number(above=0, below=1e6),
            called="The proof factor",
        ),
    )
    proof_pressure: float | None = field(
        default=None,
        metadata=about(
            "Test each tube before service with this internal pressure, cold and with closed "
            "ends, and give the risk of those that survive.",
            "Proof test",
            "MPA",
            check=number(above=0, below=1e4),
            called="The proof pressure in MPa",
        ),
    )
    proof_hold: float = field(
        default=0.0,
        metadata=about(
            "Hold the proof test at its peak load for this long, during which cracks grow. "
            "Default: 0.",
            "Proof test",
            "HOURS",
            check=number(at_least=0, below=1e9),
            called="The proof's hold in hours",
        ),
    )

    def __post_init__(self) -> None:
        check_declared(self)
