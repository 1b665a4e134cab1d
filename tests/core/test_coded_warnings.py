import copy
import json
import pickle

import pytest

from srlife_ceramics.core.errors import (
    AssessmentWarning,
    CodedWarning,
    InputError,
    issue_warnings,
    warnings_from_json,
    warnings_to_json,
)

WARNING = CodedWarning("too-hot", "Give --hold-temperature.", "Give hold_temperature=True.")


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_warning_is_a_string_that_keeps_its_code(copied):
    twin = copied(WARNING.prefixed("a.h5: "))
    assert (twin, twin.code) == ("a.h5: Give --hold-temperature.", "too-hot")
    assert twin.in_script == "a.h5: Give hold_temperature=True."


def test_json_has_the_codes_beside_the_texts():
    stored = json.loads(json.dumps(warnings_to_json([WARNING, WARNING])))
    assert stored == {"warnings": ["Give --hold-temperature."], "warning_codes": ["too-hot"]}
    assert [each.code for each in warnings_from_json(stored)] == ["too-hot"]
    assert [each.code for each in warnings_from_json({"warnings": ["Old."]})] == ["uncoded"]


def test_python_shows_the_text_and_the_code_at_the_callers_line():
    with pytest.warns(AssessmentWarning, match="hold-temperature") as caught:
        issue_warnings([WARNING])
    assert (caught[0].message.code, caught[0].filename) == ("too-hot", __file__)


def test_an_error_keeps_its_wording_for_scripts_between_processes():
    twin = pickle.loads(pickle.dumps(InputError("Give --solve.", in_script="Solve it.")))
    assert (str(twin), twin.in_script) == ("Give --solve.", "Solve it.")
