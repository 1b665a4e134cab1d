"""The report's plots. Each draws on the matplotlib axes given, or on new ones, and returns them."""

from .comparison import criteria, history, proof, service
from .evidence import disk, growth, weibull
from .maps import part_field, quantities, tube_map
from .receiver import around, flows, flux_map, path_temperatures, sweep, sweep_costs
from .style import featured

__all__ = [
    "around",
    "criteria",
    "disk",
    "featured",
    "flows",
    "flux_map",
    "growth",
    "history",
    "part_field",
    "path_temperatures",
    "proof",
    "quantities",
    "service",
    "sweep",
    "sweep_costs",
    "tube_map",
    "weibull",
]
