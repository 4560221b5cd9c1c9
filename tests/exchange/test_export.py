import hashlib
import json
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlrd

from apps.catalog.models import Dataset, Trial
from apps.catalog.services.details import update_subject
from apps.common.errors import RefusedError
from apps.exchange.exporting.options import Options
from apps.exchange.exporting.planning import plan_export
from apps.labels.services import save_edit
from gaitcore.emg.activations import Activations, Burst
from gaitcore.errors import GaitError
from gaitcore.recording import Recording
from gaitcore.signals import Channel, Kind
from gaitcore.simulate.walking import Walker, simulate_footswitch
from tests import factories
from tests.exchange.studies import data_rows, export, import_path, label_rows, write_sheet, write_study
from tests.labels.helpers import add, approve, edit
from tests.shared import ROOT

TABLES = ("Events.csv", "Strides.csv", "Activations.csv")


def cells(path):
    sheet = xlrd.open_workbook(path).sheet_by_index(0)
    return [[(cell.ctype, cell.value) for cell in row] for row in sheet.get_rows()]


def test_an_xls_study_with_text_status_comes_out_cell_for_cell(dataset, tmp_path):
    study = write_study(tmp_path / "in", "xls", labelled=[1, 2])
    gappy = data_rows(3)
    del gappy[500:520]
    gappy[40][3] = None
    write_sheet(study / "Sub03/Data/Sub03_STAIR_04.xls", gappy)
    write_sheet(study / "Sub03/Label/Sub03_STAIR_04_Label.xls", label_rows(gappy, ("1",) * 150 + ("2",) * 90))
    import_path(study)
    out = export(dataset, tmp_path / "out", format="xls")
    files = sorted(path.relative_to(study) for path in study.rglob("*.xls"))
    assert sorted(path.relative_to(out) for path in out.rglob("*.xls")) == files
    for file in files:
        assert cells(out / file) == cells(study / file), file


