"""Which version is current."""

import pytest

from apps.labels import services
from apps.labels.history import History
from tests.labels.helpers import add, approve, edit, reject, standing


@pytest.fixture
def computed(trial):
    return trial.versions.get()


def test_a_newer_run_replaces_an_unreviewed_run(trial, computed):
    assert add(trial, "method") == standing(trial).current


@pytest.mark.parametrize("origin", ["method", "model"])
def test_computing_again_keeps_the_approved_version_current(trial, computed, origin):
    approve(computed)
    add(trial, origin)
    assert standing(trial).current == computed


@pytest.mark.parametrize("origin", ["edited", "imported"])
def test_computing_again_keeps_a_persons_labels_current(trial, origin):
    theirs = add(trial, origin)
    latest = add(trial, "method")
    assert standing(trial).current == theirs
    assert History.of(trial, "gait").pick("latest") == latest


def test_an_edit_after_an_approval_waits_and_the_viewer_says_so(web, trial, computed):
    waiting = edit(approve(computed))
    assert (standing(trial).current, standing(trial).to_review, standing(trial).state) == (computed, waiting, "waiting")
    assert "is waiting for review" in web.get(trial.get_absolute_url()).text
    approve(waiting)
    assert (standing(trial).current, standing(trial).state) == (waiting, "approved")


def test_a_prediction_after_an_approval_goes_to_review(trial, computed):
    approve(computed)
    assert add(trial, "model") == standing(trial).to_review


def test_a_rejected_version_is_never_current(trial, computed):
    reject(approve(edit(computed)))
    assert standing(trial).current == computed
    reject(computed)
    assert (standing(trial).current, standing(trial).state) == (None, "rejected")


def test_restoring_makes_a_new_version_with_the_old_labels(trial, computed):
    edit(computed)
    restored = services.restore(user=None, version=computed)
    assert (restored.number, restored.parent, restored.data) == (3, computed, computed.data)
    assert standing(trial).current == restored


def test_restoring_from_a_stale_page_does_not_bury_a_new_edit(web, trial, computed):
    seen = edit(computed)
    unseen = edit(seen)
    assert web.post(f"/labels/{computed.pk}/restore/", {"seen": seen.pk}).status_code == 409
    assert standing(trial).current == unseen


def test_a_version_cannot_be_changed(computed):
    computed.note = "rewritten"
    with pytest.raises(TypeError, match="never changes"):
        computed.save()
