"""How to read a finite-element result. See docs/finite-elements.md."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from ..errors import InputError
from .declare import about
from .planes import NONE, Plane

_about = partial(about, group="Finite-element files", parse=str)


def _columns(text: str) -> dict[str, str]:
    columns = {}
    # A comma starts a new entry only before ROLE=, so names may hold commas.
    for entry in re.split(r",(?=\s*\w+\s*=)", text):
        role, equals, name = entry.partition("=")
        if not equals:
            raise InputError(
                f"--columns {entry!r} is not ROLE=NAME. Write, say, xx=S11,volume=IVOL."
            )
        columns[role.strip().lower()] = name.strip()
    return columns


def _words(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(",") if word.strip())


@dataclass(frozen=True)
class ReadOptions:
    """How to read a finite-element result. Each field is also a flag of the command."""

    columns: Mapping[str, str] = field(
        default_factory=dict,
        metadata=_about(
            "The file's own names for the stress components, volume, temperature or time, if they "
            "are not recognised. For example: xx=S11,volume=IVOL.",
            metavar="ROLE=NAME,...",
            parse=_columns,
            repeats=True,
        ),
    )
    component_order: str | None = field(
        default=None,
        metadata=_about(
            "The order of a stress tensor whose components are only numbered: ParaView, Abaqus, "
            "Voigt, MFEM, or a list such as xx,yy,zz,xy,yz,xz.",
            metavar="LIST",
        ),
    )
    blocks: Sequence[str | int] = field(
        default=(),
        metadata=_about(
            "Assess only these element blocks, given by name or number. Default: all.",
            metavar="A,B",
            parse=_words,
        ),
    )
    stress_unit: str | None = field(
        default=None,
        metadata=_about(
            "The unit of the file's stresses: MPa, Pa, kPa, GPa, psi or ksi.", metavar="UNIT"
        ),
    )
    length_unit: str | None = field(
        default=None,
        metadata=_about("The unit of the file's lengths: mm, m, cm, um or in.", metavar="UNIT"),
    )
    temperature_unit: str | None = field(
        default=None,
        metadata=_about("The unit of the file's temperatures: K, C or F.", metavar="UNIT"),
    )
    temperature: float | None = field(
        default=None,
        metadata=_about(
            "One temperature for the whole part, in place of the file's.", metavar="T", parse=float
        ),
    )
    sheet: str | None = field(
        default=None, metadata=_about("The worksheet to read from an xlsx file.", metavar="NAME")
    )
    encoding: str | None = field(
        default=None,
        metadata=_about(
            "The encoding of a text table, such as cp1252, if it is not recognised.", metavar="NAME"
        ),
    )
    decimal: str | None = field(
        default=None,
        metadata=_about(
            "The decimal mark of a text table, if its numbers leave that in doubt.",
            choices=(".", ","),
        ),
    )
    axisymmetric: bool = field(
        default=False,
        metadata=_about(
            "The model is a 2D section of a body of revolution: x is radial, y is axial, and zz "
            "is the hoop stress."
        ),
    )
    symmetry_planes: Sequence[str] = field(
        default=(),
        metadata=_about(
            "The planes of symmetry at which the model was cut, in the file's length unit, or "
            "none. Faces on them are not real surfaces, and have no surface flaws.",
            metavar="x=0,z=0",
            parse=_words,
            repeats=True,
        ),
    )
    side_sets: Sequence[str | int] = field(
        default=(),
        metadata=_about(
            "The Exodus side sets that have surface flaws. Default: all free faces.",
            metavar="A,B",
            parse=_words,
            repeats=True,
        ),
    )

    def __post_init__(self) -> None:
        for name in ("blocks", "side_sets", "symmetry_planes"):
            if isinstance(given := getattr(self, name), str | int):
                given = _words(str(given)) if name == "symmetry_planes" else (given,)
            object.__setattr__(self, name, tuple(given))
        for text in self.symmetry_planes:
            if text != NONE:
                Plane.parse(text)
