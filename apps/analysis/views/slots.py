"""The stride page's three pickers. Each shows a saved result, or a method that is tried with some parameters."""

from collections.abc import Callable, Mapping
from typing import Any

from django import forms
from django.urls import reverse

from apps.analysis.detectors import changed_params
from apps.analysis.forms import offer_networks, params_in
from apps.analysis.kinds import Analysis
from apps.catalog.models import Trial
from apps.common.forms import ParamsForm
from gaitcore.errors import GaitError


class Slot:
    """In the address, `KEY` is the choice, and `KEY-METHOD-NAME` a parameter that is not at its default."""

    def __init__(
        self, key: str, analysis: Analysis, trial: Trial, saved: dict[str, str], query: Mapping[str, Any], default: str
    ) -> None:
        self.key, self.analysis, self.trial, self.saved = key, analysis, trial, saved
        asked = query.get(key)
        self.choice: str = asked if asked in saved or asked in analysis.methods else default
        self.form = None if self.choice in saved else self._form(query)
        self.result: dict[str, Any] | None = None
        self.error = ""

    def fill(self, saved: Callable[[str], Any], tried: Callable[[str, dict[str, Any]], Any]) -> None:
        """A refusal shows beside the parameters that caused it, and leaves the rest of the page standing."""
        try:
            if self.form is None:
                self.result = saved(self.choice)
            elif self.form.is_valid():
                self.result = tried(self.choice, self.form.cleaned_data)
            else:
                self.error = "Correct the parameters that are marked below."
        except GaitError as error:
            self.error = str(error)

    @property
    def changes(self) -> dict[str, Any]:
        if self.form is None:
            return {}
        if not self.form.is_valid():
            return params_in(self.form.data, self.form)
        methods = self.analysis.methods
        parsed = {each.name: each.parse(self.form.cleaned_data[each.name]) for each in methods[self.choice].parameters}
        return changed_params(self.choice, parsed, methods)

    def query(self) -> dict[str, Any]:
        return {self.key: self.choice, **self._prefixed(f"{self.key}-{self.choice}")}

    def run_urls(self) -> dict[str, str]:
        """The page that starts the job, with this method and its parameters filled in."""
        carried = {"method": self.choice, **self._prefixed(self.choice)}
        name, args = f"emg-{self.analysis.name}", [self.trial.dataset.pk]
        return {
            "trial": reverse(name, args=args, query={"trial": self.trial.pk, **carried}),
            "dataset": reverse(name, args=args, query=carried),
        }

    def _prefixed(self, prefix: str) -> dict[str, Any]:
        return {f"{prefix}-{name}": "" if value is None else value for name, value in self.changes.items()}

    def _form(self, query: Mapping[str, Any]) -> ParamsForm:
        form = ParamsForm(self.analysis.methods[self.choice], {})
        form.prefix = f"{self.key}-{self.choice}"
        offer_networks([form], self.trial.dataset)
        for each in form.method.parameters:
            key = form.add_prefix(each.name)
            form.data[key] = query.get(key, each.default)  # type: ignore[index]
            if each.type is bool:  # an unticked checkbox could not be told from a parameter that was left out
                form.fields[each.name].widget = forms.Select(choices=[(True, "yes"), (False, "no")])
        return form
