"""Test specimens: their stress, and the size effect that turns strength into a scale parameter."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from .._types import Array, Values
from ..criteria import AnyKernel, PlaneKernel, select
from ..errors import CodedWarning, InputError, check_choice, check_number, plausible
from ..materials import Material, Sample
from ..materials.bars import BARS, bar_size, section
from ..settings import FLAW_KINDS
from .shapes import SHAPES, principal_field
from .spectrum import Spectrum

#: What each kind may be given, beside a criterion.
KINDS = {
    "tension": ("width", "depth", "diameter", "span"),
    **{kind: shape.dimensions for kind, shape in SHAPES.items()},
    "given": ("effective_volume", "effective_area"),
    "finite-element": ("file", "stress_per_load"),
}
#: Those whose effective size depends on the criterion.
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
    """A specimen's shape, in mm. See docs/specimens.md for what each kind needs.

    The kind "given" takes an effective volume or area directly, and `read_specimen` makes one from
    a finite-element file. With the kind "from-table", a column of the table names each row's kind.
    """

    kind: str
    width: float | None = None
    #: Along the bending load: the thickness of a disc.
    depth: float | None = None
    #: The outer span, the gauge length in tension, or a tube's length under pressure.
    span: float | None = None
    inner_span: float | None = None
    #: The outer one.
    diameter: float | None = None
    effective_volume: float | None = None
    effective_area: float | None = None
    inner_diameter: float | None = None
    support_diameter: float | None = None
    load_diameter: float | None = None
    #: Of a tube: "closed" if the pressure also pulls it lengthwise, or else "open".
    ends: str | None = None
    #: Behind a multiaxial specimen's effective size; PIA by default. Or "VOLUME+SURFACE".
    criterion: str | None = None
    poisson: float | None = None
    c_bar: float | None = None
    #: The rest is filled in by `read_specimen`.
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
        try:
            return cls(**dict(pairs))
        except TypeError as error:
            raise InputError(
                "The material's <specimen> is damaged. Make it again with `fit`."
            ) from error

    @classmethod
    def of_sample(cls, sample: Sample, flaws: str) -> Specimen:
        spectra = ((flaws, sample.spectrum),) if sample.spectrum else ()
        return cls.from_pairs((*sample.specimen, ("spectra", spectra)))

    def sample(self, flaws: str, at: Sequence[float], strengths: Array, failed: Array) -> Sample:
        """These specimens, as a material keeps them."""
        used = replace(self, criterion=self.criterion and self.rule(flaws)[0])
        broken = tuple(strengths.tolist()), tuple(failed.tolist())
        return Sample(tuple(at), *broken, used.pairs(), dict(self.spectra).get(flaws, ()))

    def pairs(self) -> tuple[tuple[str, Any], ...]:
        given = vars(self).items()
        return tuple((k, v) for k, v in given if v is not None and k not in ("spectra", "warnings"))

    @staticmethod
    def takes(kind: str) -> tuple[str, ...]:
        return KINDS[kind] + _CRITERION * (kind in MULTIAXIAL)

    def as_kind(self, kind: str) -> Specimen:
        """A specimen of that kind, with those of these dimensions that it has."""
        return Specimen(kind, **{k: v for k, v in self.pairs() if k in self.takes(kind)})

    def inheriting(self, material: Material) -> Specimen:
        """This specimen, with the material's criterion and constants where it has none itself."""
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
        """Whether the stress or the effective size depends on "poisson" or on "c_bar"."""
        if self.kind == "ring-on-ring" and constant == "poisson":
            return True
        without: dict[str, Any] = {constant: None}
        try:
            replace(self, **without).rule(flaws)
        except InputError:
            return True
        return False

    def stress(self, load: Values) -> Values:
        """The peak stress (MPa) under a total load (N), or in a tube under a pressure (MPa)."""
        if self.kind in SHAPES:
            return load * SHAPES[self.kind].stress(self._get)
        if self.kind == "tension":
            return load / section(self._get, bool(self.diameter))[0]
        if self.stress_per_load:
            return load * self.stress_per_load
        if self.kind == "finite-element":
            raise InputError(f"Loads need the load that {self.file} bears. Give --model-load.")
        raise InputError("Loads need the specimen's shape. Give its kind and dimensions.")

    def effective_size(self, modulus: Values, flaws: str = "volume") -> Values:
        """The volume (mm^3) or area (mm^2) with the same risk in tension at the peak stress."""
        check_choice(flaws, "The kind of flaws", FLAW_KINDS)
        if self.kind in BARS:
            return bar_size(self.kind, self._get, bool(self.diameter), flaws, modulus)
        return self.spectrum(flaws).size(modulus)

    def scale(
        self, characteristic_strength: Values, modulus: Values, flaws: str = "volume"
    ) -> Values:
        """The material's scale parameter, from this specimen's characteristic strength."""
        return characteristic_strength * self.effective_size(modulus, flaws) ** (1 / modulus)

    def characteristic_strength(self, scale: float, modulus: float, flaws: str = "volume") -> float:
        """The peak stress at which 63.2% of such specimens have broken."""
        return float(scale / self.effective_size(modulus, flaws) ** (1 / modulus))

    def mean_strength(self, scale: float, modulus: float, flaws: str = "volume") -> float:
        return self.characteristic_strength(scale, modulus, flaws) * math.gamma(1 + 1 / modulus)

    def predict(
        self, strength: Values, other: Specimen, modulus: float, flaws: str = "volume"
    ) -> Values:
        """The strength of `other` that is as likely as `strength` is for this specimen."""
        return self.scale(strength, modulus, flaws) / other.scale(1.0, modulus, flaws)

    def spectrum(self, flaws: str) -> Spectrum:
        """The whole stress field. A given effective size counts as evenly stressed."""
        return _spectrum(self, flaws)

    def rule(self, flaws: str) -> tuple[str, AnyKernel]:
        """The criterion's name and effective stress, for one kind of flaw."""
        name = (self.criterion or "PIA").split("+")[0 if flaws == "volume" else -1]
        constants = Material("of the specimen", None, None, self.poisson, self.c_bar)
        ((name, kernels),) = select([name], [flaws], constants)[0].items()
        return name, kernels[flaws]

    def doubts(self) -> list[CodedWarning]:
        """Dimensions that look like a slip of units, or that the stress formula does not suit."""
        lengths = {f"{_words(name)} is": getattr(self, name) for name in LENGTHS}
        lengths["effective area is the square of"] = math.sqrt(self.effective_area or 0)
        slips = [plausible.LENGTH.doubt(f"The specimen's {k}", v) for k, v in lengths.items() if v]
        if volume := self.effective_volume:
            slips.append(plausible.VOLUME.doubt("The specimen's effective volume is", volume))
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
                    "stresses that its formula leaves out. A finite-element specimen would hold "
                    "them.",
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
    """The criterion, or the pair, by which a material's multiaxial specimens were sized."""
    names = [
        next(filter(None, (dict(s.specimen).get("criterion") for s in flaws.samples)), None)
        for flaws in material.populations.values()
    ]
    return "+".join(dict.fromkeys(str(name or "PIA") for name in names)) if any(names) else None


def labels(specimens: Sequence[Specimen]) -> list[str]:
    """Each one's kind, and what sets it apart from the others of that kind."""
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
        patches = SHAPES[specimen.kind].field(specimen._get, flaws == "volume")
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
