"""Tables as people save them give the clean result, or a message that names the cause."""

import numpy as np
import openpyxl
import pytest
from relative import approx
from support import PLAIN, PLAIN_FLAGS, refusal, risks, run_json

import srlife_ceramics as sc

ROWS = [[200.5, 30.25, -10, 5.5, 12, -40.75, 2.5], [1100.25, 0, 80.5, -20, 3.5, 60, 1e-9]]
HEAD = "sxx,syy,szz,syz,sxz,sxy,volume"
BODY = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
CLEAN = f"{HEAD}\n{BODY}"
STRENGTHS = [965.66, 1219.32, 1031.64, 963.46, 880.5, 1002.0, 1100.25, 790.75]
BARS = "Bar,Strength (MPa)\n" + "".join(f"{i},{s}\n" for i, s in enumerate(STRENGTHS, 1))
ONE_COLUMN = "".join(f"{s}\n" for s in STRENGTHS)

SAVED_AS = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: f"Prüfung bei 20 °C\r\n{text}".encode("cp1252"),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "spaces and decimal commas": lambda text: text.replace(",", "   ").replace(".", ",").encode(),
    "separator line": lambda text: ("sep=|\n" + text.replace(",", "|")).encode(),
    "titles and blanks": lambda text: (
        "Batch 7, 2024\n\n" + text.replace("\n", "\n,,\n\n")
    ).encode(),
    "full-width digits": lambda text: text.replace("0", "\N{FULLWIDTH DIGIT ZERO}").encode(),
    "row of dashes": lambda text: text.replace("\n", "\n-,-\n", 1).encode(),
    "upper case": lambda text: text.upper().encode(),
    "quoted": lambda text: "".join(
        '"' + line.replace(",", '","') + '"\n' for line in text.splitlines()
    ).encode(),
    "comments": lambda text: f"# made by hand\n{text}# 12 more to come\n".encode(),
    "mean row": lambda text: f"{text}\nMean,994.2\n".encode(),
    "typographic minus": lambda text: text.replace(",-", ",\N{MINUS SIGN}").encode(),
}


