"""Single modes, waves and steady profiles."""
import numpy as np

from .judges import CLOSED, HEAT, PI, ROD, SQUARE, X, at_start, columns, field, figure, formula, judge_rod, rounded


def horn(draw):
    """A mode of a rod whose conductivity grows as a square."""
    (flare, probe), wave = rounded(draw, (1, 30), (0.02, 0.2)), draw.randint(1, 4)
    k = wave * PI / np.log(1 + flare)
    rate = flare**2 * (0.25 + k**2)
    return ({**ROD, **HEAT, "Equation/Stiffness": f"(1 + {flare}*x)^2", "Time/End": draw.uniform(0.5, 3) / rate,
             "Equation/Initial value": f"sin({k!r}*log(1 + {flare}*x))/sqrt(1 + {flare}*x)", "Output/Probes": probe},
            judge_rod({"u": lambda x, t: np.sin(k * np.log(1 + flare * x)) / np.sqrt(1 + flare * x) / np.exp(rate * t)},
                      probe, lambda x, u, u_x, _: ((1 + flare * x) * u_x)**2 / 2))


def invasion(draw):
    """Fisher's equation has one wave in closed form, by Ablowitz and Zeppetella."""
    width, distance, probe = rounded(draw, (0.02, 0.08), (0.1, 0.4), (0.3, 0.6))
    u = f"(1 + exp((x - 0.3)/{width} - 5/6*t))^(-2)"
    return ({**ROD, **HEAT, "Equation/Stiffness": f"{width}^2/6", "Equation/Source": "u*(1 - u)",
             "Boundary all/Type": "fixed", "Boundary all/Value": u, "Equation/Initial value": at_start(u),
             "Time/End": 1.2 * distance / width, "Output/Probes": probe},
            judge_rod({"u": formula(u)}, probe, lambda x, u, u_x, _: (width * u_x)**2 / 12))


def creep(draw):
    """A clamped beam relaxes from a mode that is even about its middle, with tan(k/2) = -tanh(k/2)."""
    half, (folds, probe) = PI * (draw.randint(1, 4) - 0.25), rounded(draw, (0.5, 6), (0.1, 0.5))
    for _ in range(9):
        half -= (np.tan(half) + np.tanh(half)) / (np.cos(half)**-2 + np.cosh(half)**-2)
    shape = (f"(cos({half!r}*(2*x - 1)) - {np.cos(half) / np.cosh(half) / 2!r}"
             f"*(exp({half!r}*(2*x - 1)) + exp({half!r}*(1 - 2*x))))")
    kappa = folds / (2 * half)**4
    return ({**ROD, "Equation/Stiffness": kappa, "Boundary all/Type": "clamped", "Equation/Initial value": shape,
             "Output/Probes": probe},
            judge_rod({"u": formula(f"{shape}*exp(-{folds}*t)")}, probe, lambda x, u, u_x, _: kappa * u_x**2 / 2))


def ripples_in_a_stream(draw):
    """Waves are carried along while surface diffusion flattens them."""
    speed, folds, probe = rounded(draw, (0.3, 4), (0.2, 3), (0, 1))
    waves = 2 * PI * np.array(draw.sample(range(1, 6), 2))
    kappa = folds / waves.max()**4
    u = " + ".join(f"sin({k!r}*(x - {speed}*t))*exp(-{kappa * k**4!r}*t)" for k in waves)
    return ({**ROD, "Mesh/Periodic": "x", "Equation/Stiffness": kappa, "Equation/Source": f"-{speed}*u_x",
             "Equation/Initial value": at_start(u), "Output/Probes": probe},
            judge_rod({"u": formula(u)}, probe, lambda x, u, u_x, _: kappa * u_x**2 / 2))


def long_range(draw):
    """A field in equilibrium, with -p_xx = u, adds the same rate of decay to every wave of a conserved one."""
    folds, strength, probe = rounded(draw, (0.5, 3), (0.2, 3), (0, 0.1))
    k = PI * draw.randint(1, 8)
    kappa, rate = folds / k**4, folds + strength
    return ({**ROD, "Field u/Stiffness": kappa, "Field u/Initial value": f"cos({k!r}*x)", "Output/Probes": probe,
             "Field p/Dynamics": "equilibrium", "Field p/Stiffness": -strength,
             "Equation/Potential": f"{strength}*u*p"},
            judge_rod({"u": lambda x, t: np.cos(k * x) / np.exp(rate * t),
                       "p": lambda x, t: np.cos(k * x) / np.exp(rate * t) / k**2}, probe,
                      lambda x, u, u_x, u_xx, p, p_x, p_xx: kappa * u_x**2 / 2 + strength * (u * p - p_x**2 / 2)))


