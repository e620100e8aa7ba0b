"""Integrals, lines, the times of snapshots, the length scale, and the condition to stop."""
import csv
import math
import re
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import MESHES, ROOT

APPLICATIONS = ROOT / "prm" / "applications"
RAMP = {"Mesh/Cells": 3, "Space/Degree": 2, "Equation/Exact solution": "t + x*y", "Time/Steps": 8}
DECAY = {"Dimension": 1, "Mesh/Cells": 2, "Boundary all/Type": "no flux", "Equation/Source": "-u",
         "Equation/Initial value": 1, "Time/End": 2, "Time/Steps": 80, "Time/Stop when": "max < 0.5"}


def snapshot_times(result):
    return [float(entry.get("timestep")) for entry in ElementTree.parse(result.folder / "solution.pvd").iter("DataSet")]


def profile(file):
    with open(file) as stream:
        rows = list(csv.DictReader(stream))
    return {name: np.array([float(row[name] or "nan") for row in rows]) for name in rows[0]}


@pytest.mark.parametrize("ranks, cells", [(1, "hypercube"), (2, "simplex")])
def test_integrals(lbrfd, ranks, cells):
    result = lbrfd({**RAMP, "Mesh/Cell type": cells, "Equation/Definitions": "above = u - t", "Output/Integrals":
                    "area = if(above > 0.3, 1, 0); slope = u_x^2 + u_y^2; moment = x*u"}, ranks=ranks)
    found = result.summary["final"]["integrals"]
    assert found["area"] == pytest.approx(0.7 + 0.3 * math.log(0.3), abs=1e-3)  # a tenth of the fine spacing
    assert [found["slope"], found["moment"]] == pytest.approx([2 / 3, 2 / 3], rel=1e-9)
    assert result.column("moment") == pytest.approx([t / 2 + 1 / 6 for t in result.column("time")])
    assert (result.folder / "integral-moment.svg").exists() and "slope" in result.out


def test_integrals_of_a_steady_state_and_of_a_study(lbrfd):
    result = lbrfd({"Dimension": 1, "Analysis": "steady", "Boundary all/Type": "simply supported", "Space/Degree": 4,
                    "Equation/Source": "{1|2}", "Output/Integrals": "work = u", "Output/Lines": "0: 1"})
    assert [run["final"]["integrals"]["work"] for run in result.summary["runs"]] == pytest.approx([1 / 120, 1 / 60])
    assert "work" in (result.folder / "study.csv").read_text()
    assert profile(result.folder / "run-001" / "line-1-0000.csv")["u"][500] == pytest.approx(5 / 384)


@pytest.mark.parametrize("ranks", [1, 2])
def test_lines(lbrfd, ranks):
    result = lbrfd({**RAMP, "Output/Snapshots": 2, "Output/Lines": "0, 0: 0.6, 0.8; -1, 0.5: 1, 0.5"}, ranks=ranks)
    assert sorted(path.name for path in result.folder.glob("line-*")) == [
        f"line-{line}-000{n}.csv" for line in (1, 2) for n in range(3)]
    slanted, partly_outside = (profile(result.folder / f"line-{line}-0001.csv") for line in (1, 2))
    assert list(slanted) == ["time", "distance", "x", "y", "u", "v"] and set(slanted["time"]) == {0.5}
    assert slanted["u"] == pytest.approx(0.5 + 0.48 * slanted["distance"] ** 2) and slanted["distance"][-1] == 1
    assert list(np.isnan(partly_outside["u"])) == list(partly_outside["x"] < 0)


@pytest.mark.parametrize("text, times", [("linear", [0, 0.25, 0.5, 0.75, 1]), ("Logarithmic", [0, 1e-3, 1e-2, 0.1, 1]),
                                         ("0.7, 1/3", [1 / 3, 0.7])])
def test_snapshot_times(lbrfd, text, times):
    result = lbrfd({**RAMP, "Output/Snapshots": 4, "Output/Snapshot times": text, "Output/Lines": "0, 0: 0, 1"})
    assert snapshot_times(result) == pytest.approx(times)
    assert [profile(file)["u"][0] for file in sorted(result.folder.glob("line-*"))] == pytest.approx(times, abs=1e-9)


