"""Runs that state only physics. The right values are exact, or from series and quadratures of closed forms."""
import json
import math
import random
import re
import resource
import shutil
import signal
import statistics
import subprocess
import time

import numpy as np
import pytest
from conftest import MESHES, ROOT, partly_full
from problems import classical, hard_data, held_out, modes_and_profiles

LINE, STEADY, QUIET = {"Dimension": 1}, {"Analysis": "steady"}, {"Output/Snapshots": 0}
CLOSED, SUPPORTED = {"Boundary all/Type": "no flux"}, {"Boundary all/Type": "simply supported"}
HEAT = {"Equation/Dynamics": "nonconserved"}
ROD = {**LINE, **STEADY, **HEAT, "Boundary right/Value": 1, "Output/Probes": 0.25}
SOURCE, START, KAPPA, PROBES = "Equation/Source", "Equation/Initial value", "Equation/Stiffness", "Output/Probes"
MASS, PROBE = ("final", "mass"), ("final", "probes", 0)
DISC = {"Mesh/Shape": "file", "Mesh/File": MESHES / "disc-triangles.msh"}
CHAOS = {**LINE, **QUIET, "Mesh/Upper corner": 22, "Mesh/Periodic": "x", "Equation/Potential": "-u^2/2",
         SOURCE: "-u*u_x", START: "cos(pi*x/11)*(1 + sin(pi*x/11)) + 0.3*sin(3*pi*x/11 + 1)"}
MIXTURE = {"Mesh/Upper corner": 24, "Equation/Potential": "(u^2 - 1)^2/4", START: "0.1*random(3)", "Time/End": 30,
           PROBES: "5, 7", "Accuracy": 1e-2, **CLOSED}


def two_spans(a, x):
    """The sag at x < a and the moment at a, of a beam under a unit load with supports at 0, a and 1."""
    moment = -(a**3 + (1 - a)**3) / 8
    return x * (a**3 - 2 * a * x**2 + x**3) / 24 + moment * x * (a**2 - x**2) / (6 * a), moment


