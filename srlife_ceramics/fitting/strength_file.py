"""Fitting the strengths in a laboratory's table."""

from dataclasses import replace
from functools import partial

from ..core.settings.declare import called_like
from .campaign import Campaign
from .checks import no_effect, origins_not_recorded
from .request import FitRequest
from .sheet import Broken, open_sheet, splitting_columns


@called_like(FitRequest)
def fit_file(request: FitRequest) -> Campaign:
    """Fit Weibull parameters to the strengths in a table, by maximum likelihood (ASTM C1239).

    A column is given by its heading or by its number counted from 1. Columns that are not given
    are found by their headings. The manual's page "From bend bars to a material" has the rules.

    Args:
        {arguments}

    Returns:
        The fits. Read their `warnings`, and call their `material` method to get a material.

    Raises:
        InputError: If the table cannot be read without guessing, or its strengths cannot be fitted.
    """
    sheet = open_sheet(request.path, request)
    broken = Broken.read(sheet, request, request.column)
    by = sheet.series if request.group_by is None else sheet.use(request.group_by)
    groups = None
    if by is not None and (request.group_by is not None or len(set(sheet.texts(by))) > 1):
        groups = [text or "blank" for text in sheet.texts(sheet.use(by + 1))]
        sheet.take(by, "label of each row's group")
    if request.unknown == "nearest" and "unknown" not in (broken.origins or ()):
        sheet.notes.append(no_effect("--unknown", "no specimen is marked as of unknown origin"))
    campaign = Campaign.of(
        broken.stresses,
        origins=broken.origins,
        temperatures=broken.temperatures,
        specimen=broken.specimens or None,
        groups=groups,
        flaws=request.flaws,
        unknown=request.unknown,
        confidence=request.confidence,
        seed=request.seed,
        name=str(sheet.table.path),
    )
    kind, population = next(iter(campaign.populations.items()))
    if broken.origins and not broken.has_origins:
        campaign = replace(campaign, caveats=(origins_not_recorded(kind), *campaign.caveats))
    p_value = partial(population.p_value, seed=request.seed)
    campaign = replace(campaign, columns=sheet.uses)
    return campaign.warned([*sheet.notes, *splitting_columns(sheet, p_value)])
