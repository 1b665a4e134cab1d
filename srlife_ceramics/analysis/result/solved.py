"""What the built-in solver found besides stress. These classes hold only lists and numbers."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from .plain import from_plain

_FLOW_FIGURES = (
    "max_speed_m_s",
    "inlet_pressure",
    "pressure_drop",
    "net_power",
    "pump_power",
    "efficiency",
)


@dataclass(frozen=True)
class PathResult:
    """The flow and the temperatures along one flow path.

    Attributes:
        times: The times in hours.
        mass_flow: The flow in kg/s at each time.
        outlet_temperature: The fluid's temperature at the outlet, in K, at each time.
        panels: The names of the panels, in the order of the flow.
        distances: Positions along the path, in mm.
        fluid_temperature: The panel's mean fluid temperature in K, by (time, distance).
        wall_temperature: The panel's highest wall temperature in K, by (time, distance).
    """

    times: list[float]
    mass_flow: list[float]
    outlet_temperature: list[float]
    panels: list[str]
    distances: list[float]
    fluid_temperature: list[list[float]]
    wall_temperature: list[list[float]]


@dataclass(frozen=True)
class AllowableFlux:
    """The largest factor on a design's flux that meets the target reliability and every limit.

    Attributes:
        scale: The factor, or None if no factor meets the target.
        best_scale: If none does, the factor that comes nearest.
        best_risk: The risk at `best_scale`.
        limit: What limits `scale`, if the target does not: the last "temperature" of a property
            table, the end of the "search", one of the user's limits such as "max-speed", or the
            code of the warning that more flux would bring, such as "fluid-too-fast". If no factor
            is found, it is the limit that rules out those which meet the target, if there is one.
        lowest_scale: If no factor meets the target, the lowest that was tried.
    """

    scale: float | None
    best_scale: float | None = None
    best_risk: float | None = None
    limit: str | None = None
    lowest_scale: float | None = None


@dataclass(frozen=True)
class Solved:
    """The heat transfer and the assumptions of a receiver that was solved in the run.

    Attributes:
        choices: The solver's "engine", "support", "ends", "thermal", "elastic", "fluid",
            "manifold" and "transient".
        max_temperature: The highest wall temperature of each tube, in K.
        paths: The result for each flow path, by its name.
        closed_ends_risk: By criterion, the risk that the worst tube would have if its open ends
            were closed.
        grid_error: By criterion, the relative change in the worst tube's risk on finer grids.
        design: The keys of the design file, if the input was one.
        flux: A design's scaled "flux" in W/mm^2, by "times", "azimuths" and "heights". A flat
            receiver has "positions" in place of the azimuths.
        allowable: By criterion, the largest flux that meets the target, if a design has one.
        scope: Whether the target is for the worst "tube" or for the "receiver".
        light: The "coverage" of a design's cylinder by its tubes, as a fraction, and the
            "absorbed_power" in W at each time.
        max_bow: Each tube's largest distance from the line between its ends, in mm.
        max_clip_force: The largest sideways force on any of each tube's clips, in N.
        max_compression: The manifold's largest push on each tube, in N.
        max_speed_m_s: The highest speed of the fluid in any tube, in m/s. Like the figures below,
            it is None if there is no flow path, or if the stored result is older than the figure.
        inlet_pressure: By time, each path's inlet pressure in MPa (gauge). A time is the text of
            its hour, such as "12.0". If the tubes have one uniform pressure, the inlet's is that
            plus the drop.
        pressure_drop: By time, each path's fall in pressure from inlet to outlet, in MPa.
        net_power: By time, the heat that the fluid of all paths takes up, in W.
        pump_power: By time, the volume flow at the inlet times the drop, for all paths, in W.
        efficiency: By time, the net power over the power that falls on the receiver, or None in
            the dark. For a design that includes the light that is reflected or passes between the
            tubes. For an srlife receiver it is the heat flux that the tubes are given.
        maxima: The highest "inlet_pressure" (MPa), "speed" (m/s), "bow" (mm) and wall
            "temperature" (K) of the whole run.
    """

    choices: dict[str, Any]
    max_temperature: dict[str, float]
    paths: dict[str, PathResult]
    closed_ends_risk: dict[str, float]
    grid_error: dict[str, float]
    design: dict[str, Any] | None = None
    flux: dict[str, Any] | None = None
    allowable: dict[str, AllowableFlux] = field(default_factory=dict)
    scope: str = "tube"
    light: dict[str, Any] | None = None
    max_speed_m_s: float | None = None
    inlet_pressure: dict[str, list[float]] | None = None
    pressure_drop: dict[str, list[float]] | None = None
    net_power: dict[str, float] | None = None
    pump_power: dict[str, float] | None = None
    efficiency: dict[str, float | None] | None = None
    max_bow: dict[str, float] = field(default_factory=dict)
    max_clip_force: dict[str, float] = field(default_factory=dict)
    max_compression: dict[str, float] = field(default_factory=dict)
    maxima: dict[str, float] = field(default_factory=dict)

    @classmethod
    def from_dict(cls, plain: dict[str, Any]) -> Solved:
        """Return the record whose fields these are, as a result file stores them."""
        solved: Solved = from_plain(cls, plain)
        return solved

    def add_to(self, plain: dict[str, Any]) -> None:
        """Add the solver's keys to `plain`, which is the JSON object of the result."""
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
        plain |= {key: x for key in _FLOW_FIGURES if (x := getattr(self, key)) is not None}
        for name, found in plain["criteria"].items():
            found |= self._entries(name, "closed_ends_risk", "grid_error")
            for tube, entry in found["tubes"].items():
                entry |= self._entries(
                    tube, "max_temperature", "max_bow", "max_clip_force", "max_compression"
                )
            if allowable := self.allowable.get(name):
                found["allowable_flux_scale"] = allowable.scale
                found["allowable_flux"] = {"scope": self.scope, **vars(allowable)}

    def _entries(self, name: str, *keys: str) -> dict[str, float]:
        """Return a tube's or a criterion's value in each of these fields that has one for it."""
        return {key: vars(self)[key][name] for key in keys if name in vars(self)[key]}
