"""The methods of a damage model that srlife 2.0.0 to 2.0.2 call. srlife is not imported."""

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
    """A failure criterion as a damage model for srlife's `SolutionManager`.

    Args:
        pset: srlife's `ParameterSet`, or a dictionary. If its "shear_sensitive" is true, each
            criterion is normalised to give the Weibull risk in uniaxial tension.
        cares_cutoff: If true, a point has no risk while its largest compression is more than
            three times its largest tension. This never applies to PIA.
        page: srlife's switch for paging to disk. It has no effect, since memory is always bounded.
        surface: The name of the criterion for surface flaws, such as "SMM_SCC". The default is
            the model's own criterion.
        sampling: "mean" takes each element's mean stress, as srlife does, and "points" takes the
            stress at each quadrature point.
        hold_temperature: If true, the material's last values are used above the end of its
            tables. Otherwise such a temperature is refused.
        time_rule: How crack growth is integrated over the cycle: "trapezoid" over the stored
            steps, as in srlife, or "linear" along a stress that varies linearly between them.

    Attributes:
        criterion: The name of the criterion. It is empty in a subclass that defines its own
            equivalent stress.
        result: The full `Result` of the latest `determine_reliability` call. It is None if an
            overridden method gave the answer.
    """

    criterion: str = ""
    surface: str | None = None
    sampling, hold_temperature, time_rule = "mean", False, "trapezoid"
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
        """Compute the reliability of each tube, each panel and the receiver, for volume flaws.

        Each tube also gets a quadrature field `log_reliability`, of shape (time, element, 2).

        Args:
            receiver: srlife's `Receiver`, with stresses and temperatures in its tubes.
            material: An object with srlife's ceramic methods, a `Material`, a name or a file.
            time: The service time in hours, or None for the worst instant with no crack growth.
            nthreads: The number of tubes to assess at once.
            decorator: A progress bar, called as `decorator(iterable, length)`.

        Returns:
            A dictionary of "tube_reliability_volume_flaw", of shape (tube,),
            "panel_reliability_volume_flaw", of shape (panel,), and the number
            "overall_reliability_volume_flaw". The last two count each tube's multiplier.

        Raises:
            InputError: If the input cannot give a trustworthy number.
        """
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
        """Compute the reliabilities for flaws on the inner and outer walls.

        The arguments and results are those of `determine_reliability_volume_flaw`, except that the
        keys end in "_surface_flaw".
        """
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
        """Compute the reliabilities for volume and surface flaws together.

        The arguments and results are those of `determine_reliability_volume_flaw`, except that the
        keys end in "_combined".
        """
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
        """Compute the reliabilities for volume flaws, as srlife 2.0.0 and 2.0.1 ask for them.

        The arguments and results are those of `determine_reliability_volume_flaw`, except that the
        keys are "tube_reliability", "panel_reliability" and "overall_reliability".
        """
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
        """Return `determine_reliability` at the worst instant, for srlife's `solve_life`."""
        return self.determine_reliability(
            receiver, material, nthreads=nthreads, decorator=decorator
        )

    def tube_volume_flaw_log_reliability(
        self, tube: Tube, material: Ceramic, receiver: Receiver, time: float | None = None
    ) -> TubeLogs:
        """Compute ln(reliability) of one tube, for volume flaws.

        Args:
            tube: srlife's `Tube`, with stresses and temperatures.
            material: An object with srlife's ceramic methods, a `Material`, a name or a file.
            receiver: The receiver that holds the tube. It only gives the tube its name in messages.
            time: The service time in hours, or None to assess each instant alone.

        Returns:
            The tube's value, of shape (time,), and each element's, of shape (time, element, 2).
            With a service time, every time holds the same value.
        """
        return tubes.logs(evaluation.tube_logs(self, "volume", tube, material, receiver, time))

    def tube_surface_flaw_log_reliability(
        self, tube: Tube, material: Ceramic, receiver: Receiver, time: float | None = None
    ) -> TubeLogs:
        """Compute ln(reliability) of one tube, for surface flaws.

        This is as `tube_volume_flaw_log_reliability`, but gives only the elements on the walls.
        """
        logs = evaluation.tube_logs(self, "surface", tube, material, receiver, time)
        return tubes.logs(logs[:, tubes.on_walls(tube)])

    def tube_combined_log_reliability(
        self, tube: Tube, material: Ceramic, receiver: Receiver, time: float | None = None
    ) -> TubeLogs:
        """Compute ln(reliability) as `tube_volume_flaw_log_reliability` does, for all flaws."""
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
        """Compute ln(reliability) of each element, for volume flaws.

        The arrays may have any shapes that broadcast to those below. One step of stress with
        several times is a load that is held.

        Args:
            time: The times of one load cycle in hours, of shape (time,).
            mandel_stress: Mandel vectors in MPa, of shape (time, element, 6). They are xx, yy, zz,
                and then yz, xz and xy times the square root of 2.
            temperatures: Temperatures in K, of shape (time, element).
            volumes: Volumes in mm^3, of shape (element,).
            material: An object with srlife's ceramic methods, a `Material`, a name or a file.
            tot_time: The service time in hours.

        Returns:
            An array of shape (element,). If every time is zero or `tot_time` is None, each instant
            is assessed alone, and the shape is (time, element).

        Examples:
            A cubic millimetre at half its scale parameter has the risk (1 / 2)**10.

            >>> from srlife_ceramics import Material, PIAModel
            >>> stress, material = [[[250, 0, 0, 0, 0, 0]]], Material.constant(10, 500)
            >>> method = PIAModel().calculate_volume_flaw_element_log_reliability
            >>> method([0], stress, 900, [1], material, None).round(6)
            array([[-0.000977]])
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
        """Compute ln(reliability) of each element on a surface, for surface flaws.

        Args:
            time: The times of one load cycle in hours, of shape (time,).
            mandel_stress: Mandel vectors in MPa, of shape (time, element, 6).
            surface: A flag for each element that is on a surface, or those elements' indices.
            normals: Normals of shape (element, 3), or (element, face, 3) padded with zero vectors.
            temperatures: Temperatures in K, of shape (time, element).
            surface_areas: Areas in mm^2, of shape (element, face). An area of shape (element,)
                counts once for each of the element's faces.
            material: An object with srlife's ceramic methods, a `Material`, a name or a file.
            tot_time: The service time in hours.

        Returns:
            An array of shape (surface element,). If every time is zero or `tot_time` is None, each
            instant is assessed alone, and the shape is (time, surface element).
        """
        elements = Elements.read(time, mandel_stress, temperatures, tot_time, surface, normals)
        return evaluation.element_logs(self, elements, surface_areas, material)

    def calculate_element_log_reliability(self, *args: Any, **kwargs: Any) -> Array:
        """Call `calculate_volume_flaw_element_log_reliability` by its name in srlife 2.0.1.

        Given the four arguments of srlife 2.0.0 (mandel_stress, temperatures, volumes, material),
        it assesses each instant alone.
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
        """Return the name of the criterion for "volume" or "surface" flaws."""
        return (kind == "surface" and self.surface) or self.criterion