@pytest.mark.parametrize("settings, length", [
    ({"Dimension": 1, "Equation/Initial value": "cos(3*pi*x)"}, 1 / 3),
    ({"Equation/Initial value": "5 + 1e-3*tanh(30*(0.3 - sqrt((x - 0.5)^2 + (y - 0.5)^2)))"}, 1 / (0.6 * math.pi)),
    ({"Dimension": 3, "Mesh/Upper corner": 2, "Mesh/Cells": 8, "Equation/Initial value":
      "tanh(6*(1.3 - sqrt(x^2 + y^2 + z^2)))"}, 8 / (math.pi * 1.3 ** 2 / 2))])
def test_the_length_scale(lbrfd, settings, length):
    result = lbrfd({"Boundary all/Type": "no flux", "Time/End": 1e-14, "Time/Steps": 1, "Time/Scheme": "bdf1",
                    "Space/Degree": 4, "Output/Snapshots": 0, **settings})
    assert [result.history[0]["length_scale"], result.summary["final"]["length_scale"]] == pytest.approx(
        [length] * 2, rel=0.01)


def test_a_constant_has_no_length_scale(lbrfd):
    result = lbrfd(DECAY)
    assert result.column("length_scale") == [] and "length_scale" not in result.summary["final"]


def exponent_in(result):
    return float(re.search(r"fitted exponent (\S+),", (result.folder / "report.html").read_text())[1])


def test_the_report_fits_the_exponent(lbrfd):
    """The level sets are circles, whose radii fall as t^(-1/4)."""
    result = lbrfd({"Equation/Dynamics": "nonconserved", "Boundary all/Type": "no flux", "Time/End": 1e3,
                    "Equation/Exact solution": "exp(-(x^2 + y^2)*sqrt(t + 1e-1))", "Mesh/Upper corner": 1.2,
                    "Time/Steps": 200, "Space/Degree": 4})
    assert exponent_in(result) == pytest.approx(0.25, abs=2e-3)


def test_spinodal_decomposition_coarsens_with_the_exponent_one_third(lbrfd):
    result = lbrfd({"Mesh/Cells": 52, "Space/Degree": 6, "Time/Scheme": "bdf2", "Time/Tolerance": 3e-2},
                   file=APPLICATIONS / "micrograph.prm")
    assert exponent_in(result) == pytest.approx(1 / 3, abs=0.05) and result.summary["warnings"] == []


@pytest.mark.parametrize("ranks, steps", [(1, {}), (2, {"Time/Tolerance": 1e-8, "Output/Diagnostics every": 0})])
def test_a_run_stops_at_the_crossing(lbrfd, ranks, steps):
    result = lbrfd({**DECAY, **steps}, ranks=ranks)
    summary = result.summary
    assert summary["status"] == "finished" and summary["stopped_when"] == "max < 0.5" and summary["warnings"] == []
    assert summary["time"] == pytest.approx(math.log(2), abs=3e-7)
    assert summary["final"]["max"] == pytest.approx(0.5, abs=1e-12)
    assert result.history[-1]["time"] == snapshot_times(result)[-1] == summary["time"]
    assert len(list(result.folder.glob("solution-*.*vtu"))) == 5 * (1 if ranks == 1 else 3)


@pytest.mark.parametrize("scheme, order", [("bdf2", 2), ("lbrfd(5,2)", 3), ("lbrfd(6,3)", 4)])
def test_a_thinning_film_stops_at_the_order_of_the_scheme(lbrfd, scheme, order):
    film = {"Space/Tolerance": 0, "Time/Stop when": "min < 0.6", "Output/Snapshots": 0}
    exact = lbrfd({**film, "Time/Tolerance": 0, "Time/Steps": 6000, "Time/Scheme": "bdf5"},
                  file=APPLICATIONS / "rupture.prm").summary["time"]
    runs = lbrfd({**film, "Time/Tolerance": 0, "Time/Steps": "{800|3200}", "Time/Scheme": scheme},
                 file=APPLICATIONS / "rupture.prm").summary["runs"]
    coarse, fine = (abs(run["time"] - exact) for run in runs)
    assert math.log(coarse / fine, 4) == pytest.approx(order, abs=0.15)


def test_the_shipped_film_stops_before_it_ruptures(lbrfd):
    summary = lbrfd(file=APPLICATIONS / "rupture.prm").summary
    assert summary["final"]["min"] == pytest.approx(0.05, abs=1e-9) and summary["warnings"] == []


