"""An image as a sequence of pages that are made when they are asked for.

Each stage of the work turns one stack into another, so a volume of any size passes through a few
pages at a time. A flat image is a stack of one page.
"""

import math
import tempfile
import threading
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple, Protocol, TypeVar, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ...core.arrays import Mask
from ...core.errors import InputError
from ...core.parallel import worker_count
from .pixel_size import PixelSize

Pixels = NDArray[Any]
Labels = NDArray[np.uint8]
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

LEFT_OUT = 255
"""The label of a pixel that is masked, transparent, out of range, NaN or infinite."""
MEMORY = 1 << 27
"""A stack of up to so many bytes is held in memory. A larger one streams."""
PIXELS_IN_WORK = 1 << 23
"""The threads together work on pages of about so many pixels, however many cores there are."""


class Page(NamedTuple):
    levels: Pixels
    mask: Mask | None = None
    """False for the pixels that are left out. Those that are NaN or infinite are left out too."""

    def within(self, inside: Mask | None) -> "Page":
        """Return the page with the pixels that are not `inside` left out as well."""
        if inside is None:
            return self
        return Page(self.levels, inside if self.mask is None else self.mask & inside)

    def floats(self) -> Pixels:
        """Return a copy of the levels as floats, with NaN for each pixel that is left out."""
        floats = self.levels.astype(np.result_type(self.levels.dtype, np.float32))
        if self.levels.dtype.kind == "f":
            floats[np.isinf(floats)] = np.nan
        if self.mask is not None:
            floats[~self.mask] = np.nan
        return floats


