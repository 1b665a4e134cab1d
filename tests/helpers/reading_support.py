"""PIA with m = 10 and s0 = 200 MPa, so that 200 MPa of tension has a risk of 1 per mm^3 or mm^2."""

from dataclasses import fields

import pytest

import srlife_ceramics as sc

MATERIAL = sc.Material.constant(10, 200, poisson=0.25, c_bar=0.82, fatigue_n=30, fatigue_b=320)
FLAGS = ("--modulus", 10, "--scale", 200, "--criteria", "PIA")


def result(source, **given):
    """Read options and settings alike are keywords."""
    options = {f.name: given.pop(f.name) for f in fields(sc.ReadOptions) if f.name in given}
    given = {"material": MATERIAL, "criteria": "PIA"} | given
    return sc.assess(source, read_options=sc.ReadOptions(**options), **given)


def risk(source, **given):
    return result(source, **given)["PIA"].risk


def said(source, **given):
    return " ".join(result(source, **given).warnings)


def codes(source, **given):
    return {warning.code for warning in result(source, **given).warnings}


def refused(source, **given):
    with pytest.raises(sc.InputError) as caught:
        result(source, **given)
    return str(caught.value)


def saved(path, text):
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path
