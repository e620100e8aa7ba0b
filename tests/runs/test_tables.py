"""Functions from tables."""
import math
import random

import numpy as np
import pytest

QUIET = {"Dimension": 1, "Mesh/Cells": 1, "Space/Degree": 1, "Time/Steps": 6, "Output/Snapshots": 0,
         "Output/Checkpoint every": 0}


def table(lbrfd, rows, text="{:.17g}", name="g"):
    lines = [",".join([*(f"{a:.10g}" for a in row[:-1]), text.format(row[-1])]) for row in rows]
    return {f"Table {name}/File": lbrfd.write(f"{name}.csv", "\n".join(lines) + "\n")}


def values(lbrfd, settings, points):
    integrals = "; ".join(f"g{i} = g({', '.join(map(repr, point))})" for i, point in enumerate(points))
    return list(lbrfd({**QUIET, **settings, "Output/Integrals": integrals}).summary["final"]["integrals"].values())


def curvatures(lbrfd, settings, places):
    """A uniform field that follows u_t = -g'(u) has the least rate g''(u)."""
    runs = lbrfd({**QUIET, **settings, "Analysis": "modes", "Modes": 1, "Equation/Dynamics": "nonconserved",
                  "Boundary all/Type": "no flux", "Equation/Potential": "g(u)", "Equation/Stiffness": 10,
                  "Equation/Initial value": "{" + "|".join(map(str, places)) + "}"}).summary["runs"]
    return [run["eigenvalues"][0] for run in runs]


def mixing(c):
    return c * math.log(c) + (1 - c) * math.log(1 - c) + 3 * c * (1 - c)


@pytest.mark.parametrize("n_rows, text, tolerance", [(99, "{:.17g}", 1e-5), (99, "{:.6f}", 0.005), (99, "{:.4f}", 0.15),
                                                     (999, "{:.4f}", 0.06), (999, "{:.3e}", 0.03)])
def test_rounding_does_not_reach_the_second_derivative(lbrfd, n_rows, text, tolerance):
    """Differences of the values with four decimals would be off by 0.7, and by 70 in the longer table."""
    rows = [(c, mixing(c)) for c in np.arange(1, n_rows + 1) / (n_rows + 1)]
    places = [0.15, 0.234, 0.37, 0.5, 0.555, 0.71, 0.85]
    assert curvatures(lbrfd, table(lbrfd, rows, text), places) == pytest.approx(
        [1 / (c * (1 - c)) - 6 for c in places], abs=tolerance)


@pytest.mark.parametrize("seed, text", [(1, "{:.17g}"), (2, "{:.6g}"), (3, "{:.5f}"), (4, "{:.4e}")])
def test_nor_does_the_scatter_of_a_measurement(lbrfd, seed, text):
    draw = random.Random(seed)
    rows = [(x, math.cos(3 * x) + draw.gauss(0, 1e-3)) for x in np.linspace(0, 2, 200)]
    places = [0.3, 0.7, 1.1, 1.6]
    assert curvatures(lbrfd, table(lbrfd, rows, text), places) == pytest.approx(
        [-9 * math.cos(3 * x) for x in places], abs=0.1)


@pytest.mark.parametrize("seed", range(6))
def test_a_short_table_is_met_in_each_row(lbrfd, seed):
    draw = random.Random(seed)
    rows = [(x / 4, draw.randint(-9, 9)) for x in draw.sample(range(20), [2, 3, 6, 7, 10, 15][seed])]
    assert values(lbrfd, table(lbrfd, rows), [row[:1] for row in rows]) == pytest.approx(
        [row[1] for row in rows], abs=1e-7)


@pytest.mark.parametrize("keeps", [lambda a, b: True, lambda a, b: a + b <= 30], ids=["square", "triangle"])
def test_two_arguments(lbrfd, keeps):
    def function(a, b):
        return math.sin(4 * a) * math.exp(-b / 500) + a * a
    rows = [(a / 30, 300 + 30 * b, function(a / 30, 300 + 30 * b)) for a in range(31) for b in range(31) if keeps(a, b)]
    random.Random(0).shuffle(rows)
    points = [(0.11, 1033), (0.48, 700), (0.87, 350)]
    assert values(lbrfd, table(lbrfd, rows, "{:.7f}"), points) == pytest.approx(
        [function(*point) for point in points], abs=1e-6)


