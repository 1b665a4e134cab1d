"""Make the package's demo receiver: build it coarse, solve it in 2D, and keep what `assess` reads.

python receivers/build_demo.py
"""

import tempfile
from pathlib import Path

import h5py
from build_reference import build

import srlife_ceramics
from srlife_ceramics.files import atomic
from srlife_ceramics.history import FIELD_NAMES


def shrink(solved: Path, output: Path) -> None:
    with h5py.File(solved) as source, atomic(output) as scratch, h5py.File(scratch, "w") as target:
        target.attrs.update(source.attrs)
        for panel in source["panels"].values():
            target.create_group(panel.name).attrs.update(panel.attrs)
            for tube in panel["tubes"].values():
                copy = target.create_group(tube.name)
                copy.attrs.update(tube.attrs)
                copy["times"] = tube["times"][:]
                copy.create_group("results")
                for name in FIELD_NAMES:
                    key = f"quadrature_results/{name}"
                    values = tube[key][:]
                    copy.create_dataset(
                        key,
                        data=values,
                        dtype="f4",
                        chunks=values.shape,
                        shuffle=True,
                        compression=9,
                    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        unsolved, solved = Path(folder, "unsolved.h5"), Path(folder, "solved.h5")
        with h5py.File(unsolved, "w") as file:
            build("coarse", flow_path=False).save(file)
        srlife_ceramics.solve(unsolved, solved, dimension="2D", jobs=2)
        shrink(solved, srlife_ceramics.demo_receiver())
