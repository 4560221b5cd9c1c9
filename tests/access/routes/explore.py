from tests.access.routes import Route

FIGURES = ("summary", "distribution", "scatter", "phases", "curves", "agreement", "corrections")

ROUTES = [
    *(Route(name, "viewer", "dataset") for name in ("dataset", "explorer", "subjects", "agreement")),
    Route("subject", "viewer", "subject"),
    *(Route(f"api:figure-{name}", "viewer", "dataset") for name in ("overview", "stance", *FIGURES)),
    Route("api:figure-distribution", "viewer", "dataset", data={"csv": "true"}),
]
