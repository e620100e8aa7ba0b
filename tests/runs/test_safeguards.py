"""A run is right, or says why it may not be: growth, pulses, poles, and the limits of a model."""
import math
import re

import meshio
import pytest

CLOSED = {"Dimension": 1, "Boundary all/Type": "no flux", "Output/Snapshots": 0}
WELL = {**CLOSED, "Mesh/Upper corner": "pi", "Equation/Stiffness": 0.4, "Equation/Mobility": 30,
        "Equation/Potential": "(u^2 - 1)^2/4", "Equation/Initial value": "1e-6*cos(x)", "Time/End": 200}
LOGARITHM = {**CLOSED, "Equation/Stiffness": 0.001, "Time/Tolerance": 1e-4}


def warnings(result):
    return " ".join(result.summary["warnings"])


def number_after(label, text):
    return float(re.search(rf"\b{label} = (-?[0-9.]+(e[-+]?[0-9]+)?)", text)[1])


def cause(result):
    """The message of a failed run, less the step in which it failed."""
    return result.summary["message"].split(": ", 1)[1]


@pytest.mark.parametrize("settings, rate", [
    (WELL, 18),
    ({**CLOSED, "Equation/Source": "40*u*(1 - u)", "Equation/Initial value": 1e-6, "Time/End": 50}, 40),
    ({**WELL, "Dimension": 2, "Mesh/Cells": 6}, 18)])
def test_equal_steps_that_damp_a_growing_mode_are_named(lbrfd, settings, rate):
    text = warnings(lbrfd({**settings, "Time/Steps": 25}))
    assert "too long for the growth" in text
    assert float(re.search(r"at the rate ([0-9.]+)", text)[1]) == pytest.approx(rate, rel=0.02)


def test_adaptive_steps_follow_a_mode_far_below_the_tolerance(lbrfd):
    result = lbrfd({**WELL, "Equation/Initial value": "0.1 + 1e-8*cos(x)", "Time/Tolerance": 1e-3})
    assert result.summary["final"]["max"] > 0.8 and not warnings(result)


@pytest.mark.parametrize("change", [{"Equation/Stiffness": 1.5}, {"Time/End": 1, "Time/Steps": 200},
                                    {"Equation/Initial value": 0}])
def test_no_warning_where_nothing_is_damped(lbrfd, change):
    assert not warnings(lbrfd({**WELL, "Time/Steps": 25, **change}))


@pytest.mark.parametrize("steps", [{"Time/Steps": 400}, {"Time/Tolerance": 1e-6}])
@pytest.mark.parametrize("stiffness", ["1e10", "1e15"])
def test_a_stale_jacobian_is_not_taken_for_convergence(lbrfd, steps, stiffness):
    result = lbrfd({**CLOSED, **steps, "Equation/Initial value": 1,
                    "Equation/Source": f"if(t < 0.25, {stiffness}*(1 - u), (1 + u^2)/2)"})
    assert result.summary["final"]["mass"] == pytest.approx(math.tan(math.pi / 4 + 0.75 / 2), rel=5e-3)


GAUSSIAN = "exp(-((t - 0.3217)/1e-5)^2)/(1e-5*sqrt(pi))"
PULSES = {
    "smooth": {"Equation/Source": GAUSSIAN},
    "before the first step": {"Equation/Source": "if(abs(t - 1e-4) < 6e-6, 1/12e-6, 0)"},
    "on a step's end": {"Equation/Source": "if(abs(t - 0.5) < 1e-4, 5e3, 0)"},
    "nested": {"Equation/Source": "if(t > 0.7123, if(t < 0.7124, 2e4*x, 0), 0)"},
    "difference": {"Equation/Source": "2e4*x*(t < 0.7124) - 2e4*x*(t < 0.7123)"},
    "one exponential": {"Equation/Source": "exp(x - ((t - 0.3217)/1e-4)^2)/(1e-4*sqrt(pi)*(e - 1))"},
    "moving": {"Equation/Source": "exp(-((t - 0.3217 - 1e-4*x)/1e-4)^2)/(1e-4*sqrt(pi))"},
    "times u": {"Equation/Source": f"log(2)*u*{GAUSSIAN}"},
    "flux": {"Boundary all/Flux": f"{GAUSSIAN}/2"},
}


