import csv
from dataclasses import replace
from io import StringIO

import pytest
from django.urls import reverse

from apps.catalog.services import bin as wastebin
from apps.catalog.services.details import update_signals
from apps.labels.services import save_edit
from gaitcore.gait.labels import Stretch, StretchKind
from tests import factories
from tests.explore.study import add_walk, figure, steps

CHARTS = [f"explore/{name}" for name in ("summary", "distribution", "scatter", "phases", "curves")]
FIGURES = [*CHARTS, "agreement", "agreement/corrections"]


def mean_of(api, dataset, parameter="duration_s", **query):
    rows = figure(api, dataset, "explore/summary", **query)["rows"]
    return next((row["averages"][0]["mean"] for row in rows if row["parameter"] == parameter), None)


def test_thinning_keeps_every_outlier_and_leaves_the_figures_and_the_file_whole(api, dataset, monkeypatch):
    trial = add_walk(dataset, steps([1.0, 1.02, 1.04] * 10 + [2.0] + [1.0, 1.02, 1.04] * 10 + [0.5]))
    (whole,) = figure(api, dataset, "explore/distribution")["groups"]
    monkeypatch.setattr("apps.explore.figures.points.MOST_POINTS", 10)
    answer = figure(api, dataset, "explore/distribution")
    (thin,) = answer["groups"]
    assert (answer["strides"], len(whole["points"]), len(thin["points"])) == (62, 62, 12)
    assert (thin["box"], thin["average"]) == (whole["box"], whole["average"])
    assert [point["url"] for point in thin["points"] if point["outlier"]] == [
        f"/trials/{trial.pk}/?from=31.600&to=33.600",
        f"/trials/{trial.pk}/?from=64.200&to=64.700",
    ]
    assert len(figure(api, dataset, "explore/distribution", csv="true").splitlines()) == 1 + 62


def test_a_side_chooses_strides_within_a_trial(api, dataset):
    left, right = steps([1.2] * 4, side="left"), steps([1.0] * 5)
    add_walk(dataset, replace(left, events=left.events + right.events))
    assert [mean_of(api, dataset, side=side) for side in ("left", "right")] == pytest.approx([1.2, 1.0])


def test_the_figures_follow_an_edit_and_a_deletion(api, dataset, owner):
    first, second = add_walk(dataset, steps([1.0] * 5)), add_walk(dataset, steps([1.4] * 5), "Sub02")
    assert mean_of(api, dataset) == pytest.approx(1.2)
    save_edit(user=owner, trial=first, parent=first.versions.get(), labels=steps([0.8] * 5))
    assert mean_of(api, dataset) == pytest.approx(1.1)
    wastebin.delete(user=owner, row=second.subject)
    assert mean_of(api, dataset) == pytest.approx(0.8)


def test_the_figures_follow_a_corrected_channel(api, dataset, owner):
    trial = factories.add_trial(dataset)
    assert mean_of(api, dataset, "peak_swing_velocity_dps") > 200
    gyroscopes = trial.signals.filter(kind="gyro").values_list("pk", flat=True)
    update_signals(user=owner, trial=trial, changes={pk: {"kind": "other"} for pk in gyroscopes})
    assert mean_of(api, dataset, "peak_swing_velocity_dps") is None


def test_a_users_text_stays_text(api, web, dataset):
    subject = add_walk(dataset, steps([1.0] * 5)).subject
    dataset.subjects.update(sex="=1+<b>x</b>", extra=[["<i>shoe</i>", "<b>x</b>"]])
    for chart in CHARTS:
        rows = list(csv.DictReader(StringIO(figure(api, dataset, chart, group="sex", csv="true"))))
        assert {row["group"] for row in rows} == {"'=1+<b>x</b>"}
    pages = [reverse(name, args=[dataset.pk]) for name in ("dataset", "explorer", "subjects", "agreement")]
    for url in (*pages, subject.get_absolute_url()):
        page = web.get(url, {"group": "sex", "channel": '"><b>x</b>'}).text
        assert "&lt;b&gt;x" in page
        assert "<b>x</b>" not in page


@pytest.mark.parametrize("holding", ["nothing", "no labels", "no strides", "one stride", "unsteady strides"])
def test_a_study_with_next_to_nothing_has_every_page_and_figure(api, web, dataset, holding):
    unsteady = steps([1.0] * 3, stretches=[Stretch(StretchKind.UNSTEADY, 0, 9)])
    labels = {"no labels": None, "no strides": steps([]), "one stride": steps([1.0]), "unsteady strides": unsteady}
    urls = [reverse(name, args=[dataset.pk]) for name in ("dataset", "explorer", "subjects", "agreement")]
    if holding in labels:
        urls.append(add_walk(dataset, labels[holding]).subject.get_absolute_url())
    assert {web.get(url).status_code for url in urls} == {200}
    assert ('class="empty"' in web.get(urls[1]).text) == (holding != "one stride")
    for path in FIGURES:
        for query in ({}, {"group": "side"}, {"csv": "true"}):
            figure(api, dataset, path, **query)


def test_what_cannot_be_read_is_refused(api, web, dataset):
    add_walk(dataset, steps([1.0] * 3))
    for path, query in [
        ("explore/summary", {"group": "shoe"}),
        ("explore/summary", {"focus": "Nobody"}),
        ("explore/phases", {"age_min": "old"}),
        ("explore/distribution", {"parameter": "phase1_pct"}),
        ("explore/scatter", {"y": "height_m"}),
        ("explore/curves", {"channel": "a\0"}),
        ("agreement", {"reference": "guesswork"}),
    ]:
        assert api.get(f"/api/v1/datasets/{dataset.pk}/{path}/", query).status_code == 400
    assert "group" in web.get(reverse("explorer", args=[dataset.pk]), {"group": "shoe"}).text
    assert web.get(reverse("agreement", args=[dataset.pk]), {"other": "model:"}).status_code == 400


def test_the_download_link_carries_the_filter_alone(web, dataset):
    add_walk(dataset, steps([1.0] * 3))
    page = web.get(reverse("explorer", args=[dataset.pk]), {"mode": "WAK", "side": "right", "unsteady": "true"}).text
    assert f'href="{reverse("download", args=[dataset.pk])}?mode=WAK&amp;side=right"' in page


def test_the_subject_page_marks_what_stands_apart_from_the_rest(web, dataset):
    for number, duration_s in enumerate((1.0, 1.1, 1.2), 2):
        add_walk(dataset, steps([duration_s] * 4, stance=0.58 + number / 100), f"Sub0{number}")
    page = web.get(add_walk(dataset, steps([1.4, 1.6], stance=0.6)).subject.get_absolute_url())
    cells = {quantity.key: cells for quantity, cells in page.context["rows"]}
    assert cells["duration_s"] == [("1.500 ± 0.141", True), ("1.100 ± 0.100", False)]
    assert cells["stance_pct"] == [("60.0 ± 0.0", False), ("61.0 ± 1.0", False)]
