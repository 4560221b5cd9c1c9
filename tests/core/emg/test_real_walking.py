import pytest

from benchmarks.accuracy_emg import walking_shares
from gaitcore.emg.detection import DEFAULT_DETECTOR, DETECTORS
from tests.shared import DATA, needs_recordings

pytestmark = needs_recordings


@pytest.fixture(scope="module")
def shares():
    return walking_shares(DETECTORS[DEFAULT_DETECTOR], DATA / "emg-walk")


def test_the_soleus_is_on_in_mid_stance_and_off_in_swing(shares):
    assert shares["soleus"][35] >= 0.95
    assert shares["soleus"][80] <= 0.15


def test_the_tibialis_is_on_at_heel_strike_and_off_in_late_stance(shares):
    assert shares["tibialis anterior"][0] >= 0.95
    assert shares["tibialis anterior"][50] <= 0.15