def file(folder, content, name="table.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def expected_risks():
    return risks(
        sc.assess(sc.StressHistory.from_arrays(np.array(ROWS)[:, :6], np.array(ROWS)[:, 6]), PLAIN)
    )


@pytest.mark.parametrize("form", SAVED_AS)
def test_saved_forms(tmp_path, form):
    assert risks(sc.assess(file(tmp_path, SAVED_AS[form](CLEAN)), PLAIN)) == expected_risks()
    assert sc.fit_file(file(tmp_path, SAVED_AS[form](BARS))).fit.strengths.tolist() == STRENGTHS


@pytest.mark.parametrize(
    "head",
    [
        "S11,S22,S33,S23,S13,S12,EVOL",
        "S.S11,S.S22,S.S33,S.S23,S.S13,S.S12,IVOL",
        "SX,SY,SZ,SYZ,SXZ,SXY,Vol",
        "sigma_xx,sigma_yy,sigma_zz,tau_zy,tau_zx,tau_xy,Cell Volume",
        "stress_x:0,stress_yy,stress_zz,stress_yz,stress_x:2,stress_x:1,Volume",
        "Stress:XX,Stress:YY,Stress:ZZ,Stress:YZ,Stress:XZ,Stress:XY,Volume",
        "xx (MPa),yy [MPa],zz_MPa,yz / N/mm²,xz in MPa,xy,volume (mm³)",
        f"{HEAD}\nMPa,MPa,MPa,MPa,MPa,MPa,mm^3",
    ],
)
def test_headings(tmp_path, head):
    assert risks(sc.assess(file(tmp_path, f"{head}\n{BODY}"), PLAIN)) == expected_risks()


def test_units_in_headings_are_converted(tmp_path):
    head = (
        ",".join(f"{name} (Pa)" for name in HEAD.split(",")[:6])
        + ",volume [m^3],Temperature (°C)\n"
    )
    body = "".join(
        ",".join(map(str, [*np.multiply(row, [1e6] * 6 + [1e-9]), 800])) + "\n" for row in ROWS
    )
    expected = sc.assess(file(tmp_path, CLEAN), read_options=sc.ReadOptions(temperature=1073.15))
    assert risks(sc.assess(file(tmp_path, head + body))) == approx(risks(expected), rel=1e-9)


def test_named_columns(tmp_path):
    path = file(tmp_path, f"a,b,c,d,e,f,size\n{BODY}")
    found = run_json(
        "assess", path, *PLAIN_FLAGS, "--columns", "xx=a,yy=B,zz=3,yz=d,xz=e,xy=f,volume=size"
    )
    assert found["criteria"]["SMM_PSF"]["risk"] == expected_risks()["SMM_PSF"]


def test_times_and_labels_match_rows_up(tmp_path):
    rows = ["2,b,50,0,0,0,0,0,3", "1,a,10,0,0,0,0,0,1", "1,b,20,0,0,0,0,0,3", "2,a,40,0,0,0,0,0,1"]
    path = file(tmp_path, f"Time,Element,{HEAD}\n" + "\n".join(rows))
    found = sc.assess(path, sc.Material.constant(2, 10), criteria="PIA")["PIA"].worst
    assert (found.risk_history, found.field.risk, found.time) == (
        approx([13, 91]),
        approx([16, 75]),
        2,
    )
    assert "time 1 has 2 rows but time 2 has 1" in refusal(
        "assess", file(tmp_path, f"Time,Element,{HEAD}\n" + "\n".join(rows[:3]))
    )


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Results"], [], HEAD.split(","), *ROWS):
        book.active.append([None, *row])
    book.save(tmp_path / "t.xlsx")
    assert risks(sc.assess(tmp_path / "t.xlsx", PLAIN)) == expected_risks()
    bars = book.create_sheet("Bars")
    for value in ("Strength", *STRENGTHS):
        bars.append([value])
    book.save(tmp_path / "t.xlsx")
    assert "--sheet: Sheet, Bars" in refusal("fit", tmp_path / "t.xlsx")
    assert run_json("fit", tmp_path / "t.xlsx", "--sheet", "Bars")["n"] == 8


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.replace("sxz", "other"), "missing: xz"),
        (CLEAN.replace("volume", "size"), "no volume column"),
        (CLEAN.replace(",2.5", ",-2.5"), "line 2, column 7 (volume): the volume is -2.5"),
        (CLEAN.replace("200.5", "nan"), "line 2, column 1 (sxx): 'nan'"),
        (CLEAN.replace("80.5", ""), "line 3, column 3 (szz): the cell is empty"),
        (CLEAN.replace("80.5", "80,5"), "line 3: it has 8 cells"),
        (CLEAN.replace("sxx", "sxx (bar)"), "'bar' is not a known unit"),
        (",".join(f"stress:{i}" for i in range(6)) + f",volume\n{BODY}", "--component-order"),
        (f"T,{HEAD}\n1,{BODY.splitlines()[0]}", "time or temperature"),
        (f"sxx,{HEAD}\n1,{BODY.splitlines()[0]}", "two columns are headed 'sxx'"),
        (f"{HEAD}\n", "no table of numbers"),
    ],
)
def test_bad_stress_tables(tmp_path, content, cause):
    assert cause in refusal("assess", file(tmp_path, content), *PLAIN_FLAGS)


