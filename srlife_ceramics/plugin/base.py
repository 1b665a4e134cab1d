"""srlife's interface of a damage model, in versions 2.0.0 to 2.0.2. It imports no srlife."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.result import Result
from ..core.settings import FLAWS
from ..core.types import Array, Progress
from . import evaluation, tubes
from .elements import Elements
from .overrides import TUBE, call, overridden
from .tubes import Ceramic, Receiver, Reliabilities, Tube, TubeLogs


class CeramicModel:
    """One criterion, to hand to srlife's `SolutionManager`.

    Args:
        pset: srlife's parameters, of which "shear_sensitive" bears on the answer.
        cares_cutoff: The compression cutoff, which never applies to PIA.
        page: Accepted and not needed: memory is bounded without it.
        surface: The criterion for surface flaws, by name, if it is not this one.
        sampling: As in `assess`.
        hold_temperature: As in `assess`.
        time_rule: As in `assess`.
    """

    #: The criterion's name. A subclass that brings its own methods needs none.
    criterion: str = ""
    surface: str | None = None
    sampling, hold_temperature, time_rule = "mean", False, "trapezoid"
    #: The full result of the latest `determine_reliability*` call, unless overrides gave it.
    result: Result | None = None

    def __init__(
        self,
        pset: Mapping[str, Any] | None = None,
        *args: object,
        cares_cutoff: bool = True,
        page: bool = False,
        surface: str | None = None,
        sampling: str = "mean",
        hold_temperature: bool = False,
        time_rule: str = "trapezoid",
    ):
        self.shear_sensitive = bool((pset or {}).get("shear_sensitive", False))
        self.cares_cutoff, self.page, self.surface = cares_cutoff, page, surface
        self.sampling, self.hold_temperature, self.time_rule = sampling, hold_temperature, time_rule

    def determine_reliability_volume_flaw(
        self,
        receiver: Receiver,
        material: Ceramic,
        time: float | None,
        nthreads: int = 1,
        decorator: Progress | None = None,
    ) -> Reliabilities:
        """Tube, panel and overall reliability after `time` hours, from flaws in the volume."""
        return evaluation.receiver_reliabilities(
            self, "volume", receiver, material, time, nthreads, decorator
        )

    def determine_reliability_surface_flaw(
        self,
        receiver: Receiver,
        material: Ceramic,
        time: float | None,
        nthreads: int = 1,
        decorator: Progress | None = None,
    ) -> Reliabilities:
        """The same from flaws on the inner and outer walls."""
        return evaluation.receiver_reliabilities(
            self, "surface", receiver, material, time, nthreads, decorator
        )

    def determine_reliability_combined(
        self,
        receiver: Receiver,
        material: Ceramic,
        time: float | None,
        nthreads: int = 1,
        decorator: Progress | None = None,
    ) -> Reliabilities:
        """The same from both kinds of flaw."""
        return evaluation.receiver_reliabilities(
            self, "both", receiver, material, time, nthreads, decorator
        )

    def determine_reliability(
        self,
        receiver: Receiver,
        material: Ceramic,
        time: float | None = None,
        nthreads: int = 1,
        decorator: Progress | None = None,
    ) -> Reliabilities:
        """Volume flaws: after `time` hours (srlife 2.0.1), or at the worst instant (2.0.0)."""
        found = self.determine_reliability_volume_flaw(
            receiver, material, time, nthreads=nthreads, decorator=decorator
        )
        return {
            key.removesuffix(evaluation.SUFFIXES["volume"]): value for key, value in found.items()
        }

    def determine_life(
        self,
        receiver: Receiver,
        material: Ceramic,
        nthreads: int = 1,
        decorator: Progress | None = None,
    ) -> Reliabilities:
        """The reliabilities at the worst instant, for scripts that call `solve_life`."""
        return self.determine_reliability(
            receiver, material, nthreads=nthreads, decorator=decorator
        )

    def tube_volume_flaw_log_reliability(
        self, tube: Tube, material: Ceramic, receiver: Receiver, time: float | None = None
    ) -> TubeLogs:
        """One tube's ln(reliability) by time, and by (time, element, 2)."""
        return tubes.logs(evaluation.tube_logs(self, "volume", tube, material, receiver, time))

    def tube_surface_flaw_log_reliability(
        self, tube: Tube, material: Ceramic, receiver: Receiver, time: float | None = None
    ) -> TubeLogs:
        """The same for the elements on its walls."""
        logs = evaluation.tube_logs(self, "surface", tube, material, receiver, time)
        return tubes.logs(logs[:, tubes.on_walls(tube)])

    def tube_combined_log_reliability(
        self, tube: Tube, material: Ceramic, receiver: Receiver, time: float | None = None
    ) -> TubeLogs:
        """The same for both kinds of flaw."""
        if not overridden(self, [TUBE["volume"], TUBE["surface"]]):
            return tubes.logs(evaluation.tube_logs(self, "both", tube, material, receiver, time))
        (inside, field), (outside, walls) = (
            call(self, TUBE[kind], tube, material, receiver, time) for kind in FLAWS["both"]
        )
        return inside + outside, field + tubes.on_all_elements(tube, walls)

    def calculate_volume_flaw_element_log_reliability(
        self,
        time: ArrayLike,
        mandel_stress: ArrayLike,
        temperatures: ArrayLike,
        volumes: ArrayLike,
        material: Ceramic,
        tot_time: float | None,
    ) -> Array:
        """ln(reliability) by element, from Mandel stresses (time, element, 6).

        With `time` all zero there is no cycle, and it is by (time, element).
        """
        shape = np.shape(mandel_stress)
        if is_one_element := shape == (np.size(time), 6) != (1, 6) and np.size(volumes) == 1:
            mandel_stress = np.reshape(mandel_stress, (-1, 1, 6))
        elements = Elements.read(time, mandel_stress, temperatures, tot_time)
        logs = evaluation.element_logs(self, elements, volumes, material)
        return logs[..., 0] if is_one_element and not np.ndim(volumes) else logs

    def calculate_surface_flaw_element_log_reliability(
        self,
        time: ArrayLike,
        mandel_stress: ArrayLike,
        surface: ArrayLike,
        normals: ArrayLike,
        temperatures: ArrayLike,
        surface_areas: ArrayLike,
        material: Ceramic,
        tot_time: float | None,
    ) -> Array:
        """The same for the elements that `surface` marks.

        `normals` is (element, 3), or (element, face, 3) padded with zero vectors. An element's
        area counts for each of its faces, unless the areas too are by (element, face).
        """
        elements = Elements.read(time, mandel_stress, temperatures, tot_time, surface, normals)
        return evaluation.element_logs(self, elements, surface_areas, material)

    def calculate_element_log_reliability(self, *args: Any, **kwargs: Any) -> Array:
        """The volume method under its name in 2.0.1, or with 2.0.0's arguments for each instant.

        Those are (mandel_stress, temperatures, volumes, material).
        """
        if len(args) + len(kwargs) == 4:
            return self._each_instant(*args, **kwargs)
        return self.calculate_volume_flaw_element_log_reliability(*args, **kwargs)

    def _each_instant(
        self,
        mandel_stress: ArrayLike,
        temperatures: ArrayLike,
        volumes: ArrayLike,
        material: Ceramic,
    ) -> Array:
        logs = self.calculate_volume_flaw_element_log_reliability(
            np.zeros(1), mandel_stress, temperatures, volumes, material, 0.0
        )
        return logs.reshape(np.shape(mandel_stress)[:-1])

    def criterion_for(self, kind: str) -> str:
        """The name of the criterion for "volume" or "surface" flaws."""
        return (kind == "surface" and self.surface) or self.criterion