SQUARES = [(i, i * i + 0.5) for i in range(5)]
FORMS = {
    "a title and a header": "Gibbs energy, at 800 K\n\nc,g (J/mol)\n" + "".join(f"{a},{b}\n" for a, b in SQUARES),
    "semicolons": "\ufeffc;g\r\n" + "".join(f"{a};{b}\r\n".replace(".", ",") for a, b in SQUARES) + ";\r\n",
    "pandas": ",c,g\n" + "".join(f"{a},{a},{b}\n" for a, b in SQUARES),
    "R": '"c" "g"\n' + "".join(f'"{a + 1}" {a} {b}\n' for a, b in SQUARES),
    "descending, in tabs": "".join(f"{a}\t{b}\n" for a, b in SQUARES[::-1]),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_is_read_as_programs_save_it(lbrfd, form):
    assert values(lbrfd, {"Table g/File": lbrfd.write("g.csv", FORMS[form])}, [(2.5,)]) == pytest.approx([6.75])


@pytest.mark.parametrize("text, cause", [
    ("0,1\n1,2\n1,3\n", "two rows give different values"), ("0,1\n1,#N/A\n2,3\n", "g.csv:2: column 2 has '#N/A'"),
    ("1,2,3,4\n5,6,7,8\n", "this has 4 columns"), ("0,0,1\n1,1,2\n2,2,5\n", "lie on one line"),
    ("c,g\n0.5,1\n", "at least two rows"), ("c,g\n", "holds no numbers")])
def test_a_bad_table_is_refused(lbrfd, text, cause):
    message = lbrfd.refused({**QUIET, "Table g/File": lbrfd.write("g.csv", text)})
    assert "Table g/File" in message and cause in message


@pytest.mark.parametrize("settings, words", [
    ({"Equation/Source": "g(8*t)"}, ["Equation/Source: at x = ", "t = 0.6", "g(5.3"]),
    ({"Boundary left/Value": "g(8*t)", "Boundary left/Type": "clamped"}, ["Boundary left/Value: at x = 0, t = 0.6"]),
    ({"Equation/Initial value": "g(-x)", "Boundary all/Type": "no flux"}, ["Equation/Initial value", "t = 0,"]),
    ({"Equation/Potential": "g(u)", "Equation/Source": 5, "Boundary all/Type": "no flux"}, ["Potential", "t = 0.8"]),
    ({"Output/Integrals": "a = g(5*x)"}, ["Output/Integrals"])])
def test_a_value_outside_says_where_and_when(lbrfd, settings, words):
    message = lbrfd({**QUIET, **table(lbrfd, SQUARES), **settings}, status=1).err
    assert all(word in message for word in [*words, "outside the table g, whose rows reach from 0 to 4"]), message


def test_a_branch_that_is_not_taken_needs_no_table(lbrfd):
    mass = lbrfd({"Dimension": 1, **table(lbrfd, SQUARES), "Boundary all/Type": "no flux", "Time/End": 5,
                  "Equation/Source": "if(t < 3, g(t), 0)", "Output/Snapshots": 0}).summary["final"]["mass"]
    assert mass == pytest.approx(10.5, rel=1e-3)


def test_phases_separate_as_with_the_formula(lbrfd):
    settings = {"Dimension": 1, "Mesh/Upper corner": 30, "Time/End": 60, "Boundary all/Type": "no flux",
                "Equation/Initial value": "0.5 + 0.1*cos(pi*x/10)", "Output/Snapshots": 0}
    rows = [(c, mixing(c)) for c in np.arange(1, 200) / 200]
    final = lbrfd({**settings, **table(lbrfd, rows, "{:.6f}"), "Equation/Potential": "g(u)"}).summary["final"]
    assert (final["min"], final["max"]) == pytest.approx((0.070720, 0.929280), abs=2e-4)


def test_a_run_does_not_resume_with_another_table(lbrfd):
    settings = {**QUIET, "Output/Checkpoint every": 1, "Equation/Source": "g(t)", **table(lbrfd, SQUARES)}
    folder = lbrfd(settings).folder
    table(lbrfd, [(0, 1), (4, 2)])
    assert "have changed" in lbrfd(settings, "--resume", output=folder, status=2).err
