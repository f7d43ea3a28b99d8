import shutil
import subprocess
import sys
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import pytest

from desuite.apps.trimloss.page import imports
from desuite.apps.trimloss.page.changes import CHANGES, Change
from desuite.apps.trimloss.page.desk import Desk
from desuite.apps.trimloss.page.folder import Folder
from desuite.datasets import Source

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = """--disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync"""
PATIENCE_MS = 300_000
"""Tests wait on conditions. This only ends one that hangs, and allows for a first compilation."""
REPORT_VIOLATIONS = """addEventListener("securitypolicyviolation",
    (event) => console.error(`CSP: ${event.violatedDirective} ${event.blockedURI}`))"""


class Server:
    """`trimloss serve`, in a process of its own."""

    def __init__(self, folder, *options, **popen):
        script = "from desuite.apps.trimloss import main; main()"
        command = [sys.executable, "-P", "-c", script, "serve", "--folder", folder, *options]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **popen)
        self.folder, self.address = folder, self.process.stdout.readline().strip()
        self.port = urlsplit(self.address).port
        self.origin = f"http://127.0.0.1:{self.port}"

    def close(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with closing(Server(tmp_path_factory.mktemp("work"), "--no-browser")) as started:
        yield started


@pytest.fixture
def serve():
    with ExitStack() as stack:
        yield lambda *words, **popen: stack.enter_context(closing(Server(*words, **popen)))


@pytest.fixture(scope="module")
def browser():
    if not (path := next(filter(None, map(shutil.which, BROWSERS)), None)):
        pytest.skip("no Chromium is on the PATH")
    api = pytest.importorskip("playwright.sync_api")
    api.expect.set_options(timeout=PATIENCE_MS)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET.split())


@pytest.fixture
def visit(browser):
    """Opens a tab on a server. Any error in it, or a request to elsewhere, fails the test."""
    faults, origins = [], []
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(PATIENCE_MS)
    context.add_init_script(REPORT_VIOLATIONS)

    def logged(message):
        server_is_gone = "net::ERR_" in message.text and message.location["url"].startswith(
            tuple(each.origin for each in origins if each.process.poll() is not None)
        )
        if message.type in ("error", "warning") and not server_is_gone:
            faults.append(message.text)

    def requested(request):
        if not request.url.removeprefix("blob:").startswith(tuple(f"{s.origin}/" for s in origins)):
            faults.append(request.url)

    context.on("console", logged)
    context.on("request", requested)
    context.on("weberror", lambda error: faults.append(str(error.error)))

    def open_tab(server):
        origins.append(server)
        page = context.new_page()
        page.goto(server.address)
        page.locator("main").wait_for()
        return page

    yield open_tab
    context.close()
    assert faults == []


class Script:
    """Stands in for the solver's process. `answer` gives the reports for a search."""

    def answer(self, search):
        return []

    def reports(self, search, stop):
        yield from self.answer(search)


class Planner:
    """Works at a desk as the page does, with no server between."""

    def __init__(self, path):
        self.path, self.solver = path, Script()
        self.desk = Desk(Folder(path), self.solver)

    @property
    def view(self):
        return self.desk.shown.view

    @property
    def now(self):
        return self.desk.shown.review

    def do(self, change, /, typing=None, **values):
        revision = self.desk.shown.revision
        self.desk.change(revision, lambda now: CHANGES[change](now, **values), typing)

    def open(self, content, name="orders.csv", take=imports.take_orders):
        source = Source(name, content.encode() if isinstance(content, str) else content)
        self.desk.change(self.desk.shown.revision, lambda now: Change(take(now.work, source), name))

    def set(self, stock=None, **fields):
        if stock:
            self.do("set_lot", lot=0, name="width", text=str(stock))
        for name, text in fields.items():
            self.do("set_field", name=name, text=text)

    def step(self, by):
        self.desk.step(self.desk.shown.revision, by)

    def search(self, answer, goal="plan"):
        self.solver.answer = answer
        self.desk.start(self.desk.shown.revision, goal, 5)
        self.desk.close()
        return self.desk.run.ending

    def restart(self):
        self.desk.folder.close()
        self.desk = Desk(Folder(self.path), self.solver)


@pytest.fixture
def planner_at():
    planners = []
    yield lambda path: planners.append(Planner(path)) or planners[-1]
    for each in planners:
        each.desk.folder.close()


@pytest.fixture
def planner(planner_at, tmp_path):
    return planner_at(tmp_path / "work")
