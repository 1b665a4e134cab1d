"""Each layout gives back the map that it was written from, or says what is wrong with it."""

import designed as d
import numpy as np
import openpyxl
import pytest
from relative import approx
from support import refusal

from srlife_ceramics.receiver import read_design

NOON = d.flux(12, d.AZIMUTHS[:, None], d.HEIGHTS) / 1000
BARE = {
    "flux.unit": "kW/m2",
    "flux.rows": "azimuth",
    "flux.first_azimuth": 15,
    "flux.azimuths": "clockwise",
    "flux.heights": "bottom-up",
}


def check_noon(path):
    found = read_design(path).flux
    assert (found.positions, found.heights) == (approx(d.AZIMUTHS), approx(d.HEIGHTS))
    assert found.times[-1] == 12 and found.flux[-1] == approx(NOON)


def solarpilot(time=12, top=5.5, step=1.0):
    """Rows from the top down, and columns from the south anticlockwise, labelled by their edges."""
    edges = np.arange(180, -180, -30)
    return [
        ["Flux intensity plot (units kW/m2)"],
        ["Max. flux", 700.0, "kW/m2"],
        [],
        ["", "Receiver circumferential position (0=North; +East) [deg] -->"],
        ["Receiver vertical position [m]", *edges, ""],
        *(
            [top - i * step, *d.flux(time, edges - 15, z), ""]
            for i, z in enumerate(d.HEIGHTS[::-1])
        ),
    ]


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("time_h,azimuth_deg,height_mm,flux_kW_m2", lambda t, a, z, q: (t, a, z, q)),
        ("Flux (W/m²),Height [m],Azimuth,Hour", lambda t, a, z, q: (q * 1e3, z / 1e3, a, t)),
        (
            "Time (min),Azimuth (deg),z (cm),q (MW/m^2)",
            lambda t, a, z, q: (t * 60, a, z / 10, q / 1e3),
        ),
        (
            "time,azimuth_rad,height,flux W/cm2",
            lambda t, a, z, q: (f"{t:02.0f}:00", np.radians(a - 360), z, q / 10),
        ),
    ],
)
def test_long_tables_in_any_order_and_unit(tmp_path, heading, row):
    rows = [row(*each) for each in d.long_rows()]
    np.random.default_rng(0).shuffle(rows)
    d.write_rows(tmp_path / "flux.csv", rows, heading)
    check_noon(d.design(tmp_path))


def test_solarpilot_files_make_a_day(tmp_path):
    for time in (12, 9):
        d.write_rows(tmp_path / f"{time}.csv", solarpilot(time), None)
    files = {"flux.file": ["12.csv", "9.csv"]}
    assert "need a time each" in refusal("assess", d.design(tmp_path, files))
    check_noon(path := d.design(tmp_path, files | {"flux.times": [12, 9]}))
    assert read_design(path).flux.flux[0] == approx(NOON * 0.75, abs=1e-4)


@pytest.mark.parametrize("saved_as", ["semicolons", "xlsx"])
def test_solarpilot_resaved_with_averages(tmp_path, saved_as):
    rows = [*solarpilot(), [], ["Average", *NOON.mean(axis=1) * 1000]]
    if saved_as == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path := tmp_path / "map.xlsx")
    else:
        cells = [[x if isinstance(x, str) else str(x).replace(".", ",") for x in r] for r in rows]
        lines = (";".join(f'"{x}"' if ";" in x else x for x in row) for row in cells)
        (path := tmp_path / "map.csv").write_text("\r\n".join(lines), encoding="utf-16")
    check_noon(d.design(tmp_path, {"flux.file": path.name}))


@pytest.mark.parametrize(
    ("grid", "keys"),
    [
        (NOON * 1e3, {}),
        (NOON.T * 1e6, {"flux.rows": "height", "flux.unit": "W/m^2"}),
        (NOON[:, ::-1] * 1e3, {"flux.heights": "top-down", "flux.map_height": d.HEIGHT}),
        (NOON[::-1] * 1e3, {"flux.azimuths": "anticlockwise", "flux.first_azimuth": -15}),
        (np.roll(NOON, -2, axis=0) * 1e3, {"flux.first_azimuth": 75}),
    ],
)
def test_bare_grids(tmp_path, grid, keys):
    d.write_rows(tmp_path / "flux.csv", grid, "# from a ray tracer")
    check_noon(d.design(tmp_path, BARE | keys))


