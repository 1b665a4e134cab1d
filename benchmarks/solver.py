"""Time the built-in solver beside srlife's, and print that table of docs/performance.md.

    python benchmarks/solver.py DATA/receivers

The folder holds the unsolved reference receivers. The unit of time is srlife's solve of one 2D
slice of one tube. Everything is held to one core, with the defaults that users get. It needs the
srlife extra and Linux, and takes about ten minutes.
"""

import re
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import click
from measuring import COMMAND, HERE, Run, against, heading, measure, row, spread, verdict

from receivers import write_cloud, write_year

TONOPAH = HERE.parent / "receivers" / "tonopah.toml"


#: By label: the flags for Tonopah, and then the target and the aim, in srlife's time for a slice.
CASES = {
    "Worst instant, eight criteria": ("", 0.35, 0.2),
    "100,000 h, MTS_PSF": ("--service-time 1e5 --criteria MTS_PSF", 0.5, 0.3),
    "100,000 h, eight criteria": ("--service-time 1e5", 1.2, 0.6),
    "A proof, MTS_PSF": ("--proof-factor 1.2 --criteria MTS_PSF", 0.8, 0.4),
    "Flux, load factor and life, MTS_PSF in service": (
        "--service-time 1e5 --criteria MTS_PSF --target-reliability 0.99",
        4,
        2,
    ),
}
MOST_MEGABYTES = 500


def time_slice(source: str, folder: str) -> None:
    """Print the seconds of srlife's solve, with no imports in them."""
    import h5py

    from srlife_ceramics import solve

    one, out, marks = Path(folder, "one.h5"), Path(folder, "out.h5"), []
    with h5py.File(source) as whole, h5py.File(one, "w") as file:
        file.attrs.update(whole.attrs)
        whole.copy("panels/0", file.create_group("panels"))
        del file["panels/0/tubes/1"]

    def mark(_: str) -> None:
        marks.append(time.perf_counter())

    solve(one, out, dimension="2D", engine="srlife", on_stage=mark)
    print(time.perf_counter() - marks[0])


def changed(folder: Path, **lines: str) -> Path:
    """The paper's receiver, with the line of each key replaced."""
    text = TONOPAH.read_text()
    for key, line in {
        "file": f'file = "{TONOPAH.with_name("tonopah_summer.csv")}"',
        **lines,
    }.items():
        text = re.sub(rf"^{key} = .*", line, text, count=1, flags=re.MULTILINE)
    (path := folder / f"{'-'.join(lines)}.toml").write_text(text)
    return path


def ten_days(folder: Path) -> Path:
    head, *lines = TONOPAH.with_name("tonopah_summer.csv").read_text().splitlines()
    rows = [line.split(",", 1) for line in lines]
    flux = [f"{float(hour) + 24 * day},{rest}" for day in range(10) for hour, rest in rows]
    (folder / "days.csv").write_text("\n".join([head, *flux]))
    return changed(folder, file='file = "days.csv"')


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--runs", default=3, help="How often each of Tonopah's cases is timed. Default: 3.")
def main(data: Path, runs: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, unsolved = Path(name), data / "reference_unsolved.h5"
        code = f"import sys; sys.path[0] = {str(HERE)!r}; import solver; "
        code += f"solver.time_slice({str(unsolved)!r}, {name!r})"
        clipped = changed(
            folder, support='support = "clipped"\nclips = 4', pressure="outlet_pressure = 0.5"
        )
        commands = {label: (TONOPAH, *flags.split()) for label, (flags, _, _) in CASES.items()}
        commands["Worst instant, with clips and pressure"] = (clipped,)
        for label in list(CASES)[2:4]:  # These fill the cache of compiled code.
            measure(*COMMAND, "assess", *commands[label])

        units, found = [], defaultdict(list)
        for _ in range(runs):  # Taking turns spreads a slow spell of the machine over all cases.
            units.append(float(measure(sys.executable, "-c", code).output))
            for label, arguments in commands.items():
                found[label].append(measure(*COMMAND, "assess", *arguments))
        heading("Run", "Seconds", "In srlife slices", "Memory (MB)", "")
        row("srlife, one 2D slice", spread(units, ".1f"), 1, "", "")

        def show(label: str, several: list[Run], *targets: str) -> None:
            seconds, memory = (
                [run.seconds for run in several],
                max(run.megabytes for run in several),
            )
            slices = spread([each / statistics.median(units) for each in seconds], ".2f")
            said = "; ".join([*targets, f"{MOST_MEGABYTES} MB {verdict(memory <= MOST_MEGABYTES)}"])
            row(label, spread(seconds, ".1f"), slices, f"{memory:.0f}", said)

        def times(several: list[Run], unit: float) -> list[float]:
            return [run.seconds / unit for run in several]

        base = statistics.median(times(found[next(iter(CASES))], 1))
        for label, (_, target, aim) in CASES.items():
            slices = times(found[label], statistics.median(units))
            show(label, found.pop(label), against(slices, target, aim))
        for label, several in found.items():
            show(
                label,
                several,
                "as a multiple of the first: " + against(times(several, base), 1.3, None),
            )
        wider = changed(
            folder, diameter="diameter = 85000", tubes_per_panel="tubes_per_panel = 320"
        )
        for label, path in (
            ("Ten times the tubes", wider),
            ("Ten times the hours", ten_days(folder)),
        ):
            once = [measure(*COMMAND, "assess", path)]
            show(label, once, "as a multiple of the first: " + against(times(once, base), 11, None))
        once = [measure(*COMMAND, "assess", data / "reference_flow_path_unsolved.h5", "--solve")]
        show("18 tubes in 3D on a flow path", once)
        show("8 tubes over 8,760 hourly maps", [measure(*COMMAND, "assess", write_year(folder))])
        show(
            "2 tubes through a cloud of 600 maps",
            [measure(*COMMAND, "assess", write_cloud(folder))],
        )


if __name__ == "__main__":
    main()
