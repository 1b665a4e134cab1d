"""The designs that ship with the package."""

from pathlib import Path

from ..core.errors import InputError
from ..core.files import atomic, check_outputs
from ..core.types import PathLike

#: The receiver of Chaugule et al., as the paper has it.
TONOPAH = Path(__file__).parent / "data" / "tonopah.toml"
#: A receiver under the same flux that can be built, and lasts 30 years.
TONOPAH_SODIUM = TONOPAH.with_name("tonopah_sodium.toml")


def write_template(folder: PathLike) -> Path:
    """Copy both designs and their flux map into a folder, replacing nothing.

    Returns:
        The path of the design that can be built.
    """
    folder = Path(folder)
    sources = [TONOPAH.with_name("tonopah_summer.csv"), TONOPAH, TONOPAH_SODIUM]
    if taken := [folder / s.name for s in sources if (folder / s.name).exists()]:
        raise InputError(f"{taken[-1]}: this exists, and may hold your work. Give another folder.")
    existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    check_outputs([], folder=existing)
    folder.mkdir(parents=True, exist_ok=True)
    for source in sources:
        with atomic(folder / source.name) as scratch:
            scratch.write_bytes(source.read_bytes())
    return folder / TONOPAH_SODIUM.name
