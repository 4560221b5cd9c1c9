import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.catalog.models import Trial
from apps.catalog.services import bin as wastebin
from apps.jobs.models import Job
from apps.labels.models import Verdict
from apps.labels.services import review, save_edit
from apps.learning.models import Experiment
from tests.explore.study import add_computed, add_walk, figure, steps
from tests.explore.test_explorer import FIGURES


def test_the_overview_counts_what_is_there_and_finds_what_is_missing(api, web, dataset, owner):
    walks = [add_walk(dataset, steps([1.0] * 4), f"Sub0{n}") for n in (1, 2, 3)]
    add_walk(dataset, steps([1.0] * 4), "Sub01", "RAMP")
    add_walk(dataset, None, "Sub02", "RAMP")
    add_walk(dataset, steps([1.0] * 4), "Sub01", "JUMP")  # only one subject jumped, so no other lacks it
    wastebin.delete(user=owner, row=add_walk(dataset, steps([1.0] * 4), "Sub03", "RAMP"))
    review(user=owner, version=walks[0].versions.get(), verdict=Verdict.APPROVED)
    Trial.objects.update(quality=[])
    Trial.objects.filter(pk=walks[1].pk).update(quality=[{"code": "hum", "message": "Hum."}] * 2)
    for code, age in (("Sub01", 20), ("Sub02", 30)):
        dataset.subjects.filter(code=code).update(age=age)

    overview = figure(api, dataset, "overview")
    assert [overview[key] for key in ("subjects", "trials", "strides")] == [3, 6, 20]
    assert overview["minutes"] == pytest.approx((5 * 6 + 12) / 60, abs=0.001)
    states = {state["code"]: state["trials"] for state in overview["states"] if state["trials"]}
    assert states == {"approved": 1, "pending": 4, "unlabelled": 1}
    assert overview["warnings"] == [{"code": "hum", "title": "Mains hum", "trials": 1}]
    assert overview["missing"] == [{"subject": "Sub03", "mode": "RAMP", "number": 1}]
    assert [(each["mean"], each["sd"]) for each in overview["participants"][:2]] == [(25, 50**0.5), (None, None)]

    page = web.get(dataset.get_absolute_url()).text
    for chip in ("Sub01 WAK_01: approved", "Sub02 WAK_01: to review, with a quality warning", "Sub03 RAMP_01: missing"):
        assert chip in page
    rows = web.get(reverse("subjects", args=[dataset.pk])).context["rows"]
    assert [(row["trials"], row["approved"], row["strides"]) for row in rows] == [(3, 1, 12), (2, 0, 4), (1, 0, 4)]


def test_the_overview_is_live_while_a_job_runs_and_then_shows_its_result(web, dataset):
    add_walk(dataset, steps([1.0] * 4))
    job = Job.objects.create(dataset=dataset, title="Train something")
    page = web.get(dataset.get_absolute_url()).text
    assert "Train something" in page
    assert "hx-trigger" in page
    Job.objects.update(state="done")
    summary = {"accuracy": {"mean": 0.914, "sd": 0.02}, "folds": 3}
    Experiment.objects.create(
        dataset=dataset, job=job, title="Mine", plan_data={}, reference={"measure": "Agreement"}, summary=summary
    )
    page = web.get(dataset.get_absolute_url()).text
    assert "Agreement <b>91.4" in page
    assert "hx-trigger" not in page


def test_no_page_asks_more_of_the_database_as_trials_are_added(web, dataset, owner):
    def add(subject, mode, number):
        trial = add_walk(dataset, steps([1.0] * 4), subject, mode, number)
        version = add_computed(trial, steps([1.01] * 4))
        if number == 1:
            review(user=owner, version=version, verdict=Verdict.APPROVED)
        save_edit(user=owner, trial=trial, parent=version, labels=steps([1.02] * 4))
        return trial

    def queries():
        """The first visit, which has new labels to read, and the second."""
        counts = {}
        for visit in ("first", "second"):
            for url in urls:
                with CaptureQueriesContext(connection) as captured:
                    assert web.get(url).status_code == 200
                counts[url, visit] = len(captured)
        return counts

    pages = ("dataset", "trials", "subjects", "explorer", "agreement", "review", "download")
    urls = [reverse("home"), *(reverse(name, args=[dataset.pk]) for name in pages)]
    urls += [f"/api/v1/datasets/{dataset.pk}/{path}/" for path in ("overview", *FIGURES)]
    urls += [add("Sub01", "WAK", 1).subject.get_absolute_url()]
    add("Sub01", "WAK", 2)
    few = queries()
    for subject in ("Sub01", "Sub02", "Sub03"):
        for number in (1, 2, 3):
            add(subject, "RAMP", number)
    assert queries() == few