def wall_between_phases(draw):
    """The steady profile of Allen and Cahn, from a straight line."""
    width, probe = rounded(draw, (0.02, 0.3), (0.01, 0.1))
    edge = np.tanh(1 / width)
    return ({**ROD, **HEAT, "Analysis": "steady", "Equation/Stiffness": f"{width}^2/2", "Boundary left/Value": 0,
             "Boundary right/Value": repr(edge), "Equation/Potential": "(u^2 - 1)^2/4", "Equation/Initial value": "x",
             "Output/Probes": probe},
            lambda run: {"field": field(run, lambda rows: np.tanh(rows["x"] / width)),
                         "probe": figure(run.summary["final"]["probes"], [np.tanh(probe / width)]),
                         "energy": figure([run.summary["final"]["energy"]], [width / 2 * (edge - edge**3 / 3)])})


def rail(draw):
    """A supported beam on an elastic bed under a wheel, by a sine series."""
    bed, (place, width) = 10**draw.randint(2, 7), rounded(draw, (0.3, 0.7), (0.005, 0.05))
    k = PI * np.arange(1, 1500)
    amplitudes = 2 * PI**0.5 * width * np.sin(k * place) * np.exp(-(k * width)**2 / 4) / (k**4 + bed)
    return ({**ROD, "Analysis": "steady", "Boundary all/Type": "simply supported", "Output/Probes": place,
             "Equation/Source": f"exp(-((x - {place})/{width})^2) - {bed}*u"},
            lambda run: {"field": field(run, lambda rows: np.sin(np.outer(rows["x"], k)) @ amplitudes),
                         "probe": figure(run.summary["final"]["probes"], [np.sin(k * place) @ amplitudes]),
                         "energy": figure([run.summary["final"]["energy"]], [((k * amplitudes)**2).sum() / 4])})


def cooling_disc(draw):
    """A parabolic heap cools in a disc, by a series of Bessel's functions."""
    def bessel(order, z):
        angles = PI * X[2::5]
        return np.cos(order * angles - np.multiply.outer(z, np.sin(angles))).mean(axis=-1)
    zeros = PI * (np.arange(1, 300) - 0.25)
    for _ in range(4):
        zeros += bessel(0, zeros) / bessel(1, zeros)
    end, radius = rounded(draw, (0.02, 0.5), (0, 0.8))

    def judge(run):
        times, masses, probes, energies = columns(run, "time", "mass", "probe_1", "energy")
        later = times > 1e-4
        decay = np.exp(-np.outer(times[later], zeros**2))
        at_probe = 8 * bessel(0, radius * zeros) / zeros**3 / bessel(1, zeros)
        return {"mass": figure([masses[0], *masses[later]], [PI / 2, *decay @ (16 * PI / zeros**4)]),
                "energy": figure([energies[0], *energies[later]], [PI, *decay**2 @ (32 * PI / zeros**4)]),
                "probe": figure([probes[0], *probes[later]], [1 - radius**2, *decay @ at_probe])}
    return ({**HEAT, "Mesh/Shape": "ball", "Mesh/Lower corner": -1, "Equation/Initial value": "1 - x^2 - y^2",
             "Boundary all/Type": "fixed", "Time/End": end, "Output/Probes": f"{radius}, 0"}, judge)


def closed_cube(draw):
    """A wave dies away in a cube."""
    waves, (folds, *probe) = PI * np.array([draw.randint(0, 2), 1, draw.randint(1, 2)]), rounded(
        draw, (0.5, 4), *[(0, 0.15)] * 3)
    diffusivity, mean_square = folds / (waves @ waves), 0.5**np.count_nonzero(waves)

    def judge(run):
        times, probes, energies = columns(run, "time", "probe_1", "energy")
        return {"probe": figure(probes, np.cos(waves * probe).prod() * np.exp(-folds * times)),
                "energy": figure(energies, folds * mean_square / 2 * np.exp(-2 * folds * times))}
    return ({"Dimension": 3, **HEAT, **CLOSED, "Equation/Stiffness": diffusivity,
             "Equation/Initial value": "*".join(f"cos({k!r}*{axis})" for k, axis in zip(waves, "xyz")),
             "Output/Probes": ", ".join(map(str, probe))}, judge)


def warm_edge(draw):
    """A wave on one edge of a square of triangles or squares fades into it."""
    k, (px, py) = PI * draw.randint(1, 5), rounded(draw, (0.03, 0.15), (0.8, 0.98))

    def exact(x, y):
        return np.sin(k * x) * np.sinh(k * y) / np.sinh(k)
    return ({**SQUARE, **HEAT, "Analysis": "steady", "Boundary top/Value": f"sin({k!r}*x)",
             "Mesh/Cell type": draw.choice(["hypercube", "simplex"]), "Output/Probes": f"{px}, {py}"},
            lambda run: {"field": field(run, lambda rows: exact(rows["x"], rows["y"])),
                         "probe": figure(run.summary["final"]["probes"], [exact(px, py)]),
                         "energy": figure([run.summary["final"]["energy"]], [k / 4 / np.tanh(k)])})


KINDS = [horn, invasion, creep, ripples_in_a_stream, long_range, wall_between_phases, rail, cooling_disc, closed_cube,
         warm_edge]
