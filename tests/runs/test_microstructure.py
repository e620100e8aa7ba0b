"""Families of fields, grains, seeds, derived fields, crossings and regions."""
import csv
import math
import random

import meshio
import numpy as np
import pytest
from conftest import ROOT

APPLICATIONS = ROOT / "prm" / "applications"
STILL = {"Equation/Dynamics": "nonconserved", "Equation/Mobility": 0, "Time/Steps": 6, "Output/Snapshots": 0,
         "Output/Diagnostics every": 0, "Output/Checkpoint every": 0}
FEW = {"Dimension": 1, "Mesh/Cells": 2, "Time/Steps": 40, "Output/Snapshots": 0}


def test_a_family_is_its_members_written_out(lbrfd):
    shared = {"Dynamics": "nonconserved", "Stiffness": "i/10", "Initial value": "cos(i*pi*x)/2",
              "Source": "sum(j = 1..i - 1, w[j]_x + w_x[j] + mu_w[j]/9) + if(i < n, w[i + 1], 0)"}
    short = lbrfd({**FEW, "Constants": "n = 3", **{f"Field w[1..n]/{key}": value for key, value in shared.items()},
                   "Field w2/Stiffness": 1,
                   "Equation/Potential": "sum(j = 1..n, sum(k = j + 1..n, w[j]^2*w[k]^2)) + product(j = 1..n, w[j])"})
    sources = ["w2", "2*w1_x + mu_w1/9 + w3", "2*w1_x + mu_w1/9 + 2*w2_x + mu_w2/9"]
    long = lbrfd({**FEW, "Equation/Potential": "w1^2*w2^2 + w1^2*w3^2 + w2^2*w3^2 + w1*w2*w3", **{
        f"Field w{i}/{key}": value for i, stiffness, source in zip((1, 2, 3), (0.1, 1, 0.3), sources) for key, value in
        {**shared, "Stiffness": stiffness, "Initial value": f"cos({i}*pi*x)/2", "Source": source}.items()}})
    assert short.column("energy") == pytest.approx(long.column("energy"), rel=1e-9)
    assert lbrfd(file=short.folder / "parameters.prm").column("energy") == short.column("energy")


@pytest.mark.parametrize("text, value", [
    ("max(1,7,3)", 7), ("min(4, 2, 3, 5)", 2), ("max(j = 0..9, j*(7 - j))", 12), ("min(j = 2..2, j)", 2),
    ("sum(j = -2..100, j)", 5047), ("product(j = 1..5, j) + sum(j = 3..2, 1/0)", 120)])
def test_sums_and_extremes(lbrfd, text, value):
    assert lbrfd({**STILL, **FEW, "Equation/Initial value": text}).summary["final"]["max"] == pytest.approx(value)


@pytest.mark.parametrize("settings, cause", [
    ({"Equation/Source": "max(x, 0,5)"}, "decimal comma"), ({"Equation/Source": "sum(1, 2)"}, "sum(j = 1..12"),
    ({"Equation/Source": "sum(j = 1..2.5, j)"}, "whole number"), ({"Equation/Source": "sum(x = 1..2, x)"}, "'x' has a"),
    ({"Equation/Source": "sum(j = 1..1e8, j)"}, "20000 terms"), ({"Field w1..w4/Mobility": 1}, "eta[1..12]"),
    ({"Field w[1..4]/Source": "w[i + 1]"}, "unknown name 'w5'"), ({"Field w[1..1e6]/Mobility": 1}, "at most 64"),
    ({"Equation/Initial value": "voronoi(1, 10, 3, 4, 0.1)"}, "the colour must be a whole number from 1 to 3"),
    ({"Equation/Seeds": "0: 1"}, "belongs in Initial value"), ({"Equation/Seeds": "x: 1"}, "expected a time"),
    ({"Equation/Seeds": "0.5: 1", "Time/Steps": 10}, "Remove Time/Steps"),
    ({"Output/Crossings": "a = u: 0, 0: 1"}, "the two ends of a line"), ({"Output/Fields": "u = 2*u"}, "'u' already"),
    ({"Output/Crossings": "a = u: 2, 2: 3, 3"}, "outside the mesh"),
    ({"Output/Crossings": "mass = u: 0, 0: 1, 1"}, "column"),
    ({"Output/Regions": "a = u > 0 && u < 1"}, "use min and max")])
def test_bad_entries_are_refused(lbrfd, settings, cause):
    assert cause in lbrfd.refused(settings)


@pytest.mark.parametrize("dimension, periodic, n_grains", [(2, "", 30), (2, "x, y", 30), (3, "x", 6)])
def test_voronoi_cells_fill_the_box_and_those_of_a_colour_lie_apart(lbrfd, dimension, periodic, n_grains):
    final = lbrfd({"Dimension": dimension, "Mesh/Periodic": periodic, "Mesh/Cells": 14 if dimension == 2 else 4,
                   "Space/Degree": 4, "Field w[1..8]/Mobility": 0, "Time/Steps": 1, "Time/Scheme": "bdf1",
                   "Field w[1..8]/Initial value": f"voronoi(3, {n_grains}, 8, i, {0.012 if dimension == 2 else 0.05})",
                   "Output/Snapshots": 0, "Output/Diagnostics every": 0,
                   "Output/Regions": "; ".join(f"c{i} = w{i} > 0.4" for i in range(1, 9))}).summary["final"]
    assert sum(field["mass"] for field in final["fields"].values()) == pytest.approx(1, rel=0.02)
    assert sum(len(sizes) for sizes in final["regions"].values()) == n_grains


