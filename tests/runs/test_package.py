"""The installed library, the tutorial step, a plugin, and the packages for Debian and for pip."""
import json
import math
import os
import re
import shutil
import subprocess
import sys

import pytest
from conftest import BUILD, ROOT

SMALL_JOB = ["--set", "Mesh/Cells=16", "--set", "Time/Steps=40"]


def run(*command, cwd, status=0, **environment):
    # OpenBLAS's threads wait by spinning, which is very slow while another test has the second core.
    process = subprocess.run([str(word) for word in command], cwd=cwd, capture_output=True, text=True,
                             env={**os.environ, "DEAL_II_NUM_THREADS": "1", **environment})
    assert process.returncode == status, process.stdout + process.stderr
    return process.stdout + process.stderr


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", BUILD, "--prefix", folder, cwd=folder)
    return folder


def build(name, prefix, tmp_path):
    folder = shutil.copytree(ROOT / "doc" / name, tmp_path / name)
    run("cmake", "-G", "Ninja", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=folder)
    run("cmake", "--build", "build", cwd=folder)
    return folder


def assert_solves_the_square(program, parameter_file, folder):
    run(program, parameter_file, *SMALL_JOB, cwd=folder)
    assert json.loads((folder / "output" / "square" / "summary.json").read_text())["errors"]["final_l2"] < 3e-5


def assert_runs_the_readme(python, home, folder, **environment):
    """The energy of PFHub 1b at t = 100 is that of test_known_answers.py."""
    example = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[0]
    libraries = "print(lbrfd.example('square'), *{m.split()[-1] for m in open('/proc/self/maps') if 'lbrfd' in m})"
    lines = run(python, "-c", example + libraries, cwd=folder, MPLBACKEND="agg", **environment).splitlines()
    energy, files = lines[0], lines[1].split()
    assert float(energy) == pytest.approx(129.881, rel=1e-3)
    assert len(files) == 3 and all(file.startswith(str(home)) for file in files)
    assert (folder / "mixture.png").exists()


def pip_install(source, folder):
    run(sys.executable, "-m", "venv", "--system-site-packages", "venv", cwd=folder)
    run("venv/bin/pip", "install", "--no-index", source, cwd=folder)
    assert len(list(folder.glob("venv/lib/*/site-packages/lbrfd/py.typed"))) == 1
    assert_runs_the_readme("venv/bin/python", folder / "venv", folder)


def test_pip_installs_from_the_checkout(tmp_path):
    pip_install(ROOT, tmp_path)


@pytest.mark.full
def test_pip_installs_from_a_git_url(tmp_path):
    pip_install(f"git+file://{ROOT}", tmp_path)


def test_the_installed_module(prefix, tmp_path):
    assert_runs_the_readme(sys.executable, prefix, tmp_path, PYTHONPATH=str(prefix / "lib/python3/dist-packages"))


def test_the_installed_program(prefix, tmp_path):
    assert_solves_the_square(prefix / "bin" / "lbrfd", prefix / "share" / "lbrfd" / "prm" / "square.prm", tmp_path)


def test_the_installed_program_has_its_examples(prefix, tmp_path):
    (tmp_path / "link").symlink_to(prefix / "bin" / "lbrfd")
    run("./link", "examples", "square", cwd=tmp_path)
    assert_solves_the_square("./link", "square.prm", tmp_path)


@pytest.fixture(scope="module")
def tutorial(prefix, tmp_path_factory):
    return build("tutorial", prefix, tmp_path_factory.mktemp("tutorial"))


def l2_errors(table):
    return [float(error) for error in re.findall(r"^ *\d +\d+ +\d+ (\S+)", table, re.MULTILINE)]


def test_the_tutorial_step(prefix, tutorial):
    """The step checks its own orders. Its errors must be those of its page, and those of lbrfd's own forms."""
    errors, page = l2_errors(run("build/step-plate", cwd=tutorial)), (tutorial / "README.md").read_text()
    assert len(errors) == 12
    assert errors == pytest.approx(l2_errors(page), rel=1e-3)

    (tutorial / "wave.prm").write_text(*re.findall(r"```prm\n(.*?)```", page, re.DOTALL))
    run(prefix / "bin" / "lbrfd", "wave.prm", "--set", "Mesh/Cells={2|4|8|16}", "--set", "Space/Degree={1|2|3}",
        cwd=tutorial)
    runs = json.loads((tutorial / "output" / "wave" / "summary.json").read_text())["runs"]
    runs.sort(key=lambda each: (each["varied"]["Space/Degree"], each["cells"]))
    assert errors == pytest.approx([each["errors"]["final_l2"] for each in runs], rel=1e-3)


def test_the_ring_of_springs(tutorial):
    rows = run("build/springs", cwd=tutorial).splitlines()[1:]
    assert len(rows) == 3

    # The clamped disc's deflections under a unit force on the ring: at the centre, and on the ring.
    b = 0.5
    at_centre = (1 - b * b + 2 * b * b * math.log(b)) / (16 * math.pi)
    on_ring = (1 - b ** 4 + 4 * b * b * math.log(b)) / (16 * math.pi)
    for stiffness, _, deflection, carried in (map(float, row.split()) for row in rows):
        total_stiffness = 2 * math.pi * b * stiffness
        force = total_stiffness * (1 - b * b) ** 2 / 64 / (1 + total_stiffness * on_ring)
        assert carried == pytest.approx(force / math.pi, rel=1e-4)
        assert deflection == pytest.approx(1 / 64 - force * at_centre, abs=1e-6)


