"""Kirchhoff plates and beams.

The known values have the stiffness 1, Poisson's ratio 0.3 and the load 1. Those of the rectangles and the rings come
from a separate calculation by Ritz's method, with polynomials of degree 24 to 36.
"""
import math
import subprocess

import meshio
import pytest
from conftest import MESHES, ROOT, partly_full

EXACT, CELLS, DEGREE, PROBES = "Equation/Exact solution", "Mesh/Cells", "Space/Degree", "Output/Probes"
TYPE, RATIO, TOLERANCE = "Boundary all/Type", "Equation/Poisson ratio", "Space/Tolerance"
LOADS, SUPPORTS, SOURCE = "Equation/Point loads", "Equation/Point supports", "Equation/Source"
PLATE = {"Analysis": "steady", RATIO: 0.3, SOURCE: 1, DEGREE: 5, CELLS: 8, "Output/Snapshots": 0}
BEAM = {"Analysis": "steady", "Dimension": 1, DEGREE: 4, CELLS: 4, "Boundary right/Type": "free"}
DISC = {"Mesh/Shape": "ball", "Mesh/Lower corner": -1}
SIMPLEX = {"Mesh/Cell type": "simplex"}
TYPES = {"C": "clamped", "S": "simply supported", "G": "sliding", "F": "free"}
SMOOTH, SINGULAR = 1e-4, 5e-3


def edges(letters):
    return {f"Boundary {side}/Type": TYPES[letter] for side, letter in zip(("left", "bottom", "right", "top"), letters)}


def from_file(path):
    return {"Mesh/Shape": "file", "Mesh/File": path}


def check(lbrfd, settings, deflections, eigenvalues, accuracy):
    if deflections:
        summary = lbrfd({**PLATE, **settings, PROBES: "; ".join(deflections)}).summary
        assert summary["final"]["probes"] == pytest.approx(list(deflections.values()), rel=accuracy)
        assert summary["warnings"] == []
    if eigenvalues:
        summary = lbrfd({**PLATE, **settings, "Analysis": "modes", "Modes": len(eigenvalues)}).summary
        assert summary["eigenvalues"] == pytest.approx(eigenvalues, rel=accuracy) and summary["warnings"] == []


KNOWN = {
    "CFFF": ({**edges("CFFF"), CELLS: 24}, {"1, 0.5": 0.12907}, [12.048, 72.35, 453.00, 739.77], SMOOTH),
    "SFSF": (edges("SFSF"), {"0.5, 0.5": 0.01309368, "0.5, 1": 0.01501126}, [92.76357, 260.331, 1348.773, 1516.71],
             SMOOTH),
    "SSSF": (edges("SSSF"), {"0.5, 0.5": 0.007930905, "0.5, 1": 0.01285241}, [136.5284, 770.4147, 1697.164], SMOOTH),
    "CCCC": ({}, {"0.5, 0.5": 0.001265319}, [1294.934, 5386.657, 5386.657, 11710.81], SMOOTH),
    "on its corners": ({TYPE: "free", SUPPORTS: "0, 0; 1, 0; 0, 1; 1, 1"}, {"0.5, 0.5": 0.0255065}, [50.5647], SMOOTH),
    "a supported disc": ({**DISC, TYPE: "simply supported"}, {"0, 0": 5.3 / 64 / 1.3}, [24.3557], SMOOTH),
    "a point load": ({**DISC, SOURCE: 0, LOADS: "0, 0: 1"}, {"0, 0": 1 / 16 / math.pi}, [], SINGULAR),
}


@pytest.mark.parametrize("cells", ["hypercube", "simplex"])
@pytest.mark.parametrize("name", KNOWN)
def test_known_values(lbrfd, name, cells):
    settings, *values = KNOWN[name]
    check(lbrfd, {**settings, "Mesh/Cell type": cells}, *values)


def ring(lbrfd, order, recombine):
    geometry = lbrfd.write("ring.geo", f"""
        SetFactory("OpenCASCADE"); Circle(1) = {{0, 0, 0, 1}}; Circle(2) = {{0, 0, 0, 0.5}};
        Curve Loop(1) = {{1}}; Curve Loop(2) = {{2}}; Plane Surface(1) = {{1, 2}};
        Physical Surface(1) = {{1}}; Physical Curve("outside") = {{1}}; Physical Curve("inside") = {{2}};
        Mesh.MeshSizeMax = {0.16 if recombine else 0.08}; Mesh.SubdivisionAlgorithm = {recombine};""")
    subprocess.run(["gmsh", "-2", "-v", "1", "-order", str(order), str(geometry)], check=True)
    return {**from_file(geometry.with_suffix(".msh")), DEGREE: 4, "Boundary inside/Type": "free"}


