"""A field of a result class reaches the JSON and the stored form with no code of its own."""

import dataclasses
import math

import numpy as np
import pytest

from srlife_ceramics.analysis.result import (
    CriterionResult,
    DesignLimit,
    LifeBounds,
    ProofLimit,
    ServiceCurve,
    TubeResult,
)
from srlife_ceramics.analysis.result.plain import from_plain, to_plain


@dataclasses.dataclass(frozen=True, eq=False)
class Extended(CriterionResult):
    pressure_drop: ServiceCurve | None = None


TUBES = {"0/0": TubeResult(risk=0.5, multiplier=4, time=6.0, risk_history=np.array([0.0, 0.5]))}
CURVE = ServiceCurve(np.array([1.0]), np.array([2.0]), np.array([3.0]))


def test_a_new_field_is_in_the_json_when_it_is_set():
    shown = Extended(TUBES, pressure_drop=CURVE).to_dict()
    assert shown["pressure_drop"] == {"hours": [1], "worst_tube_risk": [2], "risk": [3]}
    assert "pressure_drop" not in Extended(TUBES).to_dict()


def test_a_new_field_comes_back_and_may_be_absent_from_an_older_file():
    plain = to_plain(Extended(TUBES, pressure_drop=CURVE))
    again = from_plain(Extended, plain)
    assert (again.risk, again.pressure_drop.risk.tolist()) == (2, [3])
    del plain["pressure_drop"]
    assert from_plain(Extended, plain).pressure_drop is None


@pytest.mark.parametrize(
    ("record", "shown"),
    [
        (DesignLimit(math.inf, 0.0), [None, None, "already below"]),
        (DesignLimit(2.0, math.inf), [2, None, "never"]),
        (ProofLimit(math.inf, 1.0), [None, None, "none does"]),
        (LifeBounds(5.0, math.inf), [5, None]),
    ],
)
def test_an_endless_limit_is_null_in_the_json_but_is_stored(record, shown):
    assert list(record.to_dict().values()) == shown
    assert from_plain(type(record), to_plain(record)) == record
