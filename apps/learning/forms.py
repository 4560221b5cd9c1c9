from typing import Any

from django import forms

from apps.common.forms import MethodForm
from apps.labels.history import Choice
from gaitcore.learn.grids import GRIDS
from gaitcore.learn.recipes import RECIPES
from gaitcore.learn.setup import LARGEST_SEED, LEGS, SPLITS, TARGETS, Setup

USUAL = {"": "As usual for the recipe"}


class ExperimentForm(MethodForm):
    target = forms.ChoiceField(
        label="Phases to tell apart",
        choices=USUAL | TARGETS,
        required=False,
        help_text="Usually stance and swing; all phases for window features.",
    )
    split = forms.ChoiceField(
        label="How to test it",
        choices=USUAL | SPLITS,
        required=False,
        help_text="Usually by subject; by trial for window features.",
    )
    labels = forms.ChoiceField(
        label="Reference labels",
        choices={choice.value: choice.label.partition(":")[0] for choice in Choice},
        initial=Choice.CURRENT,
        help_text="Only steady phases are used. Later edits change nothing.",
    )
    leg = forms.ChoiceField(choices=LEGS, required=False, help_text="Where both are labelled, the right is taken.")
    seed = forms.IntegerField(
        initial=0, min_value=0, max_value=LARGEST_SEED, help_text="The same seed gives the same result."
    )
    channels = forms.MultipleChoiceField(
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Tick none to use every channel that all the trials have.",
    )

    def __init__(self, data: Any, inputs: list[str]) -> None:
        super().__init__(data, RECIPES)
        self.fields["channels"].choices = [(name, name) for name in inputs]  # type: ignore[attr-defined]

    def arguments(self) -> dict[str, Any]:
        """For the service that starts it."""
        given = dict(self.cleaned_data)
        chosen = {name: given.pop(name) for name in ("params", "target", "split", "leg", "seed")}
        return {"setup": Setup(given.pop("method"), channels=tuple(given.pop("channels")), **chosen), **given}


class ComparisonForm(ExperimentForm):
    grid = forms.ChoiceField(
        label="What to compare",
        choices=GRIDS,
        initial="sensors",
        widget=forms.RadioSelect,
    )
    channel_sets = forms.CharField(
        label="Your own sensor set-ups",
        required=False,
        max_length=20_000,
        widget=forms.Textarea({"rows": 3, "placeholder": "Calf: soleus, gastrocnemius medialis"}),
        help_text="One a line: a title, a colon, and channels as they are named below. "
        "Leave it empty for all muscles, thigh, shank, tibialis alone and gastrocnemius alone.",
    )

    def clean_channel_sets(self) -> dict[str, list[str]]:
        sets: dict[str, list[str]] = {}
        if self.cleaned_data.get("grid") != "sensors":
            return sets
        for line in filter(str.strip, self.cleaned_data["channel_sets"].splitlines()):
            title, colon, names = line.partition(":")
            if not colon or not 0 < len(title.strip()) <= 100 or title.strip() in sets:
                raise forms.ValidationError(f"“{line}” needs a short title of its own, and then a colon.")
            sets[title.strip()] = [name.strip() for name in names.split(",") if name.strip()]
        return sets
