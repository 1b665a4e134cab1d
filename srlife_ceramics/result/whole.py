"""A whole run: every criterion, what it was given, and its forms as JSON and as a table."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from html import escape
from typing import Any

from .._version import __version__
from ..errors import CodedWarning, warnings_to_json
from ..files.text import ColumnFormats, aligned, text_table
from ..settings import Settings
from .plain import JSON_FORMAT, Record, to_plain
from .risks import CriterionResult, PartInfo, format_reliability
from .solved import Solved

#: The columns of `Result.summary`, each a function of a `CriterionResult`.
_PART_COLUMNS: ColumnFormats = {
    "Reliability": lambda found: format_reliability(found.risk),
    "Failure probability": lambda found: f"{found.failure_probability:.3e}",
    "Risk": lambda found: f"{found.risk:.6g}",
    "Worst time": lambda found: f"{found.worst.time:g}",
}
_RECEIVER_COLUMNS: ColumnFormats = {
    "Min. tube reliability": lambda found: format_reliability(found.worst.risk),
    "Failure probability": lambda found: f"{found.worst.failure_probability:.3e}",
    "Worst tube": lambda found: found.worst_tube,
    "Time (h)": lambda found: f"{found.worst.time:g}",
    "Receiver reliability": lambda found: format_reliability(found.risk),
}


@dataclass(frozen=True, eq=False, repr=False)
class Result(Record):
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

    def figures(self) -> dict[str, Any]:
        """Return the keys of the JSON. They are listed in docs/outputs.md."""
        plain: dict[str, Any] = {
            "format": JSON_FORMAT,
            "version": self.version,
            "source": self.source,
            "settings": {
                "material": self.material["name"],
                "criteria": list(self.criteria),
                "method": self.method,
                **to_plain(self.settings),
            },
            "material": self.material,
            **warnings_to_json(self.warnings),
            "criteria": {name: found.to_dict() for name, found in self.criteria.items()},
        }
        for name, entry in plain["criteria"].items():
            entry["panels"] = {key: {"risk": risk} for key, risk in self.panel_risks(name).items()}
        if self.solved is not None:
            self.solved.add_to_json(plain)
        return plain

    def summary(self) -> list[list[str]]:
        """Return the comparison of the criteria as text: the headings, then a row for each."""
        columns = _PART_COLUMNS if self.is_single_part else _RECEIVER_COLUMNS
        return text_table("Criterion", self.criteria, columns)

    def __repr__(self) -> str:
        return aligned(self.summary())

    def _repr_html_(self) -> str:
        headings, *rows = ([escape(cell) for cell in row] for row in self.summary())
        caption = escape(f"{self.source['name']}: {self.material['name']}, {self.method}")
        body = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows)
        warnings = "".join(f"<p>Warning: {escape(warning)}</p>" for warning in self.warnings)
        # The classes keep a notebook from reading a name with dollar signs as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><table><caption>{caption}</caption>'
            f"<tr><th>{'</th><th>'.join(headings)}</th></tr>{body}</table>{warnings}</div>"
        )