@pytest.mark.parametrize("name", PULSES)
def test_each_pulse_adds_its_mass_or_is_named(lbrfd, name):
    settings = {**CLOSED, "Mesh/Cells": 8, "Equation/Initial value": 1, **PULSES[name]}
    adaptive = lbrfd({**settings, "Time/Tolerance": 1e-5})
    assert adaptive.summary["final"]["mass"] == pytest.approx(2, rel=1e-3) and not warnings(adaptive)
    assert "pulse" in warnings(lbrfd({**settings, "Time/Steps": 100}))
    assert lbrfd(settings).summary["final"]["mass"] == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize("source", ["sin(20*t)*x", "if(t < 0.437, 0, 1)", "if(t <= 0.5, 0, 1)", "sqrt(t)",
                                    "abs(t - 0.3)",
                                    "exp(-((x - t)/0.2)^2)", "exp(-((t - 0.5)/0.05)^2)", "1 - cos(1e-6*t)"])
def test_data_that_the_steps_follow_draw_no_warning(lbrfd, source):
    assert not warnings(lbrfd({**CLOSED, "Equation/Source": source, "Mesh/Cells": 16, "Time/Steps": 100}))
    assert not warnings(lbrfd({**CLOSED, "Equation/Source": source}))


@pytest.mark.parametrize("steps", [{"Time/Tolerance": 3e-2}, {"Time/Tolerance": 1e-5}, {"Time/Steps": 10}])
@pytest.mark.parametrize("source, time", [("-1/(1 + u)^2", 1 / 3), ("-1/(u^2 + 2*u + 1)", 1 / 3),
                                          ("-1/abs(1 + u)", 1 / 2),
                                          ("1/(t - 0.77)^2", 0.77)])
def test_a_run_stops_at_a_pole_of_the_source(lbrfd, steps, source, time):
    message = cause(lbrfd({**CLOSED, **steps, "Equation/Source": source, "Time/End": 10}, status=1))
    assert "Equation/Source: the source became infinite at x = " in message
    assert number_after("t", message) == pytest.approx(time, rel=0.05)


@pytest.mark.parametrize("numerics", [{}, {"Mesh/Cells": 16, "Time/Steps": 100}])
def test_a_run_stops_at_a_pole_of_boundary_data(lbrfd, numerics):
    message = cause(lbrfd({"Dimension": 1, "Boundary right/Value": "t^3/(t - 0.6543)", **numerics}, status=1))
    assert "Boundary right/Value" in message and "infinite at x = 1, t = 0.6543" in message


@pytest.mark.parametrize("source, mass", [("-1 + 0*sin(u)/u - u/sqrt(u^2 + 1e-30)/2", -0.5 * (1 - 0.2)),
                                          ("if(u > 0.2, -1.5*u/abs(u), -1.5)", 0.3 - 1.5)])
def test_a_denominator_may_vanish_where_the_source_is_finite(lbrfd, source, mass):
    result = lbrfd({**CLOSED, "Equation/Source": source, "Equation/Initial value": 0.3, "Time/Tolerance": 1e-6})
    assert result.summary["final"]["mass"] == pytest.approx(mass, rel=1e-3)


@pytest.mark.parametrize("steps", [{"Time/Tolerance": 1e-4}, {"Time/Steps": 70}])
@pytest.mark.parametrize("model", [{"Equation/Mobility": "1 - u", "Equation/Source": 2},
                                   {"Equation/Mobility": "0.3 - t", "Equation/Source": 0}])
def test_a_negative_mobility_is_named_and_the_last_state_kept(lbrfd, steps, model):
    result = lbrfd({**CLOSED, **steps, **model, "Equation/Initial value": "0.4 + 0.05*cos(pi*x)",
                    "Output/Snapshots": 2, "Output/Diagnostics every": 0}, status=1)
    assert "the mobility turns negative at x = " in cause(result)
    assert number_after("t", cause(result)) == pytest.approx(0.3, abs=0.02)
    assert result.column("time") == [result.summary["time"]] and 0.28 < result.summary["time"] < 0.32
    last = meshio.read(result.folder / "solution-0001.vtu")
    assert last.point_data["u"].max() == pytest.approx(result.summary["final"]["max"], abs=1e-3)


