from django import template

from apps.accounts.models import User
from apps.catalog.access import role_in
from apps.catalog.models import Dataset, Role

register = template.Library()


@register.simple_tag
def permissions(user: User, dataset: Dataset) -> dict[str, bool]:
    """What a page should offer. The services check again."""
    role = role_in(user, dataset) or 0
    return {"edit": role >= Role.EDITOR, "review": role >= Role.REVIEWER, "own": role >= Role.OWNER}
