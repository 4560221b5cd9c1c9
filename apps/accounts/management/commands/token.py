from argparse import ArgumentParser
from typing import Any

from apps.accounts.models import User
from apps.accounts.services import create_token
from apps.common.commands import SiteCommand
from apps.common.errors import RefusedError


class Command(SiteCommand):
    help = "Print a new API token for a user."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *, username: str, **options: Any) -> None:
        user = User.objects.filter(username=username, is_active=True).first()
        if user is None:
            raise RefusedError(f"There is no active user {username!r}. `gaitsite createsuperuser` adds one.")
        self.stdout.write(create_token(user=user, name="Command line")[1])
