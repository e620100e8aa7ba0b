"""Adaptive steps, long nonlinear steps, and runs that cannot go on."""
import math
import re

import pytest

# A mode that is gone after t = 0.001, over one that lasts.
TRANSIENT = {"Dimension": 1, "Mesh/Upper corner": "2*pi", "Mesh/Periodic": "x", "Mesh/Cells": 96,
             "Space/Degree": 8, "Equation/Exact solution": "exp(-t)*sin(x) + exp(-10000*t)*sin(10*x)",
             "Time/End": 2, "Output/Snapshots": 0}
BEAM = {"Dimension": 1, "Boundary all/Type": "simply supported", "Space/Degree": 4, "Output/Probes": 0.5}
SPINODAL = {"Mesh/Upper corner": 40, "Mesh/Cells": 10, "Boundary all/Type": "no flux", "Equation/Stiffness": 2,
            "Equation/Mobility": 5, "Equation/Potential": "5*(u - 0.3)^2*(0.7 - u)^2",
            "Equation/Initial value": "0.5 + 0.02*cos(3*pi*x/40)*cos(2*pi*y/40) + 0.01*cos(pi*x/10)"}


def test_the_error_follows_the_tolerance(lbrfd):
    ratios = [max(lbrfd({**TRANSIENT, "Time/Tolerance": tolerance}).column("l2_error")) / tolerance
              for tolerance in (1e-3, 1e-5, 1e-7, 1e-9)]
    assert max(ratios) < 10 * min(ratios)
    assert max(ratios) < 10


def test_ten_times_as_many_equal_steps_are_less_accurate(lbrfd):
    adaptive = lbrfd({**TRANSIENT, "Time/Tolerance": 1e-5})
    equal = lbrfd({**TRANSIENT, "Time/Steps": 10 * adaptive.summary["steps"]})
    assert max(adaptive.column("l2_error")) < max(equal.column("l2_error"))
    assert adaptive.summary["work"]["factorizations"] < adaptive.summary["steps"] / 8


@pytest.mark.parametrize("scheme", ["bdf1", "bdf2", "lbrfd(5,2)", "bdf5", "lbrfd(9,4)", "lbrfd(10,5)"])
@pytest.mark.parametrize("startup", ["coupled", "radau", "exact"])
def test_each_scheme_adapts(lbrfd, scheme, startup):
    result = lbrfd({**TRANSIENT, "Mesh/Cells": 32, "Time/Tolerance": 1e-2 if scheme == "bdf1" else 1e-4,
                    "Time/Scheme": scheme, "Time/Startup": startup})
    assert result.summary["time"] == 2
    assert max(result.column("l2_error")) < (1e-1 if scheme == "bdf1" else 1e-3)


def test_rows_land_on_the_requested_times(lbrfd):
    result = lbrfd({**TRANSIENT, "Time/Tolerance": 1e-6, "Output/Times": "1e-5, 0.3, 1.7, 2",
                    "Output/Diagnostics every": 0})
    assert result.column("time") == [1e-5, 0.3, 1.7, 2]
    assert max(result.column("l2_error")) < 1e-5


def test_a_source_that_switches_on(lbrfd):
    result = lbrfd({**BEAM, "Equation/Source": "if(t > 0.37, sin(pi*x), 0)", "Time/End": 0.38,
                    "Time/Tolerance": 1e-5})
    expected = (1 - math.exp(-0.01 * math.pi ** 4)) / math.pi ** 4
    assert result.summary["final"]["probes"] == pytest.approx([expected], rel=1e-4)
    assert result.summary["steps"] < 600


@pytest.mark.parametrize("potential", [0, "1e-9*u^4"])
def test_a_boundary_value_that_jumps(lbrfd, potential):
    result = lbrfd({**BEAM, "Boundary all/Value": "if(t > 0.5, 1, 0)", "Equation/Potential": potential,
                    "Time/End": 0.51, "Time/Tolerance": 1e-4})
    expected = 1 - 4 / math.pi * math.exp(-0.01 * math.pi ** 4)
    assert result.summary["final"]["probes"] == pytest.approx([expected], rel=1e-3)


