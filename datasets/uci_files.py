"""Getting a UCI set: from DESUITE_DATA, the cache, scikit-learn, or else by download."""

import io
import os
import zipfile
import zlib
from dataclasses import replace
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from urllib.parse import unquote
from urllib.request import urlopen

from ..core.errors import InputError
from ..core.files import replacing
from .tables.format import TableFormat
from .tables.read import read_table
from .tables.source import Source, read_source
from .tables.table import Table
from .uci import UCISet, uci_set

SITE = "https://archive.ics.uci.edu"
"""DESUITE_UCI_URL names a mirror, which stands for the site and for its older folder alike."""
CURRENT_FOLDER, OLDER_FOLDER = "static/public", "ml/machine-learning-databases"
IN_SCIKIT_LEARN = ("iris", "wine")
_MOST_BYTES = 5_000_000
_TIMEOUT_SECONDS = 20


def read_uci(name: str) -> Table:
    """Return a UCI set with named columns, checked to have the shape that the registry gives.

    Args:
        name: A key of `UCI_SETS`, with or without "uci:".

    Raises:
        InputError: The name is unknown, or the set is neither on this machine nor to be downloaded.
    """
    entry = uci_set(name)
    if path := _local_file(entry):
        return _checked(entry, read_source(path))
    if entry.name in IN_SCIKIT_LEARN:
        return _checked(entry, _from_scikit_learn(entry))
    if entry.address is None:
        raise InputError(
            f"uci:{entry.name}: UCI has withdrawn this set, so there is no download. "
            f"If you have a copy, {_where_to_put(entry)}"
        )
    failures = []
    for url in _addresses(entry):
        try:
            source = _download(entry, url)
            table = _checked(entry, source)
        except InputError as error:
            failures.append(str(error))
        else:
            table.notes.append(f"uci:{entry.name}: downloaded {url}; {_keep(entry, source)}")
            return table
    raise InputError(
        f"uci:{entry.name}: the download failed ({'; '.join(failures)}). "
        f"Get {_name_at_uci(entry)} and {_where_to_put(entry)}"
    )


def whereabouts(entry: UCISet) -> str:
    """Where `read_uci` would get a set."""
    if path := _local_file(entry):
        return "cache" if path == _cache_path(entry) else "DESUITE_DATA"
    if entry.name in IN_SCIKIT_LEARN:
        return "scikit-learn"
    return "download" if entry.address else "withdrawn"


def _local_file(entry: UCISet) -> Path | None:
    data = os.environ.get("DESUITE_DATA")
    places = [Path(data, "uci", entry.file)] if data else []
    return next((path for path in (*places, _cache_path(entry)) if path.is_file()), None)


def _cache_path(entry: UCISet) -> Path:
    cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(cache, "desuite", "uci", entry.file)


def _where_to_put(entry: UCISet) -> str:
    return f"put it at {_cache_path(entry)}, or at uci/{entry.file} in the folder DESUITE_DATA"


def _checked(entry: UCISet, source: Source) -> Table:
    table = read_table(source, TableFormat(header=entry.has_header, decimal="point"))
    shape, wanted = (len(table), len(table.names)), (entry.rows, len(entry.columns))
    if shape != wanted:
        raise InputError(
            f"{source.name}: has {shape[0]} rows and {shape[1]} columns, "
            f"but uci:{entry.name} has {wanted[0]} and {wanted[1]}"
        )
    classes = len(set(table.texts(entry.columns.index(entry.label))))
    if classes != entry.classes:
        raise InputError(
            f"{source.name}: has {classes} classes, but uci:{entry.name} has {entry.classes}"
        )
    return replace(table, place=f"uci:{entry.name}", names=entry.columns, has_header=True)


def _from_scikit_learn(entry: UCISet) -> Source:
    """The set in UCI's layout and with its labels. Two rows of Iris differ from UCI's copy."""
    from sklearn import datasets

    bunch = getattr(datasets, f"load_{entry.name}")()
    lines = []
    for row, label in zip(bunch.data.tolist(), bunch.target.tolist(), strict=True):
        name = f"Iris-{bunch.target_names[label]}" if entry.name == "iris" else label + 1
        row.insert(entry.columns.index(entry.label), name)
        lines.append(",".join(map(str, row)))
    return Source(f"scikit-learn's {entry.title}", "\n".join(lines).encode())


def _addresses(entry: UCISet) -> list[str]:
    """Where to look for a set: in UCI's current archive, and at its older path."""
    mirror = os.environ.get("DESUITE_UCI_URL", "").rstrip("/")
    current = [f"{mirror or SITE}/{CURRENT_FOLDER}/{entry.archive}"] if entry.archive else []
    older = f"{mirror or f'{SITE}/{OLDER_FOLDER}'}/{entry.address}"
    return [older, *current] if mirror else [*current, older]  # Mirrors have the older layout.


def _name_at_uci(entry: UCISet) -> str:
    name = unquote(PurePosixPath(entry.address or entry.file).name)
    return entry.file if name.endswith(".zip") else name


def _download(entry: UCISet, url: str) -> Source:
    try:
        with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            content = response.read(_MOST_BYTES)
        if url.endswith(".zip"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                members = {PurePosixPath(name).name: name for name in archive.namelist()}
                if _name_at_uci(entry) not in members:
                    raise ValueError(f"it holds no {_name_at_uci(entry)}")
                with archive.open(members[_name_at_uci(entry)]) as file:
                    content = file.read(_MOST_BYTES)
    except (OSError, HTTPException, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{url}: {getattr(error, 'reason', error)}") from None
    return Source(url, content)


def _keep(entry: UCISet, source: Source) -> str:
    """Put a download in the cache, and say how that went."""
    path = _cache_path(entry)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            scratch.write_bytes(source.content)
    except (OSError, InputError):
        return f"it could not be kept at {path}"
    return f"it is kept at {path}"
