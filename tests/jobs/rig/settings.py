from gaitsite.settings import *  # noqa: F403
from gaitsite.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "tests.jobs.rig"]
ROOT_URLCONF = "tests.jobs.rig.urls"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
