"""A spectral baseline for gradient flows in a box with no flux: cosine transforms, and the exponential Runge-Kutta
method ETDRK4 of Cox and Matthews (2002). The last line of the output has the energies, by time, as JSON.

The defaults are the cheapest settings found that keep the fields within 0.1% of their range. Those of `long` keep
only its energy within 5%.
"""
import argparse
import dataclasses
import json
from typing import Any, Callable, Iterator

import numpy as np
from scipy import fft

Array = Any
MOBILITY = 5


@dataclasses.dataclass
class Flow:
    """The first field is conserved, and any others are not."""
    side: float
    dimension: int
    stiffness: float
    points: int
    # The times of the energies, each with the step that leads there.
    schedule: dict[float, float]
    start: Callable[..., list[Array]]
    density: Callable[[Array], Array]
    slopes: Callable[[Array], Array]
    # For each field, a share of F'' that is integrated exactly, so that longer steps are stable.
    damping: tuple[float, ...] = (0,)


def ripple(x: Array, y: Array, z: Array = 0) -> Array:
    return (np.cos(0.105 * x) * np.cos(0.11 * y) * np.cos(0.12 * z)
            + np.square(np.cos(0.13 * x) * np.cos(0.087 * y) * np.cos(0.1 * z))
            + np.cos(0.025 * x - 0.15 * y + 0.2 * z) * np.cos(0.07 * x - 0.02 * y + 0.11 * z))


def spinodal(side: float, dimension: int, points: int, schedule: dict[float, float]) -> Flow:
    def slopes(u: Array) -> Array:
        u -= 0.5
        return u * (20 * u * u - 0.8)

    return Flow(side, dimension, 2, points, schedule, lambda *place: [0.5 + 0.01 * ripple(*place)],
                lambda u: 5 * np.square((u - 0.3) * (0.7 - u)), slopes)


def ripening() -> Flow:
    def start(x: Array, y: Array) -> list[Array]:
        return [0.5 + 0.05 * ripple(x, y)] + [0.1 * np.square(
            np.cos(0.01 * i * x - 4) * np.cos((0.007 + 0.01 * i) * y)
            + np.cos((0.11 + 0.01 * i) * x) * np.cos((0.11 + 0.01 * i) * y)
            + 1.5 * np.square(np.cos((0.046 + 0.001 * i) * x + (0.0405 + 0.001 * i) * y)
                              * np.cos((0.031 + 0.001 * i) * x - (0.004 + 0.001 * i) * y))) for i in range(1, 5)]

    def density(u: Array) -> Array:
        c, eta, squares = u[0], u[1:], np.square(u[1:])
        h = (squares * eta * (6 * squares - 15 * eta + 10)).sum(axis=0)
        return (2 * np.square(c - 0.3) * (1 - h) + 2 * np.square(0.7 - c) * h
                + (squares * (np.square(1 - eta) + 5 * (squares.sum(axis=0) - squares))).sum(axis=0))

    def slopes(u: Array) -> Array:
        c, eta, squares = u[0], u[1:], np.square(u[1:])
        h, well = (squares * eta * (6 * squares - 15 * eta + 10)).sum(axis=0), eta - squares
        u[1:] = well * ((24 - 48 * c) * well + 2 - 4 * eta) + 20 * eta * (squares.sum(axis=0) - squares)
        u[0] = 4 * c - 1.2 - 1.6 * h
        return u

    return Flow(200, 2, 3, 192, {0.1: 0.01, 1: 0.03, 5: 1 / 32, 10: 1 / 32, 20: 1 / 32}, start, density, slopes,
                (0, 5, 5, 5, 5))


TIMES = (1, 5, 10, 20, 50, 100)
FLOWS = {"1b": spinodal(200, 2, 160, dict.fromkeys(TIMES, 0.5)),
         "3d": spinodal(64, 3, 40, dict.fromkeys(TIMES, 0.5)),
         "long": spinodal(200, 2, 128, dict.fromkeys((*TIMES, 1000, 10000), 1)),
         "2b": ripening()}


