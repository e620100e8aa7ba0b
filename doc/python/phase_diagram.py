"""The phase diagram of a regular solution, from the phases into which it separates at each temperature."""
import multiprocessing

import numpy as np
from matplotlib import pyplot

import lbrfd


def phases(temperature: float) -> tuple[float, float]:
    """The critical temperature is 1."""
    result = lbrfd.run({
        "Dimension": 1,
        "Constants": {"T": temperature},
        "Mesh/Upper corner": 30,
        "Boundary all/Type": "no flux",
        "Equation/Potential": "T*(u*log(u) + (1 - u)*log(1 - u)) + 2*u*(1 - u)",
        "Equation/Initial value": "0.5 + 0.4*tanh(x - 14)",
        "Time/End": 5000,
    })
    poor, rich = result.at("u", [0, 30])
    return poor, rich


if __name__ == "__main__":
    temperatures = np.linspace(0.5, 0.95, 10)
    with multiprocessing.Pool() as pool:
        found = np.array(pool.map(phases, temperatures))
    for temperature, (poor, rich) in zip(temperatures, found):
        print(f"{temperature:.2f} {poor:.5f} {rich:.5f}")

    u = np.linspace(0.015, 0.985, 200)
    pyplot.figure(figsize=(5, 3.4), layout="constrained")
    pyplot.plot(u, 2 * (2 * u - 1) / np.log(u / (1 - u)), "k", label="common tangent")
    pyplot.plot(found.ravel(), temperatures.repeat(2), "o", label="lbrfd")
    pyplot.gca().set(xlabel="composition", ylabel="temperature")
    pyplot.legend()
    pyplot.savefig("phase-diagram.png")
