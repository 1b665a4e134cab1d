"""Test specimens: their stress, and the size effect that turns strength into a scale parameter."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..core import plausible
from ..core.errors import CodedWarning, InputError, check_choice, check_number
from ..core.settings import FLAW_KINDS
from ..core.types import Array, Values
from ..criteria import AnyKernel, PlaneKernel, select
from ..materials import Material, Sample
from ..materials.bars import BARS, bar_size, section
from .shapes import SHAPES, principal_field
from .spectrum import Spectrum

#: The dimensions that each kind of specimen may be given.
KINDS = {
    "tension": ("width", "depth", "diameter", "span"),
    **{kind: shape.dimensions for kind, shape in SHAPES.items()},
    "given": ("effective_volume", "effective_area"),
    "finite-element": ("file", "stress_per_load"),
}
#: The kinds whose effective size depends on the criterion.
MULTIAXIAL = ("ring-on-ring", "pressurised-tube", "finite-element")
_CRITERION = ("criterion", "poisson", "c_bar")
_DIAMETERS = ("diameter", "inner_diameter", "support_diameter", "load_diameter")
LENGTHS = ("width", "depth", "span", "inner_span", *_DIAMETERS)
#: The first of each pair lies within the second.
_NESTED = (
    ("inner_span", "span"),
    ("inner_diameter", "diameter"),
    ("load_diameter", "support_diameter"),
    ("support_diameter", "diameter"),
)
#: By kind of flaw: effective stresses, and the size at each.
_Spectra = tuple[tuple[str, tuple[tuple[float, ...], ...]], ...]


class _DefaultCriterion(str):
    """The criterion of a specimen that was given none, which a material's may replace."""