@pytest.mark.parametrize("recombine", [0, 1])
@pytest.mark.parametrize("outside, deflection, eigenvalue", [("simply supported", 0.06244172, 25.77462),
                                                             ("clamped", 0.00526887, 313.804)])
def test_rings_from_gmsh(lbrfd, outside, deflection, eigenvalue, recombine):
    check(lbrfd, {**ring(lbrfd, 2, recombine), "Boundary outside/Type": outside}, {"0.5, 0": deflection}, [eigenvalue],
          SMOOTH)


L_SHAPE = {**from_file(ROOT / "tests" / "data" / "l-shape-squares.msh"), TYPE: "simply supported", DEGREE: 4}


def test_the_supported_l_shape(lbrfd):
    check(lbrfd, {**L_SHAPE, TOLERANCE: 1e-3}, {}, [163.7], SINGULAR)


def test_two_laplace_problems_differ_from_the_plate(lbrfd):
    split = lbrfd({**L_SHAPE, "Analysis": "modes", "Modes": 1, TOLERANCE: 1e-3, "Equation/Potential": 0}).summary
    assert split["eigenvalues"] == pytest.approx([92.924], rel=SINGULAR)
    disc = lbrfd({**PLATE, **DISC, RATIO: "none", TYPE: "simply supported", PROBES: "0, 0",
                  "Boundary all/Laplacian": 0}).summary
    assert disc["final"]["probes"] == pytest.approx([3 / 64]) and disc["warnings"] == []
    assert "re-entrant corner" in split["warnings"][0]
    assert "re-entrant corner" in lbrfd.refused({**L_SHAPE, "Analysis": "modes"})


def test_a_polygon_for_a_supported_curve_gets_a_warning(lbrfd):
    warnings = lbrfd({**PLATE, **ring(lbrfd, 1, 0), "Boundary outside/Type": "simply supported"}).summary["warnings"]
    assert "polygon" in warnings[0] and "-order 2" in warnings[0]


def test_a_cantilever_beam_needs_no_poisson_ratio(lbrfd):
    check(lbrfd, {**BEAM, RATIO: ""}, {"1": 1 / 8}, [12.36236], 1e-6)


@pytest.mark.parametrize("settings, place, deflection, moment", [
    ({SOURCE: 1}, 0, 0, -1 / 2),
    ({"Boundary right/Shear": 3}, 0.5, 5 / 16, -3 / 2),
    ({"Boundary right/Moment": 2}, 1, -1, 2),
    ({LOADS: "1: 3; 0.5: 6"}, 1, 1 + 5 / 8, 0),
    ({LOADS: "1: 12", "Boundary right/Type": "sliding"}, 1, 1, 6),
    ({SOURCE: 1, SUPPORTS: "1"}, 0.5, 1 / 192, 1 / 16),
    ({SOURCE: 1, "Boundary left/Type": "free", SUPPORTS: "0; 0.5; 1"}, 0.5, 0, -1 / 32),
    ({LOADS: "1: 1", "Equation/Stiffness": "if(x < 0.5, 1000, 1)"}, 1, (7 / 1000 + 1) / 24, 0),
    ({SOURCE: 6, "Equation/Mobility": 3, "Equation/Stiffness": 2, CELLS: 3000}, 1, 1 / 8, 0)])
def test_beams_of_the_textbooks(lbrfd, settings, place, deflection, moment):
    final = lbrfd({**BEAM, **settings, PROBES: place}).summary["final"]
    assert final["probes"] == pytest.approx([deflection], rel=1e-6, abs=1e-8)
    assert final["moment_xx"] == pytest.approx([moment], rel=1e-6, abs=1e-5)


