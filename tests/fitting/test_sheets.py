"""Whatever in a laboratory's table bears on the fit is used, refused, or named in a warning."""

import numpy as np
import pytest
from fitting_support import BAR, BAR_FLAGS, BAR_SIZES, bars, write_table
from relative import approx
from scipy import stats
from support import refusal, run, run_json

import srlife_ceramics as sc
from srlife_ceramics.fitting import Campaign
from srlife_ceramics.fitting.request import FitRequest
from srlife_ceramics.fitting.sheet import Broken, open_sheet

STRENGTHS = np.minimum(bars(n=12), 405).round(1)
BROKE = STRENGTHS < 405


def read(path, **options):
    request = FitRequest(path, **options)
    return Broken.read(open_sheet(path, request), request, None)


def marked(folder, heading, broke, survived):
    marks = np.where(BROKE, str(broke), str(survived))
    return write_table(
        folder / "t.csv", f"Bar,Strength (MPa),{heading}", range(12), STRENGTHS, marks
    )


@pytest.mark.parametrize(
    "marks",
    [
        ("Failed", 1, 0),
        ("Broke", "yes", "no"),
        ("Broken?", "Y", "N"),
        ("Fractured (y/n)", "y", "n"),
        ("failure_flag", "TRUE", "FALSE"),
        ("Failed", "T", "F"),
        ("Failed", "x", ""),
        ("Failed", "", "no"),
        ("Event", 1.0, 0.0),
        ("Censored", 0, 1),
        ("Censored", "F", "T"),
        ("Censoring", "F", "C"),
        ("Run-out", "", "x"),
        ("IsRunout", "false", "true"),
        ("Survived", "no", "yes"),
        ("Did not break", "no", "yes"),
        ("Unbroken", 0, 1),
        ("Status", "F", "S"),
        ("Test outcome", "fractured", "intact"),
        ("Result", "Failed", "DNF"),
        ("Status", "", "RO"),
        ("Status (0=failed; 1=runout)", 0, 1),
        ("Censor (0=censored)", 1, 0),
        ("Failed (1=yes)", 1, 0),
        ("Remarks", "clean break", "did not break"),
    ],
    ids=str,
)
def test_survivors_in_either_polarity(tmp_path, marks):
    assert read(marked(tmp_path, *marks)).origins == np.where(BROKE, "volume", "survived").tolist()


def test_survivors_are_censored(tmp_path):
    """Independent: SciPy."""
    m, _, scale = stats.weibull_min.fit(
        stats.CensoredData.right_censored(STRENGTHS, ~BROKE), floc=0
    )
    path = marked(tmp_path, "Code", "a", "b")
    assert "Code (" in run_json("fit", path)["warnings"][0]
    found = run_json("fit", path, "--survival-column", "Code=b")
    assert (found["modulus"], found["characteristic_strength"]) == approx((m, scale), rel=1e-4)
    assert f"{(~BROKE).sum()} specimens did not break" in found["warnings"][0]
    assert "no row has 'c'" in refusal("fit", path, "--survival-column", "Code=c")
    assert read(marked(tmp_path, "Code", "F", "S"), survival_column="code").origins
    assert read(marked(tmp_path, "Failed", 1, 0), survival_column="none").origins is None


@pytest.mark.parametrize("marks", [("Status", 1, 0), ("Result", "fail", "pass"), ("Failed", 1, 2)])
def test_unclear_marks_are_refused(tmp_path, marks):
    assert "--survival-column" in refusal("fit", marked(tmp_path, *marks))


@pytest.mark.parametrize(
    "marks",
    [
        ("Valid", "yes", "no"),
        ("Valid test?", 1, 0),
        ("Include", "x", ""),
        ("Rejected", "", "x"),
        ("Exclude", "FALSE", "TRUE"),
        ("Status", "F", "invalid"),
        ("Notes", "", "Invalid: broke at the roller"),
    ],
    ids=str,
)
def test_invalid_tests_are_left_out(tmp_path, marks):
    campaign = sc.fit_file(marked(tmp_path, *marks))
    assert campaign.fit.strengths.tolist() == STRENGTHS[BROKE].tolist()
    assert "left out as invalid" in campaign.warnings[0]


