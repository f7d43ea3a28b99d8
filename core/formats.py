"""The versions of the files that users keep."""

from dataclasses import dataclass

from .errors import InputError


class VersionError(InputError):
    """A file declares a version that this release cannot read."""


@dataclass(frozen=True)
class Versions:
    """The versions of one kind of file. This release writes the newest and reads them all."""

    kind: str
    newest: int

    def check(self, version: object, place: object = None) -> int:
        """Return the version that the file at `place` declares, if it can be read."""
        where = "" if place is None else f"{place}: "
        if isinstance(version, bool) or not isinstance(version, int) or version < 1:
            raise VersionError(f"{where}the version must be a whole number from 1, not {version}")
        if version > self.newest:
            raise VersionError(
                f"{where}is a {self.kind} of version {version}, and this desuite reads up to "
                f"version {self.newest}; upgrade desuite"
            )
        return version
