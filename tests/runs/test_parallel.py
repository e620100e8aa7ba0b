"""Several ranks, and the iterative solver."""
import json
import subprocess
import time
from xml.etree import ElementTree

import meshio
import pytest
from conftest import MESHES, errors_in

BASE = {"Mesh/Cells": 8, "Space/Degree": 2, "Equation/Exact solution": "sin(2*pi*x + 3*t) + x*(1 - x)*t",
        "Boundary left/Type": "simply supported", "Time/End": 0.1, "Time/Steps": 12, "Output/Snapshots": 1}
WAVY = {"Equation/Exact solution": "sin(2*pi*x + 3*t)*cos(2*y)", "Output/Probes": "0.5, 0.5; 0.1, 0.9"}
PERIODIC = {**{key: BASE[key] for key in BASE if key != "Boundary left/Type"}, **WAVY, "Mesh/Periodic": "x"}
CASES = {
    "intervals": {**BASE, "Dimension": 1, "Space/Initial projection": "global"},
    "triangles": {**BASE, **WAVY, "Mesh/Cell type": "simplex", "Space/Initial projection": "global"},
    "quadrilaterals": {**BASE, **WAVY},
    "tetrahedra": {**BASE, "Dimension": 3, "Mesh/Cells": 2, "Mesh/Cell type": "simplex"},
    "hexahedra": {**BASE, "Dimension": 3, "Mesh/Cells": 3},
    "gmsh": {**BASE, **WAVY, "Mesh/Shape": "file", "Mesh/File": MESHES / "square-quads-41.msh",
             "Mesh/Refinements": 1},
    "disc": {**PERIODIC, "Mesh/Periodic": "", "Mesh/Shape": "ball", "Output/Probes": ""},
    "periodic quadrilaterals": PERIODIC,
    "periodic triangles": {**PERIODIC, "Mesh/Cell type": "simplex"},
    "nonlinear": {**BASE, **WAVY, "Equation/Mobility": "1 + u^2", "Equation/Source": "-u*u_x + auto"},
    "random": {"Mesh/Upper corner": 30, "Mesh/Cells": 8, "Mesh/Periodic": "x, y", "Equation/Mobility": 5,
               "Equation/Potential": "5*(u - 0.3)^2*(0.7 - u)^2", "Equation/Initial value": "0.5 + 0.05*random(1)",
               "Time/End": 2, "Time/Steps": 20},
    "iterative": {**BASE, **WAVY, "Solver/Type": "iterative"},
    "fewer cells than ranks": {**BASE, "Mesh/Cells": "2, 1"},
}


def figures(result):
    final = result.summary["final"]
    del final["fields"]
    return [*final.pop("probes"), *final.values(), *errors_in(result.summary).values()]


@pytest.mark.parametrize("name", CASES)
def test_ranks_agree(lbrfd, name):
    expected = figures(lbrfd(CASES[name]))
    for ranks in (2, 3):
        assert figures(lbrfd(CASES[name], ranks=ranks)) == pytest.approx(expected, rel=1e-10, abs=1e-10)


def test_parallel_snapshots(lbrfd):
    folder = lbrfd({**BASE, "Equation/Exact solution": "x*y + t"}, ranks=2).folder
    index = ElementTree.parse(folder / "solution-0001.pvtu")
    pieces = [meshio.read(folder / piece.get("Source")) for piece in index.iter("Piece")]
    assert [len(piece.cells_dict["quad"]) for piece in pieces] == [128, 128]
    for piece in pieces:
        assert piece.point_data["u"] == pytest.approx(piece.points[:, 0] * piece.points[:, 1] + 0.1, abs=1e-10)


@pytest.mark.parametrize("name", ["triangles", "gmsh", "nonlinear"])
def test_a_checkpoint_resumes_on_other_ranks(lbrfd, name):
    settings = {**CASES[name], "Time/End": 0.3, "Time/Steps": 36}
    folder = lbrfd(CASES[name], ranks=2).folder
    lbrfd({**settings, "Time/End": 0.2, "Time/Steps": 24}, "--resume", output=folder)
    resumed = lbrfd(settings, "--resume", output=folder, ranks=3)
    assert figures(resumed) == pytest.approx(figures(lbrfd(settings)), rel=1e-10, abs=1e-10)


@pytest.mark.parametrize("settings", [{"Space/Degre": 2}, {"Equation/Stiffness": "1.8 - x - y"},
                                      {"Output/Probes": "3, 3"}])
def test_bad_input_is_reported_once(lbrfd, settings):
    assert next(iter(settings)).split("/")[1] in lbrfd.refused(settings, ranks=2)


def test_a_failure_on_one_rank_is_reported_once(lbrfd):
    result = lbrfd({"Equation/Source": "sqrt(2.3 - x - y - t)"}, ranks=2, status=1)
    assert result.err.count("not finite") == 1 and result.summary["status"] == "failed"


@pytest.mark.parametrize("name", [name for name in CASES if name != "iterative"])
def test_the_iterative_solver_agrees_with_the_direct_one(lbrfd, name):
    iterative = lbrfd({**CASES[name], "Solver/Type": "iterative"})
    assert iterative.summary["solver"] == "iterative"
    assert figures(iterative) == pytest.approx(figures(lbrfd(CASES[name])), rel=1e-9, abs=1e-9)


