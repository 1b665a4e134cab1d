import csv
import dataclasses
import hashlib
import io
import math
import re

import h5py
import numpy as np
import pytest
from matplotlib.figure import Figure
from relative import approx
from support import PLAIN_FLAGS, refusal, rough_tube, run, run_json, save, tube

import srlife_ceramics as sc
from srlife_ceramics import analysis, plots
from srlife_ceramics.analysis.result import format_reliability

NAMES = ["<script>", "=1+1", r"a$b_c_\d$", "Très chaud", "[bold]x", "..\\..\\up", "esc\x1b[2J"]
OUTPUTS = {"--csv": "o.csv", "--report": "o.html", "--output": "o.h5", "--vtk": "vtk"}


@pytest.fixture(scope="module")
def receiver(tmp_path_factory):
    tubes = {("p", f"{d}D"): rough_tube(d, dimension=d, multiplier=2) for d in (1, 2, 3)}
    return save(tmp_path_factory.mktemp("outputs") / "receiver.h5", tubes)


@pytest.fixture(scope="module")
def result(receiver):
    return sc.assess(
        receiver,
        service_time=100,
        target_reliability=0.9,
        curve_hours=[1, 10],
        criteria="PIA,SMM_GF",
        flaws="both",
    )


def test_the_terminal_comparison():
    outcome = run("demo")
    found = sc.assess(sc.demo_receiver())["SMM_PSF"]
    row = next(line.split() for line in outcome.stdout.splitlines() if line.startswith(" SMM_PSF"))
    assert list(map(float, row[1:3] + row[4:])) == approx(
        [found.min_tube_reliability, found.worst.failure_probability, 5, found.reliability],
        rel=1e-3,
    )
    for words in (
        "SiC (the default)",
        "worst instant",
        "overstates",
        "CSE counts compression as damage",
    ):
        assert words in " ".join(outcome.stdout.split())
    assert outcome.stderr == ""
    assert sc.demo_receiver().stat().st_size < 2e6


def test_the_json_interface(receiver):
    plain = run_json("assess", receiver)
    found = plain["criteria"]["PIA"]
    worst = found["tubes"][found["worst_tube"]]
    assert (plain["format"], plain["settings"]["method"]) == (1, "worst instant")
    assert set(worst) == {"multiplier", "risk", "reliability", "failure_probability", "time"}
    assert found["min_tube_reliability"] == worst["reliability"] == math.exp(-worst["risk"])
    assert found["risk"] == approx(sum(2 * each["risk"] for each in found["tubes"].values()))
    assert found["failure_probability"] == approx(1 - found["reliability"])


@pytest.mark.parametrize(
    ("risk", "text"),
    [
        (0, "1"),
        (1e-15, "1 - 1.00e-15"),
        (2e-7, "0.999999800"),
        (0.5, "0.606531"),
        (1e5, "< 1e-300"),
    ],
)
def test_a_reliability_never_rounds_to_one_or_zero(risk, text):
    assert format_reliability(risk) == text


def assert_same(a, b):
    assert type(a) is type(b)
    if dataclasses.is_dataclass(a):
        assert_same(vars(a), vars(b))
    elif isinstance(a, dict):
        assert a.keys() == b.keys()
        for key in a:
            assert_same(a[key], b[key])
    else:
        np.testing.assert_array_equal(a, b)


def test_the_result_file_reads_back_whole(result, receiver, tmp_path):
    sc.save_result(result, tmp_path / "r.h5")
    loaded = sc.load_result(tmp_path / "r.h5")
    digest = hashlib.sha256(receiver.read_bytes()).hexdigest()
    assert_same(loaded, dataclasses.replace(result, source=result.source | {"sha256": digest}))
    for found in loaded.criteria.values():
        for each in found.tubes.values():
            assert each.field.risk.sum() == approx(each.risk, rel=1e-12)
    assert "load_result" in refusal("assess", tmp_path / "r.h5")
    with h5py.File(tmp_path / "r.h5", "a") as file:
        file.attrs["format"] = 99
    with pytest.raises(sc.InputError, match="Upgrade"):
        sc.load_result(tmp_path / "r.h5")
    with pytest.raises(sc.InputError, match="not a result file"):
        sc.load_result(receiver)


def test_vtk_files(result, tmp_path):
    vtk = pytest.importorskip("vtk", reason="the vtu extra is not installed")
    from vtk.util.numpy_support import vtk_to_numpy

    for path, (name, part) in zip(
        sc.write_vtk(result, tmp_path / "out"), result.parts.items(), strict=True
    ):
        reader, sizes = vtk.vtkXMLUnstructuredGridReader(), vtk.vtkCellSizeFilter()
        reader.SetFileName(str(path))
        sizes.SetInputConnection(reader.GetOutputPort())
        sizes.Update()
        data = sizes.GetOutput().GetCellData()
        volumes = vtk_to_numpy(data.GetArray("Volume"))
        if name == "p/1D":
            volumes = vtk_to_numpy(data.GetArray("Area")) * 2 * np.pi * np.array([18.5, 19.5])
        assert volumes == approx(part.volumes)
        assert vtk_to_numpy(data.GetArray("risk_density_PIA")) @ volumes == approx(
            result["PIA"].tubes[name].risk
        )
        assert vtk_to_numpy(data.GetArray("principal_stress")).shape == (volumes.size, 3)
        assert vtk_to_numpy(data.GetArray("temperature")).min() > 700


