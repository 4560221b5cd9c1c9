"""Importing these registers their steps."""

from apps.exchange.exporting import jobs as exporting  # noqa: F401
from apps.exchange.importing import jobs as importing  # noqa: F401
