"""From broken specimens to Weibull and crack-growth parameters, and from those to a material."""

from typing import TYPE_CHECKING

from ..core.lazy import lazy

if TYPE_CHECKING:
    from .campaign import Campaign
    from .estimate import Fit, fit
    from .growth_campaign import GrowthCampaign
    from .growth_file import fit_growth
    from .growth_fit import GrowthFit
    from .specimens import Specimen
    from .strength_file import fit_file

__all__ = [
    "Campaign",
    "Fit",
    "GrowthCampaign",
    "GrowthFit",
    "Specimen",
    "fit",
    "fit_file",
    "fit_growth",
]
__getattr__ = lazy(
    __name__,
    {
        "campaign": ["Campaign"],
        "estimate": ["Fit", "fit"],
        "growth_campaign": ["GrowthCampaign"],
        "growth_file": ["fit_growth"],
        "growth_fit": ["GrowthFit"],
        "specimens": ["Specimen"],
        "strength_file": ["fit_file"],
    },
)
