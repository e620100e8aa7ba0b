"""Benchmark 8c of the Phase Field Community Hub (NIST and CHiMaD): nuclei appear at random times and places."""
import numpy as np
from matplotlib import pyplot

import lbrfd

SIDE, END, N_SEEDS = 1000, 600, 100
AROUND = np.mgrid[-6:7:3, -6:7:3].T


def nucleate(side: float, times: list[float], places: list[list[float]], end: float,
             cell: float = 6) -> lbrfd.Simulation:
    simulation = lbrfd.Simulation({
        "Constants": {"r0": 2.2, "drive": "1/(3*sqrt(2))"},
        "Mesh": {"Upper corner": side, "Periodic": "x, y", "Cells": round(side / cell)},
        "Space/Degree": 8,
        "Equation/Dynamics": "nonconserved",
        "Equation/Potential": "u^2*(1 - u)^2 - drive*u^3*(10 - 15*u + 6*u^2)",
        "Time": {"End": end, "Tolerance": 1e-2},
        "Output": {"Integrals": f"Y = u/{side}^2", "Regions": "particles = u > 0.5", "Diagnostics every": 5},
    })
    for time, (x, y) in zip(times, places):
        simulation.advance(time)
        # A seed changes nothing within the solid, and the steps would only have to start again.
        if simulation.at("u", (AROUND + (x, y)) % side).min() < 0.999:
            simulation.assign("u", f"min(1, u + (1 - tanh((distance({x}, {y}) - r0)/sqrt(2)))/2)")
    simulation.advance(end)
    return simulation


if __name__ == "__main__":
    random = np.random.default_rng(1)
    times, places = sorted(random.uniform(0, END, N_SEEDS)), random.uniform(0, SIDE, (N_SEEDS, 2)).tolist()
    simulation = nucleate(SIDE, times, places, END)

    time, solid = simulation.history["time"], simulation.history["Y"]
    growing = (0.02 < solid) & (solid < 0.9)
    slope = np.polyfit(np.log(time[growing]), np.log(-np.log(1 - solid[growing])), 1)[0]
    print(f"Avrami's exponent is {slope:.2f}")

    figure, (left, right) = pyplot.subplots(1, 2, figsize=(8, 3.4), layout="constrained")
    simulation.plot("u", left, time=120, quantity="solid")
    simulation.plot_history("Y", right, quantity="solid fraction")
    figure.savefig("nucleation.png")
