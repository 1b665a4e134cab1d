"""Printing: results to standard output, and everything else to standard error."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from textwrap import wrap
from typing import TYPE_CHECKING, Any

import click

from ..core.files.text import printable

if TYPE_CHECKING:
    from ..core.types import Progress

#: The width of the text in columns, if it does not go to a terminal.
WIDTH = 100
#: Seconds before a run counts as long, and between lines of progress in a log.
_QUIET, _LOG_INTERVAL = 0.5, 5.0


def complain(label: str, message: str) -> None:
    """Print a warning or an error on standard error, as one line that a log can be searched for."""
    opening = click.style(f"{label}:", fg="yellow" if label == "Warning" else "red")
    click.echo(f"{opening} {printable(message)}", err=True)


def show_json(plain: dict[str, Any]) -> None:
    """Print one JSON object."""
    click.echo(json.dumps(plain, indent=2, allow_nan=False))


def show_text(text: str, style: str | None = None) -> None:
    """Print a paragraph, in a style such as "bold"."""
    _print(printable(text), style=style)


def show_lines(lines: Iterable[tuple[str, str]]) -> None:
    """Print a blank line, then each label with its text beside it."""
    from rich.table import Table

    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, text in lines:
        grid.add_row(printable(label), printable(text))
    _print("", grid)


def show_table(rows: Sequence[Sequence[str]], title: str | None = None) -> None:
    """Print a blank line, then a table whose first row is its headings. No cell loses a digit."""
    from rich.table import Table

    rows = [list(map(printable, row)) for row in rows]
    table = Table(box=None)
    for number, (heading, *cells) in enumerate(zip(*rows, strict=True)):
        # A heading takes two lines at most, and is no wider than that needs.
        widths = count(max(map(len, ["-", *cells, *heading.split()])))
        lines = next(each for width in widths if len(each := wrap(heading, width)) < 3)
        table.add_column("\n".join(lines), justify="right" if number else "left", overflow="fold")
    for row in rows[1:]:
        table.add_row(*row)
    _print("", *[printable(title)] if title else [], style="bold")
    _print(table, piped_width=400)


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
                if done == 1:  # The first step holds the start-up, which would spoil the estimate.
                    started = time.monotonic()
                elif (now := time.monotonic()) > due and done < total:
                    left = (now - started) * (total - done) / (done - 1)
                    wait = f"{left:.0f} s" if left < 100 else f"{left / 60:.0f} min"
                    state = f"{100 * done // total}%"
                    # Until then, the time that it took to start would be most of the estimate.
                    state += f", about {wait} left" * (20 * done >= total)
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
    """Silence Dask, which logs a traceback for each lost worker that is reported in one line."""
    import logging

    logging.disable(logging.ERROR if scheduler else logging.NOTSET)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def _print(*items: Any, style: str | None = None, piped_width: int = WIDTH) -> None:
    """Print each item from a new line, with no spaces at the ends of the lines."""
    from rich.console import Console

    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    width = None if sys.stdout.isatty() else piped_width
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    with console.capture() as captured:
        console.print(*items, style=style, sep="\n")
    print(*map(str.rstrip, captured.get().splitlines()), sep="\n", flush=True)