def test_a_rounded_time_column_and_numeric_status_come_back_as_they_were(dataset, tmp_path):
    data = [["Time", "sEMG: right soleus"], *([round(n / 1500, 6), n % 7 / 3] for n in range(3000))]
    labels = [["Time", "Status", "Group"], *([row[0], 1 + n // 700 % 2, 5] for n, row in enumerate(data[1:]))]
    given = [
        write_sheet(tmp_path / "in/Sub01/Data/Sub01_WAK_01.xls", data),
        write_sheet(tmp_path / "in/Sub01/Label/Sub01_WAK_01_Label.xls", labels),
    ]
    import_path(tmp_path / "in")
    out = export(dataset, tmp_path / "out", format="xls")
    assert [cells(out / path.relative_to(tmp_path / "in")) for path in given] == [cells(path) for path in given]


@pytest.fixture
def varied(dataset):
    """An edited walk with activations, both legs' foot switches, and channels at two rates."""
    walk = factories.add_trial(dataset, duration_s=12.0)
    edit(walk.versions.get())
    save_edit(user=None, trial=walk, parent=None, labels=Activations((Burst("sEMG:electrode2", 1.25, 1.5),)))
    update_subject(user=None, subject=walk.subject, age=30, sex="=1+1", dominant_leg="R")
    steps = simulate_footswitch(Walker.random(2), 2, duration_s=10.0)
    factories.add_recording(
        dataset, replace(steps, channels=steps.channels[::6] + steps.channels[3:4]), "P 2.b", "TREAD-2", 11
    )
    slow = Channel("knee", np.sin(np.arange(100) / 5), 50, Kind.ANGLE, "°", start_s=0.013)
    fast = Channel("=muscle", np.cos(np.arange(400)), 200, Kind.EMG, "µV")
    factories.add_recording(dataset, Recording((slow, fast)), "Sub03")
    return dataset


@pytest.mark.parametrize("table_format", ["xlsx", "xls", "csv", "parquet"])
def test_an_export_imports_elsewhere_and_exports_again_as_the_same_tables(varied, tmp_path, table_format):
    first = export(varied, tmp_path / "first", format=table_format)
    assert import_path(export(varied, tmp_path / "first.zip", format=table_format), "Copy").state == "done"
    second = export(Dataset.objects.get(name="Copy"), tmp_path / "second", format=table_format)
    read = {"xlsx": pd.read_excel, "xls": pd.read_excel, "csv": pd.read_csv, "parquet": pd.read_parquet}[table_format]
    options = {"engine": "calamine"} if table_format.startswith("xls") else {}
    files = sorted(path.relative_to(first) for path in first.glob("*/*/*"))
    assert sorted(path.relative_to(second) for path in second.glob("*/*/*")) == files
    for file in files:
        pd.testing.assert_frame_equal(read(first / file, **options), read(second / file, **options), check_exact=True)
    for name in TABLES:
        assert (first / name).read_text() == (second / name).read_text(), name
    pd.testing.assert_frame_equal(
        *(pd.read_excel(out / "SubjectInformation.xlsx", engine="calamine") for out in (first, second))
    )
    assert Dataset.objects.get(name="Copy").simulated


def test_the_manifest_vouches_for_every_file_and_says_what_was_resampled(varied, tmp_path):
    out = export(varied, tmp_path / "out", format="csv")
    manifest = json.loads((out / "manifest.json").read_text())
    files = {p.relative_to(out).as_posix(): p for p in out.rglob("*") if p.is_file() and p.name != "manifest.json"}
    assert manifest["files"] == {name: hashlib.sha256(path.read_bytes()).hexdigest() for name, path in files.items()}
    described = [(t["subject"], t["resampled_to_hz"], t["gait"] and t["gait"]["origin"]) for t in manifest["trials"]]
    assert described == [("P 2.b", None, "imported"), ("Sub01", None, "edited"), ("Sub03", 200, None)]
    assert "simulated" in (out / "README.md").read_text()


def test_a_persons_text_is_never_a_formula(varied, tmp_path):
    out = export(varied, tmp_path / "out")
    for path in (out / "SubjectInformation.xlsx", out / "Sub03/Data/Sub03_WAK_01.xlsx"):
        found = [cell for row in openpyxl.load_workbook(path).active.iter_rows() for cell in row]
        assert any("=" in str(cell.value) for cell in found)
        assert all(cell.data_type != "f" for cell in found)


def test_subject_details_can_be_left_out(varied, tmp_path):
    out = export(varied, tmp_path / "out", format="csv", subject_details=False)
    assert not (out / "SubjectInformation.xlsx").exists()
    assert "=1+1" not in (out / "manifest.json").read_text()


def test_each_choice_of_labels_gives_its_version(dataset, trial, tmp_path):
    approved = approve(trial.versions.get())
    later = edit(approved)
    factories.add_trial(dataset, number=2)

    def times(labels):
        events = pd.read_csv(export(dataset, tmp_path / labels, format="csv", labels=labels) / "Events.csv")
        return {name: group.time_s.tolist() for name, group in events.groupby("trial")}

    assert times("approved") == {"WAK_01": [event.time_s for event in approved.gait().events]}
    assert times("current")["WAK_01"] == times("approved")["WAK_01"]
    assert times("latest")["WAK_01"] == [event.time_s for event in later.gait().events]


def test_the_plan_says_what_is_left_out_and_why(dataset, trial):
    approve(add(factories.add_trial(dataset, number=2), "edited"))
    trials = Trial.objects.of(dataset)
    assert plan_export(trials, Options(labels="approved")).left_out == {
        "because no labels are approved": ["Sub01 WAK_01"]
    }
    with pytest.raises(RefusedError, match="has not been denoised"):
        plan_export(trials, Options(signals="denoised")).require_trials()


@pytest.mark.parametrize(
    ("unsteady", "listed", "labelled"), [("listed", True, False), ("labelled", True, True), ("omitted", False, False)]
)
def test_unsteady_strides_go_where_they_are_asked_to(dataset, trial, tmp_path, unsteady, listed, labelled):
    stride = next(row for row in trial.versions.get().strides.rows() if not row["steady"])
    out = export(dataset, tmp_path / "out", format="csv", unsteady=unsteady)
    status = pd.read_csv(out / "Sub01/Label/Sub01_WAK_01_Label.csv").Status
    assert (pd.read_csv(out / "Strides.csv").steady == 0).any() == listed
    assert (status[round((stride["start_s"] + 0.05) * 200)] == 1) == labelled
    assert np.isclose(pd.read_csv(out / "Events.csv").time_s, stride["start_s"]).any()


def test_a_trial_too_long_for_xls_is_refused_before_starting(dataset, tmp_path):
    factories.add_recording(dataset, Recording((Channel("x", np.zeros(65_536), 1000),)))
    with pytest.raises(GaitError, match=r"65,537 rows.*Choose xlsx or csv or parquet"):
        export(dataset, tmp_path / "out", format="xls")
    assert not dataset.jobs.exists()


@pytest.mark.parametrize("name", ["out", "out.zip"])
def test_an_export_replaces_an_earlier_export(dataset, trial, tmp_path, name):
    export(dataset, export(dataset, tmp_path / name, format="csv"), format="parquet")
    assert not list(tmp_path.rglob("Sub01_WAK_01.csv"))


def test_an_export_never_replaces_what_someone_changed(dataset, trial, tmp_path):
    out = export(dataset, tmp_path / "out", format="csv")
    (out / "Events.csv").write_text("my corrections")
    with pytest.raises(RefusedError, match="already holds other files"):
        export(dataset, out, format="csv")
    assert (out / "Events.csv").read_text() == "my corrections"


@pytest.mark.parametrize("table_format", ["csv", "parquet"])
def test_the_features_table_has_each_windows_phase(varied, tmp_path, table_format):
    layout = export(varied, tmp_path / "layout", format="csv")
    out = export(varied, tmp_path / "features", content="features", format=table_format)
    table = getattr(pd, f"read_{table_format}")(out / f"Features.{table_format}")
    assert set(table.subject) == {"Sub01", "P 2.b"}
    rows = table[table.subject == "Sub01"]
    status = pd.read_csv(layout / "Sub01/Label/Sub01_WAK_01_Label.csv").Status
    assert rows.status.astype(int).tolist() == status[(rows.time_s * 200).round().astype(int)].tolist()
    assert (rows["sEMG:electrode1 RMS"] > 0).all()
    assert table[table.subject == "P 2.b"]["sEMG:electrode1 RMS"].isna().all()


def test_the_manuals_pandas_example_runs(dataset, trial, tmp_path, monkeypatch):
    export(dataset, tmp_path / "study.zip", format="csv")
    monkeypatch.chdir(tmp_path)
    scope = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/downloads.md").read_text(), re.DOTALL)[1], scope)
    steady = [row["duration_s"] for row in trial.versions.get().strides.rows() if row["steady"]]
    assert scope["stride_time"]["Sub01"] == pytest.approx(np.mean(steady))
    assert set(scope["samples"].Status.dropna()) == {1, 2, 3, 4, 5}
