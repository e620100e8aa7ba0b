"""Plates, beams and phase separation, against classical values."""
import math

import pytest
from conftest import MESHES, ROOT

APPLICATIONS = ROOT / "prm" / "applications"
BEAM = {"Dimension": 1, "Output/Probes": "0.5"}
SQUARE = {"Mesh/Cells": 16, "Output/Probes": "0.5, 0.5"}
DISC = {"Mesh/Shape": "ball", "Mesh/Lower corner": -1, "Mesh/Cells": 8, "Output/Probes": "0, 0"}
TRIANGLES = {"Mesh/Cell type": "simplex"}

# The least eigenvalue of the bilaplacian, and the centre's deflection under a unit load.
PLATES = [(BEAM, "clamped", 500.5639017404, 1 / 384),
          (BEAM, "simply supported", math.pi ** 4, 5 / 384),
          (SQUARE, "clamped", 1294.933979592, 1.2653190875e-3),
          (SQUARE, "simply supported", 4 * math.pi ** 4, 4.06235266068e-3),
          (DISC, "clamped", 104.3631055588, 1 / 64),
          (DISC, "simply supported", 2.404825557696 ** 4, 3 / 64),
          ({**DISC, **TRIANGLES}, "clamped", 104.3631055588, 1 / 64),
          ({**DISC, **TRIANGLES}, "simply supported", 2.404825557696 ** 4, 3 / 64)]


def decay_rate(lbrfd, settings, eigenvalue, duration=4):
    result = lbrfd({**settings, "Equation/Initial value": 1, "Time/End": duration / eigenvalue,
                    "Time/Steps": 60 * duration, "Output/Snapshots": 0})
    times, norms = result.column("time"), result.column("l2_norm")
    return math.log(norms[-20] / norms[-1]) / (times[-1] - times[-20])


@pytest.mark.parametrize("shape, kind, eigenvalue, deflection", PLATES)
def test_deflection_and_decay_rate(lbrfd, shape, kind, eigenvalue, deflection):
    settings = {**shape, "Boundary all/Type": kind, "Space/Degree": 5, "Equation/Potential": 0}
    loaded = lbrfd({**settings, "Equation/Source": 1, "Time/End": 25 / eigenvalue, "Time/Steps": 100})
    assert loaded.summary["final"]["probes"][0] == pytest.approx(deflection, rel=1e-5)
    assert decay_rate(lbrfd, settings, eigenvalue) == pytest.approx(eigenvalue, rel=1e-5)


def test_decay_rate_of_the_l_shape(lbrfd):
    settings = {"Mesh/Shape": "file", "Mesh/File": ROOT / "tests" / "data" / "l-shape.msh", "Space/Degree": 3,
                "Boundary all/Type": "clamped"}
    assert decay_rate(lbrfd, settings, 418.975) == pytest.approx(418.975, rel=0.01)


def test_gmsh_cells_of_second_order_are_curved(lbrfd):
    result = lbrfd({"Mesh/Shape": "file", "Mesh/File": MESHES / "disc-triangles.msh", "Mesh/Refinements": 1,
                    "Equation/Initial value": 1, "Boundary all/Type": "no flux", "Time/Steps": 6})
    assert result.summary["final"]["mass"] == pytest.approx(math.pi, rel=1e-3)


@pytest.mark.parametrize("shape", [{"Dimension": 1}, {}, TRIANGLES, {**DISC, "Output/Probes": ""},
                                   {"Mesh/Periodic": "x, y"}, {**TRIANGLES, "Mesh/Periodic": "y"},
                                   {"Dimension": 3, "Mesh/Cells": 2, "Mesh/Periodic": "z", **TRIANGLES}])
def test_mass_is_kept_over_1000_steps(lbrfd, shape):
    masses = lbrfd({"Mesh/Cells": 8, "Boundary all/Type": "no flux", "Equation/Initial value": "1 + random(3)",
                    "Equation/Stiffness": "1 + x^2", "Time/End": 0.1, "Time/Steps": 1000, **shape}).column("mass")
    assert len(masses) == 1001
    assert max(masses) - min(masses) < 1e-12 * masses[0]