HARD_DATA = {
    "a flux on a strip": ({**CLOSED, "Boundary left/Type": "no flux",
                           "Boundary left/Flux": "if(abs(y - 0.41) < 0.015, 1, 0)"}, MASS, 0.03),
    "a boundary layer": ({**LINE, **STEADY, KAPPA: 1e-10, SOURCE: "1 - u", PROBES: 0.005}, PROBE,
                         1 - math.exp(-(z := 0.005 / 4e-10**0.25)) * (math.cos(z) + math.sin(z))),
    "a jump of the stiffness": ({**ROD, KAPPA: "if(x < 0.37, 1, 100)"}, PROBE, 0.25 / 0.3763),
    "a thin soft layer": ({**ROD, KAPPA: "if(abs(x - 0.37) < 2e-4, 2e-4, 1)"}, PROBE, 0.25 / 2.9996),
    "a thin smooth layer": ({**ROD, KAPPA: "1/(1 + 1e4*exp(-((x - 0.61)/1e-4)^2))"}, PROBE, 0.25 / (1 + math.pi**0.5)),
    "a jump of the start": ({**LINE, **HEAT, **CLOSED, START: "x < 0.37", "Time/End": 1e-5, PROBES: 0.373}, PROBE,
                            math.erfc(0.003 / 4e-5**0.5) / 2),
    "an inner support": ({**LINE, **STEADY, **SUPPORTED, SOURCE: 1, "Equation/Point supports": 0.37, PROBES: 0.2},
                         PROBE, two_spans(0.37, 0.2)[0]),
    "its moment": ({**LINE, **STEADY, **SUPPORTED, SOURCE: 1, "Equation/Point supports": 0.37, PROBES: 0.37},
                   ("final", "moment_xx", 0), two_spans(0.37, 0)[1]),
    "a narrow sensor": ({**LINE, **CLOSED, START: 1, "Output/Integrals": "a = u*exp(-((x - 0.37)/1e-3)^2)"},
                        ("final", "integrals", "a"), 1e-3 * math.pi**0.5),
    "an area": ({**STEADY, **HEAT, "Equation/Exact solution": "x", "Output/Integrals": "a = u < 0.253"},
                ("final", "integrals", "a"), 0.253),
    "a pinned front": ({**LINE, **HEAT, **CLOSED, KAPPA: 1e-6, SOURCE: "u*(1 - u)*(u - 0.3)", "Time/End": 1000,
                        START: "(1 - tanh((x - 0.2)/sqrt(8e-6)))/2"}, MASS, 0.2 + 0.2 * 2**0.5),
    "a short pulse": ({**LINE, **CLOSED, START: 1, SOURCE: "exp(-((t - 0.3713)/1e-7)^2)/(1e-7*sqrt(pi))"}, MASS, 2),
    "a pole": ({**LINE, **CLOSED, SOURCE: "1/sqrt(abs(x - 0.37))"}, MASS, 2 * (0.37**0.5 + 0.63**0.5)),
    "a small seed": ({**HEAT, **CLOSED, START: "(x - 0.37)^2 + (y - 0.47)^2 < 0.002^2", "Time/End": 0.01}, MASS,
                     4e-6 * math.pi),
    "a slow instability": ({**LINE, **STEADY, **HEAT, **CLOSED, SOURCE: "0.001*u*(1 - u)*(u - 0.5)", START: 0.501},
                           MASS, 1),
    "an early event": ({**LINE, **SUPPORTED, START: "sin(pi*x)", "Time/End": 10, PROBES: 0.5,
                        "Time/Stop when": "probe_1 < 0.5"}, ("time",), math.log(2) / math.pi**4),
    "a brief event": ({**LINE, **CLOSED, SOURCE: "20*cos(20*t)", "Time/Stop when": "mass > 0.9999"}, ("time",),
                      math.asin(0.9999) / 20),
    "an equality": ({**LINE, **CLOSED, SOURCE: "2*t", "Time/Stop when": "mass == 0.3"}, ("time",), 0.3**0.5),
    "growth from nothing": ({**LINE, **HEAT, **CLOSED, SOURCE: "40*u*(1 - u)", START: "1/(1 + exp(40))"}, MASS, 0.5),
    "a switch": ({**LINE, **CLOSED, SOURCE: "t < 0.037"}, MASS, 0.037),
    "a switch at the end": ({**LINE, **CLOSED, START: 1, SOURCE: "if(t < 0.37, 0, 1000)", "Time/End": 0.37}, MASS, 1),
    "a fast wave": ({**LINE, **SUPPORTED, SOURCE: "sin(pi*x)*sin(200*t)", PROBES: 0.5}, PROBE,
                    (math.pi**4 * math.sin(200) - 200 * math.cos(200)) / (math.pi**8 + 200**2)),
    "independent starts": ({**LINE, "Field a, b/Initial value": "random(1)", "Time/End": 1e-12,
                            "Output/Integrals": "apart = abs(a - b) > 1e-12"}, ("final", "integrals", "apart"), 1),
    "a patch on triangles": ({**DISC, **HEAT, **CLOSED, SOURCE: "abs(x - y) < 0.01 && abs(x + y) < 0.5",
                              "Accuracy": 1e-2}, MASS, 0.01),
    "a narrow source": ({**HEAT, **CLOSED, SOURCE: "exp(-((x - 0.37)^2 + (y - 0.47)^2)/1e-6)/(pi*1e-6)"}, MASS, 1),
    "a moving spot": ({**HEAT, **CLOSED, KAPPA: 0.01,
                       SOURCE: "exp(-((x - 0.2 - 0.6*t)^2 + (y - 0.37)^2)/0.004^2)/(pi*0.004^2)"}, MASS, 1),
}
SLOW_DATA = ["a narrow source", "a moving spot", "a patch on triangles"]


@pytest.mark.parametrize("name", partly_full(list(HARD_DATA), SLOW_DATA))
def test_hard_data_give_the_right_value(lbrfd, name):
    settings, path, right = HARD_DATA[name]
    value = summary = lbrfd({**settings, **QUIET}).summary
    for key in path:
        value = value[key]
    accuracy = summary["accuracy"]
    assert value == pytest.approx(right, rel=accuracy["asked"]) and summary["warnings"] == []
    assert accuracy["reached"] <= accuracy["asked"] and accuracy["until"] == summary.get("time")


