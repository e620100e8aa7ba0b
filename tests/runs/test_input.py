"""Files as people type and save them, and one clear message for those that are wrong."""
import json
import os
import resource

import pytest
from conftest import MESHES, ROOT

CLEAN = """set Dimension = 2
subsection Mesh
  set Cells = 4
  set Cell type = simplex
end
subsection Equation
  set Source = 0.001*sin(pi*x) - y^2
end
subsection Boundary left
  set Type = simply supported
end
subsection Space
  set Degree = 2
end
subsection Time
  set End = 0.01
  set Steps = 10
  set Scheme = lbrfd(6,3)
end
"""


def changed(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


ORDINARY = {
    "byte-order mark": b"\xef\xbb\xbf" + CLEAN.encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "latin-1": b"# d\xe9form\xe9e\n" + CLEAN.encode(),
    "crlf": changed("\n", "\r\n"),
    "tabs": changed(" ", "\t"),
    "no final newline": CLEAN.strip(),
    "no-break space": changed(" ", "\u00a0"),
    "upper case": CLEAN.upper(),
    "lower case": CLEAN.lower(),
    "spaced scheme": changed("lbrfd(6,3)", "LBRFD(6, 3)"),
    "triangles": changed("simplex", "triangles"),
    "python power": changed("y^2", "y**2"),
    "greek": changed("pi*x) -", "π*x) \u2212"),
    "fortran number": changed("0.001", "1.0d-3"),
    "count as a power of ten": changed("Steps = 10", "Steps = 1e1"),
    "quotes": changed("0.001*sin(pi*x) - y^2", '"0.001*sin(pi*x) - y^2"'),
    "continued": changed(" - y^2", " \\\n - y^2"),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_file_gives_the_result_of_a_clean_one(lbrfd, name):
    clean = lbrfd(file=lbrfd.write("clean.prm", CLEAN)).summary["final"]
    assert clean["l2_norm"] > 0
    assert lbrfd(file=lbrfd.write("typed.prm", ORDINARY[name])).summary["final"] == clean


@pytest.mark.parametrize("old, new, words", [
    ("End = 0.01", "End = 0,1", ["case.prm:16", "Time/End", "decimal comma"]),
    ("0.001*sin(pi*x) - y^2", "1,5", ["case.prm:7", "Equation/Source", "decimal comma"]),
    ("Degree", "Degre", ["case.prm:13", "'Degree'"]),
    ("set Degree", "set Steps", ["case.prm:13", "'Time'"]),
    ("subsection Space", "subsection Spaces", ["case.prm:12", "'Space'"]),
    ("set End = 0.01", "set Steps = 3", ["case.prm:16", "case.prm:17"]),
    ("Degree = 2\nend", "Degree = 2", ["case.prm:12", "case.prm:14", "'end'"]),
    ("sin(", "sinn(", ["case.prm:7", "Equation/Source", "^"]),
    ("y^2", "2x", ["case.prm:7", "^"]),
    ("y^2", "z", ["case.prm:7", "^"]),
    ("set Source", "set Stiffness = t + 1\nset Source", ["Equation/Stiffness", "^"]),
    ("y^2", "1/x", ["case.prm:7", "Equation/Source", "not finite at x = 0,"]),
    ("set Type", "set Value = 1/x\nset Type", ["case.prm:10", "Boundary left/Value", "x = 0,"]),
    ("set Source", "set Stiffness = x - 0.5\nset Source", ["Equation/Stiffness", "positive", "x = "]),
    ("set Source", "set Mobility = -1\nset Source", ["Equation/Mobility", "positive"]),
    ("lbrfd(6,3)", "lbrfd(7,6)", ["case.prm:18", "Time/Scheme", "zero-stable"]),
    ("lbrfd(6,3)", "bdf7", ["Time/Scheme", "zero-stable"]),
    ("lbrfd(6,3)", "lbrfd(1000,3)", ["Time/Scheme", "32"]),
    ("Steps = 10", "Steps = -10", ["case.prm:17", "Time/Steps"]),
    ("Steps = 10", "Steps = 2.5", ["Time/Steps"]),
    ("End = 0.01", "End = 0", ["Time/End", "positive"]),
    ("set Steps", "set Startup = exact\nset Steps", ["Time/Startup", "Exact solution"]),
    ("Degree = 2", "Degree = 1000", ["Space/Degree", "10"]),
    ("set Degree", "set Interior penalty = -1/h\nset Degree", ["Space/Interior penalty", "negative"]),
    ("Boundary left", "Boundary inlet", ["case.prm:10", '"inlet"', "left (0), right (1), bottom (2), top (3)"]),
    ("set Cells", "set Periodic = x\nset Cells", ["Boundary left", "periodic"]),
    ("set Cells", "set Periodic = z\nset Cells", ["Mesh/Periodic"]),
    ("set Cells", "set Shape = ball\nset Periodic = y\nset Cells", ["Mesh/Periodic", "matching faces"]),
    ("set Cells", "set Upper corner = 1, 2, 3\nset Cells", ["Mesh/Upper corner", "found 3"]),
    ("set Cells", "set File = a.msh\nset Cells", ["Mesh/File", "Shape = file"]),
    ("set Cells", "set Shape = file\nset File = gone.msh\nset Cells", ["Mesh/File", "gone.msh"]),
    ("Cells = 4", "Cells = 1e6", ["Mesh/Cells", "memory"]),
    ("Cells = 4", "Refinements = 30", ["Mesh/Refinements", "memory"]),
    ("Cells = 4", "Cells = {4|1e6}", ["Mesh/Cells", "memory"]),
    ("subsection Time", "subsection Output\nset Probes = 2, 2\nend\nsubsection Time", ["Output/Probes", "outside"]),
    ("subsection Time", "subsection Boundary 0\nset Type = clamped\nend\nsubsection Time", ["also have"]),
])
def test_bad_input(lbrfd, old, new, words):
    message = lbrfd.refused(file=lbrfd.write("case.prm", changed(old, new)))
    assert [word for word in words if word not in message] == [], message


def test_the_global_projection_of_degree_1_in_1d_is_refused(lbrfd):
    assert "singular" in lbrfd.refused({"Dimension": 1, "Space/Degree": 1, "Space/Initial projection": "global"})


def test_bad_meshes(lbrfd):
    good = (MESHES / "square-triangles-41.msh").read_text()
    cut = lbrfd.write("cut.msh", good[:len(good) * 3 // 4])
    assert "cut.msh:" in lbrfd.refused({"Mesh/Shape": "file", "Mesh/File": cut})
    assert "cube-hexahedra-41.msh" in lbrfd.refused({"Mesh/Shape": "file",
                                                     "Mesh/File": MESHES / "cube-hexahedra-41.msh"})


def test_a_memory_limit_is_heeded(lbrfd):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))

    if "ASAN_OPTIONS" in os.environ:
        pytest.skip("the address sanitizer cannot run under a limit on its address space")
    assert "memory" in lbrfd.refused({"Mesh/Cells": 400}, preexec_fn=limit)


@pytest.mark.parametrize("words", [[], ["--frobnicate"], ["missing.prm"], ["scheme"], ["scheme", "rk4"],
                                   ["a.prm", "--resume", "--overwrite"], ["a.prm", "--set"]])
def test_bad_command_lines(lbrfd, words):
    assert lbrfd.tool(*words, status=2).startswith("Error: ")
    assert list(lbrfd.folder.iterdir()) == []


def test_one_bad_file_stops_all_before_any_runs(lbrfd):
    good, bad = lbrfd.write("good.prm", CLEAN), lbrfd.write("bad.prm", changed("y^2", "1/x"))
    lbrfd.tool(str(good), str(bad), status=2)
    assert not (lbrfd.folder / "output").exists()


def test_check_writes_nothing_and_gives_the_size(lbrfd):
    result = lbrfd({}, "--check", file=ROOT / "prm" / "square.prm")
    assert "163840 unknowns" in result.out and not result.folder.exists()


@pytest.mark.parametrize("file", sorted((ROOT / "prm").rglob("*.prm")), ids=lambda path: path.stem)
def test_the_shipped_files_are_valid(lbrfd, file):
    assert "is valid" in lbrfd({}, "--check", file=file).out


def test_the_printed_defaults_are_the_defaults(lbrfd):
    settings = {"Equation/Source": 1, "Mesh/Cells": 3}
    printed = lbrfd(settings, file=lbrfd.write("defaults.prm", lbrfd.tool("parameters")))
    assert printed.summary["final"] == lbrfd(settings).summary["final"]


def test_the_manual_lists_the_present_keys(lbrfd):
    assert lbrfd.tool("parameters", "--markdown") == (ROOT / "doc" / "parameters.md").read_text()


def test_scheme_command(lbrfd):
    figures = json.loads(lbrfd.tool("scheme", "lbrfd(6,3)", "--json", "--output", "plots"))
    assert figures["coefficients"][-1] == "41/20" and figures["eta"] == pytest.approx(0.207659, abs=2e-6)
    assert len(list((lbrfd.folder / "plots").glob("*.svg"))) == 3
    assert "lbrfd(11,2)" in lbrfd.tool("scheme", "--list")


@pytest.mark.parametrize("kind", ["triangles", "quads"])
def test_one_geometry_in_each_of_gmshs_forms(lbrfd, kind):
    def norm(mesh):
        return lbrfd({"Mesh/Shape": "file", "Mesh/File": mesh, "Equation/Source": "exp(x - y)", "Time/End": 0.01,
                      "Time/Steps": 6, "Output/Snapshots": 0}).summary["final"]["l2_norm"]

    norms = [norm(mesh) for mesh in MESHES.glob(f"square-{kind}-*.msh")]
    assert len(norms) >= 10
    assert max(norms) - min(norms) < 1e-10 * norms[0]


@pytest.mark.parametrize("settings, words", [
    ({"Equation/Initial value": "x", "Boundary all/Type": "clamped"}, "disagrees with the boundary's value"),
    ({"Equation/Initial value": "x", "Boundary all/Type": "no flux"}, "normal derivative"),
    ({"Space/Interior penalty": "1/h"}, "Interior penalty: the penalty is too small"),
    ({"Space/Boundary value penalty": 0}, "value penalty: the penalty is too small"),
    ({"Equation/Mobility": "t"}, "Mobility: the mobility starts at 0 on a clamped boundary"),
    ({"Time/Scheme": "lbrfd(9,6)", "Time/Steps": 9}, "unstable"),
    ({"Mesh/Shape": "file", "Mesh/File": ROOT / "tests" / "data" / "l-shape.msh",
      "Boundary all/Type": "simply supported", "Boundary all/Laplacian": 0}, "re-entrant corner at x = 0, y = 0"),
    ({"Mesh/Shape": "file", "Mesh/File": MESHES / "square-triangles-order-3.msh"}, "straight"),
])
def test_warnings(lbrfd, settings, words):
    assert words in lbrfd({"Mesh/Cells": 4, "Time/Steps": 6, **settings}, "--quiet").err


@pytest.mark.parametrize("settings", [
    {"Boundary all/Type": "simply supported", "Mesh/Shape": "ball"},
    {"Mesh/Shape": "file", "Mesh/File": ROOT / "prm" / "applications" / "meshes" / "plate-with-hole.msh",
     "Boundary hole/Type": "simply supported"},
])
def test_a_supported_curve_is_not_taken_for_a_corner(lbrfd, settings):
    message = lbrfd.refused({"Mesh/Cells": 4, "Time/Steps": 6, **settings})
    assert "is curved" in message and "set Poisson ratio = 0.3" in message


@pytest.mark.parametrize("settings", [
    {"Equation/Exact solution": "sin(x + y - t)"},
    {"Boundary all/Type": "simply supported", "Mesh/Shape": "ball", "Equation/Poisson ratio": 0.3},
    {"Boundary all/Type": "simply supported", "Dimension": 3, "Mesh/Cells": 2},
])
def test_sound_input_gets_no_warning(lbrfd, settings):
    result = lbrfd({"Mesh/Cells": 4, "Time/Steps": 6, **settings}, "--quiet")
    assert result.err == "" and result.out == ""
