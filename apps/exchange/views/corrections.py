"""The preview as a form. Only what a person changed becomes part of a mapping."""

from typing import Any

from django import forms
from django.http import HttpRequest

from apps.catalog.models.signals import KIND_TITLES
from apps.catalog.models.trials import mode_code, subject_code
from apps.common.errors import RefusedError
from apps.common.forms import Form
from apps.common.views import posted


class Part(Form):
    """A row of a table, whose fields are named for a screen reader after `about`."""

    use_required_attribute = False

    def __init__(self, data: Any, prefix: str, initial: dict[str, Any], about: str = "") -> None:
        super().__init__(data, prefix=prefix, initial=initial)
        self.about = about
        for name, field in self.fields.items() if about else ():
            field.widget.attrs["aria-label"] = f"{field.label or name} of {about}"

    def changes(self) -> dict[str, Any]:
        if not self.is_valid():
            name, errors = next(iter(self.errors.items()))
            raise RefusedError(f"{self[name].label}{f' of {self.about}' if self.about else ''}: {errors[0]}")
        return {name: self.cleaned_data[name] for name in self.changed_data}


class FileForm(Part):
    subject = forms.CharField(max_length=50, validators=[subject_code])
    mode = forms.CharField(max_length=20, widget=forms.TextInput({"list": "modes"}))
    number = forms.IntegerField(required=False, min_value=0, widget=forms.NumberInput({"placeholder": "next free"}))
    skip = forms.BooleanField(required=False)

    def clean_mode(self) -> str:
        mode_code(mode := self.cleaned_data["mode"].upper())
        return mode


class ColumnForm(Part):
    kind = forms.ChoiceField(required=False, choices=KIND_TITLES.items())
    unit = forms.CharField(required=False, max_length=50)
    scale = forms.FloatField(required=False, widget=forms.NumberInput({"placeholder": "1"}))
    side = forms.ChoiceField(required=False, choices=[("", "–"), ("left", "Left"), ("right", "Right")])
    place = forms.CharField(required=False, max_length=200, widget=forms.TextInput({"list": "places"}))
    axis = forms.ChoiceField(required=False, choices=[("", "–"), ("x", "x"), ("y", "y"), ("z", "z")])
    skip = forms.BooleanField(required=False)


class TableForm(Part):
    rate_hz = forms.FloatField(label="Rate (Hz)", required=False, help_text="For a table without a time column.")
    time_column = forms.ChoiceField(required=False, help_text="If it was not recognised.")
    time_unit = forms.ChoiceField(
        required=False,
        choices=[("", "automatic"), ("s", "seconds"), ("ms", "milliseconds"), ("µs", "microseconds")],
        help_text="If the rate is off by a thousand.",
    )
    header_row = forms.IntegerField(required=False, min_value=0, help_text="Counted from 1; 0 if there is none.")
    decimal = forms.ChoiceField(
        label="Decimal mark",
        required=False,
        choices=[("", "automatic"), (".", "point"), (",", "comma")],
        help_text="If 1,234 could be read either way.",
    )
    encoding = forms.CharField(required=False, help_text="Such as cp1250, if letters look wrong.")
    sheet = forms.CharField(required=False, help_text="Its name, if a workbook has several.")


class GroupForm:
    """One group of `preview.build_preview`: its files, its columns, and how its table is read."""

    def __init__(self, index: int, group: dict[str, Any], request: HttpRequest) -> None:
        data, self.index, self.group = posted(request), index, group
        self.reset = bool(data and data.get("reset") == str(index))
        self.table = TableForm(data, f"t{index}", group["mapping"])
        headers = dict.fromkeys(filter(None, [*group["headers"], group["mapping"].get("time_column")]))
        self.table.fields["time_column"].choices = [("", "automatic"), *((h, h) for h in headers)]  # type: ignore[attr-defined]
        self.files = [FileForm(data, f"f{index}-{n}", file, file["file"]) for n, file in enumerate(group["files"])]
        read = {channel["header"]: channel for channel in group["channels"]}
        told = group["mapping"].get("columns", {})
        listed = [*read, *(header for header in told if told[header].get("skip") and header not in read)]
        self.columns = [
            ColumnForm(data, f"c{index}-{n}", {"kind": "other", **told.get(header, {}), **read.get(header, {})}, header)
            for n, header in enumerate(listed)
        ]

    def mapping(self) -> dict[str, Any]:
        if self.reset:
            return {}
        columns = dict(self.group["mapping"].get("columns", {}))
        for column in self.columns:
            if changes := column.changes():
                columns[column.about] = {**columns.get(column.about, {}), **changes}
        merged = {**self.group["mapping"], **self.table.changes(), "columns": columns}
        return {key: value for key, value in merged.items() if value not in (None, "", {})}

    def names(self) -> dict[str, dict[str, Any]]:
        return {file.about: told for file in self.files if (told := {**file.initial["told"], **file.changes()})}


def read_choices(groups: list[GroupForm]) -> dict[str, Any]:
    return {
        "mappings": {form.group["key"]: form.mapping() for form in groups},
        "files": {file: told for form in groups for file, told in form.names().items()},
    }
