"""Printing: results to standard output, and everything else to standard error."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from ..core.files.text import printable

if TYPE_CHECKING:
    from rich.console import Console

    from ..core.types import Progress

#: Seconds before a run counts as long, and between lines of progress in a log.
_QUIET, _LOG_INTERVAL = 0.5, 5.0


def complain(label: str, message: str) -> None:
    opening = click.style(f"{label}:", fg="yellow" if label == "Warning" else "red")
    click.echo(f"{opening} {printable(message)}", err=True)


def show_json(plain: dict[str, Any]) -> None:
    click.echo(json.dumps(plain, indent=2, allow_nan=False))


def show_text(text: str, style: str | None = None) -> None:
    _console().print(printable(text), style=style)


def show_lines(lines: Iterable[tuple[str, str]]) -> None:
    from rich.table import Table

    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, text in lines:
        grid.add_row(printable(label), printable(text))
    _console().print(grid)


def show_table(rows: Sequence[Sequence[str]], title: str | None = None) -> None:
    """The first row holds the headings. Cells fold rather than lose a digit."""
    from rich import box
    from rich.table import Table

    rows = [list(map(printable, row)) for row in rows]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for number, heading in enumerate(rows[0]):
        widest = max(len(text) for text in [*heading.split(), *(row[number] for row in rows[1:])])
        table.add_column(
            heading,
            justify="right" if number else "left",
            overflow="fold",
            max_width=max(widest, 11),
        )
    for row in rows[1:]:
        table.add_row(*row)
    if title:
        _console().print(printable(title), style="bold", end="")
    _console(piped_width=400).print(table)


def progress(label: str, interval: float = _LOG_INTERVAL) -> Progress:
    """Return what shows a long job's progress and the time left.

    On a terminal that is a bar. In a log it is a line every `interval` seconds.
    """

    def track(items: Iterable[Any], total: int) -> Iterator[Any]:
        is_terminal, shown, started = sys.stderr.isatty(), False, time.monotonic()
        due = started + (_QUIET if is_terminal else interval)
        try:
            for done, item in enumerate(items, 1):
                yield item
                if (now := time.monotonic()) > due and done < total:
                    left = (now - started) * (total - done) / done
                    wait = f"{left:.0f} s" if left < 100 else f"{left / 60:.0f} min"
                    state = f"{100 * done // total}%, about {wait} left"
                    bar = f"\r{label} [{'#' * (30 * done // total):<30}] {state}\x1b[K"
                    click.echo(
                        bar if is_terminal else f"{label}: {state}", err=True, nl=not is_terminal
                    )
                    shown, due = is_terminal, now + (0.1 if is_terminal else interval)
        finally:
            if shown:
                click.echo("\r\x1b[K", err=True, nl=False)

    return track


@contextmanager
def quiet_dask(scheduler: str | None) -> Iterator[None]:
    """Dask logs tracebacks for the losses that we report in one line."""
    import logging

    logging.disable(logging.ERROR if scheduler else logging.NOTSET)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def _console(piped_width: int = 100) -> Console:
    from rich.console import Console

    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    return Console(
        markup=False,
        emoji=False,
        highlight=False,
        width=None if sys.stdout.isatty() else piped_width,
    )
