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
#: A constant is written as a table over this range, since srlife has no constants.
ANY_TEMPERATURE = (0.0, 5000.0)


class Local(NamedTuple):
    """The parameters of one kind of flaw at some points.

    Each is a float, or an array in the shape of the points' temperatures. The meanings and units
    are those of `Flaws`. The crack-growth parameters are NaN where they were not asked for.
    """

    modulus: Values
    scale: Values
    threshold: Values = 0.0
    fatigue_n: Values = np.nan
    fatigue_b: Values = np.nan

    def take(self, index: Any) -> Local:
        """Return the parameters at the points that the NumPy index selects."""
        return Local(*(v[index] if isinstance(v, np.ndarray) else v for v in self))


@dataclass(frozen=True)
class Sample:
    """The tests to which parameters were fitted, which are kept for confidence bounds.

    Attributes:
        temperatures: The temperatures in K of the table rows that were fitted to these tests.
        strengths: Each specimen's peak stress in MPa.
        failed: For each specimen, false if it did not break from this kind of flaw.
        specimen: The specimen's kind and dimensions, as pairs that `fitting.Specimen` takes.
        spectrum: For a finite-element specimen, its stresses as fractions of the peak, and the
            volume in mm^3 or area in mm^2 at each.
        hours: For crack-growth tests, how long each lasted.
        loading: For crack-growth tests, "ramp" or "constant".
    """

    temperatures: tuple[float, ...]
    strengths: tuple[float, ...]
    failed: tuple[bool, ...]
    specimen: tuple[tuple[str, str | float], ...]
    spectrum: tuple[tuple[float, ...], ...] = ()
    hours: tuple[float, ...] = ()
    loading: str = ""


