"""A program written against a release still finds every name that it was told of."""

import re
from importlib import import_module
from inspect import signature
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest
from relative import approx

import srlife_ceramics as sc

CUBE = np.array([(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))], float)


def listed(name):
    lines = Path(__file__).with_name(name).read_text(encoding="utf-8").splitlines()
    return [line for line in lines if not line.startswith("#")]


@pytest.mark.parametrize("line", listed("released_names.txt"))
def test_a_released_name_imports(line):
    module, _, name = line.partition(":")
    assert hasattr(import_module(module), name or "__name__")


def test_released_members_and_arguments_remain():
    for line in listed("released_signatures.txt"):
        module, name, arguments = re.fullmatch(r"(.*):([\w.]+)(?:\((.*)\))?", line).groups()
        member = attrgetter(name)(import_module(module))
        if arguments is None:
            continue
        now = [each for key, each in signature(member).parameters.items() if key != "self"]
        now = [each for each in now if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
        by_place = arguments.partition("*")[0].replace("=", "").split()
        assert [p.name for p in now if p.kind != p.KEYWORD_ONLY][: len(by_place)] == by_place, line
        assert set(re.findall(r"\w+", arguments)) <= {each.name for each in now}, line
        assert {p.name for p in now if p.default is p.empty} <= set(arguments.split()), line


def uniaxial(values):
    xx = np.array(values, dtype=float)
    names = ("xx", "yy", "zz", "yz", "xz", "xy")
    return {f"stress_{name}": lambda name=name: xx * (name == "xx") for name in names}


def test_mesh_history_as_the_first_release_had_it():
    """The risk of a unit cube is (stress / 200)**10, or 1/11 if that rises from nothing along x."""
    from srlife_ceramics.geometry import Mesh
    from srlife_ceramics.readers.finite_element import mesh_history

    mesh = Mesh(CUBE, np.arange(8), np.array([8]), np.array([12]))
    by_node = uniaxial([200 * CUBE[:, 0]]) | {"temperature": lambda: 300 + 100 * CUBE[None, :, 0]}

    def read(by_element, **options):
        options = sc.ReadOptions(**options)
        return mesh_history(Path("cube.xyz"), mesh, np.array([2.0]), by_element, by_node, options)

    def risk(history, **settings):
        material = sc.Material.constant(10, 200)
        return sc.assess(history, material=material, criteria="PIA", **settings)["PIA"].risk

    history, notes = read(uniaxial([[400]]))
    assert (history.name, history.times.tolist(), notes) == ("cube", [2], [])
    assert history.stress[0].shape == (1, 1, 1)
    assert history.temperature[:, :].item() == approx(350)
    assert risk(history) == approx(2**10)

    history, _ = read({})
    assert risk(history) == approx(0.5**10)
    assert risk(history, sampling="points") == approx(1 / 11, rel=1e-3)

    history, notes = read(uniaxial([[2e8]]), stress_unit="Pa")
    assert risk(history) == approx(1) and "--length-unit" in notes[0]
