"""Anisotropy, elasticity, flow and plates under stress, against closed forms and a Fourier method."""
import math

import numpy as np
import pytest
from conftest import ROOT, partly_full

APPLICATIONS = ROOT / "prm" / "applications"
POTENTIAL, DEFINITIONS = "Equation/Potential", "Equation/Definitions"
QUIET = {"Output/Snapshots": 0, "Output/Checkpoint every": 0}


def at(result, column, times):
    return [next(row[column] for row in result.history if row["time"] == pytest.approx(time)) for time in times]


CRYSTAL = {**QUIET, "Equation/Dynamics": "nonconserved", "Equation/Stiffness": 0, "Boundary all/Type": "no flux",
           "Mesh/Upper corner": 24, "Mesh/Cells": 6, "Space/Degree": 6, "Time/Tolerance": 1e-3, "Time/End": 30,
           POTENTIAL: "W^2*(u_x^2 + u_y^2)/2 + u^2*(1 - u)^2/4"}
BY_ANGLE = "W = 1 + 0.05*cos(4*atan2(u_y, u_x))"
BY_POWERS = "W = 0.85 + 0.2*(u_x^4 + u_y^4)/(u_x^2 + u_y^2)^2"


@pytest.mark.parametrize("width", [BY_ANGLE, BY_POWERS, "W = 1 + 0.05*cos(4*atan(u_y/u_x))"])
def test_a_flat_interface_has_the_energy_of_its_orientation(lbrfd, width):
    """That is W sqrt(2)/12 for each length. The start is exactly flat far from it, where the angle is 0/0."""
    result = lbrfd({**CRYSTAL, DEFINITIONS: width, "Mesh/Upper corner": "48, 4", "Mesh/Cells": "12, 1",
                    "Equation/Initial value": "max(0, min(1, (28 - x)/8))"})
    assert result.summary["final"]["energy"] == pytest.approx(4 * 1.05 * math.sqrt(2) / 12, rel=1e-4)
    assert np.all(np.diff(result.column("energy")) < 1e-9)


def test_a_crystal_takes_its_wulff_shape(lbrfd):
    """Along an axis and along the diagonal its radii are as the energies of the facets there."""
    last = lbrfd({**CRYSTAL, DEFINITIONS: BY_ANGLE, "Equation/Dynamics": "conserved", "Equation/Mobility": 100,
                  POTENTIAL: "W^2*(u_x^2 + u_y^2)/2 + u^2*(1 - u)^2/2", "Time/End": 100,
                  "Equation/Initial value": "(1 - tanh((distance(0, 0) - 15)/2))/2",
                  "Output/Crossings": "axis = u > 0.5: 0, 0: 24, 0; diagonal = u > 0.5: 0, 0: 24, 24"}).history[-1]
    assert last["axis"] / last["diagonal"] == pytest.approx(1.05 / 0.95, rel=0.02)


@pytest.mark.parametrize("dimension, width", [(2, "1 + 0.07*cos(4*atan2(u_y, u_x))"),
                                              (2, "1 + 0.03*cos(6*atan2(u_y, u_x))"),
                                              (3, "0.7 + 0.4*(u_x^4 + u_y^4 + u_z^4)/(u_x^2 + u_y^2 + u_z^2)^2")])
def test_an_anisotropy_with_missing_orientations_is_refused(lbrfd, dimension, width):
    """The start has only an orientation that is sound."""
    message = lbrfd.refused({**CRYSTAL, "Dimension": dimension, "Mesh/Cells": 2, "Space/Degree": 2,
                             DEFINITIONS: f"W = {width}", "Equation/Initial value": "tanh(x + y - 20)",
                             POTENTIAL: f"W^2*(u_x^2 + u_y^2{' + u_z^2' * (dimension == 3)})/2"})
    assert "Equation/Potential: the anisotropy is so strong" in message and "ill-posed" in message


def solid(dimension=2, misfit="0", stiffer="1"):
    """Isotropic, with the Lame constants 2 and 1."""
    axes = "xyz"[:dimension]
    strains = [f"(u{a}_{a} - ({misfit}))" for a in axes]
    shears = [f"(u{a}_{b} + u{b}_{a})^2/2" for a in axes for b in axes if a < b]
    fields = "Field " + ", ".join("u" + a for a in axes)
    return {**QUIET, "Dimension": dimension, "Analysis": "steady", f"{fields}/Dynamics": "equilibrium",
            f"{fields}/Stiffness": 0,
            POTENTIAL: f"({stiffer})*(({' + '.join(strains)})^2 + {' + '.join([s + '^2' for s in strains] + shears)})"}


