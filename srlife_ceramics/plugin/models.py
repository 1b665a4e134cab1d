"""A damage model for each criterion, under its name in srlife. srlife is not imported."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from inspect import cleandoc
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
    arguments = cleandoc(CeramicModel.__doc__ or "").partition("\n")[2]
    cls.__module__, cls.__doc__ = "srlife_ceramics", f"{cleandoc(cls.__doc__ or '')}\n{arguments}"
    own = [roles[role] for roles in INTERMEDIATE.values() for role in ("effective", "kbar")]
    for name in own if issubclass(cls, CrackShapeDependent) else ELEMENT.values():
        bind_criterion(cls, name)
    record_originals(cls)
    return cls


@_criterion_model
class PIAModel(CrackShapeIndependent):
    """The principle of independent action (PIA), for volume and surface flaws.

    Each tensile principal stress s adds (s / s0)^m to the risk per unit of volume or area, where m
    is the Weibull modulus and s0 the scale parameter. The formula follows Chaugule et al. The
    arguments and methods are those of `CeramicModel`.
    """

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
        """Return the principal stresses after crack growth, less the threshold stress.

        The shape is (surface element, face, 3), and the largest comes first.
        """
        elements = Elements.read(time, mandel_stress, temperatures, tot_time, surface, normals)
        return self._grown(elements, material)[..., ::-1]


@_criterion_model
class WNTSAModel(CrackShapeIndependent):
    """Weibull's normal tensile stress averaging (WNTSA), for volume and surface flaws.

    The equivalent stress on a crack plane is `max(sn, 0)`.
    Here sn is the plane's normal stress. The formula follows Chaugule et al. The arguments and
    methods are those of `CeramicModel`.
    """

    criterion = "WNTSA"

    def calculate_volume_flaw_avg_normal_stress(
        self,
        time: ArrayLike,
        mandel_stress: Array,
        temperatures: Array,
        material: Ceramic,
        tot_time: float,
    ) -> Array:
        """Return each element's mean of (normal stress)**m over the planes, after crack growth."""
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
        """Return the mean of (normal stress)**m over the planes, summed over an element's faces."""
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
        """Return the normal stress after crack growth, allowing for the threshold stress.

        The shape is (surface element, face, 1, nbeta).
        """
        walls = surface_elements, surface_normals
        elements = Elements.read(time, mandel_stress, temperatures, tot_time, *walls)
        return self._grown(elements, material)[..., None, :]


@_criterion_model
class MTSModelGriffithFlaw(CrackShapeDependent):
    """Maximum tensile stress (MTS) on Griffith flaws, for volume flaws only.

    The equivalent stress on a crack plane is `(sn + sqrt(sn^2 + tau^2)) / 2`.
    Here sn is the plane's normal stress and tau its shear stress. The formula follows Chaugule et
    al. The arguments and methods are those of `CeramicModel`.
    """

    criterion = "MTS_GF"


@_criterion_model
class MTSModelPennyShapedFlaw(CrackShapeDependent):
    """Maximum tensile stress (MTS) on penny-shaped flaws, for volume flaws only.

    The equivalent stress on a crack plane is `(sn + sqrt(sn^2 + (2 tau / (2 - nu))^2)) / 2`.
    Here sn is the plane's normal stress, tau its shear stress and nu Poisson's ratio. The formula
    follows Chaugule et al. The arguments and methods are those of `CeramicModel`.
    """

    criterion = "MTS_PSF"


@_criterion_model
class CSEModelGriffithFlaw(CrackShapeDependent):
    """Coplanar strain energy release rate (CSE) on Griffith flaws, for volume and surface flaws.

    The equivalent stress on a crack plane is `sqrt(sn^2 + tau^2)`.
    Here sn is the plane's normal stress and tau its shear stress. The formula follows Chaugule et
    al. The arguments and methods are those of `CeramicModel`.
    """

    criterion = "CSE_GF"


@_criterion_model
class CSEModelPennyShapedFlaw(CrackShapeDependent):
    """Coplanar strain energy release rate (CSE) on penny-shaped flaws, for volume flaws only.

    The equivalent stress on a crack plane is `sqrt(sn^2 + (2 tau / (2 - nu))^2)`.
    Here sn is the plane's normal stress, tau its shear stress and nu Poisson's ratio. The formula
    follows Chaugule et al. The arguments and methods are those of `CeramicModel`.
    """

    criterion = "CSE_PSF"


@_criterion_model
class CSEModelGriffithNotch(CrackShapeDependent):
    """Coplanar strain energy release rate (CSE) on Griffith notches, for surface flaws only.

    The equivalent stress on a crack plane is `sqrt(sn^2 + 0.7951 tau^2 / (1 - nu))`.
    Here sn is the plane's normal stress, tau its shear stress and nu Poisson's ratio. The formula
    is that of the CARES code. The arguments and methods are those of `CeramicModel`.
    """

    criterion = "CSE_GN"


@_criterion_model
class SMMModelGriffithFlaw(CrackShapeDependent):
    """Shetty's mixed-mode criterion (SMM) on Griffith flaws, for volume and surface flaws.

    The equivalent stress on a crack plane is `(sn + sqrt(sn^2 + (2 tau / C)^2)) / 2`.
    Here sn is the plane's normal stress, tau its shear stress and C Shetty's constant. The formula
    follows Chaugule et al. The arguments and methods are those of `CeramicModel`.
    """

    criterion = "SMM_GF"


@_criterion_model
class SMMModelPennyShapedFlaw(CrackShapeDependent):
    """Shetty's mixed-mode criterion (SMM) on penny-shaped flaws, for volume flaws only.

    The equivalent stress on a crack plane is `(sn + sqrt(sn^2 + (4 tau / (C (2 - nu)))^2)) / 2`.
    Here sn is the plane's normal stress, tau its shear stress, nu Poisson's ratio and C Shetty's
    constant. The formula follows Chaugule et al. The arguments and methods are those of
    `CeramicModel`.
    """

    criterion = "SMM_PSF"


@_criterion_model
class SMMModelGriffithNotch(CrackShapeDependent):
    """Shetty's mixed-mode criterion (SMM) on Griffith notches, for surface flaws only.

    The equivalent stress on a crack plane is `(sn + sqrt(sn^2 + 3.1803 (tau / C)^2)) / 2`.
    Here sn is the plane's normal stress, tau its shear stress and C Shetty's constant. The formula
    is that of the CARES code. The arguments and methods are those of `CeramicModel`.
    """

    criterion = "SMM_GN"


@_criterion_model
class SMMModelSemiCircularCrack(CrackShapeDependent):
    """Shetty's mixed-mode criterion (SMM) on semicircular cracks, for surface flaws only.

    The equivalent stress on a crack plane is `(sn + sqrt(sn^2 + 3.301 (tau / C)^2)) / 2`.
    Here sn is the plane's normal stress, tau its shear stress and C Shetty's constant. The formula
    is that of the CARES code. The arguments and methods are those of `CeramicModel`.
    """

    criterion = "SMM_SCC"


def model_classes() -> dict[str, type[CeramicModel]]:
    """Return a model class for every known criterion, by its name in srlife."""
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