def lots(folder, weak=300):
    strengths = np.r_[bars(1, 15), bars(2, 15, strength=weak)]
    columns = strengths, np.repeat(["A", "b"], 15), [1, 2.0, 3] * 10, [3.99, 4.01] * 15, "SiC"
    return write_table(folder / "lots.csv", "Strength,Lot,Lab,Width,Grade", *columns), strengths


def test_columns_that_split_the_rows_are_named(tmp_path):
    (note, *_) = sc.fit_file(lots(tmp_path)[0]).warnings
    assert "Lot (A, b; the strengths differ" in note and "Lab (1, 2.0, 3)" in note
    assert "Width" not in note and "Grade" not in note
    rates = np.geomspace(0.1, 100, 30)
    path = write_table(tmp_path / "r.csv", "Stress rate (MPa/s),Stress (MPa)", rates, bars())
    campaign = sc.fit_file(path)
    assert campaign.fit.strengths == approx(bars()) and "fit-growth" in campaign.warnings[0]


def test_where(tmp_path):
    path, strengths = lots(tmp_path)
    assert sc.fit_file(path, where={"lot": "B"}).fit.strengths == approx(strengths[15:])
    assert run_json("fit", path, "--where", "Lot=A", "--where", "Lab=2")["n"] == 5
    found = run_json("fit", path, "--where", "Lab=1", "--where", "Lab=3.0")
    assert found["n"] == 20 and "Lab (1, 3)" in found["warnings"][0]
    assert "The values are A, b" in refusal("fit", path, "--where", "Lot=C")
    assert "not COLUMN=VALUE" in refusal("fit", path, "--where", "Lot")


def test_groups(tmp_path):
    """Independent: SciPy."""
    (path, strengths), xml = lots(tmp_path), tmp_path / "m.xml"
    found = run_json("fit", path, "--group-by", "Lot")
    for group, values in zip(found["groups"].values(), strengths.reshape(2, 15), strict=True):
        assert group["modulus"] == approx(stats.weibull_min.fit(values, floc=0)[0], rel=1e-4)
    assert found["groups_p_value"] < 0.01 and found["n"] == 30
    assert "groups differ" in refusal("fit", path, "--group-by", "Lot", *BAR_FLAGS, "-o", xml)
    flags = *BAR_FLAGS, "-o", xml, "--plot", tmp_path / "p.svg"
    outcome = run("fit", path, "--group-by", "Lot", "--pool", *flags)
    shown = " ".join(outcome.stdout.split())
    assert "(b, volume flaws)" in shown and "should not be pooled" in shown
    assert any("groups A, b differ" in note for note in sc.load_material(xml).caveats)
    assert run("fit", lots(tmp_path, weak=400)[0], "--group-by", "Lot", *flags).exit_code == 0


def test_groups_are_compared_at_like_temperatures():
    strengths, heat = np.r_[bars(1), bars(2, strength=250)], np.repeat([300, 900], 30)
    tags = ["a"] * 25 + ["b"] * 10 + ["a"] * 2 + ["b"] * 21 + ["c"] * 2
    campaign = Campaign.of(strengths, temperatures=heat, groups=tags)
    assert campaign.groups_p_value > 0.05 and list(campaign.groups) == ["b"]
    assert "Not fitted on its own: group a" in campaign.warnings[0]


@pytest.mark.parametrize(
    ("titles", "labels"),
    [
        (("", ""), ["1", "2"]),
        (("Report\nAs fired\n", "Mean,400\n\nGround\n"), ["As fired", "Ground"]),
        (("Batch,7\n", "Batch,8\n"), ["Batch 7", "Batch 8"]),
        (("# Lot 1\n", "# Lot 2\n"), ["Lot 1", "Lot 2"]),
    ],
)
def test_stacked_series_are_groups(tmp_path, titles, labels):
    path, series = tmp_path / "s.csv", (bars(1, 8), bars(2, 9, strength=300))
    rows = ["".join(f"{i},{s}\n" for i, s in enumerate(each)) for each in series]
    path.write_text(
        f"{titles[0]}Bar,Strength (MPa)\n{rows[0]}{titles[1]}Bar,Strength (MPa)\n{rows[1]}"
    )
    groups = sc.fit_file(path).groups
    assert list(groups) == labels
    assert groups[labels[1]].fit.strengths == approx(series[1])
    assert read(path, where={"Series": labels[0]}).stresses == approx(series[0])
    path.write_text(path.read_text().replace("MPa", "ksi", 1))
    assert "other headings or units" in refusal("fit", path)