@pytest.mark.parametrize("condition, time", [
    ("step >= 10", 0.25), ("t > 0.01", 0.01), ("min(min, 2) < 0.8 && time > 0.1", math.log(1.25)),
    ("twice < level || probe_1 < 0", math.log(4)), ("mass < 0", 2)])
def test_conditions(lbrfd, condition, time):
    result = lbrfd({**DECAY, "Time/Stop when": condition, "Output/Integrals": "twice = 2*u", "Output/Probes": 0.5,
                    "Constants": "level = 0.5"})
    assert result.summary["time"] == pytest.approx(time, abs=1e-6) and ("stopped_when" in result.summary) == (time < 2)


def test_a_condition_that_holds_at_once_is_told(lbrfd):
    result = lbrfd({**DECAY, "Time/Stop when": "max > 0"})
    assert result.summary["time"] == 0 and "holds at t = 0" in result.err


def test_a_stopped_run_resumes(lbrfd):
    settings = {**DECAY, "Output/Snapshot times": "0.695, 1", "Output/Lines": "0: 1"}
    first = lbrfd(settings)
    rows, time = first.history, first.summary["time"]
    same = lbrfd(settings, "--resume", output=first.folder)
    assert same.summary["time"] == time and same.history == rows
    later = {**settings, "Time/Stop when": "max < 0.25"}
    further, unbroken = lbrfd(later, "--resume", output=first.folder), lbrfd(later)
    assert [row for row in further.history if row["time"] != time] == unbroken.history
    assert snapshot_times(further) == [time, *snapshot_times(unbroken)]


def test_a_stored_run_that_had_stopped_resumes(lbrfd):
    stored = ROOT / "tests" / "data" / "format-2-stopped"
    result = lbrfd({"Time/Stop when": "twice < 1"}, "--resume", file=f"{stored}.prm",
                   output=shutil.copytree(stored, lbrfd.folder / "stored"))
    assert "Resuming after step 14" in result.out and result.err == ""
    assert result.summary["time"] == pytest.approx(math.log(4), abs=1e-5)
    frames = re.findall(r"class='frame' title='t = (\S+)'", (result.folder / "report.html").read_text())
    assert [float(time) for time in frames] == pytest.approx([0, 0.4, math.log(2), 0.8, 1.2, math.log(4)], abs=1e-5)


@pytest.mark.parametrize("settings", [
    {"Equation/Exact solution": "t"}, {"Field a/Exact solution": "t", "Field b/Stiffness": 1, "Time/Scheme": "bdf6"},
    {"Equation/Poisson ratio": 0.3}, {"Equation/Poisson ratio": 0.3, "Dimension": 1, "Output/Probes": 0.5}])
def test_a_condition_may_use_just_the_columns_of_the_history(lbrfd, settings):
    settings = {"Mesh/Cells": 2, "Time/Steps": 6, "Output/Probes": "0.5, 0.5", "Output/Integrals": "i = 1", **settings}
    offered = re.search(r"the columns (.*)", lbrfd.refused({**settings, "Time/Stop when": "nothing > 1"}))[1]
    header = (lbrfd(settings).folder / "history.csv").read_text().splitlines()[0]
    assert sorted(offered.split(", ")) == sorted(header.split(","))


@pytest.mark.parametrize("key, text, words", [
    ("Output/Integrals", "u^2", "expected a name and a function"), ("Output/Integrals", "mass = u", "a column"),
    ("Output/Integrals", "a = u; a = 1", "defined twice"), ("Output/Integrals", "=cmd() = 1", "expected a name"),
    ("Output/Lines", "0, 0; 1, 1", "a colon"), ("Output/Lines", "0: 1", "needs 2 coordinate"),
    ("Output/Lines", "2, 2: 3, 3", "outside the mesh"), ("Output/Lines", "0, 1: 0, 1", "must differ"),
    ("Output/Snapshot times", "logaritmic", "logarithmic"), ("Output/Snapshot times", "-1", "not be negative"),
    ("Time/Stop when", "min", "expected a comparison"), ("Time/Stop when", "u < 1", "unknown name 'u'")])
def test_bad_entries(lbrfd, key, text, words):
    message = lbrfd.refused({key: text, "Mesh/Shape": "file", "Mesh/File": MESHES / "disc-quads.msh"})
    assert key in message and words in message
