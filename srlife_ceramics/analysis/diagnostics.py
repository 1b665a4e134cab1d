"""A summary of what a run read, and its warnings, each given once however many tubes cause it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..core import plausible
from ..core.errors import CodedWarning
from ..core.settings import ReadOptions
from ..core.stress.geometry import TubeGeometry
from ..core.stress.history import StressHistory
from ..readers import Source
from .model import Model
from .result import CriterionResult, MeshCheck
from .sampling import Diagnostics


class PartExtent(NamedTuple):
    """The size of one part: its elements, steps, volume in mm^3, and hours in its load cycle."""

    elements: int
    steps: int
    volume: float
    tube: TubeGeometry | None
    variables: str
    points_are_recovered: bool
    cycle_hours: float

    @classmethod
    def of(cls, history: StressHistory) -> "PartExtent":
        """Measure a stress history."""
        tube = history.geometry if isinstance(history.geometry, TubeGeometry) else None
        return cls(
            (history.by_element or history).volumes.size,
            history.times.size,
            history.volume,
            tube,
            history.variables,
            history.points_are_recovered,
            float(history.service_gaps.sum()),
        )


def summarise_input(
    parts: list[PartExtent], diagnostics: dict[str, list[Diagnostics]]
) -> dict[str, Any]:
    """Return a few figures of the whole input, which show up a wrong unit or column."""
    met = [each for several in diagnostics.values() for each in several]
    temperatures = [value for each in met for value in each.temperatures or ()]
    tubes = [part.tube for part in parts if part.tube]
    return {
        "elements": sum(part.elements for part in parts),
        "steps": max(part.steps for part in parts),
        "volume": sum(part.volume for part in parts),
        "largest_stress": float(max(each.stress for each in met)),
        "temperatures": [min(temperatures), max(temperatures)] if temperatures else None,
        "dimensions": sorted({f"{tube.dimension}D" for tube in tubes}),
        "slice_heights": sorted({tube.plane for tube in tubes if tube.plane is not None}),
        "variables": parts[0].variables,
        "cycle_hours": parts[0].cycle_hours,
    }


def input_warnings(
    source: Source, parts: dict[str, PartExtent], stress: float, options: ReadOptions | None
) -> list[CodedWarning]:
    """Warn of likely slips of units, and of 1D tubes. `stress` is the largest met, in MPa."""
    tubes = {name: part.tube for name, part in parts.items() if part.tube is not None}
    options, has_flags = (
        options or ReadOptions(),
        source.path is not None and not source.is_receiver,
    )
    # The first tube of an unlikely size speaks for them all.
    found = [next(filter(None, (tubes[name].unit_warning(f"tube {name}") for name in tubes)), None)]
    if not (tubes or options.length_unit):
        volume = sum(part.volume for part in parts.values())
        cure = "If the model is in metres, give --length-unit m." * has_flags
        found.append(plausible.VOLUME.unit_warning("The whole volume is", volume, cure))
    if stress > plausible.STRESS.high or (stress and not options.stress_unit):
        cure = f"If so, give --stress-unit {'GPa' if stress < 2 else 'Pa, kPa or psi'}." * has_flags
        found.append(plausible.STRESS.unit_warning("The largest stress is", stress, cure))
    if any(tube.dimension == 1 for tube in tubes.values()):
        found.append(
            CodedWarning(
                "one-dimensional-tube",
                f"{plausible.ONE_DIMENSION} Give --solve --dimension 3D to solve the whole tube.",
                f"{plausible.ONE_DIMENSION} Solve the tubes in 3D.",
            )
        )
    return [warning for warning in found if warning]


def range_warnings(diagnostics: dict[str, list[Diagnostics]]) -> Iterator[CodedWarning]:
    """Warn of tubes with no stress, and of temperatures outside the material's table."""
    met = [(name, each) for name, several in diagnostics.items() for each in several]
    if idle := [
        name for name, several in diagnostics.items() if not any(e.stress for e in several)
    ]:
        more = f" and {len(idle) - 1} more" if len(idle) > 1 else ""
        yield CodedWarning(
            "no-stress", f"Every stress is zero in {idle[0]}{more}. Check that the solve finished."
        )
    if cold := [(each.cold, name) for name, each in met if each.cold]:
        (temperature, end), where = min(cold)
        doubt = " Check that the temperatures are in kelvin."
        yield CodedWarning(
            "below-material-table",
            f"The temperature falls to {temperature:.2f} K in {where}, below the material's table, "
            f"which starts at {end:g} K. Its first values are held."
            + doubt
            * bool(temperature < plausible.TEMPERATURE.low),
        )
    if hot := [(each.hot, name) for name, each in met if each.hot]:
        (temperature, end), where = max(hot)
        yield CodedWarning(
            "above-material-table",
            f"The temperature reaches {temperature:.2f} K in {where}, above the material's table, "
            f"which ends at {end:g} K. Its last values are held, as asked.",
        )


