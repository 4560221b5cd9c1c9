"""The activity log. An entry is written in the same transaction as the change that it describes."""

from apps.accounts.models import Actor
from apps.catalog.models import Activity, Dataset, Subject, Trial


def record(user: Actor, about: Dataset | Subject | Trial, text: str) -> None:
    """`text` follows the user's name, as in "approved version 3". Subjects are named by `about`, not in the text."""
    trial = about if isinstance(about, Trial) else None
    subject = trial.subject if trial else about if isinstance(about, Subject) else None
    Activity.objects.create(dataset=about.dataset, subject=subject, trial=trial, user=user, text=text)