def changed(rows, index, value):
    rows = [list(row) for row in rows]
    rows[index[0]][index[1]] = value
    return rows


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (changed(d.long_rows(), (5, 3), -2), "line 7, column 4 (flux_kW_m2): the flux is -2"),
        (d.long_rows()[:-1], "no row for time 12 h, azimuth 345, height 5500 mm"),
        ([r for r in d.long_rows() if r[1] != 105], "gap after the azimuth 75"),
        ([r for r in d.long_rows() if r[2] != 2500], "gap after the height 1500"),
        ([*d.long_rows(), (8, 15, 500, 1)], "lines 2 and 146 give different fluxes"),
        ([(*r[:3], r[3] * 1e3) for r in d.long_rows()], "Check its unit"),
        ([(*r[:3], r[3] / 1e3) for r in d.long_rows()], "Check its unit"),
        ([(t, a, 2 * z, q) for t, a, z, q in d.long_rows()], "receiver.height is 6000 mm"),
        ([(t, a, z / 2, q) for t, a, z, q in d.long_rows()], "receiver.height is 6000 mm"),
        ([(t, np.radians(a), z, q) for t, a, z, q in d.long_rows()], "Give it all round"),
    ],
)
def test_bad_long_tables(tmp_path, rows, expected):
    d.write_rows(tmp_path / "flux.csv", rows)
    message = refusal("assess", d.design(tmp_path))
    assert expected in message and "flux.csv" in message


@pytest.mark.parametrize(
    ("rows", "keys", "expected"),
    [
        (solarpilot(top=11, step=2), {}, "is 12000 mm tall"),
        (changed(solarpilot(), (6, 3), ""), {}, "line 7, column 4: there is a gap"),
        (changed(solarpilot(), (6, 3), -5), {}, "negative"),
        ([row[:4] + row[5:] for row in solarpilot()], {}, "do not go evenly round"),
        (solarpilot(), {"flux.unit": "W/m2"}, "but flux.unit is"),
        (solarpilot(), {"flux.rows": "height"}, "Leave flux.rows out"),
        (NOON, {"flux.unit": "MW/m2"}, "Add flux.rows, flux.first_azimuth"),
        (NOON, BARE, "Check its unit"),
        (changed(NOON * 1e3, (0, 0), "#DIV/0!"), BARE, "line 1, column 1: '#DIV/0!'"),
        (NOON * 1e3, BARE | {"flux.map_height": 14500}, "receiver.height is 6000 mm"),
        ([row[1:] for row in d.long_rows([12])], BARE, "a row for each azimuth and height"),
        ([["", *d.HEIGHTS], *np.c_[d.AZIMUTHS, NOON * 1e3]], BARE, "are labels, remove them"),
        (np.c_[d.AZIMUTHS, NOON * 1e3], BARE, "looks like labels"),
    ],
)
def test_bad_grids(tmp_path, rows, keys, expected):
    d.write_rows(tmp_path / "flux.csv", rows, None)
    assert expected in refusal("assess", d.design(tmp_path, keys))


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("time_h,azimuth (deg; 0=S),height_mm", "clockwise from north"),
        ("time_h,azimuth_S_deg,height_mm", "clockwise from north"),
        ("time_h,azimuth (0=North; +West),height_mm", "clockwise from north"),
        ("time_h,azimuth,height from top (mm)", "upwards from the receiver's foot"),
    ],
)
def test_other_conventions_are_refused(tmp_path, heading, expected):
    d.write_rows(tmp_path / "flux.csv", d.long_rows(), f"{heading},flux_kW_m2")
    assert expected in refusal("assess", d.design(tmp_path))


