"""What the benchmarks share: timing a process, and printing a table."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import click

HERE = Path(__file__).parent
COMMAND = (sys.executable, "-m", "srlife_ceramics")


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: bytes

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def measure(*command: object, cores: int = 1, tries: int = 1) -> Run:
    """Return the median of some tries. Memory is the largest process's peak resident size."""
    allowed = sorted(os.sched_getaffinity(0))[-cores:]
    runs = []
    for _ in range(tries):
        start = time.perf_counter()
        with subprocess.Popen(
            list(map(str, command)),
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            preexec_fn=lambda: os.sched_setaffinity(0, allowed),
        ) as process:
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise click.ClickException(f"This failed: {' '.join(map(str, command))}")
        runs.append(Run(time.perf_counter() - start, usage.ru_maxrss / 1000, output))
    return sorted(runs)[tries // 2]


def spread(values: Sequence[float], digits: str) -> str:
    """Return the median, with the range if there are several values."""
    median = format(statistics.median(values), digits)
    return f"{median} ({min(values):{digits}} to {max(values):{digits}})" if values[1:] else median


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def against(values: Iterable[float], limit: float, aim: float | None, higher: bool = False) -> str:
    """Say whether the median meets a target and an aim, which are upper limits unless `higher`."""
    median, said = statistics.median(values), []
    for word, bound in (("target", limit), ("aim", aim)):
        if bound is not None:
            said.append(
                f"{word} {bound:,g} {verdict(median >= bound if higher else median <= bound)}"
            )
    return "; ".join(said)
