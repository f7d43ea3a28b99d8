"""The competitions' own shifts and rotations, which state no licence and are not bundled."""

import os
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError


def official_folder(name: str) -> Path | None:
    """Return the folder ``cec/NAME`` under DESUITE_DATA, if there is one."""
    root = os.environ.get("DESUITE_DATA")
    return folder if root and (folder := Path(root, "cec", name)).is_dir() else None


def read_numbers(path: Path, count: int) -> Floats:
    """Return the first `count` numbers of a file."""
    try:
        numbers = np.array(path.read_text(encoding="utf-8-sig").split(), dtype=float)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{path}: must be UTF-8 text of only numbers and spaces") from None
    if len(numbers) < count or not np.isfinite(numbers).all():
        raise InputError(f"{path}: must hold {count} finite numbers")
    return numbers[:count]
