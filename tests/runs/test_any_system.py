"""Cross mobilities, currents, rates, chemical potentials, boundaries that read the fields, and curved coordinates."""
import math

import numpy as np
import pytest
from conftest import ROOT

APPLICATIONS = ROOT / "prm" / "applications"
A, B = "(1 + t)*(2 + sin(2*x + 1))/2", "(1 - t)*(3 + cos(3*x))/2"


def field(name, **keys):
    """Underscores stand for spaces, and two of them for a slash."""
    return {f"Field {name}/{key.replace('__', '/').replace('_', ' ')}": value for key, value in keys.items()}


FIXED, SUPPORTED = {"Boundary_all__Type": "fixed"}, {"Boundary_all__Type": "simply supported"}
PLAIN_B = field("b", Dynamics="nonconserved")
TERMS = {
    "cross mobility": {**field("a", Cross_mobility="b: 0.2*sin(a*b)", Boundary_left__Type="simply supported"),
                       **field("b", Boundary_all__Type="simply supported")},
    "cross mobility, one way": {**field("a", Dynamics="nonconserved", Cross_mobility="b: 0.5*a"),
                                **field("b", Dynamics="nonconserved", Cross_mobility="a: 0", **FIXED)},
    "current of a fourth-order field": {**field("a", Current="a*b + (1 - x)*b_x", Boundary_left__Type="clamped",
                                                Boundary_right__Type="outflow"), **PLAIN_B},
    "current of a second-order field": {**field("a", Dynamics="nonconserved", Current="-a^2",
                                                Boundary_left__Type="fixed"), **PLAIN_B},
    "current alone": {**field("a", Mobility=0, Current="(1 + x)*a + a^2/4", Boundary_left__Type="fixed",
                              Boundary_right__Type="outflow"), **PLAIN_B},
    "Fick by a current": {**field("a", Mobility=0, Current="-(1 + a^2)*a_x", Boundary_left__Type="fixed"), **PLAIN_B},
    "Fick by a potential": {**field("a", Stiffness=0, Mobility="a", Boundary_left__Type="fixed"), **PLAIN_B},
    "reaction at each point": {**field("a", Dynamics="nonconserved", Stiffness=0), **PLAIN_B},
    "stiffness in the potential": {**field("a", Dynamics="nonconserved", Stiffness=0, Boundary_left__Type="fixed"),
                                   **PLAIN_B, "Equation/Potential": "(1 + b^2)*a_x^2/2 + a_x^4/20"},
    "the same, conserved": {**field("a", Stiffness=0, Boundary_left__Type="simply supported"), **PLAIN_B,
                            "Equation/Potential": "(1 + x)*a_x^2/2"},
    "mobility of slopes": {**field("a", Dynamics="nonconserved", Mobility="1 + b_x^2/4"),
                           **field("b", Mobility="1 + a_x^2/4", **SUPPORTED)},
    "rates": {**field("a", Dynamics="nonconserved", Source="auto + b*b_t/2 - a^2*a_t"),
              **field("b", Dynamics="nonconserved", Source="auto - a_t/3", **FIXED)},
    "rate in an equilibrium": {**field("a", Dynamics="equilibrium", Source="auto + b_t/2", **FIXED), **PLAIN_B},
    "chemical potentials": {**field("a", Source="auto + sin(mu_b)", Current="mu_b_x/4", **SUPPORTED),
                            **field("b", Dynamics="nonconserved", Source="auto + mu_a/4", **FIXED)},
    "Darcy": {**field("a", Dynamics="equilibrium", Stiffness=0, Current="-a_x + mu_b*b_x/9",
                      Boundary_left__Type="fixed"), **field("b", Mobility=1), "Equation/Potential": "b^2"},
    "Robin": {**field("a", Dynamics="nonconserved", Boundary_all__Type="no flux",
                      Boundary_all__Normal_derivative="auto - a^4 + b"),
              **field("b", Boundary_all__Type="no flux", Boundary_all__Flux="auto - sinh(mu_b/9) + a")},
    "a value that follows": {**field("a", Dynamics="nonconserved", Boundary_all__Value="auto + b^2", **FIXED),
                             **PLAIN_B},
}


