"""A heading means what it means for that specimen. Expected sizes are those in the table."""

from dataclasses import replace

import numpy as np
import pytest
from fitting_support import BAR, BAR_FLAGS, bars, fatigued, write_table
from relative import approx
from support import refusal, run, run_json

import srlife_ceramics as sc
from srlife_ceramics.fitting import Campaign, GrowthCampaign, fit_growth
from srlife_ceramics.fitting.request import FitRequest
from srlife_ceramics.fitting.sheet import Broken, open_sheet

DISC = sc.Specimen(
    "ring-on-ring", diameter=36, depth=2, support_diameter=30, load_diameter=12, poisson=0.16
)
TUBE = sc.Specimen("pressurised-tube", diameter=20, inner_diameter=16, span=100, ends="closed")
RING = sc.Specimen("c-ring", diameter=20, inner_diameter=16, width=3)
ROD = sc.Specimen("tension", diameter=6, span=30)
FLAT = sc.Specimen("tension", width=6, depth=2, span=30)
THREE_POINT = sc.Specimen("three-point", width=4, depth=3, span=40)
#: Lame's hoop stress at the bore of TUBE, for a pressure of 1.
HOOP = (20**2 + 16**2) / (20**2 - 16**2)
DISC_FLAGS = [
    "--specimen",
    "ring-on-ring",
    "--diameter",
    "36",
    "--support-diameter",
    "30",
    "--load-diameter",
    "12",
]
TUBE_FLAGS = [
    "--specimen",
    "pressurised-tube",
    "--diameter",
    "20",
    "--inner-diameter",
    "16",
    "--length",
    "100",
    "--ends",
    "closed",
]
RATES = np.repeat([1e-3, 0.1, 10], 8)
STRENGTHS = fatigued(np.random.default_rng(1), rates=RATES)


def read(folder, head, columns, specimen, **options):
    """The specimens and stresses of a table, and the codes of its warnings."""
    request = FitRequest(
        write_table(folder / "t.csv", head, *columns), specimen=specimen, **options
    )
    sheet = open_sheet(request.path, request)
    return Broken.read(sheet, request, None), [note.code for note in sheet.notes]


def without(specimen, names):
    return replace(specimen, **dict.fromkeys(names.split()))


@pytest.mark.parametrize(
    ("specimen", "left_out", "head", "sizes"),
    [
        (BAR, "width depth span", "b (mm),d (mm),L (mm)", (4, 3, 40)),
        (BAR, "width depth span inner_span", "B,D,L,l", (4, 3, 40, 20)),
        (BAR, "width depth", "Width b (mm),Thickness h,Length (mm)", (4, 3, 45)),
        (BAR, "span", "l (mm)", (40,)),
        (THREE_POINT, "width depth span", "w (mm),b (mm),l (mm)", (4, 3, 40)),
        (ROD, "diameter span", "d (mm),L0 (mm)", (6, 30)),
        (ROD, "diameter", "D (cm)", (0.6,)),
        (FLAT, "width depth", "w,d", (6, 2)),
        (DISC, "depth", "t (mm),D (mm)", (2, 36)),
        (DISC, "depth diameter support_diameter load_diameter", "h,D,D_S,D_L", (2, 36, 30, 12)),
        (DISC, "depth diameter", "b (mm),d (mm)", (2, 36)),
        (DISC, "depth", "d (mm)", (2,)),
        (DISC, "diameter load_diameter", "R (mm),Load radius (mm)", (18, 6)),
        (RING, "diameter inner_diameter width", "ro (mm),ri (mm),b (mm)", (10, 8, 3)),
        (RING, "inner_diameter width", "t (mm),Length (mm)", (2, 3)),
        (TUBE, "diameter inner_diameter span", "D (mm),d (mm),L (mm)", (20, 16, 100)),
        (TUBE, "diameter inner_diameter", "OD,ID,Wall", (20, 16, 2)),
        (TUBE, "diameter inner_diameter", "ID (mm),t (mm)", (16, 2)),
        (TUBE, "", "ID,T,t (s)", (range(1, 31), 1000, 5)),
    ],
)
def test_dimensions(tmp_path, specimen, left_out, head, sizes):
    given = without(specimen, left_out)
    found, codes = read(tmp_path, f"Strength (MPa),{head}", (bars(), *sizes), given)
    assert set(found.specimens) == {specimen} and not codes


