"""The arguments of `assess` and `sweep`: the input, the settings, and what else to work out."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError, check_choice
from ..core.settings.assessment import Settings
from ..core.settings.declare import Setting, about, check_declared, number
from ..core.settings.reading import ReadOptions
from ..core.settings.running import Running
from ..core.settings.solving import Solving
from ..receiver.schema import parse_value

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ..core.types import PathLike
    from ..materials import MaterialLike
    from ..readers import SourceLike
    from ..receiver.inputs import Input

#: The figures on which a limit can be set, each with its unit.
LIMIT_UNITS = {"inlet_pressure": "MPa", "speed": "m/s", "bow": "mm", "temperature": "K"}
_MATERIAL = about(
    'The ceramic: "SiC", "SiC:cares", "FILE.xml[:variant]", a `Material` or an srlife ceramic. '
    "Default: the one that the input names, or else SiC."
)


def _parse_limits(text: str) -> dict[str, Any]:
    entries = [entry.partition("=") for entry in text.split(",")]
    limits = {name.strip(): parse_value(value) for name, equals, value in entries if equals}
    if len(limits) < len(entries):
        raise InputError(f"--max {text!r}: give each limit once, as in --max speed=4.5.")
    return limits


def _check_limits(limits: Mapping[str, Any], what: str) -> dict[str, float]:
    if not isinstance(limits, Mapping):
        raise InputError(f'The limits are {limits!r}; give them by name, as in {{"speed": 4}}.')
    checked = {}
    for name, value in limits.items():
        check_choice(name, f"The name after {what}", LIMIT_UNITS)
        limit = Setting(check=number(at_least=0), unit=LIMIT_UNITS[name])
        checked[name] = limit.checked(value, f"{what} {name}")
    return checked


@dataclass(frozen=True, kw_only=True)
class SharedRequest(Running, Solving, Settings):
    """The keywords that `assess` and `sweep` share."""

    criteria: str | Sequence[str] | None = field(
        default=None,
        metadata=about(
            "The failure criteria, which say how stresses in several directions add up, such as "
            "PIA,MTS_PSF. SMM_PSF+SMM_SCC takes the first for volume flaws and the second for "
            "surface flaws. Default: all that apply.",
            "Common",
            "A,B",
            str,
        ),
    )
    normalisation: str | None = field(
        default=None,
        metadata=about(
            "With uniaxial, every criterion gives the material's own Weibull law in simple "
            "tension. With paper, the criteria are scaled as by Chaugule et al. and srlife, and "
            "those that count shear give a higher risk than that law. Default: paper.",
            "Model",
            choices=("paper", "uniaxial"),
        ),
    )
    target_scope: str | None = field(
        default=None,
        metadata=about(
            "Whether a design's target reliability is for its worst tube, or for the whole "
            "receiver with no tube broken. Default: tube.",
            "Design files",
            choices=("tube", "receiver"),
        ),
    )
    limits: Mapping[str, float | str] | None = field(
        default=None,
        metadata=about(
            "The highest inlet_pressure (MPa), speed of the fluid (m/s), bow of a tube (mm) or "
            "wall temperature (K) that you accept, such as speed=4. A value may have its own unit. "
            "A sweep marks the points that keep to the limits, and the allowable flux stays within "
            "them.",
            "Design files",
            "NAME=VALUE",
            _parse_limits,
            check=_check_limits,
            repeats=True,
            called="--max",
            flag="max",
        ),
    )

    def __post_init__(self) -> None:
        check_declared(self)
        if self.service_time is not None and self.service_years is not None:
            raise InputError("Give --service-time in hours or --service-years, and not both.")
        if self.normalisation == "paper" and self.shear_sensitive:
            raise InputError("--shear-sensitive means --normalisation uniaxial. Leave one out.")
        if self.normalisation == "uniaxial":
            object.__setattr__(self, "shear_sensitive", True)


@dataclass(frozen=True)
class Request(SharedRequest):
    """The arguments of `assess`."""

    source: SourceLike | Input = field(
        metadata=about(
            "An srlife file or `Receiver`, a design file, a finite-element file or a list of them "
            "as steps, or a `StressHistory`."
        )
    )
    material: MaterialLike | None = field(default=None, metadata=_MATERIAL)
    _: KW_ONLY
    proof: SourceLike | None = field(
        default=None,
        metadata=about(
            "Test each part before service with the loads in this file, which has the same mesh, "
            "and give the risk of those that survive.",
            "Proof test",
            "FILE",
            str,
        ),
    )
    solve: bool = field(
        default=False,
        metadata=about(
            "Compute an srlife receiver's stresses from its boundary conditions, and ignore any "
            "that it holds. A design is always solved.",
            "Common",
        ),
    )
    curve_hours: ArrayLike | None = field(
        default=None, metadata=about("Also give the reliability at each of these service times.")
    )
    mesh_check: bool = field(
        default=True,
        metadata=about(
            "Check that the mesh or the solver's grid is fine enough, by assessing the worst tube "
            "a second way. Default: on.",
            "Model",
        ),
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
        default=None,
        metadata=about("How to read a finite-element file: its names, units and element blocks."),
    )

    @property
    def has_proof(self) -> bool:
        """Whether a proof test of any kind was asked for."""
        return any(x is not None for x in (self.proof, self.proof_factor, self.proof_pressure))

    @property
    def has_service(self) -> bool:
        """Whether cracks are to grow for some time, given in hours or in years."""
        return bool(self.service_time or self.service_years)


@dataclass(frozen=True)
class SweepRequest(SharedRequest):
    """The arguments of `sweep`."""

    source: PathLike | Input = field(metadata=about("A design file."))
    vary: Mapping[str, Iterable[object]] = field(
        metadata=about('The values of each key, such as {"tube.wall": [1, 1.5]}.')
    )
    material: MaterialLike | None = field(default=None, metadata=_MATERIAL)