def test_a_plugin(prefix, tmp_path):
    folder, program = build("plugin", prefix, tmp_path), prefix / "bin" / "lbrfd"
    run(program, "foundation.prm", "--set", "Foundation/Spring constant={0|3*pi^4}", cwd=folder)
    runs = json.loads((folder / "output" / "foundation" / "summary.json").read_text())["runs"]
    assert [each["final"]["probes"][0] for each in runs] == pytest.approx([1, 0.25], rel=1e-5)

    for assignment, words in [("Foundation/Spring constant=-1", "Spring constant"), ("Plugin=gone.so", "gone.so"),
                              ("Foundation/Spring konstant=1", "'Spring constant'")]:
        assert words in run(program, "foundation.prm", "--set", assignment, cwd=folder, status=2)

    version = run(program, "--version", cwd=folder).split()[1].encode()
    plugin, = (folder / "build").glob("*.so")
    plugin.write_bytes(plugin.read_bytes().replace(version + b"\0", b"9" * len(version) + b"\0"))
    assert "another version" in run(program, "foundation.prm", cwd=folder, status=2)


def test_a_deal_ii_without_a_feature_is_refused(tmp_path):
    (tmp_path / "deal.IIConfig.cmake").write_text("set(DEAL_II_WITH_MPI ON)\nset(DEAL_II_WITH_ZLIB ON)\n")
    (tmp_path / "deal.IIConfigVersion.cmake").write_text("set(PACKAGE_VERSION_COMPATIBLE TRUE)\n")
    message = run("cmake", "-G", "Ninja", "-S", ROOT, "-B", "build", f"-DDEAL_II_DIR={tmp_path}",
                  cwd=tmp_path, status=1)
    assert re.findall(r"DEAL_II_WITH_(\w+)", message) == ["P4EST", "TRILINOS"]


def test_folders_include_only_those_before_them():
    order = ["scheme", "model", "algebra", "time", "mesh", "data", "space", "equations", "solvers", "output", "driver",
             "python"]
    for index, folder in enumerate(order):
        strangers = {"time"} if folder in ("mesh", "data", "space", "equations", "solvers") else {"solvers"}
        allowed = set(order[:index + 1]) - (set() if folder in ("driver", "python") else strangers)
        for file in [*(ROOT / "source" / folder).rglob("*.cc"), *(ROOT / "include" / "lbrfd" / folder).rglob("*.h")]:
            assert set(re.findall(r"#include <lbrfd/(\w+)/", file.read_text())) <= allowed, file


def test_only_the_model_and_its_readers_know_the_users_words():
    for folder in ["algebra", "time", "mesh", "space", "equations", "solvers", "output", "driver"]:
        for file in [*(ROOT / "source" / folder).rglob("*.cc"), *(ROOT / "include" / "lbrfd" / folder).rglob("*.h")]:
            code = re.sub(r'"[^"\n]*"', "", file.read_text())
            assert file.parent.name == "reading" or not re.search(r"mobilit|Dynamics|BoundaryType", code), file


@pytest.mark.full
def test_the_debian_package(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    package, = tmp_path.glob("*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends", cwd=tmp_path)
    assert all(name in depends for name in ("libdeal.ii-", "libginac", "libcholmod", "libopenblas", "python3-numpy"))
    run("dpkg-deb", "--extract", package, "root", cwd=tmp_path)
    usr = tmp_path / "root" / "usr"
    assert_solves_the_square(usr / "bin" / "lbrfd", usr / "share" / "lbrfd" / "prm" / "square.prm", tmp_path)
    assert_runs_the_readme(sys.executable, usr, tmp_path, PYTHONPATH=str(usr / "lib/python3/dist-packages"))


@pytest.mark.full
def test_fetch_content(tmp_path):
    commit = run("git", "rev-parse", "HEAD", cwd=ROOT).strip()
    shutil.copytree(ROOT / "doc" / "tutorial", tmp_path, dirs_exist_ok=True)
    (tmp_path / "CMakeLists.txt").write_text((ROOT / "doc" / "tutorial" / "CMakeLists.txt").read_text().replace(
        "find_package(lbrfd 0.1 REQUIRED)",
        f"include(FetchContent)\nFetchContent_Declare(lbrfd GIT_REPOSITORY file://{ROOT} GIT_TAG {commit})\n"
        "FetchContent_MakeAvailable(lbrfd)"))
    run("cmake", "-G", "Ninja", "-B", "build", cwd=tmp_path)
    run("cmake", "--build", "build", "--parallel", os.cpu_count(), cwd=tmp_path)
    fetched = tmp_path / "build" / "_deps"
    assert_solves_the_square(fetched / "lbrfd-build" / "lbrfd", fetched / "lbrfd-src" / "prm" / "square.prm", tmp_path)
    run("build/step-plate", cwd=tmp_path)
    assert "0.015625" in run("build/springs", cwd=tmp_path)
