"""Reading and writing srlife's ceramic XML, of versions 2.0.0 to 2.0.2 (docs/materials.md)."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any
from xml.etree import ElementTree as ET

import numpy as np

from ..core.errors import CodedWarning, InputError
from ..core.files import atomic, check_input
from ..core.files.xml_files import parse_xml
from ..core.settings import FLAW_KINDS
from ..core.types import PathLike
from .bars import BARS, bar_size
from .between import scale_table
from .library import Entry, choose_variant
from .model import ANY_TEMPERATURE, Flaws, Material, Sample
from .properties import Table

FORMAT = 2
#: The code of a <caveat> that names none.
_CAVEAT = "material-caveat"
#: Each parameter has its volume tag, its surface tag, and its tag before srlife 2.0.2.
_TAGS = {
    "threshold": ("threshold_vol", "threshold_surf", None),
    "scale": ("strength_vol", "strength_surf", "strength"),
    "modulus": ("modulus_vol", "modulus_surf", "modulus"),
    "fatigue_n": ("fatigue_Nv", "fatigue_Ns", None),
    "fatigue_b": ("fatigue_Bv", "fatigue_Bs", None),
}
_REPEATED_TAGS = {"caveat", "sample", "growth_sample"}
_KNOWN_TAGS = {"c_bar", "nu", "source"}.union(_REPEATED_TAGS, *_TAGS.values())
#: These attributes of a <specimen> are text. The rest are numbers.
_SPECIMEN_WORDS = ("kind", "criterion", "ends", "file")
#: srlife's own models skip NaN terms and would report a reliability of 1. A table that no real
#: temperature falls in makes them stop instead.
_NO_TEMPERATURE = (-2.0, -1.0)


def read_material(path: PathLike, variant: str | None = None) -> Material:
    """Read one variant of a file: the one named, or else the only one, or else `base`."""
    path = check_input(path)
    file = Entry(str(path), path, parse_xml(path))
    if (kind := file.node.get("type", "ceramic")) != "ceramic":
        raise file.refusal(
            f"this is a {kind} material, with no Weibull data. "
            "Give a ceramic, or use srlife's own creep-fatigue models for metals."
        )
    if (version := file.node.get("format", "1")) not in map(str, range(1, FORMAT + 1)):
        raise file.refusal(
            f"material format {version} is newer than this release reads. Upgrade srlife-ceramics."
        )
    node = choose_variant(file, variant, "damage")
    entry = Entry(f"{path}:{node.tag}", path, node)
    _check_tags(entry)
    volume, surface = (_read_flaws(entry, kind) for kind in FLAW_KINDS)
    if volume is None and surface is None:
        raise entry.refusal("there is no <strength_vol> and <modulus_vol>. Add both.")
    unknown = (
        CodedWarning("unknown-material-tag", f"{entry.label}: <{tag}> is unknown and was ignored.")
        for tag in (child.tag for child in node if child.tag not in _KNOWN_TAGS)
    )
    constants = (entry.number(node.findtext(tag, "nan"), True) for tag in ("nu", "c_bar"))
    poisson, c_bar = (None if math.isnan(value) else value for value in constants)
    material = Material(
        entry.label,
        volume,
        surface,
        poisson,
        c_bar,
        source=" ".join(node.findtext("source", "").split()),
        caveats=(*_read_caveats(node, None), *unknown),
        path=str(path.resolve()),
    )
    return _from_format_1(material) if version == "1" else material


def _check_tags(entry: Entry) -> None:
    """Refuse a variant that is no ceramic, that gives a value twice, or that states units."""
    tags = [child.tag for child in entry.node]
    if entry.node.get("type", "StandardModel") != "StandardModel" or _KNOWN_TAGS.isdisjoint(tags):
        raise entry.refusal("this is not a ceramic StandardModel. Give a ceramic's file.")
    for tag in tags:
        if tag not in _REPEATED_TAGS and tags.count(tag) > 1:
            raise entry.refusal(f"<{tag}> appears twice. Keep one.")
    for new, _, old in _TAGS.values():
        if new in tags and old in tags:
            raise entry.refusal(f"<{old}> and <{new}> are the same table. Keep one.")
    if stated := [each.tag for each in entry.node.iter() if {"unit", "units"} & each.attrib.keys()]:
        raise entry.refusal(
            f"<{stated[0]}> states a unit, but units are not read. Write the values in mm, MPa, K "
            "and hours, and remove it."
        )


def write_material(material: Material, path: PathLike, variant: str = "base") -> None:
    """Write a material as an XML file that srlife 2.0.2 and `load_material` can both read.

    srlife requires every tag, so a value that was not measured is written as nan.

    Args:
        material: The material, with any specimens and caveats that it holds.
        path: The file to write. A file that exists is replaced.
        variant: The name of the XML element that holds the material.

    Raises:
        InputError: If `variant` is not a valid XML name, or if the volume and surface tables of a
            parameter have no temperature in common.
    """
    if not re.fullmatch(r"[A-Za-z_][\w.-]*", variant):
        raise InputError(f"The variant {variant!r} is not an XML name. Use letters and digits.")
    root = ET.Element("models", type="ceramic", format=str(FORMAT))
    root.append(ET.Comment(" Units: mm, MPa, K, hours. nan marks a value that was not measured. "))
    node = ET.SubElement(root, variant, type="StandardModel")
    ET.SubElement(node, "source").text = _plain(material.source)
    _add_caveats(node, material.caveats)
    for parameter, tags in _TAGS.items():
        grid = _shared_grid(material, parameter)
        for tag, flaws in zip(tags[:2], (material.volume, material.surface), strict=True):
            absent = Table((0.0 if flaws and parameter == "threshold" else math.nan,))
            table = getattr(flaws, parameter, None) or absent
            _add_numbers(ET.SubElement(node, str(tag)), temperatures=grid, values=table(grid))
    _add_numbers(node, c_bar=[material.c_bar], nu=[material.poisson])
    for kind, flaws in material.populations.items():
        _add_caveats(node, flaws.caveats, flaws=kind)
        for sample in flaws.samples:
            _add_sample(ET.SubElement(node, "sample", flaws=kind), sample)
        for sample in flaws.growth_samples:
            entry = ET.SubElement(node, "growth_sample", flaws=kind, loading=sample.loading)
            _add_sample(entry, sample)
    ET.indent(root)
    with atomic(path) as scratch:
        scratch.write_bytes(ET.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n")


def _from_format_1(material: Material) -> Material:
    """Add the rows of s0 between the test temperatures, which format 1 does not store."""
    for kind, flaws in material.populations.items():
        if len(flaws.samples) > 1:
            bar = dict(flaws.samples[0].specimen)
            try:
                shape = str(bar.pop("kind"))
                sizes = {key: float(value) for key, value in bar.items()}
                if shape not in BARS or not all(0 < size < math.inf for size in sizes.values()):
                    raise ValueError(shape)
                size = partial(bar_size, shape, sizes.__getitem__, "diameter" in sizes, kind)
                scale = scale_table(flaws.modulus, flaws.scale, size)
            except (KeyError, ValueError) as error:
                raise InputError(
                    f"{material.name}: its <specimen> is damaged. Make it again with `fit`."
                ) from error
            material = material.with_flaws(kind, replace(flaws, scale=scale))
    return material


def _read_flaws(entry: Entry, kind: str) -> Flaws | None:
    node, tables = entry.node, {}
    for parameter, (volume_tag, surface_tag, old_tag) in _TAGS.items():
        tags = (volume_tag, old_tag) if kind == "volume" else (surface_tag,)
        if (table := next((entry.inside(each) for each in node if each.tag in tags), None)) is None:
            continue
        values = table.numbers("values", allow_nan=True)
        if not (all(map(math.isnan, values)) or (parameter == "threshold" and not any(values))):
            # srlife's own `save` gives the surface tables no temperatures of their own.
            shares = table.node.find("temperatures") is None and node.find(volume_tag) is not None
            grid = entry.inside(volume_tag) if shares else table
            tables[parameter] = Table(values, grid.numbers("temperatures"))
    missing = [_TAGS[p][FLAW_KINDS.index(kind)] for p in ("scale", "modulus") if p not in tables]
    if len(missing) == 2:
        return None
    if missing:
        raise entry.refusal(f"<{missing[0]}> is missing. Add it.")
    samples, growth_samples = (
        tuple(_read_sample(entry.inside(each)) for each in node.findall(f"{tag}[@flaws='{kind}']"))
        for tag in ("sample", "growth_sample")
    )
    return Flaws(
        **tables, samples=samples, growth_samples=growth_samples, caveats=_read_caveats(node, kind)
    )


def _add_caveats(node: ET.Element, caveats: Iterable[str], **attributes: str) -> None:
    for caveat in caveats:
        code = getattr(caveat, "code", _CAVEAT)
        ET.SubElement(node, "caveat", attributes, code=code).text = _plain(caveat)


def _read_caveats(node: ET.Element, kind: str | None) -> tuple[CodedWarning, ...]:
    """Return the caveats about one kind of flaw, or the general ones if `kind` is None."""
    return tuple(
        CodedWarning(each.get("code", _CAVEAT), " ".join((each.text or "").split()))
        for each in node.findall("caveat")
        if kind == (each.get("flaws") if each.get("flaws") in FLAW_KINDS else None)
    )


def _read_sample(entry: Entry) -> Sample:
    specimen = entry.inside("specimen")
    strengths, failed = entry.numbers("strengths"), entry.numbers("failed")
    hours = entry.numbers("hours") if entry.node.tag == "growth_sample" else ()
    spectrum = tuple(specimen.numbers(tag) for tag in ("stresses", "sizes") if len(specimen.node))
    if (
        not len(strengths) == len(failed) == len(hours or failed)
        or len(set(map(len, spectrum))) > 1
        or min((*strengths, *hours)) <= 0
    ):
        raise entry.refusal("it is incomplete. Write the material again with `fit`.")
    attributes = specimen.node.items()
    return Sample(
        entry.numbers("temperatures", allow_nan=True),
        strengths,
        tuple(map(bool, failed)),
        tuple((k, v if k in _SPECIMEN_WORDS else specimen.number(v, True)) for k, v in attributes),
        spectrum,
        hours,
        entry.node.get("loading", ""),
    )


def _add_sample(entry: ET.Element, sample: Sample) -> None:
    specimen = ET.SubElement(entry, "specimen", {k: _plain(str(v)) for k, v in sample.specimen})
    _add_numbers(specimen, **dict(zip(("stresses", "sizes"), sample.spectrum, strict=False)))
    _add_numbers(entry, temperatures=sample.temperatures, strengths=sample.strengths)
    if sample.hours:
        _add_numbers(entry, hours=sample.hours)
    ET.SubElement(entry, "failed").text = " ".join(str(int(f)) for f in sample.failed)


def _plain(text: str) -> str:
    """Return the text without the characters that XML cannot hold."""
    return re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)


def _add_numbers(parent: ET.Element, **by_tag: Any) -> None:
    """Add an element for each tag, with its numbers to full precision. None is written as nan."""
    for tag, numbers in by_tag.items():
        ET.SubElement(parent, tag).text = " ".join(map(repr, np.array(numbers, float).tolist()))


def _shared_grid(material: Material, parameter: str) -> list[float]:
    """Return the temperatures of a parameter for both kinds of flaw, since srlife has one grid.

    srlife also reads the thresholds on the grid of the scale parameter.
    """
    sharing = ("threshold", "scale") if parameter in ("threshold", "scale") else (parameter,)
    grids = [
        table.temperatures or ANY_TEMPERATURE
        for flaws in material.populations.values()
        for name, table in flaws.tables().items()
        if name in sharing
    ] or [_NO_TEMPERATURE]
    low, high = max(grid[0] for grid in grids), min(grid[-1] for grid in grids)
    if low > high:
        raise InputError(f"Material {material.name}: its {parameter} tables share no temperature.")
    return sorted({t for grid in grids for t in grid if low <= t <= high})
