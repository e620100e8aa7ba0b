"""A mesh that follows the solution."""
import math
import os
import re
import shutil
import subprocess

import meshio
import pytest
from conftest import MESHES, ROOT, Result, partly_full

DATA = ROOT / "tests" / "data"
EXACT, TOLERANCE, TYPE = "Equation/Exact solution", "Space/Tolerance", "Boundary all/Type"
SHAPE = "exp(-200*((x - 0.3 - 0.4*t)^2 + (y - 0.4 - 0.2*t)^2))"
BUMP = {EXACT: SHAPE, "Mesh/Cells": 4, TOLERANCE: 1e-3, "Time/Steps": 200, "Output/Snapshots": 0}
AROUND = {**BUMP, EXACT: "exp(20*(cos(2*pi*(x - 0.8 - t)) + cos(2*pi*(y - 0.7 - 0.6*t)) - 2))",
          "Mesh/Periodic": "x, y", "Time/End": 0.5}
RING = {**AROUND, "Dimension": 1, EXACT: "exp(20*(cos(2*pi*(x - 0.8 - t)) - 1))", "Mesh/Periodic": "x",
        TOLERANCE: 1e-5}


def assert_follows(result, tolerance, prefix=""):
    ratios = [row[prefix + "l2_error"] / row[prefix + "l2_norm"] / tolerance for row in result.history[1:]]
    assert 1 / 3 < min(ratios) and max(ratios) < 3, (min(ratios), max(ratios))
    assert result.summary["warnings"] == [] and result.summary["work"]["mesh_changes"] > 0


@pytest.mark.parametrize("degree, tolerance", partly_full(
    [(1, 1e-2), (2, 1e-3), (3, 1e-2), (3, 1e-3), (3, 1e-4), (4, 1e-5), (5, 1e-6)], [(1, 1e-2), (3, 1e-4), (4, 1e-5)]))
def test_the_error_follows_the_tolerance(lbrfd, degree, tolerance):
    assert_follows(lbrfd({**BUMP, "Space/Degree": degree, TOLERANCE: tolerance}), tolerance)


VARIANTS = {
    "periodic squares": AROUND,
    "periodic intervals": RING,
    "a ball": {**BUMP, "Mesh/Shape": "ball"},
    "curved cells from Gmsh": {**BUMP, "Mesh/Shape": "file", "Mesh/File": MESHES / "disc-quads.msh"},
    "hexahedra": {**BUMP, "Dimension": 3, EXACT: "exp(-60*((x - 0.2 - 0.5*t)^2 + y^2 + z^2))", "Mesh/Cells": 2,
                  TOLERANCE: 1e-2, TYPE: "no flux", "Time/End": 0.6, "Time/Steps": 120},
    "the iterative solver": {**BUMP, "Solver/Type": "iterative", TYPE: "no flux"},
    "the same, clamped": {**BUMP, "Solver/Type": "iterative", "Time/End": 0.4, "Time/Steps": 40},
    "adaptive steps": {**BUMP, "Time/Tolerance": 1e-4},
    "a start from zero": {**BUMP, EXACT: f"t*{SHAPE}"},
    # With 1 + u^2 the exact solution itself is unstable.
    "a changing mobility": {**BUMP, "Equation/Mobility": "1 + u^2/10", TYPE: "no flux", "Time/End": 0.4,
                            "Time/Steps": 60},
    "slopes in the potential": {**BUMP, "Equation/Dynamics": "nonconserved", "Equation/Potential": "u_x^2/4 + u^4"},
}


@pytest.mark.parametrize("name", partly_full(VARIANTS, ["the iterative solver", "the same, clamped", "hexahedra",
                                                        "a changing mobility"]))
def test_it_does_so_everywhere(lbrfd, name):
    assert_follows(lbrfd(VARIANTS[name]), VARIANTS[name][TOLERANCE])


