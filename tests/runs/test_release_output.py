"""The commands, flags and results of release 0.1. See tests/release-0.1/README.md."""
import csv
import json
import math
import signal
import subprocess
import time
from xml.etree import ElementTree

import meshio
import pytest
from conftest import PROGRAM, ROOT

PRM = ROOT / "tests" / "release-0.1" / "prm"
EVERY_KEY, LINE = PRM / "every-key.prm", PRM / "line.prm"
NORMS = ["startup_l2", "marching_l2", "marching_linf", "marching_energy", "final_l2"]


def measures(t):
    """Of the solution of every-key.prm."""
    s = 1 + t
    squared_norm = (129 / 7) * 1.5 + 2 * (33 / 5) * (9 / 8) + 3 * 243 / 160
    squared_gradient = 9 * (33 / 5) * 1.5 + 10 * 3 * (9 / 8) + 3 * 243 / 160
    return {"l2_norm": s * math.sqrt(squared_norm), "mass": s * (15 / 4 * 1.5 + 1.5 * 9 / 8),
            "energy": s * s * (squared_norm / 2 + squared_gradient), "min": -3.25 * s, "max": 12.5 * s}


def snapshots(folder):
    entries = ElementTree.parse(folder / "solution.pvd").iter("DataSet")
    return {float(entry.get("timestep")): folder / entry.get("file") for entry in entries}


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_summary(lbrfd, ranks):
    summary = lbrfd(file=EVERY_KEY, ranks=ranks).summary
    expected = {"format": 1, "version": lbrfd.tool("--version").split()[1], "status": "finished", "cells": 24,
                "unknowns": 480, "solver": "direct", "ranks": ranks, "steps": 20, "time": 0.5, "warnings": []}
    assert {key: summary[key] for key in expected} == expected
    assert {key: summary["final"][key] for key in measures(0.5)} == pytest.approx(measures(0.5), rel=1e-6)
    assert summary["final"]["probes"] == pytest.approx([3, -0.234375], rel=1e-6)
    assert all(0 <= summary["errors"][norm] < 1e-6 for norm in NORMS)
    assert all(summary["work"][key] >= 0 for key in ("factorizations", "solves", "iterations", "rejected_steps"))
    assert all(summary["seconds"][key] >= 0 for key in ("setup", "startup", "marching", "output", "total"))


def test_the_history(lbrfd):
    result = lbrfd(file=EVERY_KEY)
    assert result.column("time") == pytest.approx([0, 0.125, 0.21, 0.25, 0.375, 0.5])
    assert result.column("step") == [0, 5, 9, 10, 15, 20]
    assert result.column("step_size")[1:] == pytest.approx([0.025] * 5)
    for row in result.history:
        expected = {**measures(row["time"]), "probe_1": 2 * (1 + row["time"]), "probe_2": -0.15625 * (1 + row["time"]),
                    "l2_error": 0, "linf_error": 0, "energy_error": 0}
        assert {key: row[key] for key in expected} == pytest.approx(expected, rel=1e-6, abs=1e-6)


def test_the_norms_of_a_known_error(lbrfd):
    """The solution stays 0, so the error is the function that is given as exact."""
    zero = {f"Equation/{key}": 0 for key in ("Source", "Initial value")}
    result = lbrfd({**zero, "Dimension": 1, "Boundary all/Value": 0, "Boundary all/Normal derivative": 0,
                    "Equation/Exact solution": "(2 - t)*sin(pi*x)", "Time/Steps": 10, "Time/Scheme": "bdf2"})
    l2, energy = math.sqrt(0.5), math.pi * math.sqrt(0.5)
    expected = dict(zip(NORMS, [2 * l2, 1.7 * l2, 1.7, 1.7 * energy, l2]))
    assert {norm: result.summary["errors"][norm] for norm in NORMS} == pytest.approx(expected, rel=1e-3)
    assert [result.history[-1][f"{norm}_error"] for norm in ("l2", "linf", "energy")] == \
        pytest.approx([l2, 1, energy], rel=1e-3)


def test_the_g_energy(lbrfd):
    """For BDF1 it is |u|^2 / 2 + tau |v|^2 / 2, and here v = u."""
    result = lbrfd({"Time/Scheme": "bdf1", "Boundary all/Type": "simply supported"}, file=LINE)
    last = result.history[-1]
    assert last["g_energy"] == pytest.approx((1 + last["step_size"]) * last["l2_norm"] ** 2 / 2, rel=1e-5)


def test_no_rows_snapshots_or_checkpoints_on_the_way(lbrfd):
    result = lbrfd({f"Output/{key}": 0 for key in ("Diagnostics every", "Snapshots", "Checkpoint every")}, file=LINE)
    assert result.column("time") == [1] and result.summary["errors"]["startup_l2"] is None
    assert not [*result.folder.glob("*.vtu"), *result.folder.glob("checkpoint*")]