@dataclass(frozen=True)
class Specimen:
    """A test specimen: its stress under a load, and its effective volume or area.

    Lengths are in mm. The manual's page "Specimens" says which dimensions each kind needs.

    Attributes:
        kind: "tension", "three-point", "four-point", "ring-on-ring", "c-ring" or
            "pressurised-tube". Use "given" to state an effective size, and "from-table" if a
            column names each row's kind. `read_specimen` makes the kind "finite-element".
        width: The width of a bar, or of a C-ring along its axis.
        depth: The depth of a bar along the load, or the thickness of a disc.
        span: The outer span, the gauge length in tension, or a tube's length under pressure.
        inner_span: The load span in four-point bending.
        diameter: The outer diameter of a rod, a disc, a C-ring or a tube.
        effective_volume: For the kind "given", in mm^3.
        effective_area: For the kind "given", in mm^2.
        inner_diameter: The bore of a C-ring or a tube.
        support_diameter: The diameter of the ring under a disc.
        load_diameter: The diameter of the ring that loads a disc.
        ends: "closed" if the pressure also pulls a tube lengthwise, or else "open".
        criterion: The failure criterion for a multiaxial specimen's effective size, or a pair
            "VOLUME+SURFACE". The default is PIA.
        poisson: Poisson's ratio, for a disc or for a criterion that needs it.
        c_bar: Shetty's constant, for a criterion that needs it.
        file: The name of the finite-element file. `read_specimen` sets this and the next three.
        stress_per_load: The nominal stress per unit load in that file, in MPa/N.
        spectra: A summary of that file's stress field, for each kind of flaw.
        warnings: The warnings from reading that file.

    Raises:
        InputError: If a dimension is not positive, is foreign to the kind, or contradicts another.

    Examples:
        >>> bar = Specimen("four-point", width=4, depth=3, span=40, inner_span=20)
        >>> bar.stress(480)
        400.0
        >>> round(bar.effective_size(10), 1)
        11.9
        >>> rod = Specimen("tension", diameter=6, span=30)
        >>> round(float(bar.predict(400, rod, modulus=10)))
        261
    """

    kind: str
    width: float | None = None
    depth: float | None = None
    span: float | None = None
    inner_span: float | None = None
    diameter: float | None = None
    effective_volume: float | None = None
    effective_area: float | None = None
    inner_diameter: float | None = None
    support_diameter: float | None = None
    load_diameter: float | None = None
    ends: str | None = None
    criterion: str | None = None
    poisson: float | None = None
    c_bar: float | None = None
    file: str | None = None
    stress_per_load: float | None = None
    spectra: _Spectra = field(default=(), repr=False)
    warnings: tuple[CodedWarning, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        check_choice(self.kind, "The specimen", (*KINDS, "from-table"))
        for name, value in self.pairs()[1:]:
            what = f"The specimen's {_words(name)}"
            if name == "ends":
                check_choice(value, "The kind of ends", ("open", "closed"))
            elif name == "poisson":
                check_number(value, "Poisson's ratio", above=-1, below=0.5000001)
            elif name not in ("criterion", "file"):
                check_number(value, what, above=0)
            if name in LENGTHS and not 1e-12 < value < 1e12:
                raise InputError(f"{what} is {value:g} mm, which no real specimen has.")
            if self.kind in KINDS and name not in self.takes(self.kind):
                raise InputError(
                    f"A {self.kind} specimen has no {_words(name)}. Leave it out, or choose "
                    "another kind."
                )
        for inner, outer in _NESTED:
            if (getattr(self, inner) or 0) >= (getattr(self, outer) or math.inf):
                raise InputError(
                    f"The {_words(inner)} must be shorter than the {_words(outer)}. Check their "
                    "order."
                )
        if self.kind == "tension" and self.diameter and (self.width or self.depth):
            raise InputError("Give the specimen a diameter, or a width and a depth, but not both.")
        if self.kind in MULTIAXIAL and self.criterion is None:
            object.__setattr__(self, "criterion", _DefaultCriterion("PIA"))

    @classmethod
    def from_pairs(cls, pairs: Iterable[tuple[str, Any]]) -> Specimen:
        """Return the specimen that has these (name, value) pairs, as `pairs` gives them."""
        try:
            return cls(**dict(pairs))
        except TypeError as error:
            raise InputError(
                "The material's <specimen> is damaged. Make it again with `fit`."
            ) from error

    @classmethod
    def of_sample(cls, sample: Sample, flaws: str) -> Specimen:
        """Return the specimen of a sample that a material keeps for this kind of flaw."""
        spectra = ((flaws, sample.spectrum),) if sample.spectrum else ()
        return cls.from_pairs((*sample.specimen, ("spectra", spectra)))

    def sample(self, flaws: str, at: Sequence[float], strengths: Array, failed: Array) -> Sample:
        """Return strengths (MPa) as a material keeps them, for its table rows `at` (K)."""
        used = replace(self, criterion=self.criterion and self.rule(flaws)[0])
        broken = tuple(strengths.tolist()), tuple(failed.tolist())
        return Sample(tuple(at), *broken, used.pairs(), dict(self.spectra).get(flaws, ()))

    def pairs(self) -> tuple[tuple[str, Any], ...]:
        """Return the kind and each value that is set, as (name, value) pairs."""
        given = vars(self).items()
        return tuple((k, v) for k, v in given if v is not None and k not in ("spectra", "warnings"))

    @staticmethod
    def takes(kind: str) -> tuple[str, ...]:
        """Return the names of the attributes that a specimen of this kind may be given."""
        return KINDS[kind] + _CRITERION * (kind in MULTIAXIAL)

    def as_kind(self, kind: str) -> Specimen:
        """Return a specimen of that kind, with those of these dimensions that apply to it."""
        return Specimen(kind, **{k: v for k, v in self.pairs() if k in self.takes(kind)})

    def inheriting(self, material: Material) -> Specimen:
        """Return this specimen, with the material's criterion and constants where it has none."""
        # The stress field of a finite-element specimen was reduced by its own criterion.
        if self.kind not in (*MULTIAXIAL, "from-table") or self.spectra:
            return self
        is_given = self.criterion and not isinstance(self.criterion, _DefaultCriterion)
        return replace(
            self,
            criterion=self.criterion if is_given else fitted_criterion(material),
            poisson=material.poisson if self.poisson is None else self.poisson,
            c_bar=self.c_bar or material.c_bar,
        )

    def needs(self, constant: str, flaws: str) -> bool:
        """Return whether the stress or the effective size depends on "poisson" or on "c_bar"."""
        if self.kind == "ring-on-ring" and constant == "poisson":
            return True
        try:
            replace(self, **{constant: None}).rule(flaws)  # type: ignore[arg-type]
        except InputError:
            return True
        return False

    def stress(self, load: Values) -> Values:
        """Return the peak stress under a load.

        Args:
            load: The total force in N, or a tube's pressure in MPa, of any shape.

        Returns:
            The stress in MPa, with the shape of `load`.
        """
        if self.kind in SHAPES:
            return load * SHAPES[self.kind].stress(self._get)
        if self.kind == "tension":
            return load / section(self._get, bool(self.diameter))[0]
        if self.stress_per_load:
            return load * self.stress_per_load
        if self.kind == "finite-element":
            raise InputError(
                f"To turn loads into stresses, give the load applied in {self.file} with "
                "--model-load."
            )
        raise InputError("Loads need the specimen's shape. Give its kind and dimensions.")

    def effective_size(self, modulus: Values, flaws: str = "volume") -> Values:
        """Return the size that has the same risk in uniaxial tension at the peak stress.

        For a bar, this is the integral of (stress / peak stress)**m over the part in tension.

        Args:
            modulus: The Weibull modulus m, a number or an array.
            flaws: "volume" or "surface".

        Returns:
            The effective volume in mm^3, or the effective area in mm^2.
        """
        check_choice(flaws, "The kind of flaws", FLAW_KINDS)
        if self.kind in BARS:
            return bar_size(self.kind, self._get, bool(self.diameter), flaws, modulus)
        return self.spectrum(flaws).size(modulus)

    def scale(
        self, characteristic_strength: Values, modulus: Values, flaws: str = "volume"
    ) -> Values:
        """Return the material's scale parameter, s0 = strength * effective size**(1 / m).

        Args:
            characteristic_strength: This specimen's characteristic strength, in MPa.
            modulus: The Weibull modulus m. Arrays broadcast against the strength.
            flaws: "volume" or "surface".

        Returns:
            s0 in MPa mm^(3/m) for volume flaws, or in MPa mm^(2/m) for surface flaws.
        """
        return characteristic_strength * self.effective_size(modulus, flaws) ** (1 / modulus)

    def characteristic_strength(self, scale: float, modulus: float, flaws: str = "volume") -> float:
        """Return the peak stress (MPa) at which 63.2% of such specimens have broken.

        This is the inverse of `scale`: it takes the material's s0, its m and the kind of flaws.
        """
        return float(scale / self.effective_size(modulus, flaws) ** (1 / modulus))

    def mean_strength(self, scale: float, modulus: float, flaws: str = "volume") -> float:
        """Return the mean strength (MPa): `characteristic_strength` times gamma(1 + 1 / m)."""
        return self.characteristic_strength(scale, modulus, flaws) * math.gamma(1 + 1 / modulus)

    def predict(
        self, strength: Values, other: Specimen, modulus: float, flaws: str = "volume"
    ) -> Values:
        """Return the strength of another specimen at the same failure probability.

        By the Weibull size effect, this is strength * (own size / other size)**(1 / m).

        Args:
            strength: This specimen's strength in MPa, of any shape.
            other: The specimen whose strength is wanted.
            modulus: The Weibull modulus m.
            flaws: "volume" or "surface".

        Returns:
            The strength of `other` in MPa, with the shape of `strength`.
        """
        return self.scale(strength, modulus, flaws) / other.scale(1.0, modulus, flaws)

    def spectrum(self, flaws: str) -> Spectrum:
        """Return the size at each stress. A given effective size counts as evenly stressed."""
        return _spectrum(self, flaws)

    def rule(self, flaws: str) -> tuple[str, AnyKernel]:
        """Return the criterion's name and its effective stress, for one kind of flaw."""
        name = (self.criterion or "PIA").split("+")[0 if flaws == "volume" else -1]
        constants = Material("of the specimen", None, None, self.poisson, self.c_bar)
        ((name, kernels),) = select([name], [flaws], constants)[0].items()
        return name, kernels[flaws]

    def doubts(self) -> list[CodedWarning]:
        """Return warnings of dimensions that seem in another unit, or do not suit the formula."""
        sizes = [
            *((plausible.LENGTH, f"{_words(name)} is", getattr(self, name)) for name in LENGTHS),
            (
                plausible.LENGTH,
                "effective area is the square of",
                (self.effective_area or 0) ** 0.5,
            ),
            (plausible.VOLUME, "effective volume is", self.effective_volume),
        ]
        slips = [
            limits.unit_warning(f"The specimen's {what}", size)
            for limits, what, size in sizes
            if size
        ]
        warnings = [*self.warnings, *[slip for slip in slips if slip][:1]]
        if self.depth and self.depth > (self.support_diameter or math.inf) / 4:
            warnings.append(
                CodedWarning(
                    "thick-disc",
                    f"The disc is {self.depth:g} mm thick on a support ring of "
                    f"{self.support_diameter:g} mm, which is too thick for plate theory. Check its "
                    "dimensions, or use a finite-element specimen.",
                )
            )
        two_walls = (self.diameter or math.inf) - (self.inner_diameter or 0)
        if self.kind == "c-ring" and (self.width or 0) > two_walls:
            warnings.append(
                CodedWarning(
                    "wide-c-ring",
                    "The C-ring is over twice as wide as its wall is thick, so it has axial "
                    "stresses that its formula leaves out. Use --specimen-file with a "
                    "finite-element result to include them.",
                )
            )
        return warnings

    def _get(self, name: str) -> float:
        if name == "inner_span" and self.kind == "three-point":
            return 0.0
        if name == "closed" and self.ends is None:
            raise InputError("The tube's axial stress is unknown. Give --ends open or closed.")
        if (value := self.ends == "closed" if name == "closed" else getattr(self, name)) is None:
            raise InputError(
                f"The {self.kind} specimen's {_words(name)} is missing. Give "
                f"--{name.replace('_', '-')}."
            )
        return float(value)


def fitted_criterion(material: Material) -> str | None:
    """Return the criterion, or the pair, used for a material's multiaxial specimens, if any."""
    names = [
        next(filter(None, (dict(s.specimen).get("criterion") for s in flaws.samples)), None)
        for flaws in material.populations.values()
    ]
    return "+".join(dict.fromkeys(str(name or "PIA") for name in names)) if any(names) else None


def labels(specimens: Sequence[Specimen]) -> list[str]:
    """Return a label for each specimen: its kind, and what sets it apart within that kind."""
    texts = []
    for one in specimens:
        peers = [dict(other.pairs()) for other in specimens if other.kind == one.kind]
        own = [
            f"{_words(name)} {value if isinstance(value, str) else format(value, '.4g')}"
            for name, value in one.pairs()
            if any(peer.get(name) != value for peer in peers)
        ]
        texts.append(", ".join([one.kind, *own]))
    return texts


@lru_cache(maxsize=64)
def _spectrum(specimen: Specimen, flaws: str) -> Spectrum:
    dimension = 3 if flaws == "volume" else 2
    if specimen.kind in SHAPES:
        patches = SHAPES[specimen.kind].field(specimen._get)[flaws]
        return Spectrum.of(*principal_field(patches, dimension), specimen.rule(flaws)[1])
    if specimen.kind in BARS:
        return Spectrum(np.ones(1), np.array([specimen.effective_size(1.0, flaws)]))
    if flaws not in dict(specimen.spectra):
        raise InputError(
            f"The {specimen.kind} specimen has no stress field for {flaws} flaws. Read it from a "
            f"mesh with --specimen-file and --flaws {flaws}."
        )
    stresses, sizes = np.array(dict(specimen.spectra)[flaws])
    kernel = specimen.rule(flaws)[1]
    return Spectrum(stresses, sizes, kernel if isinstance(kernel, PlaneKernel) else None, dimension)


def _words(name: str) -> str:
    return {"poisson": "Poisson's ratio", "c_bar": "Shetty's constant"}.get(
        name, name.replace("_", " ")
    )