def test_a_periodic_misfit_has_its_energy(lbrfd):
    final = lbrfd({**solid(misfit="cos(2*pi*x)*sin(4*pi*y)"), "Mesh/Periodic": "x, y"}).summary["final"]
    assert final["energy"] == pytest.approx(2 * 3 / 4 / 4, rel=1e-3)


@pytest.mark.parametrize("mesh", [{}, {"Mesh/Cell type": "simplex"}, {"Mesh/Shape": "ball"}])
def test_a_harmonic_misfit_leaves_a_free_body_without_stress_or_turn(lbrfd, mesh):
    """The displacement is (x^3/3 - x y^2, x^2 y - y^3/3), which has no mean shift or turn."""
    settings = solid(misfit="x^2 - y^2")
    final = lbrfd({**settings, **mesh, "Mesh/Lower corner": -1, "Output/Probes": "0.5, 0.25",
                   "Field ux/Initial value": "1 - y", "Field uy/Initial value": "x", "Boundary all/Type": "free",
                   "Output/Integrals": f"stored = {settings[POTENTIAL]}"}).summary["final"]
    assert abs(final["energy"]) < 1e-7 and final["integrals"]["stored"] < 1e-7
    assert [final["fields"][name]["probes"][0] for name in ("ux", "uy")] == pytest.approx(
        [0.5**3 / 3 - 0.5 / 16, 0.25 / 4 - 0.25**3 / 3], abs=1e-4)


@pytest.mark.parametrize("dimension, modulus, ranks", [(2, 3, 1), (2, 3, 3), (3, 8 / 3, 1)])
def test_a_bar_that_is_pulled_at_both_ends_stretches(lbrfd, dimension, modulus, ranks):
    final = lbrfd({**solid(dimension), "Mesh/Cells": 2, "Space/Degree": 2, "Field uy/Initial value": "x",
                   "Field ux/Boundary left, right/Type": "free", "Field ux/Boundary left, right/Traction": "nx"},
                  ranks=ranks).summary["final"]["fields"]
    assert (final["ux"]["min"], final["ux"]["max"]) == pytest.approx((-0.5 / modulus, 0.5 / modulus), rel=1e-8)
    assert final["uy"]["max"] == pytest.approx(0.5 / (6 if dimension == 2 else 8), rel=1e-8)


def test_held_sides_may_leave_a_turn_about_a_corner_free(lbrfd):
    held = {"Field ux/Boundary bottom/Type": "fixed", "Field uy/Boundary left/Type": "fixed"}
    final = lbrfd({**solid(), **held, "Mesh/Cells": 3, "Field ux/Initial value": "-y",
                   "Field uy/Initial value": "x"}).summary["final"]["fields"]
    assert max(final[name]["l2_norm"] for name in ("ux", "uy")) < 1e-9


def test_loads_that_would_turn_a_free_body_are_refused(lbrfd):
    message = lbrfd.refused({**solid(), "Field uy/Boundary left, right/Type": "free",
                             "Field uy/Boundary left, right/Traction": "nx"})
    assert "the moments of its loads must add up to 0" in message


def test_elasticity_has_its_order_and_level_iterations(lbrfd):
    runs = lbrfd({**solid(stiffer="1 + x*y"), "Mesh/Cells": "{4|8|16|32}", "Space/Degree": 2,
                  "Field ux/Exact solution": "sin(x + 2*y)", "Field uy/Exact solution": "exp(x*y)",
                  "Boundary left/Type": "fixed"}).summary["runs"]
    errors = [run["errors"]["fields"]["uy"]["final_l2"] for run in runs]
    assert math.log2(errors[-2] / errors[-1]) > 2.8
    iterations = [run["work"]["iterations"] for run in runs]
    assert 0 < iterations[-1] < 1.4 * iterations[1]


def test_a_fixed_circle_has_eshelbys_energy(lbrfd):
    """The material of PFHub 4a, in a quarter of a free box. That lowers it by about the circle's share of the box."""
    final = lbrfd({**solid(), "Mesh/Upper corner": 800, "Accuracy": 2e-3, "Output/Integrals": "area = h^2",
                   DEFINITIONS: "h = (1 - tanh((distance(0, 0) - 20)/2))/2; a = ux_x - h/200; b = uy_y - h/200",
                   POTENTIAL: "125*(a^2 + b^2) + 150*a*b + 50*(ux_y + uy_x)^2",
                   "Field ux/Boundary left/Type": "fixed", "Field uy/Boundary bottom/Type": "fixed"}).summary["final"]
    assert final["energy"] == pytest.approx(0.00258199 * final["integrals"]["area"], rel=3e-3)


