"""A ceramic's Weibull and crack-growth parameters as functions of temperature."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np

from ..core import plausible
from ..core.errors import CodedWarning, check_number
from ..core.types import Array, Values
from .properties import Table, constant_table

#: The orientation rules are sized by the modulus, and are tested over this range.
MIN_MODULUS, MAX_MODULUS = 1.0, 200.0
#: What a constant is tabulated over, since srlife has no constants.
ANY_TEMPERATURE = (0.0, 5000.0)


class Local(NamedTuple):
    """A flaw population's parameters at some points."""

    modulus: Values
    scale: Values
    threshold: Values = 0.0
    fatigue_n: Values = np.nan
    fatigue_b: Values = np.nan

    def take(self, index: Any) -> Local:
        """The same parameters at a selection of the points."""
        return Local(*(v[index] if isinstance(v, np.ndarray) else v for v in self))


@dataclass(frozen=True)
class Sample:
    """The broken specimens behind one temperature's parameters, kept for confidence bounds."""

    #: The rows of the modulus and scale tables that were fitted to these specimens.
    temperatures: tuple[float, ...]
    strengths: tuple[float, ...]
    #: False where the specimen broke from another kind of flaw.
    failed: tuple[bool, ...]
    #: The specimen's kind and dimensions, as `fitting.Specimen` takes them.
    specimen: tuple[tuple[str, str | float], ...]
    #: For a finite-element specimen: stresses over its peak, and the volume or area at each.
    spectrum: tuple[tuple[float, ...], ...] = ()
    #: For crack-growth tests: how long each lasted, and "ramp" or "constant".
    hours: tuple[float, ...] = ()
    loading: str = ""


@dataclass(frozen=True)
class Flaws:
    """One population of flaws, in the volume or on the surface."""

    modulus: Table
    #: MPa mm^(3/m) for volume flaws, MPa mm^(2/m) for surface flaws
    scale: Table
    #: MPa
    threshold: Table | None = None
    fatigue_n: Table | None = None
    #: MPa^2 h
    fatigue_b: Table | None = None
    samples: tuple[Sample, ...] = ()
    #: The tests behind N and B.
    growth_samples: tuple[Sample, ...] = ()
    #: Assumptions that a result repeats only if it assesses this kind of flaw.
    caveats: tuple[CodedWarning, ...] = field(default=(), compare=False)

    @property
    def can_grow(self) -> bool:
        return self.fatigue_n is not None and self.fatigue_b is not None

    def tables(self, growth: bool = True) -> dict[str, Table]:
        """The tables that an analysis with or without crack growth reads."""
        names = ["modulus", "scale"]
        if self.threshold is not None and any(self.threshold.values):
            names.append("threshold")
        if growth:
            names += ["fatigue_n", "fatigue_b"]
        return {name: table for name in names if (table := getattr(self, name)) is not None}

    def at(self, temperature: Array | None, growth: bool = False) -> Local:
        return Local(**{name: table.at(temperature) for name, table in self.tables(growth).items()})

    def doubts(self, what: str) -> list[CodedWarning]:
        """Values that look like a slip of units."""
        grids = {table.temperatures for table in self.tables().values()} - {(), ANY_TEMPERATURE}
        slips = [plausible.TEMPERATURE.doubt(f"{what} tables start at", min(g)) for g in grids]
        scale = max(self.scale.values)
        notes = (
            min(filter(None, slips), default=None),
            plausible.STRENGTH.doubt(f"{what} scale parameter is", scale),
        )
        return [note for note in notes if note]

    def check(self, what: str) -> None:
        rules: dict[str, tuple[str, dict[str, float]]] = {
            "modulus": ("Weibull modulus m", {"at_least": MIN_MODULUS, "below": MAX_MODULUS}),
            "scale": ("scale parameter", {"above": 0}),
            "threshold": ("threshold stress", {"at_least": 0}),
            "fatigue_n": ("crack-growth exponent N", {"above": 2}),
            "fatigue_b": ("crack-growth constant B", {"above": 0}),
        }
        for name, (label, bounds) in rules.items():
            if (table := getattr(self, name)) is not None:
                table.check(f"{what} {label}", **bounds)