@pytest.mark.parametrize(
    ("rows", "heading", "keys", "expected"),
    [
        (d.long_rows(), "hour,azimuth from north (+East),z_mm,flux_kW_m2", {}, None),
        (d.long_rows(), "hour,theta_deg,z_mm,flux_kW_m2", {}, "clockwise from north"),
        (d.long_rows((0, 30), lambda *_: 400), "time,az,z_mm,flux_kW_m2", {}, "taken as hours"),
        (np.r_[NOON, NOON[:1]] * 1e3, None, BARE, "drop the last"),
        (np.r_[NOON[:6], NOON[5::-1]] * 1e3, None, BARE, None),
        (np.full((12, 6), 400), None, BARE, None),
    ],
)
def test_what_may_have_been_meant_otherwise(tmp_path, rows, heading, keys, expected):
    d.write_rows(tmp_path / "flux.csv", rows, heading)
    notes = read_design(d.design(tmp_path, keys)).notes
    assert [expected in note for note in notes] == [True] * bool(expected)


def test_the_real_exports(shared, tmp_path):
    folder = shared / "designs"
    day = read_design(folder / "tonopah.toml").flux
    keys = {"flux.file": str(folder / "solarpilot_noon.csv"), "receiver.height": 10500}
    noon = read_design(d.design(tmp_path, keys)).flux
    assert (noon.positions, noon.heights) == (approx(day.positions), approx(day.heights))
    assert noon.flux[0] == approx(day.flux[6])

    keys = BARE | {"flux.file": str(folder / "solstice_gen3.csv"), "receiver.height": 14500}
    keys |= {"flux.unit": "W/m2", "flux.azimuths": "anticlockwise", "flux.first_azimuth": 165}
    found = read_design(d.design(tmp_path, keys)).flux
    grid = np.loadtxt(folder / "solstice_gen3.csv", delimiter=",")
    assert found.towards(np.array([165.0, 135]), 360)[:, 0] == approx(grid[:2] / 1e6)


def headed(folder, time="time_h", flux="flux_kW_m2", changes=None):
    d.write_rows(folder / "flux.csv", d.long_rows(), f"{time},azimuth_deg,height_mm,{flux}")
    return d.design(folder, changes)


@pytest.mark.parametrize(
    ("heading", "hours", "warns"),
    [
        *[(each, 1 / 3600, False) for each in ("time_secs", "time in seconds", "t (second)")],
        *[(each, 1 / 60, False) for each in ("time_mins", "Time [minutes]")],
        *[(each, 1, False) for each in ("time_hrs", "Solar time", "hour of day")],
        *[(each, 1, True) for each in ("time_d", "timeSec", "t_yr")],
    ],
)
def test_a_unit_of_time_is_used_or_warned_of(tmp_path, heading, hours, warns):
    found = read_design(headed(tmp_path, time=heading))
    assert found.flux.times == approx(hours * np.array(d.TIMES), rel=1e-6)
    assert [each.code for each in found.notes] == ["flux-time-unit-assumed"] * warns


@pytest.mark.parametrize("heading", ["flux_kW_ft2", "flux_Btu_h_ft2", "flux (W/in^2)"])
def test_the_design_does_not_overrule_an_unknown_unit_of_flux(tmp_path, heading):
    path = headed(tmp_path, flux=heading, changes={"flux.unit": "kW/m2"})
    assert "is not known" in refusal("assess", path)


def test_milliwatts_on_a_square_millimetre(tmp_path):
    check_noon(headed(tmp_path, flux="flux_mW_mm2"))


def test_days_that_are_counted_in_another_order_than_the_files(tmp_path):
    rows = [row[1:] for row in d.long_rows([12])]
    d.write_rows(tmp_path / "flux.csv", rows, "azimuth_deg,height_mm,flux_kW_m2")
    keys = {"flux.file": ["flux.csv"] * 2, "flux.days": [100, 265]}
    assert read_design(d.design(tmp_path, keys | {"flux.times": [12, 36]})).receiver().days
    assert "in order of time" in refusal(
        "assess", d.design(tmp_path, keys | {"flux.times": [36, 12]})
    )


def test_an_ambient_temperature_with_no_losses(tmp_path):
    keys = {"surface.ambient": 280}
    assert [each.code for each in read_design(d.design(tmp_path, keys)).notes] == ["no-effect"]
    assert not read_design(d.design(tmp_path, keys | {"surface.emissivity": 0.8})).notes
