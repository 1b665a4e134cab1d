"""The fast way through a long table gives what the general reader gives."""

import numpy as np
import pytest

from srlife_ceramics import InputError
from srlife_ceramics.readers.tables import DataTable, bulk, grid

VALUES = np.random.default_rng(0).normal(0, 100, (7000, 3))
LINES = [f"{i},Part {i % 3},{a:.6g},{b:.6e},{c:.4f}" for i, (a, b, c) in enumerate(VALUES)]
MIDDLE = 3000


def saved(tmp_path, extra=(), change=str, encoding="utf-8"):
    lines = [
        "Title",
        "Element,Part,a (ksi),b,c",
        *LINES[:MIDDLE],
        *extra,
        *LINES[MIDDLE:],
        "Total,,1,2,3",
    ]
    (tmp_path / "t.csv").write_bytes(change("\n".join(lines)).encode(encoding))
    return tmp_path / "t.csv"


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"encoding": "utf-16"},
        {"encoding": "cp1252", "extra": ["7,Stück,1,2,3"]},
        {"change": lambda text: text.replace("\n", ",\r\n")},
        {"change": lambda text: text.replace(",", ";").replace(".", ",")},
        {"change": lambda text: text.replace("Part ", "P").replace(",", "  ")},
        {"change": lambda text: text.replace("Part 1", '"Part, 1"')},
        {"extra": ["", "# a note", "Element,Part,a (ksi),b,c"]},
        {"extra": ["5,Mean,1,2,3"]},
        {"extra": ["5,x,1.5D+01,\N{MINUS SIGN}2,3"]},
    ],
)
def test_the_same_table(tmp_path, monkeypatch, form):
    path = saved(tmp_path, **form)
    general = DataTable.from_rows(path, *grid.read_grid(path, None, None, None), None)
    monkeypatch.setattr(grid, "MAX_CELLS", 5 * 3020)  # NumPy must read 4000 of the rows.
    fast = bulk.read_table(path)
    assert fast.columns[2].dtype == float
    assert (fast.headings, fast.warnings) == (general.headings, general.warnings)
    for column in (2, 3, 4):
        assert np.array_equal(fast.numbers(column, "stress"), general.numbers(column, "stress"))
    names, codes = fast.labels(1)
    assert names[codes].tolist() == general.cells(1)
    assert np.array_equal(fast.lines, general.lines)


@pytest.mark.parametrize(
    "row", ["5,x,nan,2,3", "5,x,,2,3", "5,x,1O,2,3", "5,x,1,2,3,4", "5,x,1e999,2,3", "5,x,1_0,2,3"]
)
def test_the_same_refusals(tmp_path, row):
    with pytest.raises(InputError, match=f"line {MIDDLE + 3}[,:]"):
        bulk.read_table(saved(tmp_path, [row])).numbers(2, "stress")


def test_a_late_decimal_mark_is_not_guessed(tmp_path):
    """Among whole numbers, 1.061 may be a thousand and sixty-one."""
    lines = [f"{i};{900 + i % 99};{i % 7}" for i in range(30_000)]
    lines[MIDDLE] = "5;1.061;3"
    (path := tmp_path / "t.csv").write_text("\n".join(["Element;a;b", *lines]))
    with pytest.raises(InputError, match=f"line {MIDDLE + 2},.*decimals or thousands"):
        bulk.read_table(path).plain_numbers(1)
    assert bulk.read_table(path, decimal=",").plain_numbers(1)[MIDDLE] == 1061
