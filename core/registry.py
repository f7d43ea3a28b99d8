"""Algorithms by name."""

from importlib import import_module
from typing import Any

from .algorithm import Algorithm
from .errors import unknown

AlgorithmLike = str | Algorithm[Any]

ALGORITHMS = {
    "auto": "Auto",
    "de": "DE",
    "ode": "ODE",
    "derl": "DERL",
    "mde": "MDE",
    "cde": "CDE",
    "msde": "MSDE",
    "sde": "SDE",
    "jde": "JDE",
    "jade": "JADE",
    "sade": "SaDE",
    "code": "CoDE",
    "epsde": "EPSDE",
    "lshade": "LSHADE",
    "lsrtde": "LSRTDE",
    "tsde": "TSDE",
    "rcpde": "RCPDE",
    "dec": "DEC",
    "fdec": "FDEC",
    "psdec": "PSDEC",
    "psfdec": "PSFDEC",
    "ede": "EDE",
    "ede-vns": "EDEVNS",
    "hybrid-1": "Hybrid1",
    "hybrid-2": "Hybrid2",
    "hybrid-3": "Hybrid3",
    "mo-sde": "MOSDE",
}
"""Each name's class, which lives in the file of that name under `algorithms`."""


def resolve(algorithm: AlgorithmLike) -> Algorithm[Any]:
    """Return the algorithm itself, or the one of that name with its paper's defaults."""
    if isinstance(algorithm, Algorithm):
        return algorithm
    name = str(algorithm).lower()
    if name not in ALGORITHMS:
        raise unknown("algorithm", algorithm, ALGORITHMS)
    module = import_module(f".algorithms.{name.replace('-', '_')}", __package__)
    return getattr(module, ALGORITHMS[name])()
