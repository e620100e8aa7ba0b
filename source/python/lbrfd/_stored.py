"""The folder of an earlier run."""
import contextlib
import csv
import functools
import itertools
import json
import pathlib
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import numpy as np

from . import _core
from ._errors import InputError
from ._result import SAME_TIME, Result
from ._snapshots import KeptSnapshot, Snapshot, SnapshotFile, WatchedFile
from ._types import Array, Key, Path

SUMMARY_FORMAT = 1


@contextlib.contextmanager
def reading(file: pathlib.Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, KeyError, csv.Error, ElementTree.ParseError) as error:
        raise InputError(f"cannot read {file}: {error}") from None


def read_summary(file: pathlib.Path) -> dict[str, Any]:
    with reading(file):
        summary = dict(json.loads(file.read_bytes()))
        if summary["format"] > SUMMARY_FORMAT:
            raise ValueError(f"it has the format {summary['format']}, which needs a later version of lbrfd")
    return summary


def read_history(file: pathlib.Path) -> dict[str, Array]:
    """A run that is under way, or has crashed, may have written a part of its last row."""
    with reading(file):
        names, *rows = list(csv.reader(file.read_text("utf-8").split("\n")[:-1])) or [[]]
        table = np.array([[float(cell or "nan") for cell in row] for row in rows]).reshape(len(rows), len(names))
    return dict(zip(names, table.T.copy()))


class StoredResult(Result):
    """Reads the parameters and the fields when they are first needed, as those may call for a plugin or a mesh."""

    def __init__(self, folder: pathlib.Path) -> None:
        summary, history, collection = folder / "summary.json", folder / "history.csv", folder / "solution.pvd"
        super().__init__(read_summary(summary) if summary.exists() else {},
                         read_history(history) if history.exists() else {}, [], [])
        self._parameters = WatchedFile(folder / "parameters.prm")
        self._checkpoint = WatchedFile(folder / "checkpoint.bin") if (folder / "checkpoint.bin").exists() else None
        if collection.exists():
            dimension = _core.dimension_in(self._parameters.path)
            with reading(collection):
                self._kept = [SnapshotFile(float(entry.attrib["timestep"]), dimension, folder / entry.attrib["file"])
                              for entry in ElementTree.parse(collection).iter("DataSet")]
        numbered = (folder / f"run-{number:03d}" for number in itertools.count(1))
        self.runs = [StoredResult(run) for run in itertools.takewhile(pathlib.Path.is_dir, numbered)]

    def _keys(self) -> list[Key]:
        return _core.read_keys([self._parameters.path])

    def _snapshots(self) -> list[Snapshot]:
        return self._with_checkpoint

    @functools.cached_property
    def _with_checkpoint(self) -> list[Snapshot]:
        """It has the last state, if the snapshots end before that."""
        end = self.summary.get("time", 0)
        if self._checkpoint is None or (self._kept and self._kept[-1].time >= end * (1 - SAME_TIME)):
            return self._kept
        last = KeptSnapshot(*_core.saved_fields([self._parameters.path], self._checkpoint.path.parent)[0])
        return self._kept if self._kept and last.time <= self._kept[-1].time else [*self._kept, last]


def load(folder: Path) -> Result:
    """The results in the folder of a run or a study, which any release of lbrfd may have written.

    Raises:
        InputError: The folder holds no results, or a file is damaged.
    """
    path = pathlib.Path(folder).resolve()
    if not any((path / name).exists() for name in ("summary.json", "history.csv", "run-001")):
        raise InputError(f"{folder}: this is no folder with results of lbrfd")
    return StoredResult(path)
