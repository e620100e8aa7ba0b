"""The estimate of the error in space, and the warning about a coarse mesh."""
import math
import random
import re
import subprocess

import pytest
from conftest import MESHES, ROOT, partly_full

EXACT, TYPE, CELLS = "Equation/Exact solution", "Boundary all/Type", "Mesh/Cells"
STUDY = {"Space/Degree": "{1|2|3|4|5|6}", "Time/End": 0.1, "Time/Steps": 40, "Time/Scheme": "bdf5",
         "Output/Snapshots": 0, "Output/Diagnostics every": 0, "Output/Checkpoint every": 0}
LINE = {"Dimension": 1, EXACT: "exp(-t)*sin(7*x + 1)", CELLS: "{5|10}"}
PLANE = {EXACT: "exp(-t)*sin(4*x + 1)*cos(3*y + x)", CELLS: "{6|10}"}
SOLID = {"Dimension": 3, EXACT: "exp(-t)*sin(3*x + 1)*cos(2*y + x - 2*z)", CELLS: 2, TYPE: "no flux"}
SIMPLEX, HEAT = {"Mesh/Cell type": "simplex"}, {"Equation/Dynamics": "nonconserved"}
WELLS = {"Equation/Potential": "(u^2 - 1)^2/4"}
CIRCLE = ROOT / "prm" / "applications" / "shrinking-circle.prm"

CASES = {
    **{f"{name}, {kind}": {**mesh, TYPE: kind} for kind in ("clamped", "simply supported", "no flux")
       for name, mesh in (("intervals", LINE), ("squares", PLANE), ("triangles", {**PLANE, **SIMPLEX}))},
    "hexahedra": SOLID,
    "tetrahedra": {**SOLID, **SIMPLEX, "Space/Degree": "{1|2|3|4|5}"},
    "a disc": {**PLANE, "Mesh/Shape": "ball", CELLS: 8},
    "a disc from Gmsh": {**PLANE, "Mesh/Shape": "file", "Mesh/File": MESHES / "disc-triangles.msh", CELLS: 1,
                         "Mesh/Refinements": 1},
    "long cells": {**PLANE, CELLS: "24, 6"},
    "one cell": {**LINE, EXACT: "exp(-t)*sin(2*x + 1)", CELLS: 1, "Space/Degree": "{1|2|3|4|5}"},
    "periodic": {**PLANE, EXACT: "exp(-t)*sin(2*pi*x)*cos(2*pi*y)", "Mesh/Periodic": "x, y"},
    "a user's penalty": {**PLANE, **SIMPLEX, "Space/Interior penalty": "40*k^2/h"},
    "a free decay": {EXACT: "exp(-4*pi^4*t)*sin(pi*x)*sin(pi*y)", TYPE: "simply supported", CELLS: 8,
                     "Time/End": 0.01, "Time/Steps": 400},
    "no time to relax": {**PLANE, "Time/End": 1e-9},
    "second order": {**PLANE, **HEAT},
    "hardly any diffusion": {**PLANE, **HEAT, "Equation/Stiffness": 1e-6},
    "sixth order": {**PLANE, CELLS: 6, TYPE: "no flux", "Equation/Curvature stiffness": 0.01},
    "Cahn-Hilliard": {**PLANE, **WELLS, TYPE: "no flux", "Equation/Stiffness": 0.1},
    "a front": {**LINE, **HEAT, **WELLS, EXACT: "tanh((x - 10 - t)/sqrt(2))", "Mesh/Upper corner": 30, CELLS: 30,
                "Time/End": 5, "Time/Steps": 400},
    "a kink": {**LINE, **HEAT, CELLS: 10, "Equation/Stiffness": "if(x < 0.5, 1, 10)",
               EXACT: "exp(-t)*sin(7*(x - 0.5))/if(x < 0.5, 1, 10)"},
}


def effectivity(summary):
    return summary["estimates"]["space"] * summary["final"]["l2_norm"] / summary["errors"]["final_l2"]


QUICK = {"one cell", "no time to relax", "a kink", "hexahedra"}


@pytest.mark.parametrize("name", partly_full(CASES, set(CASES) - QUICK))
def test_on_the_cases_that_gave_its_weights_it_is_within_a_factor_of_3(lbrfd, name):
    ratios = [effectivity(run) for run in lbrfd({**STUDY, **CASES[name]}).summary["runs"]]
    assert 1 / 3 < min(ratios) and max(ratios) < 3, ratios


