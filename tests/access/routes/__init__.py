"""Who may use each route. Every module here has `ROUTES`, and may have `furnish(world)` to add what they need."""

from collections.abc import Callable
from dataclasses import dataclass

LADDER = ("anyone", "signed-in", "viewer", "editor", "reviewer", "owner", "administrator")


@dataclass(frozen=True)
class Route:
    """`role` is the lowest on the ladder that may use it. `args` names the world's objects whose ids fill its path.

    `data` is the body, or the query of a GET: a dict, or a function of the world that gives one.
    """

    name: str
    role: str
    args: str = ""
    method: str = "GET"
    data: dict | Callable | None = None
    multipart: bool = False
