"""lbrfd beside its peers, as whole processes on one core: checks the answers, and prints the ratios of time and memory.

It takes the names of cases, `shifted` for the accuracy with another initial value, and `kernels`.
Without any it does them all.
"""
import dataclasses
import json
import math
import pathlib
import re
import subprocess
import sys
from typing import Callable

from measure import BUILD, ROOT, Measurement, lbrfd, measure

Figures = dict[float, float]
Peer = Callable[["Case"], tuple[Measurement, Figures]]
TIMES = (1.0, 5.0, 10.0, 20.0, 50.0, 100.0)
TRIANGLES = BUILD / "square-of-triangles.msh"


@dataclasses.dataclass
class Case:
    file: str
    # The energies by time, or for the plates one figure at the end.
    known: Figures
    tolerance: float
    # Each with its own tolerance, if that differs.
    peers: dict[str, tuple[Peer, float | None]]
    settings: dict[str, object] = dataclasses.field(default_factory=dict)

    def run(self, program: pathlib.Path = BUILD / "lbrfd") -> tuple[Measurement, Figures]:
        run = lbrfd(self.file, self.settings, program=program)
        if "cantilever" in self.file:
            rates = run.summary.get("eigenvalues")
            return run, dict(enumerate(rates, 1)) if rates else {0: run.summary["final"]["probes"][0]}
        if "circle" in self.file:
            masses = run.column("mass")
            return run, {5000: (masses[1000] - masses[5000]) / 4000}
        if "errors" in run.summary:
            return run, {0.1: run.summary["errors"]["final_l2"]}
        return run, {0.1: run.summary["final"]["l2_norm"]} if "spot" in self.file else run.column("energy")


def script(name: str, *words: object) -> Peer:
    def run(_: Case) -> tuple[Measurement, Figures]:
        command = [sys.executable, "-B", str(pathlib.Path(__file__).with_name(name)), *map(str, words)]
        if name.startswith("fenicsx"):
            # A run on a tiny mesh compiles the forms, which FEniCSx then keeps.
            measure([*command, "compile"])
        result = measure(command)
        found = json.loads(result.output.splitlines()[-1])
        return result, {float(t): x for t, x in found.items()} if isinstance(found, dict) else {0.1: found[0]}
    return run


def spectral(case: str) -> dict[str, tuple[Peer, float | None]]:
    return {"spectral": (script("spectral.py", case), None)}


def plate_peers(case: str, of_continuous: float) -> dict[str, tuple[Peer, float | None]]:
    return {"FEniCSx, continuous": (script("fenicsx_plate.py", case, "cg"), of_continuous),
            "FEniCSx, the same forms": (script("fenicsx_plate.py", case, "dg"), None), **CHOLMOD}


def circle(side: int, uniform_cells: int) -> Case:
    """The quarter's area falls at the rate pi/2, and u changes by 2. The norm of u grows with the side."""
    settings: dict[str, object] = {"Mesh/Upper corner": side, "Mesh/Cells": side // 40, "Output/Times": 1000,
                                   "Output/Snapshots": 0, "Space/Degree": 5, "Space/Tolerance": 4e-4 * 280 / side,
                                   "Time/Scheme": "bdf3", "Time/Tolerance": 1e-3}
    uniform = settings | {"Mesh/Cells": uniform_cells, "Space/Degree": 8, "Space/Tolerance": 0}
    peer: Peer = lambda case: dataclasses.replace(case, settings=uniform).run()
    return Case("applications/large-circle.prm", {5000: math.pi}, 0.01, {"a uniform mesh": (peer, None)}, settings)


def cantilever(analysis: str, cells: int, tolerance: float, peer_cells: int, peer_tolerance: float) -> Case:
    """The known values are lbrfd's own, on an adapted mesh of degree 7 with the tolerance 1e-8."""
    rates = (12.04785719, 72.3552639, 453.004198, 739.768246, 958.162203, 2935.85922, 3751.98543, 4114.20098,
             5035.44032, 8635.38013)
    known: Figures = dict(enumerate(rates, 1)) if analysis == "modes" else {0: 0.1290746285}
    return Case("benchmarks/square-cantilever.prm", known, tolerance,
                {"FEniCSx": (script("fenicsx_cantilever.py", analysis, 4, peer_cells), peer_tolerance)},
                {"Analysis": analysis, "Mesh/Cells": cells})


CHOLMOD: dict[str, tuple[Peer, float | None]] = {
    "lbrfd with CHOLMOD": (lambda case: case.run(BUILD / "tests" / "lbrfd_with_cholmod"), None)}
