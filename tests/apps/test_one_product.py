"""What all five commands have in common."""

import os
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from importlib import import_module
from importlib.metadata import version

import pytest
import typer

PROGRAMS = ["desuite", "imaging", "knapsack", "nnclassify", "trimloss"]
QUICK = ("--seed", 1, "--max-evals", 600, "--workers", 1)
RUNS = {
    "desuite": (
        "study",
        "ali/sphere",
        "--dimension",
        2,
        "--algorithm",
        "de,jde",
        "--runs",
        2,
        *QUICK,
    ),
    "imaging": ("segment", "sample:camera", "--method", "de", *QUICK),
    "knapsack": ("solve", "sample:projects", "--method", "de", *QUICK),
    "nnclassify": ("evaluate", "uci:iris", "--folds", 2, "--no-baselines", *QUICK),
    "trimloss": ("plan", "sample:ali-2", "--method", "de", *QUICK),
}
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
HEADLESS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"""


def subcommands(name):
    return typer.main.get_command(import_module(f"desuite.apps.{name}").program).commands


def process(name, *arguments, python=(), **options):
    script = f"from desuite.apps.{name} import main; main()"
    command = [sys.executable, *python, "-c", script, *map(str, arguments)]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, **options)


@pytest.mark.parametrize("name", PROGRAMS)
def test_version_and_help_with_an_example(cli, name):
    assert cli(name, "--version").out == f"{name} {version('desuite')}\n"
    for words in [[], *([command] for command in subcommands(name))]:
        assert " ".join([name, *words]) in cli(name, *words, "--help").out.split("Example:")[1]


@pytest.mark.parametrize("name", PROGRAMS)
def test_help_loads_no_numerical_library(name):
    done = process(name, "--help", python=["-X", "importtime"], stdout=subprocess.DEVNULL)
    assert "typer" in done.stderr
    assert "numpy" not in done.stderr


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_common_options_are_there(name):
    command = subcommands(name)[RUNS[name][0]]
    offered = {flag for parameter in command.params for flag in parameter.opts}
    common = "--seed --time-limit --max-evals --workers --algorithm --json --report"
    assert offered >= set(common.split())


@pytest.mark.parametrize("name", PROGRAMS)
@pytest.mark.parametrize(
    "mistake",
    [
        ("--sede", 1),
        ("--time-limit", "soon"),
        ("--time-limit", "nan"),
        ("--workers", 0),
        ("--algorithm", "nonesuch"),
        ("--algorithm", "mo-sde"),
        ("--report", "absent/report.html"),
    ],
    ids=lambda mistake: f"{mistake[0]}={mistake[1]}",
)
def test_a_mistake_gets_one_line_and_status_2(cli, name, mistake):
    done = cli(name, *RUNS[name], *mistake)
    complaints = [line for line in done.err.splitlines() if line.startswith(f"{name}: ")]
    assert (done.status, done.out, len(complaints)) == (2, "", 1)


@pytest.mark.parametrize("name", ["imaging", "desuite"])
def test_a_closed_pipe_gives_no_traceback(name):
    reader, writer = os.pipe()
    os.close(reader)
    done = process(name, *RUNS[name], stdout=writer)
    os.close(writer)
    assert done.returncode == 141
    assert "Error" not in done.stderr


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.addresses = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]


# A frame around the report, which writes down how wide the browser found each picture to be.
VIEWER = """<body><iframe src="report.html" onload="document.body.textContent = 'widths ' +
[...this.contentDocument.querySelectorAll('img, svg')]
.map(image => image.naturalWidth ?? Math.round(image.getBBox().width)).join(' ') + ' end'">
</iframe>"""


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_report_is_self_contained_and_chromium_draws_it(cli, name, tmp_path):
    assert cli(name, *RUNS[name], "--report", tmp_path / "report.html").status == 0
    page = Page((tmp_path / "report.html").read_text("utf-8"))
    assert {"h1", "table", "svg" if name == "trimloss" else "img"} <= set(page.tags)
    assert all(address.startswith("data:image/") for address in page.addresses)
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    (tmp_path / "viewer.html").write_text(VIEWER)
    flags = HEADLESS.split()
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'profile'}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    command = [CHROMIUM, *flags, (tmp_path / "viewer.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=180).stdout
    widths = list(map(int, shown.split("widths ")[1].split(" end")[0].split()))
    assert len(widths) == page.tags.count("img") + page.tags.count("svg")
    assert min(widths) > 200
