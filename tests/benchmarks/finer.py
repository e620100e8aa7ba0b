"""Measures the error of a file that states only physics, against a run with much finer numerics."""
import dataclasses
import functools
import json
import pathlib
import re
import tempfile
from typing import Any

import numpy as np
import numpy.typing as npt
from measure import BUILD, ROOT, measure

Settings = dict[str, object]
NUMERICS = re.compile(r"^ *set (Cells|Refinements|Degree|Scheme|Steps|Tolerance|Maximum step) *=.*\n", re.MULTILINE)
FINEST_TOLERANCE = 1e-12
CORNERS_OF_MESHES = {"t-shape.msh": ("-40, 0", "60, 120"), "plate-with-hole.msh": ("0, 0", "2, 1")}


@dataclasses.dataclass
class Run:
    seconds: float
    folder: pathlib.Path
    summary: Any

    def table(self, pattern: str) -> npt.NDArray[Any]:
        return np.concatenate([np.atleast_1d(np.genfromtxt(file, delimiter=",", names=True))
                               for file in sorted(self.folder.glob(pattern))])


def figures(run: Run) -> dict[str, tuple[float, float]]:
    """The eigenvalues, or the final time, energy and probes, each with the size that it is measured against."""
    if "eigenvalues" in run.summary:
        return {str(number): (rate, abs(rate)) for number, rate in enumerate(run.summary["eigenvalues"])}
    if "time" not in run.summary:
        final = run.summary["final"]
        found = {}
        for kind, values in enumerate([[final["energy"]], final["probes"],
                                       final["moment_xx"] + final["moment_yy"] + final["moment_xy"]]):
            largest = float(np.abs(values).max())
            for number, value in enumerate(values):
                is_zero = abs(value) < 1e-3 * largest
                found[f"{kind} {number}"] = (value, largest if is_zero else abs(value))
        return found
    rows = run.table("history.csv")
    return {name: (rows[name][-1], np.nanmax(np.abs(rows[name]))) for name in rows.dtype.names or ()
            if re.fullmatch(r"time|energy|(?!moment)(.+_)?probe_\d+", name)}


def entry(text: str, key: str, default: str = "") -> list[str]:
    return re.findall(rf"^ *set {key} *= *(.*)", text, re.MULTILINE) or [default]


def lines_across(text: str) -> str:
    """Lines along x that fill the domain evenly. Points outside it stay empty."""
    dimension = int(entry(text, "Dimension", "2")[0])
    corners = CORNERS_OF_MESHES.get(pathlib.Path(entry(text, "File")[0]).name,
                                    (entry(text, "Lower corner", "0")[0], entry(text, "Upper corner", "1")[0]))
    lower, upper = ((corner.split(",") * dimension)[:dimension] for corner in corners)
    count = [1, 24, 8][dimension - 1]
    lines = []
    for i in range(count):
        shares = [(i + 0.5) / count, (0.5 + i * 0.618) % 1]
        if "ball" in entry(text, "Shape"):
            shares = [0.5 + (share - 0.5) / 2**0.5 for share in shares]
        rest = "".join(f", {a} + {share:.3f}*({b} - ({a}))" for a, b, share in zip(lower[1:], upper[1:], shares))
        lines.append(f"{lower[0]}{rest}: {upper[0]}{rest}")
    return "; ".join(lines)


class Comparison(tempfile.TemporaryDirectory[str]):
    """The search for accuracy on a file without its numerics, and the finer run."""

    def __init__(self, name: str, with_profiles: bool) -> None:
        """errors() needs the profiles, which take seconds to set up."""
        super().__init__()
        source = ROOT / "prm" / name
        text = NUMERICS.sub("", source.read_text())
        file = pathlib.Path(self.name, "physics.prm")
        file.write_text(re.sub(r"(set File *= *)", rf"\1{source.parent}/", text))
        self.profiles: Settings = {"Output/Lines": lines_across(text)}
        if entry(text, "Snapshots") == ["0"]:
            self.profiles["Output/Snapshots"] = 10
        self.search = self.run(file, self.profiles if with_profiles else {})
        self.found = self.search.folder / "parameters.prm"
        self.is_curved_solid = "ball" in entry(text, "Shape") and entry(text, "Dimension") == ["3"]

    @functools.cached_property
    def finer(self) -> Run:
        # Two more degrees gain about a factor 5, but on curved cells in 3D only one is affordable.
        found = self.found.read_text()
        in_space, in_time = (float(value) for value in entry(found, "Tolerance"))
        refines = in_space / 10 >= FINEST_TOLERANCE
        finer: Settings = {"Time/Tolerance": in_time / 10, "Space/Tolerance": in_space / 10 if refines else in_space}
        if not refines:
            finer["Space/Degree"] = int(entry(found, "Degree")[0]) + (1 if self.is_curved_solid else 2)
        return self.run(self.found, finer | self.profiles)

    def __enter__(self) -> "Comparison":  # type: ignore[override]
        return self

    def run(self, file: pathlib.Path, settings: Settings) -> Run:
        folder = pathlib.Path(tempfile.mkdtemp(dir=self.name))
        sets = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
        seconds = measure([str(BUILD / "lbrfd"), str(file), *sets, "--output", str(folder)]).seconds
        return Run(seconds, folder, json.loads((folder / "summary.json").read_text()))

    def errors(self, run: Run) -> tuple[float, float]:
        """That of the worst field at any snapshot, and that of the worst figure at the end, if it is promised."""
        until = self.search.summary["accuracy"]["until"]
        has_horizon = until is not None and until < 0.99 * run.summary["time"]
        own, other = run.table("line-*.csv"), self.finer.table("line-*.csv")
        snapshots = [own["time"] == time for time in np.unique(own["time"])
                     if until is None or 0 < time and (time <= until or not has_horizon)]
        fields = list(run.summary["final"].get("fields", ["u"])) if "eigenvalues" not in run.summary else []
        of_fields = max((float(np.sqrt(np.nanmean((own[name] - other[name])[rows]**2))
                               / (np.nanmax(other[name]) - np.nanmin(other[name])))
                         for name in fields for rows in snapshots), default=0)

        theirs = figures(self.finer)
        errors = [abs(value - theirs[name][0]) / theirs[name][1] for name, (value, _) in figures(run).items()
                  if not has_horizon and theirs[name][1] > 0]
        return of_fields, max(errors, default=0)
