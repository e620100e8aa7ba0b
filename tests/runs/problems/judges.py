"""What the drawn problems share. A judge returns, for each result, its error over what the accuracy is a share of."""
import numpy as np

PI = np.pi
X = (np.arange(4000) + 0.5) / 4000
HEAT, CLOSED = {"Equation/Dynamics": "nonconserved"}, {"Boundary all/Type": "no flux"}
ROD = {"Dimension": 1, "Output/Lines": "0: 1", "Output/Snapshots": 4}
HEIGHTS = (np.arange(16) + 0.5) / 16
SQUARE = {"Output/Lines": "; ".join(f"0, {y}: 1, {y}" for y in HEIGHTS), "Output/Snapshots": 2}


def figure(found, exact):
    found, exact = np.asarray(found, dtype=float), np.asarray(exact, dtype=float)
    known = ~np.isnan(found)
    return np.abs(found - exact)[known].max() / np.abs(exact[known]).max()


def columns(run, *names):
    return [np.array([row.get(name, np.nan) for row in run.history]) for name in names]


def evaluate(formula, **variables):
    return eval(formula.replace("^", "**"), {name: getattr(np, name) for name in "sin cos exp tanh pi".split()},
                variables)


def judge_by_formula(exact, probe, dimension):
    """For a run on the unit box with this Exact solution."""
    nodes, weights = np.polynomial.legendre.leggauss(300 if dimension == 1 else 80)
    axes = dict(zip("xy", np.meshgrid(*[(nodes + 1) / 2] * dimension)))
    weights = weights / 2 if dimension == 1 else np.outer(weights, weights) / 4

    def judge(run):
        times, errors, masses, probes = columns(run, "time", "l2_error", "mass", "probe_1")
        values = [evaluate(exact, t=t, **axes) for t in times]
        return {"field": errors.max() / max(np.ptp(u) for u in values),
                "mass": figure(masses, [(u * weights).sum() for u in values]),
                "probe": figure(probes, evaluate(exact, t=times, **dict(zip("xy", probe))))}
    return judge


def rounded(draw, *ranges):
    return (round(draw.uniform(*ends), 3) for ends in ranges)


def snapshots(run):
    """The profiles of each snapshot, joined. Their points fill the domain evenly."""
    files = sorted(run.folder.glob("line-*.csv"))
    for number in sorted({file.stem.split("-")[2] for file in files}):
        yield np.concatenate([np.genfromtxt(file, delimiter=",", names=True)
                              for file in files if file.stem.split("-")[2] == number])


def field(run, exact, name="u", largest_range=0):
    pairs = [(rows[name], exact(rows)) for rows in snapshots(run)]
    largest_range = max(largest_range, *(np.ptp(right) for _, right in pairs))
    return max(np.sqrt(np.mean((found - right)**2)) for found, right in pairs) / largest_range


def judge_rod(fields, probe, energy):
    """`fields` has a function of x and t for each name.

    `energy` takes x, and each one's values and two derivatives.
    """
    nodes, weights = np.polynomial.legendre.leggauss(200)
    step = 1e-5

    def with_derivatives(exact, x, t):
        left, middle, right = (exact(x + shift, t) for shift in (-step, 0, step))
        return middle, (right - left) / (2 * step), (right - 2 * middle + left) / step**2

    def judge(run):
        times, energies = columns(run, "time", "energy")
        x, t = np.meshgrid((nodes + 1) / 2, times)
        densities = energy(x, *(part for exact in fields.values() for part in with_derivatives(exact, x, t)))
        errors = {"energy": figure(energies, densities @ weights / 2)}
        for name, exact in fields.items():
            (probes,) = columns(run, f"{name}_probe_1" if len(fields) > 1 else "probe_1")
            errors[f"{name} at the probe"] = figure(probes, exact(probe, times))
            errors[name] = field(run, lambda rows: exact(rows["x"], rows["time"]), name,
                                 np.ptp(exact(x, t), axis=1).max())
        return errors
    return judge


def formula(text):
    return lambda x, t: evaluate(text, x=x, t=t)


def at_start(text):
    return text.replace("*t)", "*0)")
