from typing import Any

from django import forms

from apps.catalog.models import Dataset, Role, Signal, Subject, Trial
from apps.common.forms import Form, ModelForm


class DatasetForm(ModelForm):
    class Meta:
        model = Dataset
        fields = ["name", "description", "licence", "citation", "simulated"]
        widgets = {"description": forms.Textarea({"rows": 4}), "citation": forms.Textarea({"rows": 2})}


class SubjectForm(ModelForm):
    class Meta:
        model = Subject
        fields = ["code", *Subject.DETAILS]


class TrialForm(ModelForm):
    class Meta:
        model = Trial
        fields = ["subject", "mode", "number", "notes"]
        widgets = {"notes": forms.Textarea({"rows": 4})}

    def __init__(self, *args: Any, instance: Trial) -> None:
        super().__init__(*args, instance=instance)
        self.fields["subject"] = forms.ModelChoiceField(instance.dataset.subjects.live(), empty_label=None)


class SignalForm(ModelForm):
    class Meta:
        model = Signal
        fields = Signal.DETAILS

    def __init__(self, *args: Any, instance: Signal) -> None:
        super().__init__(*args, instance=instance, prefix=str(instance.pk))
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = f"{field.label} of {instance.name}"


class RoleForm(Form):
    role = forms.TypedChoiceField(choices=Role.choices, coerce=lambda value: Role(int(value)), initial=Role.EDITOR)


class MemberForm(RoleForm):
    field_order = ["username"]
    username = forms.CharField(max_length=150)
