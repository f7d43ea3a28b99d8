"""How long whole commands take beside their --time-limit, from the shell's point of view.

Run `python benchmarks/limits.py [PROGRAM...] [--limits 2 5]`. Every input is made here, and is too
hard to be finished in the time. A first run of each command is not timed, since it may compile.
A cell has the median of three runs, and the latest of them in brackets.
"""

import argparse
import compileall
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image
from printing import table
from scipy import ndimage

PACKAGES = ("apps", "core", "datasets", "imaging", "knapsack", "nnclassify", "study", "trimloss")
RUNS = 3
ENDLESS = "--max-evals 1000000000"
COMMANDS = [
    "trimloss plan orders.csv --stock-width 5600 --setup-cost 1",
    "trimloss plan orders.csv --stock-width 5600 --setup-cost 1 --report out.html -o out.xlsx",
    "trimloss plan many-orders.csv --stock-width 5600 --setup-cost 1 --json",
    "trimloss tradeoff orders.csv --stock-width 5600 --plot out.png",
    "knapsack solve items.csv",
    "knapsack solve items.csv --alternatives 3 --report out.html -o out.xlsx",
    "knapsack solve many-items.csv --json",
    f"imaging segment grey.png --classes 40 --criterion entropy --method de {ENDLESS}",
    f"imaging segment grey.png --classes 9 --criterion gaussian --plot out.png {ENDLESS}",
    f"imaging tune grey.png --truth mask.png -o out.toml {ENDLESS}",
    f"imaging tune grey.png --truth mask.png -o out.toml --report out.html {ENDLESS}",
    "nnclassify train rows.csv -o out.json",
    "nnclassify train rows.csv -o out.json --hidden 12 --report out.html",
    "nnclassify evaluate rows.csv --no-baselines",
    "nnclassify evaluate rows.csv --folds 5",
    "nnclassify validate rows.csv --rows 150",
    f"desuite minimize model.py:cost --bounds -5:5 --dimension 30 {ENDLESS}",
    f"desuite minimize model.py:cost --bounds -5:5 --dimension 30 --report out.html {ENDLESS}",
    f"desuite minimize model.py:slow --bounds -5:5 --dimension 3 {ENDLESS}",
    f"desuite minimize model.py:slow --bounds -5:5 --dimension 3 --workers 2 {ENDLESS}",
    "desuite study ali --algorithm de,jade --runs 500 --max-evals 3000",
    "desuite study ali/1 ali/9 --algorithm de,jade --runs 5000 --max-evals 3000 --report out.html",
]
LARGE_LIMIT, LARGE_FACTOR = 10, 10
"""These commands run again with this limit, on inputs of this many times the rows or pixels."""
LARGE_COMMANDS = [
    "knapsack solve many-items.csv --json",
    f"imaging segment grey.png --classes 9 --criterion gaussian --overlay out.png {ENDLESS}",
    f"imaging tune grey.png --truth mask.png -o out.toml --report out.html {ENDLESS}",
    "nnclassify train rows.csv -o out.json",
    "nnclassify evaluate rows.csv --importance",
]
MODEL = """\
import time
import numpy as np

def cost(x):
    return np.sum(x * x - 10 * np.cos(7 * x) * np.roll(x, 1))

def slow(x):
    time.sleep(0.7)
    return cost(x)
"""


def write_inputs(folder: Path, factor: int) -> None:
    rng = np.random.default_rng(1)

    def save(name: str, headings: list[str], rows: np.ndarray, style: str = "%d") -> None:
        np.savetxt(folder / name, rows, style, ",", header=",".join(headings), comments="")

    for name, count in (("orders.csv", 30), ("many-orders.csv", 500)):
        widths = rng.choice(np.arange(400, 2500), count, replace=False)
        save(name, ["width", "quantity"], np.c_[widths, rng.integers(5, 200, count)])
    for name, count in (("items.csv", 250), ("many-items.csv", 10_000 * factor)):
        uses = rng.integers(1, 1000, (count, 20))
        values = uses.mean(axis=1) + rng.integers(1, 500, count)
        save(name, ["value", *(f"use {k}" for k in range(20))], np.c_[values, uses])
        with (folder / name).open("a") as file:
            print("capacity", *(uses.sum(axis=0) // 4), sep=",", file=file)
    columns = rng.normal(size=(20_000 * factor, 12))
    labels = np.digitize(np.sin(2 * columns[:, :6]).sum(axis=1), [-1, 0, 1])
    save("rows.csv", [*(f"x{k}" for k in range(12)), "class"], np.c_[columns, labels], "%.4g")
    blobs = ndimage.gaussian_filter(rng.normal(size=(512, 512 * factor)), 8) > 0.02
    grey = 20_000 + 9_000 * blobs + rng.normal(0, 4_000, blobs.shape)
    Image.fromarray(grey.astype(np.uint16)).save(folder / "grey.png")
    Image.fromarray(blobs).save(folder / "mask.png")
    (folder / "model.py").write_text(MODEL)


def seconds_of(command: str, limit: float, folder: Path) -> float:
    program, *arguments = shlex.split(f"{command} --time-limit {limit} --seed 1")
    start = time.perf_counter()
    ended = subprocess.run(
        [Path(sys.executable).with_name(program), *arguments], cwd=folder, capture_output=True
    )
    if ended.returncode:
        sys.exit(f"{command} failed: {ended.stderr.decode()}")
    return time.perf_counter() - start


def rows(commands: list[str], limits: list[float], folder: Path) -> Iterator[list[object]]:
    for command in commands:
        seconds_of(command, 2, folder)
        cells = []
        for limit in limits:
            late = [seconds_of(command, limit, folder) - limit for _ in range(RUNS)]
            cells.append(f"{np.median(late):+.2f} ({max(late):+.2f})")
        yield [command.removesuffix(ENDLESS), *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", help="Run only the commands that start so.")
    parser.add_argument("--limits", nargs="+", type=float, default=[2, 5], metavar="SECONDS")
    given = parser.parse_args()
    for package in PACKAGES:  # pip does this, except in an editable install.
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    for title, listed, limits, factor in [
        ("Seconds past the limit", COMMANDS, given.limits, 1),
        ("The same for large inputs", LARGE_COMMANDS, [LARGE_LIMIT], LARGE_FACTOR),
    ]:
        commands = [each for each in listed if each.startswith(tuple(given.programs or [""]))]
        with tempfile.TemporaryDirectory() as folder:
            write_inputs(Path(folder), factor)
            columns = ["Command", *(f"{limit:g} s" for limit in limits)]
            table(title, columns, rows(commands, limits, Path(folder)))


if __name__ == "__main__":
    main()