def manufactured(term, a=A, b=B):
    return {"Dimension": 1, "Equation/Potential": "a^2 + a^2*b^2/8", **TERMS[term],
            "Field a/Exact solution": a, "Field b/Exact solution": b, "Time/End": 0.1, "Output/Snapshots": 0}


def orders_in_space(lbrfd, settings, degree, cells, **how):
    """The solutions are linear in time, which the scheme integrates exactly."""
    result = lbrfd({**settings, "Space/Degree": degree, "Mesh/Cells": cells, "Time/Steps": 3, "Time/Scheme": "bdf2"},
                   **how)
    return [own["final_l2"] for own in result.summary["runs"][-1]["orders"]["fields"].values()]


@pytest.mark.parametrize("term", TERMS)
def test_each_term_has_the_full_order(lbrfd, term):
    assert min(orders_in_space(lbrfd, manufactured(term), 3, "{12|24}")) > 3.7


@pytest.mark.parametrize("term", TERMS)
def test_each_term_meets_the_accuracy(lbrfd, term):
    a, b = "(2 + sin(6*x + 9*t))/2", "(3 + exp(-9*t)*cos(8*x))/2"
    errors = lbrfd({**manufactured(term, a, b), "Accuracy": 1e-5}).summary["errors"]["fields"]
    assert max(errors[name]["final_l2"] for name in "ab") < 1e-5


def test_a_slope_that_is_read_on_the_boundary_costs_an_order(lbrfd):
    """It is known there only as well as it is in the cells, and no test function averages its error away."""
    settings = manufactured("current of a fourth-order field") | {"Field a/Current": "a*b + b_x"}
    assert min(orders_in_space(lbrfd, settings, 3, "{12|24}")) == pytest.approx(3, abs=0.2)


def in_the_plane(term):
    settings = manufactured(term, "(1 + t)*(2 + sin(x + y/2))/2", "(1 - t)*(3 + cos(x - y))/2") | {"Dimension": 2}
    if current := settings.get("Field a/Current"):
        settings["Field a/Current"] = f"{current}, {current.replace('_x', '_y').replace('(1 - x)', 'y*(1 - y)')}"
    settings["Equation/Potential"] += " + (1 + b^2)*a_y^2/2" * ("a_x" in settings["Equation/Potential"])
    return settings


@pytest.mark.parametrize("term, more, ranks", [
    ("cross mobility", {"Mesh/Cell type": "simplex"}, 1), ("current of a fourth-order field", {}, 1),
    ("Fick by a current", {"Mesh/Cell type": "simplex"}, 2), ("Fick by a potential", {"Solver/Type": "iterative"}, 1),
    ("stiffness in the potential", {}, 1), ("mobility of slopes", {}, 2), ("rates", {}, 2),
    ("chemical potentials", {"Mesh/Cell type": "simplex"}, 1), ("Robin", {"Mesh/Shape": "ball"}, 2)])
def test_the_order_in_the_plane(lbrfd, term, more, ranks):
    cells = "{8|16}" if "Mesh/Shape" in more else "{5|10}"
    assert min(orders_in_space(lbrfd, in_the_plane(term) | more, 2, cells, ranks=ranks)) > 2.7


@pytest.mark.parametrize("coordinates, more", [
    ("axisymmetric", {"Dimension": 1}), ("spherical", {"Dimension": 1}),
    ("spherical", {"Dimension": 1, "Mesh/Lower corner": 0.5}), ("axisymmetric", {}),
    ("axisymmetric", {"Mesh/Cell type": "simplex"})])