@dataclass(frozen=True)
class Flaws:
    """The parameters of one kind of flaw: those in the volume, or those on the surface.

    A uniform uniaxial stress s gives a volume or area V the risk V ((s - threshold) / s0)^m
    (Weibull 1939). The probability of failure is 1 - exp(-risk).

    Attributes:
        modulus: The Weibull modulus m.
        scale: The scale parameter s0, in MPa mm^(3/m) for volume flaws and MPa mm^(2/m) for
            surface flaws.
        threshold: The stress below which nothing breaks, in MPa. None means zero.
        fatigue_n: The crack-growth exponent N, or None if it was not measured.
        fatigue_b: The crack-growth constant B in MPa^2 h, or None if it was not measured.
        samples: The tests to which m and s0 were fitted.
        growth_samples: The tests to which N and B were fitted.
        caveats: Assumptions that a result repeats as warnings if it assesses this kind of flaw.
    """

    modulus: Table
    scale: Table
    threshold: Table | None = None
    fatigue_n: Table | None = None
    fatigue_b: Table | None = None
    samples: tuple[Sample, ...] = ()
    growth_samples: tuple[Sample, ...] = ()
    caveats: tuple[CodedWarning, ...] = field(default=(), compare=False)

    @property
    def can_grow(self) -> bool:
        """Whether both crack-growth parameters are known."""
        return self.fatigue_n is not None and self.fatigue_b is not None

    def tables(self, growth: bool = True) -> dict[str, Table]:
        """Return by name the tables that a run needs, with or without crack growth."""
        names = ["modulus", "scale"]
        if self.threshold is not None and any(self.threshold.values):
            names.append("threshold")
        if growth:
            names += ["fatigue_n", "fatigue_b"]
        return {name: table for name in names if (table := getattr(self, name)) is not None}

    def at(self, temperature: Array | None, growth: bool = False) -> Local:
        """Return the parameters at some temperatures.

        Args:
            temperature: Temperatures in K, of any shape. It may be None if nothing varies.
            growth: Whether to look up N and B too.
        """
        return Local(**{name: table.at(temperature) for name, table in self.tables(growth).items()})

    def unit_warnings(self, what: str) -> list[CodedWarning]:
        """Return warnings, each beginning with `what`, for values in the wrong units."""
        grids = {table.temperatures for table in self.tables().values()} - {(), ANY_TEMPERATURE}
        slips = [
            plausible.TEMPERATURE.unit_warning(f"{what} tables start at", min(g)) for g in grids
        ]
        scale = max(self.scale.values)
        warnings = (
            min(filter(None, slips), default=None),
            plausible.STRENGTH.unit_warning(f"{what} scale parameter is", scale),
        )
        return [warning for warning in warnings if warning]

    doubts = unit_warnings  # Earlier releases used this name.

    def check(self, what: str) -> None:
        """Raise an `InputError`, beginning with `what`, if a table is malformed or impossible."""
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
    """A ceramic's strength and crack-growth parameters. Whatever was not measured is None.

    Get one from `load_material`, from `Material.constant`, or by fitting test data.

    Attributes:
        name: The name that results and messages show.
        volume: The parameters of the flaws in the volume.
        surface: The parameters of the flaws on the surface.
        poisson: Poisson's ratio, which the criteria for penny-shaped flaws and CSE_GN need.
        c_bar: Shetty's constant, which the SMM criteria need.
        source: Where the values come from.
        caveats: Assumptions that every result made with this material repeats as warnings.
        path: The file that the material was read from.

    Raises:
        InputError: If a table is malformed, or a value is impossible.
    """

    name: str
    volume: Flaws | None
    surface: Flaws | None = None
    poisson: float | None = None
    c_bar: float | None = None
    source: str = ""
    caveats: tuple[CodedWarning, ...] = ()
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
        """Return a material whose values hold at every temperature and for both kinds of flaw.

        Args:
            modulus: The Weibull modulus m.
            scale: The scale parameter s0, in MPa mm^(3/m), or in MPa mm^(2/m) for surface flaws.
            poisson: Poisson's ratio.
            c_bar: Shetty's constant.
            threshold: The stress below which nothing breaks, in MPa.
            fatigue_n: The crack-growth exponent N.
            fatigue_b: The crack-growth constant B, in MPa^2 h.
            name: The name that results and messages show.

        Examples:
            >>> alumina = Material.constant(28.53, 350.864, poisson=0.25)
            >>> alumina.volume.at(None).modulus
            28.53
        """
        optional = (constant_table(value) for value in (threshold, fatigue_n, fatigue_b))
        flaws = Flaws(Table((modulus,)), Table((scale,)), *optional)  # type: ignore[arg-type]
        return cls(name, flaws, flaws, poisson, c_bar, source="values given for this run")

    @property
    def populations(self) -> dict[str, Flaws]:
        """The flaws that have parameters, under the keys "volume" and "surface"."""
        both = {"volume": self.volume, "surface": self.surface}
        return {kind: flaws for kind, flaws in both.items() if flaws is not None}

    def with_flaws(self, kind: str, flaws: Flaws) -> Material:
        """Return a copy with new parameters for the "volume" or the "surface" flaws."""
        return replace(self, volume=flaws) if kind == "volume" else replace(self, surface=flaws)

    def warnings(self, kinds: Sequence[str], criteria: Iterable[str]) -> list[CodedWarning]:
        """Return the warnings for one use of this material, apart from its general `caveats`.

        Args:
            kinds: The kinds of flaw that are assessed: "volume", "surface" or both.
            criteria: The names of the criteria. A name may be a pair, "VOLUME+SURFACE".
        """
        pairs = [name.split("+") for name in criteria]
        warnings: list[CodedWarning] = []
        for kind in kinds:
            flaws = self.populations[kind]
            warnings += [
                *flaws.caveats,
                *flaws.unit_warnings(f"Material {self.name}: the {kind}-flaw"),
            ]
            fitted = {
                str(name)
                for sample in (*flaws.samples, *flaws.growth_samples)
                if (name := dict(sample.specimen).get("criterion"))
            }
            used = dict.fromkeys(pair[0 if kind == "volume" else -1] for pair in pairs)
            if others := [name for name in used if fitted - {name}]:
                warnings.append(
                    CodedWarning(
                        "fitted-by-other-criterion",
                        f"The {kind}-flaw values were fitted to multiaxial specimens by way of "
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
            warnings.append(
                CodedWarning(
                    "surface-values-repeated",
                    f"The surface-flaw values of {self.name} repeat its volume-flaw values, though "
                    "their units differ, so they are unlikely to have been measured. "
                    "Give measured values, or treat the surface risk as a rough guide.",
                )
            )
        return warnings

    cautions = warnings  # Earlier releases used this name.

    def to_dict(self) -> dict[str, Any]:
        """Return the name, source, constants and tables, in types that JSON can hold."""
        plain = {f.name: getattr(self, f.name) for f in fields(self)}
        plain["caveats"] = list(self.caveats)
        for kind, flaws in self.populations.items():
            plain[kind] = {
                name: {"temperatures": list(table.temperatures), "values": list(table.values)}
                for name, table in flaws.tables().items()
            }
        return plain
