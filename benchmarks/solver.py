"""Time the built-in solver beside srlife's, and print that table of docs/performance.md.

    python benchmarks/solver.py DATA/receivers

The folder holds the unsolved reference receivers. The unit of time is srlife's solve of one 2D
slice of one tube. Everything is held to one core, with the defaults that users get. It needs the
srlife extra and Linux, and takes about five minutes.
"""

import sys
import tempfile
import time
import timeit
from pathlib import Path

import click
from run import COMMAND, HERE, Run, heading, measure, row, verdict

from receivers import write_cloud, write_year

TONOPAH = HERE.parent / "receivers" / "tonopah.toml"


def time_slice(source: str, folder: str) -> None:
    """Print the seconds of srlife's solve, and the least of ours, with no imports in either."""
    import h5py

    from srlife_ceramics import solve
    from srlife_ceramics.core.settings.solving import Solving
    from srlife_ceramics.receiver.problem import Problem

    one, out, marks = Path(folder, "one.h5"), Path(folder, "out.h5"), []
    with h5py.File(source) as whole, h5py.File(one, "w") as file:
        file.attrs.update(whole.attrs)
        whole.copy("panels/0", file.create_group("panels"))
        del file["panels/0/tubes/1"]

    def mark(_: str) -> None:
        marks.append(time.perf_counter())

    solve(one, out, dimension="2D", engine="srlife", on_stage=mark)
    print(time.perf_counter() - marks[0])

    def stresses() -> None:
        (solution,), _ = Problem.load(one, Solving(dimension="2D"), None).solve(10.7, False)
        solution.tubes[0].sample()

    for work in (stresses, lambda: solve(one, out, dimension="2D")):
        print(min(timeit.repeat(work, number=1, repeat=7)))


def grown(folder: Path, tubes: int = 1, days: int = 1) -> Path:
    """The paper's receiver with more panels round a wider cylinder, or more days of its flux."""
    text, (head, *lines) = (
        path.read_text().splitlines() for path in (TONOPAH, TONOPAH.with_name("tonopah_summer.csv"))
    )
    rows = [line.split(",", 1) for line in lines]
    flux = [f"{float(hour) + 24 * day},{rest}" for day in range(days) for hour, rest in rows]
    (folder / "tonopah_summer.csv").write_text("\n".join([head, *flux]))
    design = "\n".join(text).replace("diameter = 8500", f"diameter = {8500 * tubes}")
    design = design.replace("tubes_per_panel = 32", f"tubes_per_panel = {32 * tubes}")
    (folder / TONOPAH.name).write_text(design)
    return folder / TONOPAH.name


def clipped(folder: Path) -> Path:
    """Write the paper's receiver with four clips and the pressure that its flow needs."""
    text = (path := grown(folder)).read_text().replace('= "straight"', '= "clipped"\nclips = 4')
    path.write_text(text.replace("\npressure = 2.0", "\noutlet_pressure = 0.2"))
    return path


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(data: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        code = (
            f"import solver; solver.time_slice({str(data / 'reference_unsolved.h5')!r}, {folder!r})"
        )
        timed = measure(sys.executable, "-c", f"import sys; sys.path[0] = {str(HERE)!r}; {code}")
        unit, ours, written = map(float, timed.output.split())
        heading("Run", "Measured", "In srlife slices", "Target", "")
        row("srlife, one 2D slice", f"{unit:.1f} s", 1, "", "")
        for label, seconds, target in (
            ("The same slice, from its file to its stresses", ours, 0.003),
            ("The same, and written with all of srlife's fields", written, None),
        ):
            met = verdict(seconds / unit < target) if target else ""
            row(label, f"{1000 * seconds:.0f} ms", f"{seconds / unit:.4f}", target or "", met)

        def show(label: str, run: Run, target: str = "", met: bool = True) -> None:
            row(label, run, f"{run.seconds / unit:.2f}", target, verdict(met) if target else "")

        path = data / "reference_flow_path_unsolved.h5"
        run = measure(*COMMAND, "assess", path, "--solve", tries=5)
        met = run.seconds < 0.15 * unit and run.megabytes < 400
        show("18 tubes in 3D on a flow path", run, "0.15, 400 MB", met)
        base = measure(*COMMAND, "assess", TONOPAH, tries=3)
        met = base.seconds < unit and base.megabytes < 500
        show("Tonopah: 576 tubes, 13 hours", base, "1, 500 MB", met)
        row("", "", "", "the aim of 0.1", verdict(base.seconds < 0.1 * unit))
        run = measure(*COMMAND, "assess", clipped(Path(folder)), tries=3)
        runs = run.seconds / base.seconds
        show(f"With clips and its own pressure: {runs:.2f} runs", run, "1.3 runs", runs <= 1.3)
        for label, target in (("its allowable flux", 0.7), ("a target that no flux meets", 0.99)):
            run = measure(*COMMAND, "assess", TONOPAH, "--target-reliability", target, tries=1)
            runs = run.seconds / base.seconds
            show(f"With {label} ({target}): {runs:.1f} runs", run, "8 runs", runs <= 8)
        for label, more in (("tubes", {"tubes": 10}), ("hours", {"days": 10})):
            run = measure(*COMMAND, "assess", grown(Path(folder), **more), tries=1)
            runs = run.seconds / base.seconds
            show(f"Ten times the {label}: {runs:.1f} runs", run, "11 runs", runs <= 11)
        for flags in (("--service-time", 100000), ("--proof-factor", 1.2, "--criteria", "MTS_PSF")):
            run = measure(*COMMAND, "assess", TONOPAH, *flags, tries=1)
            show(f"With `{' '.join(map(str, flags))}`", run)
        for label, write in (
            ("8 tubes over 8,760 hourly maps", write_year),
            ("2 tubes through a cloud of 600 maps", write_cloud),
        ):
            run = measure(*COMMAND, "assess", write(Path(folder)), tries=1)
            show(label, run, "500 MB", run.megabytes < 500)


if __name__ == "__main__":
    main()
