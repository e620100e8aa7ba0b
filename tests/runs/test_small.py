"""A tiny run through each path of the code, quick enough for the sanitizers. Each has an exact answer."""
import pytest
from conftest import MESHES, ROOT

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
    "re-entrant corner": {"Mesh/Shape": "file", "Mesh/File": ROOT / "tests" / "data" / "l-shape-squares.msh"},
    "plate with shared tables": {"Equation/Poisson ratio": 0.3, "Mesh/Cells": 4},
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


@pytest.mark.parametrize("mesh", [{"Dimension": 1}, {"Mesh/Periodic": "y"}])
def test_a_mesh_that_adapts(lbrfd, mesh):
    settings = {**TINY, **mesh, "Equation/Exact solution": "1 + t*exp(-9*x)", "Space/Tolerance": 5e-4}
    first = lbrfd(settings)
    n_changes = first.summary["work"]["mesh_changes"]
    longer = lbrfd({**settings, "Time/End": 0.3, "Time/Steps": 12, "Space/Tolerance": 1e-4}, "--resume",
                   output=first.folder, ranks=2)
    assert longer.error < 3e-4 and longer.summary["work"]["mesh_changes"] > n_changes


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_plate(lbrfd, ranks):
    settings = {"Analysis": "steady", "Mesh/Cells": 2, "Equation/Poisson ratio": 0.3, "Boundary all/Type": "free",
                "Equation/Point supports": "0, 0; 1, 0; 0, 1", "Equation/Point loads": "1, 1: 1",
                "Output/Probes": "1, 1"}
    assert lbrfd(settings, ranks=ranks).summary["final"]["probes"] == pytest.approx([1 / 1.4], rel=1e-5)
    modes = lbrfd({**settings, "Analysis": "modes", "Modes": 4, "Equation/Point supports": "", "Space/Tolerance": 1e-2},
                  ranks=ranks).summary["eigenvalues"]
    assert modes == pytest.approx([0, 0, 0, 181.39], rel=0.02)


@pytest.mark.parametrize("ranks, cells", [(1, "simplex"), (2, "hypercube")])
def test_data_in_and_measures_out(lbrfd, ranks, cells):
    """A wall that pulls leaves the mass to the source, whose mean is 2."""
    lbrfd.write("d.csv", "2;2;2\n2;2;2\n")
    earlier = lbrfd(TINY).folder / "solution.pvd"
    result = lbrfd({**TINY, "Mesh/Cell type": cells, "Equation/Exact solution": "", "Data d/File": "d.csv",
                    "Data old/File": earlier, "Equation/Initial value": "old", "Equation/Source": "d",
                    "Boundary all/Type": "no flux", "Boundary all/Wall energy": "u^2", "Output/Lines": "0, 0: 2, 1",
                    "Output/Integrals": "all = if(u > 0, u, 0)", "Time/Stop when": "all > 1.17"}, ranks=ranks)
    assert result.summary["time"] == pytest.approx(0.06)


def test_study(lbrfd):
    runs = lbrfd({**TINY, "Dimension": 1, "Mesh/Cells": "{1|2}"}).summary["runs"]
    assert max(run["errors"]["final_l2"] for run in runs) < 1e-9
