"""Steps that grow as the solution slows, also where a mobility vanishes."""
from xml.etree import ElementTree

import pytest

FILM = {"Constants": "eps = 0.05", "Mesh/Upper corner": "1.2, 0.72", "Mesh/Cells": "10, 6", "Space/Degree": 4,
        "Equation/Stiffness": "eps^2", "Equation/Potential": "(u^2 - 1)^2/4", "Boundary all/Type": "no flux",
        "Equation/Initial value": "tanh((0.3 - sqrt(max(x - 0.6, 0)^2 + y^2))/(sqrt(2)*eps))",
        "Equation/Mobility": "max(1 - u^2, 0)^2/eps^2", "Output/Snapshots": 0, "Time/Tolerance": 1e-3}


def test_a_drop_that_has_come_to_rest_takes_long_steps(lbrfd):
    """What a rough iteration leaves must not pass for an error in time."""
    result = lbrfd({**FILM, "Equation/Mobility": 400, "Time/End": 20})
    assert sum(time > 1 for time in result.column("time")) < 300


@pytest.mark.parametrize("ranks", [1, 2])
def test_surface_diffusion_rounds_a_film_in_few_steps(lbrfd, ranks):
    result = lbrfd({**FILM, "Time/End": 0.1, "Time/Scheme": "lbrfd"}, ranks=ranks)
    energy, mass = result.column("energy"), result.column("mass")
    assert result.summary["steps"] < 200
    assert mass == pytest.approx([mass[0]] * len(mass), rel=1e-12)
    assert all(later < earlier for earlier, later in zip(energy, energy[1:]))
    assert max(result.column("max")) < 1.03


def test_a_lagging_mobility_keeps_the_order_in_time(lbrfd):
    """The solution is a polynomial in space, and its mobility varies a thousandfold."""
    errors = [lbrfd({"Mesh/Cells": 4, "Space/Degree": 3, "Equation/Stiffness": 1e-3, "Equation/Mobility": "u^3",
                     "Boundary all/Type": "no flux", "Output/Snapshots": 0, "Time/Tolerance": tolerance,
                     "Time/Maximum step": 1, "Equation/Source": "auto",
                     "Equation/Exact solution": "0.1 + (3*x^2 - 2*x^3)*(1 + sin(5*t)/2)"}).error
              for tolerance in (1e-3, 1e-6)]
    assert errors[0] < 3e-3 and errors[1] < 3e-6


def test_each_of_many_snapshots_is_listed(lbrfd):
    result = lbrfd({"Dimension": 1, "Mesh/Cells": 2, "Time/Steps": 10, "Output/Snapshots": 333})
    listed = [entry.get("file") for entry in ElementTree.parse(result.folder / "solution.pvd").iter("DataSet")]
    assert listed == sorted(path.name for path in result.folder.glob("*.vtu")) and len(listed) == 334
