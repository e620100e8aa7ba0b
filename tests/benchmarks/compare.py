"""lbrfd beside its peers, as whole processes on one core: checks the answers, and prints the ratios of time and memory.

It takes the names of cases, and `kernels`. Without any it does them all.
"""
import dataclasses
import json
import math
import pathlib
import sys
from typing import Callable

from measure import BUILD, Measurement, lbrfd, measure

Figures = dict[float, float]
Peer = Callable[["Case"], tuple[Measurement, Figures]]
HEADER = ("| Case | lbrfd: time, memory, error | Peer | Its time, memory, error | Our time over its |\n"
          + "| --- " * 5 + "|")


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
CASES = {
    # The late energies are those on which much finer runs of both programs agree.
    "long": Case("applications/pfhub-1b.prm", {100: 129.881, 1000: 73.985, 10000: 38.797}, 1e-3,
                 {"spectral": (script("spectral.py", "long"), 0.05)},
                 {"Mesh/Cells": 28, "Space/Degree": 6, "Time/Tolerance": 3e-3, "Time/End": 10000,
                  "Output/Times": "100, 1000, 10000"}),
    "polymer": Case("benchmarks/polymer.prm", {2e-6: 240.383, 5e-6: 187.068, 1e-5: 174.905}, 1e-3,
                    {"FEniCSx": (script("fenicsx_polymer.py"), None)}),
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


def compare(name: str, case: Case) -> None:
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


def kernels() -> None:
    print(measure([str(BUILD / "tests" / "kernels")]).output)


def main() -> None:
    parts = {"kernels": kernels}
    if unknown := set(sys.argv[1:]) - set(CASES) - set(parts):
        raise SystemExit(f"{', '.join(unknown)}: choose from {', '.join([*CASES, *parts])}")
    print(HEADER)
    for name in sys.argv[1:] or [*CASES, *parts]:
        if name in parts:
            parts[name]()
        else:
            compare(name, CASES[name])


if __name__ == "__main__":
    main()
