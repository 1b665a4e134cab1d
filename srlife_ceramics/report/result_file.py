"""The HDF5 result file, written and read back whole. The layout is in docs/outputs.md."""

import json
from typing import Any

import h5py
import numpy as np

from ..analysis.result import CriterionResult, PartInfo, Result, Solved
from ..analysis.result.plain import from_plain, to_plain
from ..core.errors import InputError, warnings_from_json, warnings_to_json
from ..core.files import check_input, check_outputs, with_checksum
from ..core.files.new_hdf5 import new_hdf5
from ..core.settings import Settings
from ..core.stress.geometry import Mesh, TubeGeometry
from ..core.stress.sampled_tube import SampledTube
from ..core.types import PathLike
from ..readers.hdf5 import RESULT_KIND, child, open_hdf5

#: Format 2 added proof tests, solved runs and further settings, so format 1 is a part of it.
FORMAT = 2


def save_result(result: Result, path: PathLike) -> None:
    """Write the whole result to an HDF5 file, which `load_result` reads back.

    Args:
        result: What `assess` or `load_result` returned.
        path: The file to write. An existing file is replaced once the new one is complete.

    Raises:
        InputError: If `path` cannot be written, or is an input of the run.

    Examples:
        >>> from tempfile import TemporaryDirectory
        >>> from srlife_ceramics import Material, StressHistory, assess
        >>> cube = StressHistory.from_arrays([[100, 0, 0, 0, 0, 0]], volumes=1)
        >>> result = assess(cube, Material.constant(10, 200), criteria="PIA")
        >>> with TemporaryDirectory() as folder:
        ...     save_result(result, f"{folder}/result.h5")
        ...     load_result(f"{folder}/result.h5")["PIA"].risk == result["PIA"].risk
        True
    """
    check_outputs([path], result.inputs)
    run = {
        "version": result.version,
        "source": with_checksum(result.source),
        "settings": to_plain(result.settings),
        "material": result.material,
        **warnings_to_json(result.warnings),
        "parts": [{"name": name, "panel": part.panel} for name, part in result.parts.items()],
        "criteria": list(result.criteria),
        "solved": to_plain(result.solved),
    }
    with new_hdf5(path) as file:
        file.attrs.update(kind=RESULT_KIND, format=FORMAT)
        file["run"] = json.dumps(run)
        for number, part in enumerate(result.parts.values()):
            kind = "tube" if isinstance(part.geometry, TubeGeometry) else "mesh"
            plain = {"times": part.times, "volumes": part.volumes, kind: to_plain(part.geometry)}
            _store(file.create_group(f"parts/{number}"), plain)
        for name, plain in to_plain(result.criteria).items():
            # Tubes are stored by number, since a user's name may not be a valid name in HDF5.
            plain["tubes"] = {str(n): tube for n, tube in enumerate(plain["tubes"].values())}
            _store(file.create_group(f"criteria/{name}"), plain)


def load_result(path: PathLike) -> Result:
    """Read a file that `save_result` or `--output` wrote, in this release or an earlier one.

    Args:
        path: The HDF5 result file.

    Returns:
        The result as it was saved, with any values by element.

    Raises:
        InputError: If the file is not a result file, is incomplete, or has a newer format.
    """
    path = check_input(path)
    with open_hdf5(path) as file:
        if str(file.attrs.get("kind")) != RESULT_KIND:
            raise InputError(f"{path}: this is not a result file. Give one written by --output.")
        if file.attrs.get("format") not in range(1, FORMAT + 1):
            raise InputError(
                f"{path}: result format {file.attrs.get('format')} is newer than this release "
                "reads. Upgrade srlife-ceramics."
            )
        try:
            return _result(_load(str(path), file))
        except (KeyError, TypeError, json.JSONDecodeError) as error:
            raise InputError(
                f"{path}: the result is incomplete ({error}). Write it again."
            ) from error


def _store(group: h5py.Group, values: dict[str, Any]) -> None:
    """Store dictionaries as groups, arrays as datasets and other values as attributes.

    None and empty dictionaries are left out.
    """
    for key, value in values.items():
        if isinstance(value, np.ndarray):
            group[key] = value
        elif isinstance(value, dict):
            if value:
                _store(group.create_group(key), value)
        elif value is not None:
            group.attrs[key] = value


def _load(place: str, group: h5py.Group) -> dict[str, Any]:
    """Return what `_store` stored.

    HDF5 does not keep the order of names. Reverse alphabetical order restores it where it shows:
    "tube" comes before "receiver", and "volume" before "surface".
    """
    values = {k: v.item() if isinstance(v, np.generic) else v for k, v in group.attrs.items()}
    for key in group:
        node = child(place, group, key, h5py.HLObject)
        values[key] = _load(place, node) if isinstance(node, h5py.Group) else node[()]
    return dict(sorted(values.items(), reverse=True))


def _result(tree: dict[str, Any]) -> Result:
    run = json.loads(tree["run"])
    numbered = {str(number): part for number, part in enumerate(run["parts"])}
    criteria = {name: tree["criteria"][name] for name in run["criteria"]}
    for stored in criteria.values():
        stored["tubes"] = {part["name"]: stored["tubes"][n] for n, part in numbered.items()}
    return Result(
        from_plain(dict[str, CriterionResult], criteria),
        {part["name"]: _part(part["panel"], tree["parts"][n]) for n, part in numbered.items()},
        Settings(**run["settings"]),
        run["material"],
        run["source"],
        tuple(warnings_from_json(run)),
        run["version"],
        from_plain(Solved, run.get("solved")),
    )


def _part(panel: str, stored: dict[str, Any]) -> PartInfo:
    tube = SampledTube if "mirrored" in stored.get("tube", ()) else TubeGeometry
    kind, cls = ("tube", tube) if "tube" in stored else ("mesh", Mesh)
    geometry = cls(**stored[kind]) if kind in stored else None
    return PartInfo(panel, stored["times"], stored.get("volumes"), geometry)