def test_the_files_of_a_run(lbrfd):
    result = lbrfd(file=EVERY_KEY)
    figures = [f"{name}.svg" for name in "field_0 field_5 errors energy mass norm extrema probes g_energy".split()]
    assert {"report.html", "log.txt", "checkpoint.bin", "checkpoint.previous.bin", ".lbrfd-files", *figures} <= \
        {path.name for path in result.folder.iterdir() if path.stat().st_size > 0}
    again = lbrfd(file=result.folder / "parameters.prm")
    assert again.column("l2_norm") == pytest.approx(result.column("l2_norm"))

    assert list(snapshots(result.folder)) == pytest.approx([0, 0.25, 0.5])
    for index, (t, path) in enumerate(snapshots(result.folder).items()):
        assert path.name == f"solution-{index:04}.vtu"
        mesh = meshio.read(path)
        x, y = mesh.points[:, 0], mesh.points[:, 1]
        assert mesh.point_data["u"] == pytest.approx((1 + t) * (x ** 3 + x * y * y), abs=1e-5)
        assert mesh.point_data["v"] == pytest.approx(-8 * (1 + t) * x, abs=1e-4)


def test_snapshots_of_two_ranks(lbrfd):
    path = snapshots(lbrfd(file=EVERY_KEY, ranks=2).folder)[0.5]
    pieces = [meshio.read(path.parent / piece.get("Source")) for piece in ElementTree.parse(path).iter("Piece")]
    assert path.suffix == ".pvtu" and max(piece.point_data["u"].max() for piece in pieces) == pytest.approx(18.75)


def test_a_study(lbrfd):
    result = lbrfd({"Space/Degree": "{2|3}", "Mesh/Cells": "{16|32}", "Time/Scheme": "bdf5"}, file=LINE)
    runs = result.summary["runs"]
    assert result.summary["format"] == 1 and len(runs) == 4 and (result.folder / "report.html").exists()
    assert r"\begin{tabular}" in (result.folder / "study.tex").read_text()
    with open(result.folder / "study.csv") as file:
        rows = list(csv.DictReader(file))
    for index, (run, row) in enumerate(zip(runs, rows, strict=True)):
        own = json.loads((result.folder / f"run-{index + 1:03}" / "summary.json").read_text())
        assert own["errors"] == run["errors"] and row["status"] == run["status"] == "finished"
        assert run["varied"] == {key: row[key] for key in ("Space/Degree", "Mesh/Cells")}
        assert (int(row["unknowns"]), int(row["steps"])) == (run["unknowns"], 160) and float(row["seconds"]) >= 0
        numbers = {"mesh_size": 2 * math.pi / run["cells"], "step_size": 1 / 160,
                   **{key: run["final"][key] for key in measures(0)}, **{norm: run["errors"][norm] for norm in NORMS}}
        assert {key: float(row[key]) for key in numbers} == pytest.approx(numbers)
        for norm in NORMS:
            assert (result.folder / f"{norm}.svg").exists()
            order = int(row["Space/Degree"]) + (norm != "marching_energy")
            if row["Mesh/Cells"] == "16":
                assert run["orders"][norm] is None
            else:
                assert run["expected_orders"][norm] == float(row[f"{norm}_order_expected"]) == order
                assert float(row[f"{norm}_order"]) == pytest.approx(run["orders"][norm])
                assert run["orders"][norm] == pytest.approx(order, abs=0.3)


def test_a_study_in_space_and_in_time(lbrfd):
    result = lbrfd({"Mesh/Cells": "{32|64}", "Time/Steps": "{20|40}", "Time/Scheme": "bdf1"}, file=LINE)
    run = result.summary["runs"][-1]
    with open(result.folder / "study.csv") as file:
        row = list(csv.DictReader(file))[-1]
    assert run["expected_time_orders"]["final_l2"] == float(row["final_l2_time_order_expected"]) == 1
    assert [run["time_orders"]["final_l2"], float(row["final_l2_time_order"])] == pytest.approx([1, 1], abs=0.1)
    assert run["low_orders"]["final_l2"] and (result.folder / "final_l2_in_time.svg").exists()

    runs = lbrfd({"Mesh/Cells": "{4|8}", "Time/Steps": "{20|40}"}, file=LINE).summary["runs"]
    assert runs[-1]["low_time_orders"]["final_l2"]


def test_help_and_the_reference(lbrfd):
    assert lbrfd.tool("-h") == lbrfd.tool("--help") and "--resume" in lbrfd.tool("--help")
    assert "| `Dimension` | `2` |" in lbrfd.tool("parameters", "--markdown")
    lbrfd({}, "--check", file=lbrfd.write("all.prm", lbrfd.tool("parameters")))