@pytest.mark.parametrize("step", [1e-6, 1e-3, 1, 1e3])
@pytest.mark.parametrize("scheme", ["bdf2", "lbrfd(5,2)", "lbrfd(6,3)", "lbrfd(9,4)", "lbrfd(13,4)"])
def test_g_energy_never_grows(lbrfd, scheme, step):
    energies = lbrfd({"Mesh/Cells": 6, "Equation/Initial value": "random(5, 0.05)", "Time/Scheme": scheme,
                      "Boundary all/Type": "clamped", **TRIANGLES,
                      "Time/End": 40 * step, "Time/Steps": 40, "Output/Snapshots": 0}).column("g_energy")
    assert len(energies) > 25 and energies[0] > 0
    assert all(later <= earlier for earlier, later in zip(energies, energies[1:]))


def test_no_g_energy_without_a_multiplier(lbrfd):
    assert lbrfd({"Dimension": 1, "Time/Scheme": "bdf6", "Time/Steps": 100}).column("g_energy") == []


def test_pfhub_1b(lbrfd):
    # From a cosine spectral method with fourth-order steps.
    expected = {0: 319.0432756, 1: 318.838, 5: 317.018, 10: 304.118, 20: 209.431, 50: 166.688, 100: 129.881}
    result = lbrfd(file=APPLICATIONS / "pfhub-1b.prm")
    energies = dict(zip(result.column("time"), result.column("energy")))
    assert {time: energies[time] for time in expected} == pytest.approx(expected, rel=1e-3)
    masses = result.column("mass")
    assert masses[0] == pytest.approx(20100.910761, rel=1e-9)
    assert max(masses) - min(masses) < 1e-11 * masses[0]


@pytest.mark.full
def test_pfhub_1b_goes_on_coarsening(lbrfd):
    result = lbrfd({"Time/End": 10000, "Output/Snapshots": 0}, file=APPLICATIONS / "pfhub-1b.prm")
    energies, steps = result.column("energy"), result.column("step_size")
    assert all(later < earlier for earlier, later in zip(energies, energies[1:]))
    assert max(steps[1:]) > 100 * steps[1]


def test_pfhub_1c_has_the_right_shape(lbrfd):
    first = lbrfd({"Time/End": 1}, file=APPLICATIONS / "pfhub-1c.prm").history[0]
    assert first["mass"] == pytest.approx(2007.949125, rel=1e-9)
    assert first["energy"] == pytest.approx(31.8836054, rel=1e-6)


@pytest.mark.parametrize("name, end", [("pfhub-1a", 0.5), ("thin-film", 0.5), ("rough-surface", 1e-8)])
def test_gradient_flows_keep_mass_and_lose_energy(lbrfd, name, end):
    result = lbrfd({"Time/End": end}, file=APPLICATIONS / f"{name}.prm")
    masses, energies = result.column("mass"), result.column("energy")
    assert max(masses) - min(masses) < 1e-12 * masses[0]
    assert energies[-1] < energies[0] and "energy rises" not in result.err


def test_swift_hohenberg_grows_at_its_linear_rate(lbrfd):
    result = lbrfd({"Time/End": 2, "Equation/Initial value": "1e-4*cos(x)", "Time/Tolerance": 1e-4},
                   file=APPLICATIONS / "swift-hohenberg.prm")
    norms = result.column("l2_norm")
    assert norms[-1] / norms[0] == pytest.approx(math.exp(0.3 * 2), rel=0.01)


def test_kuramoto_sivashinsky_keeps_its_mean_and_stays_bounded(lbrfd):
    final = lbrfd({"Time/End": 40}, file=APPLICATIONS / "kuramoto-sivashinsky.prm").summary["final"]
    assert abs(final["mass"]) < 1e-2
    assert 1.5 < final["max"] < 4


def test_beam(lbrfd):
    assert lbrfd(file=APPLICATIONS / "beam.prm").summary["final"]["probes"] == pytest.approx([5 / 384], rel=1e-5)


def test_plate_with_hole_bends_less_than_a_clamped_strip(lbrfd):
    deflection, = lbrfd(file=APPLICATIONS / "plate-with-hole.prm").summary["final"]["probes"]
    assert 1000 * 1.265e-3 < deflection < 1000 / 384


def test_clamped_ball(lbrfd):
    result = lbrfd({"Equation/Source": 1, "Time/End": 0.1, "Mesh/Cells": 4, "Space/Degree": 2, "Time/Steps": 40},
                   file=APPLICATIONS / "ball.prm")
    assert result.summary["final"]["probes"] == pytest.approx([1 / 120], rel=0.02)
