"""Pulses, jumps, layers and events."""
import numpy as np

from .judges import PI, columns, figure, judge_by_formula


def manufactured(draw, dimension):
    """A pulse that moves over a wave, under one of several equations."""
    a, b, c, d = (round(draw.uniform(*ends), 3) for ends in [(0.2, 0.5), (8, 60), (0.1, 0.4), (1, 9)])
    across = f" + (y - {draw.uniform(0.3, 0.7):.3f})^2" if dimension == 2 else ""
    exact = f"1 + exp(-{b}*((x - {a} - {c}*t)^2{across})) + 0.3*sin({d}*t + 3*x)"
    equation = draw.choice([
        {"Equation/Dynamics": "nonconserved", "Equation/Stiffness": 0.02, "Equation/Potential": "(u^2 - 1)^2/4"},
        {"Equation/Dynamics": "nonconserved", "Equation/Stiffness": "0.1 + x", "Equation/Source": "auto - u*u_x"},
        {"Equation/Stiffness": 1e-3, "Equation/Potential": "u^4/40", "Boundary all/Type": "no flux"},
        {"Equation/Stiffness": 1e-3, "Boundary all/Type": draw.choice(["clamped", "simply supported"])},
        {"Equation/Stiffness": 1e-4, "Equation/Mobility": "u^2", "Boundary all/Type": "no flux"}])
    probe = [round(draw.uniform(0.1, 0.9), 3) for _ in range(dimension)]
    return ({"Dimension": dimension, "Equation/Exact solution": exact, **equation,
             "Output/Probes": ", ".join(map(str, probe))}, judge_by_formula(exact, probe, dimension))


def manufactured_line(draw):
    return manufactured(draw, 1)


def manufactured_square(draw):
    return manufactured(draw, 2)


def front(draw):
    """Nagumo's front, which nothing drives but its own equation."""
    width, bias, probe = (round(draw.uniform(*ends), 4) for ends in [(0.004, 0.02), (0.1, 0.4), (0.35, 0.55)])
    speed = 2**0.5 * width * (0.5 - bias)
    exact = f"(1 - tanh((x - 0.3 - {speed!r}*t)/{8**0.5 * width!r}))/2"
    return ({"Dimension": 1, "Equation/Dynamics": "nonconserved", "Equation/Stiffness": f"{width}^2",
             "Equation/Source": f"u*(1 - u)*(u - {bias})", "Equation/Exact solution": exact,
             "Time/End": 0.3 / speed, "Output/Probes": probe}, judge_by_formula(exact, [probe], 1))


def block(draw):
    """A block spreads between two walls, by a cosine series."""
    a, b, probe = round(draw.uniform(0.1, 0.4), 3), round(draw.uniform(0.45, 0.9), 3), round(draw.uniform(0.2, 0.8), 3)
    order = draw.choice([2, 4])
    k = PI * np.arange(1, 6000)
    start = 2 * (np.sin(k * b) - np.sin(k * a)) / k

    def judge(run):
        times, energies, probes = (column[1:] for column in columns(run, "time", "energy", "probe_1"))
        amplitudes = start * np.exp(-np.outer(times, k**order))
        return {"energy": figure(energies, (amplitudes**2 @ k**2) / 4),
                "probe": figure(probes[times > 1e-7], (b - a + amplitudes @ np.cos(k * probe))[times > 1e-7])}
    return ({"Dimension": 1, "Equation/Dynamics": "conserved" if order == 4 else "nonconserved",
             "Equation/Initial value": f"if(x > {a}, if(x < {b}, 1, 0), 0)", "Boundary all/Type": "no flux",
             "Time/End": draw.uniform(0.3, 2) / PI**order, "Output/Probes": probe}, judge)


def switched_load(draw):
    """A supported beam creeps under a load that is on for a while."""
    on, off, wave = round(draw.uniform(0, 0.4), 3), round(draw.uniform(0.45, 0.9), 3), draw.randint(1, 3)
    kappa, probe = round(draw.uniform(1, 30) / (wave * PI)**4, 7), round(draw.uniform(0.1, 0.25), 3)
    rate = kappa * (wave * PI)**4

    def judge(run):
        times, probes = columns(run, "time", "probe_1")
        amplitude = (np.exp(-rate * np.maximum(times - off, 0)) - np.exp(-rate * np.maximum(times - on, 0))) / rate
        return {"probe": figure(probes, amplitude * np.sin(wave * PI * probe))}
    return ({"Dimension": 1, "Equation/Stiffness": kappa, "Boundary all/Type": "simply supported",
             "Equation/Source": f"if(t < {on}, 0, if(t < {off}, sin({wave}*pi*x), 0))", "Output/Probes": probe}, judge)


