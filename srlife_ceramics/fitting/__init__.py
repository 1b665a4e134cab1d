"""From broken specimens to Weibull parameters, and from those to a material."""

from .campaign import Campaign
from .estimate import Fit, fit
from .specimens import Specimen
from .strength_file import fit_file

__all__ = ["Campaign", "Fit", "Specimen", "fit", "fit_file"]
