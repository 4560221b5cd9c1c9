"""The demo: a simulated study."""

from django.db import transaction

from apps.accounts.models import User
from apps.catalog.models import Dataset, Subject
from apps.catalog.services.details import create_dataset
from apps.jobs.services import Task, start_job
from gaitcore.simulate.walking import Walker

NAME = "Demo: Myo on the shank"
SUBJECTS = 8
TRIALS = [("WAK", 1), ("WAK", 2), ("WAK", 3), ("RAMP", 1), ("RAMP", 2), ("STAIR", 1), ("STAIR", 2)]


@transaction.atomic
def start_demo() -> User:
    """Make the demo's user and start filling its dataset, unless that was done before."""
    user, created = User.objects.get_or_create(username="demo", defaults={"is_superuser": True})
    if created:
        user.set_unusable_password()
        user.save()
    if not Dataset.objects.filter(created_by=user, name=NAME).exists():
        description = "Simulated level, ramp and stair walking. No real person was recorded."
        dataset = create_dataset(user=user, name=NAME, description=description, simulated=True)
        tasks = []
        for seed in range(1, SUBJECTS + 1):
            walker = Walker.random(seed)
            subject = dataset.subjects.create(code=f"Sub{seed:02}", **{k: getattr(walker, k) for k in Subject.DETAILS})
            for mode, number in TRIALS:
                params = {"subject": subject.code, "walker": seed, "mode": mode, "number": number}
                tasks.append(Task("demo.trial", f"{subject} {mode}_{number:02}", params))
        start_job(user=user, dataset=dataset, title="Simulate the demo study", tasks=tasks)
    return user
