"""The files of a run and of a study."""
import csv
import json
import os
import pty
import re
import subprocess
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from conftest import MESHES

SMALL = {"Dimension": 1, "Equation/Exact solution": "exp(-t)*sin(x)", "Time/Steps": 20}


@pytest.mark.parametrize("degree", [3, 5])
@pytest.mark.parametrize("dim, cell_type, kind", [
    (1, "hypercube", "line"), (2, "simplex", "triangle"), (2, "hypercube", "quad"),
    (3, "simplex", "tetra"), (3, "hypercube", "hexahedron")])
def test_snapshots_hold_the_polynomial(lbrfd, dim, cell_type, kind, degree):
    last = "xyz"[dim - 1]
    result = lbrfd({"Dimension": dim, "Mesh/Cell type": cell_type, "Mesh/Cells": 2, "Space/Degree": degree,
                    "Equation/Exact solution": f"(1 + t)*(x + 2*{last})^{degree}", "Time/Steps": 7,
                    "Output/Snapshots": 3})
    snapshots = ElementTree.parse(result.folder / "solution.pvd").findall(".//DataSet")
    assert [float(entry.get("timestep")) for entry in snapshots] == pytest.approx([0, 1 / 3, 2 / 3, 1])
    for entry in snapshots:
        mesh = meshio.read(result.folder / entry.get("file"))
        s, factor = mesh.points[:, 0] + 2 * mesh.points[:, dim - 1], 1 + float(entry.get("timestep"))
        assert mesh.point_data["u"] == pytest.approx(factor * s ** degree, abs=1e-8)
        v = -factor * degree * (degree - 1) * (9 if dim == 1 else 5) * s ** (degree - 2)
        assert mesh.point_data["v"] == pytest.approx(v, abs=1e-5)

    # The pieces are positively oriented, and fill the unit cube.
    corners = mesh.points[mesh.cells_dict[kind]][:, :, :dim]
    neighbours = {"quad": [1, 3], "hexahedron": [1, 3, 4]}.get(kind, list(range(1, dim + 1)))
    volumes = np.linalg.det(corners[:, neighbours] - corners[:, :1]) / {"triangle": 2, "tetra": 6}.get(kind, 1)
    assert len(volumes) == result.summary["cells"] * degree ** dim
    assert volumes.min() > 0 and volumes.sum() == pytest.approx(1)


def test_snapshots_of_a_disc_reach_the_circle(lbrfd):
    result = lbrfd({"Mesh/Shape": "ball", "Mesh/Lower corner": -1, "Mesh/Cells": 4, "Time/Steps": 6})
    radii = np.linalg.norm(meshio.read(result.folder / "solution-0000.vtu").points, axis=1)
    assert radii.max() == pytest.approx(1, abs=1e-3) and (radii > 0.999).sum() == 8 * 4


def test_summary_and_history(lbrfd):
    result = lbrfd({**SMALL, "Mesh/Cells": 16, "Equation/Stiffness": 3, "Output/Probes": "0.5; 1"})
    summary, scale = result.summary, np.exp(-1)
    assert (summary["format"], summary["unknowns"], summary["steps"], summary["time"]) == (1, 128, 20, 1)
    expected = {"l2_norm": scale * np.sqrt(0.5 - np.sin(2) / 4), "mass": scale * (1 - np.cos(1)), "min": 0,
                "max": scale * np.sin(1), "energy": 1.5 * scale ** 2 * (0.5 + np.sin(2) / 4)}
    assert {key: summary["final"][key] for key in expected} == pytest.approx(expected, abs=1e-6)
    assert summary["final"]["probes"] == pytest.approx(scale * np.sin([0.5, 1]), abs=1e-6)
    assert result.column("step") == list(range(21))
    assert result.history[-1]["probe_1"] == summary["final"]["probes"][0]
    assert max(result.column("l2_error")[7:]) == summary["errors"]["marching_l2"]
    assert (result.folder / "log.txt").read_text() == result.out
    assert "errors" not in lbrfd({"Dimension": 1}).summary


