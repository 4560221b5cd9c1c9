from dataclasses import replace

from apps.labels import services
from apps.labels.models import Origin, Verdict


def shifted(version, index=7, by_s=0.01):
    labels = version.gait()
    events = list(labels.events)
    events[index] = replace(events[index], time_s=events[index].time_s + by_s)
    return replace(labels, events=tuple(events))


def edit(version, user=None, **change):
    return services.save_edit(user=user, trial=version.trial, parent=version, labels=shifted(version, **change))


def add(trial, origin, labels=None):
    labels = labels or trial.versions.last().gait()
    return services.add_version(trial, services.draft(labels, trial.channels(), Origin(origin)))


def approve(version):
    services.review(user=None, version=version, verdict=Verdict.APPROVED)
    return version


def reject(version):
    services.review(user=None, version=version, verdict=Verdict.REJECTED)
    return version


def standing(trial):
    trial.refresh_from_db()
    return trial.gait