def test_it_serves_a_small_field_in_equilibrium(lbrfd):
    settings = {key: value for key, value in BUMP.items() if key != EXACT}
    result = lbrfd({**settings, "Equation/Potential": "c*phi", "Field c/Exact solution": "1 + t*x",
                    "Field phi/Dynamics": "equilibrium", "Field phi/Exact solution": f"1e-3*{SHAPE}",
                    "Field phi/Boundary all/Type": "fixed", "Time/Tolerance": 1e-4})
    assert_follows(result, 1e-3, "phi_")
    assert result.history[0]["phi_l2_error"] < 3e-3 * result.history[0]["phi_l2_norm"]


def test_changes_keep_the_order_in_time(lbrfd):
    """The bump pulses, so the error in time is far above that in space."""
    runs = lbrfd({**RING, EXACT: f"(2 + sin(40*t))*{RING[EXACT]}", "Equation/Dynamics": "nonconserved",
                  "Equation/Stiffness": 0.01, "Space/Degree": 5, TOLERANCE: 1e-9, "Time/Steps": "{200|400|800}"})
    assert all(run["work"]["mesh_changes"] >= 5 for run in runs.summary["runs"])
    assert runs.orders() == pytest.approx([4, 4], abs=0.3)


def test_changes_cost_few_adaptive_steps(lbrfd):
    """The kink of a change is a thousand times the tolerance in time."""
    settings = {**RING, TOLERANCE: 1e-4, "Time/Tolerance": 1e-7, "Time/End": 1}
    adapted, fixed = (lbrfd(case).summary for case in (settings, {**settings, TOLERANCE: 0, "Mesh/Cells": 64}))
    assert adapted["work"]["mesh_changes"] >= 10 and adapted["steps"] < 1.5 * fixed["steps"]


# With so many unknowns a uniform mesh still misses the rate by more than 1e-4.
UNIFORM_L_SHAPE = 129_024


def error_and_size_of_l_shape(lbrfd, settings):
    result = lbrfd({"Mesh/Shape": "file", "Mesh/File": DATA / "l-shape-squares.msh", "Space/Degree": 5,
                    "Equation/Initial value": "(x*y*(1 - x^2)*(1 - y^2))^2", "Time/End": 0.03, "Time/Steps": 200,
                    "Time/Scheme": "bdf5", "Output/Snapshots": 0, **settings})
    before, last = result.history[-11], result.history[-1]
    rate = math.log(before["l2_norm"] / last["l2_norm"]) / (last["time"] - before["time"])
    return abs(rate / 418.975 - 1), result.summary["most_unknowns"]


def test_the_clamped_l_shape(lbrfd):
    error, size = error_and_size_of_l_shape(lbrfd, {TOLERANCE: 1e-4})
    assert error < 1e-4 and 10 * size <= UNIFORM_L_SHAPE


@pytest.mark.full
def test_ten_times_the_unknowns_do_not_suffice_on_a_uniform_l_shape(lbrfd):
    error, size = error_and_size_of_l_shape(lbrfd, {"Mesh/Refinements": 5})
    assert error > 1e-4 and size == UNIFORM_L_SHAPE


