import csv
from io import BytesIO

import pytest
from openpyxl import load_workbook

from gaitcore.learn.model import Model
from tests import factories
from tests.core.learn import toy

HOSTILE = "=1+1 <b>"


def rows_of(response):
    return list(csv.DictReader(response.getvalue().decode().splitlines()))


def test_an_experiment_runs_from_request_to_downloaded_model(api, study, dataset):
    request = {"dataset": dataset.pk, "filter": {"subject": ["SubA", "SubB"]}, "params": toy.QUICK}
    created = api.post("/api/v1/experiments/", {**request, "channels": ["soleus", "tibialis anterior"]})
    assert (created.status_code, created.json()["summary"], created.json()["model"]) == (201, None, None)
    url = f"/api/v1/experiments/{created.json()['id']}/"
    assert api.get(f"{url}tables/").status_code == 409
    factories.run_jobs()
    done = api.get(url).json()
    assert (done["state"], done["summary"]["folds"]) == ("done", 2)
    assert api.get("/api/v1/held-out/", {"experiment": done["id"]}).json()["count"] == 4
    model = Model.load(api.get(f"/api/v1/models/{done['model']}/file/").getvalue())
    assert model.setup.channels == ("soleus", "tibialis anterior")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"filter": {"subject": ["SubA"]}}, "at least two subjects"),
        ({"params": {"offsets": "many"}}, "offsets must be a whole number"),
        ({"params": {"depth": 3}}, "no parameter 'depth'"),
        ({"seed": -1}, "seed"),
    ],
)
def test_a_bad_request_is_refused_with_the_reason(api, study, dataset, change, reason):
    response = api.post("/api/v1/experiments/", {"dataset": dataset.pk, **change})
    assert response.status_code == 400
    assert reason in response.json()["detail"]


def test_the_tables_hold_the_summarys_figures(api, experiment):
    url = f"/api/v1/experiments/{experiment.pk}/tables/"
    subjects = rows_of(api.get(url, {"table": "subjects"}))
    assert [float(row["unseen"]) for row in subjects] == [row["unseen"] for row in experiment.summary["subjects"]]
    book = load_workbook(BytesIO(api.get(url).getvalue()))
    assert [list(row[1:]) for row in book["Confusion"].values][1:] == experiment.summary["confusion"]
    assert "simulated" in dict(book["About"].values)["dataset"]
    assert api.get(url, {"table": "secrets"}).status_code == 400


def test_a_comparison_of_the_users_own_sets_keeps_their_titles_as_text(api, web, study, dataset):
    sets = [{"title": HOSTILE, "channels": ["vastus lateralis"]}, {"title": "Calf", "channels": ["soleus"]}]
    request = {"dataset": dataset.pk, "recipe": "features", "grid": "sensors", "channel_sets": sets}
    pk = api.post("/api/v1/comparisons/", request).json()["id"]
    factories.run_jobs()
    (pair,) = api.get(f"/api/v1/comparisons/{pk}/").json()["differences"]
    first, second = rows_of(api.get(f"/api/v1/comparisons/{pk}/tables/", {"table": "summary"}))
    assert pair["difference"] == pytest.approx(float(second["accuracy_mean"]) - float(first["accuracy_mean"]))
    assert 0 < pair["paired"]["p"] <= 1
    assert first["setup"] == f"'{HOSTILE}"
    cell = load_workbook(BytesIO(api.get(f"/api/v1/comparisons/{pk}/tables/").getvalue()))["Summary"]["A2"]
    assert (cell.value, cell.data_type) == (HOSTILE, "s")
    assert HOSTILE not in web.get(f"/comparisons/{pk}/").text


def test_the_form_shows_a_refusal_and_keeps_what_was_chosen(web, study, dataset):
    params = {"features-window_s": 0.3, "features-step_s": 0.04, "features-noise_factor": 1, "features-penalty": 1}
    params |= {"features-classifier": "lda", "features-shortest_phase_s": 0.25, "features-most_examples": 1000}
    form = {"method": "features", "split": "subject", "labels": "current", "seed": 0, **params}
    page = web.post(f"/datasets/{dataset.pk}/classifiers/train/?subject=SubA", form).text
    assert "at least two subjects" in page
    assert 'value="0.3"' in page
