"""Coefficients that jump, meshes in any units and place, refined tetrahedra, and the maximum norm."""
import math
import random

import numpy as np
import pytest
from conftest import ROOT

STEADY = {"Equation/Source": 1, "Boundary all/Type": "simply supported", "Time/End": 5, "Time/Steps": 40,
          "Time/Scheme": "bdf1", "Output/Snapshots": 0}


def probe(result):
    return result.summary["final"]["probes"][0]


def deflection(mobility, x):
    """The steady beam with -(M mu')' = -1 and -u'' = mu, by the midpoint rule."""
    s = (np.arange(400_000) + 0.5) / 400_000
    slope = (np.sum(s / mobility(s)) / np.sum(1 / mobility(s)) - s) / mobility(s)
    mu = (np.cumsum(slope) - slope / 2) / s.size
    return np.mean(np.minimum(s, x) * (1 - np.maximum(s, x)) * mu)


@pytest.mark.parametrize("dimension", [1, 2])
@pytest.mark.parametrize("mobility, ratio", [("if(x < 0.25, 1, 50)", 50), ("if(x <= 0.25, 1, 50)", 50),
                                             ("if(x < 0.25, 1, 1e8)", 1e8), ("if(x > 0 && x < 0.25, 1, 1.05)", 1.05)])
def test_a_mobility_may_jump_across_a_face(lbrfd, dimension, mobility, ratio):
    strip = {"Dimension": 2, "Mesh/Cells": "8, 2", "Mesh/Cell type": "simplex", "Mesh/Periodic": "y",
             "Output/Probes": "0.4, 0.3"} if dimension == 2 else {}
    result = lbrfd({**STEADY, "Dimension": 1, "Mesh/Cells": 8, "Space/Degree": 4, "Output/Probes": 0.4,
                    "Equation/Mobility": mobility, **strip})
    assert probe(result) == pytest.approx(deflection(lambda s: np.where(s < 0.25, 1, ratio), 0.4), rel=1e-7)
    assert not result.summary["warnings"]


def test_a_jump_on_a_periodic_face_is_like_any_other(lbrfd):
    def shifted(by):
        return probe(lbrfd({"Dimension": 1, "Mesh/Periodic": "x", "Time/End": 1e-4, "Output/Probes": 0.1 + by,
                            "Equation/Mobility": f"if(x >= {by} && x < {by + 0.5}, 1, 30)*(1 + u^2)",
                            "Equation/Initial value": f"sin(2*pi*(x - {by}))"}))
    assert shifted(0) == pytest.approx(shifted(0.25), rel=1e-9)


@pytest.mark.parametrize("key", ["Equation/Mobility", "Equation/Stiffness"])
def test_a_jump_inside_a_cell_is_named(lbrfd, key):
    def warnings(value):
        return lbrfd({**STEADY, "Dimension": 1, "Mesh/Cells": 16, key: value}).summary["warnings"]
    assert "jumps inside a cell at x = 0.41," in warnings("if(x < 0.41, 1, 3)")[0]
    assert not warnings("2 + tanh((x - 0.41)/0.01)")


@pytest.mark.parametrize("boundary", ["clamped", "simply supported"])
@pytest.mark.parametrize("key, value", [("Equation/Stiffness", "if(y < 0.25, 300, 1)"),
                                        ("Equation/Stiffness", "if(x < 0.5 && y < 0.5, 1, 1e4)"),
                                        ("Equation/Mobility", "if(y < 0.25, 300, 1)")])
def test_the_iterative_solver_bears_a_contrast(lbrfd, boundary, key, value):
    settings = {"Mesh/Cells": 8, "Space/Degree": 2, key: value, "Equation/Source": "1 + x", "Time/Steps": 4,
                "Time/Scheme": "bdf1", "Time/End": 0.01, "Boundary all/Type": boundary, "Output/Probes": "0.3, 0.4",
                "Equation/Potential": 0}
    assert probe(lbrfd({**settings, "Solver/Type": "iterative"})) == pytest.approx(probe(lbrfd(settings)), rel=1e-8)


@pytest.mark.parametrize("cell_type", ["hypercube", "simplex"])
@pytest.mark.parametrize("centre, radius", [(0, 1), (3e6, 2), (0, 1e-7), (-5e9, 1e6)])
def test_every_point_of_a_disc_can_be_probed(lbrfd, cell_type, centre, radius):
    generator = random.Random(5)
    polar = [(generator.choice([1, generator.uniform(0.8, 1), generator.random()]), generator.uniform(0, 7))
             for _ in range(60)]
    points = [(r * math.cos(angle), r * math.sin(angle)) for r, angle in polar]
    settings = {"Mesh/Shape": "ball", "Mesh/Cells": 4, "Mesh/Cell type": cell_type,
                "Mesh/Lower corner": centre - radius, "Mesh/Upper corner": centre + radius,
                "Equation/Source": radius**-4, "Time/End": radius**4, "Space/Degree": 4,
                "Time/Scheme": "bdf1", "Time/Steps": 20, "Output/Snapshots": 0}
    probes = "; ".join(f"{centre + radius * x!r}, {centre + radius * y!r}" for x, y in points)
    result = lbrfd({**settings, "Output/Probes": probes})
    assert result.summary["final"]["probes"] == pytest.approx([(1 - r * r)**2 / 64 for r, _ in polar], abs=2e-5)
    outside = centre + 0.72 * radius
    assert "outside the mesh" in lbrfd.refused({**settings, "Output/Probes": f"{outside!r}, {outside!r}"})