def test_a_large_circle_shrinks_at_its_rate(lbrfd):
    result = lbrfd({"Output/Times": 1000, "Output/Snapshots": 2, "Mesh/Cells": 7, "Space/Degree": 5, TOLERANCE: 4e-4,
                    "Time/Scheme": "bdf3", "Time/Tolerance": 1e-3},
                   file=ROOT / "prm" / "applications" / "large-circle.prm")
    mass = dict(zip(result.column("time"), result.column("mass")))
    assert (mass[1000] - mass[5000]) / 4000 == pytest.approx(math.pi, rel=0.01) and result.summary["warnings"] == []

    # Each snapshot has the mesh of its time.
    for index, radius in ((0, 100 * math.sqrt(2)), (2, 100)):
        mesh = meshio.read(result.folder / f"solution-{index:04}.vtu")
        assert len(mesh.points) == 36 * result.column("cells")[-index // 2]
        on_front = mesh.points[abs(mesh.point_data["u"]) < 0.3]
        assert (on_front ** 2).sum(axis=1) ** 0.5 == pytest.approx(radius, abs=1.5)


def drop(dimension, end):
    """Cahn-Hilliard, with a well that drags a drop to and fro."""
    squares = "".join(f" + {name}^2" for name in "yz"[:dimension - 1])
    return {"Dimension": dimension, "Mesh/Cells": 2, "Space/Degree": 2, TYPE: "no flux",
            TOLERANCE: {2: 0.01, 3: 0.005}[dimension],  # the drop is a smaller share of a cube than of a square
            "Equation/Stiffness": 4e-3, "Equation/Initial value": f"tanh((0.2 - sqrt((x - 0.5)^2{squares}))/0.09)",
            "Equation/Potential": f"(u^2 - 1)^2/4 - u*exp(-30*((x - 0.5 - 0.3*sin(3*t))^2{squares}))",
            "Time/End": end, "Time/Steps": 20 * end, "Time/Scheme": "bdf2", "Output/Snapshots": 0}


def run_and_measure(lbrfd, settings, **how):
    """The result, and the peak of its memory in bytes."""
    output = lbrfd.folder / f"run-{next(lbrfd.counter)}"
    process = subprocess.Popen(lbrfd.command(settings, "--quiet", output=output), **how)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    assert process.returncode == 0
    return Result(subprocess.CompletedProcess([], 0), output), 1024 * usage.ru_maxrss


def changes_and_memory(lbrfd, settings):
    result, memory = run_and_measure(lbrfd, settings)
    masses = result.column("mass")
    assert max(masses) - min(masses) < 1e-12 * abs(masses[0])
    return result.summary["work"]["mesh_changes"], memory


def test_changes_keep_the_mass(lbrfd):
    assert changes_and_memory(lbrfd, drop(2, 10))[0] >= 10


@pytest.mark.full
@pytest.mark.parametrize("dimension, end", [(2, 120), (3, 120)])
def test_mass_and_memory_stay_through_hundreds_of_changes(lbrfd, dimension, end):
    (few, little), (many, memory) = (changes_and_memory(lbrfd, drop(dimension, t)) for t in (end // 5, end))
    assert many >= 200 and many > 4 * few and memory < 1.05 * little


@pytest.mark.parametrize("name", partly_full(["a box", "periodic intervals", "periodic squares", "a ball"],
                                             ["periodic squares", "a ball"]))
def test_ranks_agree_and_resume_each_other(lbrfd, name):
    settings = {**VARIANTS.get(name, BUMP), "Time/End": 0.3, "Time/Steps": 60}
    whole, folder = lbrfd(settings), lbrfd.folder / "parts"
    for ranks, share in ((1, 1 / 3), (2, 2 / 3), (3, 1)):
        parts = lbrfd({**settings, "Time/End": 0.3 * share, "Time/Steps": round(60 * share)}, "--resume",
                      output=folder, ranks=ranks)
    assert parts.column("cells") == whole.column("cells") and len(set(whole.column("cells"))) > 1
    assert parts.column("l2_error") == pytest.approx(whole.column("l2_error"), rel=1e-4)
    assert parts.summary["most_unknowns"] == whole.summary["most_unknowns"]


def test_a_resumed_run_may_start_or_stop_adapting(lbrfd):
    first = {**RING, TOLERANCE: 0, "Mesh/Cells": 16, "Time/End": 0.1, "Time/Steps": 40}
    folder = lbrfd(first).folder
    adapted = lbrfd({**first, TOLERANCE: 1e-6, "Time/End": 0.2, "Time/Steps": 80}, "--resume", output=folder).history
    frozen = lbrfd({**first, "Time/End": 0.21, "Time/Steps": 84}, "--resume", output=folder).history
    # The coarse mesh has integrated the source badly, and that error in the mass stays.
    rest = math.sqrt(adapted[80]["l2_error"] ** 2 - (adapted[80]["mass"] - adapted[0]["mass"]) ** 2)
    assert adapted[40]["cells"] == 16 and rest < adapted[40]["l2_error"] / 10
    assert {row["cells"] for row in frozen[80:]} == {adapted[80]["cells"]}


def test_the_stored_checkpoint_resumes(lbrfd):
    folder = shutil.copytree(DATA / "format-2-adapted", lbrfd.folder / "old")
    resumed = lbrfd({}, "--resume", file=DATA / "format-2-adapted.prm", output=folder)
    assert "after step 30" in resumed.out and resumed.column("step") == list(range(61))
    assert_follows(resumed, 1e-2)


def test_an_old_history_keeps_its_columns(lbrfd):
    folder = shutil.copytree(DATA / "format-1", lbrfd.folder / "old")
    resumed = lbrfd({TOLERANCE: 1e-4}, "--resume", file=DATA / "format-1.prm", output=folder)
    assert len({line.count(",") for line in (folder / "history.csv").read_text().splitlines()}) == 1
    assert resumed.summary["estimates"]["space"] < 3e-4


def remaining_error(result, cause):
    (text,) = (warning for warning in result.summary["warnings"] if "this tolerance needs" in warning)
    assert TOLERANCE in text and cause in text
    return float(re.search(r"and (\S+) remains", text)[1]) / (result.error / result.summary["final"]["l2_norm"])


def test_too_few_refinements_are_told(lbrfd):
    result = lbrfd({**BUMP, TOLERANCE: 1e-6, "Space/Maximum refinements": 2})
    assert 1 / 3 < remaining_error(result, "2 refinements") < 3 and max(result.column("cells")) <= 16 * 16


@pytest.mark.parametrize("solver", partly_full(["auto", "direct"], ["auto"]))
def test_too_little_memory_is_told(lbrfd, solver):
    settings = {**BUMP, TOLERANCE: 1e-10, "Time/End": 0.05, "Time/Steps": 8, "Solver/Type": solver, TYPE: "no flux"}
    result, memory = run_and_measure(lbrfd, settings, env={**os.environ, "SLURM_MEM_PER_NODE": "500"})
    assert 1 / 3 < remaining_error(result, "more memory") < 3 and memory < 500 * 2 ** 20


@pytest.mark.parametrize("tolerance", [-1, 1, 1e-20])
def test_a_void_tolerance_is_refused(lbrfd, tolerance):
    assert f"{TOLERANCE}: expected 0" in lbrfd.refused({TOLERANCE: tolerance})


@pytest.mark.parametrize("name, dimension, part", [("square-triangles-41", 2, "left"), ("disc-triangles", 2, "rim"),
                                                   ("bend-tetrahedra", 3, "all")])
def test_simplices_adapt_and_keep_their_shape_and_their_parts(lbrfd, name, dimension, part):
    case = {"Dimension": dimension, "Mesh/Shape": "file", "Mesh/File": MESHES / f"{name}.msh", "Analysis": "steady",
            "Equation/Dynamics": "nonconserved", "Space/Degree": 2, "Output/Integrals": "volume = 1",
            "Equation/Exact solution": "exp(-30*((x - 0.4)^2 + (y - 0.3)^2))", "Boundary all/Type": "no flux",
            f"Boundary {part}/Type": "fixed"}
    given = lbrfd(case).summary
    adapted = lbrfd({**case, TOLERANCE: given["errors"]["final_l2"] / given["final"]["l2_norm"] / 10}).summary
    assert adapted["errors"]["final_l2"] < given["errors"]["final_l2"] / 3
    assert adapted["final"]["integrals"]["volume"] == pytest.approx(given["final"]["integrals"]["volume"], rel=1e-10)


def test_a_study_of_tolerances_and_a_check(lbrfd):
    runs = lbrfd({**RING, TOLERANCE: "{0|1e-3|1e-6}"}).summary["runs"]
    assert runs[0]["cells"] == 4 < runs[1]["cells"] < runs[2]["cells"]
    first = lbrfd(RING).column("cells")[0]
    assert f"Space:  {first:.0f} cells" in lbrfd(RING, "--check").out and first > 4
