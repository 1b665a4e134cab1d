import ast
import importlib
import re
import subprocess
import sys

import pytest
from support import ROOT

import srlife_ceramics as sc
from srlife_ceramics._moved import MOVED


def test_imports_follow_the_architecture_page():
    rows = re.findall(
        r"^\| (`.*?) \|", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    rank = {name: i for i, row in enumerate(rows) for name in re.findall(r"`(\w+)`", row)}
    package = ROOT / "srlife_ceramics"
    for path in package.rglob("*.py"):
        parts = path.relative_to(package).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts) and parts[0][0] != "_":
                for name in [node.module] if node.module else [alias.name for alias in node.names]:
                    assert name[0] == "_" or rank[name.split(".")[0]] <= rank[parts[0]], (
                        path,
                        name,
                    )


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import srlife_ceramics.cli", "numpy h5py rich"),
        (
            "from srlife_ceramics import *; assess(demo_receiver(), criteria='PIA'); PIAModel({})",
            "srlife numba matplotlib scipy distributed vtkmodules",
        ),
    ],
)
def test_heavy_imports_wait_until_they_are_needed(code, unwanted):
    loaded = subprocess.check_output(
        [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True
    )
    assert not set(unwanted.split()) & set(loaded.split())


@pytest.mark.parametrize("old", MOVED)
def test_moved_modules_keep_their_released_names(old):
    assert importlib.import_module(old) is importlib.import_module(MOVED[old])


def test_the_public_names_are_callable():
    assert {"assess", "sweep", "PIAModel", "SMMModelSemiCircularCrack"} < set(sc.__all__)
    assert all(callable(getattr(sc, name)) for name in sc.__all__)
    assert not hasattr(sc, "NoSuchModel")
