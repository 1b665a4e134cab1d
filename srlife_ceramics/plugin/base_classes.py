"""srlife's base classes, with the intermediate methods that its users call and override.

Arguments and shapes are srlife 2.0.2's. The values follow docs/model.md.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import InputError
from ..core.stress import tensors
from ..core.types import Array
from ..criteria import PlaneKernel, known_criteria
from ..materials import load_material
from ..risk.instant import passes_cutoff
from . import intermediate
from .base import CeramicModel
from .elements import MANDEL, Elements, FreeFaces
from .evaluation import require_form
from .overrides import INTERMEDIATE, call, refuse
from .tubes import Ceramic


class WeibullFailureModel(CeramicModel):
    """The base of every ceramic model. It takes the arguments of `CeramicModel`."""

    tolerance, page_prefix = 1e-16, ""

    def calculate_volume_principal_stress(self, stress: Array) -> Array:
        """Return the principal stresses, of shape (..., 3), from Mandel vectors of shape (..., 6).

        The smallest comes first. All three are zero where the compression cutoff applies.
        """
        matrix = call(self, "_full_stress", stress)
        principal = tensors.principal(tensors.from_matrix(matrix).reshape(6, -1))
        return self._cut_off("volume", principal)[::-1].T.reshape(matrix.shape[:-1])

    def calculate_surface_principal_stress(
        self, stresses: Array, surface_elements: ArrayLike, surface_normals: ArrayLike
    ) -> Array:
        """Return the principal stresses in each face, of shape (time, surface element, face, 3).

        The smallest comes first. One of the three is the zero stress along the normal.
        """
        walls = stresses, surface_elements, surface_normals
        principal = np.linalg.eigvalsh(call(self, "_calculate_surface_flaw_stresses", *walls))
        principal *= np.abs(principal) > 1e-12 * np.abs(principal).max(axis=-1, keepdims=True)
        return self._cut_off("surface", principal.T[::-1])[::-1].T

    def _full_stress(self, stress: Array) -> Array:
        return tensors.to_matrix(np.moveaxis(stress / MANDEL, -1, 0))

    def _calculate_surface_flaw_stresses(
        self, stresses: Array, surface_elements: ArrayLike, surface_normals: ArrayLike
    ) -> Array:
        """Return the stress projected on each face, by (time, surface element, face, 3, 3)."""
        faces = FreeFaces.read(surface_elements, surface_normals, np.shape(stresses)[-2])
        onto = faces.tangents.swapaxes(-1, -2) @ faces.tangents * faces.present[..., None, None]
        return onto @ call(self, "_full_stress", stresses)[..., faces.elements, None, :, :] @ onto

    def _cut_off(self, kind: str, principal: Array) -> Array:
        is_on = self.cares_cutoff and self.criterion_for(kind) != "PIA"
        return principal * passes_cutoff(principal) if is_on else principal


class _OnPlanes(WeibullFailureModel):
    """A model with srlife's grid of crack planes, in principal axes.

    The angles are at the centres of the grid's cells, so that the plain sums which srlife's users
    write over them are accurate.
    """

    #: The default numbers of polar angles and azimuths, and the range of each.
    _grid: tuple[int, int, float, float]

    def __init__(self, pset: Mapping[str, Any] | None = None, *args: object, **options: Any):
        super().__init__(pset, *args, **options)
        nalpha, nbeta, polar, azimuth = self._grid
        self.nalpha = int((pset or {}).get("nalpha", nalpha))
        self.nbeta = int((pset or {}).get("nbeta", nbeta))
        self.dalpha = polar / self.nalpha
        self.dbeta = self.ddelta = azimuth / self.nbeta
        self.C = (np.arange(self.nbeta) + 0.5) * self.dbeta
        self.B, self.A = np.meshgrid(self.C, (np.arange(self.nalpha) + 0.5) * self.dalpha)
        ring = np.sin(self.A)
        self.l, self.m, self.n = np.cos(self.A), ring * np.cos(self.B), ring * np.sin(self.B)
        self.o, self.p = np.sin(self.C), np.cos(self.C)

    def calculate_volume_flaw_normal_stress(self, mandel_stress: Array) -> Array:
        """Return the normal stress on each plane, of shape (time, element, nalpha, nbeta)."""
        return self._resolved(1, mandel_stress)

    def calculate_surface_flaw_normal_stress(
        self, mandel_stress: Array, surface: ArrayLike, normals: ArrayLike
    ) -> Array:
        """Return the normal stress on each plane, by (time, surface element, face, 1, nbeta)."""
        return self._resolved(1, mandel_stress, surface, normals)

    def _resolved(self, power: int, mandel_stress: Array, *walls: ArrayLike) -> Array:
        """Return sum(s_i**power * l_i**2), for principal stresses s and direction cosines l."""
        principal = self._call_role("principal", mandel_stress, *walls)
        cosines: tuple[Array, ...] = (self.l, self.m, self.n)
        if walls:
            in_wall = np.take_along_axis(principal, np.abs(principal).argsort()[..., 1:], axis=-1)
            principal, cosines = np.sort(in_wall), (self.o, self.p)
        terms = zip(np.moveaxis(principal, -1, 0)[..., None, None], cosines, strict=True)
        return np.asarray(sum(stress**power * cosine**2 for stress, cosine in terms))

    def _call_role(self, role: str, mandel_stress: Array, *walls: ArrayLike) -> Array:
        return call(
            self, INTERMEDIATE["surface" if walls else "volume"][role], mandel_stress, *walls
        )

    def _integral(self, elements: Elements, material: Ceramic) -> Array:
        """Return the integral that gives the right risk when srlife's coefficient multiplies it."""
        density = intermediate.on_planes(self, elements, material)
        density = density.sum(axis=-1) if elements.faces else density
        return density / intermediate.coefficient(self, elements, material)[1]


