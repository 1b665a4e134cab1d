"""Damage models with the interfaces of srlife 2.0.0, 2.0.1 and 2.0.2. None of it imports srlife."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._types import Array, Progress
from ..analysis import assess
from ..analysis.cautions import cautions
from ..analysis.model import Model
from ..analysis.part import each_instant, service_life
from ..analysis.sampling import Extremes
from ..criteria import Criterion, known_criteria
from ..errors import AssessmentWarning, InputError
from ..history import StressHistory
from ..materials import load_material
from ..readers import open_source
from ..result import Result
from ..settings import FLAWS, Settings, check_hours
from .elements import surface_history, volume_history


class CeramicModel:
    """One criterion, to hand to srlife's `SolutionManager`.

    Args:
        pset: srlife's parameters. "shear_sensitive" is read; "nalpha" and "nbeta" are not needed.
        cares_cutoff: The compression cutoff, which never applies to PIA.
        page: Accepted and not needed: memory is bounded without it.
        surface: The criterion for surface flaws, by name, if it is not this one.
        sampling, hold_temperature: As in `assess`.
    """

    criterion: ClassVar[str]

    def __init__(
        self,
        pset: Mapping[str, Any] | None = None,
        *,
        cares_cutoff: bool = True,
        page: bool = False,
        surface: str | None = None,
        sampling: str = "mean",
        hold_temperature: bool = False,
    ):
        self.shear_sensitive = bool((pset or {}).get("shear_sensitive", False))
        self.cares_cutoff, self.page, self.surface = cares_cutoff, page, surface
        self.sampling, self.hold_temperature = sampling, hold_temperature
        #: The full result of the latest `determine_reliability*` call, for plots and reports.
        self.result: Result | None = None

    def determine_reliability_volume_flaw(
        self,
        receiver: Any,
        material: Any,
        time: float,
        nthreads: int = 1,
        decorator: Progress | None = None,
    ) -> dict[str, Any]:
        """Tube, panel and overall reliability after `time` hours, from flaws in the volume."""
        return self._determine(
            "volume", "_volume_flaw", receiver, material, time, nthreads, decorator
        )

    def determine_reliability_surface_flaw(
        self,
        receiver: Any,
        material: Any,
        time: float,
        nthreads: int = 1,
        decorator: Progress | None = None,
    ) -> dict[str, Any]:
        """The same from flaws on the inner and outer walls."""
        return self._determine(
            "surface", "_surface_flaw", receiver, material, time, nthreads, decorator
        )

    def determine_reliability_combined(
        self,
        receiver: Any,
        material: Any,
        time: float,
        nthreads: int = 1,
        decorator: Progress | None = None,
    ) -> dict[str, Any]:
        """The same from both kinds of flaw."""
        return self._determine("both", "_combined", receiver, material, time, nthreads, decorator)

    def determine_reliability(
        self,
        receiver: Any,
        material: Any,
        time: float | None = None,
        nthreads: int = 1,
        decorator: Progress | None = None,
    ) -> dict[str, Any]:
        """Volume flaws: after `time` hours (srlife 2.0.1), or at the worst instant (2.0.0)."""
        return self._determine("volume", "", receiver, material, time, nthreads, decorator)

    def calculate_volume_flaw_element_log_reliability(
        self,
        time: ArrayLike,
        mandel_stress: ArrayLike,
        temperatures: ArrayLike,
        volumes: ArrayLike,
        material: Any,
        tot_time: float,
    ) -> Array:
        """ln(reliability) by element, from Mandel stresses (time, element, 6).

        With `time` all zero and no service time there is no cycle, and it is by (time, element).
        """
        history = volume_history(time, mandel_stress, temperatures, volumes)
        return self._log_reliability("volume", history, material, tot_time)

    def calculate_surface_flaw_element_log_reliability(
        self,
        time: ArrayLike,
        mandel_stress: ArrayLike,
        surface: ArrayLike,
        normals: ArrayLike,
        temperatures: ArrayLike,
        surface_areas: ArrayLike,
        material: Any,
        tot_time: float,
    ) -> Array:
        """The same for the elements that `surface` marks."""
        history = surface_history(
            time, mandel_stress, surface, normals, temperatures, surface_areas
        )
        return self._log_reliability("surface", history, material, tot_time)[
            ..., np.asarray(surface, dtype=bool)
        ]

    def calculate_element_log_reliability(self, *args: Any, **kwargs: Any) -> Array:
        """The volume method under its name in 2.0.1, or with 2.0.0's arguments for each instant.

        Those are (mandel_stress, temperatures, volumes, material).
        """
        if len(args) + len(kwargs) == 4:
            return self._log_reliability_of_instants(*args, **kwargs)
        return self.calculate_volume_flaw_element_log_reliability(*args, **kwargs)

    def _log_reliability_of_instants(
        self, mandel_stress: ArrayLike, temperatures: ArrayLike, volumes: ArrayLike, material: Any
    ) -> Array:
        history = volume_history(None, mandel_stress, temperatures, volumes)
        return self._log_reliability("volume", history, material, None).reshape(
            np.shape(mandel_stress)[:-1]
        )

    def _choices(self, flaws: str) -> tuple[str, dict[str, Any]]:
        """The criterion's name for these flaws, and the settings."""
        by_kind = {"volume": self.criterion, "surface": self.surface or self.criterion}
        for kind in FLAWS[flaws]:
            self._require_form(by_kind[kind], kind)
        return "+".join(dict.fromkeys(by_kind[kind] for kind in FLAWS[flaws])), {
            "flaws": flaws,
            "shear_sensitive": self.shear_sensitive,
            "cutoff": self.cares_cutoff,
            "sampling": self.sampling,
            "hold_temperature": self.hold_temperature,
        }

    def _require_form(self, name: str, kind: str) -> None:
        """Refuse in srlife's class names. Unknown names are left for `assess` to refuse."""
        known = known_criteria()
        if name not in known or kind in known[name].flaws:
            return
        others = ", ".join(_class_name(c) for c in known.values() if kind in c.flaws)
        pair = (
            f'{type(self).__name__}(pset, surface="SMM_SCC")'
            if kind == "surface"
            else f'SMMModelPennyShapedFlaw(pset, surface="{name}")'
        )
        raise InputError(
            f"{name} has no form for {kind} flaws. Use {others}; or pair two, as in {pair}."
        )

    def _determine(
        self,
        flaws: str,
        suffix: str,
        receiver: Any,
        material: Any,
        time: float | None,
        nthreads: int,
        decorator: Progress | None,
    ) -> dict[str, Any]:
        name, settings = self._choices(flaws)
        self.result = assess(
            receiver,
            material,
            criteria=name,
            service_time=time,
            jobs=nthreads,
            progress=decorator,
            **settings,
        )
        ((name, found),) = self.result.criteria.items()
        model = Model.build(name, load_material(material), Settings(**settings))
        for tube, part in zip(receiver.tubes, open_source(receiver).parts, strict=True):
            field = found.tubes[part.name].field
            assert field is not None
            risk = field.risk
            if time is None:
                with part.open() as history:
                    risk = each_instant(history, model, Extremes())[0]
            # srlife stores each element's value twice, and its VTK writer takes their mean.
            shape = (len(tube.times), field.risk.size, 2)
            tube.add_quadrature_results("log_reliability", np.broadcast_to(-risk[..., None], shape))
        panels = self.result.panel_risks(name)
        return {
            f"tube_reliability{suffix}": np.array(
                [tube.reliability for tube in found.tubes.values()]
            ),
            f"panel_reliability{suffix}": np.exp(
                [-panels.get(str(key), 0.0) for key in receiver.panels]
            ),
            f"overall_reliability{suffix}": np.float64(found.reliability),
        }

    def _log_reliability(
        self, flaws: str, history: StressHistory, material: Any, hours: float | None
    ) -> Array:
        name, settings = self._choices(flaws)
        model, extremes = (
            Model.build(name, load_material(material), Settings(**settings)),
            Extremes(),
        )
        if hours is None or (hours == 0 and not history.times.any()):
            risk = each_instant(history, model, extremes)[0]
        else:
            risk = service_life(
                history, model, np.array([check_hours(hours)]), extremes, skip=False
            )[0, 0]
        for note in cautions(model, {history.name: [extremes]}, {}):
            warnings.warn(note, AssessmentWarning, stacklevel=3)
        return -risk


def model_classes() -> dict[str, type[CeramicModel]]:
    """A model class for every known criterion, by its name in srlife."""
    return {
        _class_name(c): _model_class(_class_name(c), c.name, type(c).__doc__)
        for c in known_criteria().values()
    }


def _class_name(criterion: Criterion) -> str:
    return criterion.srlife_name or f"{criterion.name}Model"


@cache
def _model_class(name: str, criterion: str, summary: str | None) -> type[CeramicModel]:
    body = {
        "criterion": criterion,
        "__module__": "srlife_ceramics",
        "__doc__": f"{summary or criterion}\n\n{CeramicModel.__doc__}",
    }
    return type(name, (CeramicModel,), body)