def test_the_figures_of_a_scheme(lbrfd):
    figures = json.loads(lbrfd.tool("scheme", "bdf2", "--json", "--output", "plots"))
    exact = {"name": "bdf2", "n": 2, "d": 2, "coefficients": ["1/2", "-2", "3/2"], "order": 2,
             "error_constant": "-1/3", "zero_stable": True}
    numbers = {"alpha": 90, "eta": 0, "lambda_min": 0.75 - 0.5 ** 0.5, "lambda_max": 0.75 + 0.5 ** 0.5,
               "tau_0": 1.5 - 2 ** 0.5}
    assert {key: figures[key] for key in exact} == exact
    assert {key: figures[key] for key in numbers} == pytest.approx(numbers, abs=1e-6)
    assert [*figures["G"][0], *figures["G"][1], *figures["r"]] == \
        pytest.approx([0.25, -0.5, -0.5, 1.25, 0.5, -1, 0.5], abs=1e-6)
    assert {"stability_region.svg", "stability_sector.svg", "root_locus.svg"} <= \
        {path.name for path in (lbrfd.folder / "plots").iterdir()}
    assert json.loads(lbrfd.tool("scheme", "bdf6", "--json"))["eta"] is None
    assert "-2/5" in lbrfd.tool("scheme", "lbrfd(6,3)")


def test_the_list_of_schemes(lbrfd):
    assert "lbrfd(6,3)" in lbrfd.tool("scheme", "--list")
    listed = {entry["name"]: entry for entry in json.loads(lbrfd.tool("scheme", "--list", "--json"))["schemes"]}
    assert listed["lbrfd(6,3)"]["order"] == 4 and listed["lbrfd(6,3)"]["alpha"] == pytest.approx(80.39, abs=0.01)


def test_where_results_go(lbrfd):
    assert lbrfd.tool(LINE, "--quiet", "--threads", "2") == ""
    lbrfd.tool(LINE, PRM / "cube.prm", "--output=both", "--threads=1")
    for folder in ("output/line", "both/line", "both/cube"):
        assert json.loads((lbrfd.folder / folder / "summary.json").read_text())["errors"]["final_l2"] < 1e-4


def test_check_and_bad_input_write_nothing(lbrfd):
    checked = lbrfd({}, "--check", file=EVERY_KEY)
    assert "480 unknowns" in checked.out and not checked.folder.exists()
    assert not lbrfd({"Mesh/Cells": 0}, file=LINE, status=2).folder.exists()


def test_a_run_that_fails(lbrfd):
    settings = {"Dimension": 1, "Boundary all/Type": "no flux", "Equation/Initial value": 2, "Equation/Source": "u^2"}
    summary = lbrfd(settings, status=1).summary
    assert summary["status"] == "failed" and summary["message"]
    runs = lbrfd({**settings, "Time/End": "{1|0.25}"}, status=1).summary["runs"]
    assert [run["status"] for run in runs] == ["failed", "finished"] and runs[1]["final"]["mass"] == pytest.approx(4)


def test_a_warning(lbrfd):
    result = lbrfd({"Output/Times": 2}, "--quiet", file=LINE)
    assert len(result.summary["warnings"]) == 1 and result.summary["warnings"][0] in result.err


def test_resume_with_the_changes_that_are_allowed(lbrfd):
    folder = lbrfd(file=EVERY_KEY).folder
    settings = {"Time/End": 1, "Time/Steps": 40, "Solver/Type": "iterative", "Output/Diagnostics every": 20}
    result = lbrfd(settings, "--resume", file=EVERY_KEY, output=folder, ranks=2)
    assert result.column("step") == [0, 5, 9, 10, 15, 20, 40] and result.error < 1e-6


@pytest.mark.parametrize("request_to_stop", [signal.SIGINT, signal.SIGTERM])
def test_stop_and_overwrite(lbrfd, request_to_stop):
    folder = lbrfd.folder / "output" / "line"
    history = folder / "history.csv"
    with subprocess.Popen([PROGRAM, LINE, "--quiet", "--set", "Time/Steps=1e6"], cwd=lbrfd.folder) as process:
        while process.poll() is None and not (history.exists() and history.read_text().count("\n") > 20):
            time.sleep(0.01)
        process.send_signal(request_to_stop)
    assert process.returncode == 1 and (folder / "checkpoint.bin").exists()
    assert lbrfd(file=LINE, output=folder, status=2).summary["status"] == "interrupted"
    assert lbrfd({}, "--overwrite", file=LINE, output=folder).error < 1e-4