def weights(rates: Array, step: float) -> list[Array]:
    """e^z and e^(z/2), and the weights of the stages, for z = step rates."""
    z, positions = np.unique(step * rates, return_inverse=True)

    # phi_n(z) = sum_j z^j / (j + n)!. Its recursion cancels for small z, and the series takes over.
    def phi(n: int, z: Array) -> Array:
        small = np.abs(z) < 0.5
        series, value, factorial = np.zeros_like(z), np.exp(z), 1
        for j in range(12, 0, -1):
            series = (1 + series) * np.where(small, z, 0) / (j + n)
        for j in range(1, n + 1):
            value = (value - 1 / factorial) / np.where(small, 1, z)
            factorial *= j
        return np.where(small, (1 + series) / factorial, value)

    one, two, three = (step * phi(n, z) for n in (1, 2, 3))
    return [table[positions].reshape(rates.shape) for table in (
        np.exp(z), np.exp(z / 2), step / 2 * phi(1, z / 2), one - 3 * two + 4 * three, 2 * two - 4 * three,
        4 * three - two)]


def solve(flow: Flow) -> Iterator[tuple[float, float, Array]]:
    """The times of the schedule, each with the energy and the modes."""
    def grid(line: Array) -> list[Array]:
        return list(np.meshgrid(*[line] * flow.dimension, indexing="ij", sparse=True))

    axes, spacing = tuple(range(1, flow.dimension + 1)), flow.side / flow.points
    modes = fft.dctn(np.array(flow.start(*grid(spacing * (np.arange(flow.points) + 0.5)))), axes=axes, norm="ortho")
    waves = sum(np.square(k) for k in grid(np.pi / flow.side * np.arange(flow.points)))
    mobility = MOBILITY * np.array([waves] + [np.ones_like(waves)] * (len(modes) - 1))
    damping = np.reshape(flow.damping, (-1,) + (1,) * flow.dimension)

    def force(a: Array) -> Array:
        result = fft.dctn(flow.slopes(fft.idctn(a, axes=axes, norm="ortho")), axes=axes, norm="ortho", overwrite_x=True)
        return result - damping * a if damping.any() else result

    now, latest_step = 0.0, 0.0
    for time, step in flow.schedule.items():
        if step != latest_step:
            whole, half, *stages = weights(-mobility * (flow.stiffness * waves + damping), step)
            middle, first, inner, last = (-mobility * stage for stage in stages)
        for _ in range(round((time - now) / step)):
            at_start, halfway = force(modes), half * modes
            guess = halfway + middle * at_start
            at_guess = force(guess)
            at_middle = force(halfway + middle * at_guess)
            at_end = force(half * guess + middle * (2 * at_middle - at_start))
            modes = whole * modes + first * at_start + inner * (at_guess + at_middle) + last * at_end
        energy = (flow.density(fft.idctn(modes, axes=axes, norm="ortho")).sum()
                  + flow.stiffness / 2 * (waves * np.square(modes)).sum())
        yield time, spacing ** flow.dimension * energy, modes
        now, latest_step = time, step


def values_at(flow: Flow, modes: Array, points: Array) -> Array:
    """The cosine series of one field, at points that are the rows of an array."""
    numbers = np.arange(flow.points)
    scales = np.sqrt(np.where(numbers > 0, 2, 1) / flow.points)
    first, *others = (scales * np.cos(np.pi / flow.side * np.outer(x, numbers)) for x in points.T)
    values = np.tensordot(first, modes, 1)
    for waves in others:
        values = np.einsum("pi...,pi->p...", values, waves)
    return values


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=FLOWS)
    parser.add_argument("--points", type=int, help="in each direction")
    parser.add_argument("--steps", type=float, nargs="+", help="one for each time, or one for all")
    arguments = parser.parse_args()
    flow = FLOWS[arguments.case]
    flow.points = arguments.points or flow.points
    if arguments.steps:
        flow.schedule = dict(zip(flow.schedule, arguments.steps * len(flow.schedule)))
    print(json.dumps({time: energy for time, energy, _ in solve(flow)}))


if __name__ == "__main__":
    main()
