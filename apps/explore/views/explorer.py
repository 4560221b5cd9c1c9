"""The explorer, and the subject page, which is the explorer with one person in focus."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.http import urlencode

from apps.accounts.requests import PageRequest
from apps.catalog import access
from apps.catalog.models import Subject
from apps.explore import options
from apps.explore.figures.parameters import Summary, summary
from apps.explore.figures.quantities import QUANTITIES
from apps.explore.figures.study import GROUPINGS, load_study
from apps.explore.views.lists import for_table
from apps.labels.filters import DatasetTrialFilter
from gaitcore.gait.groups import Average

APART_SDS = 2
FEWEST_OTHERS = 3


def explorer(request: PageRequest, pk: int) -> HttpResponse:
    selection = DatasetTrialFilter(access.get_dataset(request.user, pk), request.GET)
    context = _figures(selection, {**options.read(options.ExplorerOptions, request.GET), "focus": ""})
    context |= {"groupings": GROUPINGS, "filter": selection, "filter_query": urlencode(selection.chosen(), doseq=True)}
    return render(request, "explore/explorer.html", context)


def subject(request: PageRequest, pk: int) -> HttpResponse:
    person = access.get_subject(request.user, pk)
    given = {**options.read(options.ExplorerOptions, request.GET), "group": "mode", "focus": person.code}
    context = _figures(DatasetTrialFilter(person.dataset, {}), given)
    context |= {"subject": person, "details": _details(person), "trials": for_table(person.trials.live())}
    return render(request, "explore/subject.html", context)


def _figures(selection: DatasetTrialFilter, given: dict[str, Any]) -> dict[str, Any]:
    shared = {name: given[name] for name in ("group", "unsteady", "focus")}
    study = load_study(selection, **shared)
    table = summary(study)
    offered = {row["parameter"] for row in table["rows"]} | {given["parameter"], given["x"], given["y"]}
    quantities = [each for each in QUANTITIES.values() if each.of_subject or each.key in offered]
    query = {**selection.chosen(), **shared}
    return {
        "dataset": selection.dataset,
        "given": given,
        "query": urlencode(query, doseq=True),
        "counts": study.counts(),
        "quantities": quantities,
        "parameters": [each for each in quantities if not each.of_subject],
        "columns": list(zip(table["groups"], table["rows"][0]["averages"], strict=True)) if table["rows"] else [],
        "rows": _rows(table),
    }


def _rows(table: Summary) -> list[tuple[Any, list[tuple[str, bool]]]]:
    """Each parameter's cells: their text, and whether the subject in focus stands apart there."""
    rows = []
    for row in table["rows"]:
        quantity, averages = QUANTITIES[row["parameter"]], row["averages"]
        rests = [each if group["rest"] else None for group, each in zip(table["groups"], averages, strict=True)]
        cells = zip(averages, [*rests[1:], None], strict=True)
        rows.append((quantity, [(_text(own, quantity.digits), _stands_apart(own, rest)) for own, rest in cells]))
    return rows


def _text(average: Average, digits: int) -> str:
    known = (f"{value:.{digits}f}" for value in (average["mean"], average["sd"]) if value is not None)
    return " ± ".join(known).replace("-", "−") or "–"


def _stands_apart(own: Average, rest: Average | None) -> bool:
    if rest is None or rest["subjects"] < FEWEST_OTHERS or own["mean"] is None or rest["mean"] is None:
        return False
    return abs(own["mean"] - rest["mean"]) > APART_SDS * (rest["sd"] or 0)


def _details(person: Subject) -> list[tuple[str, Any]]:
    titles = {field.name: str(field.verbose_name) for field in Subject._meta.fields}
    values = {name: getattr(person, name) for name in Subject.DETAILS} | {"dominant_leg": person.dominant_side}
    pairs = [*((titles[name], value) for name, value in values.items()), *person.extra]
    return [(title, f"{v:g}" if isinstance(v, float) else v) for title, v in pairs if v not in (None, "")]