@pytest.mark.parametrize(
    ("specimen", "head", "sizes", "cause"),
    [
        (without(DISC, "depth diameter"), "d (mm)", (2,), "the thickness or the diameter"),
        (without(BAR, "span inner_span"), "l (mm)", (20,), "the span or the inner span"),
        (without(TUBE, "inner_diameter"), "d (mm)", (3,), "inner diameter or the wall"),
        (without(DISC, "depth"), "t,h", (2, 2), "may each be the thickness"),
        (without(DISC, "depth"), "t (mm)", (36,), "cannot be bent"),
        (without(DISC, "diameter"), "D (mm)", (2,), "taken so: 2 .D .mm.. as the diameter"),
        (without(TUBE, "diameter inner_diameter"), "OD,ID,t", (20, 16, 3), "leave 2 mm"),
        (BAR, "L (mm)", (20,), "less than the span"),
        (DISC, "D (mm)", (50,), "disagrees with the diameter"),
    ],
)
def test_unclear_or_impossible_dimensions(tmp_path, specimen, head, sizes, cause):
    with pytest.raises(sc.InputError, match=f"{cause}.*--read-as"):
        read(tmp_path, f"Strength (MPa),{head}", (bars(), *sizes), specimen)


@pytest.mark.parametrize(
    ("head", "column", "codes"),
    [
        ("L (mm)", 45, ["length-not-used"]),
        ("Diameter (mm)", 4, ["size-not-used"]),
        ("Load (N)", 1.2 * bars(), []),
        ("Load (N)", 0.6 * bars(), ["loads-disagree"]),
    ],
)
def test_columns_that_only_check_the_specimen(tmp_path, head, column, codes):
    found, warned = read(tmp_path, f"Strength (MPa),{head}", (bars(), column), BAR)
    assert set(found.specimens) == {BAR} and warned == codes


def test_units_in_a_row_or_in_the_cells(tmp_path):
    head = "Strength (MPa),t (mm)\n-,mm"
    assert read(tmp_path, head, (bars(), 2), without(DISC, "depth"))[0].specimens[0] == DISC
    with pytest.raises(sc.InputError, match="'3 mm' is not a finite number"):
        read(tmp_path, "Strength (MPa),t (mm)", (bars(), "3 mm"), DISC)


def test_a_thick_disc():
    assert [note.code for note in replace(DISC, depth=9).doubts()] == ["thick-disc"]


def test_read_as_and_the_report_of_columns(tmp_path):
    path = write_table(tmp_path / "t.csv", "Strength (ksi),d (cm),h (mm)", bars() / 7, 0.2, 77)
    flags = "fit", path, *DISC_FLAGS, "--poisson", 0.16, "--read-as", "d=thickness"
    found = run_json(*flags, "--read-as", "h=none")
    assert found["specimen"]["depth"] == approx(2)
    assert found["columns"] == [
        {"column": 1, "heading": "Strength (ksi)", "taken_as": "peak stress", "unit": "ksi"},
        {"column": 2, "heading": "d (cm)", "taken_as": "thickness", "unit": "cm"},
    ]
    assert "d (cm): thickness, in cm" in run(*flags, "--read-as", "3=none").stdout
    assert "is not understood" in refusal(*flags, "--read-as", "h=colour")


@pytest.mark.parametrize(
    ("specimen", "head", "factor", "options"),
    [
        (TUBE, "Burst (MPa)", HOOP, {}),
        (TUBE, "P (MPa)", HOOP, {}),
        (TUBE, "p_max", HOOP, {}),
        (TUBE, "Failure load (MPa)", HOOP, {}),
        (TUBE, "Peak (bar)", HOOP / 10, {}),
        (TUBE, "Hoop (MPa)", 1, {}),
        (TUBE, "Burst strength (MPa)", HOOP, {"loads": True}),
        (TUBE, "Burst strength (MPa)", 1, {"read_as": {"1": "stress"}}),
        (BAR, "P", 1 / 1.2, {}),
        (BAR, "Fmax", 1 / 1.2, {}),
    ],
)
def test_loads_and_pressures(tmp_path, specimen, head, factor, options):
    """Analytic."""
    found, _ = read(tmp_path, head, [bars()], specimen, **options)
    assert found.stresses == approx(factor * bars())


