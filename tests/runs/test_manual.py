"""The commands, parameter files and programs of the manual, run as they are written."""
import json
import os
import re
import subprocess

import pytest
from conftest import BUILD, ROOT, output_of, python

PAGES = sorted(str(path.relative_to(ROOT)) for path in (ROOT / "doc").rglob("*.md"))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


@pytest.fixture
def shell(tmp_path):
    """Runs commands in a stand-in for the checkout, which is also the home folder."""
    for name, target in {"build": BUILD, "doc": ROOT / "doc", "prm": ROOT / "prm"}.items():
        (tmp_path / name).symlink_to(target)

    def run(commands):
        process = subprocess.run(["bash", "-ec", commands], cwd=tmp_path, capture_output=True, text=True,
                                 env={**os.environ, "HOME": str(tmp_path)})
        assert process.returncode == 0, process.stdout + process.stderr
        return process.stdout
    return run


@pytest.mark.parametrize("text", [pytest.param(text, id=page) for page in PAGES for text in blocks(page, "prm")])
def test_parameter_files(lbrfd, text):
    summary = lbrfd(file=lbrfd.write("case.prm", text)).summary
    assert summary["status"] == "finished" and summary["warnings"] == []


def test_the_page_on_python(tmp_path):
    """Its pieces follow each other. Those with `assert` say what the text does."""
    output_of(python("-c", "".join(blocks("doc/python.md", "python")), cwd=tmp_path))
    assert (tmp_path / "figure.pdf").exists() and (tmp_path / "movie.gif").exists()


@pytest.mark.parametrize("page", [*PAGES, "README.md", "CHANGELOG.md"])
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", (ROOT / page).read_text(), flags=re.DOTALL)
    for link in re.findall(r"\]\((?!http)([^)]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists(), link
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles], link


@pytest.mark.full
def test_commands(shell, tmp_path):
    """Leaves out quickstart, which would build the checkout that is under test."""
    (tmp_path / "plate.prm").write_text(*blocks("doc/first-run.md", "prm"))
    for page in PAGES:
        for block in blocks(page, "sh"):
            shell(re.sub(r"^(\./quickstart|python3|venv/).*", "", block, flags=re.MULTILINE))
    summaries = list((tmp_path / "output").rglob("summary.json"))
    assert {"plate", "triangles", "square", "foundation", "micrograph"} <= {path.parent.name for path in summaries}
    assert all(json.loads(path.read_text()).get("status", "finished") == "finished" for path in summaries)


@pytest.mark.full
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "cpp")])
def test_programs(shell, tmp_path, page):
    """Each program checks its own result, and returns 0 if that is right."""
    (tmp_path / "main.cc").write_text(*blocks(page, "cpp"))
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.22)\nproject(mine C CXX)\nadd_executable(my_program main.cc)\n"
        + blocks("doc/extending.md", "cmake")[0])
    shell(blocks("doc/extending.md", "sh")[0])
    shell('cmake -B mine -G Ninja -DCMAKE_PREFIX_PATH="$HOME/.local"; cmake --build mine; mine/my_program')
