"""Modules and packages that a release had elsewhere. Their old names still import them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    f"{__package__}.{old}": f"{__package__}.{new}"
    for old, new in {
        "analysis.design": "analysis.targets",
        "data": "validation.demo",
        "designs": "receiver",
        "errors": "core.errors",
        "example_data": "validation.demo",
        "files": "core.files",
        "geometry": "core.stress.geometry",
        "history": "core.stress.history",
        "integration": "core.stress.integration",
        "materials.xml_format": "materials.ceramic_xml",
        "plots": "report.plots",
        "plugin.families": "plugin.base_classes",
        "plugin.workarounds": "receiver.srlife_repairs",
        "readers.cells": "readers.mesh.cells",
        "result": "analysis.result",
        "risk.charts": "risk.stress_shapes",
        "risk.table": "risk.interpolated",
        "settings": "core.settings",
        "settings.fitting": "fitting.request",
        "settings.request": "analysis.request",
        "solver": "analysis.solving.solver",
        "stress": "core.stress",
        "studies": "validation.studies",
        "tables": "readers.tables",
        "tensors": "core.stress.tensors",
        "text": "core.files.text",
        "thermoelastic.properties": "materials.properties",
        "writers": "report",
        "writers.report": "report.html",
    }.items()
}


def new_name(name: str) -> str | None:
    """Return where a module is today, if it or a package that holds it has moved."""
    for old in sorted(MOVED, key=len, reverse=True):
        if f"{name}.".startswith(f"{old}."):
            return MOVED[old] + name.removeprefix(old)
    return None


class Finder:
    """An import hook that makes an old name the very same module as its new one."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        is_moved = name.startswith(f"{__package__}.") and new_name(name)
        return ModuleSpec(name, self) if is_moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(new_name(module.__name__)))
