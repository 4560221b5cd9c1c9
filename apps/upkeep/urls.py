from apps.common.api import make_router

urlpatterns: list = []

router = make_router()
