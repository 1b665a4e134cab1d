"""One self-contained HTML page for a reviewer."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from .._types import PathLike
from ..files import atomic, check_outputs, with_checksum
from ..result import Result, format_reliability
from ..text import printable
from . import wording

_LISTED_TUBES = 20


def write_report(result: Result, path: PathLike, criterion: str | None = None) -> None:
    """Write the report. Its maps show `criterion`, or else the one that `plots.featured` picks."""
    import jinja2

    from .. import plots

    check_outputs([path], result.inputs)
    criterion = plots.featured(result, criterion)
    found = result[criterion]
    pictures = {
        "criteria": _picture([partial(plots.criteria, result)], 1.1 + 0.33 * len(result.criteria))
    }
    if len(result.parts) > 1:
        pictures["tubes"] = _picture([partial(plots.tube_map, result, criterion)], 3.6)
    if result.parts[found.worst_tube].times.size > 1:
        pictures["history"] = _picture([partial(plots.history, result)], 3.4)
    if found.worst.field is not None and found.worst.risk > 0:
        panels = [
            partial(plots.part_field, result, criterion, q)
            for q in plots.quantities(result, criterion)
        ]
        pictures["fields"] = _picture(panels, 2.2 * len(panels))
    if found.curve is not None:
        pictures["service"] = _picture([partial(plots.service, result)], 3.4)

    ranked = sorted(found.tubes.items(), key=lambda item: -item[1].risk)[:_LISTED_TUBES]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    page = environment.get_template("report.html").render(
        result=result,
        title=Path(result.source["name"]).name,
        source=with_checksum(result.source),
        settings=result.to_dict()["settings"],
        criterion=criterion,
        found=found,
        noun="tube" if result.source["is_receiver"] else "part",
        pictures=pictures,
        wording=wording,
        ranked=[["Tube", "Multiplier", "Reliability", "Failure probability", "Time (h)"]]
        + [
            [
                name,
                f"{t.multiplier:g}",
                format_reliability(t.risk),
                f"{t.failure_probability:.3e}",
                f"{t.time:g}",
            ]
            for name, t in ranked
        ],
        checks=[["Criterion", "Worst tube", "Risk, mean", "Risk, points", "Difference", "Verdict"]]
        + [
            [
                name,
                c.tube,
                f"{c.mean_risk:.4g}",
                f"{c.points_risk:.4g}",
                f"{c.difference:+.1%}",
                "fine" if c.passed else "too coarse",
            ]
            for name, each in result.criteria.items()
            if (c := each.mesh_check)
        ],
    )
    with atomic(path) as scratch:
        scratch.write_text(page, encoding="utf-8")


def _picture(panels: Sequence[Callable[..., Any]], height: float) -> str:
    """Panels one above the other, as a PNG in a data URL."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, height), layout="constrained")
    for draw, ax in zip(panels, figure.subplots(len(panels), squeeze=False).flat, strict=True):
        draw(ax=ax)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=170)
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
