"""An input is identified and parsed once, however it is reached."""

import designed as d
import h5py
import pytest
from support import refusal, run_json, save, tube

import srlife_ceramics as sc
from srlife_ceramics import readers
from srlife_ceramics.receiver import schema


def count_calls(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)

    def counted(*args, **kwargs):
        calls.append(args)
        return original(*args, **kwargs)

    monkeypatch.setattr(owner, name, counted)
    return calls


@pytest.mark.parametrize("command", ["assess", "sweep --vary tube.wall=1,2", "solve"])
def test_a_design_is_parsed_once(tmp_path, monkeypatch, command):
    path = d.design(tmp_path, {"receiver.tubes_per_panel": 1})
    parses = count_calls(monkeypatch, schema.tomllib, "loads")
    if command == "solve":
        sc.solve(path, tmp_path / "out.h5", mesh=(3, 8, 3))
    else:
        run_json(*command.split(), path, "--criteria", "PIA")
    assert sum("receiver.panels" in text for (text,) in parses) == 1


def test_a_receiver_file_is_identified_and_listed_once(tmp_path, monkeypatch):
    path = save(tmp_path / "r.h5", {("0", str(i)): tube(zz=100) for i in range(3)})
    identified = count_calls(monkeypatch, readers, "find_format")
    opened = count_calls(monkeypatch, h5py.File, "__init__")
    run_json("assess", path, "--criteria", "PIA", "--no-mesh-check")
    assert len(identified) == 1
    # It is opened for its format and for its tubes and record. After that only tubes are read: the
    # first one's times, each one's stresses, and the worst one's strains.
    assert sum("r.h5" in str(call[1]) for call in opened) == 2 + 1 + 3 + 1


def test_a_design_cannot_prove_stored_stresses(tmp_path):
    path = save(tmp_path / "r.h5", {("0", "0"): tube(zz=100)})
    assert "Give --solve too" in refusal("assess", path, "--proof", d.design(tmp_path))


def test_an_unsolved_receiver_is_refused_in_one_plain_message(tmp_path):
    path = save(tmp_path / "r.h5", {("0", "0"): tube(zz=100)})
    with h5py.File(path, "r+") as file:
        del file["panels/0/tubes/0/quadrature_results"]
    with pytest.raises(sc.InputError, match=r"unsolved\. Give --solve .* solve` first\.$"):
        sc.assess(path)