def test_a_rupture_is_named(lbrfd):
    film = {**CLOSED, "Equation/Initial value": "0.2 + 0.1*cos(pi*x)", "Equation/Stiffness": 1e-3,
            "Equation/Source": -1, "Time/End": 0.15, "Time/Tolerance": 1e-4}
    for text in (warnings(lbrfd({**film, "Equation/Mobility": "max(u, 0)^3"})),
                 warnings(lbrfd({**film, "Equation/Mobility": "u^2"}))):
        assert "the film ruptures" in text
        assert [number_after("x", text), number_after("t", text)] == pytest.approx([1, 0.1], abs=0.03)


def test_leaving_the_domain_of_the_source_is_named(lbrfd):
    result = lbrfd({**CLOSED, "Equation/Source": "-1 - sqrt(u)", "Equation/Initial value": 1, "Time/Tolerance": 1e-5},
                   status=1)
    assert "u leaves the domain of the source at x = " in cause(result)
    assert result.summary["time"] == pytest.approx(2 - 2 * math.log(2), rel=1e-3)


def test_a_logarithmic_potential_starts_from_a_jump(lbrfd):
    result = lbrfd({**LOGARITHM, "Mesh/Cells": 60, "Equation/Initial value": "if(x < 0.571, 0.96, 0.04)",
                    "Equation/Potential": "u*log(u) + (1 - u)*log(1 - u) + 3*u*(1 - u)"})
    final = result.summary["final"]
    # The phases solve log(u/(1 - u)) = 3 (2u - 1).
    assert [final["min"], final["max"]] == pytest.approx([0.070720, 0.929280], abs=2e-5)
    assert final["mass"] == pytest.approx(0.04 + 0.92 * 0.571, rel=2e-3)
    [of_the_jump] = result.summary["warnings"]
    assert "does not resolve u near x = 0.575 at t = 0." in of_the_jump


def test_leaving_the_domain_of_the_potential_is_named(lbrfd):
    result = lbrfd({**LOGARITHM, "Mesh/Cells": 14, "Equation/Initial value": "0.5 + 0.35*cos(pi*x + 0.2)",
                    "Equation/Potential": "u*log(u) + (1 - u)*log(1 - u) + 5*u*(1 - u)", "Output/Diagnostics every": 0})
    assert result.summary["final"]["min"] < 0 or result.summary["final"]["max"] > 1
    assert "u has left the domain of the potential at x = " in warnings(result)


def test_ranks_give_the_same_reasons(lbrfd):
    settings = {"Dimension": 1, "Equation/Source": "-200*(1 + x)/(1 + u)^2", "Time/Tolerance": 1e-2}
    alone, shared = (cause(lbrfd(settings, ranks=ranks, status=1)) for ranks in (1, 2))
    assert "became infinite" in shared
    assert [number_after(name, shared) for name in "xt"] == \
        pytest.approx([number_after(name, alone) for name in "xt"], rel=1e-3)


@pytest.mark.parametrize("length", [1e-3, 1, 1e3])
def test_a_tiny_penalty_is_named_in_any_units(lbrfd, length):
    plate = {"Mesh/Upper corner": length, "Mesh/Cells": 4, "Equation/Source": 1, "Time/Steps": 6, "Time/End": length**4}
    assert "too small to hold the value" in warnings(lbrfd({**plate, "Space/Boundary value penalty": 1e-3 / length**3}))
    assert not warnings(lbrfd({**plate, "Space/Boundary value penalty": 1e3 / length**3}))


def test_an_empty_file_is_named(lbrfd):
    assert "parameter file is empty" in warnings(lbrfd(file=lbrfd.write("blank.prm", "# nothing yet\n")))
    assert not warnings(lbrfd(file=lbrfd.write("line.prm", "set Dimension = 1\n")))


def test_dirichlet_is_explained(lbrfd):
    message = lbrfd.refused({"Boundary all/Type": "Dirichlet"})
    assert re.search("'clamped' to fix u and the slope.*'simply supported' to fix u and Laplace u", message)