def test_the_order_in_curved_coordinates(lbrfd, coordinates, more):
    y = "0" if "Dimension" in more else "y"
    settings = {"Coordinates": coordinates, **more, "Time/End": 0.1, "Equation/Potential": "a^2*b^2/4",
                **field("a", Exact_solution=f"(1 + t)*cos(x^2 + {y})", Boundary_all__Type="clamped"),
                **field("b", Exact_solution=f"(1 - t)*exp(-x^2 + {y})", Dynamics="nonconserved",
                        Current="x*b" + ", b" * (y == "y"))}
    assert min(orders_in_space(lbrfd, settings, 3, "{12|24}" if y == "0" else "{5|10}")) > 3.7


@pytest.mark.parametrize("settings, volume", [({"Coordinates": "spherical", "Dimension": 1}, 4 * math.pi / 3),
                                              ({"Coordinates": "axisymmetric", "Dimension": 1}, math.pi),
                                              ({"Coordinates": "axisymmetric", "Mesh/Upper corner": "1, 2"},
                                                  2 * math.pi)])
def test_integrals_are_those_of_the_whole_body(lbrfd, settings, volume):
    final = lbrfd({**settings, "Equation/Initial value": 2, "Equation/Potential": "u^2", "Boundary all/Type": "no flux",
                   "Output/Integrals": "work = u*mu"}).summary["final"]
    assert [final["mass"], final["energy"], final["integrals"]["work"]] == pytest.approx(volume * np.array([2, 4, 8]))


def falls(values):
    return all(later <= earlier + 1e-12 * abs(earlier) for earlier, later in zip(values, values[1:]))


def at(result, name, times):
    return [next(row[name] for row in result.history if abs(row["time"] - time) < 1e-9) for time in times]


# The references come from a Fourier method with fourth-order steps, on 64^2 and 96^2 points.
@pytest.mark.parametrize("name, energies, probe, masses", [
    ("ternary", [494.3416, 446.7059, 404.0533], -0.02781, {"c_mass": 102.4, "b_mass": -102.4}),
    ("sheared", [246.3635, 204.3935, 162.4867], -0.95664, {"mass": 102.4})])
def test_phase_separation_against_a_fourier_method(lbrfd, name, energies, probe, masses):
    result = lbrfd({"Output/Snapshots": 0}, file=APPLICATIONS / f"{name}.prm")
    assert at(result, "energy", [0, 10, 30]) == pytest.approx(energies, abs=1e-3 * energies[0])
    values = result.column("probe_1")
    assert values[-1] == pytest.approx(probe, abs=1e-3 * max(map(abs, values)) + 5e-6)
    for column, mass in masses.items():
        assert result.column(column) == pytest.approx([mass] * len(values), rel=1e-12)
    assert name == "sheared" or falls(result.column("energy"))


def test_a_sphere_takes_up_a_flux(lbrfd):
    radius, diffusivity, flux, end = 2, 0.5, 0.05, 8
    final = lbrfd({"Accuracy": 1e-5}, file=APPLICATIONS / "particle.prm").summary["final"]
    mean = final["mass"] / (4 * math.pi * radius**3 / 3)
    assert mean == pytest.approx(0.1 + 3 * flux / radius * end, rel=1e-12)
    assert final["probes"][0] - mean == pytest.approx(flux * radius / (5 * diffusivity), abs=1e-5)


def test_a_sphere_shrinks_twice_as_fast_as_a_circle(lbrfd):
    result = lbrfd({"Dimension": 1, "Coordinates": "spherical", "Mesh/Upper corner": 60, "Time/End": 300,
                    "Equation/Dynamics": "nonconserved", "Equation/Potential": "(u^2 - 1)^2/4",
                    "Equation/Initial value": "tanh((50 - x)/sqrt(2))", "Boundary all/Type": "no flux",
                    "Output/Integrals": "ball = if(u > 0, 1, 0)"})
    radius = (3 * result.column("ball")[-1] / (4 * math.pi)) ** (1 / 3)
    assert radius**2 == pytest.approx(50**2 - 4 * 300, rel=2e-3) and falls(result.column("energy"))


