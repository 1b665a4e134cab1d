"""A whole run: every criterion, what it was given, and its forms as JSON and as a table."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import asdict, dataclass
from html import escape
from typing import Any

from .._version import __version__
from ..errors import CodedWarning, warnings_to_json
from ..files.text import aligned
from ..settings import Settings
from .risks import CriterionResult, PartInfo, TubeResult, format_reliability
from .solved import Solved

JSON_FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of `assess`. `result["PIA"]` is short for `result.criteria["PIA"]`."""

    criteria: dict[str, CriterionResult]
    parts: dict[str, PartInfo]
    settings: Settings
    #: Every value of the material, as `Material.to_dict` gives them.
    material: dict[str, Any]
    #: "name", "path" and "sha256" of the input, "is_receiver", "read_options" and "extent".
    source: dict[str, Any]
    warnings: tuple[CodedWarning, ...] = ()
    version: str = __version__
    #: Where the built-in solver gave the stresses in this run.
    solved: Solved | None = None

    def __getitem__(self, criterion: str) -> CriterionResult:
        for name, found in self.criteria.items():
            if name.upper() == str(criterion).upper():
                return found
        raise KeyError(f"{criterion!r} was not assessed; the result has {', '.join(self.criteria)}")

    @property
    def method(self) -> str:
        return "worst instant" if self.settings.service_time is None else "service"

    @property
    def recommended(self) -> str:
        """MTS_PSF, which needs no Shetty constant, or else the riskiest other than CSE."""
        return max(
            self.criteria,
            key=lambda name: (name == "MTS_PSF", not name.startswith("CSE"), self[name].risk),
        )

    @property
    def is_single_part(self) -> bool:
        """Whether there is just one part and no receiver, so that the two risks are the same."""
        return not self.source["is_receiver"] and len(self.parts) == 1

    @property
    def proof(self) -> str | None:
        """The kind of proof test that came first: "factor", "pressure", "file" or None."""
        if self.settings.proof_factor is not None:
            return "factor"
        if self.settings.proof_pressure is not None:
            return "pressure"
        return "file" if "proof" in self.source else None

    @property
    def inputs(self) -> list[str | None]:
        """The files that the run read, which no output may replace."""
        return [self.source["path"], self.material["path"], *self.source.get("inputs", ())]

    def panel_risks(self, criterion: str) -> dict[str, float]:
        risks: dict[str, float] = defaultdict(float)
        for name, tube in self.criteria[criterion].tubes.items():
            risks[self.parts[name].panel] += tube.multiplier * tube.risk
        return dict(risks)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints. See docs/outputs.md."""
        plain = {
            "format": JSON_FORMAT,
            "version": self.version,
            "source": self.source,
            "settings": {
                "material": self.material["name"],
                "criteria": list(self.criteria),
                "method": self.method,
                **asdict(self.settings),
            },
            "material": self.material,
            **warnings_to_json(self.warnings),
            "criteria": {name: self._criterion_dict(name) for name in self.criteria},
        }
        if self.solved is not None:
            self.solved.add_to(plain)
        return plain

    def _criterion_dict(self, name: str) -> dict[str, Any]:
        found = self.criteria[name]
        plain = (
            found._figures()
            | _proof_figures(found)
            | {
                "min_tube_reliability": found.min_tube_reliability,
                "worst_tube": found.worst_tube,
                "expected_failures": found.expected_failures,
                "uniaxial_ratio": found.uniaxial_ratio,
                "panels": {panel: {"risk": risk} for panel, risk in self.panel_risks(name).items()},
                "tubes": {
                    key: {
                        "multiplier": tube.multiplier,
                        **tube._figures(),
                        **_proof_figures(tube),
                        "time": tube.time,
                    }
                    for key, tube in found.tubes.items()
                },
            }
        )
        if check := found.mesh_check:
            plain["mesh_check"] = asdict(check) | {
                "difference": check.difference,
                "passed": check.passed,
            }
        if found.design:
            plain["design"] = {scope: limit.to_dict() for scope, limit in found.design.items()}
        if found.proof_design:
            plain["proof_design"] = {s: limit.to_dict() for s, limit in found.proof_design.items()}
        for label, curve in (("curve", found.curve), ("proof_curve", found.proof_curve)):
            if curve:
                plain[label] = {key: values.tolist() for key, values in vars(curve).items()}
        if bounds := found.bounds:
            plain["bounds"] = asdict(bounds) | {
                "min_tube_reliability": list(bounds.min_tube_reliability)
            }
        if lives := found.life_bounds:
            plain["life_bounds"] = {
                k: x if math.isfinite(x) else None for k, x in vars(lives).items()
            }
        return plain

    def summary(self) -> list[list[str]]:
        """The comparison of the criteria as text: a row of headings, then a row for each."""
        if self.is_single_part:
            rows = [["Criterion", "Reliability", "Failure probability", "Risk", "Worst time"]]
            return rows + [
                [
                    name,
                    format_reliability(c.risk),
                    f"{c.failure_probability:.3e}",
                    f"{c.risk:.6g}",
                    f"{c.worst.time:g}",
                ]
                for name, c in self.criteria.items()
            ]
        rows = [
            [
                "Criterion",
                "Min. tube reliability",
                "Failure probability",
                "Worst tube",
                "Time (h)",
                "Receiver reliability",
            ]
        ]
        return rows + [
            [
                name,
                format_reliability(c.worst.risk),
                f"{c.worst.failure_probability:.3e}",
                c.worst_tube,
                f"{c.worst.time:g}",
                format_reliability(c.risk),
            ]
            for name, c in self.criteria.items()
        ]

    def __repr__(self) -> str:
        return aligned(self.summary())

    def _repr_html_(self) -> str:
        headings, *rows = ([escape(cell) for cell in row] for row in self.summary())
        caption = escape(f"{self.source['name']}: {self.material['name']}, {self.method}")
        body = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows)
        notes = "".join(f"<p>Warning: {escape(warning)}</p>" for warning in self.warnings)
        # The classes keep a notebook from reading a name with dollar signs as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><table><caption>{caption}</caption>'
            f"<tr><th>{'</th><th>'.join(headings)}</th></tr>{body}</table>{notes}</div>"
        )


def _proof_figures(found: CriterionResult | TubeResult) -> dict[str, Any]:
    if found.proof_risk is None:
        return {}
    life = found.guaranteed_life
    special = {None: "no crack-growth data", 0.0: "none", math.inf: "for ever"}
    return {
        "proof_risk": found.proof_risk,
        "share_lost": found.share_lost,
        "unproved_risk": found.unproved_risk,
        "guaranteed_life": None if life == math.inf else life,
        "guarantee": special.get(life, "limited"),
    }
