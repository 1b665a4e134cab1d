"""Layouts that look alike are told apart, and those that are not read are named."""

import designed as d
import numpy as np
import openpyxl
import pytest
from relative import approx
from support import refusal

import srlife_ceramics as sc
from srlife_ceramics.receiver import read_design

NOON = d.flux(12, d.AZIMUTHS[:, None], d.HEIGHTS)
BARE = {
    "flux.unit": "kW/m2",
    "flux.rows": "azimuth",
    "flux.first_azimuth": 15,
    "flux.azimuths": "clockwise",
    "flux.heights": "bottom-up",
}
EDGES = np.arange(180, -180, -30)
CENTRES = EDGES - 15


def export(labels=EDGES, centres=CENTRES, heights=d.HEIGHTS, across="round [deg]"):
    """SolarPILOT's table of the noon map, with the columns at `centres`."""
    return [
        ["Flux (kW/m2)"],
        ["", across],
        ["Receiver vertical position [m]", *labels],
        *([z / 1000, *d.flux(12, np.array(centres), z)] for z in heights[::-1]),
    ]


def written(folder, rows, keys=None):
    d.write_rows(folder / "flux.csv", rows, None)
    return d.design(folder, keys)


def check_noon(path):
    found = read_design(path)
    assert found.flux.positions == approx(d.AZIMUTHS) and found.flux.heights == approx(d.HEIGHTS)
    assert found.flux.flux[0] == approx(NOON / 1000) and not found.notes


@pytest.mark.parametrize(
    ("labels", "centres", "first_azimuth"),
    [
        (EDGES, CENTRES, None),
        (EDGES[::-1], CENTRES[::-1], None),
        (EDGES % 360, CENTRES, None),
        (CENTRES, CENTRES, None),
        (CENTRES[::-1], CENTRES[::-1], None),
        (d.AZIMUTHS, d.AZIMUTHS, None),
        (d.AZIMUTHS - 15, d.AZIMUTHS, 15),
    ],
)
def test_labels_at_edges_or_centres(tmp_path, labels, centres, first_azimuth):
    check_noon(written(tmp_path, export(labels, centres), {"flux.first_azimuth": first_azimuth}))


@pytest.mark.parametrize(
    ("first_azimuth", "expected"),
    [(None, "edges or their centres"), (90, "not in the column labelled 0")],
)
def test_labels_that_could_be_either_need_the_first_azimuth(tmp_path, first_azimuth, expected):
    path = written(tmp_path, export(d.AZIMUTHS - 15), {"flux.first_azimuth": first_azimuth})
    message = refusal("assess", path)
    assert expected in message and "flux.first_azimuth" in message


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("after_height", [",", "\t"])
def test_solarpilots_text_export(tmp_path, mark, after_height):
    lines = ["\t".join(map(str, row)).replace(".", mark) for row in export()]
    lines[3:] = [line.replace("\t", after_height, 1) for line in lines[3:]]
    check_noon(written(tmp_path, [[line] for line in lines]))


@pytest.mark.parametrize("separator", ", ")
def test_solarpilot_with_underscores(tmp_path, separator):
    lines = [separator.join(str(cell).replace(" ", "_") for cell in row) for row in export()]
    check_noon(written(tmp_path, [[line] for line in lines]))


@pytest.mark.parametrize(
    "heading",
    [
        "azimuth_angle_deg,Receiver_vertical_position_mm,incident_flux_kW_per_m2",
        "azimuth_from_north,height_in_mm,flux_kW_m_2",
        "az_deg,z_mm,flux_suns",
        "Azimuth Deg,Height Mm,Flux K W M2",
    ],
)
def test_long_headings_with_underscores(tmp_path, heading):
    check_noon(written(tmp_path, [[heading], *(row[1:] for row in d.long_rows([12]))]))


def long_table(azimuths, heights):
    rows = [(a, z, d.flux(12, a, z)) for a in azimuths for z in heights]
    return [["azimuth_deg,height_mm,flux_kW_m2"], *rows]


