"""Manufactured systems with each kind of field, in space and in time."""
import pytest

# Each is a set of keys for the field w. Its partner p is coupled to it in every way that it can be.
KINDS = {
    "conserved": {"Dynamics": "conserved", "Stiffness": "1 + x/2", "Mobility": "2 + sin(w*p)"},
    "crystal": {"Dynamics": "conserved", "Stiffness": -0.5, "Curvature stiffness": "0.2 + x/10", "Mobility": "2 + p/4"},
    "nonconserved": {"Dynamics": "nonconserved", "Stiffness": "1 + x/2", "Mobility": "2 + sin(w*p)"},
    "epitaxy": {"Dynamics": "nonconserved", "Stiffness": "-x/2", "Curvature stiffness": "0.2 + x/10"},
    "equilibrium": {"Dynamics": "equilibrium", "Stiffness": "1 + x/2"},
    "plate": {"Dynamics": "equilibrium", "Stiffness": 0, "Curvature stiffness": 1},
}
SECOND_ORDER = ["nonconserved", "equilibrium"]
CASES = [(kind, boundary) for kind in KINDS
         for boundary in (["fixed", "no flux"] if kind in SECOND_ORDER else ["clamped", "simply supported", "no flux"])]


def system(kind, boundary, w, p, potential="w^2/2 + w^2*p^2/4"):
    return {**{f"Field w/{key}": value for key, value in KINDS[kind].items()},
            "Field w/Exact solution": w, "Field w/Source": "auto + p*p_x/2", "Field w/Boundary all/Type": boundary,
            "Field p/Dynamics": "nonconserved", "Field p/Exact solution": p, "Field p/Source": "auto - w_x/2",
            "Field p/Boundary left/Type": "fixed", "Equation/Potential": potential,
            "Output/Snapshots": 0, "Output/Diagnostics every": 0}


def last_orders(result):
    run = result.summary["runs"][-1]
    assert run["warnings"] == []
    return [field["final_l2"] for field in run["orders"]["fields"].values()]


def in_space(dim, degree, cells):
    """The solutions are linear in time, which the scheme integrates exactly."""
    return {"Dimension": dim, "Space/Degree": degree, "Mesh/Cells": cells, "Mesh/Upper corner": 2,
            "Time/End": 0.1, "Time/Steps": 3, "Time/Scheme": "bdf2"}


@pytest.mark.parametrize("kind, boundary", CASES)
@pytest.mark.parametrize("potential", ["w^2/2 + w^2*p^2/4", "w^2/2 + (1 + p^2)*w_x^2/8 + w_x*p_x/4 + t*x*w"])
def test_the_order_in_space(lbrfd, kind, boundary, potential):
    settings = system(kind, boundary, "(1 + t)*sin(2*x + 1)", "(1 - t)*cos(3*x)", potential)
    for degree in (2, 3):
        result = lbrfd({**settings, **in_space(1, degree, "{16|32}")})
        if (kind, boundary) == ("conserved", "clamped") and "w_x" in potential:
            assert "loses an order" in result.summary["runs"][-1]["warnings"][0]
            assert result.orders()[-1] > degree - 0.2
        else:
            assert min(last_orders(result)) > degree + 0.8


@pytest.mark.parametrize("kind, mesh", [
    ("conserved", {"Mesh/Cell type": "simplex"}), ("crystal", {"Solver/Type": "iterative"}),
    ("nonconserved", {"Mesh/Shape": "ball"}), ("epitaxy", {"Mesh/Cell type": "simplex", "Solver/Type": "iterative"}),
    ("equilibrium", {"Mesh/Cell type": "simplex", "Mesh/Shape": "ball"}), ("plate", {})])
def test_the_order_in_the_plane(lbrfd, kind, mesh):
    settings = system(kind, "no flux", "(1 + t)*sin(x + y/2)", "(1 - t)*cos(x - y)",
                      "w^2/2 + w^2*p^2/4 + (w_x*p_y - w_y*p_x)/8")
    if "Mesh/Shape" in mesh:
        settings["Field p/Boundary all/Type"] = settings.pop("Field p/Boundary left/Type")
    cells = "{12|24}" if "Mesh/Shape" in mesh else "{6|12}"
    assert min(last_orders(lbrfd({**settings, **in_space(2, 2, cells), **mesh}))) > 2.7


def three_kinds(scale=1):
    """Cubic polynomials, so that only the steps make an error. The field q is `scale` times as large as the others."""
    return {"Dimension": 1, "Mesh/Cells": 3, "Space/Degree": 6, "Constants": f"s = {scale}",
            "Equation/Potential": "c*e/2 + c*q/s/2 + e^2*q/s/4",
            "Field c/Exact solution": "sin(2*t)*x^3 + exp(-t)", "Field c/Stiffness": 0.01,
            "Field q/Dynamics": "nonconserved", "Field q/Stiffness": "0.1/s^2", "Field q/Mobility": "s^2",
            "Field q/Exact solution": "s*cos(3*t)*x^2",
            "Field e/Dynamics": "equilibrium", "Field e/Stiffness": -1, "Field e/Exact solution": "x*exp(sin(2*t))",
            "Field e/Boundary left/Type": "fixed", "Output/Snapshots": 0}


@pytest.mark.parametrize("scheme, order, startup, solver", [
    ("bdf2", 2, "coupled", "direct"), ("lbrfd(6,3)", 4, "coupled", "iterative"), ("lbrfd(6,3)", 4, "radau", "direct"),
    ("lbrfd(5,3)", 3, "exact", "direct"), ("lbrfd(9,4)", 5, "coupled", "direct")])
def test_the_order_in_time(lbrfd, scheme, order, startup, solver):
    result = lbrfd({**three_kinds(), "Time/Scheme": scheme, "Time/Startup": startup, "Solver/Type": solver,
                    "Time/Steps": "{80|160}"})
    orders = [field["marching_l2"] for field in result.summary["runs"][-1]["orders"]["fields"].values()]
    assert orders == pytest.approx([order] * 3, abs=0.3)


@pytest.mark.parametrize("scale", [1e-6, 1e9])
@pytest.mark.parametrize("steps", [{"Time/Steps": 40}, {"Time/Tolerance": 1e-6}])
def test_the_units_of_a_field_change_nothing(lbrfd, scale, steps):
    plain, scaled = (lbrfd({**three_kinds(s), **steps}).summary for s in (1, scale))
    assert scaled["steps"] == pytest.approx(plain["steps"], abs=2) and scaled["warnings"] == []
    for name, factor in {"c": 1, "q": scale, "e": 1}.items():
        assert scaled["errors"]["fields"][name]["marching_l2"] / factor == \
            pytest.approx(plain["errors"]["fields"][name]["marching_l2"], rel=0.02)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-7])
@pytest.mark.parametrize("small", ["1e-6*cos(40*t)*x^2", "1e-6*sin(40*t)*x^2"])
def test_a_small_quick_field_beside_a_large_slow_one(lbrfd, tolerance, small):
    result = lbrfd({"Dimension": 1, "Mesh/Cells": 2, "Time/Tolerance": tolerance,
                    "Field a, b/Dynamics": "nonconserved", "Field a/Exact solution": "1 + t*x",
                    "Field b/Exact solution": small, "Field b/Source": "auto - a*b"})
    assert max(result.column("b_l2_error")) < 30 * tolerance * max(result.column("b_l2_norm"))
