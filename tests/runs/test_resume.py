"""Checkpoints, signals, and the care of the output folder."""
import random
import resource
import shutil
import signal
import subprocess
import time
from xml.etree import ElementTree

import pytest
from conftest import ROOT, errors_in

LINEAR = {"Mesh/Cells": 12, "Equation/Exact solution": "sin(3*x + y - 9*t)", "Time/Steps": 60,
          "Output/Checkpoint every": 7, "Output/Probes": "0.3, 0.3", "Output/Times": "0.123"}
LONG = {**LINEAR, "Time/Steps": 1500, "Output/Checkpoint every": 25}
ADAPTIVE = {"Mesh/Upper corner": 40, "Mesh/Cells": 10, "Boundary all/Type": "no flux", "Equation/Mobility": 5,
            "Equation/Potential": "5*(u - 0.3)^2*(0.7 - u)^2", "Equation/Initial value": "0.5 + 0.05*random(1)",
            "Time/End": 60, "Time/Tolerance": 1e-5, "Output/Checkpoint every": 10}
FILM = {"Dimension": 1, "Mesh/Cells": 40, "Equation/Mobility": "u^3", "Boundary all/Type": "no flux",
        "Equation/Initial value": "1 + 0.8*cos(2*pi*x)", "Time/End": 0.01, "Time/Tolerance": 1e-7,
        "Output/Checkpoint every": 10}


def start(lbrfd, settings, output, *options):
    return subprocess.Popen(lbrfd.command(settings, *options, output=output), text=True,
                            stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)


def wait_for_rows(process, folder, n_rows):
    history = folder / "history.csv"
    while process.poll() is None and not (history.exists() and history.read_text().count("\n") > n_rows):
        time.sleep(0.002)


def assert_same_results(result, expected):
    assert result.column("step") == expected.column("step")
    for name in ("time", "l2_norm", "mass", "energy"):
        assert result.column(name) == pytest.approx(expected.column(name), rel=1e-10, abs=1e-12)
    assert errors_in(result.summary) == pytest.approx(errors_in(expected.summary), abs=1e-10)
    snapshots = [sorted(path.name for path in run.folder.glob("*.vtu")) for run in (result, expected)]
    listed = [entry.get("file") for entry in ElementTree.parse(result.folder / "solution.pvd").iter("DataSet")]
    assert snapshots[0] == snapshots[1] == listed