def drawn_case(draw):
    """Other solutions, coefficients, boxes and mixed boundaries than those that gave the weights."""
    def number(least, greatest):
        return f"{draw.uniform(least, greatest):.3g}"
    is_plane, is_fourth = draw.random() < 0.7, draw.random() < 0.6
    s = f"({number(0.5, 2)}*x + {number(-2, 2)}*y*(1 + x/4))" if is_plane else f"({number(2, 4)}*x)"
    shape = draw.choice([f"tanh(2*{s} - 1)", f"exp(-({s} - 0.7)^2)", f"1/(1 + ({s} - 0.4)^2)", f"cos({s}^2 + {s})"])
    kinds = ["clamped", "simply supported", "no flux"] if is_fourth else ["fixed", "no flux"]
    return {**STUDY, **({} if is_fourth else HEAT), **(SIMPLEX if is_plane and draw.random() < 0.5 else {}),
            "Dimension": 1 + is_plane, EXACT: f"(1 + sin(3*t))*{shape}", "Space/Degree": draw.randint(1, 5),
            CELLS: draw.randint(7, 12), "Mesh/Upper corner": number(0.7, 1.5), TYPE: draw.choice(kinds),
            "Boundary left/Type": draw.choice(kinds), "Equation/Stiffness": f"{number(0.02, 3)}*(1 + x/2)",
            "Equation/Mobility": draw.choice(["1", "0.3 + x^2", "1 + u^2/4"]),
            "Equation/Potential": draw.choice(["0", "u^4", "cosh(u)"])}


@pytest.mark.parametrize("seed", range(24))
def test_on_drawn_cases_it_is_within_a_factor_of_3(lbrfd, seed):
    assert 1 / 3 < effectivity(lbrfd(drawn_case(random.Random(seed))).summary) < 3


def sector(lbrfd, degrees, shape, first, second):
    """A fan of cells about the positive x axis. The second condition holds on its last ray alone."""
    angles = [math.radians(degrees) * (i / 6 - 0.5) for i in range(7)]
    points = "".join(f"Point({i + 1}) = {{{math.cos(a)}, {math.sin(a)}, 0}}; Line({i + 1}) = {{9, {i + 1}}};"
                     for i, a in enumerate(angles))
    geometry = lbrfd.write("sector.geo", f"""
        Point(9) = {{0, 0, 0}}; {points}
        For i In {{1:6}}
          Line(10 + i) = {{i, i + 1}}; Curve Loop(i) = {{i, 10 + i, -i - 1}}; Plane Surface(i) = {{i}};
        EndFor
        Physical Surface(1) = {{1:6}}; Physical Curve("first") = {{1, 11:16}}; Physical Curve("second") = {{7}};
        Transfinite Curve{{:}} = 2; Transfinite Surface{{:}};
        Mesh.SubdivisionAlgorithm = {int(shape == "quadrilaterals")};""")
    subprocess.run(["gmsh", "-2", "-v", "1", str(geometry)], check=True)
    return {"Mesh/Shape": "file", "Mesh/File": geometry.with_suffix(".msh"), "Boundary first/Type": first,
            "Boundary second/Type": second}


def clamped_corner(degrees, z):
    """Williams's solution, where z is the least root of sin(z angle) + z sin(angle)."""
    terms = [f"cos({n}*atan2(y, x))/{math.cos(n * math.radians(degrees) / 2)}" for n in (z - 1, z + 1)]
    return degrees, "clamped", "clamped", {EXACT: f"(x^2 + y^2)^{(1 + z) / 2}*({terms[0]} - {terms[1]})"}


FROM_BELOW = "(atan2(y, x) + pi/2)"
SINGULAR = {
    "a clamped corner": clamped_corner(270, 0.544483736782464),
    "a clamped notch": clamped_corner(315, 0.505009698896589),
    "a blunt clamped corner": clamped_corner(225, 0.673583432147380),
    "a clamp that ends": (180, "clamped", "simply supported",
                          {EXACT: f"(x^2 + y^2)^0.75*(cos({FROM_BELOW}/2) - cos(3*{FROM_BELOW}/2))"}),
    "a corner at second order": (270, "fixed", "fixed", {**HEAT, EXACT: "(x^2 + y^2)^(1/3)*cos(2*atan2(y, x)/3)"}),
    "an insulation that ends": (180, "fixed", "no flux", {**HEAT, EXACT: f"(x^2 + y^2)^0.25*sin({FROM_BELOW}/2)"}),
}


@pytest.mark.parametrize("shape", ["triangles", "quadrilaterals"])
@pytest.mark.parametrize("name", SINGULAR)
def test_at_a_singularity_it_is_within_a_factor_of_4(lbrfd, name, shape):
    degrees, first, second, equation = SINGULAR[name]
    runs = lbrfd({**sector(lbrfd, degrees, shape, first, second), **equation, "Analysis": "steady",
                  "Mesh/Refinements": 3 if shape == "triangles" else 2, "Space/Degree": "{1|2|3|4|5|6}",
                  "Output/Snapshots": 0}).summary["runs"]
    ratios = [effectivity(run) for run in runs]
    assert 1 / 4 < min(ratios) and max(ratios) < 4, ratios