@pytest.mark.parametrize("head", ["Burst strength (MPa)", "Peak (MPa)"])
def test_a_pressure_or_a_stress(tmp_path, head):
    assert "--loads" in refusal("fit", write_table(tmp_path / "t.csv", head, bars()), *TUBE_FLAGS)


def inert_for(specimen, **constants):
    return Campaign.of(bars(n=60), specimen=specimen).material(**constants)


@pytest.mark.parametrize(
    ("head", "factor", "options"),
    [
        ("Pressurisation rate (MPa/s)", 1 / HOOP, {}),
        ("dp/dt (MPa/min)", 60 / HOOP, {}),
        ("Rate (bar/s)", 10 / HOOP, {}),
        ("Hoop stress rate (MPa/s)", 1, {}),
        ("Rate (MPa/s)", 1 / HOOP, {"read_as": {"Rate": "pressure rate"}}),
    ],
)
def test_a_tubes_rates(tmp_path, head, factor, options):
    """Analytic."""
    path = write_table(tmp_path / "t.csv", f"Burst (MPa),{head}", STRENGTHS / HOOP, RATES * factor)
    found = fit_growth(path, inert_for(TUBE), specimen=TUBE, **options).fit
    assert found.tests.runs[0].hours == approx(STRENGTHS / RATES / 3600)


@pytest.mark.parametrize(
    ("specimen", "head", "cause"),
    [
        (TUBE, "Rate (MPa/s)", "of the pressure or of the stress"),
        (TUBE, "Rate (N/s)", "not how a pressurised-tube specimen"),
        (BAR, "Pressure rate (MPa/s)", "not how a four-point specimen"),
    ],
)
def test_unclear_rates(tmp_path, specimen, head, cause):
    path = write_table(tmp_path / "t.csv", f"Strength (MPa),{head}", STRENGTHS, RATES)
    with pytest.raises(sc.InputError, match=cause):
        fit_growth(path, sc.Material.constant(10, 500), specimen=specimen)


def test_growth_inherits_how_the_material_was_sized(tmp_path):
    sized, xml = replace(DISC, criterion="SMM_PSF", c_bar=0.82), tmp_path / "m.xml"
    sc.write_material(inert_for(sized), xml)
    path = write_table(tmp_path / "t.csv", "Strength,Rate (MPa/s),t (mm)", STRENGTHS, RATES, 2)
    found = run_json("fit-growth", path, "--material", xml, *DISC_FLAGS)
    assert found["specimen"] == dict(sized.pairs())
    assert "sized-differently" not in found["warning_codes"]
    plain = replace(DISC, criterion=None, poisson=None)
    assert GrowthCampaign.of(STRENGTHS, xml, plain, rates=RATES).fit.fatigue_b == approx(
        found["fatigue_b"], rel=1e-6
    )
    for other in ({"criterion": "PIA"}, {"poisson": 0.3}, {"c_bar": 1.5}):
        campaign = fit_growth(path, xml, specimen=replace(plain, **other))
        assert "sized-differently" in [note.code for note in campaign.warnings]


@pytest.mark.parametrize("limits", [(1000, 1000), (1000, 1)])
def test_unmarked_run_outs(tmp_path, limits):
    held, inert = np.repeat([200.0, 260.0], 20), inert_for(BAR)
    hours = fatigued(np.random.default_rng(2), stresses=held)
    limit = np.repeat(limits, 20)

    def warning(times, **options):
        path = write_table(tmp_path / "t.csv", "Stress (MPa),t (h)", held, times)
        notes = fit_growth(path, inert, specimen=BAR, **options).warnings
        return "".join(note for note in notes if note.code == "unmarked-run-outs")

    assert warning(np.minimum(hours, limit)).startswith(f"{np.sum(hours > limit)} tests")
    assert not warning(hours) and not warning(np.minimum(hours, 1000), survival_column="t=1000")


def test_unmarked_survivors():
    codes = [note.code for note in Campaign.of(np.minimum(bars(), 410)).warnings]
    assert "unmarked-survivors" in codes


@pytest.mark.parametrize(
    ("value", "rows"), [("a_*", range(6)), ("*_[1]", [0, 6]), ("B_?", range(7, 12)), ("?", [12])]
)
def test_where_has_wildcards(tmp_path, value, rows):
    names = [f"{lot}_{n}" for lot in "AB" for n in ("[1]", 2, 3, 4, 5, 6)] + ["?", "x"]
    found, _ = read(tmp_path, "Name,Strength", (names, bars(n=14)), None, where={"Name": value})
    assert found.stresses == approx(bars(n=14)[list(rows)])


