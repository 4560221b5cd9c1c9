from dataclasses import asdict, dataclass

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitcore.errors import GaitError
from gaitcore.gait.segmentation import METHODS
from gaitcore.methods import describe, param, parse_params
from tests.core.gait.helpers import seeded


@dataclass(frozen=True)
class Params:
    order: int = param(2, "Order", "Of the filter.", low=1, high=8)
    rest_s: float | None = param(None, "Rest", "Where it begins.")
    rule: str = param("soft", "Rule", "How to threshold.", choices=("soft", "hard"))
    causal: bool = param(False, "Causal", "Look back only.")


def test_text_becomes_typed_values_and_the_rest_keep_their_defaults():
    assert parse_params(Params, {"order": " 4 ", "causal": "Yes", "rest_s": ""}) == Params(order=4, causal=True)
    assert [(each.type, each.optional) for each in describe(Params)][:2] == [(int, False), (float, True)]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"order": 2.5}, "order must be a whole number, not 2.5"),
        ({"order": 0}, "at least 1"),
        ({"order": 9}, "at most 8"),
        ({"order": True}, "a whole number"),
        ({"rest_s": "inf"}, "a number"),
        ({"rule": "firm"}, "one of 'soft', 'hard'"),
        ({"causal": "maybe"}, "true or false"),
        ({"ordre": 1}, "no parameter 'ordre'. Choose from: order"),
    ],
)
def test_a_bad_value_is_refused_with_what_was_expected(values, message):
    with pytest.raises(GaitError, match=message):
        parse_params(Params, values)


@seeded
@given(st.sampled_from(describe(Params)), st.none() | st.text() | st.floats() | st.integers() | st.lists(st.none()))
def test_any_value_is_parsed_to_the_declared_type_or_refused(parameter, given_value):
    try:
        value = parameter.parse(given_value)
    except GaitError:
        return
    assert type(value) is parameter.type or (parameter.optional and value is None)


def test_recorded_parameters_parse_back_to_themselves():
    for method in METHODS:
        assert method.parse(asdict(method.params())) == method.params()


def test_an_unknown_method_is_refused_with_the_choices():
    with pytest.raises(GaitError, match=r"no segmentation method 'x'\. Choose from: csav"):
        METHODS["x"]