WAVE = "sin(2*x + 1)*cos(3*y + x)"
MANUFACTURED = {**PLATE, EXACT: WAVE, SOURCE: "auto", DEGREE: "{2|3|4}", CELLS: "{8|16}"}
ORDERS = {
    **{f"{letters}, {cells}": {**edges(letters), "Mesh/Cell type": cells}
       for letters in ("CCCC", "SSSS", "CGGG", "CFFF", "SFGS") for cells in ("hypercube", "simplex")},
    **{f"a {kind} disc, {cells}": {**DISC, TYPE: kind, "Mesh/Cell type": cells, CELLS: "{16|32}",
                                   SOURCE: "auto - 100*u" if kind in ("sliding", "free") else "auto"}
       for kind in TYPES.values() for cells in ("hypercube", "simplex")},
    "skew cells from Gmsh": {**from_file(MESHES / "square-quads-41.msh"), CELLS: 1, "Mesh/Refinements": "{1|2}"},
    "a varying stiffness": {**edges("CFSG"), "Equation/Stiffness": "exp(2*x - y)", "Equation/Mobility": 3},
    "a nonlinear source": {**edges("CFSG"), SOURCE: "auto - 30*u^3 - u*u_x"},
    "a periodic strip": {EXACT: "sin(2*pi*x + 1)*exp(y)", "Mesh/Periodic": "x", "Boundary top/Type": "free"},
}


@pytest.mark.parametrize("name", partly_full(ORDERS, [name for name in ORDERS if "disc" in name and name not in (
    "a simply supported disc, hypercube", "a free disc, simplex")]))
def test_the_order_is_full_and_the_estimate_true(lbrfd, name):
    result = lbrfd({**MANUFACTURED, **ORDERS[name]})
    runs = result.summary["runs"]
    assert [run["expected_orders"]["final_l2"] for run in runs if run["orders"]["final_l2"]] == [2, 4, 5]
    assert all(order > least for order, least in zip(result.orders(), (1.5, 3.8, 4.7))), result.orders()
    for run in runs:
        # With k = 2 two errors of one order can cancel, which the estimate does not count on.
        ratio = run["estimates"]["space"] * run["final"]["l2_norm"] / run["errors"]["final_l2"]
        assert 1 / 3 < ratio < (6 if run["varied"][DEGREE] == "2" else 3), run["varied"]


def test_a_stiffness_that_jumps(lbrfd):
    """With Poisson's ratio 0 a strip bends as a beam does."""
    final = lbrfd({**PLATE, **edges("CFFF"), **SIMPLEX, RATIO: 0, SOURCE: 0, "Boundary right/Shear": 1, DEGREE: 3,
                   "Equation/Stiffness": "if(x < 0.5, 1000, 1)", PROBES: "1, 0.3; 0.25, 0.9"}).summary["final"]
    assert final["probes"][0] == pytest.approx((7 / 1000 + 1) / 24, rel=1e-8)
    assert final["moment_xx"][1] == pytest.approx(-0.75, rel=1e-8)


def test_a_force_at_a_corner_twists_a_plate_on_the_other_three(lbrfd):
    """u = x y / (2 (1 - nu)), and the twisting moment is half of the force."""
    result = lbrfd({**PLATE, TYPE: "free", SOURCE: 0, SUPPORTS: "0, 0; 1, 0; 0, 1", LOADS: "1, 1: 1",
                    PROBES: "1, 1; 0.3, 0.6", "Output/Snapshots": 1})
    final = result.summary["final"]
    assert final["probes"] == pytest.approx([1 / 1.4, 0.18 / 1.4], rel=1e-6)
    assert final["moment_xy"] == pytest.approx([-0.5, -0.5]) and final["energy"] == pytest.approx(0.5 / 1.4)
    arrays = meshio.read(result.folder / "solution-0000.vtu").point_data
    assert arrays["moment_xy"] == pytest.approx(-0.5) and abs(arrays["moment_xx"] + arrays["moment_yy"]).max() < 1e-6
    assert "Bending moments" in (result.folder / "report.html").read_text()


def test_the_moments_of_a_supported_disc(lbrfd):
    final = lbrfd({**PLATE, **DISC, TYPE: "simply supported", PROBES: "0, 0; 0.5, 0"}).summary["final"]
    assert final["moment_xx"] == pytest.approx([3.3 / 16, 3.3 * 0.75 / 16], rel=1e-3)
    assert final["moment_yy"] == pytest.approx([3.3 / 16, (3.3 - 1.9 / 4) / 16], rel=1e-3)


def test_a_point_load_works_in_the_mixed_form_too(lbrfd):
    final = lbrfd({**PLATE, **DISC, RATIO: "", SOURCE: 0, LOADS: "0, 0: 1", PROBES: "0.5, 0"}).summary["final"]
    assert final["probes"] == pytest.approx([(0.75 + 0.5 * math.log(0.5)) / 16 / math.pi], rel=SMOOTH)


