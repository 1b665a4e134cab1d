"""Finding and reading srlife's material XML: built in, in srlife's library, or in a user's file."""

from __future__ import annotations

import importlib.util
import math
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree as ET

import numpy as np

from ..core.errors import InputError
from ..core.files import check_input
from ..core.files.xml_files import parse_xml
from ..core.types import PathLike
from .properties import Table

_DATA = Path(__file__).parent / "data"
#: For each folder of srlife's library, what it holds and the variant that is taken by default.
_KINDS = {
    "damage": ("ceramic", "base"),
    "thermal": ("thermal material", "base"),
    "deformation": ("elastic material", "elastic_model"),
    "fluid": ("film-coefficient table", "base"),
    "thermalfluid": ("fluid for a flow path", "base"),
}


class NeedsSrlife(InputError):
    """The input is one that srlife's solvers can take, and the built-in solver cannot."""


@dataclass(frozen=True)
class Entry:
    """One variant of a material in an XML file, or one element inside it.

    Attributes:
        label: The name for messages. A variant can also be asked for again under this name.
        path: The file.
        node: The XML element.
    """

    label: str
    path: Path
    node: ET.Element

    def refusal(self, text: str) -> InputError:
        """Return an error that names this entry."""
        return InputError(f"{self.label}: {text}")

    def inside(self, node: ET.Element | str) -> Entry:
        """Return the entry of a child element, which is given as itself or by its tag."""
        if (child := self.node.find(node) if isinstance(node, str) else node) is None:
            raise self.refusal(f"<{node}> is missing. Add it.")
        return Entry(f"{self.label}, <{child.tag}>", self.path, child)

    def number(self, word: str, allow_nan: bool = False) -> float:
        """Return a word as a finite number, or as NaN if that is allowed."""
        with suppress(ValueError):
            if math.isfinite(value := float(word)) or (allow_nan and math.isnan(value)):
                return value
        raise self.refusal(
            f"{word.strip()!r} is not a number. Use decimal points, with spaces between numbers."
        )

    def numbers(self, tag: str, allow_nan: bool = False) -> tuple[float, ...]:
        """Return the one or more numbers in a child element."""
        child = self.inside(tag)
        if not (words := (child.node.text or "").split()):
            raise self.refusal(f"<{tag}> is empty. Add its numbers.")
        return tuple(child.number(word, allow_nan) for word in words)

    def table(self, temperatures: str, values: str) -> Table:
        """Return the table, of two rows or more, in the two child elements with these tags."""
        x, y = self.numbers(temperatures), self.numbers(values)
        if len(x) != len(y) or len(x) < 2 or (np.diff(x) <= 0).any():
            raise self.refusal(f"<{temperatures}> must rise, with one of <{values}> for each.")
        return Table(y, x)

    def kind(self, *known: str) -> str:
        """Return the element's `type` attribute, which must be one of `known`."""
        if (kind := self.node.get("type")) not in known:
            raise self.refusal(f"its type is {kind}, where {' or '.join(known)} is needed.")
        return kind


def choose_variant(file: Entry, variant: str | None, kind: str) -> ET.Element:
    """Return the variant that is named, or else the only one, or else the usual one of its kind."""
    variants, (what, usual) = {node.tag: node for node in file.node}, _KINDS[kind]
    variant = variant or (next(iter(variants)) if len(variants) == 1 else usual)
    if variant not in variants:
        raise file.refusal(
            f"the {what} has no variant {variant!r}. Name one after a colon: "
            f"{', '.join(variants) or 'the file has none'}."
        )
    return variants[variant]


def find(kind: str, name: PathLike) -> Entry:
    """Return the solver's material of this kind, given as NAME[:VARIANT] or FILE[:VARIANT]."""
    stem, variant = split(os.fspath(name))
    path = _in_library(kind, stem)
    what, usual = _KINDS[kind]
    if path is None and not (Path(stem).suffix.lower() == ".xml" or Path(stem).is_file()):
        raise InputError(
            f"There is no {what} named {stem!r}. Give an XML file or one of "
            f"{', '.join(library_names(kind))}."
        )
    stem = path.stem.removeprefix(f"{kind}-") if path else str(check_input(stem).resolve())
    path = path or Path(stem)
    node = choose_variant(Entry(stem, path, parse_xml(path)), variant, kind)
    return Entry(stem if node.tag == usual else f"{stem}:{node.tag}", path, node)


def split(text: str) -> tuple[str, str]:
    """Return the name and the variant in NAME[:VARIANT]. A colon in a path starts no variant."""
    stem, _, variant = text.rpartition(":")
    is_whole = not stem or Path(text).is_file() or "/" in variant or "\\" in variant
    return (text, "") if is_whole else (stem, variant)


def solid_names(material: str) -> tuple[str, str] | None:
    """Return the thermal and elastic materials of NAME[:THERMAL[:DEFORMATION]], if any.

    A single variant that the thermal file lacks, as in SiC:cares, is that of the deformation file.
    """
    name, *variants = material.split(":", 2)
    if (path := _in_library("thermal", name)) is None:
        return None
    if len(variants) == 1 and variants[0] not in [node.tag for node in parse_xml(path)]:
        variants.insert(0, "")
    thermal, elastic = (f"{name}:{v}" if v else name for v in [*variants, "", ""][:2])
    return thermal, elastic


def _library(kind: str) -> list[Path]:
    """Return the built-in files, and then srlife's if it is installed. srlife is not imported."""
    spec = importlib.util.find_spec("srlife")
    theirs = Path(spec.origin).parent.glob(f"data/{kind}/*.xml") if spec and spec.origin else ()
    return [*_DATA.glob(f"{kind}-*.xml"), *theirs]


def library_names(kind: str) -> list[str]:
    """Return the names of one kind of material that need no file."""
    return sorted({each.stem.removeprefix(f"{kind}-") for each in _library(kind)})


def _in_library(kind: str, name: str) -> Path | None:
    wanted = name.lower(), f"{kind}-{name}".lower()
    return next((path for path in _library(kind) if path.stem.lower() in wanted), None)
