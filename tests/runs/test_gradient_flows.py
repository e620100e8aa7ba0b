"""The shipped models beyond Cahn-Hilliard. The energies are from a cosine spectral method with fourth-order steps."""
import math

import pytest
from conftest import ROOT

APPLICATIONS = ROOT / "prm" / "applications"
RIPENING = {0: 9023.647, 0.1: 4212.4, 1: 3498.8, 5: 2789.4, 10: 2151.3, 20: 1434.7}


def run(lbrfd, name, settings=None):
    result = lbrfd({"Output/Snapshots": 0, **(settings or {})}, file=APPLICATIONS / f"{name}.prm")
    assert result.summary["warnings"] == []
    return result


def at_times(result, column, times):
    values = dict(zip(result.column("time"), result.column(column)))
    return {time: values[time] for time in times}


@pytest.mark.parametrize("name, expected", [
    ("crystal", {0: 15.49846, 1: 15.41411, 10: 14.10173, 50: 12.55383}),
    ("epitaxy", {0: 9.938542, 0.1: 9.793032, 1: 7.183868, 2: 6.467038, 5: 6.466572}),
    pytest.param("pfhub-2b", RIPENING, marks=pytest.mark.full)])
def test_the_energy(lbrfd, name, expected):
    result = run(lbrfd, name)
    assert at_times(result, "energy", expected) == pytest.approx(expected, rel=1e-3)
    masses = result.column("mass")
    assert name == "epitaxy" or max(masses) - min(masses) < 1e-12 * masses[0]


def test_the_start_of_the_ripening(lbrfd):
    result = run(lbrfd, "pfhub-2b", {"Time/End": 0.1, "Time/Maximum step": 0.1, "Output/Times": "", "Mesh/Cells": 24,
                                     "Space/Degree": 8, "Time/Scheme": "bdf4", "Time/Tolerance": 5e-3})
    assert at_times(result, "energy", [0, 0.1]) == pytest.approx({t: RIPENING[t] for t in (0, 0.1)}, rel=1e-3)


def test_the_circle_shrinks_by_its_curvature(lbrfd):
    result, times = run(lbrfd, "shrinking-circle"), [0, 100, 200, 300]
    energy_by_radius = math.pi / 2 * 2 * math.sqrt(2) / 3
    radii = {t: energy / energy_by_radius for t, energy in at_times(result, "energy", times).items()}
    assert radii == pytest.approx({t: math.sqrt(30 ** 2 - 2 * t) for t in times}, rel=5e-3)

    # The mass is the area inside less that outside.
    masses = at_times(result, "mass", times)
    assert (masses[100] - masses[300]) / (2 * math.pi / 4) / 200 == pytest.approx(2, rel=5e-3)


def test_a_small_wave_of_the_copolymer_grows_at_its_linear_rate(lbrfd):
    wave = 14 * math.pi / 64
    result = run(lbrfd, "copolymer", {"Field c/Initial value": "m + 1e-4*cos(14*q*x)", "Time/End": 10,
                                      "Mesh/Cells": "24, 1", "Space/Degree": 4, "Time/Tolerance": 1e-5})
    norms = result.column("phi_l2_norm")
    assert math.log(norms[-1] / norms[0]) / 10 == pytest.approx(wave ** 2 * (0.97 - wave ** 2) - 0.05, rel=1e-3)
