"""The HDF5 result file, written and read back whole. The layout is in docs/outputs.md."""

import json
from dataclasses import asdict, fields
from typing import Any

import h5py
import numpy as np

from .._types import PathLike
from ..errors import InputError, warnings_from_json, warnings_to_json
from ..files import check_input, check_outputs, with_checksum
from ..files.new_hdf5 import new_hdf5
from ..readers.hdf5 import RESULT_KIND, child, open_hdf5
from ..result import (
    Bounds,
    CriterionResult,
    DesignLimit,
    ElementField,
    LifeBounds,
    MeshCheck,
    PartInfo,
    ProofCurve,
    ProofLimit,
    Result,
    ServiceCurve,
    Solved,
    TubeResult,
)
from ..settings import Settings
from ..stress.geometry import Mesh, TubeGeometry
from ..stress.sampled_tube import SampledTube

#: Format 2 added proof tests, solved runs and further settings, so format 1 is a part of it.
FORMAT = 2


def save_result(result: Result, path: PathLike) -> None:
    check_outputs([path], result.inputs)
    run = {
        "version": result.version,
        "source": with_checksum(result.source),
        "settings": asdict(result.settings),
        "material": result.material,
        **warnings_to_json(result.warnings),
        "parts": [{"name": name, "panel": part.panel} for name, part in result.parts.items()],
        "criteria": list(result.criteria),
        "solved": result.solved and asdict(result.solved),
    }
    with new_hdf5(path) as file:
        file.attrs.update(kind=RESULT_KIND, format=FORMAT)
        file["run"] = json.dumps(run)
        for number, part in enumerate(result.parts.values()):
            group = file.create_group(f"parts/{number}")
            _store(group, {"times": part.times, "volumes": part.volumes})
            if part.geometry is not None:
                kind = "tube" if isinstance(part.geometry, TubeGeometry) else "mesh"
                _store(group.create_group(kind), vars(part.geometry))
        for name, found in result.criteria.items():
            _store_criterion(file.create_group(f"criteria/{name}"), found)


def load_result(path: PathLike) -> Result:
    """Read back what `save_result` or `--output` wrote."""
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


def _store_criterion(group: h5py.Group, found: CriterionResult) -> None:
    _store(group.create_group("uniaxial_ratio"), found.uniaxial_ratio)
    for key in ("mesh_check", "curve", "bounds", "life_bounds", "proof_curve"):
        if (extra := getattr(found, key)) is not None:
            _store(group.create_group(key), vars(extra))
    for key in ("design", "proof_design"):
        for scope, limit in getattr(found, key).items():
            _store(group.create_group(f"{key}/{scope}"), vars(limit))
    for number, tube in enumerate(found.tubes.values()):
        entry = group.create_group(f"tubes/{number}")
        _store(entry, {f.name: getattr(tube, f.name) for f in fields(tube) if f.name != "field"})
        if tube.field is not None:
            _store(entry.create_group("field"), vars(tube.field))


def _store(group: h5py.Group, values: dict[str, Any]) -> None:
    """Arrays become datasets, other values attributes, and None is left out."""
    for key, value in values.items():
        if isinstance(value, np.ndarray):
            group[key] = value
        elif value is not None:
            group.attrs[key] = value


def _load(place: str, group: h5py.Group) -> dict[str, Any]:
    values = {k: v.item() if isinstance(v, np.generic) else v for k, v in group.attrs.items()}
    for key in group:
        node = child(place, group, key, h5py.HLObject)
        values[key] = _load(place, node) if isinstance(node, h5py.Group) else node[()]
    return values


def _result(tree: dict[str, Any]) -> Result:
    run = json.loads(tree["run"])
    parts = {}
    for number, part in enumerate(run["parts"]):
        stored = tree["parts"][str(number)]
        tube = SampledTube if "mirrored" in stored.get("tube", ()) else TubeGeometry
        geometry = _optional(tube, stored, "tube") or _optional(Mesh, stored, "mesh")
        parts[part["name"]] = PartInfo(
            part["panel"], stored["times"], stored.get("volumes"), geometry
        )
    criteria = {name: _criterion(tree["criteria"][name], list(parts)) for name in run["criteria"]}
    return Result(
        criteria,
        parts,
        Settings(**run["settings"]),
        run["material"],
        run["source"],
        tuple(warnings_from_json(run)),
        run["version"],
        Solved.from_dict(run["solved"]) if run.get("solved") else None,
    )


def _criterion(stored: dict[str, Any], names: list[str]) -> CriterionResult:
    tubes = [stored["tubes"][str(number)] for number in range(len(names))]
    design, proof_design = (
        sorted(stored.get(key, {}).items(), reverse=True) for key in ("design", "proof_design")
    )
    return CriterionResult(
        {
            name: TubeResult(**tube | {"field": _optional(ElementField, tube, "field")})
            for name, tube in zip(names, tubes, strict=True)
        },
        dict(sorted(stored["uniaxial_ratio"].items(), reverse=True)),
        _optional(MeshCheck, stored, "mesh_check"),
        {scope: DesignLimit(limit["load_factor"], limit.get("life")) for scope, limit in design},
        _optional(ServiceCurve, stored, "curve"),
        _optional(Bounds, stored, "bounds"),
        _optional(ProofCurve, stored, "proof_curve"),
        {scope: ProofLimit(**limit) for scope, limit in proof_design},
        _optional(LifeBounds, stored, "life_bounds"),
    )


def _optional(cls: type, stored: dict[str, Any], key: str) -> Any:
    return cls(**stored[key]) if key in stored else None
