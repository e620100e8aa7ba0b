"""The cost of options, large runs, iterations under refinement, and the work-precision plot. Run after `run`.

It takes the names of parts, or else runs them all: options, size, multigrid, tetrahedra, threads, iterations, steps
and precision.
"""
import statistics
import subprocess
import sys

from matplotlib import pyplot, ticker
from measure import BUILD, ROOT, Measurement, lbrfd

WAVE = "benchmarks/wave.prm"


def options() -> None:
    changes: list[dict[str, object]] = [{}, {"Time/Startup": "coupled"}, {"Output/Diagnostics every": 1}]
    rounds = [[lbrfd(WAVE, settings).seconds for settings in changes] for _ in range(3)]
    plain, *others = [statistics.median(times[i] for times in rounds) for i in range(len(changes))]
    for settings, seconds in zip(changes[1:], others):
        print(f"wave with {settings}: {seconds / plain:.2f} times as long")


def cube(cells: int, steps: int, ranks: int = 1) -> tuple[Measurement, float]:
    """The run, on one core for each rank, and its seconds for each step after the first."""
    settings: dict[str, object] = {"Mesh/Cells": cells // 2, "Mesh/Refinements": 1, "Time/Steps": steps,
                                   "Time/End": steps * 1e-4}
    run = lbrfd("benchmarks/cube.prm", settings, ranks)
    summary = run.summary
    per_step = summary["seconds"]["marching"] / (steps - 1)
    print(f"{summary['unknowns']} unknowns, {ranks} rank(s), {steps} steps: {run.seconds:.1f} s, "
          f"{run.megabytes:.0f} MB, {per_step:.2f} s and {summary['work']['iterations'] / steps:.1f} iterations "
          "for each step", flush=True)
    return run, per_step


def spinodal(cells: int, ranks: int = 1) -> float:
    """The seconds for each step after the first, with cells of one size, so that the iterations are the same."""
    n_steps = 12
    run = lbrfd("benchmarks/spinodal-3d.prm",
                {"Mesh/Cells": cells, "Mesh/Upper corner": 7 * cells, "Space/Degree": 6, "Time/Tolerance": 0,
                 "Time/Steps": n_steps, "Time/End": 0.1 * n_steps, "Time/Scheme": "bdf2", "Output/Times": ""}, ranks)
    per_step = float(run.summary["seconds"]["marching"]) / (n_steps - 2)
    print(f"{run.summary['unknowns']} unknowns, {ranks} rank(s): {run.seconds:.1f} s, {run.megabytes:.0f} MB, "
          f"{per_step:.2f} s for each step, {run.summary['work']['solves']} solves", flush=True)
    return per_step


def size() -> None:
    before, large, after = spinodal(18), spinodal(39), spinodal(18)
    print(f"ten times the unknowns take {2 * large / (before + after):.1f} times as long for a step")
    print(f"two ranks are {large / spinodal(39, 2):.2f} times as fast as one")


def multigrid() -> None:
    (_, small), (_, large), (_, shared) = cube(22, 4), cube(48, 4), cube(48, 4, 2)
    print(f"ten times the unknowns take {large / small:.1f} times as long for a step")
    print(f"two ranks are {large / shared:.2f} times as fast as one")


def tetrahedra() -> None:
    """The sizes give a tenth of a million unknowns, and a million."""
    runs = []
    for size in ("0.1", "0.045"):
        mesh = BUILD / f"cube-{size}.msh"
        subprocess.run(["gmsh", "-3", "-v", "1", "-clmin", size, "-clmax", size,
                        ROOT / "tests" / "benchmarks" / "cube.geo", "-o", mesh], check=True)
        run = lbrfd("benchmarks/cube.prm", {"Mesh/Shape": "file", "Mesh/File": mesh, "Mesh/Cells": 1, "Time/Steps": 4,
                                            "Time/End": 4e-4})
        runs.append((run.summary["unknowns"], run.summary["seconds"]["marching"] / 3))
        print(f"{runs[-1][0]} unknowns: {run.megabytes:.0f} MB, {runs[-1][1]:.2f} s and "
              f"{run.summary['work']['iterations'] / 4:.1f} iterations for each step", flush=True)
    (few, short), (many, long) = runs
    print(f"ten times the unknowns take {10 * few / many * long / short:.1f} times as long for a step")


def threads() -> None:
    fixed: dict[str, object] = {"Space/Degree": 8, "Mesh/Cells": 30, "Time/Tolerance": 7e-4}
    cases: dict[str, tuple[str, dict[str, object]]] = {
        "1b": ("applications/pfhub-1b.prm", fixed), "3d": ("benchmarks/spinodal-3d.prm", {"Mesh/Cells": 11}),
        "spot": ("benchmarks/spot.prm", {}),
        "a sweep of 1b": ("applications/pfhub-1b.prm", fixed | {"Equation/Mobility": "{4|4.5|5|5.5|6|6.5}"})}
    for name, (file, settings) in cases.items():
        one, two = (lbrfd(file, settings, threads=count).seconds for count in (1, 2))
        print(f"{name}: {one:.1f} s on one core, and two are {one / two:.2f} times as fast", flush=True)


def iterations() -> None:
    def gmsh(name: str, refinements: str) -> dict[str, object]:
        return {"Mesh/Shape": "file", "Mesh/File": ROOT / "tests" / "gmsh" / "meshes" / name, "Mesh/Cells": 1,
                "Mesh/Refinements": refinements}

    clamped: dict[str, object] = {"Boundary all/Type": "clamped"}
    cases: dict[str, dict[str, object]] = {
        "no flux": {}, "simply supported": {"Boundary all/Type": "simply supported"},
        **{f"{key} = {value}": {f"Equation/{key}": value}
           for key in ("Stiffness", "Mobility") for value in ("1000^x", "if(x < 0.5, 1, 1000)")},
        "clamped": {**clamped, "Mesh/Cells": "{8|16|32|64|128|256}"},
        "clamped, Stiffness = 1000^x": {**clamped, "Equation/Stiffness": "1000^x", "Equation/Potential": 0},
        "clamped, Mobility = 1000^x": {**clamped, "Equation/Mobility": "1000^x"},
        "clamped cube": {**clamped, "Dimension": 3, "Mesh/Cells": "{4|8|16}"},
        "clamped disc": {**clamped, **gmsh("disc-triangles.msh", "{0|1|2|3}")},
        "clamped tetrahedra": {**clamped, "Dimension": 3, **gmsh("cube-tetrahedra-41.msh", "{0|1|2}")}}
    for name, settings in cases.items():
        runs = lbrfd("benchmarks/cube.prm",
                     {"Dimension": 2, "Mesh/Cells": "{8|16|32|64}", "Time/Steps": 6, "Time/End": 0.006,
                      "Equation/Source": "exp(-40*((x - 0.3 - 50*t)^2 + (y - 0.4)^2))", **settings}).summary["runs"]
        print(name, *(f"| {run['work']['iterations'] / 6:.1f} ({run['cells']} cells)" for run in runs), flush=True)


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
    for part in (options, size, multigrid, tetrahedra, threads, iterations, steps, precision):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