SPINODAL = dict(zip(TIMES, (318.838, 317.018, 304.118, 209.431, 166.688, 129.881)))
TUNED_1B: dict[str, object] = {"Mesh/Cells": 28, "Space/Degree": 6, "Time/Tolerance": 3e-3}
CASES = {
    "1b": Case("applications/pfhub-1b.prm", SPINODAL, 1e-3, spectral("1b"), TUNED_1B),
    "3d": Case("benchmarks/spinodal-3d.prm", dict(zip(TIMES, (2091.23, 2059.95, 1704.04, 1440.8, 1288.8, 1160.45))),
               2e-3, spectral("3d")),
    # The late energies are those on which much finer runs of both programs agree.
    "long": Case("applications/pfhub-1b.prm", {100: SPINODAL[100], 1000: 73.985, 10000: 38.797}, 1e-3,
                 {"spectral": (script("spectral.py", "long"), 0.05)},
                 {**TUNED_1B, "Time/End": 10000, "Output/Times": "100, 1000, 10000"}),
    "polymer": Case("benchmarks/polymer.prm", {2e-6: 240.383, 5e-6: 187.068, 1e-5: 174.905}, 1e-3,
                    {"FEniCSx": (script("fenicsx_polymer.py"), None)}),
    "triangles": Case("applications/pfhub-1b.prm", SPINODAL, 1e-3, CHOLMOD,
                      {"Mesh/Shape": "file", "Mesh/File": TRIANGLES, "Space/Degree": 4, "Time/Tolerance": 3e-3}),
    "2b": Case("applications/pfhub-2b.prm", {0.1: 4212.4, 1: 3498.8, 5: 2789.4, 10: 2151.3, 20: 1434.7}, 1e-3,
               spectral("2b"), {"Mesh/Cells": 33, "Space/Degree": 8, "Time/Scheme": "bdf4", "Time/Tolerance": 5e-3}),
    "wave": Case("benchmarks/wave.prm", {0.1: 7.57e-8}, 0.01, plate_peers("wave", 0.2)),
    "spot": Case("benchmarks/spot.prm", {0.1: 0.87199679}, 1e-8, plate_peers("spot", 1e-5)),
    "circle": circle(280, 42),
    "wide": circle(400, 60),
    # With as many unknowns, round-off keeps the peer from our accuracy. The small cases give both the same.
    "plate": cantilever("steady", 116, 1e-6, 112, 1e-4),
    "modes": cantilever("modes", 116, 3e-6, 112, 1e-4),
    "small-plate": cantilever("steady", 22, 2e-5, 23, 2e-5),
    "small-modes": cantilever("modes", 40, 2e-5, 44, 2e-5),
}


def checked_error(name: str, found: Figures, known: Figures, tolerance: float) -> str:
    error = max(abs(found[time] / known[time] - 1) for time in known)
    if not (math.isfinite(sum(found[time] for time in known)) and error <= tolerance):
        raise SystemExit(f"{name} gives { {time: found[time] for time in known} }, not {known}")
    return f"{100 * error:.2g}%"


def median(runs: list[tuple[Measurement, Figures]]) -> tuple[Measurement, Figures]:
    return sorted(runs, key=lambda run: run[0].seconds)[len(runs) // 2]


def compare(name: str) -> None:
    case = CASES[name]

    # The machine's speed drifts, so the programs take turns. A peer that takes long runs once.
    runs, of_peers = [case.run()], {peer: [run(case)] for peer, (run, _) in case.peers.items()}
    for _ in range(4 if runs[0][0].seconds < 2 else 2):
        runs.append(case.run())
        for peer, (run, _tolerance) in case.peers.items():
            if of_peers[peer][0][0].seconds < 15:
                of_peers[peer].append(run(case))

    ours, figures = median(runs)
    error = checked_error(f"lbrfd on {name}", figures, case.known, case.tolerance)
    for peer, (_, tolerance) in case.peers.items():
        theirs, figures = median(of_peers[peer])
        their_error = checked_error(f"{peer} on {name}", figures, case.known, tolerance or case.tolerance)
        print(f"| {name} | {ours.seconds:.2f} s, {ours.megabytes:.0f} MB, {error} | {peer} "
              f"| {theirs.seconds:.2f} s, {theirs.megabytes:.0f} MB, {their_error} "
              f"| {ours.seconds / theirs.seconds:.2f} |", flush=True)
        if ours.summary.get("work", {}).get("mesh_changes"):
            sizes = [run.summary["most_unknowns"] for run in (ours, theirs)]
            print(f"| | {sizes[0]} unknowns | | {sizes[1]} unknowns | {sizes[0] / sizes[1]:.2f} |", flush=True)


def shifted() -> None:
    """The tuned settings with the initial value moved along x, against runs that are much finer."""
    shift = 13
    for name, finer in (("1b", ("--points", 256, "--steps", 0.25)), ("3d", ("--points", 64, "--steps", 0.25)),
                        ("2b", ("--points", 256, "--steps", 0.005, 0.015, 0.02, 0.02, 0.02)), ("polymer", ())):
        case = dataclasses.replace(CASES[name])
        text = (ROOT / "prm" / case.file).read_text().replace("\\\n", "")
        starts = re.findall(r"subsection ([^\n]*)\n(?:  .*\n)*?  set Initial value *= (.*)", text)
        moved = f"(x + {shift if finer else shift / 200})"
        case.settings = case.settings | {f"{section}/Initial value": re.sub(r"\bx\b", moved, value)
                                         for section, value in starts}
        if finer:
            known = script("spectral.py", name, "--shift", shift, *finer)(case)[1]
        else:
            fine = lbrfd(case.file, {**case.settings, "Mesh/Cells": 48, "Time/Tolerance": 1e-5}).column("energy")
            known = {time: fine[time] for time in case.known}
        print(f"{name}, shifted: {checked_error(name, case.run()[1], known, case.tolerance)}", flush=True)


def kernels() -> None:
    print(measure([str(BUILD / "tests" / "kernels")]).output)


def main() -> None:
    geometry = pathlib.Path(__file__).with_name("square.geo")
    subprocess.run(["gmsh", "-2", "-v", "1", str(geometry), "-o", str(TRIANGLES)], check=True)
    parts = {"shifted": shifted, "kernels": kernels}
    if unknown := set(sys.argv[1:]) - set(CASES) - set(parts):
        raise SystemExit(f"{', '.join(unknown)}: choose from {', '.join([*CASES, *parts])}")
    print("| Case | lbrfd: time, memory, error | Peer | Its time, memory, error | Our time over its |")
    print("| --- " * 5 + "|")
    for name in sys.argv[1:] or [*CASES, *parts]:
        if name in parts:
            parts[name]()
        else:
            compare(name)


if __name__ == "__main__":
    main()
