"""The choices of the built-in solver, which `assess`, `solve` and `sweep` share."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from ..errors import InputError, check_number
from .declare import about, check_declared

if TYPE_CHECKING:
    from collections.abc import Callable

    from ..types import PathLike, Progress

SUPPORTS = ("straight", "guided", "free", "clipped")
MOST_CLIPS = 100
ENDS = ("open", "closed")
DIMENSIONS = ("1D", "2D", "3D")

_about = partial(about, group="Solving", parse=str)


def _number_or(word: str) -> Callable[[str], float | str]:
    return lambda text: word if text.lower() == word else float(text)


def _check_height(height: float | str) -> None:
    if height != "peak":
        check_number(height, "The height, if it is not 'peak',")


def _check_whole(number: float, what: str, least: int = 1) -> None:
    if not check_number(number, what, at_least=least).is_integer():
        raise InputError(f"{what} is {number}; give a whole number.")


def check_clips(clips: object, what: str) -> int | list[float]:
    """Return a count of clips, or the list of their heights."""
    if isinstance(clips, list | tuple) and len(clips) <= MOST_CLIPS:
        return [check_number(height, what) for height in clips]
    count = len(clips) if isinstance(clips, list | tuple) else check_number(clips, what)
    if count not in range(MOST_CLIPS + 1):
        raise InputError(
            f"{what} asks for {count:g} clips. Give a whole number from 0 to {MOST_CLIPS}, or a "
            "list of heights in mm."
        )
    return int(count)


def check_wind(pressure: object, what: str) -> float:
    """Return a wind pressure in MPa. The limit is that of a wind of 180 m/s."""
    if abs(number := check_number(pressure, what)) > 0.02:
        raise InputError(
            f"{what} is {number:g} MPa, which is more than any wind. Give it in MPa: a wind of "
            "30 m/s has about 5e-4."
        )
    return number


def _check_mesh(mesh: tuple[int, ...]) -> None:
    if len(mesh) != 3:
        raise InputError("The mesh needs three counts of nodes: NR,NT,NZ.")
    for name, count, least in zip(("nr", "nt", "nz"), mesh, (2, 3, 2), strict=True):
        _check_whole(count, f"The mesh's {name}", least)


@dataclass(frozen=True, kw_only=True)
class Solving:
    """What is left out comes from the input."""

    support: str | None = field(
        default=None,
        metadata=_about(
            "A tube is held straight (the default), bows between parallel ends, bows freely, or is "
            "held at its --clips.",
            choices=SUPPORTS,
        ),
    )
    clips: int | list[float] | None = field(
        default=None,
        metadata=_about(
            "For the clipped support: the number of evenly spaced clips, or their heights in mm. "
            "End a single height with a comma.",
            metavar="N|MM,MM",
            parse=lambda x: [float(z) for z in x.split(",") if z] if "," in x else int(x),
            check=partial(check_clips, what="--clips"),
        ),
    )
    wind_pressure: float | None = field(
        default=None,
        metadata=_about(
            "The wind's pressure on a tube's diameter, positive towards the receiver.",
            metavar="MPA",
            parse=float,
            check=partial(check_wind, what="--wind-pressure"),
        ),
    )
    ends: str | None = field(
        default=None,
        metadata=_about(
            "With closed ends the pressure pulls on the tube. Default: open, as in srlife.",
            choices=ENDS,
        ),
    )
    dimension: str | None = field(
        default=None,
        metadata=_about(
            "Solve a ray, a slice or the whole tube. Default: as stored.", choices=DIMENSIONS
        ),
    )
    height: float | str | None = field(
        default=None,
        metadata=_about(
            "Of a slice in mm, or peak for where the flux is highest. Default: mid-height.",
            metavar="MM|peak",
            parse=_number_or("peak"),
            check=_check_height,
        ),
    )
    angle: float | None = field(
        default=None,
        metadata=_about(
            "Of a 1D ray, from the x axis.",
            metavar="DEGREES",
            parse=float,
            check=partial(check_number, what="The angle"),
        ),
    )
    #: In Python, each of these three may also be srlife's own object.
    fluid: PathLike | object | None = field(
        default=None,
        metadata=_about(
            "NAME or FILE.xml, with :VARIANT if need be. Default: salt_SiC, or 32MgCl2-68KCl "
            "with a flow path.",
            metavar="NAME",
        ),
    )
    thermal: PathLike | object | None = field(
        default=None,
        metadata=_about(
            "The tube's conductivity, likewise. Default: the material's.", metavar="NAME"
        ),
    )
    elastic: PathLike | object | None = field(
        default=None,
        metadata=_about("Its stiffness and expansion, likewise.", metavar="NAME"),
    )
    refine: float = field(
        default=1.0,
        metadata=_about(
            "Make the solver's grids and time steps this many times finer.",
            metavar="F",
            parse=float,
            check=partial(check_number, what="The refinement", at_least=1, below=4.001),
        ),
    )

    def __post_init__(self) -> None:
        if isinstance(self.dimension, str):
            object.__setattr__(self, "dimension", self.dimension.upper())
        check_declared(self)
        if self.clips is not None:
            object.__setattr__(self, "clips", check_clips(self.clips, "--clips"))


@dataclass(frozen=True)
class SolveRequest(Solving):
    """The arguments of `solve`."""

    source: PathLike = field(metadata=about("An srlife file, or a design file."))
    output: PathLike = field(metadata=about("Where to save the solved receiver."))
    _: KW_ONLY
    material: str | None = field(
        default=None,
        metadata=about(
            "NAME[:THERMAL[:DEFORMATION]] in our library or srlife's, such as SiC:cares. Default: "
            "the input's, or SiC.",
            "Common",
            "NAME",
            str,
        ),
    )
    engine: str | None = field(
        default=None,
        metadata=about(
            "Default: builtin, and srlife for a material that is not elastic.",
            "Common",
            choices=("builtin", "srlife"),
        ),
    )
    stress_only: bool = field(
        default=False,
        metadata=about("Keep just stress and temperature, compressed.", "Common"),
    )
    multiplier: int | None = field(
        default=None,
        metadata=_about(
            "Each tube stands for N. Default: as stored.",
            metavar="N",
            parse=int,
            check=partial(_check_whole, what="The multiplier"),
        ),
    )
    hold_temperature: bool = field(
        default=False, metadata=_about("Above a material table, keep its last value.")
    )
    tubes_per_panel: int | str | None = field(
        default=None,
        metadata=about(
            "How many tubes stand for each panel, or all. Default: 2.",
            "Design files",
            "N|all",
            _number_or("all"),
            check=lambda count: _check_whole(1 if count == "all" else count, "The tubes per panel"),
        ),
    )
    mesh: tuple[int, ...] | None = field(
        default=None,
        metadata=about(
            "Nodes through the wall, round the tube and along it. Default: 4,36,22.",
            "Design files",
            "NR,NT,NZ",
            lambda text: tuple(map(int, text.split(","))),
            check=_check_mesh,
        ),
    )
    cycle_reset: bool = field(
        default=False,
        metadata=about("Return the tubes to T0 at the end of each day.", "srlife's engine"),
    )
    jobs: int = field(
        default=1,
        metadata=about(
            "Work on N tubes at once.",
            "Workers",
            "N",
            int,
            check=partial(check_number, what="The number of jobs", at_least=1),
        ),
    )
    progress: Progress | None = field(
        default=None, metadata=about("Wraps each long loop, as `progress(iterable, total)`.")
    )
    on_stage: Callable[[str], object] = field(
        default=str, metadata=about('Called with "thermal" and "structural" as each begins.')
    )