MESHES = {"squares": {}, "triangles": {"Mesh/Cell type": "simplex"},
          "adapted": {"Mesh/Cells": 3, "Space/Tolerance": 2e-3}}


@pytest.mark.parametrize("seed, mesh, ranks", [(0, "squares", 1), (1, "squares", 3), (2, "triangles", 2),
                                               (3, "adapted", 1), (4, "adapted", 2)])
def test_drawn_discs_are_counted_measured_and_crossed(lbrfd, seed, mesh, ranks):
    draw, discs = random.Random(seed), []
    while len(discs) < 7:
        x, y, r = draw.random(), draw.random(), draw.uniform(0.04, 0.15)
        if all(math.hypot((x - a + 0.5) % 1 - 0.5, (y - b + 0.5) % 1 - 0.5) > r + s + 0.1 for a, b, s in discs):
            discs.append((x, y, r))
    x, y, r = min(discs, key=lambda disc: math.hypot(disc[0] - 0.5, disc[1] - 0.5))
    profile = " + ".join(f"1 - tanh((distance({a}, {b}) - {s})/0.02)" for a, b, s in discs)
    final = lbrfd({**STILL, "Mesh/Periodic": "x, y", "Mesh/Cells": 24, "Space/Degree": 4, **MESHES[mesh],
                   "Equation/Initial value": profile, "Output/Regions": "in = u > 1; out = u <= 1; no = u > 9",
                   "Output/Crossings": f"rim = u - 1: {x - 0.6 * r}, {y - 0.8 * r}: {x + 0.69 * r}, {y + 0.92 * r}; "
                                       "none_ = u == 9: 0, 0: 1, 1"}, ranks=ranks).summary["final"]
    areas = sorted((math.pi * disc[2]**2 for disc in discs), reverse=True)
    assert final["regions"]["in"] == pytest.approx(areas, rel=0.01)
    assert final["regions"]["out"] == pytest.approx([1 - sum(areas)], rel=1e-3)
    assert [final["measures"][name] for name in ("in_count", "in_mean_size", "in_min_size", "no_count", "rim")] == (
        pytest.approx([7, np.mean(areas), areas[-1], 0, 2 * r], rel=0.01))
    assert final["measures"]["none_"] is None


@pytest.mark.parametrize("settings, volume", [
    ({"Dimension": 1, "Coordinates": "spherical", "Equation/Initial value": "0.5 - x"}, math.pi / 6),
    ({"Coordinates": "axisymmetric", "Equation/Initial value": "0.16 - x^2 - (y - 0.5)^2"}, 0.256 * math.pi / 3),
    ({"Dimension": 3, "Mesh/Cell type": "simplex", "Equation/Initial value": "0.5 - x - y - z"}, 1 / 48),
    ({"Mesh/Shape": "ball", "Equation/Initial value": "x - 0.5"}, math.pi / 8)])
def test_a_region_has_the_volume_of_its_body(lbrfd, settings, volume):
    final = lbrfd({**STILL, **settings, "Mesh/Cells": 5, "Output/Regions": "body = u > 0"}).summary["final"]
    assert final["regions"]["body"] == pytest.approx([volume], rel=2e-3)


def test_a_run_stops_when_its_front_has_come_to_a_place(lbrfd):
    summary = lbrfd({"Dimension": 1, "Equation/Dynamics": "nonconserved", "Mesh/Upper corner": 20, "Time/End": 9,
                     "Equation/Exact solution": "tanh(x - 3 - 2*t)", "Output/Crossings": "front = u: 0: 20",
                     "Time/Stop when": "front > 11", "Output/Snapshots": 0}).summary
    assert summary["time"] == pytest.approx(4, rel=1e-3)


def test_a_run_stops_when_two_regions_merge(lbrfd):
    summary = lbrfd({"Dimension": 1, "Equation/Dynamics": "nonconserved", "Mesh/Cells": 4, "Time/Tolerance": 1e-5,
                     "Equation/Exact solution": "(x - 0.4)^2 - 0.1 + t/5", "Output/Regions": "wet = u > 0",
                     "Time/Stop when": "wet_count < 2", "Output/Snapshots": 0}).summary
    assert summary["time"] == pytest.approx(0.5, rel=1e-3)