def test_each_pixel_counts(lbrfd):
    pixels = [1.0 if i % 7 in (1, 2) else 0.0 for i in range(200)]
    data = {"Data image/File": lbrfd.write("stripes.txt", " ".join(map(str, pixels)))}
    # The data are linear between the centres, so each of the 29 stripes is 1.4 pixels wide above 0.8.
    start = lbrfd({**LINE, **CLOSED, **data, START: "image > 0.8"})
    assert start.summary["final"]["mass"] == pytest.approx(29 * 1.4 / 200, rel=1e-3)
    assert "Data:   image has 200 x 1 values" in start.out
    resistance = (29 * (0.01 + 2 * math.log(100) / 99) + 200 - 29 * 3) / 200
    energy = lbrfd({**ROD, **data, KAPPA: "1 + 99*image"}).summary["final"]["energy"]
    assert energy == pytest.approx(0.5 / resistance, rel=1e-3)


def errors_over_promise(lbrfd, family, seeds):
    """Of each seed's worst result. None may be above 1."""
    shares = {}
    for seed in seeds:
        draw = random.Random(seed)
        accuracy = 10.0**-draw.randint(2, 6)
        settings, judge = family.KINDS[seed % len(family.KINDS)](draw)
        result = lbrfd({**QUIET, **settings, "Accuracy": accuracy}, status=None)
        # Just before a blow-up the digits may run out. The promise is then what the run says that it has reached.
        if result.status != 0:
            assert "round-off allows no more" in result.err and "Time/Stop when" in settings, result.err
            accuracy = result.summary["accuracy"]["reached"]
        shares[seed] = max(judge(result).values()) / accuracy
    assert {seed: share for seed, share in shares.items() if not share <= 1} == {}
    return shares.values()


@pytest.mark.parametrize("family, seeds", [
    (hard_data, [*range(20, 30), 306, 456, 506, 1052, 1172]), (classical, [*range(10), 1034, 1054, 1090, 1134, 1154]),
    (modes_and_profiles, [*range(10), 1040]), (held_out, range(10)),
    *(pytest.param(family, range(1000, 1200), marks=pytest.mark.full)
      for family in (hard_data, classical, modes_and_profiles))])
def test_drawn_problems_meet_the_promise(lbrfd, family, seeds):
    errors_over_promise(lbrfd, family, seeds)


@pytest.mark.full
def test_problems_of_other_kinds_meet_the_promise_and_not_by_far(lbrfd):
    # The shares spread over six decades, so only a large sample has a median to speak of.
    if (median := statistics.median(errors_over_promise(lbrfd, held_out, range(1000, 1200)))) <= 1 / 30:
        pytest.xfail(f"the median error is {median:.3f} of the promise, and the aim is above 1/30")


def test_a_probe_on_a_crest_asks_for_no_finer_mesh(lbrfd):
    wave = {**LINE, **HEAT, **CLOSED, **QUIET, KAPPA: 0.01, START: "cos(2*pi*x)"}
    assert lbrfd({**wave, PROBES: 0}).summary["unknowns"] == lbrfd(wave).summary["unknowns"]


def test_a_moment_that_converges_slowly_meets_the_promise(lbrfd):
    # A force at a free corner is borne by a twisting moment of half its size.
    summary = lbrfd({**STEADY, "Equation/Poisson ratio": 0.3, "Equation/Point loads": "1, 1: -2", PROBES: "1, 1",
                     "Boundary left/Type": "clamped", "Boundary all/Type": "free", SOURCE: -1,
                     "Accuracy": 4e-3}).summary
    assert summary["final"]["moment_xy"] == pytest.approx([1], rel=4e-3)


@pytest.mark.parametrize("example, settings", [
    ("pfhub-1b", {"Mesh/Cells": 14, "Mesh/Upper corner": 100}),
    ("drop", {"Mesh/Cells": "8, 6", "Constants": "angle = 45, kappa = 6e-4, radius = 0.3", "Output/Integrals": ""})])
