"""srlife's ceramic damage XML, in the forms of 2.0.0, 2.0.1 and 2.0.2. See docs/materials.md."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from xml.etree import ElementTree as ET

from ..core.errors import CodedWarning, InputError
from ..core.files import atomic, check_input
from ..core.files.xml_files import parse_xml
from ..core.settings import FLAW_KINDS
from ..core.types import PathLike
from .bars import BARS, bar_size
from .between import scale_table
from .model import ANY_TEMPERATURE, Flaws, Material, Sample, Table

FORMAT = 2
#: The code of a <caveat> that names none.
_CAVEAT = "material-caveat"
#: For each parameter: its volume tag, its surface tag, and its tag before srlife 2.0.2.
_TAGS = {
    "threshold": ("threshold_vol", "threshold_surf", None),
    "scale": ("strength_vol", "strength_surf", "strength"),
    "modulus": ("modulus_vol", "modulus_surf", "modulus"),
    "fatigue_n": ("fatigue_Nv", "fatigue_Ns", None),
    "fatigue_b": ("fatigue_Bv", "fatigue_Bs", None),
}
_REPEATED_TAGS = {"caveat", "sample", "growth_sample"}
_OTHER_TAGS = {"c_bar", "nu", "source", *_REPEATED_TAGS}
#: What a <specimen> says in words. The rest are numbers.
_SPECIMEN_WORDS = ("kind", "criterion", "ends", "file")
#: srlife's own models skip NaN terms and would report a reliability of 1. A table that no real
#: temperature falls in makes them stop instead.
_NO_TEMPERATURE = (-2.0, -1.0)


def read_material(path: PathLike, variant: str | None = None) -> Material:
    """Read one variant: the one named, or else `base`, or else the only one."""
    path = check_input(path)
    root = _parse(path)
    node = _choose_variant(path, root, variant)
    name = f"{path}:{node.tag}"
    known = _OTHER_TAGS.union(*_TAGS.values())
    tags = [child.tag for child in node]
    if node.get("type", "StandardModel") != "StandardModel" or not known.intersection(tags):
        raise InputError(f"{name}: this is not a ceramic StandardModel. Give a ceramic's file.")
    for tag in tags:
        if tag not in _REPEATED_TAGS and tags.count(tag) > 1:
            raise InputError(f"{name}: <{tag}> appears twice. Keep one.")
    for new, _, old in _TAGS.values():
        if new in tags and old in tags:
            raise InputError(f"{name}: <{old}> and <{new}> are the same table. Keep one.")
    if stated := [each.tag for each in node.iter() if {"unit", "units"} & each.attrib.keys()]:
        raise InputError(
            f"{name}: <{stated[0]}> states a unit, but units are not read. Write the values in mm, "
            "MPa, K and hours, and remove it."
        )
    volume, surface = (_read_flaws(name, node, kind) for kind in FLAW_KINDS)
    if volume is None and surface is None:
        raise InputError(f"{name}: there is no <strength_vol> and <modulus_vol>. Add both.")
    caveats = list(_read_caveats(node, None))
    caveats += [
        CodedWarning("unknown-material-tag", f"{name}: <{tag}> is unknown and was ignored.")
        for tag in tags
        if tag not in known
    ]
    material = Material(
        name,
        volume,
        surface,
        poisson=_read_scalar(name, node, "nu"),
        c_bar=_read_scalar(name, node, "c_bar"),
        source=" ".join(node.findtext("source", "").split()),
        caveats=tuple(caveats),
        path=str(path.resolve()),
    )
    return _from_format_1(material) if root.get("format", "1") == "1" else material


def write_material(material: Material, path: PathLike, variant: str = "base") -> None:
    """Write the 2.0.2 form. srlife demands every tag, so unmeasured values are written as nan."""
    if not re.fullmatch(r"[A-Za-z_][\w.-]*", variant):
        raise InputError(f"The variant {variant!r} is not an XML name. Use letters and digits.")
    root = ET.Element("models", type="ceramic", format=str(FORMAT))
    root.append(ET.Comment(" Units: mm, MPa, K, hours. nan marks a value that was not measured. "))
    node = ET.SubElement(root, variant, type="StandardModel")
    ET.SubElement(node, "source").text = _plain(material.source)
    for caveat in material.caveats:
        _add_caveat(node, caveat)
    for parameter in _TAGS:
        for tag, (temperatures, values) in zip(
            _TAGS[parameter][:2], _tabulate(material, parameter), strict=True
        ):
            table = ET.SubElement(node, str(tag))
            _add_numbers(table, "temperatures", temperatures)
            _add_numbers(table, "values", values)
    for tag, value in (("c_bar", material.c_bar), ("nu", material.poisson)):
        _add_numbers(node, tag, (math.nan if value is None else value,))
    for kind, flaws in material.populations.items():
        for caveat in flaws.caveats:
            _add_caveat(node, caveat, flaws=kind)
        for sample in flaws.samples:
            _add_sample(ET.SubElement(node, "sample", flaws=kind), sample)
        for sample in flaws.growth_samples:
            entry = ET.SubElement(node, "growth_sample", flaws=kind, loading=sample.loading)
            _add_sample(entry, sample)
    ET.indent(root)
    with atomic(path) as scratch:
        scratch.write_bytes(ET.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n")


def _from_format_1(material: Material) -> Material:
    """Format 1 tabulates a fitted s0 at the test temperatures alone. Add the rows between."""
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


def _parse(path: Path) -> ET.Element:
    root = parse_xml(path)
    if root.get("type", "ceramic") != "ceramic":
        raise InputError(
            f"{path}: this is a {root.get('type')} material, with no Weibull data. "
            "Give a ceramic, or use srlife's own creep-fatigue models for metals."
        )
    if root.get("format", "1") not in map(str, range(1, FORMAT + 1)):
        raise InputError(
            f"{path}: material format {root.get('format')} is newer than this release reads. "
            "Upgrade srlife-ceramics."
        )
    return root


def _choose_variant(path: Path, root: ET.Element, variant: str | None) -> ET.Element:
    variants = {child.tag: child for child in root}
    if variant is None and len(variants) == 1:
        return root[0]
    if (variant or "base") not in variants:
        raise InputError(
            f"{path}: there is no variant {variant or 'base'!r}. "
            f"Name one after a colon: {', '.join(variants) or 'the file has none'}."
        )
    return variants[variant or "base"]


def _read_flaws(name: str, node: ET.Element, kind: str) -> Flaws | None:
    tables = {}
    for parameter, (volume_tag, surface_tag, old_tag) in _TAGS.items():
        tag = volume_tag if kind == "volume" else surface_tag
        if kind == "volume" and old_tag and node.find(tag) is None:
            tag = old_tag
        if (entry := node.find(tag)) is None:
            continue
        values = _numbers(f"{name}, <{tag}>", entry, "values")
        is_absent = all(map(math.isnan, values)) or (parameter == "threshold" and not any(values))
        if not is_absent:
            # srlife's own `save` gives the surface tables no temperatures of their own.
            grid = entry if entry.find("temperatures") is not None else node.find(volume_tag)
            tables[parameter] = Table(values, _numbers(f"{name}, <{tag}>", grid, "temperatures"))
    missing = [_TAGS[p][FLAW_KINDS.index(kind)] for p in ("scale", "modulus") if p not in tables]
    if len(missing) == 2:
        return None
    if missing:
        raise InputError(f"{name}: <{missing[0]}> is missing. Add it.")
    samples, growth_samples = (
        tuple(_read_sample(name, each) for each in node.findall(tag) if each.get("flaws") == kind)
        for tag in ("sample", "growth_sample")
    )
    return Flaws(
        **tables, samples=samples, growth_samples=growth_samples, caveats=_read_caveats(node, kind)
    )


def _add_caveat(node: ET.Element, caveat: str, **attributes: str) -> None:
    code = getattr(caveat, "code", _CAVEAT)
    ET.SubElement(node, "caveat", attributes, code=code).text = _plain(caveat)


def _read_caveats(node: ET.Element, kind: str | None) -> tuple[CodedWarning, ...]:
    """Those for one kind of flaw, or with None the rest."""
    return tuple(
        CodedWarning(each.get("code", _CAVEAT), " ".join((each.text or "").split()))
        for each in node.findall("caveat")
        if kind == (each.get("flaws") if each.get("flaws") in FLAW_KINDS else None)
    )


def _read_sample(name: str, node: ET.Element) -> Sample:
    place, specimen = f"{name}, <{node.tag}>", node.find("specimen")
    strengths, failed = _numbers(place, node, "strengths"), _numbers(place, node, "failed")
    hours = _numbers(place, node, "hours") if node.tag == "growth_sample" else ()
    has_spectrum = specimen is not None and len(specimen) > 0
    spectrum = tuple(_numbers(place, specimen, t) for t in ("stresses", "sizes") if has_spectrum)
    if (
        specimen is None
        or not len(strengths) == len(failed) == len(hours or failed)
        or len(set(map(len, spectrum))) > 1
        or not all(0 < value < math.inf for value in (*strengths, *hours))
    ):
        raise InputError(f"{place}: it is incomplete. Write the material again with `fit`.")
    return Sample(
        _numbers(place, node, "temperatures"),
        strengths,
        tuple(map(bool, failed)),
        tuple((k, v if k in _SPECIMEN_WORDS else _number(place, v)) for k, v in specimen.items()),
        spectrum,
        hours,
        node.get("loading", ""),
    )


def _add_sample(entry: ET.Element, sample: Sample) -> None:
    specimen = ET.SubElement(entry, "specimen", {k: _plain(str(v)) for k, v in sample.specimen})
    for tag, numbers in zip(("stresses", "sizes"), sample.spectrum, strict=False):
        _add_numbers(specimen, tag, numbers)
    _add_numbers(entry, "temperatures", sample.temperatures)
    _add_numbers(entry, "strengths", sample.strengths)
    if sample.hours:
        _add_numbers(entry, "hours", sample.hours)
    ET.SubElement(entry, "failed").text = " ".join(str(int(f)) for f in sample.failed)


def _plain(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)


def _read_scalar(name: str, node: ET.Element, tag: str) -> float | None:
    text = node.findtext(tag)
    return None if text is None or math.isnan(value := _number(f"{name}, <{tag}>", text)) else value


def _numbers(place: str, node: ET.Element | None, tag: str) -> tuple[float, ...]:
    words = [] if node is None else node.findtext(tag, "").split()
    if not words:
        raise InputError(f"{place}: <{tag}> is missing or empty. Add it.")
    return tuple(_number(place, word) for word in words)


def _number(place: str, word: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise InputError(
            f"{place}: {word.strip()!r} is not a number. Use decimal points, and spaces between."
        ) from None


def _add_numbers(parent: ET.Element, tag: str, numbers: tuple[float, ...]) -> None:
    ET.SubElement(parent, tag).text = " ".join(repr(float(number)) for number in numbers)


def _tabulate(material: Material, parameter: str) -> list[tuple[tuple[float, ...], ...]]:
    """Temperatures and values for both kinds of flaw, on the one grid that srlife reads for both.

    srlife also reads the thresholds on the grid of the scale parameter.
    """
    sharing = ("threshold", "scale") if parameter in ("threshold", "scale") else (parameter,)
    tables = [
        table
        for flaws in material.populations.values()
        for name, table in flaws.tables().items()
        if name in sharing
    ]
    grids = [table.temperatures or ANY_TEMPERATURE for table in tables] or [_NO_TEMPERATURE]
    low, high = max(grid[0] for grid in grids), min(grid[-1] for grid in grids)
    grid = tuple(sorted({t for grid in grids for t in grid if low <= t <= high}))
    if not grid:
        raise InputError(f"Material {material.name}: its {parameter} tables share no temperature.")
    rows = []
    for flaws in (material.volume, material.surface):
        table = getattr(flaws, parameter, None)
        absent = 0.0 if flaws is not None and parameter == "threshold" else math.nan
        rows.append((grid, tuple(absent if table is None else table.at(t) for t in grid)))
    return rows  # type: ignore[return-value]