@dataclass(frozen=True, eq=False)
class Stack:
    shape: tuple[int, ...]
    """The axes along which the pages lie, if any; then rows and columns."""
    dtype: np.dtype[Any]
    page: Callable[[int], Page]
    """Gives a page by its position. Several threads may call it at once."""
    depth: int = 1
    """So many consecutive pages are the slices of one volume. With 1, each page stands alone."""
    pixel: PixelSize = field(default_factory=PixelSize)
    workers: int = 1
    whole: Page | None = None
    """All the pages as one array, if they are in memory."""

    @staticmethod
    def of(levels: Pixels, mask: Mask | None = None) -> "Stack":
        """Return the stack of an array. Its third axis from the end, if it has one, is depth."""
        levels = np.atleast_2d(levels)
        mask = None if mask is None else mask.reshape(levels.shape)

        def page(index: int) -> Page:
            at = np.unravel_index(index, levels.shape[:-2]) if levels.ndim > 2 else ()
            return Page(levels[at], None if mask is None else mask[at])

        depth = levels.shape[-3] if levels.ndim > 2 else 1
        return Stack(levels.shape, levels.dtype, page, depth, whole=Page(levels, mask))

    def __len__(self) -> int:
        return math.prod(self.shape[:-2])

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def threads(self) -> int:
        """The number of threads that work on the pages."""
        most = min(len(self), max(PIXELS_IN_WORK // max(math.prod(self.shape[-2:]), 1), 2))
        return min(worker_count(self.workers), most) if most > 1 else 1

    def map(self, function: Callable[[int], Outcome]) -> Iterator[Outcome]:
        """Yield ``function(position)`` for each page in order, working on several at once."""
        return in_order(function, range(len(self)), self.threads)

    def derived(self, page: Callable[[int], Page], dtype: DTypeLike | None = None) -> "Stack":
        """Return a stack of the same shape whose pages come from `page`."""
        kind = self.dtype if dtype is None else np.dtype(dtype)
        return replace(self, page=page, dtype=kind, whole=None)

    def single(self, index: int) -> "Stack":
        """Return one page as a flat image."""
        return replace(Stack.of(*self.page(index)), pixel=self.pixel, workers=self.workers)

    def volumes(self) -> list["Stack"]:
        """Return each volume, or else each page, as a stack of its own."""

        def volume(first: int) -> Stack:
            shape = (self.depth, *self.shape[-2:])
            return replace(self.derived(lambda at: self.page(first + at)), shape=shape)

        return [volume(first) for first in range(0, len(self), self.depth)]

    def within(self, inside: "Stack") -> "Stack":
        """Leave out the pixels that are false in `inside`. Its pages repeat, if it has fewer."""
        if inside.shape != self.shape[-len(inside.shape) :]:
            raise InputError(f"the mask has shape {inside.shape}, but the image has {self.shape}")
        return self.derived(lambda at: self.page(at).within(inside.page(at % len(inside)).levels))

    def spread(self, most: int) -> list[int]:
        """Return the positions of up to `most` pages, evenly spread around the middle one."""
        count = min(most, len(self))
        return [(2 * number + 1) * len(self) // (2 * count) for number in range(count)]

    def load(self) -> Page:
        """Return all the pages as one array."""
        if self.whole is not None:
            return self.whole
        if len(self) == 1:
            only = self.page(0)
            mask = None if only.mask is None else only.mask.reshape(self.shape)
            return Page(only.levels.reshape(self.shape), mask)
        levels, mask = np.empty((len(self), *self.shape[-2:]), self.dtype), None
        for index, page in enumerate(self.map(self.page)):
            levels[index] = page.levels
            if page.mask is not None:
                mask = np.ones(levels.shape, dtype=bool) if mask is None else mask
                mask[index] = page.mask
        return Page(levels.reshape(self.shape), None if mask is None else mask.reshape(self.shape))

    @property
    def fits_in_memory(self) -> bool:
        return len(self) == 1 or self.size * self.dtype.itemsize <= MEMORY

    def held(self) -> "Stack":
        """Return the stack with its pages made once and held in memory, if they fit there."""
        if not self.fits_in_memory:
            return self
        loaded = Stack.of(*self.load())
        return replace(self, page=loaded.page, whole=loaded.whole)

    def spooled(self) -> "Stack":
        """Return a stack without masks with its pages made once, in a temporary file if need be."""
        if self.fits_in_memory:
            return self.held()
        read = spool((page.levels for page in self.map(self.page)), self.shape[-2:], self.dtype)
        return self.derived(lambda at: Page(read(at)))


def spool(
    pages: Iterable[Pixels], shape: tuple[int, ...], dtype: np.dtype[Any]
) -> Callable[[int], Pixels]:
    """Compress pages into a temporary file, and return the function that reads one back."""
    from imagecodecs import zstd_decode, zstd_encode

    file, lock, ends = tempfile.TemporaryFile(), threading.Lock(), [0]  # noqa: SIM115

    def read(index: int) -> Pixels:
        with lock:
            file.seek(ends[index])
            packed = file.read(ends[index + 1] - ends[index])
        return np.frombuffer(zstd_decode(packed), dtype).reshape(shape)

    weakref.finalize(read, file.close)
    for page in pages:
        ends.append(
            ends[-1] + file.write(zstd_encode(page.astype(dtype, copy=False).tobytes(), level=1))
        )
    return read


@runtime_checkable
class HasStack(Protocol):
    """An image that was read or opened from a file."""

    @property
    def stack(self) -> Stack: ...


def as_stack(image: ArrayLike | HasStack, mask: ArrayLike | None = None) -> Stack:
    """Return a user's image as a stack, with the pixels that are false in `mask` left out."""
    if isinstance(image, HasStack):
        inside = None if mask is None else Stack.of(np.asarray(mask, dtype=bool))
        return image.stack if inside is None else image.stack.within(inside)
    pixels = np.asarray(image)
    if pixels.dtype.kind not in "buif":
        raise InputError(f"an image must hold real numbers, not {pixels.dtype}")
    if pixels.dtype.kind == "b":
        pixels = pixels.astype(np.uint8)
    if mask is not None:
        mask = np.asarray(mask, dtype=bool)
        if mask.shape != pixels.shape[-mask.ndim :]:
            raise InputError(f"the mask has shape {mask.shape}, but the image has {pixels.shape}")
        mask = np.broadcast_to(mask, pixels.shape)
    shown = ~np.ma.getmaskarray(image) if np.ma.isMaskedArray(image) else None
    return Stack.of(*Page(pixels, mask).within(shown))


def in_order(
    function: Callable[[Item], Outcome], items: Sequence[Item], threads: int
) -> Iterator[Outcome]:
    """Yield `function` of each item. The threads run only a little ahead, to bound the memory."""
    if threads == 1:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        running = deque(pool.submit(function, item) for item in items[:threads])
        for item in items[threads:]:
            running.append(pool.submit(function, item))
            yield running.popleft().result()
        while running:
            yield running.popleft().result()


def remembering(function: Callable[[Item], Outcome], most: int) -> Callable[[Item], Outcome]:
    """Cache the last `most` outcomes. Threads that want the same one wait for the first of them."""
    guard = threading.Lock()

    @lru_cache(most)
    def slot(item: Any) -> tuple[threading.Lock, list[Outcome]]:
        return threading.Lock(), []

    def remembered(item: Item) -> Outcome:
        with guard:
            lock, outcome = slot(item)
        with lock:
            if not outcome:
                outcome.append(function(item))
        return outcome[0]

    return remembered
