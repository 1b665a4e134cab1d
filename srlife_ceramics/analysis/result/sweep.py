"""What a sweep found: one design at every point of a grid."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ..._version import __version__
from ...core.errors import CodedWarning, warnings_to_json
from ...core.files.text import ColumnFormats, aligned
from .plain import JSON_FORMAT, Record, to_plain
from .risks import format_reliability
from .whole import Result

#: The figures that a sweep keeps for each point and criterion, in the order of the CSV's columns.
FIGURES = (
    "min_tube_reliability",
    "worst_tube",
    "worst_tube_risk",
    "time",
    "risk",
    "reliability",
    "expected_failures",
    "closed_ends_risk",
)
#: Besides the solver's limits, the codes of the warnings that rule a point out.
_RULED_OUT = frozenset({"outlet-not-reached", "proof-breaks-nearly-all"})


@dataclass(frozen=True)
class SweepPoint:
    """The outcome for one combination of a sweep's values.

    Attributes:
        values: The value of each swept key of the design.
        error: The reason why this point could not be solved, or None if it was.
        criteria: By criterion, the figures that `FIGURES` names, and the `share_lost` in a proof.
        max_temperature: The highest wall temperature, in K.
        support: How the tubes are held: "straight", "guided" or "free".
        ends: Whether the tubes' ends are "open" or "closed".
        warnings: The warnings of this point's assessment.
        absorbed_power: The highest power that the tubes absorb, in W. Light that passes between
            them is lost.
        maxima: The highest "inlet_pressure" (MPa), "speed" (m/s), "bow" (mm) and wall
            "temperature" (K).
        meets_limits: Whether those keep to the sweep's limits, or None if it was not solved.
        net_power: The highest power that the fluid takes up, in W.
        pump_power: The highest power that its flow takes, in W.
    """

    values: dict[str, Any]
    error: str | None = None
    criteria: dict[str, dict[str, Any]] = field(default_factory=dict)
    max_temperature: float | None = None
    support: str | None = None
    ends: str | None = None
    warnings: tuple[CodedWarning, ...] = ()
    absorbed_power: float | None = None
    maxima: dict[str, float] = field(default_factory=dict)
    meets_limits: bool | None = None
    net_power: float | None = None
    pump_power: float | None = None

    @classmethod
    def of(
        cls, values: dict[str, Any], result: Result, limits: Mapping[str, Any] | None = None
    ) -> SweepPoint:
        """Return the point that summarises `result`, the assessment of a design with `values`."""
        solved = result.solved
        assert solved and solved.light and solved.net_power and solved.pump_power
        criteria = {
            name: {key: getattr(found, key, None) for key in (*FIGURES, "share_lost")}
            | {"worst_tube_risk": found.worst.risk, "time": found.worst.time}
            | {"closed_ends_risk": solved.closed_ends_risk.get(name, found.worst.risk)}
            for name, found in result.criteria.items()
        }
        return cls(
            values,
            criteria=criteria,
            max_temperature=max(solved.max_temperature.values()),
            support=solved.choices["support"],
            ends=solved.choices["ends"],
            warnings=result.warnings,
            absorbed_power=max(solved.light["absorbed_power"]),
            maxima=solved.maxima,
            meets_limits=all(solved.maxima[key] <= most for key, most in (limits or {}).items()),
            net_power=max(solved.net_power.values()),
            pump_power=max(solved.pump_power.values()),
        )

    @property
    def label(self) -> str:
        """The point's keys and values, as one line of text."""
        return ", ".join(f"{key} = {value}" for key, value in self.values.items())