@pytest.mark.parametrize("settings", [LONG, ADAPTIVE, FILM], ids=["linear", "adaptive", "film"])
def test_killed_at_20_random_moments(lbrfd, settings):
    expected = lbrfd(settings)
    generator, folder = random.Random(5), lbrfd.folder / "killed"
    for n_rows in sorted(generator.sample(range(len(expected.history) * 9 // 10), 20)):
        process = start(lbrfd, settings, folder, "--resume")
        wait_for_rows(process, folder, n_rows)
        time.sleep(generator.uniform(0, 0.005))
        process.kill()
        process.communicate()
        assert process.returncode in (0, -signal.SIGKILL)
    assert_same_results(lbrfd(settings, "--resume", output=folder), expected)


@pytest.mark.parametrize("request_to_stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_writes_a_checkpoint(lbrfd, request_to_stop):
    settings, folder = {**LONG, "Output/Checkpoint every": "auto"}, lbrfd.folder / "stopped"
    process = start(lbrfd, settings, folder)
    wait_for_rows(process, folder, 20)
    process.send_signal(signal.SIGSTOP)
    second = subprocess.run(lbrfd.command(settings, "--overwrite", output=folder), capture_output=True, text=True)
    process.send_signal(request_to_stop)
    process.send_signal(signal.SIGCONT)
    assert second.returncode == 2 and "another run is writing" in second.stderr
    assert "--resume" in process.communicate()[1] and process.returncode == 1

    assert "unfinished run" in lbrfd(settings, output=folder, status=2).err
    resumed = lbrfd(settings, "--resume", output=folder)
    assert "Resuming after step" in resumed.out
    assert_same_results(resumed, lbrfd(settings))


def test_resume_to_a_later_end(lbrfd):
    first = lbrfd({**LINEAR, "Time/End": 0.5, "Time/Steps": 30})
    longer = lbrfd(LINEAR, "--resume", output=first.folder)
    assert longer.column("l2_norm") == pytest.approx(lbrfd(LINEAR).column("l2_norm"), rel=1e-10)


def test_resume_adaptive_steps_to_a_later_end(lbrfd):
    longer = lbrfd(ADAPTIVE, "--resume", output=lbrfd({**ADAPTIVE, "Time/End": 20}).folder)
    assert longer.summary["final"]["energy"] == pytest.approx(lbrfd(ADAPTIVE).summary["final"]["energy"], rel=1e-4)


def test_resume_with_a_lower_maximum_step(lbrfd):
    settings = {"Dimension": 1, "Equation/Source": 1, "Time/Tolerance": 1e-4}
    first = lbrfd(settings)
    n_rows = len(first.history)
    assert first.column("step_size")[-2] > 0.01
    longer = lbrfd({**settings, "Time/End": 1.1, "Time/Maximum step": 0.001}, "--resume", output=first.folder)
    assert max(longer.column("step_size")[n_rows:]) <= 0.001


def test_resume_tells_constants_apart_by_their_case(lbrfd):
    settings = {"Dimension": 1, "Constants": "a = 1, A = 2", "Equation/Source": "a"}
    folder = lbrfd(settings).folder
    assert "Equation/Source" in lbrfd({**settings, "Equation/Source": "A"}, "--resume", output=folder, status=2).err


@pytest.mark.parametrize("key, value, named", [
    ("Space/Degree", 2, "Space/Degree"), ("Time/Scheme", "bdf2", "Time/Scheme"), ("Time/End", 2, "Time/Steps"),
    ("Equation/Stiffness", 2, "Equation/Stiffness"), ("Time/Tolerance", 1e-3, "Time/Tolerance"),
    ("Boundary left/Type", "no flux", "Boundary left"), ("Time/End", 0.5, "Time/End"), ("Mesh/Cells", 8, "Mesh/Cells")])
def test_resume_refuses_changed_input(lbrfd, key, value, named):
    folder = lbrfd(LINEAR).folder
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert named in lbrfd({**LINEAR, key: value}, "--resume", output=folder, status=2).err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("damage", [lambda data: data[:1000], lambda data: data[:-99] + b"x" + data[-98:]])
def test_a_damaged_checkpoint(lbrfd, damage):
    folder = lbrfd(LINEAR).folder
    newest, previous = folder / "checkpoint.bin", folder / "checkpoint.previous.bin"
    newest.write_bytes(damage(newest.read_bytes()))
    resumed = lbrfd(LINEAR, "--resume", output=folder)
    assert "damaged" in resumed.err and "after step 56" in resumed.out
    assert_same_results(resumed, lbrfd(LINEAR))

    for path in (newest, previous):
        path.write_bytes(damage(path.read_bytes()))
    assert "damaged" in lbrfd(LINEAR, "--resume", output=folder, status=2).err


def test_a_full_disk_leaves_the_last_checkpoint(lbrfd):
    settings = {"Dimension": 1, "Equation/Source": "sin(9*t)", "Time/Steps": 1000, "Output/Checkpoint every": 50}

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (90000, 90000))

    failed = lbrfd(settings, status=1, preexec_fn=limit)
    assert "cannot write" in failed.err and "history.csv" in failed.err
    resumed = lbrfd(settings, "--resume", output=failed.folder)
    assert "Resuming after step" in resumed.out
    assert_same_results(resumed, lbrfd(settings))


def test_a_new_run_replaces_only_what_a_run_wrote(lbrfd):
    folder = lbrfd({**LINEAR, "Time/Steps": "{6|12}"}).folder
    kept = [folder / "notes.txt", folder / "run-001" / "notes.txt", folder / "mass.svg"]
    for path in kept:
        path.write_text("mine")
    lbrfd(LINEAR, output=folder)
    lbrfd({**LINEAR, "Output/Snapshots": 0}, output=folder)
    assert [path.read_text() for path in kept] == ["mine"] * 3
    assert not list(folder.rglob("*.vtu")) and not (folder / "study.csv").exists()


def test_a_users_file_with_the_name_of_a_result_is_kept(lbrfd):
    folder = lbrfd.folder / "mine"
    folder.mkdir()
    (folder / "history.csv").write_text("mine")
    assert "history.csv" in lbrfd(LINEAR, "--overwrite", output=folder, status=2).err
    assert [path.name for path in folder.iterdir()] == ["history.csv"]


def test_a_study_resumes(lbrfd):
    settings, folder = {**LONG, "Space/Degree": "{1|2|3}"}, lbrfd.folder / "study"
    process = start(lbrfd, settings, folder)
    wait_for_rows(process, folder / "run-002", 100)
    process.terminate()
    process.communicate()
    runs = lbrfd(settings, "--resume", output=folder).summary["runs"]
    assert runs[0]["work"]["solves"] == 0
    for run, expected in zip(runs, lbrfd(settings).summary["runs"], strict=True):
        assert errors_in(run) == pytest.approx(errors_in(expected), abs=1e-10)


def test_format_1_resumes(lbrfd):
    data = ROOT / "tests" / "data"
    folder = shutil.copytree(data / "format-1", lbrfd.folder / "old")
    resumed = lbrfd({}, "--resume", file=data / "format-1.prm", output=folder)
    assert "after step 10" in resumed.out
    assert resumed.column("l2_norm") == pytest.approx(lbrfd(file=data / "format-1.prm").column("l2_norm"), rel=1e-10)
