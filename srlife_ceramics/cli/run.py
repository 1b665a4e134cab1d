"""The `run` command, which runs an srlife script with this package's damage models."""

import runpy
import sys
import traceback
import warnings
from pathlib import Path

import click

from ..core.errors import AssessmentWarning, ComputationError, InputError
from . import options, terminal


@options.command("run my_receiver.py", "run --solvers my_receiver.py results.h5")
@click.argument("script", metavar="SCRIPT.py")
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED, metavar="[ARGS]...")
@options.option("--solvers", is_flag=True, help="Solve elastic tubes with the built-in solver too.")
def run(script: str, arguments: tuple[str, ...], solvers: bool) -> None:
    """Run an unchanged srlife script with our ceramic models in place of srlife's.

    ARGS go to the script, all but --solvers. To pass that as well, put -- after the script.
    """
    from ..core.files import check_input
    from ..plugin import register

    path = check_input(script)
    with path.open("rb") as file:
        if b"\0" in file.read(1024):
            raise InputError(f"{path}: this is not a Python script. For data, use `assess`.")
    if arguments[:1] == ("--",):
        arguments = arguments[1:]
    elif "--solvers" in arguments:
        solvers, arguments = True, tuple(each for each in arguments if each != "--solvers")
    register(solvers=solvers)
    before = sys.argv, sys.path[:]
    sys.argv = [script, *arguments]
    sys.path.insert(0, str(path.resolve().parent))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show
            runpy.run_path(script, run_name="__main__")
    except (InputError, ComputationError):
        raise
    except (Exception, KeyboardInterrupt) as error:
        _print_traceback(error, path)
        sys.exit(1 if isinstance(error, Exception) else 130)
    finally:
        sys.argv, sys.path[:] = before


run.allow_interspersed_args = False


def _show(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: object = None,
    line: str | None = None,
) -> None:
    """Show this package's warnings as every command does, and all others as Python does."""
    if issubclass(category, AssessmentWarning):
        terminal.complain("Warning", str(message))
    else:
        sys.stderr.write(warnings.formatwarning(message, category, filename, lineno, line))


def _print_traceback(error: BaseException, script: Path) -> None:
    """Print the traceback from the script's first frame on, as Python would."""
    trace = error.__traceback__
    while trace and Path(trace.tb_frame.f_code.co_filename) != script:
        trace = trace.tb_next
    traceback.print_exception(type(error), error, trace)