def test_a_varying_order_does_as_well_as_any_one_formula(lbrfd, example, settings):
    def run(scheme, tolerance=1e-3):
        return lbrfd({**settings, **QUIET, "Space/Degree": 6, "Time/Scheme": scheme, "Time/Tolerance": tolerance},
                     file=ROOT / "prm" / "applications" / f"{example}.prm").summary
    chosen, *named = (run(scheme)["work"]["solves"] for scheme in ("lbrfd", "bdf2", "bdf3", "bdf4", "bdf5"))
    assert chosen < 1.25 * min(named)


def test_the_parameters_repeat_the_result_with_no_search(lbrfd):
    found = lbrfd({**MIXTURE, "Accuracy": 1e-3, "Space/Degree": 4})
    again = lbrfd(file=found.folder / "parameters.prm")
    assert found.summary["accuracy"]["attempts"] > 1 and found.summary["transforms"]
    assert again.history == [pytest.approx(row, rel=1e-12) for row in found.history] and "accuracy" not in again.summary
    assert re.search(r"Random length += 3\b", (found.folder / "parameters.prm").read_text())


@pytest.mark.parametrize("chosen, part", [({"Mesh/Cells": 3, "Space/Degree": 1}, "space"), ({"Time/Steps": 6}, "time"),
                                          ({"Time/Tolerance": 0.3, "Time/Maximum step": 1}, "time")])
def test_a_part_that_the_user_chooses_has_its_own_estimate(lbrfd, chosen, part):
    summary = lbrfd({**LINE, **HEAT, KAPPA: 0.01, "Equation/Exact solution": "sin(5*x + 4*t)", **chosen}).summary
    error = summary["errors"]["final_l2"] / summary["final"]["l2_norm"]
    assert summary["accuracy"]["reached"] < 1e-3 < error
    assert part == "time" or summary["cells"] == 3
    assert error / 5 < summary["estimates"][part] < 50 * error


@pytest.mark.parametrize("degree", [2, 4])
def test_accuracy_keeps_the_degree_and_refines_the_cells(lbrfd, degree):
    result = lbrfd({**LINE, **HEAT, **STEADY, "Equation/Exact solution": "sin(9*x)", "Accuracy": 1e-5,
                    "Mesh/Cells": 3, "Space/Degree": degree})
    assert result.summary["unknowns"] == (degree + 1) * result.summary["cells"] > 3 * (degree + 1)
    assert result.error < 1e-5


@pytest.mark.parametrize("settings, words", [
    ({"Accuracy": 1e-3, "Time/Steps": 10}, ["Time/Steps", "remove one of the two"]),
    ({"Accuracy": 1e-3, "Space/Tolerance": 1e-3}, ["Space/Tolerance", "remove one of the two"]),
    ({"Accuracy": 1}, ["between 0 and 1"]),
    ({"Time/Scheme": "lbrfd", "Time/Steps": 10}, ["Time/Scheme", "adaptive steps"]),
    ({START: 0.37}, ["no boundary is stated", "set Type = no flux", "set Type = clamped"]),
    ({**SUPPORTED, "Mesh/Shape": "ball", SOURCE: 1}, ["set Poisson ratio = 0.3", "set Laplacian = 0"]),
    ({KAPPA: "1 + x", SOURCE: 1}, ["the stiffness varies", "set Poisson ratio = 0.3", "set Potential = 0"]),
    ({**LINE, "Field p/Dynamics": "equilibrium", "Field p/Source": "cos(2*pi*x) + 0.02"}, ["Source: - 0.02", "fixed"]),
    ({"Field distance/Initial value": "x", "Output/Lines": "0, 0: 1, 1"}, ["column 'distance'"]),
    ({"Mesh/Shape": "file", "Mesh/File": MESHES / "disc-triangles-order-3.msh"}, ["gmsh -order 2"])])
def test_what_has_no_one_meaning_is_refused(lbrfd, settings, words):
    message = lbrfd.refused(settings)
    assert all(word in message for word in words)


def test_a_pole_without_an_integral_is_an_error(lbrfd):
    assert "Equation/Source: this has a pole" in lbrfd({**LINE, **CLOSED, SOURCE: "1/abs(x - 0.37)"}, status=1).err


def test_a_linear_problem_that_fails_is_not_tried_again(lbrfd):
    result = lbrfd({**LINE, SOURCE: "sqrt(1.3 - x - t)"}, status=1)
    assert "not finite" in result.err and result.out.count("Check:") == 1


