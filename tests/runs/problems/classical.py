"""Classical solutions in closed form."""
from functools import partial

import numpy as np

from .judges import CLOSED, HEAT, PI, ROD, SQUARE, X, columns, evaluate, field, figure, judge_rod, rounded, snapshots


def shock(draw):
    """Burgers' equation, by the transformation of Cole and Hopf."""
    viscosity, depth, probe = rounded(draw, (0.01, 0.2), (0.5, 0.98), (0.3, 0.48))
    decay = f"{depth}*exp(-4*pi^2*{viscosity}*t)"
    u = f"4*pi*{viscosity}*{decay}*sin(2*pi*x)/(1 + {decay}*cos(2*pi*x))"
    return ({**ROD, **HEAT, "Mesh/Periodic": "x", "Equation/Stiffness": viscosity, "Equation/Source": "-u*u_x",
             "Equation/Initial value": u.replace("*t)", "*0)"), "Output/Probes": probe},
            judge_rod({"u": lambda x, t: evaluate(u, x=x, t=t)}, probe, lambda x, u, u_x, _: viscosity * u_x**2 / 2))


def seasons(draw):
    """A wall whose temperature swings sends a damped wave into the ground."""
    depth, frequency, probe = rounded(draw, (0.03, 0.3), (5, 60), (0.01, 0.1))
    u = f"exp(-x/{depth})*cos({frequency}*t - x/{depth})"
    return ({**ROD, **HEAT, "Equation/Stiffness": f"{frequency}*{depth}^2/2", "Boundary all/Type": "fixed",
             "Boundary all/Value": u, "Equation/Initial value": u.replace("*t ", "*0 "), "Output/Probes": probe},
            judge_rod({"u": lambda x, t: evaluate(u, x=x, t=t)}, probe,
                      lambda x, u, u_x, _: frequency * (depth * u_x)**2 / 4))


def oscillator(draw):
    """Two fields that diffuse at different rates turn into each other."""
    slow, fast, turning, probe = rounded(draw, (0.001, 0.01), (0.02, 0.1), (2, 30), (0, 0.2))
    waves = PI * np.array(draw.sample(range(1, 7), 2))

    def exact(component, x, t):
        total = 0
        for k in waves:
            rates, shapes = np.linalg.eig([[-slow * k**2, turning], [-turning, -fast * k**2]])
            weights = shapes[component] * np.linalg.solve(shapes, [1, 0])
            total = total + (np.exp(np.multiply.outer(t, rates)) @ weights).real * np.cos(k * x)
        return total
    return ({**ROD, "Field a, b/Dynamics": "nonconserved", "Field a/Stiffness": slow, "Field b/Stiffness": fast,
             "Field a/Source": f"{turning}*b", "Field b/Source": f"-{turning}*a", "Output/Probes": probe,
             "Field a/Initial value": " + ".join(f"cos({k!r}*x)" for k in waves)},
            judge_rod({"a": partial(exact, 0), "b": partial(exact, 1)}, probe,
                      lambda x, a, a_x, a_xx, b, b_x, b_xx: (slow * a_x**2 + fast * b_x**2) / 2))


def crystal(draw):
    """Three waves under a linear equation of sixth order, of which the middle one grows."""
    wave, (growth, probe) = draw.randint(2, 6), rounded(draw, (0.05, 0.4), (0, 0.1))
    waves, length = PI * np.array([wave - 1, wave, wave + 2]), 1 / (PI * wave)
    rates = waves**2 * (growth - (1 - (length * waves)**2)**2)
    return ({**ROD, **CLOSED, "Equation/Curvature stiffness": length**4, "Equation/Stiffness": -2 * length**2,
             "Equation/Potential": f"(1 - {growth})*u^2/2", "Time/End": draw.uniform(1, 4) / rates[1],
             "Equation/Initial value": " + ".join(f"cos({k!r}*x)" for k in waves), "Output/Probes": probe},
            judge_rod({"u": lambda x, t: sum(np.exp(r * t) * np.cos(k * x) for r, k in zip(rates, waves))}, probe,
                      lambda x, u, u_x, u_xx: (1 - growth) * u**2 / 2 - (length * u_x)**2 + (length**2 * u_xx)**2 / 2))


def runaway(draw):
    """A reaction runs away until it is stopped, as u = (u0^(1 - p) - (p - 1) t)^(1/(1 - p))."""
    power, start, level = rounded(draw, (1.5, 3), (0.2, 2), (5, 50))
    time = (start**(1 - power) - level**(1 - power)) / (power - 1)

    def judge(run):
        times, masses = columns(run, "time", "mass")
        held = (times <= run.summary["accuracy"]["until"]) & (times < times[-1])
        exact = (start**(1 - power) - (power - 1) * times[held])**(1 / (1 - power))
        return {"event": figure([times[-1]], [time]), "mass": figure([*masses[held], masses[-1]], [*exact, level])}
    return ({"Dimension": 1, **HEAT, **CLOSED, "Equation/Source": f"u^{power}", "Equation/Initial value": start,
             "Time/End": draw.uniform(1.5, 5) * time, "Time/Stop when": f"max > {level}"}, judge)