@pytest.mark.parametrize("coordinates, exponent", [("axisymmetric", 1 / 10), ("cartesian", 1 / 7)])
def test_a_film_spreads_by_tanners_law(lbrfd, coordinates, exponent):
    result = lbrfd({"Coordinates": coordinates, "Mesh/Upper corner": 4, "Accuracy": 1e-2},
                   file=APPLICATIONS / "spreading-drop.prm")
    early, late = at(result, "spread", [100, 1000])
    assert math.log10(late / early) / 2 == pytest.approx(exponent, rel=0.15)
    assert result.column("mass") == pytest.approx([result.column("mass")[0]] * len(result.history), rel=1e-12)
    assert falls(result.column("energy"))


@pytest.mark.parametrize("analysis", ["transient", "steady"])
def test_ions_screen_a_wall(lbrfd, analysis):
    fields = lbrfd({"Analysis": analysis}, file=APPLICATIONS / "ions.prm").summary["final"]["fields"]
    potential = 4 * np.arctanh(math.tanh(3 / 4) * np.exp(-10 * np.array([0.02, 0.1, 0.3])))
    assert fields["phi"]["probes"] == pytest.approx(potential, rel=1e-3)
    assert fields["n"]["probes"] == pytest.approx(np.exp(potential), rel=1e-3)


@pytest.mark.parametrize("more", [{}, {"Dimension": 1}, {"Mesh/Cell type": "simplex", "Solver/Type": "iterative"}])
def test_latent_heat_keeps_the_enthalpy(lbrfd, more):
    result = lbrfd({**more, "Mesh/Cells": 6, "Time/Tolerance": 1e-3, "Time/End": 2,
                    "Equation/Potential": "(phi^2 - 1)^2/4",
                    **field("phi", Dynamics="nonconserved", Stiffness=0.01, Initial_value="tanh(4 - 8*x)",
                            Source="-U*(1 - phi^2)^2"),
                    **field("U", Mobility=0, Current="-U_x" + ", -U_y" * ("Dimension" not in more),
                            Initial_value=-0.3, Source="phi_t/2")})
    solid, heat = np.array(result.column("phi_mass")), np.array(result.column("U_mass"))
    assert solid[-1] > 0.1 and np.ptp(heat - solid / 2) < 1e-13


def test_a_front_leaves_through_an_outflow_without_ripples_upstream(lbrfd):
    result = lbrfd({"Dimension": 1, "Mesh/Cells": 40, "Space/Degree": 2, "Time/Steps": 400, "Time/End": 2,
                    "Equation/Mobility": 0, "Equation/Current": "u", "Boundary left/Value": 1,
                    "Boundary right/Type": "outflow", "Output/Probes": 0.11, "Output/Times": 0.5})
    assert at(result, "mass", [0.5, 2]) == pytest.approx([0.5, 1], abs=1e-8)
    assert at(result, "probe_1", [0.5]) == pytest.approx([1], abs=1e-6)


def test_the_modes_of_a_slab_that_cools(lbrfd):
    """The least roots of q tan q = 2, from tables of Biot's problem."""
    rates = lbrfd({"Dimension": 1, "Analysis": "modes", "Modes": 2, "Equation/Dynamics": "nonconserved",
                   "Boundary all/Type": "no flux", "Boundary right/Type": "no flux",
                   "Boundary right/Normal derivative": "-2*u"}).summary["eigenvalues"]
    assert np.sqrt(rates) == pytest.approx([1.076874, 3.643597], rel=5e-4)


@pytest.mark.parametrize("edge, deflection", [({"Boundary right/Shear": "1 - 2*u"}, 1 / 5),
                                              ({"Boundary right/Shear": 1, "Boundary right/Moment": "u_x"}, 5 / 24),
                                              ({"Boundary right/Shear": 1, "Equation/Source": "moment_xx"},
                                               math.sin(1) - math.cos(1))])
