"""Files that users bring and that are not read: what each is, and how to get one that is."""

from collections.abc import Callable
from typing import NamedTuple

from ...core.errors import InputError
from .base import FileHeader, starts_with, text_matches


class _Known(NamedTuple):
    what: str
    cure: str
    #: For a binary file, whose content may not tell.
    endings: str = ""
    recognises: Callable[[FileHeader], object] = lambda sample: False


def _holds(*names: str) -> Callable[[FileHeader], object]:
    return lambda sample: sample.hdf5 and sample.hdf5.intersection(names)


_PARAVIEW = "Open it in ParaView and save it as VTU"
_ABAQUS = "In Abaqus/CAE, use Report > Field Output to write S and IVOL at the integration points"
_NASTRAN = (
    "Export the mesh and its nodal stresses as VTU (pyNastran can), or a CSV with each element's "
    "stresses and volume"
)
_KNOWN = (
    _Known("an Abaqus output database", _ABAQUS, ".odb .sim .fil", starts_with(rb".{0,64}HKSRD")),
    _Known(
        "a Nastran OP2 file",
        _NASTRAN,
        ".op2 .xdb",
        starts_with(
            rb".{0,200}(NASTRAN FORT TAPE|NAST +RAN )|\x04\0\0\0\x02\0\0\0\x04\0\0\0\x08\0\0\0"
        ),
    ),
    _Known("a Nastran result", _NASTRAN, "", _holds("NASTRAN")),
    _Known("a Nastran listing", _NASTRAN, "", text_matches(r"S T R E S S E S +I N|N A S T R A N")),
    _Known("a COMSOL model", "Use Results > Export > Data to write a VTU file", ".mph"),
    _Known("a MED file", "Open it in Salome's ParaVis and save it as VTU", "", _holds("ENS_MAA")),
    _Known("a VTKHDF file", _PARAVIEW, "", _holds("VTKHDF")),
    _Known("an EnSight case", _PARAVIEW, "", text_matches(r"(?m)^type:\s+ensight")),
    _Known("an LS-DYNA d3plot file", _PARAVIEW, ".d3plot", lambda s: s.path.name == "d3plot"),
    _Known("an Ansys database or project", "Give the result file, file.rst", ".db .mechdb .wbpz"),
    _Known(
        "a gmsh file",
        "Solve it, and give the solver's output. Export a view of stresses as VTK",
        "",
        starts_with(rb"\s*\$MeshFormat"),
    ),
    _Known(
        "an Abaqus or CalculiX input deck",
        "Solve it, and give the frd or dat file of CalculiX, or a field report of Abaqus",
        "",
        text_matches(r"(?im)^\*(node|element|part) *(,|\r?$)"),
    ),
    _Known("Abaqus's printed output", _ABAQUS, "", text_matches("THE FOLLOWING TABLE IS PRINTED")),
    _Known(
        "an Ansys listing of nodes, which have no volumes",
        "Give file.rst, or list VOLU and the six stresses with ETABLE and PRETAB",
        "",
        text_matches(r"POST1 (ELEMENT )?NODAL \w+ LISTING"),
    ),
    _Known("a compressed file", "Unpack it", ".zip", starts_with(rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ")),
)


def refuse_known(sample: FileHeader) -> None:
    """Refuse a file of a known kind that is not read, and say how to export its results."""
    ending = sample.path.suffix.lower()
    by_content = (known for known in _KNOWN if known.recognises(sample))
    by_ending = (known for known in _KNOWN if ending in known.endings.split())
    if known := next(by_content, None) or next(by_ending, None):
        raise InputError(f"{sample.path}: this is {known.what}, which is not read. {known.cure}.")
    beside = [sample.path.with_suffix(other) for other in (".xdmf", ".xmf")]
    if sample.hdf5 is not None and (index := next(filter(lambda p: p.is_file(), beside), None)):
        raise InputError(f"{sample.path}: this holds the arrays of {index}. Give that file.")
