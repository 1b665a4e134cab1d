"""The result of a whole assessment, with its forms as JSON and as a table."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from html import escape
from typing import Any

from ..._version import __version__
from ...core.errors import CodedWarning, warnings_to_json
from ...core.files.text import ColumnFormats, aligned, text_table
from ...core.settings import Settings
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
    """The outcome of `assess`.

    `result["PIA"]` is short for `result.criteria["PIA"]`, in any letter case. Printing a result
    shows a table of the criteria, and `to_dict()` returns what `--json` prints.

    Attributes:
        criteria: The result by each criterion, under its name.
        parts: The times, volumes and geometry of each tube or part, under its name.
        settings: The settings of the assessment.
        material: Every value of the material, as `Material.to_dict` gives them.
        source: The "name", "path" and "sha256" of the input, whether it "is_receiver", its
            "read_options", and the "extent" of what was read.
        warnings: The warnings of the run. Each is text that also has a `code`.
        version: The release of srlife-ceramics that computed the result.
        solved: The flow and temperatures, if the built-in solver gave the stresses in this run.

    Examples:
        A volume of 1 mm^3 at half the Weibull scale has the risk (1/2)^10.

        >>> from srlife_ceramics import Material, StressHistory, assess
        >>> cube = StressHistory.from_arrays([[100, 0, 0, 0, 0, 0]], volumes=1)
        >>> result = assess(cube, Material.constant(10, 200), criteria="PIA")
        >>> print(f"{result['PIA'].risk:.3g} {result['PIA'].reliability:.4f}")
        0.000977 0.9990
    """

    criteria: dict[str, CriterionResult]
    parts: dict[str, PartInfo]
    settings: Settings
    material: dict[str, Any]
    source: dict[str, Any]
    warnings: tuple[CodedWarning, ...] = ()
    version: str = __version__
    solved: Solved | None = None

    def __getitem__(self, criterion: str) -> CriterionResult:
        for name, found in self.criteria.items():
            if name.upper() == str(criterion).upper():
                return found
        raise KeyError(f"{criterion!r} was not assessed; the result has {', '.join(self.criteria)}")

    @property
    def method(self) -> str:
        """Either "worst instant", or "service" if cracks grew over a service time."""
        return "worst instant" if self.settings.service_time is None else "service"

    @property
    def recommended(self) -> str:
        """The criterion to quote: MTS_PSF if it was assessed, or else the riskiest but for CSE.

        MTS_PSF needs no Shetty constant. The CSE criteria count compression as damage.
        """
        return max(
            self.criteria,
            key=lambda name: (name == "MTS_PSF", not name.startswith("CSE"), self[name].risk),
        )

    @property
    def target_scope(self) -> str:
        """Whether a target reliability is for the worst "tube" or for the whole "receiver"."""
        return self.solved.scope if self.solved else "tube"

    @property
    def is_single_part(self) -> bool:
        """Whether the input is one part and no receiver, so that its risk is the whole risk."""
        return not self.source["is_receiver"] and len(self.parts) == 1

    @property
    def proof(self) -> str | None:
        """The kind of proof test before service: "factor", "pressure", "file" or None."""
        if self.settings.proof_factor is not None:
            return "factor"
        if self.settings.proof_pressure is not None:
            return "pressure"
        return "file" if "proof" in self.source else None

    @property
    def hours_per_year(self) -> float | None:
        """The hours of service in a year, or None if the input does not hold a day of operation.

        A year has one stored day to each calendar day. Divide any life by this to have it in years.
        """
        return self.source.get("hours_per_year")

    @property
    def inputs(self) -> list[str | None]:
        """The files that the run read, which no output may replace."""
        return [self.source["path"], self.material["path"], *self.source.get("inputs", ())]

    def panel_risks(self, criterion: str) -> dict[str, float]:
        """Return the risk of each panel.

        Args:
            criterion: The name of a criterion, as in `criteria`.

        Returns:
            By the panel's name, the sum of its tubes' risks, each times its multiplier.
        """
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
            "hours_per_year": self.hours_per_year,
            **warnings_to_json(self.warnings),
            "criteria": {name: found.to_dict() for name, found in self.criteria.items()},
        }
        for name, entry in plain["criteria"].items():
            entry["panels"] = {key: {"risk": risk} for key, risk in self.panel_risks(name).items()}
            if self.hours_per_year:
                _add_years(entry, self.hours_per_year)
        if self.solved is not None:
            self.solved.add_to(plain)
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


def _add_years(figures: dict[str, Any], hours_per_year: float) -> None:
    """Put its value in years beside every life in hours, at any depth of a JSON object."""
    for key, value in list(figures.items()):
        if isinstance(value, dict):
            _add_years(value, hours_per_year)
        elif key in ("life", "guaranteed_life", "low_life", "high_life"):
            figures[f"{key}_years"] = value and value / hours_per_year