class CrackShapeIndependent(_OnPlanes):
    """The base of PIA and WNTSA, the models that assume no crack shape."""

    _grid = 21, 31, np.pi, 2 * np.pi

    def _grown(self, elements: Elements, material: Ceramic) -> Array:
        """Return the stress whose instant risk equals that of the service, by face and plane."""
        density = intermediate.on_planes(self, elements, material, apart=self.C)
        modulus, factor = (
            v[:, None, None] for v in intermediate.coefficient(self, elements, material)
        )
        return (density / factor) ** (1 / modulus)


class CrackShapeDependent(_OnPlanes):
    """The base of Batdorf's models, which average an equivalent stress over all crack planes.

    A subclass needs only `calculate_volume_flaw_eq_stress`, or `calculate_surface_flaw_eq_stress`.
    Stresses on planes have the shapes of `calculate_volume_flaw_normal_stress` and
    `calculate_surface_flaw_normal_stress`, and are in MPa.
    """

    _grid = 121, 121, np.pi / 2, np.pi / 2

    def calculate_volume_flaw_total_stress(self, mandel_stress: Array) -> Array:
        """Return the magnitude of the traction on each plane."""
        return np.sqrt(self._resolved(2, mandel_stress))

    def calculate_surface_flaw_total_stress(
        self, mandel_stress: Array, surface: ArrayLike, normals: ArrayLike
    ) -> Array:
        """Return the magnitude of the traction on each plane that is normal to a face."""
        return np.sqrt(self._resolved(2, mandel_stress, surface, normals))

    def calculate_volume_flaw_shear_stress(self, mandel_stress: Array) -> Array:
        """Return the shear stress on each plane, sqrt(total**2 - normal**2)."""
        return self._shear(mandel_stress)

    def calculate_surface_flaw_shear_stress(
        self, mandel_stress: Array, surface: ArrayLike, normals: ArrayLike
    ) -> Array:
        """Return the shear stress on each plane that is normal to a face."""
        return self._shear(mandel_stress, surface, normals)

    def calculate_volume_flaw_eq_stress(
        self, mandel_stress: Array, temperatures: Array, material: Ceramic
    ) -> Array:
        """Return the criterion's equivalent stress on each plane."""
        normal, shear = (self._call_role(role, mandel_stress) for role in ("normal", "shear"))
        return self._effective("volume", normal, shear, temperatures, material)

    def calculate_surface_flaw_eq_stress(
        self,
        mandel_stress: Array,
        surface: ArrayLike,
        normals: ArrayLike,
        temperatures: Array,
        material: Ceramic,
    ) -> Array:
        """Return the criterion's equivalent stress on each plane that is normal to a face."""
        walls = mandel_stress, surface, normals
        normal, shear = (self._call_role(role, *walls) for role in ("normal", "shear"))
        heat = Elements.read(
            0, mandel_stress, temperatures, None, surface, normals
        ).own_temperatures
        return self._effective("surface", normal, shear, heat, material)

    def calculate_volume_flaw_kbar(
        self, temperatures: Array, material: Ceramic, A: object, dalpha: object, dbeta: object
    ) -> Array:
        """Return each element's normalised crack density coefficient, kbar, for volume flaws.

        It makes the risk exact in uniaxial tension. srlife's three grid arguments are not used.
        """
        return self._kbar("volume", temperatures, material)

    def calculate_surface_flaw_kbar(
        self, temperatures: Array, material: Ceramic, C: object, ddelta: object
    ) -> Array:
        """Return each element's normalised crack density coefficient, kbar, for surface flaws."""
        return self._kbar("surface", temperatures, material)

    def calculate_volume_flaw_flattened_eq_stress(
        self,
        time: ArrayLike,
        mandel_stress: Array,
        temperatures: Array,
        material: Ceramic,
        tot_time: float,
    ) -> Array:
        """Return each element's integral of (equivalent stress)**m over an octant, in service."""
        return self._integral(Elements.read(time, mandel_stress, temperatures, tot_time), material)

    def calculate_surface_flaw_flattened_eq_stress(
        self,
        time: ArrayLike,
        mandel_stress: Array,
        surface_elements: ArrayLike,
        surface_normals: ArrayLike,
        temperatures: Array,
        material: Ceramic,
        tot_time: float,
    ) -> Array:
        """Return the integral of (equivalent stress)**m over a quadrant, summed over the faces."""
        walls = surface_elements, surface_normals
        elements = Elements.read(time, mandel_stress, temperatures, tot_time, *walls)
        return self._integral(elements, material)

    def _shear(self, mandel_stress: Array, *walls: ArrayLike) -> Array:
        total, normal = (
            self._call_role(role, mandel_stress, *walls) for role in ("total", "normal")
        )
        return np.sqrt(np.maximum((total - normal) * (total + normal), 0))

    def _effective(
        self, kind: str, normal: Array, shear: Array, heat: Array, material: Ceramic
    ) -> Array:
        """Return the equivalent stress. The stresses' first axes are those of the temperatures."""
        if not (name := self.criterion_for(kind)):
            refuse(self, INTERMEDIATE[kind]["effective"], "it is needed, but not defined")
        require_form(self, name, kind)
        criterion, ours = known_criteria()[name], load_material(material)
        varying = intermediate.varying_constants(name, material)
        if not varying:
            kernel = criterion.kernel(ours)
            assert isinstance(kernel, PlaneKernel)
            return kernel.effective(normal, shear**2)
        for key, table in varying.items():
            if np.max(heat) > table.temperatures[-1] and not self.hold_temperature:
                raise InputError(
                    f"The temperature reaches {np.max(heat):.2f} K, but {key} of {ours.name} ends "
                    f"at {table.temperatures[-1]:g} K. Extend it, or give hold_temperature=True."
                )
        heat = np.broadcast_to(heat, normal.shape[: np.ndim(heat)])
        poisson, c_bar = (
            varying[key](heat) if key in varying else np.full(heat.shape, getattr(ours, key))
            for key in ("poisson", "c_bar")
        )
        out = np.empty(normal.shape)
        for at in np.ndindex(heat.shape):
            here = poisson.item(at), c_bar.item(at)
            out[at] = criterion.effective_stress(normal[at], shear[at], *here)
        return out

    def _kbar(self, kind: str, temperatures: Array, material: Ceramic) -> Array:
        """Return 1 / mean((equivalent stress)**m) in unit uniaxial tension, at the mean modulus."""
        heat = np.atleast_2d(temperatures)
        modulus = load_material(material).populations[kind].modulus.at(heat)
        modulus, heat = np.broadcast_to(modulus, heat.shape).mean(axis=0), heat.mean(axis=0)
        criterion = known_criteria().get(self.criterion_for(kind))
        if criterion and kind in criterion.flaws:
            angle = np.broadcast_to(intermediate.MERIDIAN, (heat.size, intermediate.MERIDIAN.size))
            normal, shear = np.cos(angle) ** 2, np.sin(2 * angle) / 2
            unit = self._effective(kind, normal, shear, heat, material)
            weights = intermediate.MERIDIAN_WEIGHTS[kind]
        else:
            walls = (np.ones(heat.size, dtype=bool), np.eye(3)[[2] * heat.size])
            idle = np.zeros((1, heat.size, 6))
            elements = Elements.read(0, idle, heat[None], None, *walls * (kind == "surface"))
            unit, weights = intermediate.uniaxial(self, elements, material)
        return 1 / (np.maximum(unit, 0).reshape(heat.size, -1) ** modulus[:, None] @ weights)