@dataclass(frozen=True)
class Material:
    """What the criteria need to know of a ceramic. Whatever was not measured is None."""

    name: str
    volume: Flaws | None
    surface: Flaws | None = None
    poisson: float | None = None
    #: Shetty's constant
    c_bar: float | None = None
    #: Where the values come from.
    source: str = ""
    #: Assumptions that every result made with this material repeats as warnings.
    caveats: tuple[CodedWarning, ...] = ()
    #: The file that it was read from.
    path: str | None = None

    def __post_init__(self) -> None:
        what = f"Material {self.name}:"
        for kind, flaws in self.populations.items():
            flaws.check(f"{what} the {kind}-flaw")
        if self.poisson is not None:
            check_number(self.poisson, f"{what} Poisson's ratio", above=-1, below=0.5000001)
        if self.c_bar is not None:
            check_number(self.c_bar, f"{what} Shetty's constant", above=0)

    @classmethod
    def constant(
        cls,
        modulus: float,
        scale: float,
        *,
        poisson: float | None = None,
        c_bar: float | None = None,
        threshold: float | None = None,
        fatigue_n: float | None = None,
        fatigue_b: float | None = None,
        name: str = "custom",
    ) -> Material:
        """A material whose numbers hold at every temperature and for either kind of flaw."""
        optional = (constant_table(value) for value in (threshold, fatigue_n, fatigue_b))
        flaws = Flaws(Table((modulus,)), Table((scale,)), *optional)  # type: ignore[arg-type]
        return cls(name, flaws, flaws, poisson, c_bar, source="values given for this run")

    @property
    def populations(self) -> dict[str, Flaws]:
        both = {"volume": self.volume, "surface": self.surface}
        return {kind: flaws for kind, flaws in both.items() if flaws is not None}

    def with_flaws(self, kind: str, flaws: Flaws) -> Material:
        return replace(self, volume=flaws) if kind == "volume" else replace(self, surface=flaws)

    def cautions(self, kinds: Sequence[str], criteria: Iterable[str]) -> list[CodedWarning]:
        """What to say, beyond `caveats`, when these kinds of flaw are assessed by these criteria.

        A criterion may be a pair, "VOLUME+SURFACE".
        """
        pairs = [name.split("+") for name in criteria]
        notes: list[CodedWarning] = []
        for kind in kinds:
            flaws = self.populations[kind]
            notes += [*flaws.caveats, *flaws.doubts(f"Material {self.name}: the {kind}-flaw")]
            fitted = {
                str(name)
                for sample in (*flaws.samples, *flaws.growth_samples)
                if (name := dict(sample.specimen).get("criterion"))
            }
            used = dict.fromkeys(pair[0 if kind == "volume" else -1] for pair in pairs)
            if others := [name for name in used if fitted - {name}]:
                notes.append(
                    CodedWarning(
                        "fitted-by-other-criterion",
                        f"The {kind}-flaw values come from multiaxial specimens by way of "
                        f"{' and '.join(sorted(fitted))}, and do not hold for {', '.join(others)}. "
                        "Fit them again with the --criterion that you assess by.",
                    )
                )
        volume, surface = self.volume, self.surface
        if (
            "surface" in kinds
            and volume
            and surface
            and not surface.caveats
            and surface.scale.temperatures
            and (volume.modulus, volume.scale) == (surface.modulus, surface.scale)
        ):
            notes.append(
                CodedWarning(
                    "surface-values-repeated",
                    f"The surface-flaw values of {self.name} repeat its volume-flaw values, though "
                    "their units differ, so they are unlikely to have been measured.",
                )
            )
        return notes

    def to_dict(self) -> dict[str, Any]:
        """Every value, in plain types."""
        plain = {f.name: getattr(self, f.name) for f in fields(self)}
        plain["caveats"] = list(self.caveats)
        for kind, flaws in self.populations.items():
            plain[kind] = {
                name: {"temperatures": list(table.temperatures), "values": list(table.values)}
                for name, table in flaws.tables().items()
            }
        return plain