def test_the_report_is_self_contained_and_complete(receiver, tmp_path):
    run(
        "assess",
        receiver,
        "--service-time",
        100,
        "--modulus",
        9,
        "--scale",
        480,
        "--fatigue-n",
        30,
        "--fatigue-b",
        320,
        "--report",
        tmp_path / "r.html",
    )
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert [source[:22] for source in re.findall(r'(?:src|href)="([^"]*)', page)] == [
        "data:image/png;base64,"
    ] * 5
    for words in (
        hashlib.sha256(receiver.read_bytes()).hexdigest(),
        sc.__version__,
        "Left out for want of",
        "service_time = 100",
        "Risk from all points",
        "480",
    ):
        assert words in page


def test_a_changed_input_gets_no_checksum(tmp_path):
    result = sc.assess(save(tmp_path / "r.h5"), criteria="PIA")
    save(tmp_path / "r.h5", {("0", "0"): tube(3)})
    sc.save_result(result, tmp_path / "o.h5")
    assert sc.load_result(tmp_path / "o.h5").source["sha256"] is None


@pytest.mark.parametrize(
    "draw", [plots.criteria, plots.history, plots.service, plots.tube_map, plots.part_field]
)
def test_plots_take_and_return_axes(result, draw):
    ax = Figure().subplots()
    assert draw(result, ax=ax) is ax
    assert ax.has_data() and ax.get_xlabel()


@pytest.mark.parametrize("worst", NAMES[:3])
def test_names_stay_text(tmp_path, worst):
    path = save(
        tmp_path / "in.h5", {(name, name): tube(1, zz=100 + (name == worst)) for name in NAMES}
    )
    (tmp_path / "out").mkdir()
    outcome = run(
        "assess",
        path,
        "--criteria",
        "PIA",
        *(x for flag, name in OUTPUTS.items() for x in (flag, tmp_path / "out" / name)),
    )
    assert f"{worst}/{worst}" in outcome.stdout
    page = (tmp_path / "out/o.html").read_text(encoding="utf-8")
    assert (
        "<script" not in page
        and "&lt;script&gt;" in page
        and "Très chaud" in page
        and "\x1b" not in page
    )
    rows = list(
        csv.DictReader(io.StringIO((tmp_path / "out/o.csv").read_text(encoding="utf-8-sig")))
    )
    assert {row["tube"] for row in rows} == {
        "'" * (name[0] == "=") + f"{name}/{name}" for name in NAMES
    }
    assert {each.parent for each in tmp_path.rglob("*.vtu")} == {tmp_path / "out/vtk"}
    assert len(list(tmp_path.rglob("*.vtu"))) == len(NAMES)
    loaded = sc.load_result(tmp_path / "out/o.h5")
    assert set(loaded.parts) == {f"{name}/{name}" for name in NAMES}
    assert "<script" not in loaded._repr_html_() and "<table>" in loaded._repr_html_()


def test_control_characters_do_not_reach_the_terminal(tmp_path):
    outcome = run(
        "assess", save(tmp_path / "in.h5", {("[red]", "a\x1b[2J"): tube(1, temperature=280)})
    )
    assert "\x1b" not in outcome.output
    assert "[red]/a\\x1b[2J" in outcome.stdout and "[red]/a\\x1b[2J" in outcome.stderr


@pytest.mark.parametrize("flag", OUTPUTS)
def test_bad_output_paths_are_refused_before_any_work(receiver, tmp_path, monkeypatch, flag):
    monkeypatch.setattr(analysis, "assess", lambda *_, **__: pytest.fail("the work began"))
    (tmp_path / "link").symlink_to(receiver)
    assert "input of the run" in refusal("assess", receiver, flag, receiver)
    assert "input of the run" in refusal("assess", receiver, flag, tmp_path / "link")
    assert "cannot be written" in refusal("assess", receiver, flag, tmp_path / "no/such")
    assert "two outputs" in refusal(
        "assess", receiver, "--csv", tmp_path / "x", "--report", tmp_path / "x"
    )


def test_a_table_has_no_mesh_but_has_a_report(tmp_path):
    (tmp_path / "t.csv").write_text("xx,yy,zz,yz,xz,xy,volume\n90,0,0,0,0,0,1\n50,0,0,0,0,0,2\n")
    assert "no mesh" in refusal("assess", tmp_path / "t.csv", *PLAIN_FLAGS, "--vtk", tmp_path / "v")
    run("assess", tmp_path / "t.csv", *PLAIN_FLAGS, "--report", tmp_path / "r.html")
    assert "Where the risk lies in t" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize("write", ["write_csv", "write_report", "save_result", "write_vtk"])
@pytest.mark.slow
def test_a_failed_write_leaves_the_earlier_output(receiver, tmp_path, monkeypatch, write, error):
    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    def fail(_):
        raise error

    getattr(sc, write)(sc.assess(receiver, criteria="PIA"), tmp_path / "out")
    before = contents()
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises((sc.InputError, KeyboardInterrupt)):
        getattr(sc, write)(sc.assess(receiver, criteria="WNTSA"), tmp_path / "out")
    assert contents() == before
