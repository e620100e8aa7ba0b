"""Orders of convergence with the default penalties, against manufactured solutions."""
import pytest
from conftest import MESHES

# None is a product of time and space, and each needs a source.
SOLUTION = {1: "sin(3*x + t) + exp(t*x)",
            2: "sin(2*x + 3*y + t) + exp(t*x - y)",
            3: "sin(2*x + y + t)*cos(z + x) + exp(t*z - y)"}
PERIODIC = {1: "sin(2*pi*x + t)",
            2: "sin(2*pi*x + t)*cos(2*y + t)",
            3: "sin(2*pi*x + t)*cos(2*y + z + t)"}
SCHEMES = {1: "lbrfd(3,1)", 2: "lbrfd(4,1)", 3: "lbrfd(5,2)", 4: "lbrfd(6,3)", 5: "lbrfd(9,4)", 6: "lbrfd(8,5)"}
TYPES = ["clamped", "simply supported", "no flux"]
CELLS = [(1, "hypercube"), (2, "simplex"), (2, "hypercube")]
SOLIDS = [(3, "simplex"), (3, "hypercube")]
MIXED = {"Boundary left/Type": "simply supported", "Boundary right/Type": "no flux"}


def order_in_space(lbrfd, dim, degree, settings):
    quiet = {"Output/Snapshots": 0, "Output/Diagnostics every": 0, "Output/Checkpoint every": 0}
    result = lbrfd({"Dimension": dim, "Space/Degree": degree, "Equation/Exact solution": SOLUTION[dim],
                    "Time/End": 0.05, "Time/Steps": 10, **quiet, **settings})
    return result.orders()[-1]


def box(dim, cell_type, degree):
    coarse = {1: 16, 2: 16, 3: 4}[dim] * (2 if degree == 1 else 1) // (2 if degree > 3 else 1)
    coarse = coarse * 3 // 4 if dim == 3 and cell_type == "simplex" else coarse
    return {"Mesh/Cell type": cell_type, "Mesh/Cells": f"{{{coarse}|{2 * coarse}}}"}


def assert_optimal(order, degree):
    assert order > degree + 0.8


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("dim, cell_type", CELLS)
def test_each_boundary_type(lbrfd, dim, cell_type, kind, degree):
    settings = {**box(dim, cell_type, degree), "Boundary all/Type": kind}
    assert_optimal(order_in_space(lbrfd, dim, degree, settings), degree)


@pytest.mark.parametrize("degree", [5, 6])
@pytest.mark.parametrize("dim, cell_type", CELLS)
def test_high_degrees(lbrfd, dim, cell_type, degree):
    settings = {"Mesh/Cell type": cell_type, "Mesh/Cells": "{6|12}", "Mesh/Upper corner": 3}
    assert_optimal(order_in_space(lbrfd, dim, degree, settings), degree)


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("dim, cell_type", SOLIDS)
def test_three_dimensions(lbrfd, dim, cell_type, kind):
    settings = {**box(dim, cell_type, 2), "Boundary all/Type": kind}
    assert_optimal(order_in_space(lbrfd, dim, 2, settings), 2)


@pytest.mark.parametrize("dim, cell_type", CELLS + SOLIDS)
def test_mixed_boundaries_with_varying_stiffness(lbrfd, dim, cell_type):
    settings = {**box(dim, cell_type, 2), **MIXED, "Equation/Stiffness": "2 + sin(3*x)", "Equation/Mobility": 0.3}
    assert_optimal(order_in_space(lbrfd, dim, 2, settings), 2)


@pytest.mark.parametrize("dim, cell_type", CELLS + SOLIDS)
def test_periodic_boundaries(lbrfd, dim, cell_type):
    settings = {**box(dim, cell_type, 2), "Mesh/Periodic": "x", "Equation/Exact solution": PERIODIC[dim]}
    assert_optimal(order_in_space(lbrfd, dim, 2, settings), 2)


