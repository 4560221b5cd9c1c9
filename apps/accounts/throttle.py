"""Slows down password guessing. Attempts are counted in the database, so every web process sees them."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from apps.accounts.models import SignInAttempt, digest

WINDOW = timedelta(minutes=10)
PER_NAME_AND_ADDRESS = 5
PER_NAME = 20
PER_ADDRESS = 50


@transaction.atomic
def admit(username: str, address: str) -> bool:
    """Count an attempt before its password is checked, so that guesses sent together cannot outrun the count."""
    SignInAttempt.objects.filter(at__lt=timezone.now() - WINDOW).delete()
    by_name = SignInAttempt.objects.filter(name_digest=digest(username.casefold()))
    if (
        by_name.filter(address=address).count() >= PER_NAME_AND_ADDRESS
        or by_name.count() >= PER_NAME
        or SignInAttempt.objects.filter(address=address).count() >= PER_ADDRESS
    ):
        return False
    SignInAttempt.objects.create(name_digest=digest(username.casefold()), address=address)
    return True


def forgive(username: str, address: str) -> None:
    SignInAttempt.objects.filter(name_digest=digest(username.casefold()), address=address).delete()
