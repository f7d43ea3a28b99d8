"""Generated images and volumes whose true segmentation is known."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

RADII = (5, 10, 20, 45)
LIGHTS = ("ramp", "vignette", "waves")


class Scene(NamedTuple):
    image: np.ndarray
    truth: np.ndarray
    """Each pixel's class, in the order of the levels."""
    objects: int
    """The class of the objects."""


def ellipses(rng: np.random.Generator, radius: float, side: int, cover: float) -> np.ndarray:
    """Ellipses of about this radius, which may overlap, over about this share of the image."""
    y, x = np.ogrid[:side, :side]
    inside = np.zeros((side, side), dtype=bool)
    for _ in range(max(round(cover * side**2 / (np.pi * radius**2)), 2)):
        (row, column), turn = rng.uniform(0, side, 2), rng.uniform(0, np.pi)
        a, b = radius * rng.uniform(0.75, 1.3, 2)
        near = tuple(slice(max(int(c - 2 * radius), 0), int(c + 2 * radius)) for c in (row, column))
        down, across = y[near[0]] - row, x[:, near[1]] - column
        u = across * np.cos(turn) + down * np.sin(turn)
        v = down * np.cos(turn) - across * np.sin(turn)
        inside[near] |= (u / a) ** 2 + (v / b) ** 2 <= 1
    return inside


def light(rng: np.random.Generator, kind: str, side: int) -> np.ndarray:
    """Uneven light from 0 to 1."""
    y, x = np.mgrid[:side, :side] / side
    turn, (a, b) = rng.uniform(0, 2 * np.pi), rng.uniform(0.3, 0.7, 2)
    field = {
        "ramp": x * np.cos(turn) + y * np.sin(turn),
        "vignette": np.exp(-((x - a) ** 2 + (y - b) ** 2) / 0.25),
        "waves": np.sin(10 * a * x + turn) * np.cos(8 * b * y) + x,
    }[kind]
    return (field - field.min()) / np.ptp(field)


def scene(
    seed: int, radius: float, is_dark: bool, is_noisy: bool, is_shaded: bool, side: int = 512
) -> Scene:
    """An 8-bit image. The light of a shaded one adds to the levels, or else multiplies them."""
    rng = np.random.default_rng([seed, int(radius), is_dark, is_noisy, is_shaded])
    inside = ellipses(rng, radius, side, rng.uniform(0.04, 0.35))
    contrast = 50.0
    levels = ndimage.gaussian_filter(contrast * (inside != is_dark), rng.choice([0, 0.7]))
    if not is_shaded:
        levels += 100
    elif rng.random() < 0.5:
        levels += 40 + 125 * light(rng, rng.choice(LIGHTS), side)
    else:
        levels = (levels + 100) * (0.55 + 0.9 * light(rng, rng.choice(LIGHTS), side))
    noise = contrast * (rng.uniform(0.3, 0.6) if is_noisy else rng.uniform(0, 0.08))
    image = np.rint(rng.normal(levels, noise)).clip(0, 255).astype(np.uint8)
    return Scene(image, (inside != is_dark).astype(np.uint8), int(not is_dark))


def rock(seed: int, grain: float, noise: float, side: int = 96) -> Scene:
    """A 16-bit scan of pores, matrix and dense grains. `noise` is a share of the least contrast.

    With an even seed the grains lie anywhere, also against pores; with an odd one, away from them.
    """
    rng = np.random.default_rng([seed, int(10 * grain), int(100 * noise)])
    first, second = (ndimage.gaussian_filter(rng.normal(size=(side,) * 3), grain) for _ in "ab")
    dense = first if seed % 2 else second
    truth = 1 + (dense > np.quantile(dense, 1 - rng.uniform(0.15, 0.4)))
    truth[first < np.quantile(first, rng.uniform(0.08, 0.25))] = 0
    levels = np.array([10_000, 20_000, rng.uniform(30_000, 35_000)])[truth]
    image = rng.normal(levels, 10_000 * noise).clip(0, 65_535).astype(np.uint16)
    return Scene(image, truth.astype(np.uint8), 0)


def dice(found: np.ndarray, truth: np.ndarray) -> float:
    return 2 * np.count_nonzero(found & truth) / (found.sum() + truth.sum())