@pytest.mark.parametrize("degree", [2, 3])
@pytest.mark.parametrize("boundary", [{"Boundary all/Type": kind} for kind in TYPES] + [MIXED])
@pytest.mark.parametrize("mesh", ["square-triangles-41.msh", "square-quads-41.msh"])
def test_unstructured_meshes(lbrfd, mesh, boundary, degree):
    settings = {"Mesh/Shape": "file", "Mesh/File": MESHES / mesh, "Mesh/Refinements": "{1|2}", **boundary}
    assert_optimal(order_in_space(lbrfd, 2, degree, settings), degree)


@pytest.mark.parametrize("mesh", ["cube-tetrahedra-41.msh", "cube-hexahedra-41.msh", "bend-tetrahedra.msh",
                                  "bend-hexahedra.msh", "disc-triangles.msh", "disc-quads.msh"])
def test_a_polynomial_is_nearly_exact_on_any_mesh(lbrfd, mesh):
    """Faces whose sides do not match, or cells that are bent wrongly, give errors of size 1."""
    dim = 2 if mesh.startswith("disc") else 3
    result = lbrfd({"Dimension": dim, "Mesh/Shape": "file", "Mesh/File": MESHES / mesh, "Space/Degree": 2,
                    "Mesh/Refinements": 3 - dim, "Equation/Exact solution": "1 + x - 2*y + t*x", "Time/Steps": 6})
    assert result.error < 1e-9


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("cell_type", ["simplex", "hypercube"])
def test_cells_stretched_20_to_1(lbrfd, cell_type, kind):
    settings = {"Mesh/Cell type": cell_type, "Mesh/Cells": "4, 80", "Mesh/Refinements": "{1|2}",
                "Boundary all/Type": kind}
    assert_optimal(order_in_space(lbrfd, 2, 2, settings), 2)


@pytest.mark.parametrize("degree", [2, 4])
@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("cell_type", ["simplex", "hypercube"])
def test_disc(lbrfd, cell_type, kind, degree):
    settings = {"Mesh/Shape": "ball", "Mesh/Lower corner": -1, "Mesh/Cell type": cell_type,
                "Mesh/Cells": "{16|32}", "Boundary all/Type": kind}
    assert_optimal(order_in_space(lbrfd, 2, degree, settings), degree)


@pytest.mark.parametrize("dim, cell_type", CELLS)
def test_global_projection(lbrfd, dim, cell_type):
    result = lbrfd({"Dimension": dim, "Equation/Exact solution": SOLUTION[dim], **box(dim, cell_type, 4),
                    "Time/End": 1e-12, "Time/Steps": 6, "Space/Initial projection": "{l2|global}"})
    l2_errors, global_errors = ([run["errors"]["startup_l2"] for run in result.summary["runs"]
                                 if run["varied"]["Space/Initial projection"] == kind] for kind in ("l2", "global"))
    assert global_errors[0] / global_errors[1] > 2 ** 3.8
    assert 1.01 * l2_errors[1] < global_errors[1] < 10 * l2_errors[1]


def test_slope_penalty_alone(lbrfd):
    settings = {**box(1, "hypercube", 3), "Space/Boundary value penalty": 0, "Space/Boundary slope penalty": "9/h"}
    assert_optimal(order_in_space(lbrfd, 1, 3, settings), 3)


def order_in_time(lbrfd, order, startup, settings):
    result = lbrfd({"Dimension": 1, "Mesh/Upper corner": 6, "Mesh/Cells": 48, "Space/Degree": 6,
                    "Equation/Exact solution": "sin(x + 3*t) + cos(t*x/2)", "Time/Scheme": SCHEMES[order],
                    "Time/Startup": startup, "Time/Steps": "{48|96}", "Output/Snapshots": 0, **settings})
    return result.orders("marching_l2")[-1]


