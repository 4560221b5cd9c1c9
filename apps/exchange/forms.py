from typing import Any

from django import forms

from apps.common.forms import Form, ModelForm, parameter_field
from apps.exchange.exporting.options import CHOICE_TITLES, Options
from apps.exchange.models import Release
from gaitcore.methods import describe, parse_params


class OptionsForm(Form):
    """Read from the query string, where an option that is not named keeps its default."""

    def __init__(self, query: Any) -> None:
        parameters = describe(Options)
        self.given = {each.name: query.get(each.name, each.default) for each in parameters}
        super().__init__(self.given)
        self.fields = {parameter.name: parameter_field(parameter) for parameter in parameters}
        for name, titles in CHOICE_TITLES.items():
            self.fields[name].choices = titles.items()  # type: ignore[attr-defined]
        self.fields["subject_details"].label = "Subject details"
        self.fields["subject_details"].widget = forms.Select(choices=[("True", "Included"), ("False", "Left out")])

    def options(self) -> Options:
        return parse_params(Options, self.given)


class ReleaseForm(ModelForm):
    class Meta:
        model = Release
        fields = ["name", "number", "description", "licence", "citation"]
        help_texts = dict.fromkeys(("licence", "citation"), "Optional, but it cannot be added later.")
        widgets = {"description": forms.Textarea({"rows": 4}), "citation": forms.Textarea({"rows": 2})}
