from apps.learning.services import start_comparison, start_experiment
from gaitcore.learn.setup import Setup
from tests import factories
from tests.access.routes import Route


def furnish(world):
    factories.add_trial(world.dataset, number=2, duration_s=12.0)
    request = {"user": world.users["owner"], "dataset": world.dataset, "setup": Setup("features")}
    world.experiment = start_experiment(**request)
    world.comparison = start_comparison(**request, grid="classifier")
    factories.run_jobs()
    world.pin = world.experiment.pins.first()


def request(world):
    return {"dataset": world.dataset.pk, "recipe": "features", "grid": "classifier"}


ROUTES = [
    Route("experiments", "viewer", "dataset"),
    *(Route(f"new-{kind}", "editor", "dataset") for kind in ("experiment", "comparison")),
    *(Route(f"api:{kind}-list", "signed-in") for kind in ("recipe", "experiment", "comparison", "held-out", "model")),
    *(
        route
        for kind in ("experiment", "comparison")
        for route in (
            *(Route(name, "viewer", kind) for name in (kind, f"api:{kind}-detail", f"api:{kind}-tables")),
            Route(f"api:{kind}-list", "editor", "", "POST", request),
            Route(f"api:{kind}-detail", "editor", kind, "DELETE"),
            Route(f"delete-{kind}", "editor", kind, "POST"),
        )
    ),
    *(Route(name, "editor", "experiment", "POST") for name in ("repeat-experiment", "api:experiment-repeat")),
    Route("api:held-out-detail", "viewer", "pin"),
    *(Route(f"api:model-{name}", "viewer", "experiment") for name in ("detail", "file")),
    *(Route("apply-model", "editor", "experiment", method) for method in ("GET", "POST")),
    Route("api:model-apply", "editor", "experiment", "POST", request),
]