@pytest.mark.parametrize("every, steps", [(0, [20]), (7, [0, 7, 14, 20])])
def test_diagnostics_every(lbrfd, every, steps):
    assert lbrfd({**SMALL, "Output/Diagnostics every": every}).column("step") == steps


def test_the_resolved_parameters_rerun_the_case(lbrfd):
    first = lbrfd({"Mesh/Shape": "file", "Mesh/File": os.path.relpath(MESHES / "square-quads-41.msh", lbrfd.folder),
                   "Equation/Source": "x", "Boundary left, top/Type": "no flux", "Time/Steps": 6})
    assert lbrfd(file=first.folder / "parameters.prm").summary["final"] == first.summary["final"]


def test_progress_is_one_line_on_a_terminal_and_plain_lines_otherwise(lbrfd):
    settings = {"Mesh/Cells": 32, "Equation/Source": "sin(x*t)", "Time/Steps": 400}
    plain = lbrfd(settings).out
    assert "\r" not in plain and plain.count("remaining") == 10

    terminal, side = pty.openpty()
    subprocess.run(lbrfd.command(settings, output="on-terminal"), stdout=side, cwd=lbrfd.folder, check=True)
    shown = os.read(terminal, 1 << 16).decode()
    assert re.search(r"\r\x1b\[K +\d+% .* remaining\r\x1b\[K", shown)


def test_the_report_needs_no_other_file(lbrfd):
    page = (lbrfd({"Mesh/Cells": 4, "Equation/Source": 1}).folder / "report.html").read_text()
    assert "<svg" in page and "data:image/png" in page
    assert not re.search(r"""(src|href)=["'](?!data:|#)""", page)


def test_a_study(lbrfd):
    result = lbrfd({**SMALL, "Mesh/Cells": "{4|8|16}", "Space/Degree": "{1|2}"})
    assert result.orders() == pytest.approx([2, 3, 2, 3], abs=0.2)
    with open(result.folder / "study.csv") as file:
        assert len(list(csv.DictReader(file))) == 6
    assert "tabular" in (result.folder / "study.tex").read_text()
    alone = lbrfd({**SMALL, "Mesh/Cells": 16, "Space/Degree": 2})
    assert result.summary["runs"][-1]["errors"] == alone.summary["errors"]


def test_a_study_flags_a_low_order(lbrfd):
    result = lbrfd({**SMALL, "Mesh/Cells": 2, "Time/Steps": "{40|80|160}"})
    assert result.orders()[-1] < 1
    assert "space" in json.dumps(result.summary["runs"][-1]["low_orders"])


def test_runs_with_the_same_step_share_their_factorisation(lbrfd):
    runs = lbrfd({**SMALL, "Time/Startup": "{coupled|radau|exact}"}).summary["runs"]
    assert [run["work"]["factorizations"] for run in runs] == [1, 0, 0]


def test_one_failed_run_does_not_cost_the_others(lbrfd):
    result = lbrfd({"Dimension": 1, "Equation/Source": "{1|sqrt(0.5 - t)|2}"}, status=1)
    runs = result.summary["runs"]
    assert [run["status"] for run in runs] == ["finished", "failed", "finished"]
    assert runs[2]["final"]["max"] == pytest.approx(2 / 384, rel=1e-4)


def test_users_text_stays_text(lbrfd):
    file = lbrfd.write('<script>"&.prm', "")
    result = lbrfd({"Dimension": 1, "Equation/Source": "{-x|if(x<1 && x>0, 1, 0)}"}, file=file)
    assert "<script>" not in (result.folder / "report.html").read_text()
    for figure in result.folder.rglob("*.svg"):
        ElementTree.parse(figure)
    assert "'-x" in (result.folder / "study.csv").read_text()
    assert r"\&\&" in (result.folder / "study.tex").read_text()
