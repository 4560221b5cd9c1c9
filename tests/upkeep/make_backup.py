"""`python -m tests.upkeep.make_backup FILE` backs up a small simulated site.

Every file in `old_backups` came from this, and every later release must restore it. Once a release is out, its file
is never made again: add another when the format or the tables change.
"""

import os
import sys
from pathlib import Path

import django
from django.conf import global_settings, settings

if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    os.environ.pop("DATABASE_URL", None)
    django.setup()

    from apps.upkeep.backups.writing import back_up
    from apps.upkeep.prepare import prepare_site
    from tests.upkeep.study import fill_site

    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS  # so that a real site can sign its users in
    prepare_site()
    fill_site()
    back_up(Path(sys.argv[1]))
