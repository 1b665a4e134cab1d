"""Every output that holds warnings holds their codes too."""

import ast
import csv
import json
import re
from dataclasses import replace

import designed as d
import h5py
import pytest
from support import ROOT

import srlife_ceramics as sc
from srlife_ceramics.core.errors import CodedWarning
from srlife_ceramics.report import load_result, save_result
from srlife_ceramics.report.csv_file import write_sweep_csv

WARNINGS = CodedWarning("too-hot", "It is hot."), CodedWarning("too-thin", "It is thin.")
PLAIN = {"warnings": ["It is hot.", "It is thin."], "warning_codes": ["too-hot", "too-thin"]}


@pytest.fixture
def design(tmp_path):
    return d.design(tmp_path, {"receiver.tubes_per_panel": 1})


def test_a_result_keeps_its_codes_and_opens_without_them(design, tmp_path):
    result = replace(sc.assess(design, criteria="PIA"), warnings=WARNINGS)
    save_result(result, path := tmp_path / "result.h5")
    for each in (result, load_result(path)):
        assert {key: each.to_dict()[key] for key in PLAIN} == PLAIN

    with h5py.File(path, "r+") as file:
        run = json.loads(file.pop("run")[()])
        del run["warning_codes"]
        file["run"] = json.dumps(run)
    older = load_result(path).warnings
    assert older == WARNINGS and [each.code for each in older] == ["uncoded"] * 2


def test_each_point_of_a_sweep_has_its_codes(design, tmp_path):
    found = sc.sweep(design, {"tube.wall": [1.5]}, criteria="PIA")
    found = replace(found, points=[replace(found.points[0], warnings=WARNINGS)])
    assert {key: found.to_dict()["points"][0][key] for key in PLAIN} == PLAIN
    write_sweep_csv(found, path := tmp_path / "sweep.csv")
    (row,) = csv.DictReader(path.read_text().splitlines())
    assert (row["warnings"], row["warning_codes"]) == ("It is hot. It is thin.", "too-hot too-thin")


#: Hyphenated words of the source that are no codes: encodings, flags, and the values of options.
NOT_CODES = re.compile(
    r"utf-.*|srlife-ceramics|fit-growth|finite-element|from-table|bottom-up|top-down|pre-load"
    r"|\w+-(point|span|diameter)|effective-\w+|ring-on-ring|c-ring|pressurised-tube|max-.*"
)


def test_the_manual_lists_exactly_the_codes_of_the_source():
    """Many codes reach `CodedWarning` through a variable, so every hyphenated word is a suspect."""
    words = {
        node.value
        for path in (ROOT / "srlife_ceramics").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and re.fullmatch(r"[a-z]+(-[a-z]+)+", str(node.value))
    }
    words |= {f"flux-map-few-{axis}s" for axis in ("height", "azimuth", "position")}
    table = (ROOT / "docs/outputs.md").read_text("utf-8").partition("## Warning codes")[2]
    listed = re.findall(r"`([a-z-]+)`", table)
    assert sorted(listed) == sorted({w for w in words if not NOT_CODES.fullmatch(w)} | {"uncoded"})
