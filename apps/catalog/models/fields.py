from typing import Any

from django.db import models


class StoredFileField(models.CharField):
    """The name of a file in the store. `verify`, `backup` and the clean-up find every file through these fields."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"max_length": 64, "editable": False, **options})
