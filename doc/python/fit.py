"""Fits the mobility and the stiffness of a separating mixture to two images of it."""
import pathlib
import sys

import numpy as np
import numpy.typing as npt
from matplotlib import pyplot
from scipy.optimize import least_squares

import lbrfd

Array = npt.NDArray[np.float64]

SIDE, INTERVAL = 64, 30
MODEL = {
    "Mesh/Upper corner": SIDE,
    "Boundary all/Type": "no flux",
    "Equation/Potential": "5*(u - 0.3)^2*(0.7 - u)^2",
    "Equation/Initial value": "before",
    "Time/End": INTERVAL,
    "Output/Snapshots": 0,
}


def read(file: str) -> Array:
    """An image begins with its top row, and lbrfd's arrays are indexed x, y."""
    return np.array(pyplot.imread(file)[::-1].T, dtype=float)


def fit(before: Array, after: Array) -> tuple[Array, lbrfd.Result]:
    def keys(values: Array) -> dict[str, float]:
        return dict(zip(("Equation/Mobility", "Equation/Stiffness"), values))

    guess = np.ones(2)
    for accuracy in (1e-2, 3e-3):
        # The mesh and the steps stay fixed during a fit, so that the misfit is smooth.
        settings = lbrfd.run(MODEL, keys(guess), {"Data before": before, "Accuracy": accuracy}).settings

        def misfit(values: Array) -> Array:
            return np.ravel(lbrfd.run(settings, keys(values)).grid("u", after.shape) - after)

        guess = least_squares(misfit, guess, bounds=(0.1, 100), diff_step=0.02, xtol=accuracy).x
    return guess, lbrfd.run(settings, keys(guess))


if __name__ == "__main__":
    files = sys.argv[1:] or [f"{pathlib.Path(__file__).parent}/{name}.png" for name in ("before", "after")]
    before, after = (read(file) for file in files)
    (mobility, stiffness), result = fit(before, after)
    print(f"mobility {mobility:.3f}, stiffness {stiffness:.3f}")

    figure, panels = pyplot.subplots(1, 2, figsize=(7, 3.4), layout="constrained")
    for ax, image, time in zip(panels, (before, after), (0, INTERVAL)):
        ax.imshow(image.T, origin="lower", extent=(0, SIDE, 0, SIDE), cmap="gray", vmin=0.25, vmax=0.75)
        ax.set(title=f"t = {time}", xlabel="x", ylabel="y")
    result.contour("u", panels[1], levels=[0.5], colors="tab:red")
    figure.savefig("fit.png")
