"""The public instances that the benchmarks read, and the published figures for them.

The instances are not part of the project. They lie in the folder that DESUITE_DATA names, laid out
as docs/data.md says. The figures are in references.toml, beside this file.
"""

import os
import sys
import tomllib
from pathlib import Path

from desuite.trimloss import Order, Problem, Rules

REFERENCES = tomllib.loads(Path(__file__).with_name("references.toml").read_text("utf-8"))
SETS = {
    "trimloss/fiber": "the fibre orders of Umetani, Yagiura and Ibaraki",
    "trimloss/orders": "the seven published cutting orders",
    "trimloss/bpplib": "the cutting-stock files of BPPLIB",
    "knapsack": "the OR-Library's multidimensional knapsacks",
    "images/classic": "the pictures Cameraman and Peppers",
    "images/formats": "CellProfiler's 16-bit micrographs",
    "uci/larger": "the larger UCI tables",
    "uci": "the 14 small UCI tables",
    "cec/cec2008": "the shift vectors of CEC 2008",
    "cec/cec2015_expensive": "the shifts and rotations of CEC 2015",
}
"""What each place in the folder holds. A place stands before any other that contains it."""


def need(place: str) -> Path:
    """Return a file or folder of the public data, or end the script by saying what to get.

    Args:
        place: Its path within the data folder, such as "knapsack/mknap2.txt".
    """
    what = next(what for folder, what in SETS.items() if Path(place).is_relative_to(folder))
    root = os.environ.get("DESUITE_DATA")
    if root and (path := Path(root, place)).exists():
        return path
    if root:
        remedy = f"{Path(root, place)} is missing."
    else:
        remedy = f"Set DESUITE_DATA to a folder that holds {place}."
    sys.exit(f"This part needs {what}. {remedy} docs/data.md says where to get them.")


def fewest_reels(folder: str) -> dict[Path, int]:
    """Return each file of a family of cutting orders with its proved fewest reels.

    Args:
        folder: The family's folder within trimloss, such as "fiber" or "bpplib/Hard28".
    """
    optima: dict[str, int] = {}
    for name, reels in REFERENCES["reels"][folder].items():
        if isinstance(reels, list):
            optima |= {f"{name}_{at:02}": each for at, each in enumerate(reels)}
        else:
            optima[name] = reels
    return {need(f"trimloss/{folder}/{name}.txt"): optima[name] for name in sorted(optima)}


def minlplib() -> dict[str, tuple[Problem, float]]:
    """Return MINLPLib's trim-loss problems by name, each with its best known cost."""
    return {
        name: (
            Problem(
                [Order(*pair) for pair in model["orders"]],
                [model["stock"]],
                Rules(setup_cost=model["setup_costs"], **model["rules"]),
            ),
            model["best"],
        )
        for name, model in REFERENCES["minlplib"].items()
    }
