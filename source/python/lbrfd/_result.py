"""What a run has found."""
import html
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import numpy.typing as npt

from . import _core
from ._errors import InputError
from ._keys import settings_of
from ._plots import Drawable, Section
from ._snapshots import Snapshot
from ._types import AXES, Array, Key

#: A time within this share of the last one is that of a snapshot.
SAME_TIME = 1e-9

#: Pixels along the longer side of the picture in a notebook.
PREVIEW = 200


def centres(lower: float, upper: float, n: int) -> Array:
    return lower + (upper - lower) * (np.arange(n) + 0.5) / n


class Result(Drawable):
    """The figures, the history and the fields of a run. It can be pickled, and needs no other rank.

    Where a method takes the ``name`` of a field, that may be any function of a snapshot, such as one of
    ``Output/Fields``, a moment or ``mu``. By default it is the first field. A ``time`` must be one of `times`, and
    by default is the last. For modes it is the number of the mode, and by default 1.
    """

    def __init__(self, summary: dict[str, Any], history: dict[str, Array], keys: list[Key],
                 snapshots: list[Snapshot]) -> None:
        self._summary, self._history, self._own_keys, self._kept = summary, history, keys, snapshots
        self._latest: tuple[Snapshot, str, _core.Function] | None = None

        #: The runs of a study, in the order of ``summary["runs"]``.
        self.runs: list[Result] = []

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return self._summary

    @property
    def history(self) -> dict[str, Array]:
        """The columns of history.csv. A gap is NaN."""
        return self._history

    @property
    def settings(self) -> dict[str, Any]:
        """All keys, with the mesh and the steps that lbrfd has chosen. With them `run` needs no search."""
        return settings_of(self._keys())

    @property
    def times(self) -> Array:
        """Those at which there are fields: the times of the snapshots, and the last one."""
        return np.array([snapshot.time for snapshot in self._snapshots()])

    @property
    def names(self) -> list[str]:
        """The fields, and the other functions that `at` knows."""
        return self._snapshot(None).names

    @property
    def box(self) -> Array:
        """The least and the greatest value of each coordinate, in a row for each."""
        snapshot, _, function = self._function(None, None)
        return np.transpose(function.box())[:snapshot.dimension]

    def at(self, name: str | None, points: npt.ArrayLike, time: float | None = None) -> Array:
        """The values at points, whose coordinates are the last index. In 1D a list of numbers will do.

        On a face the value is the mean of both sides, as for a probe. Outside the domain it is NaN.
        """
        snapshot, _, function = self._function(name, time)
        try:
            places = np.asarray(points, dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError(f"the points must be an array of numbers: {error}") from None
        if places.size == 0:
            return np.empty(0)
        if snapshot.dimension == 1 and (places.ndim < 2 or places.shape[-1] != 1):
            places = places[..., np.newaxis]
        if places.shape[-1:] != (snapshot.dimension,):
            raise InputError(f"each point needs {snapshot.dimension} coordinates, but the array has the shape "
                             f"{places.shape}")
        return function.at(places.reshape(-1, snapshot.dimension)).reshape(places.shape[:-1])

    def grid(self, name: str | None, shape: int | Sequence[int], time: float | None = None) -> Array:
        """The values at the centres of equal pixels that fill `box`, indexed x, y, z. Outside the domain they are NaN.

        This is the layout that ``Data`` takes. One number stands for as many pixels in each direction.
        """
        snapshot, _, function = self._function(name, time)
        counts = np.full(snapshot.dimension, shape) if np.ndim(shape) == 0 else np.asarray(shape)
        if counts.shape != (snapshot.dimension,) or counts.dtype.kind not in "iu" or counts.min() < 1:
            raise InputError(f"the shape of a grid must be {snapshot.dimension} positive integers, and not {shape}")
        axes = map(centres, *function.box(), counts)
        return self.at(name, np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1), time)

    def _keys(self) -> list[Key]:
        return self._own_keys

    def _snapshots(self) -> list[Snapshot]:
        return self._kept

    def _has_modes(self) -> bool:
        return "eigenvalues" in self._summary

    def _snapshot(self, time: float | None) -> Snapshot:
        snapshots = self._snapshots()
        if not snapshots:
            raise InputError("a study has its fields in its runs: take one of result.runs" if self.runs else
                             "this run has left no fields")
        if time is None:
            return snapshots[0 if self._has_modes() else -1]
        nearest = snapshots[np.abs([snapshot.time - time for snapshot in snapshots]).argmin()]
        if not abs(nearest.time - time) <= SAME_TIME * snapshots[-1].time:
            raise InputError(f"there is no mode {time}; they are numbered from 1 to {len(snapshots)}"
                             if self._has_modes() else
                             f"there is no snapshot at t = {time}; the nearest is at {nearest.time:.10g}. "
                             "Output/Snapshot times chooses them")
        return nearest

    def _function(self, name: str | None, time: float | None) -> tuple[Snapshot, str, _core.Function]:
        """The latest is kept, as it takes longer to make than to ask for a few points."""
        snapshot = self._snapshot(time)
        name = snapshot.names[0] if name is None else name
        if name not in snapshot.names:
            raise InputError(f'there is no field "{name}"; the run has: {", ".join(snapshot.names)}')
        latest = self._latest
        if latest is None or latest[:2] != (snapshot, name):
            self._latest = latest = snapshot, name, snapshot.function(name)
        return latest

    def _section(self, name: str | None, time: float | None, cut: Mapping[str, float] | None, pixels: int) -> Section:
        snapshot, name, function = self._function(name, time)
        box = dict(zip(AXES[:snapshot.dimension], zip(*function.box())))
        fixed = dict(cut or ({"z": sum(box["z"]) / 2} if "z" in box else {}))
        if not set(fixed) < set(box):
            raise InputError(f"a cut must fix some of the coordinates {', '.join(box)}, and leave one free")
        free = {axis: ends for axis, ends in box.items() if axis not in fixed}
        longest = max(upper - lower for lower, upper in free.values())
        places = {axis: centres(lower, upper, max(pixels // 8, round(pixels * (upper - lower) / longest), 2))
                  for axis, (lower, upper) in free.items()}
        points = np.stack(np.meshgrid(*((places | fixed)[axis] for axis in box), indexing="ij"), axis=-1)
        values = self.at(name, points, snapshot.time).reshape([len(axis) for axis in places.values()])
        return Section(name, snapshot.time, self._has_modes(), free, places, values)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_latest": None}

    def __repr__(self) -> str:
        summary = self.summary
        facts = [f"a study of {len(self.runs)} runs"] if self.runs else [summary.get("status", "under way")]
        facts += [f"{key} = {summary[key]:.6g}" for key in ("time", "steps", "cells") if key in summary]
        return f"<lbrfd.{type(self).__name__}: {', '.join(facts)}>"

    def _repr_html_(self) -> str:
        """A notebook shows the figures, and a picture of each field."""
        if self.runs or not self._snapshots():
            return f"<pre>{html.escape(chr(10).join(map(repr, [self, *self.runs])))}</pre>"
        summary, pictures = self.summary, []
        for name in summary.get("final", {}).get("fields", [None]):
            section = self._section(name, None, None, PREVIEW)
            lower, upper = zip(*[*section.box.values(), (0, 1)][:2])
            pictures.append(_core.picture(section.name, section.caption(), np.c_[section.values], lower, upper))
        text = "".join(f"Warning: {warning}\n" for warning in summary.get("warnings", []))
        text += _core.table(json.dumps({"status": "running"} | summary | {"work": {}, "seconds": {}}))
        return (f"<div style='display: flex; flex-wrap: wrap; gap: 1em'><div>{''.join(pictures)}</div>"
                f"<pre style='white-space: pre-wrap'>{html.escape(text)}</pre></div>")
