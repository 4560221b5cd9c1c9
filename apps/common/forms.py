"""Forms made from a method's parameter dataclass."""

from collections.abc import Iterable
from typing import Any

from django import forms

from gaitcore.methods import Method, Parameter

AUTOMATIC = "auto"


class PlainLabels:
    """Leaves out the colon that Django puts after a label."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"label_suffix": "", **kwargs})


class Form(PlainLabels, forms.Form):
    pass


class ModelForm(PlainLabels, forms.ModelForm):
    pass


class ParamsForm(Form):
    use_required_attribute = False

    def __init__(self, method: Method, data: Any = None) -> None:
        super().__init__(data, prefix=method.name)
        self.method = method
        self.fields = {parameter.name: parameter_field(parameter) for parameter in method.parameters}


class MethodForm(Form):
    """A choice of method, each with its own parameters. Render it with `{% include "methods.html" %}`.

    Cleans to `method` (blank for the automatic choice, if `automatic` describes one) and `params`.
    """

    def __init__(self, data: Any, methods: Iterable[Method], *, automatic: str = "", **options: Any) -> None:
        super().__init__(data, **options)
        chosen = data and data.get("method")
        self.automatic = automatic
        self.params_forms = {m.name: ParamsForm(m, data if m.name == chosen else None) for m in methods}
        names = [AUTOMATIC, *self.params_forms] if automatic else list(self.params_forms)
        self.fields["method"] = forms.ChoiceField(choices=[(name, name) for name in names], initial=names[0])

    def clean(self) -> dict[str, Any]:
        params_form = self.params_forms.get(self.cleaned_data.get("method", ""))
        if params_form is None:
            return {**self.cleaned_data, "method": "", "params": {}}
        if not params_form.is_valid():
            raise forms.ValidationError("Correct the parameters that are marked below.")
        return {**self.cleaned_data, "params": params_form.cleaned_data}


def parameter_field(parameter: Parameter) -> forms.Field:
    common: dict[str, Any] = {"label": parameter.label, "help_text": parameter.hint, "initial": parameter.default}
    if parameter.type is bool:
        return forms.BooleanField(required=False, **common)
    if parameter.choices:
        choices = [(choice, str(choice) or "automatic") for choice in parameter.choices]
        blank = [("", "automatic")] if parameter.optional else []
        return forms.ChoiceField(choices=blank + choices, required=False, **common)
    if parameter.type is str:
        return forms.CharField(required=False, **common)
    number: Any = forms.IntegerField if parameter.type is int else forms.FloatField
    return number(required=not parameter.optional, min_value=parameter.low, max_value=parameter.high, **common)
