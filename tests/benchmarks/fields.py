"""The cost of a step with four and with eight order parameters. Run nothing else meanwhile.

Usage: /usr/bin/python3 tests/benchmarks/fields.py
"""
import statistics

from measure import Measurement, lbrfd

STEPS = 30


def ripening(n: int) -> Measurement:
    """The equations of PFHub 2b, with n order parameters."""
    etas = [f"eta{i}" for i in range(1, n + 1)]
    definitions = {"h": " + ".join(f"{e}^3*(6*{e}^2 - 15*{e} + 10)" for e in etas),
                   "wells": " + ".join(f"{e}^2*(1 - {e})^2" for e in etas),
                   "pairs": " + ".join(f"{a}^2*{b}^2" for a in etas for b in etas if a < b)}
    settings: dict[str, object] = {
        "Equation/Definitions": "; ".join(f"{name} = {formula}" for name, formula in definitions.items()),
        "Mesh/Upper corner": 100, "Mesh/Cells": 24, "Space/Degree": 4, "Output/Snapshots": 0, "Output/Times": "",
        "Time/Tolerance": 0, "Time/End": STEPS * 0.01, "Time/Steps": STEPS, "Time/Scheme": "bdf2",
        "Field c/Initial value": "0.5 + 0.05*cos(3*pi*x/100)*cos(4*pi*y/100)"}
    for i, eta in enumerate(etas, 1):
        settings |= {f"Field {eta}/Dynamics": "nonconserved", f"Field {eta}/Stiffness": 3, f"Field {eta}/Mobility": 5,
                     f"Field {eta}/Initial value": f"0.3*(cos({i + 2}*pi*x/100)*cos({11 - i}*pi*y/100))^2"}
    return lbrfd("applications/pfhub-2b.prm", settings)


def main() -> None:
    rounds = [(ripening(4), ripening(8)) for _ in range(3)]
    four, eight = (statistics.median(runs[i].summary["seconds"]["marching"] / (STEPS - 1) for runs in rounds)
                   for i in (0, 1))
    small, large = rounds[0]
    print(f"a step takes {four:.3f} s with four and {eight:.3f} s with eight: {eight / four:.2f} times")
    print(f"the run takes {small.megabytes:.0f} MB and {large.megabytes:.0f} MB: "
          f"{large.megabytes / small.megabytes:.2f} times")


if __name__ == "__main__":
    main()
