"""Wall energies, and the contact angles that they set."""
import csv
import math

import numpy as np
import pytest
from conftest import ROOT, partly_full

BASE = {"Boundary all/Type": "no flux", "Time/End": 0.05, "Time/Steps": 20, "Space/Degree": 3, "Output/Snapshots": 0}


def zero_of(file):
    with open(file) as stream:
        distance, u = np.array([(row["distance"], row["u"]) for row in csv.DictReader(stream)], float).T
    i = np.argmax(u < 0)
    return np.interp(0, u[[i, i - 1]], distance[[i, i - 1]])


@pytest.mark.parametrize("angle", partly_full([45, 90, 135], [90, 135]))
def test_a_drop_settles_at_youngs_angle(lbrfd, angle):
    result = lbrfd({"Constants": f"angle = {angle}, kappa = 1e-4, radius = 0.3", "Accuracy": 1e-2},
                   file=ROOT / "prm" / "applications" / "drop.prm")
    foot, height = (zero_of(result.folder / f"line-{line}-0010.csv") for line in (1, 2))
    assert math.degrees(2 * math.atan(height / foot)) == pytest.approx(angle, abs=1)
    masses = result.column("mass")
    assert result.summary["warnings"] == [] and max(masses) - min(masses) < 1e-12


def test_a_wall_counts_in_the_energy_and_gives_robins_condition(lbrfd):
    """u_t = u_xx with u_x = -2 u at x = 1 decays as cos(q x), where q tan q = 2."""
    q = 1.0768739863118038
    result = lbrfd({**BASE, "Dimension": 1, "Equation/Dynamics": "nonconserved", "Boundary right/Type": "no flux",
                    "Boundary right/Wall energy": "u^2", "Equation/Initial value": f"cos({q}*x)"})
    start, end = result.history[0], result.history[-1]
    assert start["energy"] == pytest.approx(q ** 2 * start["l2_norm"] ** 2 / 2, rel=1e-8)
    assert end["l2_norm"] / start["l2_norm"] == pytest.approx(math.exp(-0.05 * q ** 2), rel=1e-8)
    assert result.summary["warnings"] == [] and result.summary["estimates"]["space"] < 1e-7
    assert "wall energy gamma = u^2" in result.out
    modes = lbrfd({"Analysis": "modes", "Modes": 1}, file=result.folder / "parameters.prm")
    assert modes.summary["eigenvalues"] == pytest.approx([q ** 2], rel=1e-8)


EXACT = "exp(-t)*sin(x + 2*y)"
WALL = {"Boundary all/Wall energy": "(1 + x*t)*u^3/3"}
KINDS = {
    "conserved": {**WALL, "Equation/Exact solution": EXACT, "Equation/Potential": "u^4/4", "Equation/Stiffness": 2},
    "on triangles": {**WALL, "Equation/Exact solution": EXACT, "Mesh/Cell type": "simplex"},
    "nonconserved": {**WALL, "Equation/Exact solution": EXACT, "Equation/Dynamics": "nonconserved",
                     "Equation/Stiffness": "1 + y"},
    "with curvature": {**WALL, "Equation/Exact solution": EXACT, "Equation/Dynamics": "nonconserved",
                       "Equation/Curvature stiffness": 1},
    "two fields": {"Boundary all/Wall energy": "a^2*b + b^2", "Field a/Exact solution": EXACT,
                   "Field b/Dynamics": "equilibrium", "Field b/Exact solution": "cos(x - y + t)"},
}


@pytest.mark.parametrize("name", KINDS)
def test_the_order_is_full_and_the_estimate_holds(lbrfd, name):
    result = lbrfd({**BASE, **KINDS[name], "Mesh/Cells": "{4|8}"})
    finest = result.summary["runs"][-1]
    assert result.orders()[0] > 3.7
    if name != "two fields":
        assert 1 / 3 < finest["estimates"]["space"] * finest["final"]["l2_norm"] / finest["errors"]["final_l2"] < 3


def test_ranks_and_solvers_agree(lbrfd):
    settings = {**BASE, "Mesh/Cells": 6, "Boundary left/Type": "no flux", "Boundary left/Wall energy": "u^4 - u",
                "Equation/Potential": "u^4", "Equation/Initial value": "y^2"}
    energies = [lbrfd({**settings, "Solver/Type": solver}, ranks=ranks).summary["final"]["energy"]
                for solver, ranks in (("auto", 1), ("direct", 2), ("iterative", 1))]
    assert energies == pytest.approx([energies[0]] * 3, rel=1e-8)


def test_fields_that_share_a_wall_count_it_once(lbrfd):
    result = lbrfd({**BASE, "Field a, b/Initial value": 2, "Boundary top/Type": "no flux",
                    "Boundary top/Wall energy": "a*b", "Mesh/Cells": 2})
    assert result.history[0]["energy"] == pytest.approx(4)


@pytest.mark.parametrize("change, words", [
    ({"Boundary top/Type": "clamped"}, "a wall energy needs a boundary with no flux"),
    ({"Equation/Poisson ratio": 0.3, "Boundary top/Type": "clamped"}, "it has no wall energy"),
    ({"Boundary top/Wall energy": "u_x"}, "'u_x' is not available here"),
    ({"Boundary top/Wall energy": "log(u)"}, "not finite"),
    ({"Boundary top/Wall energy": "u*t", "Analysis": "steady"}, "no steady state"),
    ({"Boundary top/Wall energy": "a*b", "Field a, b/Stiffness": 1, "Field b/Boundary top/Type": "clamped"},
     "depends on b, which must then have no flux")])
def test_bad_entries(lbrfd, change, words):
    message = lbrfd.refused({"Boundary top/Type": "no flux", "Boundary top/Wall energy": "u", **change})
    assert "Boundary top/Wall energy" in message and words in message
