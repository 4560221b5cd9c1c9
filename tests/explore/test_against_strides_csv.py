"""The explorer's figures, worked out again with pandas from a download's Strides.csv."""

from io import StringIO

import numpy as np
import pandas as pd
import pytest

from apps.catalog.models import Trial
from apps.exchange.exporting.options import Options
from apps.exchange.exporting.services import start_export
from apps.labels.filters import DatasetTrialFilter
from apps.labels.models import Verdict
from apps.labels.services import review
from tests import factories
from tests.explore.study import figure

PEOPLE = {"Sub01": ("F", 24, 1.62), "Sub02": ("M", 29, 1.85), "Sub03": ("F", 61, 1.7)}
TRIALS = [(1, "WAK", 1), (1, "WAK", 2), (1, "WAK", 3), (2, "WAK", 1), (3, "WAK", 1), (1, "RAMP", 1), (2, "RAMP", 1)]
SCHEMES = {"WAK": "level", "RAMP": "ramp"}


@pytest.fixture
def strides(dataset, tmp_path):
    """Sub01 walks three times as much as the others, so weighing strides would give other figures."""
    for subject, mode, number in TRIALS:
        factories.add_trial(dataset, subject, mode, number, true_labels=subject == 3)
    for code, (sex, age, height_m) in PEOPLE.items():
        dataset.subjects.filter(code=code).update(sex=sex, age=age, height_m=height_m)
    Trial.objects.update(quality=[])
    Trial.objects.filter(mode="RAMP").update(quality=[{"code": "hum", "channel": "", "message": "It hums."}])
    review(user=None, version=Trial.objects.get(number=2).gait.current, verdict=Verdict.APPROVED)
    start_export(
        user=None, selection=DatasetTrialFilter(dataset, {}), options=Options(format="csv"), out=tmp_path / "out"
    )
    factories.run_jobs()
    table = pd.read_csv(tmp_path / "out" / "Strides.csv")
    table[["sex", "age", "height_m"]] = pd.DataFrame([PEOPLE[code] for code in table.subject])
    return table.assign(mode=table.trial.str.split("_").str[0])


def groupings(strides):
    return {
        "mode": strides["mode"],
        "subject": strides.subject,
        "sex": strides.sex,
        "age": strides.age.map({24: "20–29 years", 29: "20–29 years", 61: "60–69 years"}),
        "side": strides.side.str.capitalize(),
        "state": (strides.trial == "WAK_02").map({True: "Approved", False: "To review"}),
        "origin": (strides.subject == "Sub03").map({True: "Imported", False: "Method"}),
        "quality": strides["mode"].map({"RAMP": "With warnings", "WAK": "No warnings"}),
        "none": pd.Series("All", strides.index),
    }


def expected(rows, parameter):
    scheme, _, column = parameter.rpartition(".")
    rows = (rows[rows["mode"].map(SCHEMES) == scheme] if scheme else rows).dropna(subset=column)
    means = rows.groupby("subject")[column].mean()
    figures = {"mean": means.mean(), "sd": (means if len(means) > 1 else rows[column]).std()}
    known = {key: None if np.isnan(value) else pytest.approx(value) for key, value in figures.items()}
    return {"subjects": len(means), "count": len(rows), **known}


def check_summary(summary, groups):
    assert sorted(group["name"] for group in summary["groups"]) == sorted(groups)
    assert {"duration_s", "stance_pct", "peak_swing_velocity_dps"} <= {row["parameter"] for row in summary["rows"]}
    for row in summary["rows"]:
        assert row["averages"] == [expected(groups[group["name"]], row["parameter"]) for group in summary["groups"]]