def test_derived_fields_are_in_snapshots_lines_probes_and_the_report(lbrfd):
    result = lbrfd({"Dimension": 1, "Equation/Potential": "c^2/2", "Field c/Exact solution": "(1 + t)*cos(pi*x)",
                    "Output/Fields": "pressure = c*mu_c; slope = c_x", "Output/Probes": 0.2, "Output/Lines": "0: 1",
                    "Output/Snapshots": 1, "Accuracy": 1e-4})

    def pressure(x):
        return 4 * (1 + math.pi**2) * np.cos(math.pi * x)**2
    assert result.history[-1]["pressure_probe_1"] == pytest.approx(pressure(0.2), rel=1e-4)
    snapshot = meshio.read(result.folder / "solution-0001.vtu")
    assert list(snapshot.point_data) == ["c", "pressure", "slope", "mu_c"]
    assert snapshot.point_data["mu_c"] == pytest.approx((1 + math.pi**2) * snapshot.point_data["c"], abs=1e-2)
    assert snapshot.point_data["pressure"] == pytest.approx(pressure(snapshot.points[:, 0]), abs=0.02)
    with open(result.folder / "line-1-0001.csv") as file:
        assert float(list(csv.DictReader(file))[500]["slope"]) == pytest.approx(-2 * math.pi, rel=1e-4)
    assert "Field pressure" in (result.folder / "report.html").read_text()


SEEDED = {"Dimension": 1, "Equation/Dynamics": "nonconserved", "Boundary all/Type": "no flux", "Output/Snapshots": 0,
          "Equation/Stiffness": 0.01, "Output/Probes": 0.3,
          "Equation/Seeds": "0.9: 2*u; j = 1..3: j/4: u + cos(j*pi*x); 7: 0"}


def seeded_probe(t):
    return (2 if t > 0.9 else 1) * sum(math.cos(j * math.pi * 0.3) * math.exp(-0.01 * (j * math.pi)**2 * (t - j / 4))
                                       for j in (1, 2, 3) if t > j / 4)


@pytest.mark.parametrize("numerics", [{}, {"Time/Tolerance": 1e-4, "Space/Tolerance": 1e-5, "Mesh/Cells": 2}])
def test_seeds_appear_at_their_times(lbrfd, numerics):
    result = lbrfd({**SEEDED, **numerics, "Output/Times": "0.2, 0.4, 0.6, 0.8"})
    rows = [row for row in result.history if row["time"] in (0.2, 0.4, 0.6, 0.8, 1)]
    assert [row["probe_1"] for row in rows] == pytest.approx([seeded_probe(row["time"]) for row in rows], abs=1e-3)
    assert len(rows) == 5 and result.summary["warnings"] == []


@pytest.mark.parametrize("pause", [0.5, 0.6])
def test_a_resumed_run_sows_each_seed_once(lbrfd, pause):
    first = lbrfd({**SEEDED, "Time/End": pause})
    assert lbrfd(SEEDED, "--resume", output=first.folder).summary["final"]["probes"] == pytest.approx(
        [seeded_probe(1)], abs=1e-3)


def test_the_leap_of_an_extreme_needs_no_finer_mesh_than_its_time(lbrfd):
    """A flat layer of liquid closes from both sides at the speed 3 sqrt(2) drive, so by t = 100."""
    result = lbrfd({"Dimension": 1, "Accuracy": 1e-2, "Mesh/Upper corner": 120, "Time/End": 130, "Output/Snapshots": 0,
                    "Equation/Dynamics": "nonconserved", "Boundary all/Type": "no flux",
                    "Equation/Potential": "u^2*(1 - u)^2 - u^2*(3 - 2*u)/(3*sqrt(2))",
                    "Equation/Initial value": "(1 - tanh((x - 20)/sqrt(2)))/2"})
    known = [row for row in result.history if "min" in row]
    assert all(row["min"] < 0.1 for row in known if row["time"] < 96)
    assert all(row["min"] > 0.9 for row in known if row["time"] > 102) and known[-1]["time"] == 130
    assert len(known) > 0.8 * len(result.history)


@pytest.mark.full
def test_the_dendrite_has_its_tip_and_its_fraction(lbrfd):
    """The values are extrapolated from finite differences with the spacings 0.8, 0.6 and 0.48."""
    last = lbrfd({"Output/Snapshots": 0}, file=APPLICATIONS / "pfhub-3a.prm").history[-1]
    assert last["tip"] == pytest.approx(275, abs=1.5) and last["solid_fraction"] == pytest.approx(0.0178, abs=1e-4)


@pytest.mark.full
def test_a_neck_nears_the_dihedral_angle(lbrfd):
    last = lbrfd({"Output/Snapshots": 0}, file=APPLICATIONS / "sintering.prm").history[-1]
    assert 4 * math.atan(last["neck"] / last["length"]) == pytest.approx(2 * math.acos(4 / 16), rel=0.025)


@pytest.mark.full
def test_the_mean_area_of_grains_grows_with_the_time(lbrfd):
    rows = [row for row in lbrfd({"Output/Snapshots": 0}, file=APPLICATIONS / "grain-growth.prm").history
            if row["time"] > 15]
    times, areas = [row["time"] for row in rows], [1 / row["grains_count"] for row in rows]
    assert np.polyval(np.polyfit(times, areas, 1), times) == pytest.approx(areas, rel=0.06)
    assert areas[-1] > 1.2 * areas[0]
