"""How quickly the planners' page answers, timed in Chromium from the click to the screen.

    python benchmarks/page.py first   # the first plan for sample:mill, on a warm server
    python benchmarks/page.py book    # each action on a book of 2,000 orders

It needs Playwright, and Chromium on the PATH.
"""

import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright
from printing import table

QUIET = """--disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync"""
FIRST_PLANS, ROUNDS = 15, 3
PATIENCE_MS = 90_000
ORDERS, GRADES = 2_000, 12

SAVED = "!document.querySelector('.saving, .typing')"
PLAN_SHOWN = "document.querySelector('.pattern')"
STOPPED = "document.querySelector('#verdict')"
CHECKED = "document.querySelector('.verdict[aria-busy=false] .banner')"


class Stopwatch:
    def __init__(self, page: Page) -> None:
        self.page = page
        self.seconds: defaultdict[str, list[float]] = defaultdict(list)

    def time(self, name: str, act: Callable[[], object], until: str = SAVED) -> None:
        """Time an action up to the first frame in which a condition holds."""
        start = time.perf_counter()
        act()
        self.wait(until)
        self.seconds[name].append(time.perf_counter() - start)

    def wait(self, until: str) -> None:
        self.page.wait_for_function(f"() => Boolean({until})")

    def click(self, selector: str) -> None:
        self.page.locator(selector).first.click()

    def stop(self) -> None:
        """The search may have proved its plan already, and then there is no button."""
        press = "() => document.querySelector('.stop')?.click()"
        self.time("Stop", lambda: self.page.evaluate(press), f"{STOPPED} && {SAVED}")

    def print(self, title: str) -> None:
        rows = ((name, len(own), median(own), max(own)) for name, own in self.seconds.items())
        table(title, ["Action", "Times", "Median (s)", "Slowest (s)"], rows)


@contextmanager
def warm_page() -> Iterator[Stopwatch]:
    """The page with the sample open, on a server that has planned once."""
    chromium = shutil.which("chromium") or sys.exit("install Chromium, and put it on the PATH")
    program = shutil.which("trimloss", path=Path(sys.executable).parent) or "trimloss"
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        command = [program, "serve", "--no-browser", "--folder", folder]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                browser = playwright.chromium.launch(executable_path=chromium, args=QUIET.split())
                watch = Stopwatch(browser.new_page(viewport={"width": 1366, "height": 768}))
                watch.page.set_default_timeout(PATIENCE_MS)
                watch.page.goto(server.stdout.readline().strip())
                watch.click("text=Open the sample")
                watch.click("#go")
                watch.wait(STOPPED)
                watch.click("[aria-label=Undo]")
                watch.wait(SAVED)
                yield watch
            finally:
                server.send_signal(signal.SIGTERM)


def first() -> None:
    with warm_page() as watch:
        for _ in range(FIRST_PLANS):
            watch.time("Plan, to the first plan", lambda: watch.click("#go"), PLAN_SHOWN)
            watch.stop()
            watch.click("[aria-label=Undo]")
            watch.wait(f"!{PLAN_SHOWN}")
        watch.print("sample:mill")


def book() -> None:
    with warm_page() as watch:
        watch.page.get_by_label("Search for").select_option("120")
        watch.click(".step >> nth=1")
        watch.page.get_by_label("Max trim").fill("")
        watch.page.get_by_label("Min runs").fill("")
        watch.click("[aria-label='Delete stock 2']")
        for seed in range(ROUNDS):
            _round(watch, seed)
        watch.print(f"{ORDERS:,} orders of {GRADES} grades")


def _round(watch: Stopwatch, seed: int) -> None:
    page, draw = watch.page, random.Random(seed).randrange
    rows = (f"SO-{n},G{draw(GRADES)},{10 * draw(40, 230)},{draw(2, 31)}\n" for n in range(ORDERS))
    content = "".join(["Order,Grade,Width,Rolls\n", *rows]).encode()
    file = {"name": f"book-{seed}.csv", "mimeType": "text/csv", "buffer": content}

    def edit(label: str, text: str) -> None:
        page.locator(f"[aria-label='{label}']").fill(text)
        page.keyboard.press("Enter")

    watch.click(".step")
    with page.expect_file_chooser() as chooser:
        watch.click("text=Open a file")
    opened = f"document.querySelector('h1').textContent === 'book-{seed}.csv'"
    watch.time("Open the file", lambda: chooser.value.set_files(file), opened)
    watch.time("Edit a cell, to saved", lambda: edit("Rolls, row 3", "40"))
    watch.time("Turn a page", lambda: watch.click("[aria-label='Next rows']"))
    watch.time("Find an order", lambda: page.locator("[type=search]").fill("SO-1999"))
    watch.time("Plan, to the first plan", lambda: watch.click("#go"), PLAN_SHOWN)
    watch.stop()
    watch.time("Lock a pattern", lambda: watch.click("[aria-label='Lock pattern 1']"))
    watch.time("Undo", lambda: watch.click("[aria-label=Undo]"))
    watch.click("[aria-label='Change pattern 2']")
    watch.wait(CHECKED)
    watch.time("Check a changed pattern", lambda: watch.click(".chip button"), CHECKED)
    page.keyboard.press("Escape")
    watch.click(".step")
    watch.time("Edit a cell under a plan", lambda: edit(f"Rolls, row {ORDERS + 1}", "41"))
    watch.time("Reload", page.reload, "document.querySelector('.sheet')")
    page.get_by_label("Search for").select_option("120")


if __name__ == "__main__":
    for part in sys.argv[1:] or ["first", "book"]:
        {"first": first, "book": book}[part]()
