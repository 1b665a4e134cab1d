import ast
import graphlib
import importlib.util
import re
import subprocess
import sys

import pytest
from support import ROOT

import srlife_ceramics as sc
from srlife_ceramics._moved import MOVED


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


@pytest.fixture(scope="module")
def imports():
    """By module, the package's modules that it imports: in a function, or for types, as well."""
    paths = {module_name(path): path for path in (ROOT / "srlife_ceramics").rglob("*.py")}
    graph = {name: set() for name in paths}
    for name, path in paths.items():
        package = ".".join(path.relative_to(ROOT).parts[:-1])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                graph[name] |= {alias.name for alias in node.names} & set(paths)
            elif isinstance(node, ast.ImportFrom):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                members = (f"{base}.{alias.name}" for alias in node.names)
                graph[name] |= {each if each in paths else base for each in members} & set(paths)
    return graph


def test_imports_follow_the_architecture_page(imports):
    rows = re.findall(
        r"^\| (`.*?) \|", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    ranks = {name: i for i, row in enumerate(rows) for name in re.findall(r"`(\w+)`", row)}

    def rank(module):
        """The top level offers every package, so it stands above them all."""
        package = [*module.split("."), "__main__"][1]
        return (ranks | {"_version": -1, "_moved": -1, "__main__": len(rows)})[package]

    assert [(a, b) for a in imports for b in imports[a] if rank(b) > rank(a)] == []


def test_no_files_import_each_other_in_a_circle(imports):
    graphlib.TopologicalSorter(imports).prepare()  # Its CycleError lists the files of a circle.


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
