"""Benchmark inputs: receivers made from one solved 3D tube, and designs with many flux maps."""

from pathlib import Path

import h5py
import numpy as np

from srlife_ceramics.core.stress.history import FIELD_NAMES


def write_receiver(
    source: Path,
    path: Path,
    tubes: int = 1,
    repeats: int = 1,
    heights: slice = slice(None),
    stacks: int = 1,
    packed: bool = False,
) -> Path:
    """Write `tubes` copies of the source's first tube, at loads from 100% down to 60%.

    Each has its cycle `repeats` times over, and the `heights` of its mesh `stacks` times over.
    With `packed`, fields are in single precision and compressed step by step.
    """
    with h5py.File(source) as original, h5py.File(path, "w") as file:
        tube = next(iter(next(iter(original["panels"].values()))["tubes"].values()))
        attributes, times = dict(tube.attrs), tube["times"][:]
        along = attributes["nz"] - 1
        kept = np.tile(np.arange(along)[heights], stacks)
        attributes.update(nz=kept.size + 1, h=attributes["h"] * kept.size / along)
        fields = {}
        for name in FIELD_NAMES:
            values = tube["quadrature_results"][name][:].astype(float)
            values = values.reshape(times.size, -1, along, 8)[:, :, kept].reshape(times.size, -1, 8)
            fields[name] = values

        file.attrs.update(original.attrs)
        for number, load in enumerate(np.linspace(1, 0.6, tubes)):
            file.require_group(f"panels/{number // 2}").attrs["stiffness"] = "disconnect"
            group = file.create_group(f"panels/{number // 2}/tubes/{number % 2}")
            group.attrs.update(attributes)
            group["times"] = np.concatenate([times + day * times[-1] for day in range(repeats)])
            group.create_group("results")
            for name, values in fields.items():
                steps, *rest = values.shape
                storage = {"dtype": "f4", "chunks": (1, *rest), "compression": "gzip"}
                stored = group.create_dataset(
                    f"quadrature_results/{name}",
                    (repeats * steps, *rest),
                    **(storage if packed else {"dtype": "f8"}),
                )
                stored[:steps] = values * (1 if name == "temperature" else load)
                for step in range(steps, repeats * steps) if packed else ():
                    _, chunk = stored.id.read_direct_chunk((step % steps, 0, 0))
                    stored.id.write_direct_chunk((step, 0, 0), chunk)
                for day in () if packed else range(1, repeats):
                    stored[day * steps : (day + 1) * steps] = stored[:steps]
    return path


def write_year(folder: Path) -> Path:
    """Write a design of eight tubes, with a map for each hour of a year of hazy days."""
    hours = np.arange(8760.0)
    sun = np.maximum(np.sin((hours % 24 - 6) * np.pi / 12), 0).round(9)
    haze = np.random.default_rng(0).uniform(0.6, 1, hours.size)
    return _write_design(folder / "year.toml", 8, hours, sun * haze)


def write_cloud(folder: Path) -> Path:
    """Write a design of two tubes, with a map for each second of ten minutes of broken cloud."""
    seconds = np.arange(600.0)
    light = 0.6 + 0.4 * np.cos(seconds / 9) * np.cos(seconds / 31)
    return _write_design(folder / "cloud.toml", 2, 12 + seconds / 3600, light)


def _write_design(path: Path, tubes: int, hours: np.ndarray, light: np.ndarray) -> Path:
    """Each map has 12 azimuths and 10 heights, and `light` times a peak of 700 kW/m^2."""
    axes = np.meshgrid(hours, np.arange(0, 360, 30), np.arange(300, 6000, 600), indexing="ij")
    shape = (1 + 0.3 * np.cos(np.radians(axes[1]))) * np.exp(-(((axes[2] - 3000) / 2500) ** 2))
    flux = 700 / 1.3 * light[:, None, None] * shape
    np.savetxt(
        path.with_suffix(".csv"),
        np.column_stack([each.ravel() for each in (*axes, flux)]),
        "%.7f,%g,%g,%.2f",
        header="time_h,azimuth_deg,height_mm,flux_kW_m2",
        comments="",
    )
    path.write_text(
        "format = 1\n"
        "receiver.diameter = 400\nreceiver.height = 6000\nreceiver.panels = 2\n"
        f"receiver.tubes_per_panel = {tubes // 2}\n"
        "tube = {outer_diameter = 42.2, wall = 1.0}\n"
        f"fluid = {{pressure = 2, inlet = 823, mass_flow = {2 * tubes}, paths = [[1, 2]]}}\n"
        f'flux.file = "{path.stem}.csv"\n'
    )
    return path
