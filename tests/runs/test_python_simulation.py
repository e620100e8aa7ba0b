"""A Simulation that Python advances and changes."""
import pickle

import numpy as np
import pytest
from lbrfd import InputError, RunError, Simulation
from scipy.special import erfc

HEAT = {"Dimension": 1, "Equation/Dynamics": "nonconserved", "Boundary all/Type": "no flux"}


@pytest.mark.parametrize("square", ["u^2", lambda x, u: u ** 2])
def test_it_follows_changes_of_the_solution_and_of_the_equation(square):
    simulation = Simulation(HEAT, {"Equation/Initial value": "cos(pi*x)", "Accuracy": 1e-5, "Time/End": 0.1})
    simulation.advance(0.03)
    before, first = simulation.result(), np.exp(-0.03 * np.pi ** 2)

    # cos^2 = (1 + cos 2 pi x) / 2
    simulation.assign("u", square)
    simulation.advance(0.05)
    simulation.set({"Equation/Mobility": 0.1})
    simulation.advance(0.1)
    x = np.linspace(0.05, 0.95, 10)
    expected = first ** 2 / 2 * (1 + np.exp(-4 * np.pi ** 2 * 0.025) * np.cos(2 * np.pi * x))
    assert simulation.grid("u", 10) == pytest.approx(expected, abs=2e-5)
    assert simulation.summary["final"]["mass"] == pytest.approx(first ** 2 / 2, abs=2e-5)
    assert simulation.time == simulation.history["time"][-1] == 0.1
    assert simulation.times == pytest.approx(np.linspace(0, 0.1, 11))
    assert pickle.loads(pickle.dumps(before)).at("u", x) == pytest.approx(first * np.cos(np.pi * x), abs=2e-5)


def test_functions_of_a_loop_keep_their_places_in_later_attempts():
    """The last time lies beyond the end, so all begins again after the loop."""
    simulation = Simulation(HEAT, {"Equation/Initial value": "x", "Equation/Mobility": 1e-4, "Time/End": 0.6})
    for time, centre, width in [(0.2, 0.41, 1e-4), (0.5, 0.73, 1e-6)]:
        simulation.advance(time)
        simulation.assign("u", lambda x, u: u + np.exp(-(x - centre) ** 2 / (4 * width)))
    simulation.advance(0.8)
    assert simulation.at("u", [0.41, 0.73]) == pytest.approx([0.41 + 1.6 ** -0.5, 0.73 + 31 ** -0.5], abs=4e-3)


def test_a_small_seed_from_a_function_is_found_in_a_plane():
    simulation = Simulation(HEAT, {"Dimension": 2, "Equation/Mobility": 1e-4, "Accuracy": 1e-2}, threads=2)
    simulation.assign("u", lambda x, y: np.exp(-((x - 0.31) ** 2 + (y - 0.64) ** 2) / 1e-4))
    simulation.advance(0.25)
    assert simulation.summary["final"]["mass"] == pytest.approx(1e-4 * np.pi, rel=1e-3)
    assert simulation.at("u", [0.31, 0.64]) == pytest.approx(0.5, abs=0.02)


def test_a_function_that_changes_is_refused():
    simulation, centre = Simulation(HEAT, {"Equation/Initial value": "x", "Time/End": 0.01}), np.array(0.3)
    with pytest.raises(InputError, match="other values"):
        simulation.assign("u", lambda x: np.random.default_rng().normal(size=x.shape))
    simulation.assign("u", lambda x: np.cos(x - centre))
    centre += 0.1
    with pytest.raises(InputError, match="other values"):
        simulation.advance(0.02)
    centre -= 0.1
    simulation.advance(0.02)
    assert simulation.summary["final"]["mass"] == pytest.approx(np.sin(0.7) + np.sin(0.3))


def test_it_refuses_what_it_cannot_do_and_goes_on():
    simulation = Simulation(HEAT, {"Equation/Source": 2})
    simulation.advance(0.25)
    for value, words in [("1 +", "new value of u"), (lambda x, c: c, "must take x"),
                         (lambda x: x[:2], "for each point"),
                         (lambda x: x * np.nan, "not finite"), (lambda x: None, "real number"),
                         (lambda x: simulation.advance(1), "cannot call lbrfd"), (None, "NoneType")]:
        with pytest.raises(InputError, match=words):
            simulation.assign("u", value)
    with pytest.raises(ZeroDivisionError):
        simulation.assign("u", lambda x: 1 // 0)
    for change in (lambda: simulation.advance(0.1), lambda: simulation.set({"Mesh/Upper corner": 2}),
                   lambda: simulation.set({"Equation/Source": 5, "Equation/Mobility": -1}),
                   lambda: simulation.assign("v", np.cos), lambda: Simulation({"Analysis": "modes"})):
        with pytest.raises(InputError):
            change()
    simulation.advance(0.5)
    assert simulation.at("u", 0.3) == pytest.approx(1, rel=1e-3)


@pytest.mark.filterwarnings("ignore::lbrfd.RunWarning")
def test_after_a_failure_it_is_where_it_got_to():
    simulation = Simulation(HEAT, {"Equation/Source": "u^2", "Equation/Initial value": 1, "Time/End": 2,
                                   "Mesh/Cells": 2, "Time/Tolerance": 1e-6})
    with pytest.raises(RunError):
        simulation.advance(2)
    assert simulation.time == pytest.approx(1, abs=1e-3) and simulation.at("u", 0.5) > 1e3


@pytest.mark.parametrize("peak", ["exp(-(x - 0.41)^2/1e-4)", lambda x: np.exp(-(x - 0.41) ** 2 / 1e-4)])
@pytest.mark.parametrize("time", [0, 0.3])
def test_a_new_value_is_accurate_at_once(peak, time):
    simulation = Simulation(HEAT, {"Equation/Mobility": 1e-4})
    simulation.advance(time)
    simulation.assign("u", peak)
    x = np.linspace(0.0005, 0.9995, 1000)
    assert np.sqrt(np.mean((simulation.grid("u", 1000) - np.exp(-(x - 0.41) ** 2 / 1e-4)) ** 2)) < 1e-3
    assert simulation.summary["cells"] < 200


@pytest.mark.parametrize("step", ["if(x < 0.37, 1, 0)", lambda x: x < 0.37])
def test_a_mesh_follows_a_new_jump_only_down_to_its_layer(step):
    simulation = Simulation(HEAT, {"Equation/Mobility": 1e-3, "Space/Tolerance": 1e-4, "Time/Tolerance": 1e-4})
    simulation.advance(0.2)
    simulation.assign("u", step)
    simulation.advance(1)
    x, history = np.linspace(0.3, 0.45, 9), simulation.history
    assert simulation.at("u", x) == pytest.approx(erfc((x - 0.37) / np.sqrt(4e-3 * 0.8)) / 2, abs=3e-3)
    assert history["step_size"].min() > 1e-8