def test_an_initial_value_that_disagrees_with_the_boundary(lbrfd):
    result = lbrfd({**BEAM, "Equation/Initial value": 1, "Time/End": 0.01, "Time/Tolerance": 1e-5})
    assert not result.err
    equal_steps = lbrfd({**BEAM, "Equation/Initial value": 1, "Time/End": 0.01, "Time/Steps": 100})
    assert "initial value disagrees" in equal_steps.err
    expected = 4 / math.pi * math.exp(-0.01 * math.pi ** 4)
    assert result.summary["final"]["probes"] == pytest.approx([expected], rel=1e-4)


def test_long_equal_steps_reach_the_same_equilibrium(lbrfd):
    settings = {**SPINODAL, "Dimension": 1, "Equation/Initial value": "0.5 + 0.2*cos(pi*x/20)",
                "Mesh/Cells": 20, "Time/End": 2000}
    # Two interfaces, each with the energy sqrt(2 kappa 5) 0.4^3 / 6.
    for scheme in ("bdf1", "bdf2", "lbrfd(6,3)"):
        final = lbrfd({**settings, "Time/Scheme": scheme, "Time/Steps": 40}).summary["final"]
        assert final["energy"] == pytest.approx(2 * math.sqrt(20) * 0.4 ** 3 / 6, rel=2e-3)


def test_long_equal_steps_in_two_dimensions(lbrfd):
    result = lbrfd({**SPINODAL, "Time/End": 200, "Time/Steps": 20})
    masses, energies = result.column("mass"), result.column("energy")
    assert max(masses) - min(masses) < 1e-12 * masses[0]
    assert energies[-1] < 0.7 * energies[0]

    # The Jacobian is indefinite, and GMRES with the transforms would need 800,000 iterations.
    assert result.summary["work"]["iterations"] < 100_000


def test_a_rising_energy_is_reported(lbrfd):
    result = lbrfd({"Dimension": 1, "Mesh/Periodic": "x", "Equation/Initial value": "sin(2*pi*x)",
                    "Time/End": 0.1, "Time/Steps": 20})
    assert "free energy rises" in result.err
    assert "free energy rises" in (result.folder / "report.html").read_text()


@pytest.mark.parametrize("steps", [{"Time/Tolerance": 1e-4}, {"Time/Tolerance": 1e-5}, {"Time/Steps": 200}])
@pytest.mark.parametrize("power, time", [(2, 1), (3, 0.5)])
def test_blow_up(lbrfd, steps, power, time):
    result = lbrfd({"Dimension": 1, "Mesh/Cells": 4, "Mesh/Periodic": "x", "Equation/Initial value": 1,
                    "Equation/Source": f"u^{power}", "Time/End": 2, **steps}, status=1)
    assert "blows up" in result.err
    assert ("lower Time/Tolerance" in result.err) == ("Time/Tolerance" in steps)
    assert float(re.search(r"step \d+, after t = ([\d.]+)", result.err)[1]) == pytest.approx(time, abs=0.021)
    assert result.summary["status"] == "failed"
    assert result.column("max")[-1] > 4 and min(result.column("min")) > 0.99
    assert (result.folder / "solution-0001.vtu").exists() and (result.folder / "report.html").exists()


@pytest.mark.parametrize("source", ["sqrt(0.505 - t)", "sqrt(0.505 - t + x^2)"])
def test_a_value_that_stops_being_finite(lbrfd, source):
    result = lbrfd({"Dimension": 1, "Mesh/Cells": 16, "Time/Steps": 100, "Equation/Source": source}, status=1)
    assert "step 51" in result.err and "Equation/Source" in result.err and "not finite" in result.err
    assert len(result.history) == 51