@pytest.mark.parametrize("length, stiffness, load", [(1, 2e4, -770), (1e3, 2e7, 1e-3), (1e-6, 3e-14, 5)])
def test_units_do_not_matter(lbrfd, length, stiffness, load):
    def results(length, stiffness, load):
        settings = {**PLATE, **edges("CFSF"), "Mesh/Upper corner": f"{2 * length}, {length}", CELLS: "16, 8",
                    "Equation/Stiffness": stiffness, SOURCE: load, PROBES: f"{length}, {length}",
                    LOADS: f"{0.7 * length}, {0.2 * length}: {load * length ** 2}", SUPPORTS: f"{1.5 * length}, 0"}
        final = lbrfd(settings).summary["final"]
        rates = lbrfd({**settings, "Analysis": "modes"}).summary["eigenvalues"]
        return [final["probes"][0] * stiffness / load / length ** 4, final["moment_xx"][0] / load / length ** 2,
                *(rate * length ** 4 / stiffness for rate in rates)]

    assert results(length, stiffness, load) == pytest.approx(results(1, 1, 1), rel=1e-8)


MOVING = {**PLATE, **edges("CFSG"), "Analysis": "transient", EXACT: "cos(5*t + 1)*(x^3 + x*y^2 + y^4)", SOURCE: "auto",
          DEGREE: 4, CELLS: 2, PROBES: "0.3, 0.4"}


@pytest.mark.parametrize("source", ["auto", "auto - u^3"])
def test_a_plate_has_the_order_of_the_time_scheme(lbrfd, source):
    orders = lbrfd({**MOVING, SOURCE: source, "Time/Steps": "{40|80|160}"}).orders("marching_l2")
    assert orders == pytest.approx([4, 4], abs=0.3)


def test_a_plate_resumes_on_other_ranks(lbrfd):
    whole = lbrfd({**MOVING, "Time/Steps": 100})
    first = lbrfd({**MOVING, "Time/End": 0.5, "Time/Steps": 50}, ranks=2)
    resumed = lbrfd(MOVING, "--resume", output=first.folder, ranks=3)
    moments = [-math.cos(5 * time + 1) * (1.8 + 0.3 * (0.6 + 12 * 0.16)) for time in whole.column("time")]
    assert whole.column("moment_xx_probe_1") == pytest.approx(moments, abs=1e-4)
    assert resumed.column("moment_xx_probe_1") == pytest.approx(whole.column("moment_xx_probe_1"), abs=1e-8)


def test_a_free_plate_moves_by_its_net_force_and_sees_a_short_blow(lbrfd):
    result = lbrfd({**PLATE, "Analysis": "transient", TYPE: "free", SOURCE: 0, CELLS: 4, DEGREE: 3,
                    LOADS: "0.5, 0.5: sin(t); 0.2, 0.7: exp(-((t - 0.5)/1e-3)^2)/1e-3", "Time/Tolerance": 1e-6})
    assert result.summary["final"]["mass"] == pytest.approx(1 - math.cos(1) + math.sqrt(math.pi), rel=1e-4)


@pytest.mark.parametrize("settings", [
    {**edges("CFFF"), EXACT: "exp(-60*((x - 0.9)^2 + (y - 0.4)^2))"},
    {**DISC, TYPE: "simply supported", EXACT: "exp(-60*((x - 0.8)^2 + y^2))"},
    {**edges("CFFF"), EXACT: "exp(-60*((x - 0.3 - 0.5*t)^2 + (y - 0.4)^2))", "Analysis": "transient"}])
def test_an_adapted_plate_meets_its_tolerance(lbrfd, settings):
    summary = lbrfd({**PLATE, SOURCE: "auto", CELLS: 2, DEGREE: 4, TOLERANCE: 1e-4, **settings}).summary
    assert 1e-4 / 10 < summary["errors"]["final_l2"] / summary["final"]["l2_norm"] < 3e-4
    assert summary["warnings"] == []