def check_distribution(cloud, rows, parameter):
    """In the pile, a stride stands as many times as gives every subject the same number."""
    counts = rows.groupby("subject").subject.transform("size")
    pile = rows[parameter].repeat(np.lcm.reduce(counts.unique()) // counts)
    for name, share in (("q1", 0.25), ("median", 0.5), ("q3", 0.75)):
        assert pile.quantile(share, "lower") <= cloud["box"][name] <= pile.quantile(share, "higher")
    q1, q3 = cloud["box"]["q1"], cloud["box"]["q3"]
    beyond = ~rows[parameter].between(q1 - 1.5 * (q3 - q1) - 1e-9, q3 + 1.5 * (q3 - q1) + 1e-9)
    points = [[point[key] for key in ("subject", "trial", "start_s", "y", "outlier")] for point in cloud["points"]]
    assert points == rows[["subject", "trial", "start_s", parameter]].assign(outlier=beyond).to_numpy().tolist()
    return beyond.sum()


def test_means_and_sds_match_for_every_grouping_filter_and_focus(api, dataset, strides):
    steady = strides[strides.steady == 1]
    assert 0 < len(steady) < len(strides)
    for name, groups in groupings(steady).items():
        check_summary(figure(api, dataset, "explore/summary", group=name), dict(list(steady.groupby(groups))))

    side = steady.side.iloc[0]
    for query, rows in [
        ({"unsteady": "true"}, strides),
        ({"subject": ["Sub01", "Sub03"]}, steady[steady.subject != "Sub02"]),
        ({"sex": "F", "age_max": 30}, steady[steady.subject == "Sub01"]),
        ({"age_min": 25, "mode": "WAK"}, steady[(steady.age >= 25) & (steady["mode"] == "WAK")]),
        ({"side": side}, steady[steady.side == side]),
        ({"state": "approved"}, steady[steady.trial == "WAK_02"]),
        ({"origin": "imported"}, steady[steady.subject == "Sub03"]),
        ({"quality": "hum"}, steady[steady["mode"] == "RAMP"]),
    ]:
        check_summary(figure(api, dataset, "explore/summary", group="none", **query), {"All": rows})

    level = steady[steady["mode"] == "WAK"]
    parted = {"WAK: Sub03": level[level.subject == "Sub03"], "WAK: the rest": level[level.subject != "Sub03"]}
    check_summary(figure(api, dataset, "explore/summary", focus="Sub03"), parted)


def test_charts_and_the_overview_match(api, dataset, strides):
    overview = figure(api, dataset, "overview")
    assert (overview["strides"], overview["steady_strides"]) == (len(strides), strides.steady.sum())

    outliers = 0
    for parameter in ("duration_s", "swing_s", "stance_pct", "peak_swing_velocity_dps"):
        for cloud in figure(api, dataset, "explore/distribution", parameter=parameter, unsteady="true")["groups"]:
            outliers += check_distribution(cloud, strides[strides["mode"] == cloud["name"]], parameter)
    assert outliers > 0

    steady = strides[strides.steady == 1]
    choice = {"group": "none", "x": "height_m", "y": "stance_s"}
    means = steady.groupby("subject")[["height_m", "stance_s"]].mean()
    (cloud,) = figure(api, dataset, "explore/scatter", **choice)["groups"]
    assert [[mean["x"], mean["y"]] for mean in cloud["means"]] == pytest.approx(means.to_numpy())
    assert cloud["r"] == pytest.approx(means.height_m.corr(means.stance_s))
    saved = pd.read_csv(StringIO(figure(api, dataset, "explore/scatter", **choice, csv="true")))
    assert saved[["subject", "trial", "start_s", "Height (m)", "Stance time (s)"]].to_numpy().tolist() == (
        steady[["subject", "trial", "start_s", "height_m", "stance_s"]].to_numpy().tolist()
    )

    bars = figure(api, dataset, "explore/phases", group="none")
    assert [len(bar["phases"]) for bar in bars] == [3, 5]
    for bar, scheme in zip(bars, ("ramp", "level"), strict=True):
        assert bar["shares"] == [expected(steady, f"{scheme}.phase{n + 1}_pct") for n in range(len(bar["phases"]))]
        assert sum(share["mean"] for share in bar["shares"]) == pytest.approx(100)