def seed_grows(draw):
    """Logistic growth from a tiny seed, up to an event."""
    rate, depth, level = (round(draw.uniform(*ends), 2) for ends in [(1, 50), (2, 25), (0.2, 0.9)])
    time = (depth + np.log(level / (1 - level))) / rate
    return ({"Dimension": 1, "Equation/Dynamics": "nonconserved", "Equation/Source": f"{rate}*u*(1 - u)",
             "Equation/Initial value": f"1/(1 + exp({depth}))", "Boundary all/Type": "no flux",
             "Time/End": draw.uniform(1.2, 20) * time, "Time/Stop when": f"mass > {level}"},
            lambda run: {"event": figure([run.summary["time"]], [time])})


def layers(draw):
    """Steady heat through a layer and a smooth bump of the conductivity."""
    a, thickness, factor = round(draw.uniform(0.1, 0.6), 3), round(10**draw.uniform(-4, -1), 5), 10**draw.randint(-3, 2)
    slope, probe = round(draw.uniform(0, 30), 2), round(draw.uniform(0.05, 0.95), 3)

    def resistance(to):
        def plain(x):
            return np.log(1 + slope * min(x, to)) / slope
        return plain(1) + (plain(a + thickness) - plain(a)) * (1 / factor - 1)
    return ({"Dimension": 1, "Analysis": "steady", "Equation/Dynamics": "nonconserved", "Boundary right/Value": 1,
             "Equation/Stiffness": f"(1 + {slope}*x)*if(x < {a}, 1, if(x < {a} + {thickness}, {factor}, 1))",
             "Output/Probes": probe},
            lambda run: {"probe": figure(run.summary["final"]["probes"], [resistance(probe) / resistance(1)]),
                         "energy": figure([run.summary["final"]["energy"]], [0.5 / resistance(1)])})


def patch_on_plate(draw):
    """Navier's series for a supported rectangle under a load on a patch."""
    length = round(draw.uniform(1, 2), 2)
    x0, y0, px, py = (round(draw.uniform(0.15, 0.6), 3) for _ in range(4))
    dx, dy = (round(draw.uniform(0.02, 0.3), 3) for _ in range(2))
    m, n = PI * np.arange(1, 900)[:, None] / length, PI * np.arange(1, 900)[None, :]
    load = 4 / length * (np.cos(m * x0) - np.cos(m * (x0 + dx))) / m * (np.cos(n * y0) - np.cos(n * (y0 + dy))) / n
    sag = (load / (m**2 + n**2)**2 * np.sin(m * px) * np.sin(n * py)).sum()
    return ({"Analysis": "steady", "Mesh/Upper corner": f"{length}, 1", "Boundary all/Type": "simply supported",
             "Equation/Source": f"(x > {x0})*(x < {x0} + {dx})*(y > {y0})*(y < {y0} + {dy})",
             "Mesh/Cell type": draw.choice(["hypercube", "simplex"]), "Output/Probes": f"{px}, {py}"},
            lambda run: {"probe": figure(run.summary["final"]["probes"], [sag])})


def drum(draw):
    """The least rates of a rectangle that is held all round."""
    length, count, order = round(draw.uniform(1, 3), 2), draw.randint(1, 12), draw.choice([2, 4])
    rates = sorted((PI**2 * (m**2 / length**2 + n**2))**(order / 2) for m in range(1, 14) for n in range(1, 14))[:count]
    return ({"Analysis": "modes", "Modes": count, "Mesh/Upper corner": f"{length}, 1",
             "Equation/Dynamics": "conserved" if order == 4 else "nonconserved",
             "Boundary all/Type": "simply supported" if order == 4 else "fixed"},
            lambda run: {"eigenvalues": np.abs(np.array(run.summary["eigenvalues"]) / rates - 1).max()})


def ripple(draw):
    """A ripple far below its mean grows or decays on a periodic line, where all is linear."""
    wave, height, folds = draw.randint(1, 5), 10.0**-draw.randint(2, 5), round(draw.uniform(-3, 4), 2)
    s = (2 * PI * wave)**2
    kappa = 0.5 / s if folds > 0 else 1.5 / s
    rate = s * (1 - kappa * s)

    def judge(run):
        times, probes, lows, highs = columns(run, "time", "probe_1", "min", "max")
        amplitude = height * np.exp(rate * times)
        return {"probe": figure(probes, 1 + amplitude),
                "extremes": np.abs([highs - 1 - amplitude, lows - 1 + amplitude]).max() / (20 * amplitude.max())}
    return ({"Dimension": 1, "Mesh/Periodic": "x", "Equation/Stiffness": kappa, "Equation/Potential": "-u^2/2",
             "Equation/Initial value": f"1 + {height}*cos({2 * wave}*pi*x)", "Time/End": folds / rate,
             "Output/Probes": 0}, judge)


KINDS = [manufactured_line, front, block, switched_load, seed_grows, layers, patch_on_plate, drum, ripple,
         manufactured_square]
