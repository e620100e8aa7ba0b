"""The examples in doc/python."""
import re
import sys

import numpy as np
import pytest
from conftest import ROOT, output_of, python
from PIL import Image
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

EXAMPLES = ROOT / "doc" / "python"
sys.path.insert(0, str(EXAMPLES))


def numbers_from(script, *arguments, cwd):
    process = python("-c", f"import sys, runpy; sys.argv = {[script, *arguments]}; sys.stderr = open('log', 'w');"
                           f"runpy.run_path('{EXAMPLES / script}', run_name='__main__')", cwd=cwd)
    numbers = [float(number) for number in re.findall(r"\d+\.\d+", output_of(process))]
    assert "Warning" not in (cwd / "log").read_text()
    assert Image.open(next(cwd.glob("*.png"))).width > 400
    return numbers


def test_the_fit_finds_what_a_spectral_method_had(tmp_path):
    assert numbers_from("fit.py", cwd=tmp_path) == pytest.approx([5, 2], rel=0.02)


def test_the_phases_are_those_of_the_common_tangent(tmp_path):
    rows = np.reshape(numbers_from("phase_diagram.py", cwd=tmp_path), (10, 3))
    for temperature, poor, rich in rows:
        exact = brentq(lambda u: temperature * np.log(u / (1 - u)) - 2 * (2 * u - 1), 1e-6, 0.49)
        assert (poor, rich) == pytest.approx((exact, 1 - exact), abs=1e-3)


def area_of_one_nucleus(ages):
    """The integral of u, by finite differences along the radius."""
    dr = 0.1
    r, faces = dr * (np.arange(400) + 0.5), dr * np.arange(1, 400)

    def rate(_, u):
        flux = np.r_[0, faces * np.diff(u) / dr, 0]
        well = u * (1 - u)
        return np.diff(flux) / (r * dr) - 2 * well * (1 - 2 * u) + 30 * well ** 2 / (3 * np.sqrt(2))

    start = (1 - np.tanh((r - 2.2) / np.sqrt(2))) / 2
    solution = solve_ivp(rate, (0, max(ages)), start, "LSODA", sorted(ages), rtol=1e-8, atol=1e-10, lband=1, uband=1)
    return 2 * np.pi * dr * r @ solution.y


@pytest.mark.parametrize("cell, error", [(4, 3e-3), (6, 3e-2)])
def test_nuclei_grow_from_their_times_on(cell, error):
    """The second lies across the periodic sides, and the third within the first."""
    from nucleation import nucleate
    simulation = nucleate(96, [3, 12, 24], [[40, 50], [95, 2], [41, 50]], 25, cell)
    assert simulation.history["Y"][-1] * 96 ** 2 == pytest.approx(area_of_one_nucleus([22, 13]).sum(), rel=error)
    particles = simulation.history["particles_count"]
    assert np.interp([2, 10, 20], simulation.history["time"], particles).tolist() == [0, 1, 2]


@pytest.mark.full
def test_nucleation_follows_avramis_law(tmp_path):
    """The exponent is 3 for very many nuclei, and some forty count here."""
    assert numbers_from("nucleation.py", cwd=tmp_path) == pytest.approx([3], abs=0.5)
