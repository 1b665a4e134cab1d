"""Plots as images: in a file of their own, or inside the report."""

import base64
import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ..core.errors import check_choice
from ..core.files import atomic, check_outputs
from ..core.types import PathLike

#: A function that draws on the matplotlib axes that it is given as `ax`.
Drawing = Callable[..., object]


def check_figure_path(path: PathLike | None) -> None:
    """Refuse a path that cannot be written, or that does not end in .png, .svg or .pdf."""
    check_outputs([path])
    if path is not None:
        check_choice(Path(path).suffix.lower(), f"{path}: the ending", (".png", ".svg", ".pdf"))


def save_figure(draw: Callable[[Any], object], path: PathLike) -> None:
    """Write one plot to a file, in the format that the file's ending names."""
    figure = _figure([lambda ax: draw(ax)], 7.5, 4.5)
    with atomic(path) as scratch:
        figure.savefig(scratch, format=Path(path).suffix[1:].lower(), dpi=150)


def data_url(panels: Sequence[Drawing], height: float) -> str:
    """Return plots, one above the other and `height` inches in all, as a PNG in a data URL."""
    image = io.BytesIO()
    _figure(panels, 7, height).savefig(image, format="png", dpi=190)
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()


def _figure(panels: Sequence[Drawing], width: float, height: float) -> Any:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    for draw, ax in zip(panels, figure.subplots(len(panels), squeeze=False).flat, strict=True):
        draw(ax=ax)
    return figure
