"""The cost of options, the iterative path at scale, and the work-precision plot. Run after `run`.

Usage: /usr/bin/python3 tests/benchmarks/scaling.py [options] [ranks] [size] [steps] [precision]
"""
import statistics
import sys

from matplotlib import pyplot, ticker
from measure import ROOT, Measurement, lbrfd

WAVE = "benchmarks/wave.prm"


def options() -> None:
    changes: list[dict[str, object]] = [{}, {"Time/Startup": "coupled"}, {"Output/Diagnostics every": 1}]
    rounds = [[lbrfd(WAVE, settings).seconds for settings in changes] for _ in range(3)]
    plain, *others = [statistics.median(times[i] for times in rounds) for i in range(len(changes))]
    for settings, seconds in zip(changes[1:], others):
        print(f"wave with {settings}: {seconds / plain:.2f} times as long")


def cube(cells: int, steps: int, ranks: int = 1, dimension: int = 3) -> tuple[Measurement, float]:
    """The run, on one core for each rank, and its seconds for each step after the first."""
    settings: dict[str, object] = {"Mesh/Cells": cells // 2, "Mesh/Refinements": 1, "Time/Steps": steps,
                                   "Time/End": steps * 1e-4}
    if dimension == 2:
        settings |= {"Dimension": 2, "Space/Degree": 3,
                     "Equation/Source": "exp(-40*((x - 0.3 - 50*t)^2 + (y - 0.4)^2))"}
    run = lbrfd("benchmarks/cube.prm", settings, ranks, ranks)
    summary = run.summary
    per_step = summary["seconds"]["marching"] / (steps - 1)
    print(f"{dimension}D, {summary['unknowns']} unknowns, {ranks} rank(s), {steps} steps: {run.seconds:.1f} s, "
          f"{run.megabytes:.0f} MB, {per_step:.2f} s and {summary['work']['iterations'] / steps:.1f} iterations "
          "for each step", flush=True)
    return run, per_step


def ranks() -> None:
    for dimension, cells in ((2, 192), (3, 28)):
        (one, step_of_one), (two, step_of_two) = (cube(cells, 30, n_ranks, dimension) for n_ranks in (1, 2))
        print(f"two ranks are {one.seconds / two.seconds:.2f} times as fast as one, and "
              f"{step_of_one / step_of_two:.2f} times in the steps")


def size() -> None:
    # The small case is timed over two seconds only, so it takes the median of three around the large one.
    before, (large, large_step), *after = (cube(cells, 4) for cells in (22, 48, 22, 22))
    small, small_step = sorted([before, *after], key=lambda result: result[1])[1]
    print(f"{large.summary['unknowns'] / small.summary['unknowns']:.1f} times the unknowns take "
          f"{large_step / small_step:.1f} times as long for a step, and {large.megabytes / small.megabytes:.1f} "
          "times the memory")


def steps() -> None:
    (short, _), (long, _) = cube(10, 50), cube(10, 200)
    print(f"four times the steps take {long.megabytes / short.megabytes:.3f} times the memory")


def precision() -> None:
    figure, axes = pyplot.subplots(figsize=(6, 4), layout="constrained")
    for degree, scheme, sizes in [(1, "bdf2", (8, 16, 32, 64)), (2, "lbrfd(5,2)", (8, 16, 32, 48)),
                                  (3, "lbrfd(6,3)", (8, 16, 32, 48)), (5, "lbrfd(8,5)", (4, 8, 16, 24))]:
        runs = [lbrfd("square.prm", {"Space/Degree": degree, "Time/Scheme": scheme, "Mesh/Cells": cells,
                                     "Time/Steps": 2 * cells, "Output/Snapshots": 0,
                                     "Output/Diagnostics every": 0}).summary for cells in sizes]
        axes.loglog([run["seconds"]["total"] for run in runs], [run["errors"]["final_l2"] for run in runs], "o-",
                    label=f"k = {degree}, p = {degree + 1}: {scheme}")
    axes.set(ylim=(1e-11, 1), xlabel="seconds on one core, after the program has loaded", ylabel="L2 error at t = 0.1")
    axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left")
    figure.savefig(ROOT / "doc" / "figures" / "work-precision.png", dpi=100)


if __name__ == "__main__":
    for part in (options, ranks, size, steps, precision):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