def plume(draw):
    """A cloud drifts and spreads in a periodic square."""
    diffusivity, age, east, north = rounded(draw, (0.005, 0.03), (0.3, 1), (-1, 1), (-1, 1))

    def cloud(x, y, t):
        spread = 4 * diffusivity * (t + age)
        along = [sum(np.exp(-(place - 0.5 - speed * t + image)**2 / spread) for image in range(-4, 5))
                 for place, speed in [(x, east), (y, north)]]
        return along[0] * along[1] * age / (t + age)
    images = ["(" + " + ".join(f"exp(-({axis} - 0.5 + {image})^2/(4*{diffusivity}*{age}))" for image in range(-2, 3))
              + ")" for axis in "xy"]

    def judge(run):
        times, probes, energies = columns(run, "time", "probe_1", "energy")
        k = 2 * PI * np.arange(-40, 41)[:, None]
        powers = 4 * PI * diffusivity * age * np.exp(-2 * diffusivity * k**2 * (times + age))
        return {"energy": figure(energies, diffusivity * powers.sum(axis=0) * (k**2 * powers).sum(axis=0)),
                "field": field(run, lambda rows: cloud(rows["x"], rows["y"], rows["time"])),
                "probe": figure(probes, cloud(0.55, 0.45, times))}
    return ({**SQUARE, **HEAT, "Mesh/Periodic": "x, y", "Equation/Stiffness": diffusivity, "Time/End": 0.5,
             "Equation/Source": f"-({east})*u_x - ({north})*u_y", "Equation/Initial value": "*".join(images),
             "Output/Probes": "0.55, 0.45"}, judge)


def double_layer(draw):
    """The potential of ions at a charged wall, by Gouy and Chapman."""
    length, wall = rounded(draw, (0.005, 0.1), (0.5, 6))

    def exact(x):
        return 4 * np.arctanh(np.tanh(wall / 4) * np.exp(-x / length))
    return ({**ROD, **HEAT, "Analysis": "steady", "Equation/Stiffness": f"{length}^2", "Equation/Potential": "cosh(u)",
             "Boundary left/Value": wall, "Boundary right/Value": repr(exact(1)), "Output/Probes": length / 2},
            lambda run: {"field": field(run, lambda rows: exact(rows["x"])),
                         "probe": figure(run.summary["final"]["probes"], [exact(length / 2)])})


def cusp(draw):
    """A harmonic function with a singular point in a corner of the square."""
    power, px, py = rounded(draw, (1.2, 2.8), (0.02, 0.5), (0.02, 0.5))

    def exact(x, y):
        return ((x + 1j * y)**power).imag
    angles = PI / 4 * X
    energy = power / 2 * PI / 4 * np.mean(np.cos(angles)**(-2 * power))
    return ({**SQUARE, **HEAT, "Analysis": "steady", "Boundary all/Type": "fixed", "Output/Probes": f"{px}, {py}",
             "Boundary all/Value": f"(x^2 + y^2)^({power}/2)*sin({power}*atan2(y, x))"},
            lambda run: {"field": field(run, lambda rows: exact(rows["x"], rows["y"])),
                         "probe": figure(run.summary["final"]["probes"], [exact(px, py)]),
                         "energy": figure([run.summary["final"]["energy"]], [energy])})


def round_plate(draw):
    """A disc under the load r^m sags as r^(m + 4)/((m + 2)(m + 4))^2 + a + b r^2."""
    m, nu, radius = rounded(draw, (1, 5), (0, 0.45), (0.1, 0.8))
    is_clamped, c = draw.random() < 0.5, ((m + 2) * (m + 4))**-2
    b = -c * (m + 4) / 2 * (1 if is_clamped else (m + 3 + nu) / (1 + nu))
    sag = c * (radius**(m + 4) - 1) + b * (radius**2 - 1)
    moment = -c * (m + 4) * (m + 3 + nu) * radius**(m + 2) - 2 * b * (1 + nu)
    around = -c * (m + 4) * (1 + nu * (m + 3)) * radius**(m + 2) - 2 * b * (1 + nu)
    return ({"Analysis": "steady", "Mesh/Shape": "ball", "Mesh/Lower corner": -1, "Equation/Poisson ratio": nu,
             "Boundary all/Type": "clamped" if is_clamped else "simply supported",
             "Equation/Source": f"(x^2 + y^2)^({m}/2)", "Output/Probes": f"{radius}, 0"},
            lambda run: {"probe": figure(run.summary["final"]["probes"], [sag]),
                         "moment along": figure(run.summary["final"]["moment_xx"], [moment]),
                         "moment around": figure(run.summary["final"]["moment_yy"], [around])})


def reed(draw):
    """The modes of a beam that is clamped at one end, whose wave numbers have cos k cosh k = -1."""
    count, k = draw.randint(1, 9), PI * (np.arange(9) + 0.5)
    for _ in range(9):
        k += (np.cos(k) + 1 / np.cosh(k)) / (np.sin(k) + np.tanh(k) / np.cosh(k))

    def shape(k, x):
        excess = (np.sin(k) - np.cos(k) - np.exp(-k)) / (np.sinh(k) + np.sin(k))
        return np.exp(-k * x) - np.cos(k * x) + np.sin(k * x) + excess * (np.sinh(k * x) - np.sin(k * x))

    def judge(run):
        errors = {"eigenvalues": np.abs(np.array(run.summary["eigenvalues"]) / k[:count]**4 - 1).max()}
        for number, rows in enumerate(snapshots(run)):
            right = shape(k[number], rows["x"])
            right *= (right @ rows["u"]) / (right @ right)
            errors[f"mode {number + 1}"] = np.sqrt(np.mean((rows["u"] - right)**2)) / np.ptp(right)
        return errors
    return ({**ROD, "Analysis": "modes", "Modes": count, "Equation/Poisson ratio": 0,
             "Boundary left/Type": "clamped", "Boundary right/Type": "free"}, judge)


KINDS = [shock, seasons, oscillator, crystal, runaway, plume, double_layer, cusp, round_plate, reed]
