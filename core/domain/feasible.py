"""`keep_feasible`: a repair that draws points back to where the objective may be called."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..space import Space

MOST_ANCHORS = 16
"""Several anchors serve a region that is bent or in pieces; more would only cost time."""
HALVINGS = 30
"""They bring a point to within a billionth of its anchor's distance from the region's edge."""


@dataclass(frozen=True)
class PullBack:
    """Moves each forbidden point towards the nearest anchor, until it is just allowed.

    Attributes:
        box: The bounds of the points.
        excess: Gives a number for each point, which is at most 0 if the point is allowed.
        anchors: Allowed points, one a row.
    """

    box: Space
    excess: Callable[[Floats], Floats]
    anchors: Floats

    def __call__(self, points: Floats) -> Floats:
        forbidden = self.excess(points) > 0
        if not forbidden.any():
            return points
        outside = points[forbidden]
        inside = self._nearest_anchors(outside)
        for _ in range(HALVINGS):
            middle = self.box.rounded((inside + outside) / 2)
            moving = (middle != inside).any(axis=1) & (middle != outside).any(axis=1)
            rows = np.flatnonzero(moving)
            if not len(rows):
                break
            allowed = self.excess(middle[rows]) <= 0
            inside[rows[allowed]] = middle[rows[allowed]]
            outside[rows[~allowed]] = middle[rows[~allowed]]
        points = points.copy()
        points[forbidden] = inside
        return points

    def _nearest_anchors(self, points: Floats) -> Floats:
        widths = np.where(self.box.high > self.box.low, self.box.high - self.box.low, 1.0)
        distances = [(((points - anchor) / widths) ** 2).sum(axis=1) for anchor in self.anchors]
        return self.anchors[np.argmin(distances, axis=0)]


def anchors_among(points: Floats, excess: Floats) -> Floats:
    """Return the allowed points that lie deepest inside the region."""
    deepest = np.argsort(excess, kind="stable")[:MOST_ANCHORS]
    return points[deepest[excess[deepest] <= 0]]
