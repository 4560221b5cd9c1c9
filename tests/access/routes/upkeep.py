from tests.access.routes import Route


def confirmed(world):
    return {"confirmation": world.subject.code}


ROUTES = [
    Route("health", "anyone"),
    Route("erase-subject", "owner", "subject"),
    *(Route(name, "owner", "subject", "POST", confirmed) for name in ("erase-subject", "api:erasure-erase")),
]