@pytest.mark.parametrize(
    "content",
    [
        ONE_COLUMN,
        "Strength, MPa\n" + ONE_COLUMN.replace(".", ","),
        "Festigkeit\n" + ONE_COLUMN.replace(".", ",").replace("1219", "1.219"),
        "Strength (GPa)\n" + "".join(f"{s / 1000:.5f}\n" for s in STRENGTHS),
        f"Tested 12 March\n\n  Y\n-----\n{ONE_COLUMN}mean 994.2\nstd 120\n",
    ],
)
def test_single_columns(tmp_path, content):
    assert sc.fit_file(file(tmp_path, content)).fit.strengths == approx(STRENGTHS)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ONE_COLUMN.replace(".", ","), "may be one number or two"),
        ("Bar;Strength\n1;965\n2;1.219\n3;1.031\n4;1.063\n5;880\n", "decimals or thousands"),
        ("Strength\nn/a\n" + ONE_COLUMN, "line 2, column 1 (Strength): 'n/a'"),
        ("Strength\n" + ONE_COLUMN + "95O.5\n", "line 10"),
        (
            BARS.replace("880.5", "-880.5"),
            "line 6, column 2 (Strength (MPa)): -880.5 is not positive",
        ),
        ("a,b\n" + "".join(f"{s},{s + 1}\n" for s in STRENGTHS), "1 (a), 2 (b)"),
        ("Load (N)\n" + ONE_COLUMN, "these are loads"),
        ("1\n2\n3\n", "too few"),
        ("5\n" * 9, "all equal"),
    ],
)
def test_bad_strength_tables(tmp_path, content, cause):
    message = refusal("fit", file(tmp_path, content))
    assert "table.csv" in message and cause in message


def test_what_is_left_out_or_doubtful_is_said(tmp_path):
    assert (
        "left out as not data: line 10 ('Average')"
        in sc.fit_file(file(tmp_path, BARS + "Average,994.2\n")).warnings[0]
    )
    assert (
        "the last value is the mean"
        in sc.fit_file(file(tmp_path, ONE_COLUMN + "994.2\n")).warnings[0]
    )


SMALL = [352.5, 371, 389.25, 398, 405.5, 417, 426.75, 440]
ABAQUS = "S11,S22,S33,S12,S13,S23"
ELEMENT = "200,0,0,0,0,0"
ONE_ELEMENT = 10 * (200 / 400) ** 10
SIMPLE = ("--modulus", 10, "--scale", 400, "--criteria", "PIA")


def numbered(values=SMALL, head="Bar,Strength (MPa)", row="{},{}"):
    return head + "\n" + "".join(row.format(i, value) + "\n" for i, value in enumerate(values, 1))


@pytest.mark.parametrize(
    "content",
    [
        numbered(),
        numbered(row="{}, {}"),
        numbered(head="Bar,Temperature (K),Strength (MPa)", row="{},298,{}"),
        numbered(row="#A{},{}"),
        numbered(row="{},{}")
        + "Standard deviation,28\nn,8\nCharacteristic strength,412\nWhatever,3\n",
        numbered(head="Lot,Bar,Strength", row="A,{},{}") + "A,Mean,399.8\n",
        numbered(np.divide(SMALL, 1000), "Bar,StrengthGPa"),
        numbered(np.divide(SMALL, 6.894757293168), "Bar,Strength (ksi) at RT"),
        numbered(head="Modulus 400 GPa\nBar,Strength,Sintering temp (C)", row="{},{},2100"),
    ],
)
def test_numbered_bars(tmp_path, content):
    campaign = sc.fit_file(file(tmp_path, content))
    assert campaign.fit.strengths == approx(SMALL)
    assert list(campaign.populations["volume"].groups) in ([], [298])


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        (numbered(head="Batch A"), (), "may be one number or two"),
        (numbered(head="Bar,MPa"), (), "may be one number or two"),
        (numbered(head="Flexural strength in ksi\nBar,Strength"), (), "mentions ksi"),
        (
            numbered(head="Bar,Load,Span", row="{},{},20"),
            ("--specimen", "three-point", "--span", 40),
            "disagrees",
        ),
        (numbered(), ("--temperature", 25), "does not look like kelvin"),
    ],
)
def test_doubtful_bars(tmp_path, content, flags, cause):
    assert cause in refusal("fit", file(tmp_path, content), *flags)


def test_survivors_and_rival_columns(tmp_path):
    content = numbered(head="Bar,Strength,Status", row="{},{},broke") + "9,450,run-out\n"
    assert (
        sc.fit_file(file(tmp_path, content)).fit.modulus
        == sc.fit([*SMALL, 450], [1] * 8 + [0]).modulus
    )
    content = numbered(head="Bar,Strength 25C,1000C", row="{},{},380")
    assert "and not 3 (1000C)" in sc.fit_file(file(tmp_path, content)).warnings[0]