@pytest.mark.parametrize(
    ("rows", "keys", "axes"),
    [
        (long_table(d.AZIMUTHS, [3000]), {}, ["heights"]),
        (long_table(d.AZIMUTHS, [1500, 4500]), {}, ["heights"]),
        (long_table(d.AZIMUTHS, [0, 6000]), {}, []),
        (long_table([0], d.HEIGHTS), {}, ["azimuths"]),
        (long_table([0, 180], d.HEIGHTS), {}, ["azimuths"]),
        (long_table([0], [3000]), {}, ["heights", "azimuths"]),
        (NOON[:, :1], BARE, ["heights"]),
        (NOON[:1], BARE, ["azimuths"]),
        (export(heights=[3000]), {}, ["heights"]),
        (export([180], [0]), {}, ["azimuths"]),
    ],
)
def test_a_map_too_coarse_to_show_a_peak(tmp_path, rows, keys, axes):
    result = sc.assess(written(tmp_path, rows, keys), criteria="PIA")
    codes = [code for code in result.to_dict()["warning_codes"] if code.startswith("flux-map")]
    assert codes == [f"flux-map-few-{axis}" for axis in axes]


def sam(heights=1, angles=True):
    rows = []
    for sun in ((85.4, 52.9), (180.0, 11.4), (274.6, 52.8)):
        flux = d.flux(12, d.AZIMUTHS + sun[0], d.HEIGHTS[:heights, None])
        rows += [[*sun * angles, *shares] for shares in (flux / flux.sum()).round(5)]
    return rows


@pytest.mark.parametrize("keys", [{}, BARE])
@pytest.mark.parametrize(
    ("rows", "name"),
    [
        (sam(), "SAM's table"),
        (sam()[:1], "SAM's table"),
        (sam(heights=4), "SAM's table"),
        (sam(angles=False), "SAM's table"),
        ([["", *range(14)], *([i, *row] for i, row in enumerate(sam()))], "SAM's table"),
        (export(np.arange(12), across="Receiver horizontal position[m]"), "a flat receiver"),
        ([["# vtk DataFile Version 2.0"], ["wall"], ["BINARY"], ["\0\0"]], "a VTK mesh"),
        ([['<?xml version="1.0"?>'], ['<VTKFile type="PolyData">']], "a VTK mesh"),
        ([["x(m)", "y(m)", "Flux(W/m2)"], *NOON[:, :3]], "points in x and y"),
        ([["pos_x", "pos_y", "pos_z", "flux"], *NOON[:, :4]], "points in x and y"),
    ],
)
def test_layouts_that_are_not_read_are_named(tmp_path, rows, name, keys):
    assert name in refusal("assess", written(tmp_path, rows, keys))


def test_a_grid_whose_rows_add_up_to_one_is_still_a_grid(tmp_path):
    path = written(tmp_path, [[0.1, 0.2, 0.4, 0.2, 0.1]] * 4, BARE | {"flux.unit": "MW/m2"})
    assert read_design(path).flux.flux.max() == approx(0.4)


def test_a_long_table_is_never_taken_for_a_grid(tmp_path):
    path = written(tmp_path, long_table(d.AZIMUTHS[::3], [3000]), BARE)
    assert "Leave flux.rows out" in refusal("assess", path)


def test_the_table_readers_options_are_named_as_keys(tmp_path):
    book = openpyxl.Workbook()
    book.save(tmp_path / "--sheet.xlsx")
    message = refusal(
        "assess", d.design(tmp_path, {"flux.file": "--sheet.xlsx", "flux.sheet": "a"})
    )
    assert "--sheet.xlsx: choose a sheet with flux.sheet" in message
    assert "give flux.encoding" in refusal("assess", d.design(tmp_path, {"flux.encoding": "none"}))
    rows = [["azimuth\theight_mm\tflux_kW_m2"], ["0\t3000\t965"], ["180\t3000\t1,061"]]
    assert 'flux.decimal = ","' in refusal("assess", written(tmp_path, rows))


@pytest.mark.parametrize(
    ("case", "chance"),
    [("commas", 0.420), ("tabs", 0.420), ("centres", 0.420), ("full_map", 0.287)],
)
def test_the_reference_maps(shared, case, chance):
    """The worst tube's reference failure probabilities, which are given to three digits."""
    result = sc.assess(shared / f"designs/cases/{case}.toml", criteria="PIA")
    assert result["PIA"].worst.failure_probability == approx(chance, rel=5e-3)


@pytest.mark.parametrize(
    ("case", "name"),
    [("sam", "SAM's"), ("flat", "flat receiver"), ("solstice_vtk", "VTK"), ("xy", "x and y")],
)
def test_the_reference_refusals(shared, case, name):
    assert name in refusal("assess", shared / f"designs/cases/{case}.toml")
