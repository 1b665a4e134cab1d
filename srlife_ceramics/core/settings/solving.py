"""The choices of the built-in solver, which `assess`, `solve` and `sweep` share."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from ..errors import InputError, check_number
from .declare import about, check_count, check_declared, number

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


def _check_height(height: Any, what: str) -> float | str:
    return height if height == "peak" else check_number(height, f"{what}, if it is not 'peak',")


def _check_tubes(count: Any, what: str) -> int | str:
    return count if count == "all" else check_count(count, what)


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


def _check_mesh(mesh: tuple[int, ...], what: str) -> tuple[int, ...]:
    if len(mesh) != 3:
        raise InputError(f"{what} needs three counts of nodes: NR,NT,NZ.")
    for name, count, least in zip(("nr", "nt", "nz"), mesh, (2, 3, 2), strict=True):
        check_count(check_number(count, f"{what}'s {name}", at_least=least), f"{what}'s {name}")
    return mesh


@dataclass(frozen=True, kw_only=True)
class Solving:
    """The choices of a solve. One that is left out comes from the input, or has its default."""

    support: str | None = field(
        default=None,
        metadata=_about(
            "How a tube is held sideways. straight: it cannot bow (the default). guided: it bows, "
            "but its ends cannot turn. free: it bows and its ends turn. clipped: it is held at "
            "its ends and at its --clips.",
            choices=SUPPORTS,
        ),
    )
    clips: int | list[float] | None = field(
        default=None,
        metadata=_about(
            "For the clipped support: the number of evenly spaced clips, or their heights in mm. "
            "End a single height with a comma.",
            metavar="N|MM,MM",
            parse=lambda x: [float(z) for z in x.split(",") if z] if "," in x else float(x),
            check=check_clips,
            called="--clips",
        ),
    )
    wind_pressure: float | None = field(
        default=None,
        metadata=_about(
            "The wind's pressure on a tube's diameter, positive towards the receiver.",
            metavar="MPA",
            parse=float,
            check=check_wind,
            called="--wind-pressure",
        ),
    )
    ends: str | None = field(
        default=None,
        metadata=_about(
            "With closed ends, as between real headers, the pressure also pulls along the tube, "
            "which raises the risk. Default: the input's, or open as in srlife.",
            choices=ENDS,
        ),
    )
    dimension: str | None = field(
        default=None,
        metadata=_about(
            "Solve one line through the wall (1D), one cross-section (2D) or the whole tube (3D). "
            "Default: as the input has it.",
            choices=DIMENSIONS,
        ),
    )
    height: float | str | None = field(
        default=None,
        metadata=_about(
            "The height of a 1D or 2D solve, in mm from the tube's foot, or peak for where the "
            "flux is highest. Default: mid-height.",
            metavar="MM|peak",
            parse=_number_or("peak"),
            check=_check_height,
            called="The height",
        ),
    )
    angle: float | None = field(
        default=None,
        metadata=_about(
            "Where round the tube a 1D solve is made, in degrees from the x axis.",
            metavar="DEGREES",
            parse=float,
            check=number(),
            called="The angle",
        ),
    )
    #: In Python, each of these three may also be srlife's own object.
    fluid: PathLike | object | None = field(
        default=None,
        metadata=_about(
            "The heat transfer fluid: a name such as sodium or solar-salt, or FILE.xml, with "
            ":VARIANT if need be. Default: the input's, or else 32MgCl2-68KCl in a flow path and "
            "salt_SiC without one.",
            metavar="NAME",
        ),
    )
    thermal: PathLike | object | None = field(
        default=None,
        metadata=_about(
            "The solid that gives the tube's conductivity: NAME or FILE.xml, with :VARIANT if "
            "need be. Default: the material's.",
            metavar="NAME",
        ),
    )
    elastic: PathLike | object | None = field(
        default=None,
        metadata=_about(
            "The solid that gives the tube's stiffness and thermal expansion: NAME or FILE.xml, "
            "with :VARIANT if need be. Default: the material's.",
            metavar="NAME",
        ),
    )
    refine: float = field(
        default=1.0,
        metadata=_about(
            "Make the solver's grids and time steps this many times finer, from 1 to 4. Default: "
            "1.",
            metavar="F",
            parse=float,
            check=number(at_least=1, below=4.001),
            called="The refinement",
        ),
    )
    tubes_per_panel: int | str | None = field(
        default=None,
        metadata=about(
            "For a quick look at a design, solve only N tubes of each panel. Each stands for its "
            "neighbours, with their mean flux and its true share of the flow. The result is an "
            "estimate, and may miss the worst tube. Default: all, but 2 for the solve command.",
            "Design files",
            "N|all",
            _number_or("all"),
            check=_check_tubes,
            called="--tubes-per-panel",
        ),
    )

    def __post_init__(self) -> None:
        check_declared(self)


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
            "The solver to use. The built-in one is fast, but only for elastic materials. "
            "Default: builtin, and srlife for a material that is not elastic.",
            "Common",
            choices=("builtin", "srlife"),
        ),
    )
    stress_only: bool = field(
        default=False,
        metadata=about(
            "Save only stress and temperature, compressed. The file is much smaller, and can "
            "still be assessed.",
            "Common",
        ),
    )
    multiplier: int | None = field(
        default=None,
        metadata=_about(
            "Each stored tube stands for N real tubes. Default: as the input has it.",
            metavar="N",
            parse=int,
            check=check_count,
            called="The multiplier",
        ),
    )
    hold_temperature: bool = field(
        default=False,
        metadata=_about(
            "If a tube is hotter than a material table goes, use the table's last value. Default: "
            "refuse the run."
        ),
    )
    mesh: tuple[int, ...] | None = field(
        default=None,
        metadata=about(
            "The saved mesh: the numbers of nodes through the wall, round the tube and along it. "
            "Default: 4,36,22.",
            "Design files",
            "NR,NT,NZ",
            lambda text: tuple(map(int, text.split(","))),
            check=_check_mesh,
            called="The mesh",
        ),
    )
    cycle_reset: bool = field(
        default=False,
        metadata=about(
            "Return the tubes to their stress-free temperature at the end of each day.",
            "srlife's engine",
        ),
    )
    jobs: int = field(
        default=1,
        metadata=about(
            "Work on N tubes at once.",
            "Workers",
            "N",
            int,
            check=number(at_least=1),
            called="The number of jobs",
        ),
    )
    progress: Progress | None = field(
        default=None,
        metadata=about(
            "A function that shows progress. It is called for each long loop, as "
            "`progress(iterable, total)`."
        ),
    )
    on_stage: Callable[[str], object] = field(
        default=str, metadata=about('Called with "thermal" and "structural" as each begins.')
    )
