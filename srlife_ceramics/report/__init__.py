"""The writers of a result's files. Every write is atomic, and none may replace an input."""

from typing import TYPE_CHECKING

from ..core.lazy import lazy

if TYPE_CHECKING:
    from .csv_file import write_csv
    from .html import write_report
    from .result_file import load_result, save_result
    from .vtk_files import write_vtk

__all__ = ["load_result", "save_result", "write_csv", "write_report", "write_vtk"]
__getattr__ = lazy(
    __name__,
    {
        "csv_file": ["write_csv"],
        "html": ["write_report"],
        "result_file": ["load_result", "save_result"],
        "vtk_files": ["write_vtk"],
    },
)
