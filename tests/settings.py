"""The site's settings, with all state in a temporary folder. DATABASE_URL still picks PostgreSQL."""

import atexit
import os
import shutil
import tempfile

from django.conf import global_settings

os.environ["GAITSITE_DATA"] = tempfile.mkdtemp(prefix="gaitsite-tests-")
os.environ.pop("REDIS_URL", None)
atexit.register(shutil.rmtree, os.environ["GAITSITE_DATA"], ignore_errors=True)

from gaitsite.settings import *  # noqa: E402, F403
from gaitsite.settings import DATA_DIR, DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher", *global_settings.PASSWORD_HASHERS]
WHITENOISE_AUTOREFRESH = True  # or every test client would list all the static files
DATABASES["default"]["CONN_MAX_AGE"] = 0
if "sqlite" in DATABASES["default"]["ENGINE"]:
    DATABASES["default"]["TEST"] = {"NAME": DATA_DIR / "test.sqlite3"}  # a file, so that threads and processes share it
