"""What the built-in solver found besides stress. It holds plain values, which go into JSON."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class PathResult:
    """One flow path. Each list starts with the time."""

    times: list[float]
    #: kg/s and K
    mass_flow: list[float]
    outlet_temperature: list[float]
    panels: list[str]
    #: In mm along the path. Then, by (time, distance), its panel's mean fluid and hottest wall.
    distances: list[float]
    fluid_temperature: list[list[float]]
    wall_temperature: list[list[float]]


@dataclass(frozen=True)
class AllowableFlux:
    """The largest factor on a design's flux that meets the target."""

    #: None if none does.
    scale: float | None
    #: Then, the factor that comes nearest, and its risk.
    best_scale: float | None = None
    best_risk: float | None = None
    #: What ends the range, if it is not the target: "temperature" or "search".
    limit: str | None = None
    #: If no factor meets the target, the lowest that was tried.
    lowest_scale: float | None = None


@dataclass(frozen=True)
class Solved:
    #: "engine", "support", "ends", "thermal", "elastic", "fluid", "manifold" and "transient".
    choices: dict[str, Any]
    #: By tube, in K.
    max_temperature: dict[str, float]
    paths: dict[str, PathResult]
    #: By criterion, for its worst tube: with open ends, the risk if they were closed; and how
    #: much finer grids change its risk.
    closed_ends_risk: dict[str, float]
    grid_error: dict[str, float]
    #: For a design: its keys, and its scaled "flux" in W/mm^2 by "times", "azimuths", "heights".
    design: dict[str, Any] | None = None
    flux: dict[str, Any] | None = None
    #: With a target, by criterion, for the worst "tube" or the "receiver".
    allowable: dict[str, AllowableFlux] = field(default_factory=dict)
    scope: str = "tube"
    #: For a design: the tubes' "coverage" of the cylinder, and their "absorbed_power" in W by time.
    light: dict[str, Any] | None = None

    def add_to_json(self, plain: dict[str, Any]) -> None:
        """Its part of the result's JSON."""
        plain["settings"] |= self.choices
        if self.design is not None:
            plain["design"] = self.design
        plain |= self.light or {}
        for key, name in (
            ("mass_flow_kg_s", "mass_flow"),
            ("outlet_temperature", "outlet_temperature"),
        ):
            if paths := list(self.paths.values()):
                by_time = zip(paths[0].times, *(getattr(path, name) for path in paths), strict=True)
                plain[key] = {str(time): values for time, *values in by_time}
        for name, found in plain["criteria"].items():
            for tube, entry in found["tubes"].items():
                entry["max_temperature"] = self.max_temperature[tube]
            for key in ("closed_ends_risk", "grid_error"):
                if name in getattr(self, key):
                    found[key] = getattr(self, key)[name]
            if allowable := self.allowable.get(name):
                found["allowable_flux_scale"] = allowable.scale
                found["allowable_flux"] = {"scope": self.scope, **vars(allowable)}