def test_a_cantilever_with_springs(lbrfd, edge, deflection):
    """With the moment for a load, the curvature is sin(1 - x)."""
    settings = {"Dimension": 1, "Analysis": "steady", "Accuracy": 1e-6, "Boundary left/Type": "clamped",
                "Boundary right/Type": "free", "Output/Probes": 1, "Output/Integrals": "bending = moment_xx^2/2"}
    final = lbrfd(settings | edge).summary["final"]
    assert final["probes"][0] == pytest.approx(deflection, rel=1e-6)
    assert final["integrals"]["bending"] == pytest.approx(final["energy"], rel=1e-6)


def test_names_of_the_user_win(lbrfd):
    final = lbrfd({"Dimension": 1, "Constants": "mu = 3, u_t = 2", "Equation/Mobility": 0,
                   "Equation/Source": "mu*u_t"}).summary["final"]
    assert final["mass"] == pytest.approx(6)


@pytest.mark.parametrize("settings, words", [
    (field("a", Cross_mobility="b: 1.001") | field("b", Mobility=1), ["Cross mobility", "outweigh", "ill-posed"]),
    (field("a", Cross_mobility="b: 0.1") | PLAIN_B, ["Cross mobility", "a and b are not such a pair"]),
    (field("a", Cross_mobility="c: 0.1") | PLAIN_B, ["Cross mobility", "no field 'c'"]),
    (field("a", Cross_mobility="a: 0.1"), ["own mobility of a"]),
    (field("a", Stiffness=0) | {"Equation/Potential": "(a^2 - 1)^2"}, ["Field a", "runs backwards"]),
    (field("a", Mobility=0, Current="-a_x, a_y"), ["Field a/Current", "runs up the slope of a"]),
    (field("a", Mobility=0, Current="a, 0"), ["runs into this wall", "outflow"]),
    (field("a", Mobility=0, Current="a, 0", Boundary_all__Type="outflow"), ["enters", "fixed"]),
    (field("a", Current="a"), ["Current", "needs 2 component(s)"]),
    (field("a", Boundary_left__Type="outflow"), ["a has none"]),
    (field("a", Mobility=0, **FIXED), ["no derivative in space"]),
    (field("a", Mobility=-1), ["Mobility", "ill-posed"]),
    (field("a", Source="2*a_t"), ["Source", "a_t without a positive factor"]),
    (field("a", Source="b_t^2") | PLAIN_B, ["Source", "only linearly"]),
    (field("a", Source="if(b_t > 0, 1, 0)") | PLAIN_B, ["Source", "only linearly"]),
    (field("a", Source="b_t") | field("b", Dynamics="equilibrium"), ["b is in equilibrium"]),
    (field("a", Boundary_all__Type="no flux", Boundary_all__Normal_derivative="mu_a"), ["Normal derivative", "itself"]),
    (field("a", Stiffness=0, Boundary_all__Type="no flux", Boundary_all__Wall_energy="a"), ["no Stiffness"]),
    ({"Coordinates": "spherical"}, ["Coordinates", "Dimension = 1"]),
    ({"Coordinates": "axisymmetric", "Mesh/Lower corner": -1}, ["Coordinates", "x >= 0"]),
    ({"Coordinates": "axisymmetric", "Mesh/Periodic": "x"}, ["Coordinates", "periodic"]),
    ({"Coordinates": "axisymmetric", "Boundary left/Type": "clamped"}, ["Boundary left", "the axis"]),
    ({"Coordinates": "axisymmetric", "Equation/Poisson ratio": 0.3}, ["Coordinates", "plate"])])
def test_a_model_that_is_not_well_posed_is_refused(lbrfd, settings, words):
    message = lbrfd.refused(settings)
    assert all(word in message for word in words), message
