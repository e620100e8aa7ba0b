"""The functions of one moment, from memory or from a file."""
import abc
import functools
import pathlib
from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

from . import _core
from ._errors import InputError


class Snapshot(abc.ABC):
    def __init__(self, time: float, dimension: int) -> None:
        self.time, self.dimension = time, dimension

    @property
    @abc.abstractmethod
    def names(self) -> list[str]:
        """The model's first field is the first."""

    @abc.abstractmethod
    def function(self, name: str) -> _core.Function:
        """The name must be among its own."""


class KeptSnapshot(Snapshot):
    def __init__(self, time: float, cells: "_core.Cells", coefficients: dict[str, Any]) -> None:
        super().__init__(time, cells[0])
        self.cells, self.coefficients = cells, coefficients

    @property
    def names(self) -> list[str]:
        return list(self.coefficients)

    def function(self, name: str) -> _core.Function:
        return _core.Function.on_cells(*self.cells, self.coefficients[name])


def kept_snapshots(snapshots: Sequence["_core.Snapshot"]) -> list[Snapshot]:
    return [KeptSnapshot(*snapshot) for snapshot in snapshots]


class WatchedFile:
    """A file that is read only when it is needed, and must then still be that of the same run."""

    def __init__(self, path: pathlib.Path) -> None:
        self._path, self._stamp = path, self._stamp_of(path)

    @staticmethod
    def _stamp_of(path: pathlib.Path) -> int | None:
        return path.stat().st_mtime_ns if path.exists() else None

    @property
    def path(self) -> pathlib.Path:
        if self._stamp is None:
            raise InputError(f"{self._path}: this file is missing")
        if self._stamp_of(self._path) != self._stamp:
            raise InputError(f"{self._path}: this file has changed since its folder was loaded; load that again")
        return self._path


class SnapshotFile(Snapshot):
    def __init__(self, time: float, dimension: int, path: pathlib.Path) -> None:
        super().__init__(time, dimension)
        self.file = WatchedFile(path)

    @functools.cached_property
    def names(self) -> list[str]:
        try:
            root = ElementTree.parse(self.file.path)
        except ElementTree.ParseError as error:
            raise InputError(f"{self.file.path}: this file is damaged: {error}") from None
        return [array.attrib["Name"] for tag in ("PointData", "PPointData") for array in root.iterfind(f".//{tag}/*")]

    def function(self, name: str) -> _core.Function:
        return _core.Function.from_file(self.file.path, name, self.dimension)
