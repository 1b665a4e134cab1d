"""The receiver of Chaugule et al., from its flux to its risks.

Their flux map is not published, so this is under the Tonopah map that ships with the package.
"""

from ..analysis import assess
from ..receiver.inputs import open_input
from ..receiver.template import TONOPAH

#: The published order of the criteria, from the safest to the riskiest.
RANKING = ["PIA", "WNTSA", "MTS_GF", "MTS_PSF", "SMM_GF", "SMM_PSF", "CSE_GF", "CSE_PSF"]


def hottest_and_ranking(criteria: list[str]) -> tuple[float, list[str]]:
    """Return the hottest wall in degrees Celsius, and the criteria from safest to riskiest.

    As in the paper, each panel has two tubes. The outlet is held, so each gets a real tube's flow.
    """
    design = open_input(TONOPAH).with_changes({"receiver.tubes_per_panel": 2})
    result = assess(design, criteria=criteria, fields="none", mesh_check=False)
    assert result.solved is not None
    hottest = max(result.solved.max_temperature.values()) - 273.15
    return hottest, sorted(criteria, key=lambda name: result[name].worst.risk)
