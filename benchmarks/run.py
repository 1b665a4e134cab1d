"""Measure speed, memory and error beside srlife 2.0.2, and print the tables of docs/performance.md.

    python benchmarks/run.py reference_3d_tube.h5

The file holds one solved 3D tube. Linux only. It needs the srlife extra, and 9 GB of scratch space
(TMPDIR) that fits in memory as cache. Every figure comes from a process of its own, held to one
core unless it says otherwise.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import click
import h5py

HERE = Path(__file__).parent
COMMAND = (sys.executable, "-m", "srlife_ceramics")


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: bytes

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def measure(*command: object, cores: int = 1, tries: int = 3) -> Run:
    """The fastest of a few tries. Memory is the largest process's peak resident size."""
    allowed = sorted(os.sched_getaffinity(0))[:cores]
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
    return min(runs)


def write(source: Path, path: Path, **options: object) -> Path:
    """In another process: a child's peak memory would otherwise start from this one's."""
    code = (
        f"import receivers; receivers.write_receiver({str(source.resolve())!r}, {str(path)!r}, "
        f"**{options!r})"
    )
    subprocess.run([sys.executable, "-c", code], cwd=HERE, check=True)
    os.sync()
    return path


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def element_steps(path: Path) -> int:
    with h5py.File(path) as file:
        steps, elements, _ = file["panels/0/tubes/0/quadrature_results/temperature"].shape
    return steps * elements


def beside_srlife(source: Path, folder: Path) -> None:
    # Three rings at mid-height take srlife 8 GB; the whole tube would take it over 60.
    ring = write(source, folder / "ring.h5", heights=slice(11, 14))
    whole = write(source, folder / "whole.h5")
    heading(
        "Method",
        "Code",
        "Element-steps",
        "Time per element-step",
        "Peak memory",
        "Largest error",
        "Times srlife's speed",
    )
    for label, method in (("worst instant", "instant"), ("service, 100,000 h", 1e5)):
        base = None
        for who, path in (("srlife", ring), ("ours", ring), ("ours", whole)):
            run = measure(sys.executable, HERE / "contestant.py", who, path, method, tries=1)
            seconds, risks = json.loads(run.output)
            # srlife's stand-in for the worst instant is checked against what it does compute.
            exact = 0 if (who, method) == ("srlife", "instant") else method
            truth = json.loads(
                measure(
                    sys.executable, HERE / "contestant.py", "quadrature", path, exact, tries=1
                ).output
            )[1]
            error = max(abs(risks[name] / truth[name] - 1) for name in truth)
            each = seconds / element_steps(path)
            base = base or each
            speed = f"{base / each:,.0f}" + (
                " (srlife's time extrapolated)" if path == whole else ""
            )
            row(
                label,
                who,
                f"{element_steps(path):,}",
                f"{each * 1e6:,.2f} µs",
                f"{run.megabytes:,.0f} MB",
                f"{error:.0e}",
                speed,
            )


def whole_commands(source: Path, folder: Path) -> None:
    heading("Whole command", "Measured", "Target", "")
    run = measure(*COMMAND, "--help", tries=5)
    row("`--help`", f"{run.seconds:.2f} s", "0.3 s", verdict(run.seconds < 0.3))
    for label, flags, seconds, megabytes in (
        ("the 3D tube as given", (), 3, 400),
        ("the same, service for 100,000 h", ("--service-time", 1e5), 15, 500),
        (
            "the same with SiC:cares, whose N varies",
            ("--service-time", 1e5, "--material", "SiC:cares"),
            15,
            500,
        ),
    ):
        run = measure(*COMMAND, "assess", source, *flags)
        row(
            label,
            run,
            f"{seconds} s, {megabytes} MB",
            verdict(run.seconds <= seconds and run.megabytes <= megabytes),
        )

    receiver = write(source, folder / "receiver.h5", tubes=18)
    floor, eighteen = (
        measure(sys.executable, HERE / "floor.py", receiver),
        measure(*COMMAND, "assess", receiver),
    )
    ratio = eighteen.seconds / floor.seconds
    row("the floor for 18 tubes", floor, "", "")
    row(
        "18 tubes",
        f"{eighteen}: {ratio:.1f} times the floor",
        "4 times, 400 MB",
        verdict(ratio <= 4 and eighteen.megabytes < 400),
    )

    def grown(label: str, base: Run, path: Path) -> Run:
        run = measure(*COMMAND, "assess", path)
        row(
            label,
            f"{run}: {run.seconds / base.seconds:.1f} times",
            "11 times",
            verdict(run.seconds <= 11 * base.seconds),
        )
        return run

    pair = measure(*COMMAND, "assess", write(source, receiver, tubes=2))
    row("2 tubes", pair, "", "")
    grown("2 tubes, ten times the steps", pair, write(source, receiver, tubes=2, repeats=10))
    grown("2 tubes, ten times the elements", pair, write(source, receiver, tubes=2, stacks=10))
    one = grown("180 tubes, against 18", eighteen, write(source, receiver, tubes=180))
    two = measure(*COMMAND, "assess", receiver, "--jobs", 2, cores=2)
    gain = one.seconds / two.seconds
    row(
        "180 tubes, `--jobs 2` on two cores",
        f"{two}: {gain:.2f} times as fast",
        "1.6 times",
        verdict(gain >= 1.6 and one.output == two.output),
    )


@click.command(help=__doc__)
@click.argument("tube", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--only", type=click.Choice(["srlife", "commands"]), help="Print just one table.")
def main(tube: Path, only: str | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, table in (("srlife", beside_srlife), ("commands", whole_commands)):
            if only in (None, name):
                table(tube, Path(folder))


if __name__ == "__main__":
    main()
