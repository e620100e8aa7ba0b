"""Kinds that have had no say in how the search for accuracy works. Move one elsewhere once it has."""
import numpy as np

from .judges import (CLOSED, HEAT, PI, ROD, SQUARE, at_start, columns, field, figure, formula, judge_rod, rounded,
                     snapshots)


def hot_spot(draw):
    """A Gaussian spreads in a long rod while it is absorbed."""
    width, spreading, loss, probe = rounded(draw, (0.02, 0.12), (0.5, 8), (0, 3), (0.4, 0.5))
    u = f"exp(-(x - 0.47)^2/({width}^2*(1 + {spreading}*t)) - ({loss}*t))/(1 + {spreading}*t)^0.5"
    kappa = spreading * width**2 / 4
    return ({**ROD, **HEAT, "Equation/Stiffness": kappa, "Equation/Source": f"-{loss}*u", "Boundary all/Type": "fixed",
             "Boundary all/Value": u, "Equation/Initial value": at_start(u), "Output/Probes": probe},
            judge_rod({"u": formula(u)}, probe, lambda x, u, u_x, _: kappa * u_x**2 / 2))


def viscous_front(draw):
    """Burgers' travelling front."""
    width, speed, probe = rounded(draw, (0.02, 0.15), (0.1, 0.5), (0.3, 0.5))
    u = f"{speed}*(1 - tanh((x - 0.25 - {speed}*t)/{width}))"
    kappa = speed * width / 2
    return ({**ROD, **HEAT, "Equation/Stiffness": kappa, "Equation/Source": "-u*u_x", "Boundary all/Type": "fixed",
             "Boundary all/Value": u, "Equation/Initial value": at_start(u), "Output/Probes": probe},
            judge_rod({"u": formula(u)}, probe, lambda x, u, u_x, _: kappa * u_x**2 / 2))


def shaken_beam(draw):
    """A supported beam that starts at rest creeps under a load that swings."""
    (rate, frequency, probe), k = rounded(draw, (1, 50), (3, 40), (0.05, 0.15)), PI * draw.randint(1, 5)
    u = f"sin({k!r}*x)*({rate}*sin({frequency}*t) + {frequency}*(exp(-{rate}*t) - cos({frequency}*t)))"
    return ({**ROD, "Equation/Stiffness": rate / k**4, "Boundary all/Type": "simply supported", "Output/Probes": probe,
             "Equation/Source": f"({rate}^2 + {frequency}^2)*sin({k!r}*x)*sin({frequency}*t)"},
            judge_rod({"u": formula(u)}, probe, lambda x, u, u_x, _: rate / k**4 * u_x**2 / 2))


def annealing(draw):
    """Three waves flatten under a mobility that falls with time."""
    cooling, folds, probe = rounded(draw, (1, 20), (1, 10), (0, 0.1))
    waves = PI * np.array(draw.sample(range(1, 8), 3))
    kappa = folds / np.median(waves)**4

    def exact(x, t):
        return sum(np.cos(k * x) * (1 + cooling * t)**(-kappa * k**4 / cooling) for k in waves)
    return ({**ROD, **CLOSED, "Equation/Stiffness": kappa, "Equation/Mobility": f"1/(1 + {cooling}*t)",
             "Equation/Initial value": " + ".join(f"cos({k!r}*x)" for k in waves), "Output/Probes": probe},
            judge_rod({"u": exact}, probe, lambda x, u, u_x, _: kappa * u_x**2 / 2))


def decay_chain(draw):
    """One species decays into another, and both diffuse."""
    (half_life, first, second, probe), k = rounded(draw, (0.02, 1), (0.1, 2), (3, 9), (0, 0.1)), PI * draw.randint(1, 9)
    loss = np.log(2) / half_life
    a = f"exp(-{loss!r}*t)*(1 + cos({k!r}*x)*exp(-{first}*t))"
    b = (f"1 - exp(-{loss!r}*t) + cos({k!r}*x)*{loss / (second - first - loss)!r}"
         f"*(exp(-{loss + first!r}*t) - exp(-{second}*t))")
    return ({**ROD, "Field a, b/Dynamics": "nonconserved", "Field a/Stiffness": first / k**2, "Output/Probes": probe,
             "Field b/Stiffness": second / k**2, "Field a/Source": f"-{loss!r}*a", "Field b/Source": f"{loss!r}*a",
             "Field a/Initial value": at_start(a)},
            judge_rod({"a": formula(a), "b": formula(b)}, probe,
                      lambda x, a, a_x, a_xx, b, b_x, b_xx: (first * a_x**2 + second * b_x**2) / (2 * k**2)))