def test_notes_that_hold_numbers_are_not_data(tmp_path):
    path, values = tmp_path / "t.dat", "\n".join(map(str, bars() / 100))
    path.write_text(
        "Strengths in GPa\n" + "More words\n" * 12 + f" 1. The response\n\n Y\n---\n{values}"
    )
    campaign = sc.fit_file(path)
    assert campaign.fit.strengths == approx(bars() / 100)
    assert "give --unit GPa" in campaign.warnings[0]
    assert read(path, unit="GPa").stresses == approx(10 * bars())
    write_table(path, "Span (mm),40\nBar,Strength", range(30), bars())
    assert read(path).stresses == approx(bars())


@pytest.mark.parametrize("order", [1, -1])
def test_a_series_with_no_digit_in_its_label_is_data(tmp_path, order):
    labels = np.repeat(["3-point", "4-point", "tension"], 10)[::order]
    assert (
        read(write_table(tmp_path / "t.csv", "Test,Strength", labels, bars())).stresses.size == 30
    )


def test_sizes_in_the_table_must_agree(tmp_path):
    """Analytic."""
    path = write_table(tmp_path / "t.csv", "Load (N),Gauge length (mm)", 12 * bars(), 25)
    rod = "--specimen", "tension", "--width", 4, "--depth", 3
    assert "disagrees with the span of 40" in refusal("fit", path, *rod, "--span", 40)
    found = run_json("fit", path, *rod, "--span", 26)
    assert found["effective_size"] == approx(300) and "The column was used" in found["warnings"][0]
    write_table(path, "Strength,Gauge length", bars(), 20)
    assert read(path, specimen=BAR).specimens[0] == BAR
    write_table(path, "Strength,Test", bars(), "3-point")
    assert "this is a three-point test" in refusal("fit", path, *BAR_FLAGS)
    assert "Dimensions need a kind" in refusal("fit", lots(tmp_path)[0], *BAR_SIZES)


@pytest.mark.parametrize(
    ("strengths", "flags", "words"),
    [
        (bars() * 145, BAR_FLAGS, "looks like Pa, kPa or psi"),
        (bars() / 1000, BAR_FLAGS, "looks like GPa"),
        (bars(), ("--specimen", "tension", "--diameter", 0.006, "--span", 0.03), "like metres"),
        (bars(), ("--effective-volume", 1e-8), "looks like m^3"),
        (bars(), ("--effective-area", 1e-4, "--flaws", "surface"), "like metres"),
        (bars(), (*BAR_FLAGS, "--temperature", 25, "--temperature-unit", "K"), "like Celsius"),
        ([*bars(), 90], BAR_FLAGS, "Possible outliers"),
        (np.r_[bars(1, 20, 30, 300), bars(2, 20, 30, 500)], BAR_FLAGS, "do not look Weibull"),
        ([*bars(), bars().mean()], BAR_FLAGS, "the last value is the mean"),
    ],
)
def test_a_warning_reaches_every_output(tmp_path, strengths, flags, words):
    path, xml = write_table(tmp_path / "t.csv", "Strength", strengths), tmp_path / "m.xml"
    outcome = run("fit", path, *flags, "-o", xml, "--json")
    assert words in outcome.stderr and words in outcome.stdout
    assert words in " ".join(sc.load_material(xml).caveats)
    assert "origins were not recorded" in outcome.stdout


def test_temperatures(tmp_path):
    """Analytic."""
    path = write_table(tmp_path / "t.csv", "Strength,Oven,Temp", bars(), 212, 900)
    assert read(path, temperature_column="Oven", temperature_unit="F").temperatures == approx(
        373.15
    )
    assert read(path, temperature_column="none").temperatures is None
    assert "kelvin is assumed" in sc.fit_file(path, 1).warnings[0]
    assert "absolute zero" in refusal("fit", path, "--temperature", -300, "--temperature-unit", "C")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("typed/failed.csv", (21.1437, 403.612)),
        ("typed/status.csv", (21.1437, 403.612)),
        ("typed/valid.csv", (20.7867, 404.124)),
        ("BFR.DAT", (7.7330, 2.9329)),
    ],
)
def test_outside_tables(shared, name, expected):
    """Independent."""
    found = sc.fit_file(shared / "strength" / name).fit
    assert (found.modulus, found.characteristic_strength) == approx(expected, rel=2e-5)
