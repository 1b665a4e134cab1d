"""The arguments of `fit_file` and `fit_growth`, which are also the flags of their commands."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from ..core.errors import InputError
from ..core.settings.assessment import FLAW_KINDS, check_confidence
from ..core.settings.declare import about, check_declared, number

if TYPE_CHECKING:
    from ..core.types import PathLike
    from ..materials import MaterialLike
    from .specimens import Specimen

_name = partial(about, group="Table", metavar="NAME", parse=str)
_unit = partial(about, group="Table", metavar="UNIT", parse=str)


def _pairs(text: str, flag: str, example: str) -> Iterator[tuple[str, str]]:
    # A comma starts a new pair only before COLUMN=, so values may hold commas.
    for entry in re.split(r",(?=[^,=]*=)", text):
        column, equals, value = entry.partition("=")
        if not equals:
            raise InputError(f"{flag} {entry!r} is not COLUMN=VALUE. Write, say, {example}.")
        yield column.strip(), value.strip()


def _conditions(text: str) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    for column, value in _pairs(text, "--where", "Lot=A"):
        wanted.setdefault(column, []).append(value)
    return wanted


@dataclass(frozen=True, kw_only=True)
class TableRequest:
    """The options for reading and fitting any table of broken specimens, and what was broken."""

    loads: bool = field(
        default=False,
        metadata=about("The column holds loads, or a tube's pressures. Needs a specimen.", "Table"),
    )
    unit: str | None = field(
        default=None,
        metadata=_unit(
            "The unit of the strengths or loads, if their heading has none. Default: MPa or N."
        ),
    )
    where: Mapping[str, str | float | Sequence[str | float]] | None = field(
        default=None,
        metadata=about(
            "Keep only these rows; * and ? are wildcards. Repeat it for another column or value.",
            "Common",
            "COLUMN=VALUE",
            _conditions,
            repeats=True,
        ),
    )
    read_as: Mapping[str, str] | None = field(
        default=None,
        metadata=about(
            "What a column holds, such as d=thickness, Burst=pressure or L=none. Repeat it for "
            "another column.",
            "Table",
            "COLUMN=MEANING",
            lambda text: dict(_pairs(text, "--read-as", "d=thickness")),
            repeats=True,
        ),
    )
    survival_column: str | int | None = field(
        default=None,
        metadata=_name(
            "The column that says which specimens did not break, or 'none'. With =VALUE, that "
            "value marks them.",
            metavar="NAME[=VALUE]",
        ),
    )
    origin_column: str | int | None = field(
        default=None,
        metadata=_name("The column of fracture origins (volume, surface or unknown), or 'none'."),
    )
    flaws: str | None = field(
        default=None,
        metadata=about(
            "What broke the specimens, if there is no origin column. Default: volume.",
            "Table",
            choices=FLAW_KINDS,
        ),
    )
    temperature_column: str | int | None = field(
        default=None, metadata=_name("The column of test temperatures, or 'none'.")
    )
    temperature: float | None = field(
        default=None, metadata=about("One test temperature for all specimens.", "Table", "T")
    )
    temperature_unit: str | None = field(
        default=None, metadata=_unit("The unit of the temperatures: K, C or F.")
    )
    confidence: float = field(
        default=0.9,
        metadata=about(
            "The confidence level of the two-sided bounds. Default: 0.9.",
            "Options",
            "LEVEL",
            check=check_confidence,
            called="The confidence level",
        ),
    )
    seed: int = field(
        default=0,
        metadata=about(
            "The random seed of the simulation that gives the bounds.",
            "Options",
            "N",
            int,
            check=number(at_least=0),
            called="The seed",
        ),
    )
    sheet: str | None = field(default=None, metadata=_name("The worksheet of an xlsx file."))
    encoding: str | None = field(
        default=None, metadata=_name("A text table's encoding, if it is not detected.")
    )
    decimal: str | None = field(
        default=None,
        metadata=about(
            "The table's decimal mark, if it is ambiguous.", "Table", choices=(".", ",")
        ),
    )
    specimen: Specimen | Mapping[str, Specimen] | None = field(
        default=None,
        metadata=about(
            "What was broken, or one for each label in a column. Dimensions that it lacks are "
            "taken from the table."
        ),
    )

    def __post_init__(self) -> None:
        check_declared(self)


@dataclass(frozen=True)
class FitRequest(TableRequest):
    """The options of `fit` and `fit_file`."""

    path: PathLike = field(metadata=about("A CSV, xlsx or whitespace table."))
    column: str | int | None = field(
        default=None,
        metadata=_name("The strengths' heading, or its number counted from 1.", group="Common"),
    )
    _: KW_ONLY
    group_by: str | int | None = field(
        default=None,
        metadata=_name(
            "Also fit each value of this column on its own, and test whether they differ.",
            group="Common",
        ),
    )
    unknown: str = field(
        default="censor",
        metadata=about(
            "Treat a specimen of unknown fracture origin as unbroken (censor, the default), or "
            "give it the origin of the nearest strength.",
            "Table",
            choices=("censor", "nearest"),
        ),
    )


@dataclass(frozen=True)
class GrowthRequest(TableRequest):
    """The options of `fit-growth` and `fit_growth`."""

    path: PathLike = field(metadata=about("A CSV, xlsx or whitespace table."))
    material: MaterialLike = field(
        metadata=about("The inert strength: a material fitted to tests in which no crack grew.")
    )
    _: KW_ONLY
    column: str | int | None = field(
        default=None,
        metadata=_name("The strengths' or stresses' heading, or its number counted from 1."),
    )
    rate_column: str | int | None = field(
        default=None, metadata=_name("The column of stress rates or load rates.")
    )
    rate_unit: str | None = field(
        default=None,
        metadata=_unit("The unit of the rates, such as MPa/min or N/s. Default: MPa/s."),
    )
    time_column: str | int | None = field(
        default=None, metadata=_name("The column of times to failure at constant stress.")
    )
    time_unit: str | None = field(
        default=None,
        metadata=_unit("The unit of the times (s, min, h or days), if their heading has none."),
    )
