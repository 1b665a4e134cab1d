"""The choices that decide what an assessment computes."""

from dataclasses import dataclass

from .errors import InputError, check_choice, check_number

FLAW_KINDS = ("volume", "surface")
FLAWS = {"volume": ("volume",), "surface": ("surface",), "both": FLAW_KINDS}
SAMPLINGS = ("mean", "points")
#: In hours, about a hundred billion years. What has not happened by then happens "never".
HORIZON = 1e15


@dataclass(frozen=True)
class Settings:
    """See `assess` for what each one means."""

    flaws: str = "volume"
    service_time: float | None = None
    shear_sensitive: bool = False
    cutoff: bool = True
    sampling: str = "mean"
    symmetry: float = 1
    load_factor: float = 1.0
    hold_temperature: bool = False
    quadrature: bool = False
    target_reliability: float | None = None
    confidence: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if hasattr(value, "item"):  # A NumPy scalar would not go into JSON.
                object.__setattr__(self, name, value.item())
        for name in ("shear_sensitive", "cutoff", "hold_temperature", "quadrature"):
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} is {getattr(self, name)!r}; give True or False.")
        check_choice(self.flaws, "The kind of flaws", FLAWS)
        check_choice(self.sampling, "The sampling", SAMPLINGS)
        check_number(self.symmetry, "The symmetry factor", at_least=1)
        check_number(self.load_factor, "The load factor", above=0, below=1e30)
        check_number(self.seed, "The seed", at_least=0)
        if self.service_time is not None:
            check_hours(self.service_time)
        if self.target_reliability is not None:
            check_number(self.target_reliability, "The target reliability", above=0, below=1)
        if self.confidence is not None:
            check_confidence(self.confidence)


def check_confidence(level: float) -> None:
    check_number(level, "The confidence level", at_least=0.5, below=0.9951)


def check_hours(hours: float) -> float:
    return check_number(hours, "The service time in hours", at_least=0, below=1000 * HORIZON)