@dataclass(frozen=True, repr=False)
class Sweep(Record):
    """The outcome of `sweep`: one design, assessed at every combination of some of its values.

    Printing it shows a table, and `to_dict()` returns what `sweep --json` prints.

    Attributes:
        design: The name of the design file.
        points: The outcome of each combination. The last key varies fastest.
        recommended: The criterion that the table and the plot show.
        settings: The settings that all points share.
        scope: Whether any target is for the worst "tube" or for the "receiver".
        inputs: The files that were read, which no output may replace.
    """

    design: str
    points: list[SweepPoint]
    recommended: str
    settings: dict[str, Any]
    scope: str
    inputs: list[str]

    def risk(self, point: SweepPoint, criterion: str | None = None) -> float:
        """Return the risk of the worst tube or of the receiver, as `scope` says.

        Args:
            point: One of `points`.
            criterion: The name of a criterion. By default it is `recommended`.

        Returns:
            The risk, or NaN if the point was not solved.
        """
        key = "worst_tube_risk" if self.scope == "tube" else "risk"
        return float(point.criteria.get(criterion or self.recommended, {}).get(key, math.nan))

    def meets(self, point: SweepPoint, criterion: str | None = None) -> bool | None:
        """Return whether a point meets the target reliability.

        Args:
            point: One of `points`.
            criterion: The name of a criterion. By default it is `recommended`.

        Returns:
            True or False, or None if there is no target or the point was not solved.
        """
        target, risk = self.settings["target_reliability"], self.risk(point, criterion)
        return None if target is None or math.isnan(risk) else risk <= -math.log(target)

    def best(self, criterion: str | None = None) -> SweepPoint | None:
        """Return the point with the most net power that meets any target and all the limits.

        Of those within 0.01% of that power, it is the one with the least risk.

        Args:
            criterion: The name of a criterion. By default it is `recommended`.

        Returns:
            The point, or None if there is none.
        """
        passed = [
            p for p in self.points if p.meets_limits and self.meets(p, criterion) is not False
        ]
        most = max((point.net_power or 0 for point in passed), default=0)
        alike = [point for point in passed if (point.net_power or 0) >= most - 1e-4 * abs(most)]
        return min(alike, key=lambda point: self.risk(point, criterion), default=None)

    @property
    def conclusion(self) -> str:
        """A sentence that names the best point. It is empty with no target and no limit."""
        from ...thermoelastic.warnings import LIMIT_CODES

        asked = ["the target"] * bool(self.settings["target_reliability"])
        demands = " and ".join(asked + ["the limits"] * bool(self.settings["limits"]))
        if not demands or (best := self.best()) is None:
            return demands and f"No point meets {demands}."
        text = (
            f"Of the points that meet {demands}, the one with the most net power is {best.label}: "
            f"{(best.net_power or 0) / 1e6:.4g} MW, with the fluid at up to "
            f"{best.maxima['speed']:.3g} m/s and {best.maxima['inlet_pressure']:.3g} MPa."
        )
        if serious := [each for each in best.warnings if each.code in LIMIT_CODES | _RULED_OUT]:
            text += f" But do not build it as it stands. {serious[0]}"
        elif codes := [warning.code for warning in best.warnings]:
            text += f" It has warnings ({', '.join(codes)}): assess it alone, and read them."
        return text

    def figures(self) -> dict[str, Any]:
        """Return the keys of the JSON. They are listed in docs/outputs.md."""
        points = [to_plain(point) | warnings_to_json(point.warnings) for point in self.points]
        for point, plain in zip(self.points, points, strict=True):
            for name, figures in plain["criteria"].items():
                figures["meets_target"] = self.meets(point, name)
        return {
            "format": JSON_FORMAT,
            "version": __version__,
            "design": self.design,
            "settings": self.settings | {"target_scope": self.scope},
            "points": points,
            "best": (best := self.best()) and best.values,
        }

    @property
    def varied(self) -> list[str]:
        """The keys that have several values, or all the keys if there is just one point."""
        first = self.points[0].values
        return [k for k in first if any(p.values[k] != first[k] for p in self.points)] or [*first]

    @property
    def title(self) -> str:
        """A line of text that says what all the points share."""
        solved, hours = [p for p in self.points if not p.error], self.settings["service_time"]
        shared = [
            f"{getattr(solved[0], key)} {key}"
            for key in ("support", "ends")
            if f"tube.{key}" not in solved[0].values
        ]
        when = "at the worst instant" if hours is None else f"after {hours:,g} h"
        if (years := self.settings["service_years"]) is not None:
            when = f"after {years:g} years"
        when += ", for the survivors of the proof test" * self._has_proof
        if tubes := self.settings["tubes_per_panel"]:
            when += f", estimated with --tubes-per-panel {tubes}"
        material = [self.settings["material"]] * ("tube.material" not in solved[0].values)
        fixed = [f"{k} = {x}" for k, x in solved[0].values.items() if k not in self.varied]
        text = ", ".join([f"By {self.recommended} {when}", *material, *shared, *fixed])
        whose = "the worst tube" if self.scope == "tube" else "the whole receiver"
        target = self.settings["target_reliability"]
        return text + f"; the target of {target} is for {whose}" * bool(target)

    @property
    def _has_proof(self) -> bool:
        return any(self.settings[key] is not None for key in ("proof_factor", "proof_pressure"))

    def summary(self) -> list[list[str]]:
        """Return the recommended criterion's table as text: the headings, then a row per point."""

        def reliability(key: str, point: SweepPoint) -> str:
            return format_reliability(point.criteria[self.recommended][key])

        columns: ColumnFormats = {
            "Min. tube reliability": partial(reliability, "worst_tube_risk"),
            "With closed ends": partial(reliability, "closed_ends_risk"),
            "Receiver reliability": partial(reliability, "risk"),
            "Lost in proof": lambda point: f"{point.criteria[self.recommended]['share_lost']:.2%}",
            "Hottest (K)": lambda point: f"{point.max_temperature:.0f}",
            "Inlet (MPa)": lambda point: f"{point.maxima['inlet_pressure']:.3g}",
            "Speed (m/s)": lambda point: f"{point.maxima['speed']:.3g}",
            "Bow (mm)": lambda point: f"{point.maxima['bow']:.1f}",
            "Net (MW)": lambda point: f"{point.net_power / 1e6:.4g}",
            "Meets target": lambda point: "yes" if self.meets(point) else "no",
            "Meets limits": lambda point: "yes" if point.meets_limits else "no",
        }
        applies = {
            "With closed ends": any(point.ends == "open" for point in self.points),
            "Lost in proof": self._has_proof,
            "Bow (mm)": any(point.maxima.get("bow") for point in self.points),
            "Meets target": self.settings["target_reliability"] is not None,
            "Meets limits": self.settings["limits"],
        }
        columns = {heading: cell for heading, cell in columns.items() if applies.get(heading, True)}
        keys, unsolved = self.varied, ["not solved", *[""] * (len(columns) - 1)]
        rows = [[*keys, *columns]]
        for point in self.points:
            is_solved = self.recommended in point.criteria
            cells = [cell(point) for cell in columns.values()] if is_solved else unsolved
            rows.append([*(str(point.values[key]) for key in keys), *cells])
        return rows

    def __repr__(self) -> str:
        return f"{self.title}\n{aligned(self.summary())}\n{self.conclusion}".rstrip()
