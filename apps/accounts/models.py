import hashlib
import secrets
from typing import TypeAlias

from django.contrib.auth.models import AbstractUser
from django.db import models


class User(AbstractUser):
    """An administrator is a superuser."""

    class Meta:
        ordering = ["username"]


Actor: TypeAlias = User | None  # None is the command line, which may do anything


def digest(secret: str) -> str:
    """Secrets are long and random, so a quick hash protects them as well as a slow one."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Secret(models.Model):
    """Something that is shown once, and stored only as its hash."""

    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True

    def issue(self) -> str:
        """Save with a new secret, and return it."""
        secret = secrets.token_hex(24)
        self.digest = digest(secret)
        self.save()
        return secret


class Token(Secret):
    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    last_used_on = models.DateField(null=True, editable=False)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name


class OneTimeLink(Secret):
    class Purpose(models.TextChoices):
        FIRST_ADMINISTRATOR = "setup"
        SIGN_IN = "sign-in"
        NEW_PASSWORD = "password"

    purpose = models.CharField(max_length=10, choices=Purpose)
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.get_purpose_display()


class SignInAttempt(models.Model):
    """A recent attempt that has not succeeded. The name is hashed, since people type passwords there by mistake."""

    name_digest = models.CharField(max_length=64)
    address = models.CharField(max_length=64)
    at = models.DateTimeField(auto_now_add=True, db_index=True)

    def __str__(self) -> str:
        return f"{self.address} at {self.at}"
