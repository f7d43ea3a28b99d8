"""Choosing a decoder by what a file holds, whatever its name."""

import gzip
import threading
import warnings
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ...core.errors import InputError
from .pictures import DECODERS, decode_picture
from .raster import Raster, ReadOptions

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_GZIP = b"\x1f\x8b"
_HEAD = 348
"""The first so many bytes of a file show its format. NIfTI's mark comes last."""


def decode(path: Path, options: ReadOptions) -> Raster:
    """Open one file. The decoders load only when a file needs them."""
    head = _head(path)
    if _is_dicom(path, head):  # Its first 128 bytes may be those of a TIFF file.
        from .dicom import decode_dicom

        return decode_dicom([path], options)
    if head.startswith(_TIFF):
        from .tiff import decode_tiff

        return decode_tiff(path, options)
    if (options.series or 1) > 1:
        raise InputError(f"has no series {options.series}; it holds 1")
    for start, decoder in DECODERS.items():
        if head.startswith(start):
            return decode_picture(path, decoder, options)
    if is_packed := head.startswith(_GZIP):
        with suppress(OSError, EOFError, zlib.error), gzip.open(path) as file:
            head = file.read(_HEAD)
    if head[344:] == b"n+1\0" or head[4:8] == b"n+2\0":
        from .nifti import decode_nifti

        return decode_nifti(path, is_packed, options)
    raise InputError("is not a PNG, JPEG, BMP, TIFF, DICOM or NIfTI image" if head else "is empty")


def is_dicom(path: Path) -> bool:
    with suppress(InputError):
        return _is_dicom(path, _head(path))
    return False


def series_in(path: Path) -> list[int]:
    """Return the numbers of a file's separate images. A fault shows when the file is read."""
    with suppress(InputError), as_input_error(path):
        if _head(path).startswith(_TIFF):
            from .tiff import series_numbers

            return series_numbers(path)
    return [1]


def _is_dicom(path: Path, head: bytes) -> bool:
    is_old = path.suffix.lower() in (".dcm", ".ima") and head.startswith((b"\x08\0", b"\x02\0"))
    return head[128:132] == b"DICM" or is_old


def _head(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError("is not a regular file")
        with path.open("rb") as file:
            return file.read(_HEAD)
    except OSError as error:
        raise InputError(error.strerror) from None


@contextmanager
def as_input_error(source: object) -> Iterator[None]:
    """Name the source in whatever goes wrong while it is decoded."""
    try:
        with _QUIET:
            yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except MemoryError:
        raise
    except Exception as error:  # On damaged bytes, decoders raise errors of every kind.
        cause = " ".join(str(error).split())[:120]
        raise InputError(f"{source}: is damaged or cut short ({cause})") from None


class _Quiet:
    """Hides the decoders' warnings, which are of metadata that is not used.

    The filters belong to the whole process, so they come back when the last thread leaves.
    """

    def __init__(self) -> None:
        self._lock, self._users, self._filters = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._filters.enter_context(warnings.catch_warnings(action="ignore"))
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._filters.close()


_QUIET = _Quiet()
