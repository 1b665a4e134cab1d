"""Build the reference receiver of Chaugule et al. as an unsolved srlife file.

    python receivers/build_reference.py receiver.h5 [--resolution full] [--flow-path]
    srlife-ceramics assess receiver.h5 --solve

From the paper: SiC tubes of 42.2 mm by 1 mm by 10.5 m at 2 MPa, 32 to a panel, and nine panels in
each of two mirror-image flow paths, in which salt goes from 550 to 720 C. One path is built, with
two tubes to a panel. The paper's flux map is not published: this one is analytic, with the same
peak. The tubes expand freely, where the paper's share a rigid manifold.
"""

from pathlib import Path

import click
import h5py
import numpy as np

import srlife_ceramics
from srlife_ceramics.core.files import atomic
from srlife_ceramics.core.types import Array

RADIUS, THICKNESS, HEIGHT = 21.1, 1.0, 10_500.0  # mm
PANELS, TUBES_PER_PANEL, MODELLED_TUBES = 9, 32, 2
PEAK_FLUX = 1.0  # W/mm^2, which is MW/m^2
PRESSURE = 2.0  # MPa
AMBIENT, INLET, OUTLET = 300.0, 823.15, 993.15  # K
SALT_HEAT_CAPACITY = 1150.0  # J/(kg K), roughly, for sizing the flow
TIMES = np.array([0, 0.2, 1, 2, 3, 4, 5, 6, 7, 8, 9, 9.8, 10])  # h
OPERATING = (TIMES > 0) & (TIMES[-1] > TIMES)
#: Nodes through the wall, round the tube and along it.
RESOLUTIONS = {"coarse": (6, 36, 7), "full": (10, 36, 25)}


def flux(position: float, nt: int, nz: int) -> Array:
    """(time, angle, height) on a tube at `position` from north (0) to south (1)."""
    day = np.where(OPERATING, 0.7 + 0.3 * np.sin(np.pi * TIMES / TIMES[-1]), 0)
    sunward = np.maximum(np.cos(2 * np.pi * np.arange(nt) / nt), 0)
    along = 0.2 + 0.8 * np.exp(-(((np.linspace(0, 1, nz) - 0.5) / 0.4) ** 4))
    around = 0.77 + 0.23 * np.cos(np.pi * position)
    return PEAK_FLUX * around * np.einsum("t,a,z->taz", day, sunward, along)


def salt_temperature(panel: int, nz: int) -> Array:
    """(time, height): equal steps from panel to panel, flowing up and down in turn."""
    share = (panel + np.linspace(0, 1, nz)[:: -1 if panel % 2 else 1]) / PANELS
    return np.where(OPERATING[:, None], INLET + (OUTLET - INLET) * share, AMBIENT)


def build(resolution: str, flow_path: bool) -> object:
    srlife_ceramics.register()
    from srlife import receiver as parts

    nr, nt, nz = RESOLUTIONS[resolution]
    multiplier = TUBES_PER_PANEL // MODELLED_TUBES
    receiver = parts.Receiver(TIMES[-1], 1, "disconnect")
    power = np.zeros(TIMES.size)  # W
    for number in range(PANELS):
        panel = parts.Panel("disconnect")
        for place in range(MODELLED_TUBES):
            heat = flux((MODELLED_TUBES * number + place) / (MODELLED_TUBES * PANELS - 1), nt, nz)
            power += multiplier * heat.mean(axis=(1, 2)) * 2 * np.pi * RADIUS * HEIGHT
            tube = parts.Tube(
                RADIUS, THICKNESS, HEIGHT, nr, nt, nz, T0=AMBIENT, multiplier=multiplier
            )
            tube.set_times(TIMES)
            tube.set_bc(parts.HeatFluxBC(RADIUS, HEIGHT, nt, nz, TIMES, heat), "outer")
            salt = salt_temperature(number, nz)
            tube.set_bc(parts.ConvectiveBC(RADIUS - THICKNESS, HEIGHT, nz, TIMES, salt), "inner")
            tube.set_pressure_bc(parts.PressureBC(TIMES, PRESSURE * OPERATING))
            panel.add_tube(tube)
        receiver.add_panel(panel)
    if flow_path:
        power[~OPERATING] = power[OPERATING].min()
        kg_per_hour = 3600 * power / (SALT_HEAT_CAPACITY * (OUTLET - INLET))
        receiver.add_flowpath(list(receiver.panels), TIMES, kg_per_hour, np.full(TIMES.size, INLET))
    return receiver


@click.command(help=__doc__)
@click.argument("output", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--resolution", type=click.Choice(list(RESOLUTIONS)), default="coarse")
@click.option("--flow-path", is_flag=True, help="Let srlife find the salt's temperature.")
def main(output: Path, resolution: str, flow_path: bool) -> None:
    receiver = build(resolution, flow_path)
    with atomic(output) as scratch, h5py.File(scratch, "w") as file:
        receiver.save(file)


if __name__ == "__main__":
    main()
