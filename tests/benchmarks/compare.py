"""lbrfd beside FEniCSx: checks that the answers agree, and prints the ratios of time and memory."""
import csv
import json
import math
import pathlib
import sys

from measure import Measurement, lbrfd, measure

# For each case: the parameter file, the known figures, and each baseline with its relative tolerance.
CASES = {
    "wave": ("benchmarks/wave.prm", [7.57e-8], 0.01, {"dg": 0.01, "cg": 0.2}),
    "spot": ("benchmarks/spot.prm", [0.87199679], 1e-8, {"dg": 1e-8, "cg": 1e-5}),
    "pfhub": ("applications/pfhub-1b.prm", [318.838, 317.018, 304.118, 209.431, 166.688, 129.881], 1e-3, {"cg": 1e-3}),
}


def figures(case: str, run: Measurement) -> list[float]:
    if case == "pfhub":
        rows = csv.DictReader(run.history.splitlines())
        return [float(row["energy"]) for row in rows if float(row["time"]) in (1, 5, 10, 20, 50, 100)]
    return [run.summary["errors"]["final_l2"] if case == "wave" else run.summary["final"]["l2_norm"]]


def require_close(name: str, values: list[float], known: list[float], tolerance: float) -> None:
    if not all(math.isclose(a, b, rel_tol=tolerance) for a, b in zip(values, known, strict=True)):
        raise SystemExit(f"{name} gives {values}, not {known}")


def baseline(case: str, elements: str, cores: int) -> Measurement:
    script = pathlib.Path(__file__).with_name("fenicsx_spinodal.py" if case == "pfhub" else "fenicsx_plate.py")
    command = [sys.executable, str(script), case, elements]

    # A run on a tiny mesh compiles the forms, which FEniCSx then keeps.
    measure([*command, "compile"], 1, 1)
    return measure(command, cores, cores)


def compare(case: str, cores: int) -> None:
    file, known, tolerance, baselines = CASES[case]

    # A short run feels the machine's moods more than a long one, so it is repeated around the baselines.
    runs = [lbrfd(file, {}, cores)]
    theirs = {elements: baseline(case, elements, cores) for elements in baselines}
    runs += [lbrfd(file, {}, cores) for _ in range(2)]
    ours = sorted(runs, key=lambda run: run.seconds)[1]

    require_close(f"lbrfd on {case}", figures(case, ours), known, tolerance)
    for elements, run in theirs.items():
        require_close(f"FEniCSx on {case}", json.loads(run.output.splitlines()[-1]), known, baselines[elements])
        print(f"| {case} | {cores} | {ours.seconds:.1f} s, {ours.megabytes:.0f} MB | {elements} "
              f"| {run.seconds:.1f} s, {run.megabytes:.0f} MB "
              f"| {run.seconds / ours.seconds:.1f} | {ours.megabytes / run.megabytes:.2f} |", flush=True)


def main() -> None:
    print("| Case | Cores | lbrfd | Baseline | Its time and memory | Speed ratio | Memory ratio |")
    print("| --- " * 7 + "|")
    for case in [word for word in sys.argv if word in CASES] or CASES:
        for cores in [int(word) for word in sys.argv if word.isdigit()] or (1, 2):
            compare(case, cores)


if __name__ == "__main__":
    main()
