from dataclasses import replace

import numpy as np
import pytest
from django.urls import reverse

from apps.common.errors import RefusedError
from apps.labels.filters import DatasetTrialFilter
from apps.labels.queue import review_queue, review_url
from gaitcore.gait.strides import find_strides
from tests import factories
from tests.labels.helpers import add, approve, edit, standing


@pytest.fixture
def trials(dataset):
    """A clean trial, one with a dead electrode, and one whose labels miss a stride."""
    clean, faulty = factories.add_trial(dataset), factories.add_trial(dataset, subject=3)
    recording = factories.walk(2, "WAK", 5)
    dead = recording.channels[-1].with_samples(np.zeros(len(recording.channels[-1])))
    flat = factories.add_recording(dataset, replace(recording, channels=(*recording.channels[:-1], dead)), "Sub02")
    labels = faulty.versions.get().gait()
    first, second = [stride for stride in find_strides(labels) if stride.steady][1:3]
    gone = first.events[2:] + second.events[1:2]
    add(faulty, "edited", replace(labels, events=tuple(event for event in labels.events if event not in gone)))
    return clean, flat, faulty, first.start_s


def test_doubtful_trials_come_first_with_the_reason_and_the_place(dataset, trials):
    clean, flat, faulty, missed_at_s = trials
    queue = list(review_queue(dataset))
    assert [entry.trial for entry in queue] == [faulty, flat, clean]
    assert "may be missed" in queue[0].doubts[0]["reason"]
    assert review_url(queue[0]).endswith(f"&at={missed_at_s:.3f}")
    assert "electrode8" in queue[1].doubts[0]["reason"]
    assert queue[2].doubts == []


def test_approve_and_next_walks_the_queue(web, dataset, trials):
    clean, flat, faulty, _ = trials
    visited = [
        web.post(reverse("review-version", args=[standing(trial).to_review_id]), {"action": "approve-next"}).url
        for trial in (faulty, flat, clean)
    ]
    assert [url.split("?")[0] for url in visited] == [
        flat.get_absolute_url(),
        clean.get_absolute_url(),
        reverse("review", args=[dataset.pk]),
    ]
    assert not review_queue(dataset).exists()


def test_bulk_approval_leaves_out_what_was_edited_since_the_page_was_shown(web, dataset, trials):
    clean, flat, *_ = trials
    seen = [standing(trial).to_review for trial in (clean, flat)]
    edit(seen[1])
    web.post(reverse("approve-selected", args=[dataset.pk]), {"version": [version.pk for version in seen]})
    assert [standing(trial).state for trial in (clean, flat)] == ["approved", "pending"]


def test_the_filter_picks_by_each_condition(dataset, trials):
    clean, flat, faulty, _ = trials
    approve(clean.versions.get())

    def picked(**query):
        return set(DatasetTrialFilter(dataset, query).trials())

    assert picked(quality="flat") == picked(quality="flagged") == {flat}
    assert picked(quality="clean") == picked(subject=["Sub01", "Sub03"]) == {clean, faulty}
    assert picked(state="approved") == picked(trial=[clean.pk]) == {clean}
    assert picked(origin=["edited"]) == {faulty}
    assert picked(mode=["RAMP"]) == picked(age_min=1) == set()
    with pytest.raises(RefusedError, match="age_min"):
        picked(age_min="old")
