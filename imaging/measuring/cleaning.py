"""Filling holes and removing small objects."""

import numpy as np
from scipy import ndimage

from ...core.arrays import Mask
from ..model.stack import LEFT_OUT, Labels, Page, Stack, remembering
from ..recipe import Recipe
from .components import Components, find_components, read_slab
from .objects import object_kinds


def clean(labels: Stack, recipe: Recipe, classes: int) -> Stack:
    """Follow the clean-up of a recipe whose object classes are settled."""
    kind_of = object_kinds(recipe.object_classes or ())
    others = [number for number in range(classes) if not kind_of[number]]
    only = classes == 2 and len(others) == 1
    if recipe.fill_holes:
        is_gap = np.isin(np.arange(LEFT_OUT + 1), others).astype(np.uint8)
        gaps = find_components(labels, is_gap, diagonal=False)
        labels = _absorbed(labels, gaps, ~gaps.on_edge, 1 - others[0] if only else None)
    if recipe.min_size > 1:
        objects = find_components(labels, kind_of, diagonal=True)
        small = objects.pixels < recipe.min_size
        labels = _absorbed(labels, objects, small, others[0] if only else None)
    return labels


def _absorbed(labels: Stack, components: Components, chosen: Mask, into: int | None) -> Stack:
    """Give the chosen components to the class `into`, or else to the classes around them."""
    if not chosen.any():
        return labels
    starts = np.array([slab.start for slab in components.slabs])

    def slab_at(position: int) -> Labels:
        found = read_slab(labels, components.slabs[position])
        gone = components.marked(position, chosen)
        if into is not None:
            found[gone] = into
        elif gone.any() and not (unfit := gone | (found == LEFT_OUT)).all():
            nearest = np.asarray(ndimage.distance_transform_edt(unfit, None, False, True))
            found[gone] = found[tuple(nearest[:, gone])]
        return found

    slab = remembering(slab_at, 2)

    def page(at: int) -> Page:
        position = int(starts.searchsorted(at, side="right")) - 1
        return Page(slab(position)[at - starts[position]])

    return labels.derived(page).spooled()
