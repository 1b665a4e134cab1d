"""The design that ships with the package."""

from pathlib import Path

from ..core.errors import InputError
from ..core.files import atomic, check_outputs
from ..core.types import PathLike

TONOPAH = Path(__file__).parent / "data" / "tonopah.toml"


def write_template(folder: PathLike) -> Path:
    """Copy it and its flux map into a folder, replacing nothing. Returns the design's path."""
    folder = Path(folder)
    sources = [TONOPAH.with_name("tonopah_summer.csv"), TONOPAH]
    if taken := [folder / s.name for s in sources if (folder / s.name).exists()]:
        raise InputError(f"{taken[-1]}: this exists, and may hold your work. Give another folder.")
    existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    check_outputs([], folder=existing)
    folder.mkdir(parents=True, exist_ok=True)
    for source in sources:
        with atomic(folder / source.name) as scratch:
            scratch.write_bytes(source.read_bytes())
    return folder / TONOPAH.name
