"""The steps from an image to its objects, and the file in which users keep them."""

import json
import math
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from itertools import pairwise
from numbers import Real
from pathlib import Path
from typing import Any, Literal, get_args

from ..core.errors import InputError, require_between, require_count, unknown
from ..core.files import StrPath, write_text
from ..core.formats import Versions

CriterionName = Literal["otsu", "entropy", "gaussian"]
Classes = int | Literal["auto"]
Width = float | Literal["auto"]

VERSIONS = Versions("recipe", newest=1)
MAX_CLASSES = 64
MAX_SIGMA = 50
MAX_MEDIAN = 10
MAX_RADIUS = 100_000
MAX_BYTES = 1 << 16
"""No recipe is longer, so a longer file is something else and is not read."""

_MEANINGS = {
    "channel": "The channel that is read.",
    "level_range": "Pixels with other levels are left out.",
    "median": "The radius of a median filter, in pixels.",
    "log": "Whether the logarithm of the levels is taken.",
    "background": 'A radius in pixels beyond that of the objects, or "auto".',
    "smooth": 'The standard deviation of a Gaussian filter in pixels, or "auto".',
    "smooth_scale": 'The filter that "auto" chooses is scaled by this.',
    "classes": "The number of classes. They are numbered from 0, darkest first.",
    "criterion": "What places the thresholds in each image.",
    "offsets": "Each threshold then moves by this share of the distance between its classes.",
    "thresholds": "Fixed thresholds, for the prepared levels.",
    "object_classes": "The classes that are objects.",
    "fill_holes": "Whether holes in the objects are filled.",
    "min_size": "Objects of fewer pixels are removed.",
    "split": "Whether touching objects are counted apart.",
}


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """How to prepare, threshold and clean up an image. The steps run in the order of the fields.

    `tune` learns a recipe, and ``segment(image, recipe=...)`` follows one.

    >>> Recipe(classes=2, smooth=1.5, min_size=20).prepares
    True

    Args:
        channel: The channel that the command reads. `segment` gets grey levels, and ignores it.
        level_range, median, log, background, smooth: The preparation, as for `segment`.
        smooth_scale: A factor for the width that ``smooth="auto"`` chooses.
        classes, criterion, thresholds: The thresholding, as for `segment`.
        offsets: For each threshold, how far it is moved upwards from where the criterion puts it,
            as a share from -1 to 1 of the distance between the means of its two classes.
        object_classes, fill_holes, min_size, split: The clean-up, as for `segment`.

    Raises:
        InputError: A value is out of range, or contradicts another.
    """

    channel: str | None = None
    level_range: tuple[float, float] | None = None
    median: int = 0
    log: bool = False
    background: Width = 0
    smooth: Width = 0
    smooth_scale: float | None = None
    classes: Classes = 3
    criterion: CriterionName = "otsu"
    offsets: tuple[float, ...] | None = None
    thresholds: tuple[float, ...] | None = None
    object_classes: tuple[int, ...] | None = None
    fill_holes: bool = False
    min_size: int = 0
    split: bool = False

    def __post_init__(self) -> None:
        for name in ("level_range", "offsets", "thresholds", "object_classes"):
            object.__setattr__(self, name, _numbers(name, getattr(self, name)))
        for name in ("log", "fill_holes", "split"):
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} must be true or false, not {getattr(self, name)!r}")
        if not isinstance(self.channel, str | int | None):
            raise InputError(f"the channel must be a name or a position, not {self.channel!r}")
        object.__setattr__(self, "channel", self.channel and str(self.channel))
        if self.thresholds is not None:
            object.__setattr__(self, "classes", len(self.thresholds) + 1)
        self._check_preparation()
        self._check_thresholds()
        require_count("the least size of an object", self.min_size, 0)
        for number in self.object_classes or ():
            require_count("an object class", number, 0)
            if self.classes != "auto" and number >= self.classes:
                raise InputError(
                    f"there is no object class {number}; the classes are 0 to {self.classes - 1}"
                )

    def _check_preparation(self) -> None:
        limits = self.level_range
        if limits is not None and not (len(limits) == 2 and limits[0] <= limits[1]):
            raise InputError(f"the range needs a low level and then a high one, not {limits}")
        require_count("the radius of the median", self.median, 0)
        require_between("the radius of the median", self.median, 0, MAX_MEDIAN)
        if self.smooth != "auto":
            require_between("smooth (or 'auto')", self.smooth, 0, MAX_SIGMA)
        if self.smooth_scale is not None:
            require_between("smooth_scale", self.smooth_scale, 0, MAX_SIGMA / 5)
        if self.background not in ("auto", 0):
            require_between("background (or 'auto')", self.background, 1, MAX_RADIUS)

    def _check_thresholds(self) -> None:
        if self.criterion not in get_args(CriterionName):
            raise unknown("criterion", self.criterion, get_args(CriterionName))
        if self.classes != "auto":
            require_count("classes (or 'auto')", self.classes, 2)
            if self.classes > MAX_CLASSES:
                raise InputError(f"{self.classes} classes are past the limit of {MAX_CLASSES}")
        if self.thresholds is not None:
            if not all(a < b for a, b in pairwise([-math.inf, *self.thresholds, math.inf])):
                raise InputError(f"the thresholds must be finite and rise, not {self.thresholds}")
            if self.criterion == "gaussian" or self.offsets:
                raise InputError("thresholds that are given take no offsets and no gaussian fit")
        if self.offsets is not None and self.classes != len(self.offsets) + 1:
            raise InputError(f"the offsets are for {len(self.offsets) + 1} classes")
        for offset in self.offsets or ():
            require_between("an offset", offset, -1, 1)

    @property
    def prepares(self) -> bool:
        """Whether the levels are changed before they are thresholded."""
        return bool(self.median or self.log or self.background or self.smooth)

    @property
    def cleans(self) -> bool:
        """Whether any pixel may change its class after thresholding."""
        return self.fill_holes or self.min_size > 1

    def overridden(self, **given: Any) -> "Recipe":
        """Return the recipe with other values for some fields.

        Args:
            **given: The new values, by the fields' names. `None` leaves a field as it is.

        Raises:
            InputError: A value is out of range, or contradicts another.
        """
        changes = {name: value for name, value in given.items() if value is not None}
        if "thresholds" in changes:
            changes.setdefault("offsets", None)
        recipe = replace(self, **changes)
        if changes.get("classes", recipe.classes) != recipe.classes:
            raise InputError(
                f"the thresholds make {recipe.classes} classes, not {given['classes']}"
            )
        return recipe

    def to_dict(self) -> dict[str, Any]:
        """Return the fields that are set, as plain numbers, lists and text."""
        values = {name: value for name, value in asdict(self).items() if value is not None}
        return json.loads(json.dumps(values, default=lambda number: number.item()))

    def save(self, path: StrPath, scores: Mapping[str, Any] | None = None) -> None:
        """Write the recipe as TOML with comments, or as JSON if the name ends in .json.

        Args:
            path: The file. It is replaced only once it has been written whole.
            scores: How well the recipe did. They are kept for people, and never read back.

        Raises:
            InputError: The file cannot be written.
        """
        steps = self.to_dict()
        if Path(path).suffix.lower() == ".json":
            document = {"version": VERSIONS.newest} | steps | ({"scores": scores} if scores else {})
            return write_text(path, json.dumps(document, indent=2) + "\n")
        lines = ["# A recipe for `imaging segment --recipe`.", f"version = {VERSIONS.newest}", ""]
        lines += [f"{_toml(name, value):24}  # {_MEANINGS[name]}" for name, value in steps.items()]
        if scores:
            lines += ["", "[scores]", *(_toml(name, value) for name, value in scores.items())]
        return write_text(path, "\n".join(lines) + "\n")

    @staticmethod
    def load(path: StrPath) -> "Recipe":
        """Return the recipe in a file that `save` wrote, which may have been edited since.

        Args:
            path: A TOML or JSON file.

        Raises:
            InputError: The file is no recipe, is of a newer version, or has a bad key or value.
        """
        document = _read_document(Path(path))
        if "version" not in document:
            raise InputError(f"{path}: is not a recipe, since it states no version")
        VERSIONS.check(document.pop("version"), path)
        document.pop("scores", None)
        names = [each.name for each in fields(Recipe)]
        try:
            for name in sorted(document.keys() - names):
                raise unknown("key", name, names)
            return Recipe().overridden(**document)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None


def _numbers(name: str, given: Any) -> tuple[Any, ...] | None:
    """Return a number, or several, as a tuple."""
    if given is None:
        return None
    given = given.tolist() if hasattr(given, "tolist") else given
    numbers = tuple(given) if isinstance(given, Iterable) else (given,)
    if not numbers or not all(isinstance(each, Real) for each in numbers):
        raise InputError(f"{name} must be one or more numbers, not {given!r}")
    return numbers


def _toml(name: str, value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return f"{name} = {text if isinstance(value, str) else text.replace('Infinity', 'inf')}"


def _read_document(path: Path) -> dict[str, Any]:
    try:
        if (not path.is_file() and path.exists()) or path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: is not a recipe")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    try:
        # Windows editors add a byte-order mark or save UTF-16. A comment may be in any code page.
        text = content.decode(json.detect_encoding(content), errors="replace")
        return json.loads(text) if text.lstrip().startswith("{") else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not a recipe ({error})") from None
