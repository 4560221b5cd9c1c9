"""Points most of Schemathesis's requests at rows that exist. Random ids would get no further than a 404."""

from zlib import crc32

import schemathesis

IDS = ("id", "dataset", "parent", "reference", "against", "experiment", "model", "trial", "version")


@schemathesis.hook
def before_call(context, case, **kwargs):
    parts = case.path_parameters, case.query, case.body
    if crc32(ascii(parts).encode()) % 8:
        for part in parts:
            if isinstance(part, dict):
                part.update({name: 1 for name in IDS if type(part.get(name)) is int})
