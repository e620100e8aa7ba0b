"""A tiny run through each path of the code, quick enough for the sanitizers. Each has an exact answer."""
import pytest
from conftest import MESHES

TINY = {"Mesh/Cells": 2, "Space/Degree": 2, "Time/End": 0.1, "Time/Steps": 4, "Time/Scheme": "lbrfd(3,1)",
        "Equation/Exact solution": "1 + x*t", "Output/Snapshots": 1}
UNIFORM = {"Equation/Exact solution": "1 + t", "Boundary all/Type": "no flux"}
TRIANGLES = {"Mesh/Cell type": "simplex"}
PATHS = {
    "intervals": {"Dimension": 1, "Space/Initial projection": "global", "Time/Startup": "radau"},
    "triangles": {**TRIANGLES, "Boundary left/Type": "simply supported", "Space/Initial projection": "global"},
    "quadrilaterals": {"Boundary top/Type": "no flux", "Output/Probes": "0.5, 0.3", "Output/Times": 0.01},
    "tetrahedra": {**TRIANGLES, "Dimension": 3, "Mesh/Cells": 1, "Space/Degree": 1},
    "hexahedra": {"Dimension": 3, "Mesh/Cells": "2, 1, 1", "Space/Degree": 1, "Time/Startup": "exact"},
    "periodic intervals": {**UNIFORM, "Dimension": 1, "Mesh/Periodic": "x"},
    "periodic triangles": {**UNIFORM, **TRIANGLES, "Mesh/Periodic": "x, y"},
    "periodic quadrilaterals": {**UNIFORM, "Mesh/Periodic": "x, y", "Solver/Type": "iterative"},
    "disc of triangles": {**UNIFORM, **TRIANGLES, "Mesh/Shape": "ball", "Output/Probes": "0.5, 0.6"},
    "curved file": {"Mesh/Shape": "file", "Mesh/File": MESHES / "disc-quads.msh"},
    "clamped iterative": {"Solver/Type": "iterative"},
    "potential": {**UNIFORM, "Equation/Potential": "u^4"},
    "transforms in 3D": {"Dimension": 3, "Space/Degree": 1, "Boundary all/Type": "simply supported"},
    "changing mobility": {**UNIFORM, "Equation/Mobility": "1 + u^2"},
    "adaptive nonlinear": {"Dimension": 1, "Equation/Mobility": "u^3", "Equation/Source": "-u*u_x + auto",
                           "Time/Tolerance": 1e-2, "Time/Maximum step": 0.1},
}


@pytest.mark.parametrize("name", PATHS)
def test_path(lbrfd, name):
    assert lbrfd({**TINY, **PATHS[name]}).error < 1e-9


@pytest.mark.parametrize("name", ["triangles", "periodic quadrilaterals"])
def test_resume_on_two_ranks(lbrfd, name):
    settings = {**TINY, **PATHS[name]}
    longer = {**settings, "Time/End": 0.2, "Time/Steps": 8}
    assert lbrfd(longer, "--resume", output=lbrfd(settings).folder, ranks=2).error < 1e-9


def test_study(lbrfd):
    runs = lbrfd({**TINY, "Dimension": 1, "Mesh/Cells": "{1|2}"}).summary["runs"]
    assert max(run["errors"]["final_l2"] for run in runs) < 1e-9
