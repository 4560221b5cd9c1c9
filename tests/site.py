"""A real site in processes of its own, and a real browser. Absent tools skip a test, except in CI."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.shared import ROOT

CHROMIUM_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# A test is quicker than a person, and would use a control before its script has run. It waits for hidden controls.
HIDE_UNTIL_READY = """{
  const sheet = new CSSStyleSheet();
  sheet.replaceSync("* { visibility: hidden !important }");
  document.adoptedStyleSheets.push(sheet);
  document.addEventListener("readystatechange", () => document.readyState === "complete" && sheet.replaceSync(""));
}"""

expect.set_options(timeout=60_000)


def missing(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def wait_for(condition, timeout_s=120):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.1)
    return result


def box_of(page, selector):
    """Where the first match is. Found and measured in one step, since plots replace their marks at each redraw."""
    measure = "selector => document.querySelector(selector)?.getBoundingClientRect().toJSON()"
    return page.wait_for_function(measure, arg=selector).json_value()


class Site:
    """The `gaitsite` command on a data folder of its own: by default with SQLite and the filesystem queue."""

    def __init__(self, folder, **environment):
        self.folder = folder
        inherited = {k: v for k, v in os.environ.items() if k not in ("DJANGO_SETTINGS_MODULE", "DATABASE_URL")}
        self.environment = {**inherited, "GAITSITE_DATA": str(folder / "data"), "PYTHONPATH": str(ROOT), **environment}
        self.process = self.url = self.link = None

    def command(self, *arguments):
        return [sys.executable, "-m", "gaitsite", *map(str, arguments)]

    def run(self, *arguments, check=True):
        done = subprocess.run(
            self.command(*arguments), env=self.environment, capture_output=True, text=True, cwd=self.folder
        )
        assert not check or done.returncode == 0, done.stderr
        return done

    @property
    def log(self):
        return (self.folder / "serve.log").read_text()

    @contextmanager
    def serving(self, *arguments):
        with (self.folder / "serve.log").open("w") as log:
            command = self.command("serve", "--port", 0, *arguments)
            self.process = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log, cwd=self.folder)
        try:
            wait_for(lambda: "is running at" in self.log or self.process.poll() is not None)
            assert self.process.poll() is None, self.log
            self.url = re.search(r"running at (\S+),", self.log)[1]
            self.link = next(iter(re.findall(r"\S+/link/\S+", self.log)), None)
            yield self
        finally:
            self.process.terminate()
            self.process.wait(30)

    def sign_up(self, page, username="ada"):
        """Create the first administrator through the link that `serve` printed."""
        page.goto(self.link)
        page.get_by_label("Username").fill(username)
        page.get_by_label("Password", exact=True).fill("walk this way")
        page.get_by_label("Password confirmation").fill("walk this way")
        page.get_by_role("button", name="Create account").click()
        page.get_by_role("heading", name="Datasets").wait_for()


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


@contextmanager
def chromium():
    found = os.environ.get("CHROMIUM") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not found:
        missing("Chromium")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=found, args=CHROMIUM_FLAGS)
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser):
    """A page that fails its test on a console error, or on a request to another host."""
    context = browser.new_context(viewport={"width": 1366, "height": 800})
    context.set_default_timeout(90_000)
    context.add_init_script(HIDE_UNTIL_READY)
    opened = context.new_page()
    opened.faults = faults = []
    opened.on("console", lambda message: message.type == "error" and faults.append(message.text))
    opened.on("pageerror", lambda error: faults.append(str(error)))
    opened.on(
        "request", lambda sent: re.match(r"http://127\.0\.0\.1:|blob:|data:", sent.url) or faults.append(sent.url)
    )
    yield opened
    context.close()
    assert faults == [], faults
