import re
from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from gaitcore.gait.labels import Stretch, StretchKind
from tests.explore.study import add_computed, add_walk, steps
from tests.site import box_of

USUAL = [1.0, 1.03, 1.06]
CHARTS = 4


@pytest.fixture(scope="module", autouse=True)
def database_beside_the_browser():
    """Playwright keeps an event loop in this thread, which Django takes for asynchronous code."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        yield


def settled(page):
    expect(page.locator("[data-figure][aria-busy=false]")).to_have_count(CHARTS, timeout=90_000)


def test_from_a_filter_to_an_outlier_to_its_stride(live_server, web, dataset, page):
    """The stumble is an outlier of level walking. Among the slower strides on the ramp it would not be."""
    stumbled = add_walk(dataset, steps(USUAL * 2 + [1.5] + USUAL, stretches=[Stretch(StretchKind.UNSTEADY, 1, 2)]))
    add_walk(dataset, steps(USUAL * 3), "Sub02")
    add_computed(add_walk(dataset, steps([1.4, 1.5, 1.6] * 4), "Sub02", "RAMP"), steps([1.4, 1.5, 1.6] * 4, 0.62))
    site = live_server.url.replace("localhost", "127.0.0.1")
    page.context.add_cookies([{"name": "sessionid", "value": web.cookies["sessionid"].value, "url": site}])

    for path in ("", "explore/agreement/", "explore/?group=none"):
        page.goto(f"{site}{dataset.get_absolute_url()}{path}")
        if "group" in path:
            settled(page)
        assert Axe().run(page).response["violations"] == []
    outliers = page.get_by_role("region", name="Outliers")
    expect(outliers).to_contain_text("0 outliers")

    page.locator("#menu-mode summary").click()
    page.get_by_label("WAK").check()
    with page.expect_navigation():
        page.keyboard.press("Escape")
    settled(page)
    expect(page.get_by_role("heading", level=1)).to_contain_text("18 strides")
    expect(outliers.get_by_role("link")).to_have_text(["Sub01 WAK_01, right at 7.2 s"])

    card = page.locator("[data-figure=distribution]")
    with page.expect_response(lambda response: "parameter=stance_s" in response.url):
        card.get_by_label("Parameter").select_option("stance_s")
    expect(outliers).to_contain_text("Stance time (s)")
    assert {"mode": ["WAK"], "parameter": ["stance_s"]}.items() <= parse_qs(urlsplit(page.url).query).items()
    settled(page)
    saved = {}
    for kind in ("CSV", "SVG", "PNG"):
        with page.expect_download() as download:
            card.get_by_text(kind, exact=True).click()
        saved[kind] = download.value.path()
    assert pd.read_csv(saved["CSV"]).query("outlier == 1")["Stance time (s)"].tolist() == [0.9]
    assert "Stance time (s)" in saved["SVG"].read_text()
    assert saved["PNG"].read_bytes().startswith(b"\x89PNG")

    card.scroll_into_view_if_needed()
    area = box_of(page, "[data-figure=distribution] .nsewdrag")
    page.mouse.move(area["x"] + 50, area["y"] + 100)
    page.mouse.down()
    page.mouse.move(area["x"] + 400, area["y"] + 200, steps=3)
    page.mouse.up()
    expect(page).to_have_url(re.compile("distribution_zoom="))
    card.get_by_role("button", name="Zoom out").click()
    expect(page).not_to_have_url(re.compile("zoom"))

    ring = box_of(page, "[data-figure=distribution] .scatterlayer .trace:first-child .point[style*='fill: none']")
    x, y = ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2
    page.mouse.move(x, y)
    expect(card.locator(".hovertext")).to_contain_text("Sub01 WAK_01")
    with page.expect_request(lambda sent: sent.is_navigation_request()) as opened:
        page.mouse.click(x, y)
    assert opened.value.url == f"{site}/trials/{stumbled.pk}/?from=7.180&to=8.680"
    expect(page.get_by_role("heading", level=1)).to_contain_text("WAK_01")
    page.wait_for_load_state("networkidle")
