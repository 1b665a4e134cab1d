"""The `srlife-ceramics` command. Commands import what they need when they run."""

import atexit
import gc
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from .._version import __version__
from ..core.errors import AssessmentWarning, ComputationError, InputError
from . import assess, design, fit, fit_growth, run, solve, validate
from .terminal import complain
from .termination import Terminated, unwinding_on_sigterm

_NO_MEMORY = (
    "The run needs more memory than there is, and left no partial output. Use fewer steps, tubes "
    "or jobs, or leave out --output and --vtk."
)


@contextmanager
def _warnings_last() -> Iterator[None]:
    """Print a command's warnings after its answer. Only Python's -W shows those of libraries."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AssessmentWarning)
        try:
            yield
        finally:
            for each in caught:
                if issubclass(each.category, AssessmentWarning) or sys.warnoptions:
                    complain("Warning", str(each.message))


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with unwinding_on_sigterm(), _warnings_last():
                return super().invoke(ctx)
        except (InputError, ComputationError) as error:
            complain("Error", str(error))
            ctx.exit(2 if isinstance(error, InputError) else 1)
        except MemoryError:
            complain("Error", _NO_MEMORY)
            ctx.exit(1)
        except KeyboardInterrupt:
            complain("Interrupted", "no partial output was left.")
            ctx.exit(130)
        except Terminated:
            complain("Terminated", "no partial output was left.")
            ctx.exit(128 + signal.SIGTERM)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    commands=[
        assess.demo,
        assess.assess,
        design.new,
        design.sweep,
        solve.solve,
        run.run,
        fit.fit,
        fit_growth.fit_growth,
        validate.validate,
    ],
)
@click.version_option(__version__, prog_name="srlife-ceramics")
def main() -> None:
    """How likely is a ceramic receiver tube to break? Start with `srlife-ceramics demo`.

    Units are mm, MPa, K and hours.
    """
    # This does what `one_blas_thread` does, but before NumPy has started its threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collecting Numba's objects at exit takes 0.4 s. A user's script may need that collection to
    # close its files.
    if click.get_current_context().invoked_subcommand != "run":
        atexit.register(gc.freeze)