def iterations_per_step(lbrfd, boundary, cells):
    runs = lbrfd({"Mesh/Cells": cells, "Space/Degree": 2, "Solver/Type": "iterative", "Time/Steps": 6,
                  "Time/Scheme": "bdf1", "Time/End": 0.006, "Output/Snapshots": 0, **boundary,
                  "Equation/Source": "exp(-40*((x - 0.3 - 50*t)^2 + (y - 0.4)^2))"}).summary["runs"]
    return [run["work"]["iterations"] / 6 for run in runs]


@pytest.mark.parametrize("boundary", [{"Boundary all/Type": "no flux"}, {"Boundary all/Type": "simply supported"},
                                      {"Mesh/Periodic": "x, y"}])
def test_iterations_do_not_grow_under_refinement(lbrfd, boundary):
    """Counts are whole numbers, so their means may differ by less than one without growing."""
    counts = iterations_per_step(lbrfd, boundary, "{16|32|64|128}")
    assert max(counts) < counts[0] + 1, counts


@pytest.mark.parametrize("key", ["Stiffness", "Mobility"])
@pytest.mark.parametrize("coefficient", ["1000^x", "if(x < 0.5, 1, 1000)"])
def test_iterations_stay_level_with_a_thousandfold_coefficient(lbrfd, key, coefficient):
    counts = iterations_per_step(lbrfd, {"Boundary all/Type": "no flux", f"Equation/{key}": coefficient}, "{8|16|32}")
    assert max(counts) < counts[0] + 1, counts


@pytest.mark.parametrize("mesh, cells", [
    ({}, "{8|16|32|64}"), ({"Dimension": 3}, "{4|8}"),
    ({"Mesh/Shape": "file", "Mesh/File": MESHES / "disc-triangles.msh", "Mesh/Refinements": "{0|1|2}"}, 8)])
def test_clamped_edges_take_level_iterations(lbrfd, mesh, cells):
    """An iteration holds two rough Laplace problems, and some four of them gain a digit."""
    counts = iterations_per_step(lbrfd, {"Boundary all/Type": "clamped", **mesh}, cells)
    assert max(counts) < 50 and max(counts) < 1.2 * counts[0], counts


@pytest.mark.parametrize("penalty", [{"Space/Boundary value penalty": "10*k^2/h"},
                                     {"Space/Boundary value penalty": "1e4*k^6/h^3"},
                                     {"Space/Boundary slope penalty": "1e3/h"}])
def test_the_iterative_solver_bears_any_penalty_on_a_clamped_edge(lbrfd, penalty):
    settings = {**BASE, **WAVY, **penalty, "Mesh/Cells": 12, "Boundary all/Type": "clamped"}
    assert figures(lbrfd({**settings, "Solver/Type": "iterative"})) == pytest.approx(figures(lbrfd(settings)),
                                                                                     rel=1e-9, abs=1e-9)


SWEEP = {"Mesh/Cells": 8, "Time/Steps": 20, "Time/End": 0.01, "Equation/Initial value": "sin(pi*x)^2*sin(pi*y)^2",
         "Equation/Stiffness": "{1|2|3|4|5}"}


def test_a_sweep_shares_the_cores_and_gives_the_same_results(lbrfd):
    sweep = {**SWEEP, "Equation/Stiffness": 1, "Equation/Source": "{x|1/(t - 0.005)|y|x*y|1}"}
    alone, shared = (lbrfd(sweep, "--threads", threads, status=1) for threads in "12")
    assert "2 at a time" in shared.out and "at a time" not in alone.out
    assert [run["status"] for run in shared.summary["runs"]] == ["finished", "failed", *3 * ["finished"]]
    norms = [[run["final"]["l2_norm"] for run in study.summary["runs"] if run["status"] == "finished"]
             for study in (alone, shared)]
    assert norms[1] == pytest.approx(norms[0], rel=1e-10, abs=0)
    assert "at a time" not in lbrfd({**SWEEP, "Equation/Stiffness": 1, "Mesh/Cells": "{2|4|16}"}, "--threads", "2").out


def test_a_sweep_on_several_cores_stops_on_request_and_goes_on(lbrfd):
    sweep, folder = {**SWEEP, "Time/Steps": 4000, "Output/Diagnostics every": 100}, lbrfd.folder / "sweep"
    with subprocess.Popen(lbrfd.command(sweep, "--threads", "2", output=folder), stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, text=True) as process:
        while not (folder / "run-002" / "history.csv").exists() and process.poll() is None:
            time.sleep(0.005)
        process.terminate()
        assert "continue with --resume" in process.communicate()[1] and process.returncode == 1
    assert json.loads((folder / "run-002" / "summary.json").read_text())["status"] == "interrupted"
    resumed, whole = lbrfd(sweep, "--threads", "2", "--resume", output=folder), lbrfd(sweep, "--threads", "2")
    assert ([run["final"]["l2_norm"] for run in resumed.summary["runs"]]
            == pytest.approx([run["final"]["l2_norm"] for run in whole.summary["runs"]], rel=1e-9))
