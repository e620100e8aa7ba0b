"""The cost of options, the iterative path at scale, and the work-precision plot. Run after `run`.

Usage: /usr/bin/python3 tests/benchmarks/scaling.py [options] [ranks] [size] [precision]
"""
import sys

from matplotlib import pyplot
from measure import ROOT, Measurement, lbrfd

WAVE = "benchmarks/wave.prm"


def options() -> None:
    plain = lbrfd(WAVE, {}).seconds
    changes: list[dict[str, object]] = [{"Time/Startup": "coupled"}, {"Output/Diagnostics every": 1}]
    for settings in changes:
        print(f"wave with {settings}: {lbrfd(WAVE, settings).seconds / plain:.2f} times as long")


def cube(cells: int, cores: int = 1, ranks: int = 1, steps: int = 2) -> Measurement:
    run = lbrfd("benchmarks/cube.prm", {"Mesh/Cells": cells, "Time/Steps": steps, "Time/End": steps * 1e-4},
                cores, ranks)
    summary = run.summary
    print(f"{summary['unknowns']} unknowns, {ranks} rank(s), {cores} core(s), {steps} steps: {run.seconds:.1f} s, "
          f"{run.megabytes:.0f} MB, {summary['seconds']['marching'] / (steps - 1):.2f} s and "
          f"{summary['work']['iterations'] / steps:.1f} iterations for each step", flush=True)
    return run


def ranks() -> None:
    print(f"two ranks are {cube(28).seconds / cube(28, 2, 2).seconds:.2f} times as fast as one")


def size() -> None:
    for cells, steps in ((22, 2), (48, 2), (10, 50), (10, 150)):
        cube(cells, 2, 1, steps)


def precision() -> None:
    figure, axes = pyplot.subplots(figsize=(6, 4), layout="constrained")
    for degree, scheme, sizes in [(1, "bdf2", (8, 16, 32, 64)), (2, "lbrfd(5,2)", (8, 16, 32, 48)),
                                  (3, "lbrfd(6,3)", (8, 16, 32)), (5, "lbrfd(8,5)", (4, 8, 16))]:
        runs = [lbrfd("square.prm", {"Space/Degree": degree, "Time/Scheme": scheme, "Mesh/Cells": cells,
                                     "Time/Steps": 2 * cells, "Output/Snapshots": 0,
                                     "Output/Diagnostics every": 0}).summary for cells in sizes]
        axes.loglog([run["seconds"]["total"] for run in runs], [run["errors"]["final_l2"] for run in runs], "o-",
                    label=f"k = {degree}, p = {degree + 1}: {scheme}")
    axes.set(xlabel="seconds on one core", ylabel="L2 error at t = 0.1")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(ROOT / "doc" / "figures" / "work-precision.png", dpi=100)


if __name__ == "__main__":
    for part in (options, ranks, size, precision):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