def ignition(draw):
    """The lower steady state of Bratu's equation, below the point of ignition."""
    depth, probe = rounded(draw, (0.3, 1.1), (0.1, 0.5))

    def exact(x):
        return 2 * np.log(np.cosh(depth) / np.cosh(depth * (2 * x - 1)))
    return ({**ROD, **HEAT, "Analysis": "steady", "Equation/Source": f"{8 * (depth / np.cosh(depth))**2!r}*exp(u)",
             "Output/Probes": probe},
            lambda run: {"field": field(run, lambda rows: exact(rows["x"])),
                         "probe": figure(run.summary["final"]["probes"], [exact(probe)]),
                         "energy": figure([run.summary["final"]["energy"]], [8 * depth * (depth - np.tanh(depth))])})


def headwind(draw):
    """A flow presses a steady profile against the far wall."""
    layer, share = rounded(draw, (0.005, 0.2), (0.3, 2))

    def exact(x):
        return (np.exp((x - 1) / layer) - np.exp(-1 / layer)) / (1 - np.exp(-1 / layer))
    return ({**ROD, **HEAT, "Analysis": "steady", "Equation/Stiffness": layer, "Equation/Source": "-u_x",
             "Boundary right/Value": 1, "Output/Probes": 1 - share * layer},
            lambda run: {"field": field(run, lambda rows: exact(rows["x"])),
                         "probe": figure(run.summary["final"]["probes"], [exact(1 - share * layer)]),
                         "energy": figure([run.summary["final"]["energy"]], [0.25 / np.tanh(0.5 / layer)])})


def well(draw):
    """The least states in a parabolic potential are Hermite's functions."""
    (width,), count = rounded(draw, (0.02, 0.06)), draw.randint(1, 6)

    def judge(run):
        errors = {"eigenvalues": np.abs(np.array(run.summary["eigenvalues"]) / (2 * np.arange(count) + 1) - 1).max()}
        for number, rows in enumerate(snapshots(run)):
            z = (rows["x"] - 0.5) / width
            right = np.polynomial.hermite.Hermite.basis(number)(z) * np.exp(-z**2 / 2)
            right *= (right @ rows["u"]) / (right @ right)
            errors[f"mode {number + 1}"] = np.sqrt(np.mean((rows["u"] - right)**2)) / np.ptp(right)
        return errors
    return ({**ROD, **HEAT, "Analysis": "modes", "Modes": count, "Equation/Stiffness": f"{width}^2",
             "Equation/Potential": f"((x - 0.5)*u/{width})^2/2"}, judge)


def checkers(draw):
    """Two checkered patterns flatten in a closed square, by surface diffusion."""
    folds, px, py = rounded(draw, (0.5, 5), (0, 0.1), (0, 0.1))
    pairs = PI * np.array([[draw.randint(1, 2), draw.randint(0, 2)], [draw.randint(3, 5), draw.randint(1, 4)]])
    squares = (pairs**2).sum(axis=1)
    kappa = folds / squares[1]**2

    def exact(x, y, t):
        return sum(np.cos(k * x) * np.cos(m * y) * np.exp(-kappa * s**2 * t) for (k, m), s in zip(pairs, squares))

    def judge(run):
        times, probes, energies = columns(run, "time", "probe_1", "energy")
        at_first = kappa * squares / 2 * 0.5**np.count_nonzero(pairs, axis=1)
        return {"field": field(run, lambda rows: exact(rows["x"], rows["y"], rows["time"])),
                "probe": figure(probes, exact(px, py, times)),
                "energy": figure(energies, np.exp(-2 * kappa * np.outer(times, squares**2)) @ at_first)}
    return ({**SQUARE, **CLOSED, "Equation/Stiffness": kappa, "Output/Probes": f"{px}, {py}",
             "Equation/Initial value": " + ".join(f"cos({k!r}*x)*cos({m!r}*y)" for k, m in pairs)}, judge)


def charge_outside(draw):
    """The potential of a charge that lies beside the square."""
    gap, height, px, py = rounded(draw, (0.05, 0.6), (0.2, 0.8), (0.02, 0.3), (0.2, 0.8))

    def exact(x, y):
        return np.log((x + gap)**2 + (y - height)**2) / 2
    nodes, weights = np.polynomial.legendre.leggauss(100)
    x = (nodes + 1) / 2 + gap
    energy = (np.arctan((1 - height) / x) + np.arctan(height / x)) / x @ weights / 4
    return ({**SQUARE, **HEAT, "Analysis": "steady", "Boundary all/Type": "fixed", "Output/Probes": f"{px}, {py}",
             "Boundary all/Value": f"log((x + {gap})^2 + (y - {height})^2)/2"},
            lambda run: {"field": field(run, lambda rows: exact(rows["x"], rows["y"])),
                         "probe": figure(run.summary["final"]["probes"], [exact(px, py)]),
                         "energy": figure([run.summary["final"]["energy"]], [energy])})


KINDS = [hot_spot, viscous_front, shaken_beam, annealing, decay_chain, ignition, headwind, well, checkers,
         charge_outside]
