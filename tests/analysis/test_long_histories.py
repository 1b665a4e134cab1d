"""Histories that are too long for one tile, and the steps that the mesh check looks at."""

from dataclasses import replace

import numpy as np
import pytest
from relative import approx
from support import PLAIN, RING_VOLUME, SCALE, M, risks, rough_tube, save, tube

import srlife_ceramics as sc
from srlife_ceramics.analysis import cycles, spool
from srlife_ceramics.readers import open_source
from srlife_ceramics.risk import loading


class Packed:
    """A field that is compressed in chunks, and counts the values that it has to unpack."""

    def __init__(self, values, chunks):
        self.values, self.shape, self.chunks, self.unpacked = values, values.shape, chunks, 0

    def __getitem__(self, key):
        steps, elements = (
            len({index // size for index in range(count)[part]}) * size
            for part, count, size in zip(key, self.shape, self.chunks, strict=False)
        )
        self.unpacked += steps * elements * self.shape[2]
        return self.values[key]


@pytest.fixture
def history(tmp_path):
    one = rough_tube(nr=5, times=np.arange(60), loads=np.sin(np.arange(60) / 5))
    with open_source(save(tmp_path / "r.h5", {("0", "0"): one})).parts[0].open() as stored:
        stress = tuple(field[:] for field in stored.stress)
        return replace(stored, stress=stress, temperature=stored.temperature[:])


@pytest.mark.parametrize("chunks", [(1, 32, 4), (7, 12, 4)])
@pytest.mark.parametrize("options", [{}, {"sampling": "points", "flaws": "both"}])
def test_a_file_compressed_by_step_is_unpacked_a_few_times(history, monkeypatch, chunks, options):
    options |= {"service_time": 100, "criteria": "PIA", "mesh_check": False, "fields": "none"}
    expected = sc.assess(history, **options)["PIA"]
    for module, name, value in (
        (cycles, "TILE", 120),
        (spool, "_READ", 500),
        (spool, "_IN_MEMORY", 1000),
    ):
        monkeypatch.setattr(module, name, value)
    packed = replace(history, stress=tuple(Packed(field, chunks) for field in history.stress))
    found = sc.assess(packed, **options)["PIA"]
    assert found.risk == approx(expected.risk, rel=1e-12)
    assert found.worst.risk_history == approx(expected.worst.risk_history, rel=1e-12)
    assert packed.stress[0].unpacked < 4 * history.stress[0].size


@pytest.mark.parametrize("threshold", [0, 100])
def test_planes_taken_a_few_at_a_time(history, monkeypatch, threshold):
    material = sc.load_material(PLAIN, threshold=threshold)
    expected = risks(sc.assess(history, material, service_time=100, criteria="SMM_GF"))
    monkeypatch.setattr(loading, "BLOCK", 3000)
    found = risks(sc.assess(history, material, service_time=100, criteria="SMM_GF"))
    assert found == approx(expected, rel=1e-5)


def test_the_mesh_check_finds_a_step_that_the_means_hide(tmp_path):
    """Analytic: bending within the one element has no mean."""
    hoop = np.array([[[50, 50]], [[-200, 200]], [[20, 20]]])
    path = save(tmp_path / "r.h5", {("0", "0"): tube(1, 2, loads=(1, 1, 1), yy=hoop)})
    check = sc.assess(path, PLAIN, criteria="PIA")["PIA"].mesh_check
    outer_share = (19 + 3**-0.5) / 38
    assert check.mean_risk == approx(RING_VOLUME * (50 / SCALE) ** M)
    assert check.points_risk == approx(outer_share * RING_VOLUME * (200 / SCALE) ** M)
