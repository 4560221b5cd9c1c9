from django.contrib.auth.views import LogoutView
from django.urls import path

from apps.accounts import api, views
from apps.common.api import make_router

urlpatterns = [
    path("sign-in/", views.SignIn.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("link/<str:secret>/", views.one_time_link, name="one-time-link"),
    path("account/", views.account, name="account"),
    path("account/password/", views.change_password, name="change-password"),
    path("account/tokens/<int:pk>/revoke/", views.revoke_token, name="revoke-token"),
    path("people/", views.people, name="people"),
    path("people/<int:pk>/reset-password/", views.reset_password, name="reset-password"),
    path("people/<int:pk>/active/", views.toggle, {"flag": "is_active"}, name="toggle-active"),
    path("people/<int:pk>/administrator/", views.toggle, {"flag": "is_superuser"}, name="toggle-administrator"),
]

router = make_router()
router.register("tokens", api.TokenViewSet, "token")
router.register("users", api.UserViewSet, "user")
