"""A client and a plugin for release 0.1, built against the installed package. See tests/release-0.1/README.md."""
import json
import os
import pathlib
import shutil
import subprocess

import pytest
from conftest import BUILD, ROOT, mpirun


def run(*command, cwd, status=0):
    process = subprocess.run([str(word) for word in command], cwd=cwd, capture_output=True, text=True, timeout=1500)
    assert process.returncode == status, process.stdout + process.stderr
    return process.stdout + process.stderr


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    if "LBRFD_PREFIX" in os.environ:
        return pathlib.Path(os.environ["LBRFD_PREFIX"])
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", BUILD, "--prefix", folder, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def project(prefix, tmp_path_factory):
    folder = shutil.copytree(ROOT / "tests" / "release-0.1", tmp_path_factory.mktemp("client") / "project")
    (folder / "configure.log").write_text(
        run("cmake", "-G", "Ninja", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=folder))
    run("cmake", "--build", "build", "--parallel", 1, cwd=folder)
    return folder


@pytest.mark.parametrize("part", ["exceptions", "scheme", "fields", "integrator", "simulation"])
def test_the_client(project, part):
    run("build/client", part, cwd=project)


def test_the_client_on_two_ranks(project):
    run(*mpirun(2), "build/client", "ranks", cwd=project)


def test_the_header_the_package_and_the_program_have_one_version(project):
    version = run("build/client", "version", cwd=project).strip()
    assert f"Found lbrfd {version}\n" in (project / "configure.log").read_text()
    assert f"lbrfd {version}\n" in run("cmake", "--build", "build", "--target", "version", cwd=project)


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_the_plugin(prefix, project, dim):
    run(prefix / "bin" / "lbrfd", "plugin/springs.prm", "--set", f"Dimension={dim}",
        "--set", "Springs/Spring constant={0|2^5}", cwd=project)
    runs = json.loads((project / "output" / "springs" / "summary.json").read_text())["runs"]
    assert [each["cells"] for each in runs] == [2 ** dim] * 2
    assert all(each["errors"]["final_l2"] < 1e-7 for each in runs)
    assert (project / "latest.txt").read_text() == "1 32"


@pytest.mark.parametrize("assignment, words", [("Springs/Refuse=true", "the springs refuse"),
                                               ("Springs/Spring constant=-1", "Spring constant")])
def test_the_plugin_refuses_input(prefix, project, assignment, words):
    assert words in run(prefix / "bin" / "lbrfd", "plugin/springs.prm", "--set", assignment, cwd=project, status=2)


def test_the_installed_examples_keep_their_names(prefix):
    applications = "ball beam kuramoto-sivashinsky pfhub-1a pfhub-1b pfhub-1c plate-with-hole rough-surface " \
                   "swift-hohenberg thin-film"
    figures = "1d-orders-1-2 1d-orders-3-4 1d-orders-5-6 2d-orders-1-2 2d-orders-3-4"
    names = ["square", "benchmarks/cube", "benchmarks/spot", "benchmarks/wave",
             *(f"applications/{name}" for name in applications.split()),
             *(f"paper/figure-{name}" for name in figures.split()), *(f"paper/table-{n:02}" for n in range(4, 12))]
    assert [name for name in names if not (prefix / "share" / "lbrfd" / "prm" / f"{name}.prm").exists()] == []
