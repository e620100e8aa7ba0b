"""Steady states and modes, mostly of the mixed form."""
import csv
import itertools
import math
import random
from xml.etree import ElementTree

import meshio
import pytest
from conftest import ROOT

EXACT, CELLS, TYPE, SOURCE = "Equation/Exact solution", "Mesh/Cells", "Boundary all/Type", "Equation/Source"
START, POTENTIAL, KAPPA = "Equation/Initial value", "Equation/Potential", "Equation/Stiffness"
STEADY = {"Analysis": "steady", "Space/Degree": 5, CELLS: 8}
MODES = {**STEADY, "Analysis": "modes"}
HEAT = {"Equation/Dynamics": "nonconserved"}
WELLS = {**STEADY, "Dimension": 1, TYPE: "no flux", POTENTIAL: "(u^2 - 1)^2/4", KAPPA: 0.005, CELLS: 32}
SOLVERS = ["auto", "direct", "iterative"]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("kind, deflection, eigenvalue", [("clamped", 1.2653190875e-3, 1294.933979592),
                                                          ("simply supported", 4.06235266068e-3, 4 * math.pi ** 4)])
def test_the_squares(lbrfd, solver, kind, deflection, eigenvalue):
    settings = {TYPE: kind, SOURCE: 1, "Output/Probes": "0.5, 0.5", "Solver/Type": solver, "Modes": 1}
    summary = lbrfd({**STEADY, **settings}).summary
    assert summary["final"]["probes"] == pytest.approx([deflection], rel=1e-5) and summary["steps"] == 0
    assert lbrfd({**MODES, **settings}).summary["eigenvalues"] == pytest.approx([eigenvalue], rel=1e-5)


def test_a_steady_run_ends_where_a_long_one_does(lbrfd):
    settings = {SOURCE: "1 + 50*u", "Boundary left/Value": "y*(1 - y)/100", "Output/Probes": "0.3, 0.4", CELLS: 6}
    long = lbrfd({**settings, "Time/Tolerance": 1e-6}).summary["final"]
    result = lbrfd({**settings, "Analysis": "steady"})
    assert result.summary["final"].keys() == long.keys()
    for key in long.keys() - {"fields"}:
        assert result.summary["final"][key] == pytest.approx(long[key], rel=1e-8)
    assert meshio.read(result.folder / "solution-0000.vtu").point_data["u"].max() == pytest.approx(long["max"], 0.01)


@pytest.mark.parametrize("settings", [
    {}, {TYPE: "no flux"}, {**HEAT, TYPE: "no flux"}, {POTENTIAL: "u^4", "Equation/Mobility": "2 + u^2/10"},
    {"Equation/Dynamics": "equilibrium", SOURCE: "auto - u^3"}], ids=str)
def test_the_order_of_steady_states(lbrfd, settings):
    result = lbrfd({**STEADY, EXACT: "cos(2*x + 1)*sin(3*y + x)", "Space/Degree": 3, CELLS: "{8|16}", **settings})
    assert result.orders()[0] > 3.8 and result.orders("marching_energy")[0] > 2.8
    for run in result.summary["runs"]:
        assert 1 / 3 < run["estimates"]["space"] * run["final"]["l2_norm"] / run["errors"]["final_l2"] < 3


@pytest.mark.parametrize("start, end", [("0.5", 1), ("1e-6", 1), ("-0.1 + 0.05*cos(pi*x)", -1), ("0", 0)])
def test_the_state_is_that_of_the_evolution(lbrfd, start, end):
    """From 0.5, one step of Newton's method leads to -1."""
    final = lbrfd({**WELLS, **HEAT, START: start}).summary["final"]
    assert [final["min"], final["max"]] == pytest.approx([end, end], abs=1e-9)


@pytest.mark.parametrize("dimension", [1, 2])
def test_a_mixture_separates_and_keeps_its_mass(lbrfd, dimension):
    """The uniform mixture is steady too, but unstable. One interface has the energy 2 sqrt(2 kappa)/3."""
    final = lbrfd({**WELLS, "Dimension": dimension, CELLS: "16" if dimension == 1 else "16, 1",
                   START: "0.1 + 0.3*cos(pi*x)"}).summary["final"]
    assert final["mass"] == pytest.approx(0.1, rel=1e-10) and final["energy"] == pytest.approx(0.2 / 3, rel=1e-4)


