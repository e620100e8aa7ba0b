"""Runs the program as a user does. ctest names it in LBRFD."""
import csv
import itertools
import json
import os
import pathlib
import subprocess
import sys

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("LBRFD_BUILD", ROOT / "build"))
PROGRAM = os.environ.get("LBRFD", str(BUILD / "lbrfd"))
MESHES = ROOT / "tests" / "gmsh" / "meshes"
sys.path.insert(0, str(BUILD / "python"))


def python(*arguments, ranks=1, env=(), **how):
    """Starts a further interpreter that finds the built package."""
    return subprocess.Popen([*mpirun(ranks), sys.executable, "-B", *map(str, arguments)], text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                            env={**os.environ, "PYTHONPATH": str(BUILD / "python"), "MPLBACKEND": "agg", **dict(env)},
                            **how)


def output_of(process):
    """What it prints. It must end well, and without a complaint."""
    try:
        out, err = process.communicate(timeout=float(os.environ.get("LBRFD_TIMEOUT", 1500)))
    finally:
        process.kill()
    assert (process.returncode, err) == (0, ""), out + err
    return out


def mpirun(ranks):
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    sharing = ["--oversubscribe", "--bind-to", "none", "--mca", "mpi_yield_when_idle", "1"]
    quiet = ["--mca", "orte_execute_quiet", "1"]  # Open MPI 5 refuses --quiet
    return ["mpirun", *as_root, *sharing, *quiet, "-np", str(ranks)] if ranks > 1 else []


def partly_full(cases, slow):
    """The cases of a test, of which the slow ones run only in the full suite."""
    assert set(slow) <= set(cases)
    return [pytest.param(*(case if isinstance(case, tuple) else [case]), marks=[pytest.mark.full] * (case in slow))
            for case in cases]


def errors_in(summary):
    """Those of all fields, in one flat dictionary."""
    fields = summary.get("errors", {}).get("fields", {})
    return {(field, norm): error for field, errors in fields.items() for norm, error in errors.items()}


class Result:
    def __init__(self, process, folder):
        self.status, self.out, self.err = process.returncode, process.stdout, process.stderr
        self.folder = folder

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    @property
    def history(self):
        with open(self.folder / "history.csv") as file:
            rows = csv.DictReader(file)
            return [{key: float(value) for key, value in row.items() if value} for row in rows]

    def column(self, name):
        return [row[name] for row in self.history if name in row]

    @property
    def error(self):
        return self.summary["errors"]["final_l2"]

    def orders(self, norm="final_l2"):
        """The observed orders of a study, less the first run of each series."""
        orders = [run["orders"][norm] for run in self.summary["runs"]]
        return [order for order in orders if order is not None]


class Lbrfd:
    def __init__(self, folder):
        self.folder = folder
        self.counter = itertools.count()

    def command(self, settings=None, *options, file=None, output, ranks=1):
        if file is None:
            file = self.write("empty.prm", "")
        sets = [word for key, value in (settings or {}).items() for word in ("--set", f"{key}={value}")]
        return [*mpirun(ranks), PROGRAM, str(file), *sets, "--output", str(output), *options]

    def __call__(self, settings=None, *options, file=None, output=None, ranks=1, status=0, **how):
        output = output or self.folder / f"run-{next(self.counter)}"
        command = self.command(settings, *options, file=file, output=output, ranks=ranks)
        process = subprocess.run(command, capture_output=True, text=True, errors="replace",
                                 timeout=float(os.environ.get("LBRFD_TIMEOUT", 1500)), cwd=self.folder, **how)
        assert status is None or process.returncode == status, process.stdout + process.stderr
        return Result(process, output)

    def refused(self, settings=None, *options, **how):
        """The one message for bad input, which must leave no file behind."""
        result = self(settings, *options, status=2, **how)
        assert not result.folder.exists()
        assert result.err.count("Error:") == 1
        return result.err

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def tool(self, *words, status=0):
        process = subprocess.run([PROGRAM, *words], capture_output=True, text=True, cwd=self.folder)
        assert process.returncode == status, process.stderr
        return process.stdout if status == 0 else process.stderr


@pytest.fixture
def lbrfd(tmp_path):
    return Lbrfd(tmp_path)