MIXTURE = {**QUIET, "Constants": "q = 2*pi/32", "Mesh/Upper corner": 32, "Mesh/Periodic": "x, y", "Time/End": 30,
           "Mesh/Cells": 9, "Space/Degree": 8, "Time/Tolerance": 1e-4, "Output/Times": 10, "Output/Probes": "5, 9",
           "Field c/Initial value": "0.1 + 0.1*(cos(q*(3*x + y)) + cos(q*(3*y - 2*x)) + cos(q*(x + 2*y)))"}
COUPLED = {
    "elastic": ({DEFINITIONS: "exx = ux_x - 0.03*c; eyy = uy_y - 0.03*c", "Field ux, uy/Dynamics": "equilibrium",
                 POTENTIAL: "(c^2 - 1)^2/4 + 125*(exx^2 + eyy^2) + 150*exx*eyy + 50*(ux_y + uy_x)^2",
                 "Field ux, uy/Stiffness": 0}, "energy", [251.5353, 235.9343, 211.2204], -0.04862),
    "Stokes": ({POTENTIAL: "(c^2 - 1)^2/4", "Field c/Current": "c*psi_y, -c*psi_x", "Field psi/Dynamics": "equilibrium",
                "Field psi/Stiffness": 0, "Field psi/Curvature stiffness": 0.2,
                "Field psi/Source": "mu_c_x*c_y - mu_c_y*c_x",
                "Output/Integrals": "own = (c^2 - 1)^2/4 + (c_x^2 + c_y^2)/2"},
               "own", [246.3635, 195.5583, 116.5499], 0.94042),
}


@pytest.mark.parametrize("name", COUPLED)
def test_coupled_phase_separation_against_a_fourier_method(lbrfd, name):
    settings, column, energies, probe = COUPLED[name]
    result = lbrfd({**MIXTURE, **settings})
    assert at(result, column, [0, 10, 30]) == pytest.approx(energies, rel=1e-4)
    assert result.history[-1]["c_probe_1"] == pytest.approx(probe, abs=1e-3)
    assert np.ptp(result.column("c_mass")) < 1e-11


def darcy(permeability):
    return {**QUIET, "Mesh/Cells": 5, "Space/Degree": 6, "Time/End": 5, "Time/Tolerance": 1e-3,
            DEFINITIONS: f"K = {permeability}; vx = K*(mu_c*c_x - p_x); vy = K*(mu_c*c_y - p_y)",
            POTENTIAL: "(c^2 - 1)^2/4", "Field c/Mobility": 0.1, "Field c/Current": "c*vx, c*vy",
            "Field p/Dynamics": "equilibrium", "Field p/Stiffness": 0, "Field p/Current": "vx, vy"}


def test_darcy_flow_takes_the_energy_that_its_friction_says(lbrfd):
    result = lbrfd({**darcy(0.5), "Mesh/Upper corner": 6,
                    "Field c/Initial value": "0.7*cos(pi*x/6) + 0.3*cos(pi*x/6)*cos(pi*y/3)",
                    "Output/Integrals": "friction = (vx^2 + vy^2)/K; mixing = 0.1*(mu_c_x^2 + mu_c_y^2)"})
    friction, mixing = (np.trapz(result.column(name), result.column("time")) for name in ("friction", "mixing"))
    assert np.ptp(result.column("energy")) == pytest.approx(friction + mixing, rel=5e-3)
    assert friction > 0.03 * mixing and np.ptp(result.column("c_mass")) < 1e-12


@pytest.mark.full
@pytest.mark.xfail(reason="The steps collapse where the flow far outweighs the mobility.", strict=True)
def test_fast_darcy_flow_rounds_a_drop(lbrfd):
    result = lbrfd({**darcy(3), "Mesh/Upper corner": 16, "Field c/Initial value": "tanh((1 - x^2/144 - y^2/25)*2.5)"})
    assert np.all(np.diff(result.column("energy")) < 0)