@pytest.mark.parametrize("cell_type", ["hypercube", "simplex"])
def test_a_box_far_from_the_origin_is_the_same_box(lbrfd, cell_type):
    def run(origin):
        return lbrfd({"Mesh/Lower corner": origin, "Mesh/Upper corner": origin + 1, "Mesh/Cells": 7,
                      "Mesh/Periodic": "y",
                      "Mesh/Cell type": cell_type, "Equation/Source": 1, "Time/Steps": 10,
                      "Output/Probes": f"{origin + 0.3!r}, {origin + 1!r}"})
    near, far = run(0), run(1e8)
    assert far.summary["unknowns"] == near.summary["unknowns"]
    assert probe(far) == pytest.approx(probe(near), rel=1e-5)


def graded_square(smallest, both):
    """A Gmsh file of rectangles that shrink by the factor 4 towards the left side, or the corner."""
    coarse = [i / 8 for i in range(9)]
    fine = [0, *sorted(0.125 / 4**i for i in range(1, round(math.log(0.125 / smallest, 4)) + 1)), *coarse[1:]]
    xs, ys = fine, fine if both else coarse
    n = len(xs)
    nodes = [f"{j * n + i + 1} {x!r} {y!r} 0" for j, y in enumerate(ys) for i, x in enumerate(xs)]
    firsts = [j * n + i + 1 for j in range(len(ys) - 1) for i in range(n - 1)]
    cells = [f"{v} 3 0 {v} {v + 1} {v + n + 1} {v + n}" for v in firsts]
    return "\n".join(["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(nodes)), *nodes, "$EndNodes",
                      "$Elements", str(len(cells)), *cells, "$EndElements", ""])


@pytest.mark.parametrize("steps", [{"Time/Steps": 30}, {"Time/Tolerance": 1e-5}])
@pytest.mark.parametrize("both", [False, True])
@pytest.mark.parametrize("smallest", [1e-3, 1e-5, 1e-7])
def test_a_strongly_graded_mesh(lbrfd, smallest, both, steps):
    plate = {**steps, "Equation/Initial value": "sin(pi*x)*sin(pi*y)", "Boundary all/Type": "simply supported",
             "Time/End": 0.004, "Output/Probes": "0.5, 0.5", "Output/Snapshots": 0, "Space/Degree": 3}
    mesh = lbrfd.write("graded.msh", graded_square(smallest, both))
    graded = probe(lbrfd({**plate, "Mesh/Shape": "file", "Mesh/File": mesh}, "--threads", "2"))
    # The largest cells set the error, so it must be that of the mesh without the grading.
    exact = math.exp(-0.016 * math.pi**4)
    assert graded - exact == pytest.approx(probe(lbrfd({**plate, "Mesh/Cells": 8})) - exact, rel=0.05)
    assert graded == pytest.approx(exact, rel=2e-4)


def test_refined_tetrahedra_keep_the_order(lbrfd):
    result = lbrfd({"Dimension": 3, "Mesh/Shape": "file", "Mesh/File": ROOT / "tests" / "data" / "wedge.msh",
                    "Mesh/Refinements": "{2|3|4}", "Space/Degree": 1, "Boundary all/Type": "simply supported",
                    "Equation/Exact solution": "(2 - t)*cos(x - y)*exp(z/2)", "Time/Scheme": "bdf1", "Time/Steps": 2,
                    "Output/Snapshots": 0})
    assert result.orders()[-1] > 1.85


@pytest.mark.parametrize("dimension, cell_type", [(1, "hypercube"), (2, "hypercube"), (2, "simplex"), (3, "hypercube"),
                                                  (3, "simplex")])
def test_the_maximum_norm_is_a_true_maximum(lbrfd, dimension, cell_type):
    """The solution is 0, so the error is the maximum of what is called the exact solution."""
    generator = random.Random(dimension)
    for corner in (False, True):
        centre = [generator.choice([0, 1]) if corner else generator.random() for _ in range(dimension)]
        distance = " + ".join(f"({name} - {c})^2" for name, c in zip("xyz", centre))
        exact = f"exp(-({distance}))" if not corner else distance
        result = lbrfd({"Dimension": dimension, "Mesh/Cell type": cell_type, "Mesh/Cells": 2, "Space/Degree": 1,
                        "Equation/Exact solution": exact, "Equation/Source": 0, "Equation/Initial value": 0,
                        "Boundary all/Value": 0, "Boundary all/Normal derivative": 0, "Time/Steps": 7})
        assert result.summary["errors"]["marching_linf"] == pytest.approx(dimension if corner else 1, rel=2e-5)


def test_the_maximum_norm_of_a_projection(lbrfd):
    """x^4 less its projection is a multiple of Legendre's P_4, which is largest at the ends."""
    settings = {"Dimension": 1, "Mesh/Cells": 2, "Equation/Exact solution": "x^4", "Time/Steps": 6}
    assert lbrfd(settings).history[0]["linf_error"] == pytest.approx(0.5**4 / 70, rel=1e-6)
    assert lbrfd({**settings, "Output/Maximum norm": "paper"}).history[0]["linf_error"] < 0.6 * 0.5**4 / 70