def test_the_worst_field_counts_whatever_its_units(lbrfd):
    summary = lbrfd({"Dimension": 1, CELLS: 10, "Field a/Exact solution": "1e6*exp(-t)*cos(x)",
                     "Field b/Exact solution": "1e-6*exp(-t)*cos(9*x)"}).summary
    error = summary["errors"]["fields"]["b"]["final_l2"] / summary["final"]["fields"]["b"]["l2_norm"]
    assert 1 / 3 < summary["estimates"]["space"] / error < 3


@pytest.mark.parametrize("solution", ["0", "7", "(1 + t)*(x^3 + x*y^2)"])
def test_what_the_elements_hold_has_no_error(lbrfd, solution):
    summary = lbrfd({EXACT: solution, CELLS: 3}).summary
    assert summary["estimates"]["space"] < 1e-9 and summary["warnings"] == []


def test_the_history_follows_the_error(lbrfd):
    result = lbrfd({"Dimension": 1, EXACT: "sin((2 + 20*t)*x)", "Space/Degree": 2, "Time/Steps": 400})
    ratios = [row["space_estimate"] * row["l2_norm"] / row["l2_error"] for row in result.history]
    assert len(ratios) == 401 and 1 / 4 < min(ratios) and max(ratios) < 3
    assert set(result.column("cells")) == {16} and result.summary["most_unknowns"] == result.summary["unknowns"]
    assert result.column("space_estimate")[-1] == result.summary["estimates"]["space"]


@pytest.mark.parametrize("mesh", [{**SIMPLEX, CELLS: 6}, {
    "Mesh/Shape": "file", "Mesh/File": ROOT / "tests" / "data" / "l-shape-squares.msh", CELLS: 1, "Mesh/Refinements": 2,
    EXACT: "", "Equation/Source": 1}])
def test_ranks_agree(lbrfd, mesh):
    settings = {**PLANE, **mesh, "Time/Steps": 10}
    one, three = (lbrfd(settings, ranks=ranks).summary["estimates"]["space"] for ranks in (1, 3))
    assert three == pytest.approx(one, rel=1e-6)


def the_warning(result):
    (text,) = (warning for warning in result.summary["warnings"] if "does not resolve" in warning)
    assert result.err.count("does not resolve") == 1
    return {name: float(value) for name, value in re.findall(r"\b([xyt]|about) =? ?([-\d.e]*\d)", text)}


def test_a_pinned_interface_gets_a_warning_whose_advice_helps(lbrfd):
    coarse = lbrfd({CELLS: 4, "Space/Degree": 5, "Time/Tolerance": 1e-3}, file=CIRCLE)
    found = the_warning(coarse)
    assert math.hypot(found["x"], found["y"]) == pytest.approx(math.sqrt(900 - 2 * found["t"]), abs=7)
    assert "error_map.svg" in {path.name for path in coarse.folder.iterdir()}
    assert "Estimated error in space" in (coarse.folder / "report.html").read_text()

    # The quarter's area falls at the rate pi/2, and u changes by 2.
    fine = lbrfd({CELLS: math.ceil(math.sqrt(found["about"])), "Space/Degree": 5, "Time/Tolerance": 1e-3}, file=CIRCLE)
    rates = [(run.history[0]["mass"] - run.history[-1]["mass"]) / 300 / math.pi for run in (coarse, fine)]
    assert rates[0] < 0.7 and rates[1] == pytest.approx(1, abs=0.03) and fine.summary["warnings"] == []


@pytest.mark.parametrize("solution, time", [("1 + exp(-((x - 0.3)/0.01)^2 - 200*t)", 0),
                                            ("sin(x) + exp(-((x - 0.3)/0.02)^2 - ((t - 0.5)/0.02)^2)", 0.5)])
def test_a_passing_lack_of_cells_gets_a_warning(lbrfd, solution, time):
    result = lbrfd({"Dimension": 1, EXACT: solution, CELLS: 16, "Time/Steps": 300})
    found = the_warning(result)
    assert found["x"] == pytest.approx(0.3, abs=0.07) and found["t"] == pytest.approx(time, abs=0.03)


@pytest.mark.parametrize("cells, warns", [(8, True), (128, False)])
def test_a_load_that_the_quadrature_misses_gets_a_warning(lbrfd, cells, warns):
    """The beam is smooth either way. Under a unit force in its middle it would sag by 1/192."""
    result = lbrfd({"Analysis": "steady", "Dimension": 1, CELLS: cells, "Output/Probes": 0.5,
                    "Equation/Source": "exp(-((x - 0.5)/0.005)^2)/(0.005*sqrt(pi))"})
    assert (abs(192 * result.summary["final"]["probes"][0] - 1) > 0.01) == warns
    assert ["does not resolve the source" in text for text in result.summary["warnings"]] == [True] * warns


def test_noise_that_fades_gets_none(lbrfd):
    assert lbrfd({TYPE: "no flux", "Equation/Initial value": "random(1)", "Time/End": 1e-3,
                  "Time/Tolerance": 1e-3, CELLS: 8}).summary["warnings"] == []