def test_an_infinite_moment_is_null(lbrfd):
    summary = lbrfd({**STEADY, **SUPPORTED, "Equation/Poisson ratio": 0.3, "Equation/Point loads": "0.5, 0.5: 1",
                     PROBES: "0.5, 0.5; 0.25, 0.5"}).summary
    final, odd = summary["final"], np.arange(1, 2000, 2)
    assert final["probes"][0] == pytest.approx(4 / math.pi**4 * (1 / np.add.outer(odd**2., odd**2.)**2).sum(), rel=1e-3)
    assert final["moment_xx"][0] is None and final["moment_xx"][1] > 0 and abs(final["moment_xy"][0]) < 1e-3
    assert any("moment_xx_probe_1 is null" in warning and "point load" in warning for warning in summary["warnings"])


def test_chaos_has_a_horizon_and_runs_to_its_end(lbrfd):
    result = lbrfd({**CHAOS, "Time/End": 3000, "Accuracy": 1e-2, PROBES: 3, "Output/Times": "20, 40"})
    until = result.summary["accuracy"]["until"]
    assert 40 < until < 1000 and result.summary["time"] == 3000 and "amplifies errors" in result.err
    fine = lbrfd({**CHAOS, "Time/End": 40, "Mesh/Cells": 24, "Space/Degree": 8, "Time/Steps": 4000, PROBES: 3})
    (row,) = (row for row in result.history if row["time"] == 40)
    assert row["probe_1"] == pytest.approx(fine.history[-1]["probe_1"], abs=1e-2)


def test_an_accuracy_beyond_round_off_keeps_the_best_result(lbrfd):
    result = lbrfd({**LINE, **STEADY, "Equation/Exact solution": "sin(9*x)", "Accuracy": 1e-15}, status=1)
    assert "round-off" in result.err and result.summary["accuracy"]["worst"] in result.err
    assert result.error < 1e-9 and result.summary["accuracy"]["reached"] > 1e-15


def test_an_accuracy_beyond_the_memory_ends_soon(lbrfd):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
    result = lbrfd({**ROD, "Dimension": 2, PROBES: "", KAPPA: "if((x - 0.5)^2 + (y - 0.5)^2 < 0.1, 50, 1)",
                    "Accuracy": 1e-6, "Boundary bottom, top/Type": "no flux"}, status=1, preexec_fn=limit)
    assert "out of reach" in result.err and "memory" in result.err and 0.5 < result.summary["final"]["energy"] < 1.2


@pytest.mark.parametrize("settings", [MIXTURE, {**HEAT, **CLOSED, START: "(x - 0.4)^2 + y^2 < 0.01", PROBES: "0.3, 0.1",
                                                "Time/End": 0.01, "Accuracy": 3e-2}])
def test_a_search_is_the_same_when_resumed_and_on_several_ranks(lbrfd, settings):
    whole = lbrfd(settings)
    folder = lbrfd.folder / "killed"
    command = lbrfd.command({**settings, "Output/Checkpoint every": 3}, output=folder)
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while not (folder / "checkpoint.previous.bin").exists() and process.poll() is None:
            time.sleep(0.002)
        process.send_signal(signal.SIGKILL)
    assert not (folder / "summary.json").exists()
    shutil.copytree(folder, lbrfd.folder / "copy")
    resumed = lbrfd(settings, "--resume", output=folder)
    assert "Resuming after step" in resumed.out and resumed.summary["accuracy"] == pytest.approx(
        whole.summary["accuracy"], rel=1e-4)
    assert resumed.column("probe_1") == pytest.approx(whole.column("probe_1"), rel=1e-6, abs=1e-9)
    parallel = lbrfd(settings, "--resume", output=lbrfd.folder / "copy", ranks=2).summary
    assert parallel["final"]["probes"] == pytest.approx(whole.summary["final"]["probes"], rel=1e-3)


def test_a_checkpoint_of_format_3_resumes(lbrfd):
    data = ROOT / "tests" / "data"
    folder = shutil.copytree(data / "format-3", lbrfd.folder / "old")
    summary = lbrfd({}, "--resume", file=data / "format-3.prm", output=folder).summary
    assert summary["final"]["probes"] == pytest.approx([math.exp(-1)], rel=1e-3) and summary["accuracy"]["until"] == 1