@pytest.mark.parametrize("startup", ["coupled", "radau", "exact"])
@pytest.mark.parametrize("order", SCHEMES)
def test_order_in_time(lbrfd, order, startup):
    # Radau IIA has the stage order 3, which limits it where boundary data move.
    expected = min(order, 4) if startup == "radau" else order
    assert expected - 0.2 < order_in_time(lbrfd, order, startup, {}) < order + 0.5


NONLINEAR = {"Equation/Potential": "u^4/40 - u^2/10", "Equation/Mobility": "1 + u^2/8",
             "Equation/Source": "-u*u_x/4 + sin(u)/2 + auto"}


@pytest.mark.parametrize("startup", ["coupled", "radau"])
@pytest.mark.parametrize("order", [1, 2, 3, 4, 5])
def test_nonlinear_order_in_time(lbrfd, order, startup):
    settings = {**NONLINEAR, "Mesh/Upper corner": "2*pi", "Mesh/Periodic": "x",
                "Equation/Exact solution": "sin(x + 3*t) + cos(2*t)/2"}
    assert order - 0.2 < order_in_time(lbrfd, order, startup, settings) < order + 0.5


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("dim, cell_type", CELLS)
def test_nonlinear_order_in_space(lbrfd, dim, cell_type, degree):
    settings = {**NONLINEAR, **MIXED, "Mesh/Cell type": cell_type, "Mesh/Cells": "{16|32}" if degree == 1 else "{8|16}",
                "Time/End": 0.02, "Time/Steps": 6}
    assert_optimal(order_in_space(lbrfd, dim, degree, settings), degree)


@pytest.mark.parametrize("dim, cell_type", CELLS)
@pytest.mark.parametrize("kind", TYPES)
def test_units_do_not_matter(lbrfd, dim, cell_type, kind):
    def relative_error(length, duration):
        solution = f"sin(3*x/L + {'2*y/L + ' if dim > 1 else ''}t/T) + exp(t*x/(L*T))"
        result = lbrfd({"Dimension": dim, "Constants": f"L = {length}, T = {duration}", "Mesh/Cells": 8,
                        "Mesh/Upper corner": "L", "Mesh/Cell type": cell_type, "Boundary all/Type": kind,
                        "Equation/Stiffness": "L^2", "Equation/Mobility": "L^2/T", "Time/End": "T/10",
                        "Equation/Exact solution": solution, "Time/Steps": 10})
        return result.error / result.summary["final"]["l2_norm"]

    for length, duration in [(1e3, 1e3), (1e-3, 1), (1e-9, 1e-6)]:
        assert relative_error(length, duration) == pytest.approx(relative_error(1, 1), rel=1e-4)


def test_round_off_on_a_very_fine_mesh(lbrfd):
    result = lbrfd({"Dimension": 1, "Mesh/Cells": 20000, "Equation/Exact solution": "(1 + t)*sin(3*x)",
                    "Time/Steps": 8, "Output/Snapshots": 0})
    assert result.error < 1e-6


@pytest.mark.parametrize("steps", [1, 5])
def test_fewer_steps_than_the_startup_spans(lbrfd, steps):
    result = lbrfd({"Dimension": 1, "Equation/Exact solution": SOLUTION[1], "Time/End": 0.1, "Time/Steps": steps})
    assert "spans 6 steps" in result.err
    assert result.summary["time"] == 0.1
    assert result.error < 1e-5


def test_rows_between_steps_have_the_order_of_the_scheme(lbrfd):
    def error(steps):
        result = lbrfd({"Dimension": 1, "Space/Degree": 6, "Equation/Exact solution": "sin(x + 5*t)",
                        "Mesh/Upper corner": 6, "Time/Steps": steps, "Output/Times": "1/3 + 1/700",
                        "Output/Diagnostics every": 0})
        assert result.column("time") == [1 / 3 + 1 / 700, 1]
        return result.column("l2_error")[0]

    assert error(100) / error(200) > 2 ** 3.8
