"""What a small run with given settings costs from Python, beside the same run as a process of its own.

Usage: ./quickstart python tests/benchmarks/small_runs.py
"""
import math
import statistics
import tempfile
import time

import lbrfd
import measure

N_RUNS, N_PROCESSES = 200, 9
LINE = {"Dimension": 1, "Boundary all/Type": "no flux", "Output/Probes": 0}
CASES = {
    "a wave that decays": (LINE | {"Equation/Initial value": "cos(pi*x)", "Time/End": 0.01},
                           math.exp(-0.01 * math.pi ** 4)),
    "a front that sharpens": (LINE | {"Mesh/Lower corner": -11, "Mesh/Upper corner": 9, "Output/Probes": 9,
                                      "Equation/Dynamics": "nonconserved", "Equation/Potential": "(1 - u^2)^2/4",
                                      "Equation/Initial value": "tanh(x/3)/2", "Time/End": 10}, 1),
}


def main() -> None:
    print("| Case | Steps | From Python | As a process | Ratio |\n| --- | --- | --- | --- | --- |")
    for name, (keys, exact) in CASES.items():
        with tempfile.TemporaryDirectory() as folder:
            settings = lbrfd.run(keys, output=folder).settings
            theirs = statistics.median(measure.lbrfd(f"{folder}/parameters.prm", {}).seconds
                                       for _ in range(N_PROCESSES))
        seconds = []
        for _ in range(N_RUNS):
            start = time.perf_counter()
            result = lbrfd.run(settings, threads=1)
            seconds.append(time.perf_counter() - start)
        if abs(result.summary["final"]["probes"][0] - exact) > 1e-3:
            raise SystemExit(f"{name} has a wrong answer")
        ours = statistics.median(seconds)
        print(f"| {name} | {result.summary['steps']} | {1e3 * ours:.0f} ms | {1e3 * theirs:.0f} ms | "
              f"{ours / theirs:.3f} |")


if __name__ == "__main__":
    main()