def test_channel_flow_has_its_parabola_and_pressure(lbrfd):
    final = lbrfd(QUIET, file=APPLICATIONS / "pfhub-5a.prm").summary["final"]
    assert final["fields"]["p"]["probes"] == pytest.approx([0.002 * 23 + 0.1, 0.002 * 30 + 0.3], rel=1e-6)
    assert [final["measures"][name] for name in ("u_probe_1", "u_probe_2", "v_probe_1")] == pytest.approx(
        [0.005, 0.009, 0], abs=1e-9)


def test_all_that_enters_a_channel_passes_its_obstacle(lbrfd):
    result = lbrfd({"Accuracy": "auto", "Space/Degree": 5, "Output/Snapshots": 1}, file=APPLICATIONS / "pfhub-5b.prm")
    line = np.genfromtxt(result.folder / "line-1-0000.csv", delimiter=",", names=True)
    assert np.trapz(np.nan_to_num(line["u"]), line["y"]) == pytest.approx(0.036, rel=1e-3)


PLATE = {**QUIET, "Equation/Poisson ratio": 0.3, "Boundary all/Type": "simply supported"}


@pytest.mark.parametrize("force, ranks", [(20, 1), (60, 2)])
def test_a_compressed_plate_buckles_at_four_pi_squared(lbrfd, force, ranks):
    rates = lbrfd({**PLATE, "Analysis": "modes", "Modes": 2, POTENTIAL: f"-{force}*u_x^2/2"},
                  ranks=ranks).summary["eigenvalues"]
    exact = sorted((m * m + n * n)**2 * math.pi**4 - force * (m * math.pi)**2 for m in (1, 2) for n in (1, 2))
    assert rates == pytest.approx(exact[:2], rel=1e-3)


def test_a_free_plate_rests_on_its_foundation(lbrfd):
    final = lbrfd({**PLATE, "Analysis": "steady", "Boundary all/Type": "free", POTENTIAL: "50*u^2/2",
                   "Equation/Source": "1 + x"}).summary["final"]
    assert (final["min"], final["max"], final["energy"]) == pytest.approx((1 / 50, 2 / 50, 7 / 3 / 100), rel=1e-6)


@pytest.mark.parametrize("ends, sag", [
    ({"Boundary all/Type": "free", "Boundary all/Wall energy": "10*u^2/2"}, 5 / 384 + 1 / 20),
    ({"Boundary all/Type": "simply supported", "Boundary all/Wall energy": "2*u_x^2/2"}, 3 / 384)])
def test_a_beam_sags_between_elastic_ends(lbrfd, ends, sag):
    """A spring of 2 against turning gives half the moment of a clamp."""
    final = lbrfd({**PLATE, **ends, "Dimension": 1, "Analysis": "steady", "Equation/Source": 1,
                   "Output/Probes": 0.5}).summary["final"]
    assert final["probes"] == pytest.approx([sag], rel=1e-5)
    assert final["energy"] == pytest.approx(final["mass"] / 2, rel=1e-5)


@pytest.mark.parametrize("cells", ["hypercube", "simplex"])
def test_a_plate_under_stress_has_its_order(lbrfd, cells):
    result = lbrfd({**PLATE, "Analysis": "steady", "Mesh/Cell type": cells, "Mesh/Cells": "{4|8}", "Space/Degree": 4,
                    "Equation/Exact solution": "sin(2*x + y) + x*y", "Equation/Mobility": 3,
                    POTENTIAL: "(5 + x)*u_x^2 + u_x*u_y + u_y^4 + u^4", "Boundary left/Type": "clamped",
                    "Boundary right/Type": "free", "Boundary right/Wall energy": "u^4",
                    "Boundary top/Type": "simply supported", "Boundary top/Wall energy": "3*u_y^2",
                    "Boundary bottom/Type": "sliding"})
    assert result.orders()[0] > 4.5


@pytest.mark.parametrize("form", partly_full(["kks", "grand-potential"], ["grand-potential"]))
def test_a_precipitate_thickens_with_zeners_constant(lbrfd, form):
    """x = z sqrt(D t), where 0.3 = sqrt(pi) z/2 exp(z^2/4) erfc(z/2)."""
    z = 0.4
    for _ in range(50):
        z = 0.6 / (math.sqrt(math.pi) * math.exp(z * z / 4) * math.erfc(z / 2))
    early, late = at(lbrfd({**QUIET, "Accuracy": 1e-2}, file=APPLICATIONS / f"precipitate-{form}.prm"), "front",
                     [5000, 20000])
    assert (late - early) / math.sqrt(5000) == pytest.approx(z, rel=0.01)
