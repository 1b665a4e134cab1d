"""Everything that a worker needs to turn a stress history into risk."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.errors import CodedWarning, InputError
from ..core.settings import FLAWS, Settings
from ..core.types import Array
from ..criteria import AnyKernel, select
from ..materials import Flaws, Material
from ..risk.instant import Rules
from ..risk.normalisation import uniaxial_ratio
from .proof.loads import ProofTest

_LIKELY_PASCALS = 1e5


@dataclass(frozen=True)
class Model:
    """Criteria, material and settings, resolved and checked against each other."""

    names: tuple[str, ...]
    #: By kind of flaw, one kernel for each name.
    kernels: dict[str, tuple[AnyKernel, ...]]
    material: Material
    settings: Settings
    warnings: tuple[CodedWarning, ...] = ()
    proof: ProofTest | None = None
    #: Whether a field holds the risk at every step, as well as at the worst.
    keeps_steps: bool = False

    @classmethod
    def build(
        cls,
        criteria: str | Sequence[str] | None,
        material: Material,
        settings: Settings,
        proof: ProofTest | None = None,
    ) -> Model:
        """Look up the criteria, and check that the material has the data that the run needs."""
        kinds = FLAWS[settings.flaws]
        for kind in kinds:
            if kind not in material.populations:
                raise InputError(
                    f"Material {material.name} has no {kind}-flaw parameters. "
                    f"Add them, or use --flaws {'surface' if kind == 'volume' else 'volume'}."
                )
        selection, warnings = select(criteria, kinds, material)
        warnings += material.warnings(kinds, selection)
        if len(kinds) > 1 and material.volume is material.surface:
            text = (
                "The same modulus and scale parameter are used for volume and surface flaws, "
                "though the units differ. Give a material file to set them apart."
            )
            warnings.append(CodedWarning("same-flaw-values", text))
        kernels = {kind: tuple(entry[kind] for entry in selection.values()) for kind in kinds}
        for kind in kinds:
            flaws = material.populations[kind]
            if max(flaws.scale.values) > _LIKELY_PASCALS:
                text = (
                    f"The {kind}-flaw scale parameter looks like Pa, but is taken as MPa, which "
                    "makes the risk far too small."
                )
                warnings.append(CodedWarning("implausible-units", text))
        model = cls(tuple(selection), kernels, material, settings, tuple(warnings), proof)
        if settings.service_time or settings.proof_hold:
            model.require_growth()
        return model

    @property
    def populations(self) -> dict[str, Flaws]:
        """The Weibull data of each kind of flaw that is assessed."""
        return {kind: self.material.populations[kind] for kind in self.kernels}

    @property
    def rules(self) -> Rules:
        """The settings that bear on the risk of one instant."""
        settings = self.settings
        return Rules(settings.shear_sensitive, settings.cutoff, settings.quadrature)

    @property
    def hours(self) -> Array | None:
        """The service time in hours, as an array of one. None for the worst instant."""
        time = self.settings.service_time
        return None if time is None else np.array([time])

    @property
    def target_risk(self) -> float | None:
        """The risk at the target reliability, if there is one."""
        reliability = self.settings.target_reliability
        return None if reliability is None else -math.log(reliability)

    @property
    def least_modulus(self) -> float:
        """The smallest Weibull modulus, at any temperature."""
        return min(min(flaws.modulus.values) for flaws in self.populations.values())

    @property
    def can_grow(self) -> bool:
        """Whether every kind of flaw has crack-growth data."""
        return all(flaws.can_grow for flaws in self.populations.values())

    def require_growth(self) -> None:
        """Refuse a material that lacks crack-growth data."""
        for kind, flaws in self.populations.items():
            if not flaws.can_grow:
                raise InputError(
                    f"Material {self.material.name} has no crack-growth data for {kind} flaws, "
                    "which a service time or a hold needs. Give N and B (--fatigue-n, "
                    "--fatigue-b), or leave the time out."
                )

    def narrowed(self, names: Sequence[str] | None = None, **settings: Any) -> Model:
        """Return the same model for some of its criteria, or with some settings changed."""
        names = self.names if names is None else tuple(names)
        rows = [self.names.index(name) for name in names]
        kinds = FLAWS[settings["flaws"]] if "flaws" in settings else self.kernels
        kernels = {kind: tuple(self.kernels[kind][i] for i in rows) for kind in kinds}
        return replace(
            self, names=names, kernels=kernels, settings=replace(self.settings, **settings)
        )

    def uniaxial_ratios(self, name: str) -> dict[str, float]:
        """Return how much a criterion overstates a uniaxial risk, at the largest modulus."""
        return {
            kind: uniaxial_ratio(
                self.kernels[kind][self.names.index(name)],
                3 if kind == "volume" else 2,
                max(flaws.modulus.values),
            )
            for kind, flaws in self.populations.items()
        }
