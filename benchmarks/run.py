"""Measure speed, memory and error beside srlife 2.0.2, and print the tables of docs/performance.md.

    python benchmarks/run.py reference_3d_tube.h5

The file holds one solved 3D tube. Linux only. It needs the srlife extra, and 9 GB of scratch space
(TMPDIR) that fits in memory as cache. Every figure comes from a process of its own, with the
defaults that users get, held to one core unless it says otherwise. It takes about fifteen minutes.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import click
import h5py
from measuring import COMMAND, HERE, Run, against, heading, measure, row, spread, verdict


def write(source: Path, path: Path, **options: object) -> Path:
    """In another process: a child's peak memory would otherwise start from this one's."""
    code = (
        f"import receivers; receivers.write_receiver({str(source.resolve())!r}, {str(path)!r}, "
        f"**{options!r})"
    )
    subprocess.run([sys.executable, "-c", code], cwd=HERE, check=True)
    os.sync()
    return path


def element_steps(path: Path) -> int:
    with h5py.File(path) as file:
        steps, elements, _ = file["panels/0/tubes/0/quadrature_results/temperature"].shape
    return steps * elements


def beside_srlife(source: Path, folder: Path, runs: int = 5) -> None:
    # One ring at mid-height takes srlife 3 GB; the whole tube would take it over 60.
    ring = write(source, folder / "ring.h5", heights=slice(12, 13))
    whole = write(source, folder / "whole.h5")

    def contest(who: str, path: Path, method: object) -> tuple[Run, float, dict[str, float]]:
        run = measure(sys.executable, HERE / "contestant.py", who, path, method)
        seconds, risks = json.loads(run.output)
        return run, seconds / element_steps(path), risks

    heading("Method", "srlife (µs)", "Ours (µs)", "Times as fast", "Our error", "Its error", "")
    for label, method, target, aim in (
        ("Worst instant", "instant", 10_000, 20_000),
        ("Service, 100,000 h", 1e5, 5000, None),
    ):
        # The two take turns, so that a slow spell of the machine falls on both.
        pairs = [
            (contest("srlife", ring, method), contest("ours", whole, method)) for _ in range(runs)
        ]
        theirs, ours = ([1e6 * each for _, each, _ in side] for side in zip(*pairs, strict=True))
        ratios, errors = [a / b for a, b in zip(theirs, ours, strict=True)], []
        # srlife's stand-in for the worst instant is checked against what it does compute.
        exact = (whole, method), (ring, 0 if method == "instant" else method)
        for (_, _, risks), reference in zip(pairs[0][::-1], exact, strict=True):
            truth = contest("quadrature", *reference)[2]
            errors.append(f"{max(abs(risks[name] / truth[name] - 1) for name in truth):.0e}")
        times = spread(theirs, ",.0f"), spread(ours, ".2f"), spread(ratios, ",.0f")
        row(label, *times, *errors, against(ratios, target, aim, higher=True))


def long_histories(source: Path, folder: Path) -> None:
    heading("Service, from a file compressed by step", "Measured", "Per step", "Target", "")
    path, service = folder / "long.h5", ("--service-time", 1e5)
    first = None
    for repeats in (2, 8, 20):
        run = measure(
            *COMMAND, "assess", write(source, path, repeats=repeats, packed=True), *service, tries=1
        )
        each = run.seconds / (13 * repeats)
        first = first or each
        label = f"the 3D tube, {13 * repeats} steps"
        row(label, run, f"{each * 1000:.0f} ms", "no more per step", verdict(each <= 1.1 * first))
    write(source, path, repeats=674, heights=slice(12, 13), packed=True)
    run = measure(*COMMAND, "assess", path, *service)
    label, each = "one ring of it, a year of hourly steps", run.seconds / (13 * 674)
    row(label, run, f"{each * 1000:.1f} ms", "500 MB", verdict(run.megabytes <= 500))


def whole_commands(source: Path, folder: Path) -> None:
    heading("Whole command", "Measured", "Target", "")
    run = measure(*COMMAND, "--help", tries=5)
    row("`--help`", f"{run.seconds:.2f} s", "0.3 s", verdict(run.seconds < 0.3))
    row("`demo`", measure(*COMMAND, "demo", tries=5), "", "")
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
        run = measure(*COMMAND, "assess", source, *flags, tries=3)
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
    many = grown("180 tubes, against 18", eighteen, write(source, receiver, tubes=180))
    two = measure(*COMMAND, "assess", receiver, "--jobs", 2, cores=2)
    gain = many.seconds / two.seconds
    row(
        "180 tubes, `--jobs 2` on two cores",
        f"{two}: {gain:.2f} times as fast",
        "1.6 times",
        verdict(gain >= 1.6 and many.output == two.output),
    )


TABLES = {"srlife": beside_srlife, "commands": whole_commands, "long": long_histories}


@click.command(help=__doc__)
@click.argument("tube", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--only", type=click.Choice(list(TABLES)), help="Print just one table.")
def main(tube: Path, only: str | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, table in TABLES.items():
            if only in (None, name):
                table(tube, Path(folder))


if __name__ == "__main__":
    main()
