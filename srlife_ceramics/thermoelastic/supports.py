"""The user's choice of supports and wind: its checks, and the beam that it makes of each tube."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core.errors import CodedWarning, InputError
from .beam import Beam
from .receiver import Bank, Receiver


@dataclass(frozen=True)
class Supports:
    """How every tube of a receiver is held.

    Attributes:
        kind: "straight", "guided", "free" or "clipped".
        clips: For clipped tubes, a count of evenly spaced clips, or their heights in mm.
        wind_pressure: In MPa on the tube's diameter, positive towards the receiver.
    """

    kind: str = "straight"
    clips: int | list[float] | None = None
    wind_pressure: float = 0.0

    def beam(self, place: str, bank: Bank) -> Beam:
        """Return the beam of a bank's tubes.

        Raises:
            InputError: The clips are not given, lie outside the tube, or are too close together.
        """
        top, diameter = bank.geometry.height, 2 * bank.radii[1]
        wind = self.wind_pressure * diameter * (self.kind != "straight")
        if self.kind != "clipped":
            return Beam(self.kind, top, (), wind)
        if self.clips is None:
            raise InputError(
                f"{place}: the support is clipped, but no clips are given. Give their number or "
                "their heights in mm, as tube.clips in a design file or with --clips."
            )
        given = self.clips
        clips = np.linspace(0, top, given + 2)[1:-1] if isinstance(given, int) else np.sort(given)
        for clip in clips[(clips <= 0) | (clips >= top)]:
            raise InputError(
                f"{place}: tube.clips (--clips) puts a clip at {clip:g} mm, which is not inside "
                f"the tube. Give heights between 0 and {top:g} mm; both ends are held already."
            )
        held = np.array([0, *clips, top])
        for i in np.flatnonzero(np.diff(held) < diameter):
            raise InputError(
                f"{place}: tube.clips (--clips) holds the tube at {held[i]:g} mm and at "
                f"{held[i + 1]:g} mm. Keep clips at least the tube's diameter of {diameter:g} mm "
                "from each other and from its ends, and give their heights in mm."
            )
        clips = top - clips[::-1] if bank.is_upside_down else clips
        return Beam("clipped" if clips.size else "free", top, tuple(clips.tolist()), wind)

    def unused(self, receiver: Receiver) -> Iterator[CodedWarning]:
        """Yield warnings for clips or wind that are given but cannot act in full."""
        if self.clips and self.kind != "clipped":
            yield CodedWarning(
                "clips-not-used",
                f"tube.clips (--clips) is not used, because the support is {self.kind}. Set the "
                "support to clipped to use it.",
            )
        dimension = min(bank.geometry.dimension for bank in receiver.banks)
        if self.wind_pressure and (self.kind == "straight" or dimension == 1):
            yield CodedWarning(
                "wind-not-used",
                f"tube.wind_pressure (--wind-pressure) of {self.wind_pressure:g} MPa causes no "
                "stress in a tube that is held straight or solved in 1D. Use the clipped support, "
                "in 3D, to include it.",
            )
        varies = self.wind_pressure or (self.kind == "clipped" and self.clips)
        if varies and self.kind != "straight" and dimension < 3:
            yield CodedWarning(
                "slice-misses-moment",
                "with clips or wind the bending moment changes along a tube, but a slice has only "
                "the moment at its own height, so the risk may be far too low. "
                "Give --dimension 3D.",
            )