def proof_warnings(found: dict[str, CriterionResult]) -> Iterator[CodedWarning]:
    """Warn if, by every criterion, under one in a hundred of some part would survive the proof."""
    lost, name = min(
        max((tube.share_lost or 0, name) for name, tube in each.tubes.items())
        for each in found.values()
    )
    if lost > 0.99:
        yield CodedWarning(
            "proof-breaks-nearly-all",
            f"The proof test breaks over 99% of the parts made for {name}, and the reliability is "
            "that of the few that survive. Check the proof's load and its unit.",
        )


def unused_setting_warnings(model: Model, grows: bool) -> list[CodedWarning]:
    """Name the settings that were given, but that change nothing in this run.

    `grows` says whether a life or a curve against time was asked for.
    """
    settings, is_pia = model.settings, model.names == ("PIA",)
    has_growth = grows or settings.service_time or model.proof
    is_unused = {
        "--seed has no effect without --confidence.": settings.seed and settings.confidence is None,
        "--time-rule has no effect unless cracks grow: give --service-time too.": (
            settings.time_rule == "linear" and not has_growth
        ),
        "--shear-sensitive (--normalisation uniaxial) has no effect on PIA.": (
            settings.shear_sensitive and is_pia
        ),
        "--no-cutoff has no effect on PIA.": not settings.cutoff and is_pia,
        "--quadrature has no effect on PIA.": settings.quadrature and is_pia,
        "--quadrature has no effect on the risk in service or after a proof test.": (
            settings.quadrature and not is_pia and (model.hours is not None or model.proof)
        ),
    }
    return [CodedWarning("no-effect", reason) for reason, holds in is_unused.items() if holds]


def coarse_mesh_warnings(
    model: Model, checks: dict[str, MeshCheck], parts: dict[str, PartExtent]
) -> list[CodedWarning]:
    """Warn if sampling every point of the worst tube changes its risk much."""
    if not (failed := {name: check for name, check in checks.items() if not check.passed}):
        return []
    name, worst = next(iter(failed.items()))
    is_mean = model.settings.sampling != "points"
    if is_mean and any(part.points_are_recovered for part in parts.values()):
        text = (
            f"{worst.tube} has only element means, which hide its peaks: from the stress gradient "
            f"between elements, the true risk is about {1 + worst.difference:.2g} times this "
            f"({name}). Export nodal stresses, refine the mesh, or give"
        )
        return [
            CodedWarning(
                "element-means-only", f"{text} --sampling points.", f'{text} sampling="points".'
            )
        ]
    listing = ", ".join(f"{name} {check.difference:+.0%}" for name, check in failed.items())
    text = (
        f"The mesh may be too coarse: in {worst.tube}, sampling every point changes the risk of "
        f"element means by more than {MeshCheck.TOLERANCE:.0%} ({listing}). Refine the mesh"
    )
    cures = ", or rely on --sampling points", ', or rely on sampling="points"'
    return [CodedWarning("coarse-mesh", *(f"{text}{cure * is_mean}." for cure in cures))]
