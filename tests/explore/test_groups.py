import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitcore.gait import groups

people = st.lists(st.lists(st.integers(-100, 100), min_size=1, max_size=8), min_size=2, max_size=5)


def flat(values_by_subject):
    subjects = np.repeat(np.arange(len(values_by_subject)), list(map(len, values_by_subject)))
    return np.concatenate(values_by_subject).astype(float), subjects


@settings(derandomize=True, deadline=None)
@given(people, st.integers(2, 5))
def test_walking_more_gives_a_subject_no_more_say(values, times):
    before, after = flat(values), flat([values[0] * times + [np.nan], *values[1:]])
    for key in ("mean", "sd"):
        assert groups.average(*after)[key] == pytest.approx(groups.average(*before)[key])
    assert groups.limits_of_agreement(*after)["bias"] == pytest.approx(np.mean([np.mean(each) for each in values]))
    median = groups.box(*after)["median"]
    assert np.mean([np.mean(np.less(each, median)) for each in values]) <= 0.5 + 1e-9
    assert np.mean([np.mean(np.greater(each, median)) for each in values]) <= 0.5 + 1e-9


@settings(derandomize=True, deadline=None)
@given(st.lists(st.booleans(), max_size=60), st.floats(0.01, 1))
def test_thinning_keeps_its_share_and_all_that_must_stay(always, share):
    always = np.array(always, bool)
    kept = groups.thinned(always, share)
    assert always[kept].sum() == always.sum()
    assert (~always[kept]).sum() == np.ceil(share * (~always).sum())


@pytest.mark.parametrize("count", range(1, 14))
def test_one_subjects_quartiles_are_the_textbook_ones(count):
    values = np.random.default_rng(count).normal(size=count)
    found = groups.box(values, np.zeros(count, np.intp))
    expected = np.quantile(values, [0.25, 0.5, 0.75], method="averaged_inverted_cdf")
    assert [found["q1"], found["median"], found["q3"]] == pytest.approx(expected)