def test_several_fields(lbrfd):
    errors = lbrfd({**STEADY, "Dimension": 1, POTENTIAL: "a^4 + a*b", "Field a/Exact solution": "cos(3*x)",
                    "Field b/Dynamics": "equilibrium", "Field b/Exact solution": "exp(x)",
                    "Field b/Boundary all/Type": "fixed"}).summary["errors"]["fields"]
    assert errors["a"]["final_l2"] < 1e-7 and errors["b"]["final_l2"] < 1e-7


LOOSE = {**STEADY, "Dimension": 1, TYPE: "no flux", "Output/Probes": "0; 1"}
BARRIER = "if(abs(x - 0.5) < 1/8, {}, 1)"
# For each the settings, the constant at the end, and for the heat equation about the slowest rate.
SLOW = {
    "a wall that leaks": ({**HEAT, "Boundary all/Wall energy": "1e-3*(u - 301)^2/2", START: 300}, 301, 2e-3),
    "a wall that hardly leaks": ({**HEAT, "Boundary all/Wall energy": "1e-6*(u - 301)^2/2", START: 300}, 301, 2e-6),
    "a barrier to heat": ({**HEAT, KAPPA: BARRIER.format(1e-5), START: "2 + cos(pi*x)"}, 2, 2e-4),
    "a shallow well": ({**HEAT, POTENTIAL: "1e-6*(u^2 - 1)^2", START: 0.9}, 1, 8e-6),
    "the same from its top": ({**HEAT, POTENTIAL: "1e-6*(u^2 - 1)^2", START: 0.1}, 1, 8e-6),
    "a soft foundation": ({TYPE: "free", SOURCE: "1 - 1e-2*u"}, 100, None),
    "a very soft foundation": ({TYPE: "free", SOURCE: "1 - 1e-7*u"}, 1e7, None),
    "a barrier to mass": ({"Equation/Mobility": BARRIER.format(1e-8), START: "300 + cos(pi*x)"}, 300, None),
    "a slow exchange": ({"Field a/Source": "1e-4*(b - a)", "Field b/Source": "1e-4*(a - b)",
                         "Field a/Initial value": "1 + cos(pi*x)", "Field b/Initial value": 3}, 2, None),
    "a slow loss behind a fast exchange": ({"Field a/Source": "b - a", "Field b/Source": "a - b + 1e-5*(2 - b)"},
                                           2, None),
}


def round_off(cells):
    """That of the Laplacian changes a constant at up to the relative rate eps (k + 1)^4 / h^2."""
    return 2.2e-16 * (STEADY["Space/Degree"] + 1) ** 4 * cells ** 2


@pytest.mark.parametrize("name", SLOW)
def test_a_slow_mode_is_followed_to_its_end(lbrfd, name):
    settings, value, rate = SLOW[name]
    tolerance = round_off(STEADY[CELLS]) / rate if rate else 1e-9
    summary = lbrfd({**LOOSE, **settings}).summary
    assert summary["final"]["probes"] == pytest.approx([value] * 2, rel=tolerance) and summary["warnings"] == []


def test_a_state_that_creeps_draws_a_warning(lbrfd):
    (warning,) = lbrfd({**LOOSE, SOURCE: "1e-8*u*(1 - u)", START: 0.2}).summary["warnings"]
    # It has left the values that drive it away, and its speed is 1e-8 (1 - u).
    assert "only nearly steady" in warning and 0 < float(warning.split("about ")[1].split()[0]) <= 5e-9


@pytest.mark.parametrize("settings", [
    {**HEAT, START: "2 + cos(pi*x)"}, {**HEAT, "Dimension": 2, KAPPA: "exp(x*y)", START: "1 + 2*x"},
    {"Field a/Source": "b^3 - a^3", "Field b/Source": "a^3 - b^3", "Field a/Initial value": "1 + cos(pi*x)",
     "Field b/Initial value": 3, "Time/Tolerance": 1e-8}])
def test_a_mean_that_the_start_decides_is_kept(lbrfd, settings):
    assert lbrfd({**LOOSE, **settings, "Output/Probes": ""}).summary["final"]["mass"] == pytest.approx(2, rel=1e-9)


@pytest.mark.parametrize("cells, stiffness, length", [
    *((cells, stiffness, 1) for cells in (3, 100, 3000) for stiffness in (1, "exp(x)")),
    # For these lengths the round-off of all cells adds up.
    *((3000, 1, 1 + i * 1e-13) for i in (8, 10, 13))])
def test_round_off_is_not_taken_for_a_slow_mode(lbrfd, cells, stiffness, length):
    summary = lbrfd({**LOOSE, **HEAT, CELLS: cells, KAPPA: stiffness, "Mesh/Upper corner": length,
                     START: "300 + cos(pi*x)"}).summary
    tolerance = max(1e-6, 10 * round_off(cells))  # a step of Newton's method is 10 long
    assert summary["final"]["probes"] == pytest.approx([300, 300], rel=tolerance) and summary["warnings"] == []