def test_a_checkpoint_keeps_the_defaults_that_it_was_made_with(lbrfd):
    beam = {**LINE, SOURCE: "sin(5*t)", PROBES: 0.5}
    first = lbrfd({**beam, "Mesh/Cells": 16, "Time/Steps": 100})
    history = first.history
    resumed = lbrfd(beam, "--resume", output=first.folder)
    assert resumed.history == history and "accuracy" not in resumed.summary


@pytest.mark.parametrize("source", ["1", "{1|2}"])
def test_finished_results_stay_until_a_new_run_has_succeeded(lbrfd, source):
    first = lbrfd({**LINE, SOURCE: source})
    (first.folder / "notes.txt").write_text("mine")

    def contents():
        return {path: path.read_bytes() for path in first.folder.rglob("*")
                if path.is_file() and "unfinished" not in path.parts}
    before = contents()
    lbrfd({**LINE, SOURCE: f"{source}*sqrt(0.5 - t)"}, output=first.folder, status=1)
    assert contents() == before and (first.folder / "unfinished" / "log.txt").exists()

    last = lbrfd({**LINE, SOURCE: source, "Time/End": 2, **QUIET}, "--overwrite", output=first.folder)
    assert last.summary.get("runs", [last.summary])[0]["time"] == 2 and (last.folder / "notes.txt").exists()
    assert not (last.folder / "unfinished").exists() and not list(last.folder.rglob("*.vtu"))
    lbrfd({**LINE, SOURCE: source}, output=last.folder)


def test_a_resumed_run_drops_a_warning_that_no_longer_holds(lbrfd):
    first = lbrfd({**LINE, SOURCE: 1, "Time/Stop when": "mass < 1"})
    assert "holds at t = 0" in first.err
    assert lbrfd({**LINE, SOURCE: 1}, "--resume", output=first.folder).summary["warnings"] == []


def test_the_plots_of_a_scheme_replace_nothing_unasked(lbrfd):
    lbrfd.tool("scheme", "bdf2", "--output", "plots")
    assert "--overwrite" in lbrfd.tool("scheme", "bdf4", "--output", "plots", status=2)
    assert json.loads(lbrfd.tool("scheme", "bdf4", "--output", "plots", "--overwrite", "--json"))["order"] == 4


def test_the_length_scale_is_that_of_the_grains_that_are_left(lbrfd):
    front = "tanh((x - 20)/2)"
    result = lbrfd({"Mesh/Upper corner": 40, "Time/End": 100, "Field a, b, c/Dynamics": "nonconserved", **QUIET,
                    "Equation/Potential": "a^2 + (b^2 + c^2)^2/4 - (b^2 + c^2)/2 + b^2*c^2", "Accuracy": 1e-2,
                    "Field a/Initial value": "cos(pi*y/8)", "Field b/Initial value": f"(1 + {front})/2",
                    "Field c/Initial value": f"(1 - {front})/2", "Field a, b, c/Stiffness": 2})
    assert result.summary["final"]["length_scale"] == pytest.approx(40, rel=0.02)
    assert "fitted exponent" not in (result.folder / "report.html").read_text()


@pytest.mark.parametrize("change, degree", [({}, 5), ({"Equation/Mobility": "400*max(1 - u^2, 0)^2 + 1"}, 7)])
def test_a_mobility_that_vanishes_gets_a_modest_degree(lbrfd, change, degree):
    assert f"FE_DGP<2>({degree})" in lbrfd(change, "--check", file=ROOT / "prm" / "benchmarks" / "dewetting.prm").out


@pytest.mark.full
def test_a_film_dewets_without_spikes(lbrfd):
    """Near t = 18 the drop jumps to the far wall, at a moment that is hard to tell."""
    result = lbrfd(file=ROOT / "prm" / "benchmarks" / "dewetting.prm")
    energy = result.column("energy")
    assert result.summary["accuracy"]["until"] > 17 and max(result.column("max")) < 1.05
    assert energy == sorted(energy, reverse=True) and result.summary["time"] == 20
