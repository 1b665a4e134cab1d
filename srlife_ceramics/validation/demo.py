"""The solved receiver that ships with the package."""

from pathlib import Path


def demo_receiver() -> Path:
    """Return the path of the small solved receiver that ships with the package.

    It is a coarse solution of the reference receiver, with 18 SiC tubes as 2D slices, in srlife's
    HDF5 format. Pass it to `assess` to try the package.

    Examples:
        >>> demo_receiver().name
        'demo_receiver.h5'
    """
    return Path(__file__).parent / "demo_receiver.h5"
