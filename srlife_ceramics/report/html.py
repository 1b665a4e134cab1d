"""One self-contained HTML page for a reviewer."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..analysis.result import Result, format_reliability
from ..core.files import atomic, check_outputs, with_checksum
from ..core.files.text import ColumnFormats, printable, text_table
from ..core.types import PathLike
from . import answer, assumptions
from .figure import Drawing, data_url

if TYPE_CHECKING:
    from markupsafe import Markup

_LISTED_TUBES, _LISTED_VALUES = 10, 12
_TUBE_COLUMNS: ColumnFormats = {
    "Failure probability": lambda tube: f"{tube.failure_probability:.3e}",
    "Reliability": lambda tube: format_reliability(tube.risk),
    "Worst time (h)": lambda tube: f"{tube.time:g}",
    "Tubes it stands for": lambda tube: f"{tube.multiplier:g}",
}
_MESH_CHECK_COLUMNS: ColumnFormats = {
    "Worst tube": lambda check: check.tube,
    "Risk from means": lambda check: f"{check.mean_risk:.4g}",
    "Risk from all points": lambda check: f"{check.points_risk:.4g}",
    "Difference": lambda check: f"{check.difference:+.1%}",
    "Mesh": lambda check: "fine" if check.passed else "too coarse",
}


def write_report(result: Result, path: PathLike, criterion: str | None = None) -> None:
    """Write the result as one HTML page that needs no other file.

    The page has the answer in words, any warnings, plots, tables, and all that is needed to repeat
    the run.

    Args:
        result: What `assess` or `load_result` returned.
        path: The file to write. An existing file is replaced once the new one is complete.
        criterion: The criterion of the answer and the maps. By default it is `result.recommended`.

    Raises:
        InputError: If `path` cannot be written or is an input of the run, or if `criterion` was
            not assessed.
    """
    import jinja2

    from . import plots

    check_outputs([path], result.inputs)
    criterion = plots.featured(result, criterion)
    found = result[criterion]
    ranked = sorted(found.tubes.items(), key=lambda item: -item[1].risk)[:_LISTED_TUBES]
    has_field = found.worst.field is not None and found.worst.risk > 0
    quantities = plots.quantities(result, criterion) if has_field else []
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters.update(prose=_prose, abridged=_abridged)
    page = environment.get_template("report.html").render(
        result=result,
        title=Path(result.source["name"]).name,
        source=with_checksum(result.source),
        settings=result.to_dict()["settings"],
        criterion=criterion,
        found=found,
        noun=answer.part_noun(result),
        plots=plots,
        picture=partial(_picture, result),
        field_maps=[partial(plots.part_field, quantity=each) for each in quantities],
        answer=answer,
        assumptions=assumptions,
        ranked=text_table("Tube", dict(ranked), _TUBE_COLUMNS),
        checks=text_table(
            "Criterion",
            {name: each.mesh_check for name, each in result.criteria.items() if each.mesh_check},
            _MESH_CHECK_COLUMNS,
        ),
    )
    with atomic(path) as scratch:
        scratch.write_text(page, encoding="utf-8")


def _picture(result: Result, height: float, *panels: Drawing, **options: Any) -> str:
    """Return plots of the result, one above the other and `height` inches in all, as a data URL."""
    return data_url([partial(plot, result, **options) for plot in panels], height)


def _prose(text: str) -> Markup:
    """Escape text for HTML, and set what stands between backticks as code."""
    from markupsafe import Markup, escape

    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(printable(text)))))


def _abridged(values: list[float]) -> str:
    """List a long table's values at even steps, with both of its ends."""
    last = len(values) - 1
    rows = sorted({round(i * last / (_LISTED_VALUES - 1)) for i in range(_LISTED_VALUES)})
    listing = ", ".join(f"{values[row]:.8g}" for row in rows if values)
    return listing + f" ({len(rows)} of {len(values)} rows)" * (len(rows) < len(values))
