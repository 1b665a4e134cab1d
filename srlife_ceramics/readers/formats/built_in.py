"""The formats that are read: how each is recognised, and which function reads it."""

from . import (
    abaqus,
    ansys_rst,
    ansys_table,
    calculix_dat,
    calculix_frd,
    comsol,
    exodus,
    table,
    vtk_collection,
    vtk_grid,
    xdmf,
)
from .base import TABLE_OPTIONS, Format, starts_with, text_matches

#: In the order in which they are tried.
FORMATS = (
    Format("Exodus II", exodus.recognises, exodus.read, ignores=(*TABLE_OPTIONS, "block")),
    Format("VTK", vtk_grid.recognises, vtk_grid.read, ignores=TABLE_OPTIONS),
    Format(
        "VTK collection",
        text_matches(vtk_collection.ROOT),
        vtk_collection.read,
        ignores=TABLE_OPTIONS,
    ),
    Format("XDMF", xdmf.recognises, xdmf.read, ignores=TABLE_OPTIONS),
    Format(
        "CalculiX frd",
        text_matches(r"\A    1C.*\n(    1[UP].*\n)*    2C"),
        calculix_frd.read,
        ignores=(*TABLE_OPTIONS, "block"),
    ),
    Format(
        "Ansys rst",
        # The file opens with a record of 100 words, the first of which is 12 for a result file.
        starts_with(rb"d\0\0\0....\x0c\0\0\0"),
        ansys_rst.read,
        ignores=(*TABLE_OPTIONS, "block"),
    ),
    Format(
        "CalculiX dat",
        text_matches(
            f"(?m){calculix_dat.TITLE}"
            "|^[A-Z ]*(E I G E N V A L U E|B U C K L I N G|F R E Q U E N C Y)"
        ),
        calculix_dat.read,
        has_mesh=False,
        ignores=("decimal",),
    ),
    Format(
        "Abaqus report",
        text_matches("Field Output Report"),
        abaqus.read_report,
        has_mesh=False,
        ignores=("decimal",),
    ),
    Format(
        "Abaqus CSV",
        text_matches(r"(?is)\bFrame\b.*((Step Time|Frequency)\s*=|Mode +\d+:)|ODB Name"),
        abaqus.read_csv,
        has_mesh=False,
    ),
    Format(
        "Ansys element table",
        text_matches("ELEMENT TABLE LISTING"),
        ansys_table.read,
        has_mesh=False,
        ignores=("decimal",),
    ),
    Format(
        "COMSOL text",
        text_matches(r"(?m)^\W?% *Version[:,;]\W*COMSOL"),
        comsol.read,
        has_mesh=False,
    ),
)
#: It is tried last, on a file that is none of the kinds in `unread` either.
ANY_TABLE = Format("table", table.recognises, table.read, has_mesh=False)
