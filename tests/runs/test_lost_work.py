"""Nothing hangs, and no work is lost without a word."""
import os
import shutil
import signal
import subprocess

import pytest
from conftest import BUILD, ROOT
from test_resume import LINEAR, LONG, start, wait_for_rows

SMALL = {"Mesh/Cells": 4, "Equation/Source": 1, "Time/Steps": 10}


def with_fault(**variables):
    return {**os.environ, "LD_PRELOAD": str(BUILD / "tests" / "libfaults.so"), **variables}


@pytest.mark.parametrize("name", ["history.csv", "checkpoint.bin", "solution-0003.vtu", "report.html", "log.txt",
                                  "summary.json"])
def test_an_error_on_closing_a_file_fails_the_run(lbrfd, name):
    result = lbrfd(SMALL, status=1, env=with_fault(FAIL_TO_CLOSE=name))
    assert name in result.err and "No space left" in result.err
    assert not (result.folder / "summary.json").exists() or result.summary["status"] == "failed"


@pytest.mark.parametrize("rank", ["0", "1"])
def test_an_exception_on_one_rank_ends_them_all(lbrfd, rank):
    assert "a fault for the test" in lbrfd(SMALL, ranks=2, status=1, env=with_fault(FAIL_ON_RANK=rank)).err


@pytest.mark.parametrize("request_to_stop", [signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_to_mpirun_leaves_a_checkpoint(lbrfd, request_to_stop):
    settings, folder = {**LONG, "Time/Steps": 40_000, "Output/Checkpoint every": 0}, lbrfd.folder / "stopped"
    process = subprocess.Popen(lbrfd.command(settings, output=folder, ranks=2), stdout=subprocess.DEVNULL)
    wait_for_rows(process, folder, 20)
    process.send_signal(request_to_stop)
    process.wait()
    n_steps = (folder / "history.csv").read_text().count("\n") + 10
    resumed = lbrfd({**settings, "Time/Steps": n_steps, "Time/End": n_steps / 40_000}, "--resume", output=folder)
    assert "Resuming after step" in resumed.out and resumed.column("step") == list(range(n_steps + 1))


def test_a_signal_cuts_a_long_step_short(lbrfd):
    """The startup alone would take minutes."""
    settings = {"Mesh/Cells": 96, "Equation/Source": "x", "Solver/Type": "iterative", "Time/Scheme": "lbrfd(20,3)"}
    folder = lbrfd.folder / "stopped"
    process = start(lbrfd, settings, folder)
    wait_for_rows(process, folder, 1)
    process.send_signal(signal.SIGUSR1)
    assert "stopped on request at step 0" in process.communicate()[1]
    assert (folder / "checkpoint.bin").exists()


def test_a_checkpoint_holds_little_but_the_unknowns(lbrfd):
    result = lbrfd(SMALL)
    history = 8 * result.summary["unknowns"] / 2 * 8
    assert (result.folder / "checkpoint.bin").stat().st_size < history + 4000


def test_a_resumed_report_has_the_earlier_pictures_or_says_so(lbrfd):
    def resumed(damage):
        folder = lbrfd({**LINEAR, "Time/End": 0.5, "Time/Steps": 30}).folder
        damage(folder / "report-pictures.bin")
        result = lbrfd(LINEAR, "--resume", output=folder)
        return len(list(folder.glob("field_*.svg"))), result.err

    assert resumed(lambda path: None) == (9, "")
    for damage in (os.remove, lambda path: path.write_bytes(path.read_bytes()[:-9])):
        assert "lacks the earlier pictures" in resumed(damage)[1]


def test_format_2_resumes(lbrfd):
    data = ROOT / "tests" / "data"
    folder = shutil.copytree(data / "format-2", lbrfd.folder / "old")
    resumed = lbrfd({}, "--resume", file=data / "format-1.prm", output=folder)
    assert "after step 10" in resumed.out and not resumed.err
    assert resumed.column("l2_norm") == pytest.approx(lbrfd(file=data / "format-1.prm").column("l2_norm"), rel=1e-10)