@pytest.mark.parametrize("settings, rates", [
    ({**HEAT, TYPE: "no flux", "Boundary all/Wall energy": "1e-8*u^2/2"}, [2e-8, math.pi ** 2]),
    ({TYPE: "free", SOURCE: "-3e-8*u"}, [3e-8, 3e-8])])
def test_a_slow_mode_is_not_taken_for_a_neutral_one(lbrfd, settings, rates):
    found = lbrfd({**MODES, "Dimension": 1, "Modes": 2, **settings}).summary["eigenvalues"]
    assert found == pytest.approx(rates, rel=1e-3)


@pytest.mark.parametrize("settings, words", [
    ({TYPE: "no flux", SOURCE: 1}, "Nothing holds"), ({SOURCE: "200/(1 - u)^2"}, "became infinite"),
    ({SOURCE: "1 + 600*u"}, "grows without bound"), ({SOURCE: "1 + 1000*u + sin(u)"}, "grows without bound")])
def test_where_there_is_none_the_run_fails(lbrfd, settings, words):
    result = lbrfd({**STEADY, "Dimension": 1, **settings}, status=1)
    assert "no steady state" in result.err and words in result.err and result.summary["status"] == "failed"


@pytest.mark.parametrize("settings, key", [
    ({**STEADY, SOURCE: "t"}, SOURCE), ({**STEADY, EXACT: "exp(-t)*x"}, EXACT), ({"Analysis": "mode"}, "Analysis"),
    ({**MODES, "Modes": 0}, "Modes"), ({**MODES, "Dimension": 1, CELLS: 1, "Modes": 7}, "only 6 modes")])
def test_bad_input_is_refused(lbrfd, settings, key):
    assert key in lbrfd.refused(settings)


def rates_of_box(sides, waves, n, power=2):
    """`waves` are the wave numbers along a side of length 1."""
    return sorted(sum((k / side) ** 2 for k, side in zip(ks, sides)) ** power
                  for ks in itertools.product(waves, repeat=len(sides)))[:n]


SINES, COSINES = ([math.pi * i for i in range(first, 12)] for first in (1, 0))
PERIODIC = [2 * math.pi * i for i in range(-4, 5)]


@pytest.mark.parametrize("settings, expected", [
    ({"Mesh/Periodic": "x, y"}, rates_of_box((1, 1), PERIODIC, 21)),
    ({"Mesh/Periodic": "x, y", "Equation/Poisson ratio": 0.2}, rates_of_box((1, 1), PERIODIC, 21)),
    ({"Dimension": 3, CELLS: 4, "Space/Degree": 7, TYPE: "simply supported"}, rates_of_box((1, 1, 1), SINES, 17)),
    ({**HEAT, TYPE: "no flux"}, rates_of_box((1, 1), COSINES, 9, 1))], ids=["torus", "plate", "cube", "heat"])
def test_each_eigenvalue_comes_as_often_as_it_occurs(lbrfd, settings, expected):
    found = lbrfd({**MODES, "Modes": len(expected), "Output/Snapshots": 0, **settings}).summary["eigenvalues"]
    assert found == pytest.approx(expected, rel=1e-4, abs=0)


@pytest.mark.parametrize("seed", range(6))
def test_random_boxes(lbrfd, seed):
    generator = random.Random(seed)
    sides, n = [generator.choice((1, 1, 2, 0.7)) for _ in range(2)], generator.randint(1, 12)
    kind, waves = generator.choice((("simply supported", SINES), ("no flux", COSINES)))
    found = lbrfd({**MODES, "Modes": n, "Mesh/Upper corner": f"{sides[0]}, {sides[1]}", TYPE: kind,
                   "Equation/Poisson ratio": generator.choice(("none", generator.uniform(-0.5, 0.5))),
                   "Mesh/Cell type": generator.choice(("hypercube", "simplex"))}, ranks=1 + seed % 3).summary
    assert found["eigenvalues"] == pytest.approx(rates_of_box(sides, waves, n), rel=1e-4, abs=0)


@pytest.mark.parametrize("ranks", [1, 3])
def test_all_modes_of_a_tiny_mesh(lbrfd, ranks):
    found = lbrfd({**MODES, "Dimension": 1, CELLS: 2, TYPE: "simply supported", "Modes": 12}, ranks=ranks).summary
    assert len(found["eigenvalues"]) == 12 and found["eigenvalues"] == sorted(found["eigenvalues"])
    assert found["eigenvalues"][0] == pytest.approx(math.pi ** 4, rel=1e-6)


