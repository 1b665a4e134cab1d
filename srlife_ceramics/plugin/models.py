"""A model class for each criterion, under its name in srlife. None of it imports srlife."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..core.types import Array
from ..criteria import known_criteria
from . import intermediate
from .base import CeramicModel
from .base_classes import CrackShapeDependent, CrackShapeIndependent, WeibullFailureModel
from .elements import Elements
from .evaluation import class_name
from .overrides import (
    ELEMENT,
    INTERMEDIATE,
    OLDER,
    bind_criterion,
    call,
    overridden,
    record_originals,
)
from .tubes import Ceramic

#: Our forms of srlife's base classes, each after its own base.
BASE_CLASSES = (WeibullFailureModel, CrackShapeIndependent, CrackShapeDependent)

_Model = TypeVar("_Model", bound=type[CeramicModel])


def _older_form(name: str) -> Callable[..., object]:
    def method(self: CeramicModel, *args: object, **kwargs: object) -> object:
        return getattr(self, name)(*args, **kwargs)

    method.__name__, method.__doc__ = OLDER[name], f"srlife 2.0.1's name for `{name}`."
    return method


for _name, _older in OLDER.items():
    if not hasattr(CeramicModel, _older) and _name != INTERMEDIATE["volume"]["integral"]:
        setattr(CeramicModel, _older, _older_form(_name))
for _base in (CeramicModel, *BASE_CLASSES):
    record_originals(_base)


def _criterion_model(cls: _Model) -> _Model:
    """Give a class the methods that srlife's own defines, and a name by which it pickles."""
    cls.__module__, cls.__doc__ = "srlife_ceramics", f"{cls.__doc__}\n\n{CeramicModel.__doc__}"
    own = [roles[role] for roles in INTERMEDIATE.values() for role in ("effective", "kbar")]
    for name in own if issubclass(cls, CrackShapeDependent) else ELEMENT.values():
        bind_criterion(cls, name)
    record_originals(cls)
    return cls


@_criterion_model
class PIAModel(CrackShapeIndependent):
    """Principle of independent action."""

    criterion = "PIA"

    def calculate_surface_time_dep_pstress(
        self,
        time: ArrayLike,
        mandel_stress: Array,
        surface: ArrayLike,
        normals: ArrayLike,
        temperatures: Array,
        surface_areas: ArrayLike,
        material: Ceramic,
        tot_time: float,
    ) -> Array:
        """(surface element, face, 3), largest first, after crack growth and less the threshold."""
        elements = Elements.read(time, mandel_stress, temperatures, tot_time, surface, normals)
        return self._grown(elements, material)[..., ::-1]


@_criterion_model
class WNTSAModel(CrackShapeIndependent):
    """Weibull's normal tensile stress averaging."""

    criterion = "WNTSA"

    def calculate_volume_flaw_avg_normal_stress(
        self,
        time: ArrayLike,
        mandel_stress: Array,
        temperatures: Array,
        material: Ceramic,
        tot_time: float,
    ) -> Array:
        """By element, the mean over the planes of the normal stress to the power m."""
        return self._integral(Elements.read(time, mandel_stress, temperatures, tot_time), material)

    def calculate_surface_flaw_avg_normal_stress(
        self,
        time: ArrayLike,
        mandel_stress: Array,
        surface_elements: ArrayLike,
        surface_normals: ArrayLike,
        temperatures: Array,
        material: Ceramic,
        tot_time: float,
    ) -> Array:
        """The same in a wall, summed over each element's faces."""
        name, walls = INTERMEDIATE["surface"]["grown normal"], (surface_elements, surface_normals)
        elements = Elements.read(time, mandel_stress, temperatures, tot_time, *walls)
        if not overridden(self, [name]):
            return self._integral(elements, material)
        grown = call(self, name, time, mandel_stress, *walls, temperatures, material, tot_time)
        modulus = intermediate.coefficient(self, elements, material)[0][:, None, None, None]
        return (np.maximum(grown, 0) ** modulus).mean(axis=(-2, -1)).sum(axis=-1)

    def calculate_surface_flaw_time_dep_normal_stress(
        self,
        time: ArrayLike,
        mandel_stress: Array,
        surface_elements: ArrayLike,
        surface_normals: ArrayLike,
        temperatures: Array,
        material: Ceramic,
        tot_time: float,
    ) -> Array:
        """(surface element, face, 1, nbeta), after crack growth and allowing for the threshold."""
        walls = surface_elements, surface_normals
        elements = Elements.read(time, mandel_stress, temperatures, tot_time, *walls)
        return self._grown(elements, material)[..., None, :]


@_criterion_model
class MTSModelGriffithFlaw(CrackShapeDependent):
    """Maximum tensile stress, Griffith flaw."""

    criterion = "MTS_GF"


@_criterion_model
class MTSModelPennyShapedFlaw(CrackShapeDependent):
    """Maximum tensile stress, penny-shaped flaw."""

    criterion = "MTS_PSF"


@_criterion_model
class CSEModelGriffithFlaw(CrackShapeDependent):
    """Coplanar strain energy release rate, Griffith flaw."""

    criterion = "CSE_GF"


@_criterion_model
class CSEModelPennyShapedFlaw(CrackShapeDependent):
    """Coplanar strain energy release rate, penny-shaped flaw."""

    criterion = "CSE_PSF"


@_criterion_model
class CSEModelGriffithNotch(CrackShapeDependent):
    """Coplanar strain energy release rate, Griffith notch."""

    criterion = "CSE_GN"


@_criterion_model
class SMMModelGriffithFlaw(CrackShapeDependent):
    """Shetty's mixed mode, Griffith flaw."""

    criterion = "SMM_GF"


@_criterion_model
class SMMModelPennyShapedFlaw(CrackShapeDependent):
    """Shetty's mixed mode, penny-shaped flaw."""

    criterion = "SMM_PSF"


@_criterion_model
class SMMModelGriffithNotch(CrackShapeDependent):
    """Shetty's mixed mode, Griffith notch."""

    criterion = "SMM_GN"


@_criterion_model
class SMMModelSemiCircularCrack(CrackShapeDependent):
    """Shetty's mixed mode, semicircular crack."""

    criterion = "SMM_SCC"


def model_classes() -> dict[str, type[CeramicModel]]:
    """A model class for every known criterion, by its name in srlife."""
    return {
        class_name(c): _model_class(class_name(c), c.name, type(c).__doc__)
        for c in known_criteria().values()
    }


@cache
def _model_class(name: str, criterion: str, summary: str | None) -> type[CeramicModel]:
    if getattr(globals().get(name), "criterion", None) == criterion:
        return globals()[name]
    body = {"criterion": criterion, "__doc__": summary or criterion}
    return _criterion_model(type(name, (CrackShapeDependent,), body))
