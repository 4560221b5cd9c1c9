import json
from dataclasses import replace

import numpy as np
import pytest
from django.urls import reverse

from tests import factories
from tests.analysis import recordings
from tests.analysis.recordings import add_walk, analyse, edges, newest_activations, saved_edges


def inspect(api, signal, start_s=2, end_s=3, **asked):
    return api.post(f"/api/v1/signals/{signal.pk}/inspect/", {"start_s": start_s, "end_s": end_s, **asked}, "json")


def open_page(web, trial, **query):
    return web.get(reverse("emg-stride", args=[trial.pk]), query)


def test_a_burst_is_given_with_its_true_edges_and_amplitude(api, soleus):
    answer = inspect(api, soleus, detectors=[{"method": "power-net"}], denoiser={"method": "wiener"}).json()
    (burst,) = answer["detections"][0]["bursts"]
    assert (burst["onset_s"], burst["offset_s"]) == pytest.approx((2.2, 2.5), abs=0.01)
    assert burst["rms"] == pytest.approx(recordings.BURST_UV, rel=0.2)
    assert 25 < burst["low_hz"] < burst["high_hz"] < 500
    assert answer["raw"]["values"] == soleus.channel().samples[2000:3000].tolist()
    energy_db, times_s = (np.array(answer["scalogram"][key]) for key in ("energy_db", "times_s"))
    assert 2.19 < times_s[energy_db.max(axis=0).argmax()] < 2.51


def test_trying_saves_nothing_and_gives_what_the_job_will(api, walk, soleus):
    tried = {"method": "scalogram", "params": {"level": 0.2}}
    found = inspect(api, soleus, 0, 6, detectors=[tried]).json()["detections"][0]["bursts"]
    assert (newest_activations(walk), walk.signals.derived().count()) == (None, 0)
    analyse(walk, "onsets", "scalogram", level=0.2)
    np.testing.assert_array_equal(edges(found), saved_edges(walk, "soleus"))


def test_a_far_rest_interval_counts_when_trying_on_a_long_recording(api, dataset):
    soleus = add_walk(dataset, strides=100).signals.get(name="soleus")

    def bursts(rest_start_s, rest_end_s):
        tried = {"method": "threshold", "params": {"rest_start_s": rest_start_s, "rest_end_s": rest_end_s}}
        return edges(inspect(api, soleus, 90, 91, detectors=[tried]).json()["detections"][0]["bursts"])

    np.testing.assert_allclose(bursts(0.1, 0.9), [[90.2, 90.5]], atol=0.03)
    assert len(bursts(1.25, 1.45)) == 0  # a burst was called rest


@pytest.mark.parametrize(
    "asked",
    [
        {"end_s": 1},
        {"end_s": 50},
        {"start_s": 100, "end_s": 101},
        {"start_s": -1e308, "end_s": 1e308},
        {"scalogram": "denoised"},
        {"detectors": [{}]},
        {"detectors": [{"version": 999}]},
        {"detectors": [{"method": "bonato", "params": {"rest_start_s": 70, "rest_end_s": 80}}]},
        {"denoiser": {"method": "wiener", "params": {"low_hz": [1]}}},
    ],
)
def test_a_request_that_makes_no_sense_is_refused(api, soleus, asked):
    assert inspect(api, soleus, **asked).status_code == 400


def test_the_page_shows_the_stride_at_a_moment_in_per_cent(web, walk):
    tibialis = walk.signals.get(name="tibialis")
    context = open_page(web, walk, signal=tibialis.pk, at=3.1).context
    assert (context["view"].number, context["view"].count, context["view"].neighbours()) == (3, 4, (2.5, 4.5))
    for _, bursts in context["detectors"]:
        assert (bursts[-1]["onset"], bursts[-1]["offset"]) == pytest.approx((65, 90), abs=3)


def test_saved_results_are_shown_first(web, walk, soleus):
    versions = [analyse(walk, "onsets", method).result["version"] for method in ("threshold", "power-net")]
    analyse(walk, "denoise")
    context = open_page(web, walk, signal=walk.signals.newest_derived()[soleus.pk].pk).context
    assert [int(slot.choice) for slot, _ in context["detectors"]] == versions[::-1]
    assert (context["muscle"].signal, context["denoiser"].result["saved"]) == (soleus, True)


def test_tried_parameters_are_carried_into_the_job(web, walk):
    tried = {"a": "scalogram", "a-scalogram-level": "0.05", "a-scalogram-denoise": "False"}
    url = open_page(web, walk, **tried).context["detectors"][0][0].run_urls()["trial"]
    form = web.get(url).context["form"]
    shown = {field.html_name: field.value() for field in form.params_forms["scalogram"] if field.value()}
    web.post(url, {"method": form["method"].value(), **shown})
    factories.run_jobs()
    version = newest_activations(walk)
    assert (version.method, version.params["level"], version.params["denoise"]) == ("scalogram", 0.05, False)


@pytest.mark.parametrize("wrong", [{"a-bonato-low_hz": "x"}, {"a-bonato-rest_start_s": 1}, {"a-bonato-signal": ""}])
def test_a_wrong_parameter_leaves_the_rest_of_the_page_standing(web, walk, wrong):
    (a, _), (b, _) = open_page(web, walk, a="bonato", **wrong).context["detectors"]
    assert (bool(a.error), a.result, bool(b.result["bursts"])) == (True, None, True)


def test_a_trial_without_strides_is_shown_in_seconds(web, dataset):
    response = open_page(web, add_walk(dataset, events=()), at=3, axis="percent")
    chart = response.context["chart"]
    assert (chart["start_s"], chart["end_s"], chart["percent_axis"]) == (2, 4, False)
    assert response.context["view"].neighbours() == (1, 5)
    assert "No whole stride is labelled" in response.text


@pytest.mark.parametrize("value", [np.nan, 0.0])
def test_a_dead_channel_still_has_its_pages(web, dataset, value):
    walk = recordings.emg_walk()
    dead = walk.channels[0].with_samples(np.full(len(walk.channels[0]), value))
    trial = factories.add_recording(dataset, replace(walk, channels=(dead, walk.channels[1])))
    response = open_page(web, trial)
    assert "flat, empty or too short" in response.text
    assert "NaN" not in response.text
    card = web.get(reverse("emg-trial", args=[trial.pk]), {"signal": trial.signals.first().pk})
    assert "4 left out" in card.text


def test_a_trial_without_emg_says_so(web, dataset):
    trial = recordings.add_walk_without_emg(dataset)
    for name in ("emg-stride", "emg-trial"):
        assert "no EMG channel" in web.get(reverse(name, args=[trial.pk])).text


def test_a_saved_result_can_be_taken_up_as_a_try(web, walk):
    analyse(walk, "onsets", "scalogram", level=0.2, denoise=False)
    (saved, bursts), _ = open_page(web, walk).context["detectors"]
    (tried, again), _ = open_page(web, walk, **json.loads(saved.as_a_try())).context["detectors"]
    assert (tried.choice, tried.changes, again) == ("scalogram", {"level": 0.2, "denoise": False}, bursts)