def test_a_nonlinear_equation_is_linearised_at_its_initial_value(lbrfd):
    found = lbrfd({**WELLS, "Analysis": "modes", START: 0.2, "Modes": 6}).summary["eigenvalues"]
    assert found == pytest.approx(sorted(k * k * (0.005 * k * k - 0.88) for k in COSINES)[:6], rel=1e-6, abs=1e-7)


def test_a_field_in_equilibrium_follows_the_modes(lbrfd):
    found = lbrfd({**MODES, "Dimension": 1, "Modes": 3, POTENTIAL: "30*c*phi", "Field c/Stiffness": 1,
                   "Field phi/Dynamics": "equilibrium", "Field phi/Stiffness": -1}).summary["eigenvalues"]
    assert found == pytest.approx([0, math.pi ** 4 + 900, 16 * math.pi ** 4 + 900], rel=1e-6, abs=1e-7)


def test_modes_that_oscillate_get_a_warning(lbrfd):
    summary = lbrfd({**MODES, "Dimension": 1, "Mesh/Periodic": "x", SOURCE: "-10*u_x", "Modes": 3}).summary
    assert summary["eigenvalues"] == pytest.approx([0, 16 * math.pi ** 4, 16 * math.pi ** 4], rel=1e-6, abs=1e-7)
    assert "angular frequency 62.83" in summary["warnings"][0]


@pytest.mark.parametrize("ratio", ["none", 0.3])
def test_the_shapes_ignore_the_boundary_data(lbrfd, ratio):
    result = lbrfd({**MODES, "Dimension": 1, TYPE: "simply supported", "Boundary all/Value": 5, "Modes": 3,
                    "Equation/Poisson ratio": ratio})
    entries = list(ElementTree.parse(result.folder / "solution.pvd").iter("DataSet"))
    assert [float(entry.attrib["timestep"]) for entry in entries] == [1, 2, 3]
    for number, entry in enumerate(entries, 1):
        mesh = meshio.read(result.folder / entry.attrib["file"])
        wave = [abs(math.sin(number * math.pi * x)) for x in mesh.points[:, 0]]
        assert abs(mesh.point_data["u"]) == pytest.approx(wave, abs=0.002)
        assert abs(mesh.point_data["v"]) / (number * math.pi) ** 2 == pytest.approx(wave, abs=0.005)
    assert result.summary["estimates"]["space"] < 1e-4


@pytest.mark.parametrize("mesh, first", [({}, 181.39), ({"Mesh/Shape": "ball", "Mesh/Lower corner": -1}, 28.712)])
def test_a_free_plate_has_three_zeros_and_the_report_draws_each_mode(lbrfd, mesh, first):
    """The roots of the fourth eigenvalues are the classical frequencies 13.468 and 5.3583."""
    result = lbrfd(mesh, file=ROOT / "prm" / "applications" / "free-plate.prm")
    assert result.summary["eigenvalues"][:4] == [0, 0, 0, pytest.approx(first, rel=1e-4)]
    assert result.summary["warnings"] == []
    assert all(f"mode {number}: " in (result.folder / "report.html").read_text() for number in range(1, 13))


def test_a_study_tabulates_the_eigenvalues(lbrfd):
    result = lbrfd({**MODES, "Dimension": 1, "Modes": 2, KAPPA: "{1|2}"})
    with open(result.folder / "study.csv") as file:
        found = [float(row["eigenvalue_1"]) for row in csv.DictReader(file)]
    assert found == pytest.approx([500.5639017404, 1001.1278034808]) and "eigenvalue 2" in result.out


def test_a_coarse_mesh_and_a_tolerance_out_of_reach_get_warnings(lbrfd):
    warnings = lbrfd({**MODES, "Space/Degree": 2, CELLS: 2, "Space/Tolerance": 1e-6,
                      "Space/Maximum refinements": 1}).summary["warnings"]
    assert "does not resolve" in warnings[0] and "at t =" not in warnings[0] and "1 refinements" in warnings[1]


def test_resuming_keeps_the_analyses_apart(lbrfd):
    folder = lbrfd({"Dimension": 1, SOURCE: 1}).folder
    refused = lbrfd({"Dimension": 1, SOURCE: 1, "Analysis": "steady"}, "--resume", output=folder, status=2)
    assert "Analysis" in refused.err
    steady = lbrfd({**STEADY, SOURCE: 1})
    assert lbrfd({**STEADY, SOURCE: 1}, "--resume", output=steady.folder).summary["final"] == steady.summary["final"]
