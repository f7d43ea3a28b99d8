"""Bound repair: bringing a trial's stray values back into the box."""

from typing import Literal, get_args

from ..arrays import Floats, Ints
from ..errors import unknown
from ..jit import kernel
from .streams import uniform

BoundRepair = Literal["resample", "clip", "reflect", "midpoint"]
RESAMPLE, CLIP, REFLECT, MIDPOINT = range(4)
_CODES = {name: code for code, name in enumerate(get_args(BoundRepair))}


def repair_code(name: BoundRepair) -> int:
    if name not in _CODES:
        raise unknown("bound repair", name, _CODES)
    return _CODES[name]


@kernel
def repair_bounds(
    trials: Floats, parents: Floats, targets: Ints, low: Floats, high: Floats, rule: int, key: int
) -> None:
    """Repair in place. "midpoint" goes half way from the target's value to the crossed bound."""
    width = trials.shape[1]
    for t in range(len(trials)):
        inside = True
        for j in range(width):  # a pass without branches, since few trials stray
            inside &= (low[j] <= trials[t, j]) & (trials[t, j] <= high[j])
        if inside:
            continue
        for j in range(width):
            value = trials[t, j]
            if low[j] <= value <= high[j]:
                continue
            crossed = low[j] if value < low[j] else high[j]
            if rule == CLIP:
                value = crossed
            elif rule == REFLECT:
                value = 2 * crossed - value
            elif rule == MIDPOINT:
                value = 0.5 * (crossed + parents[targets[t], j])
            if not low[j] <= value <= high[j]:  # resampling, a reflection too far, or NaN
                value = min(low[j] + uniform(key, t * width + j) * (high[j] - low[j]), high[j])
            trials[t, j] = value
