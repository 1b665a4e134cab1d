"""Fitting crack growth to a laboratory's table of fatigue tests."""

import re
from dataclasses import replace

import numpy as np

from ..core.errors import InputError
from ..core.settings.declare import called_like
from ..core.types import Array
from ..materials import load_material
from ..readers.tables import units
from .growth_campaign import GrowthCampaign
from .request import GrowthRequest
from .sheet import Broken, Sheet, open_sheet, splitting_columns
from .sheet.stresses import TUBE, stresses_under
from .specimens import Specimen


@called_like(GrowthRequest)
def fit_growth(request: GrowthRequest) -> GrowthCampaign:
    """Fit the crack-growth constants N and B to a table of fatigue tests, by maximum likelihood.

    The table holds strengths at several stress rates (ASTM C1368), or times to failure at several
    constant stresses (ASTM C1576). Its columns are found as `fit_file` finds them. The manual's
    page "Crack growth from tests" has the rules.

    Args:
        {arguments}

    Returns:
        The fits. Read their `warnings`, and call their `material` method to get a material.

    Raises:
        InputError: If no specimen is given, the table cannot be read without guessing, or the
            tests show no crack growth.
    """
    if request.specimen is None:
        raise InputError(
            "The crack-growth constant B depends on the specimen's size. Give --specimen and its "
            "dimensions."
        )
    if request.rate_column is not None and request.time_column is not None:
        raise InputError("Give --rate-column for ramps or --time-column for held loads, not both.")
    inert, sheet = load_material(request.material), open_sheet(request.path, request)
    if isinstance(request.specimen, Specimen):
        request = replace(request, specimen=request.specimen.inheriting(inert))
    else:
        series = {label: each.inheriting(inert) for label, each in request.specimen.items()}
        request = replace(request, specimen=series)
    rate = sheet.find("rate", request.rate_column) if request.time_column is None else None
    time = sheet.find("time", request.time_column) if rate is None else None
    if rate is None and time is None:
        raise InputError(
            f"{sheet.table.path}: no column holds stress rates or times to failure. Name one with "
            "--rate-column or --time-column."
        )
    if request.time_unit if time is None else request.rate_unit:
        raise InputError(
            f"{sheet.table.path}: these are {'ramps' if time is None else 'held loads'}. Leave out "
            f"--{'time' if time is None else 'rate'}-unit, or name the column that it is for."
        )
    hours = None if time is None else _hours(sheet, time, request.time_unit)
    broken = Broken.read(sheet, request, request.column)
    rates = None if rate is None else _stress_rates(sheet, rate, request.rate_unit, broken)

    origins = np.array(broken.origins or [])
    flaws = request.flaws or max(inert.populations, key=lambda kind: np.sum(origins == kind))
    failed = origins == flaws if broken.has_origins else origins != "survived"
    if unknown := np.sum(origins == "unknown"):
        sheet.warn(
            "origins-censored",
            f"{unknown} fracture origins are unknown and censored, which is optimistic.",
        )
    campaign = GrowthCampaign.of(
        broken.stresses,
        inert,
        broken.specimens,
        rates=rates,
        hours=hours,
        failed=failed if broken.origins else True,
        temperatures=broken.temperatures,
        flaws=flaws,
        confidence=request.confidence,
        seed=request.seed,
        name=str(sheet.table.path),
    )
    notes = *sheet.notes, *splitting_columns(sheet, None), *campaign.warnings
    return replace(campaign, warnings=notes, columns=sheet.uses)


def _hours(sheet: Sheet, column: int, unit: str | None) -> Array:
    """Return the times in hours, and drop the rows of specimens that broke on loading."""
    if not (unit or sheet.table.unit(column)):
        raise InputError(
            f"{sheet.table.place(column)}: the times have no unit. Give --time-unit s, min or h."
        )
    hours = sheet.table.numbers(column, "time", unit)
    if 0 < (at_once := np.sum(hours == 0)) < hours.size:
        sheet.warn(
            "broke-on-loading",
            f"{sheet.table.place(column)}: {at_once} specimens broke on loading. They say "
            "nothing of crack growth, and were left out.",
        )
        sheet.keep((hours != 0).tolist())
        hours = hours[hours != 0]
    sheet.take(column, "time at constant stress", unit or sheet.table.unit(column))
    return sheet.positive(column, hours)


def _stress_rates(sheet: Sheet, column: int, unit: str | None, broken: Broken) -> Array:
    """Return the stress rates in MPa/s, from rates of stress, of load or of a tube's pressure."""
    place = sheet.table.place(column)
    values = sheet.positive(column, sheet.table.plain_numbers(column))
    amount, period = _rate_unit(sheet, column, unit)
    measure = "pressure" if units.is_bar(amount) else str(units.kind_of(amount))
    seconds = 3600 * units.convert(np.ones(()), "time", period, place)
    values = units.convert(values, measure, amount, place) / seconds
    if measure == "force":
        quantity = "load"
    elif "strength" in sheet.roles(column):
        quantity = "stress"
    elif "pressure" in sheet.roles(column) or measure == "pressure":
        quantity = "pressure"
    elif broken.quantity == "pressure" or any(each.kind == TUBE for each in broken.measured):
        raise InputError(
            f"{place}: this may be the rate of the pressure or of the stress. Give --read-as "
            f'"{column + 1}=pressure rate" or --read-as "{column + 1}=stress rate".'
        )
    else:
        quantity = "stress"
    sheet.take(column, f"{quantity} rate", f"{amount}/{period}")
    if quantity == "stress":
        return values
    return stresses_under(place, values, quantity, broken.measured)


def _rate_unit(sheet: Sheet, column: int, unit: str | None) -> tuple[str, str]:
    """Return the two units of a rate, such as ("N", "min"), by the user's `unit` or the heading."""
    table, place = sheet.table, sheet.table.place(column)
    stated, given = (units.split_rate(text) for text in (table.headings[column], unit or ""))
    if stated and given and [w.lower() for w in stated] != [w.lower() for w in given]:
        raise InputError(f"{place}: the heading has a unit, but {unit} was given. Drop one.")
    if not (unit or stated or table.unit(column)):
        mentions = [units.split_rate(word) for word in re.findall(r"\w+/\w+", table.preamble)]
        if any(mentions) or not re.fullmatch(r"(stress(ing)? )?rate|", sheet.name(column)):
            raise InputError(f"{place}: the rates have no unit. Give --rate-unit, such as MPa/s.")
        sheet.warn(
            "unit-assumed", f"{place}: no unit is given, so MPa/s is assumed. See --rate-unit."
        )
        return "MPa", "s"
    match = given if unit else stated
    if not match or not (units.is_bar(match[0]) or units.kind_of(match[0]) in ("stress", "force")):
        raise InputError(
            f"{place}: {unit or table.unit(column) or table.headings[column]!r} is not a rate of "
            "stress or load. Give the rates in a unit such as MPa/s or N/s."
        )
    return match