@pytest.mark.parametrize("settings", [{TOLERANCE: 1e-3, CELLS: 2}, {**SIMPLEX, CELLS: 4}])
def test_ranks_agree(lbrfd, settings):
    settings = {**PLATE, **edges("CFFG"), **settings, DEGREE: 3, LOADS: "0.5, 0.5: 1", SUPPORTS: "0.75, 0.5",
                PROBES: "0.5, 0.5; 1, 0"}
    one, three = (lbrfd(settings, ranks=ranks).summary for ranks in (1, 3))
    for key in ("probes", "moment_xy", "energy"):
        assert three["final"][key] == pytest.approx(one["final"][key], rel=1e-8)
    assert three["estimates"] == pytest.approx(one["estimates"], rel=1e-6)


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("settings", [edges("CFSG"), {"Mesh/Periodic": "x, y", SOURCE: "cos(6*x*y) - 50*u"}])
def test_the_shared_tables_of_a_box_change_nothing(lbrfd, settings, ranks):
    """A stiffness that depends on the place, however little, gives each face its own tables."""
    settings = {**PLATE, **settings, DEGREE: 3, CELLS: "9, 7", PROBES: "0.3, 0.4; 1, 0"}
    shared = lbrfd({**settings, "Equation/Stiffness": 2}, ranks=ranks).summary
    own = lbrfd({**settings, "Equation/Stiffness": "2 + 1e-20*x"}).summary
    for key in ("probes", "moment_xy", "energy"):
        assert shared["final"][key] == pytest.approx(own["final"][key], rel=1e-8)
    assert shared["estimates"] == pytest.approx(own["estimates"], rel=1e-6)


@pytest.mark.parametrize("settings", [
    {TYPE: "free"}, edges("SFFF"), {TYPE: "sliding"}, {TYPE: "free", SUPPORTS: "0, 0; 0.3, 0.3; 1, 1"},
    {**DISC, TYPE: "free", SUPPORTS: "0, 0", DEGREE: 2}, {"Mesh/Periodic": "x, y"},
    {**BEAM, "Boundary left/Type": "simply supported"}])
def test_a_steady_plate_that_nothing_holds_is_refused(lbrfd, settings):
    assert "nothing holds the" in lbrfd.refused({**PLATE, **settings})


def test_a_foundation_holds_a_free_plate(lbrfd):
    final = lbrfd({**PLATE, TYPE: "free", SOURCE: "1 + x - 4*u", PROBES: "1, 0.2"}).summary["final"]
    assert final["probes"] == pytest.approx([0.5])


@pytest.mark.parametrize("settings, key, words", [
    ({RATIO: "", TYPE: "free"}, TYPE, RATIO), ({RATIO: "", SUPPORTS: "0, 0"}, SUPPORTS, RATIO),
    ({RATIO: 1}, RATIO, "between -1 and 1"), ({RATIO: "x"}, RATIO, "x"), ({"Dimension": 3}, RATIO, "Dimension 2"),
    ({DEGREE: 1}, DEGREE, "degree 2"), ({"Solver/Type": "iterative"}, "Solver/Type", "direct"),
    ({"Space/Interior penalty": 3}, "Interior penalty", "its own"),
    ({"Equation/Mobility": "1 + x"}, "Mobility", "a number"),
    ({"Equation/Dynamics": "equilibrium"}, "Dynamics", "Analysis = steady"),
    ({"Equation/Curvature stiffness": 1}, "Curvature stiffness", "as Stiffness"),
    ({SOURCE: "auto", "Field c/Source": 1}, RATIO, "names its fields"),
    ({TYPE: "simply supported", "Boundary all/Laplacian": 1}, "Laplacian", "Value and Moment"),
    ({"Boundary all/Shear": 1}, "Shear", "clamped"), ({LOADS: "0.5, 0.5"}, LOADS, "colon"),
    ({LOADS: "0.5: 1"}, LOADS, "2 coordinate"), ({LOADS: "0.5, 2: 1"}, LOADS, "outside the mesh"),
    ({LOADS: "0.5, 0.5: x"}, LOADS, "x"), ({LOADS: "0.5, 0.5: t"}, LOADS, "depends on t"),
    ({SUPPORTS: "0, 0: 1"}, SUPPORTS, ":"), ({SUPPORTS: "3, 0"}, SUPPORTS, "outside the mesh")])
def test_bad_input_is_refused(lbrfd, settings, key, words):
    message = lbrfd.refused({**PLATE, **settings})
    assert key in message and words in message


def test_the_shipped_cantilever(lbrfd):
    """Without Poisson's contraction and the corner's force, it is a beam under its own weight."""
    file = ROOT / "prm" / "applications" / "cantilever.prm"
    assert lbrfd(file=file).summary["warnings"] == []
    final = lbrfd({"Constants": "modulus = 210e9, nu = 0, thickness = 0.01, density = 7850", LOADS: ""},
                  file=file).summary["final"]
    weight = 9.81 * 78.5
    assert final["probes"][:2] == pytest.approx([-2 * weight / 17500] * 2)
    assert final["moment_xx"][2] == pytest.approx(2 * weight)