@pytest.mark.parametrize(
    ("flags", "idle"),
    [
        (BAR_FLAGS, []),
        (
            (
                *BAR_FLAGS,
                "--unknown",
                "nearest",
                "--sheet",
                "A",
                "--temperature-unit",
                "C",
                "--pool",
            ),
            ["--pool", "--sheet", "--temperature-unit", "--unknown"],
        ),
        (
            (
                "--effective-volume",
                9,
                "--effective-area",
                9,
                "--temperature-column",
                "T",
                "--temperature",
                300,
            ),
            ["--effective-area", "--temperature-column"],
        ),
        ((*BAR_FLAGS[2:], "--criterion", "WNTSA", "--ends", "open"), ["--criterion", "--ends"]),
        (
            (*BAR_FLAGS, "--series", "4-point: span=80", "--series", "B: span=60"),
            ["--series", "--span"],
        ),
    ],
)
def test_flags_with_no_effect(tmp_path, flags, idle):
    path = write_table(tmp_path / "t.csv", "Strength,Test,T", bars(), "4-point", 300)
    found = run_json("fit", path, *flags, "-o", tmp_path / "m.xml")
    pairs = zip(found["warning_codes"], found["warnings"], strict=True)
    assert sorted(text.split()[0] for code, text in pairs if code == "no-effect") == idle
    assert "uncoded" not in found["warning_codes"]
    assert "no effect" not in " ".join(sc.load_material(tmp_path / "m.xml").caveats)


@pytest.mark.filterwarnings("error")
def test_degenerate_tables_are_refused(tmp_path):
    path = write_table(tmp_path / "t.csv", "Strength", 400 + np.arange(6) / 100)
    flags = *BAR_FLAGS, "--three-parameter", "-o", tmp_path / "m.xml"
    assert "too nearly equal" in refusal("fit", path, *flags)
    write_table(path, "Load (N),b,d", bars(), 1e-200, 1e-200)
    assert "no real specimen" in refusal("fit", path, "--specimen", "three-point", "--span", 4)


def test_a_constant_that_growth_does_not_need(tmp_path):
    sc.write_material(inert_for(BAR), xml := tmp_path / "m.xml")
    path = write_table(tmp_path / "t.csv", "Strength,Rate (MPa/s)", STRENGTHS, RATES)
    found = run_json("fit-growth", path, "--material", xml, *BAR_FLAGS, "--c-bar", 1)
    assert found["warning_codes"][0] == "no-effect" and "--c-bar" in found["warnings"][0]


def test_outside_tables(shared):
    """Independent: simulated with s0 = 500 and B = 50, and fitted with plain headings."""
    folder = shared / "strength/specimens"
    discs = run_json("fit", folder / "discs.csv", *DISC_FLAGS, "--poisson", 0.16)
    assert discs["scale"] == approx(494.8, rel=2e-4)
    assert run_json("fit", folder / "burst.csv", *TUBE_FLAGS)["scale"] == approx(489.7, rel=2e-4)
    ramps = fit_growth(folder / "tube_ramps.csv", folder / "tube_inert.xml", specimen=TUBE)
    assert ramps.fit.fatigue_b == approx(48.6, rel=2e-3)
    holds = folder / "disc_holds.csv", folder / "disc_inert.xml"
    assert "unmarked-run-outs" in fit_growth(*holds, specimen=DISC).to_dict()["warning_codes"]
    marked = fit_growth(*holds, specimen=DISC, survival_column="Time=1000")
    assert marked.fit.fatigue_b == approx(50, rel=0.1)


@pytest.mark.parametrize(("stated", "given"), [("MPa", "bar"), ("bar", "MPa")])
def test_bar_is_not_mistaken_for_another_unit(tmp_path, stated, given):
    pressures = [np.arange(50.0, 60)]
    with pytest.raises(sc.InputError, match=f"heading says {stated}, but {given} was given"):
        read(tmp_path, f"Burst pressure ({stated})", pressures, TUBE, unit=given)
    broken, _ = read(tmp_path, "Burst pressure (bar)", pressures, TUBE, unit="bar")
    assert broken.stresses == approx(HOOP * pressures[0] / 10)
