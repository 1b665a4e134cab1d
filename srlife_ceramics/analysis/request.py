"""The arguments of `assess` and `sweep`: the input, the settings, and what else to work out."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING

from ..core.errors import InputError
from ..core.settings.assessment import Settings, check_target
from ..core.settings.declare import about
from ..core.settings.reading import ReadOptions
from ..core.settings.running import Running
from ..core.settings.solving import Solving

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ..core.types import PathLike
    from ..materials import MaterialLike
    from ..readers import SourceLike
    from ..receiver.inputs import Input

_MATERIAL = about(
    '"SiC", "SiC:cares", "FILE.xml[:variant]", a `Material` or an srlife ceramic. By default the '
    "one that the input names, or else SiC."
)
_CRITERIA = about(
    "Such as PIA,SMM_PSF, or SMM_PSF+SMM_SCC for both kinds of flaw. Default: all that apply.",
    "Common",
    "A,B",
    str,
)
_SCOPE = about(
    "Whose reliability a design must meet the target with. Default: the worst tube's.",
    "Solving",
    choices=("tube", "receiver"),
)


@dataclass(frozen=True)
class Request(Running, Solving, Settings):
    source: SourceLike | Input = field(
        metadata=about(
            "An srlife file or `Receiver`, a design file, a finite-element file or a list of them "
            "as steps, or a `StressHistory`."
        )
    )
    material: MaterialLike | None = field(default=None, metadata=_MATERIAL)
    _: KW_ONLY
    criteria: str | Sequence[str] | None = field(default=None, metadata=_CRITERIA)
    proof: SourceLike | None = field(
        default=None,
        metadata=about(
            "Prove each part first with this history, on the same mesh.", "Proof test", "FILE", str
        ),
    )
    solve: bool = field(
        default=False,
        metadata=about(
            "Solve the receiver from its boundary conditions, ignoring any stored results. A "
            "design is always solved.",
            "Common",
        ),
    )
    target_scope: str | None = field(default=None, metadata=_SCOPE)
    curve_hours: ArrayLike | None = field(
        default=None, metadata=about("Also give the reliability at each of these service times.")
    )
    mesh_check: bool = field(
        default=True,
        metadata=about("Compare both samplings on the worst tube. Default: on.", "Model"),
    )
    fields: str | None = field(
        default=None,
        metadata=about(
            'Keep the risk by element for "all" tubes, the "worst" ones, or "none". Default: '
            'all, and worst for a design. "steps" is "all", with the risk at every step too.',
            choices=("all", "worst", "none", "steps"),
        ),
    )
    read_options: ReadOptions | None = field(
        default=None, metadata=about("Names, units and blocks of a finite-element file.")
    )

    def __post_init__(self) -> None:
        Solving.__post_init__(self)
        Settings.__post_init__(self)
        if self.service_time is not None and self.service_years is not None:
            raise InputError("Give --service-time in hours or --service-years, and not both.")


@dataclass(frozen=True)
class SweepRequest(Running, Solving, Settings):
    source: PathLike | Input = field(metadata=about("A design file."))
    vary: Mapping[str, Iterable[object]] = field(
        metadata=about('The values of each key, such as {"tube.wall": [1, 1.5]}.')
    )
    material: MaterialLike | None = field(default=None, metadata=_MATERIAL)
    _: KW_ONLY
    criteria: str | Sequence[str] | None = field(default=None, metadata=_CRITERIA)
    target_scope: str | None = field(default=None, metadata=_SCOPE)
    target_reliability: float | None = field(
        default=None,
        metadata=about(
            "Mark the points that meet this reliability, and draw it.",
            "Common",
            "R",
            check=check_target,
        ),
    )