@pytest.mark.parametrize(
    ("content", "elements"),
    [
        (
            ",".join(f"stress_GPa_{c}" for c in ("xx", "yy", "zz", "xy", "xz", "yz"))
            + ",Volume\n0.2,0,0,0,0,0,10",
            1,
        ),
        (
            ",".join(f"Stress [GPa] {c}" for c in ("XX", "YY", "ZZ", "XY", "XZ", "YZ"))
            + ",Volume\n0.2,0,0,0,0,0,10",
            1,
        ),
        (
            ",".join(f"solid.s{c} (N/m^2)" for c in ("x", "y", "z", "xy", "xz", "yz"))
            + ",meshvol (m^3)\n2e8,0,0,0,0,0,1e-8",
            1,
        ),
        (
            "Normal Stress X,Normal Stress Y,Normal Stress Z,Shear Stress XY,Shear Stress "
            "XZ,Shear Stress YZ,Volume\n200,0,0,0,0,0,10",
            1,
        ),
        (numbered(range(5), f"Step,Frame,Element,{ABAQUS},EVOL", f"1,{{}},1,{ELEMENT},10"), 1),
        (numbered(range(5), f"Load Case,Element,{ABAQUS},EVOL", f"{{}},1,{ELEMENT},10"), 1),
        (
            numbered(
                range(8), f"Element Label,IntPt,{ABAQUS},IVOL,EVOL", f"1,{{}},{ELEMENT},1.25,10"
            ),
            1,
        ),
        (
            numbered(range(3), f"Element,{ABAQUS},EVOL", f"{{}},{ELEMENT},10")
            + "Grand Total,600,0,0,0,0,0,30\nAt Element,300,3,3,3,3,3,3",
            3,
        ),
        (
            numbered(range(2), "ELEM SX SY SZ SXY SYZ SXZ VOLU", "{} 200.0 0 0 0 0 0 10")
            + "MAXIMUM VALUES\nELEM 1 1 1 1 1 1 1\nVALUE 200.0 0 0 0 0 0 10",
            2,
        ),
        (f"Where,{ABAQUS},Volume\nCrown,{ELEMENT},10\nMax flux,{ELEMENT},10", 2),
    ],
)
def test_solver_listings(tmp_path, content, elements):
    """Analytic."""
    found = run_json("assess", file(tmp_path, content), *SIMPLE)
    assert found["criteria"]["PIA"]["risk"] == approx(elements * ONE_ELEMENT)
    assert found["source"]["extent"]["volume"] == approx(10 * elements)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"Units: ksi, in, F\n{ABAQUS},Volume\n29,0,0,0,0,0,1", "mentions ksi"),
        (f",,,,,,in^3\n{ABAQUS},Volume\n{ELEMENT},1", "mentions in^3"),
        (
            numbered(range(8), f"Element,IntPt,{ABAQUS},EVOL", f"1,{{}},{ELEMENT},10"),
            "lines 2 and 3 are the same element",
        ),
        (
            f"Step,Frame,{ABAQUS},EVOL\n"
            + "".join(f"{s},{f},{ELEMENT},10\n" for s in "12" for f in "01"),
            "total time",
        ),
        (
            ",".join(f"deviatoric_stress_{c}" for c in ("xx", "yy", "zz", "xy", "xz", "yz"))
            + f",Volume\n{ELEMENT},1",
            "missing",
        ),
    ],
)
def test_doubtful_listings(tmp_path, content, cause):
    assert cause in refusal("assess", file(tmp_path, content), *SIMPLE)


def test_units_that_would_hide_risk_get_a_warning(tmp_path):
    path = file(tmp_path, f"{ABAQUS},Volume\n0.2,0,0,0,0,0,1e-8")
    notes = " ".join(
        run_json("assess", path, "--modulus", 10, "--scale", 4e8, "--threshold", 1)["warnings"]
    )
    for words in (
        "--length-unit m",
        "--stress-unit GPa",
        "looks like Pa",
    ):
        assert words in notes
