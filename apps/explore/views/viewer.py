from django.http import HttpResponse
from django.shortcuts import render

from apps.accounts.requests import PageRequest
from apps.catalog import access


def trial(request: PageRequest, pk: int) -> HttpResponse:
    return render(request, "base.html", {"dataset": access.get_trial(request.user, pk).dataset})
