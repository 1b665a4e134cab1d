"""A proof test's loads: the service's scaled, a pressure in each tube, or a history from a file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.errors import InputError
from ...core.settings import Settings
from ...core.stress.geometry import Mesh, TubeGeometry, lame_stress
from ...core.stress.history import StressHistory
from ...core.types import Array
from ...readers import Part, Source

#: K. A pressure test is done cold.
ROOM_TEMPERATURE = 298.15


@dataclass(frozen=True)
class ProofTest:
    """The loads of a proof test, and the hours for which they are held."""

    #: "factor", "pressure" or "file"
    kind: str
    #: The factor, the pressure in MPa, or 1 for a file.
    level: float
    #: What the input's stresses, a pressure of 1 MPa or the file's stresses are multiplied by.
    #: It stays as it is while other loads in service are tried.
    scale: float
    hold: float
    #: For a file: by the name of each part in service, the part that proves it.
    parts: Mapping[str, Part] = field(default_factory=dict)
    #: How many times the file's volumes those in service are.
    copies: float = 1

    @classmethod
    def of(cls, settings: Settings, service: Source, proof: Source | None) -> ProofTest | None:
        """Return the test that the settings or a `proof` input ask for, or None."""
        factor, pressure, hold = settings.proof_factor, settings.proof_pressure, settings.proof_hold
        given = sum(each is not None for each in (factor, pressure, proof))
        flags = "--proof-factor, --proof-pressure and --proof"
        if given > 1:
            raise InputError(f"Give only one of {flags}.")
        if hold and not given:
            raise InputError(f"--proof-hold needs a proof test. Give one of {flags}.")
        if factor is not None:
            return cls("factor", factor, factor * settings.load_factor, hold)
        if pressure is not None:
            return cls("pressure", pressure, pressure, hold)
        if proof is None:
            return None
        if settings.sampling not in proof.samplings:
            raise InputError(
                f"{proof.name}: its stresses do not allow {settings.sampling} sampling, as those "
                "in service do. Export both in the same way."
            )
        copies = 1 if service.is_receiver else settings.symmetry
        return cls("file", 1.0, 1.0, hold, _paired(service, proof), copies)

    def with_loads(self, service: Source, loads: Source) -> ProofTest:
        """Return the same test, with the stresses that `scale` multiplies taken from `loads`."""
        return replace(self, kind="file", parts=_paired(service, loads))

    @contextmanager
    def open(self, service: StressHistory) -> Iterator[StressHistory]:
        """Open one part's stresses in the test, before they are multiplied by `scale`."""
        if self.kind == "file":
            with self.parts[service.name].open() as proof:
                _check_same_mesh(service, proof, self.copies)
                yield proof
        else:
            yield service if self.kind == "factor" else _unit_pressure(service)


def _paired(service: Source, proof: Source) -> dict[str, Part]:
    """Pair each part in service with its proof by name. A single proof serves for all."""
    if len(proof.parts) == 1:
        return {part.name: proof.parts[0] for part in service.parts}
    by_name = {part.name: part for part in proof.parts}
    if missing := [part.name for part in service.parts if part.name not in by_name]:
        raise InputError(
            f"{proof.name}: the proof has no tube {missing[0]}. Give one with the same tubes as "
            f"{service.name}, or with a single tube that stands for all."
        )
    return {part.name: by_name[part.name] for part in service.parts}


def _check_same_mesh(service: StressHistory, proof: StressHistory, copies: float) -> None:
    ours, theirs = service.geometry, proof.geometry
    is_same = (
        service.stress[0].shape[1:] == proof.stress[0].shape[1:]
        and type(ours) is type(theirs)
        and np.allclose(service.volumes, copies * proof.volumes, rtol=1e-3, atol=0)
    )
    if is_same and isinstance(ours, TubeGeometry) and isinstance(theirs, TubeGeometry):
        is_same = ours.shape == theirs.shape and np.allclose(ours.radii, theirs.radii, rtol=1e-4)
    if is_same and isinstance(ours, Mesh) and isinstance(theirs, Mesh):
        shift = np.abs(ours.centres() - theirs.centres()).max()
        is_same = shift <= 1e-3 * np.ptp(ours.points, axis=0).max()
    if not is_same:
        raise InputError(
            f"{proof.place}: the proof is not on the mesh of {service.place}, so its flaws cannot "
            "be followed into service. Solve both on the same mesh, with the same program."
        )


def _unit_pressure(service: StressHistory) -> StressHistory:
    """Return the stresses of 1 MPa inside a tube with closed ends."""
    tube, walls = service.geometry, service.walls
    if (own := getattr(tube, "pressure_stress", None)) is not None:
        stress, at_wall = own(1.0)
        if walls is not None and walls.points is not None:
            values = np.vstack([at_wall, np.full(at_wall.shape[1], ROOM_TEMPERATURE)])[:, None]
            points = replace(walls.points, values=lambda _, __, where: values[:, :, where])
            walls = replace(walls, points=points)
    elif isinstance(tube, TubeGeometry):
        stress = _lame(tube, service)
    else:
        raise InputError(
            f"{service.place}: --proof-pressure is for receiver tubes. For any other part, solve "
            "the test and give it as --proof FILE."
        )
    return replace(
        service,
        times=np.zeros(1),
        stress=tuple(stress[:, None]),
        temperature=np.full((1, *stress.shape[1:]), ROOM_TEMPERATURE),
        means=None,
        walls=walls,
        place=f"{service.place}, in the proof",
    )


def _lame(tube: TubeGeometry, service: StressHistory) -> Array:
    """Return Lamé's (6, element, point) stresses, in the axes of each element's centre angle."""
    around = tube.shape[1]
    layer, sector, _ = (index.reshape(-1, 1) for index in np.indices(tube.shape))
    radius = (tube.radii[layer] + tube.radii[layer + 1]) / 2
    # A Gauss point's share of its element is in proportion to its radius.
    count, shares = service.points_per_element, service.point_shares
    radius = radius * (np.ones(count) if shares is None else count * shares)
    angle = (sector + 0.5) * 2 * np.pi / around * (tube.dimension > 1)
    _, hoop, axial = lame_stress(tube.radii[0], tube.outer_radius, radius)
    swing = hoop - axial
    cosine, sine, zero = swing * np.cos(2 * angle), swing * np.sin(2 * angle), 0 * swing
    return np.stack([axial - cosine, axial + cosine, axial, zero, zero, -sine])
