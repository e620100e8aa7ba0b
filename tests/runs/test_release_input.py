"""The keys, choices and syntax that release 0.1 accepts. See tests/release-0.1/README.md."""
import math
import re

import pytest
from conftest import ROOT

PRM = ROOT / "tests" / "release-0.1" / "prm"
EXACT = 1e-7
SMALL = {"Mesh/Cells": 2, "Time/Steps": 8, "Output/Snapshots": 0}


def entries(text):
    """The values of a plain parameter file, by subsection and key."""
    found, section = {}, ""
    for line in (line.split("#")[0].strip() for line in text.splitlines()):
        if line.startswith("subsection") or line == "end":
            section = line.partition(" ")[2]
        elif match := re.fullmatch(r"set (.*?) *= *(.*)", line):
            found[section, match[1]] = match[2]
    return found


def study(lbrfd, key, values, settings=None, **how):
    """The summaries of a run for each value."""
    runs = lbrfd({**(settings or {}), key: "{" + "|".join(values) + "}"}, **how).summary["runs"]
    assert len(runs) == len(values)
    return runs


def errors(runs, norm="final_l2"):
    return [run["errors"][norm] for run in runs]


def test_every_key_keeps_its_default(lbrfd):
    released = entries((PRM / "defaults.prm").read_text())
    chosen = lbrfd({"Mesh/Refinements": 0, "Time/Tolerance": 0}).folder / "parameters.prm"
    assert len(released) == 40 and released.items() <= entries(chosen.read_text()).items()
    summary = lbrfd(file=PRM / "defaults.prm").summary
    assert (summary["cells"], summary["time"], summary["final"]["l2_norm"]) == (256, 1, 0)


@pytest.mark.parametrize("key, values", [
    ("Mesh/Shape", "box|interval|rectangle|square|cube"),
    ("Mesh/Periodic", "none|None"),
    ("Boundary right/Type", "simply supported|supported|hinged|navier"),
    ("Boundary all/Type", "no flux|zero flux|flux|neumann"),
    ("Space/Degree", "3|4"),
    ("Space/Boundary value penalty", "auto|1e4/h"),
    ("Space/Interior penalty", "auto|20*k^2/h"),
    ("Space/Initial projection", "l2|global"),
    ("Time/Scheme", "bdf1|bdf2|bdf3|bdf4|bdf5|BDF 6|lbrfd(3,0)|lbrfd(3,1)|lbrfd(4,1)|LBRFD(6, 3)|lbrfd(10,5)"),
    ("Time/Startup", "coupled|brif|radau|radau iia|exact"),
    ("Time/Tolerance", "0|1e-8"),
    ("Solver/Type", "auto|direct|iterative"),
    ("Output/Checkpoint every", "auto|0|3")])
def test_each_choice_gives_the_exact_solution(lbrfd, key, values):
    runs = study(lbrfd, key, values.split("|"), {"Output/Snapshots": 0}, file=PRM / "every-key.prm")
    assert max(errors(runs)) < EXACT


@pytest.mark.parametrize("dim, cells, names", [
    (2, 4, "hypercube hypercubes quadrilateral quadrilaterals quad quads rectangle rectangles square squares"),
    (3, 8, "hexahedron hexahedra hex hexes cube cubes"), (1, 2, "interval intervals"),
    (2, 8, "simplex simplices simplexes triangle triangles"), (3, 48, "tetrahedron tetrahedra tet tets")])
def test_cell_types(lbrfd, dim, cells, names):
    settings = {**SMALL, "Dimension": dim, "Space/Degree": 2, "Equation/Exact solution": "t*x^2"}
    runs = study(lbrfd, "Mesh/Cell type", names.split(), settings)
    assert {run["cells"] for run in runs} == {cells} and max(errors(runs)) < EXACT


def test_the_lowest_and_the_highest_degree(lbrfd):
    settings = {**SMALL, "Dimension": 1, "Equation/Exact solution": "t*x^{{1|10}}", "Space/Degree": "{{1|10}}"}
    runs = lbrfd(settings).summary["runs"]
    assert [run["unknowns"] for run in runs] == [8, 44] and max(errors(runs)) < EXACT


def test_the_sides_of_a_cube(lbrfd):
    assert lbrfd(file=PRM / "cube.prm").error < EXACT


def test_the_numbers_of_the_sides(lbrfd):
    text = (PRM / "cube.prm").read_text()
    for number, name in enumerate(["left", "right", "bottom", "top", "back", "front"]):
        text = text.replace(f"Boundary {name}", f"Boundary {number}")
    assert lbrfd(file=lbrfd.write("numbers.prm", text)).error < EXACT


@pytest.mark.parametrize("cell_type", ["hypercube", "simplex"])
def test_a_disc(lbrfd, cell_type):
    names = ["ball", "disc", "disk", "circle", "sphere"]
    runs = study(lbrfd, "Mesh/Shape", names, {"Mesh/Cell type": cell_type, "Space/Degree": 4}, file=PRM / "disc.prm")
    assert [run["final"]["probes"][0] for run in runs] == pytest.approx([1 / 64] * 5, rel=1e-3)


def test_a_ball(lbrfd):
    settings = {"Dimension": 3, "Output/Probes": "0, 0, 0", "Output/Snapshots": 0}
    assert lbrfd(settings, file=PRM / "disc.prm").summary["final"]["probes"] == pytest.approx([1 / 120], rel=1e-2)


@pytest.mark.parametrize("name", ["22", "22-binary", "41", "41-binary", "order-2"])
def test_gmsh_files(lbrfd, name):
    settings = {"Mesh/File": PRM / "meshes" / f"square-{name}.msh"} if name != "41" else {}
    runs = study(lbrfd, "Mesh/Shape", ["file", "gmsh"], settings, file=PRM / "gmsh.prm")
    assert [run["cells"] for run in runs] == [16, 16] and max(errors(runs)) < EXACT


def test_a_periodic_nonlinear_problem_in_adaptive_steps(lbrfd):
    result = lbrfd(file=PRM / "periodic.prm")
    assert result.error < 1e-3 and max(result.column("step_size")) < 0.02001


@pytest.mark.parametrize("direction", "xyz")
def test_periodic_directions(lbrfd, direction):
    """A wave between sides of no flux would not move."""
    settings = {"Dimension": 3, "Mesh/Periodic": direction, "Mesh/Upper corner": "2*pi", "Space/Degree": 4,
                "Mesh/Cells": ", ".join("8" if axis == direction else "1" for axis in "xyz"),
                "Boundary all/Type": "no flux", "Boundary all/Normal derivative": 0, "Boundary all/Flux": 0,
                "Equation/Exact solution": f"exp(-t)*sin({direction})", "Time/Steps": 20, "Output/Snapshots": 0}
    assert lbrfd(settings).error < 1e-3


@pytest.mark.parametrize("settings, published", [
    ({"Space/Degree": 2, "Space/Boundary value penalty": "1/h"}, 2.9543e-03),
    ({"Space/Degree": 2, "Space/Boundary value penalty": "10*k^2/h", "Time/Scheme": "lbrfd(6,3)", "Time/Steps": 320},
     2.4010e-03)])
def test_penalties_give_the_errors_of_the_paper(lbrfd, settings, published):
    result = lbrfd({**settings, "Space/Interior penalty": 0}, file=PRM / "line.prm")
    assert result.summary["errors"]["marching_l2"] == pytest.approx(published, rel=1e-3)


@pytest.mark.parametrize("key, value", [
    ("Space/Boundary slope penalty", "1e3/h"), ("Space/Interior penalty", "100/h"),
    ("Space/Interior jump penalty", "1e3/h^3"), ("Space/Initial projection", "global")])
def test_other_keys_of_the_space_have_an_effect(lbrfd, key, value):
    settings = {"Space/Degree": 2}
    usual, other = (lbrfd(each, file=PRM / "line.prm").summary["errors"]["startup_l2"]
                    for each in (settings, {**settings, key: value}))
    assert other < 0.01 and other != pytest.approx(usual, rel=1e-3)


X = 0.45
SHARED_WITH_PYTHON = "sqrt exp log log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh atanh erf erfc floor ceil"
FUNCTIONS = {
    **{f"{name}(x)": getattr(math, name)(X) for name in SHARED_WITH_PYTHON.split()},
    "ln(x)": math.log(X), "pow(x, 2.5)": X ** 2.5, "atan2(x, -1)": math.atan2(X, -1), "acosh(1 + x)": math.acosh(1 + X),
    "sec(x)": 1 / math.cos(X), "csc(x)": 1 / math.sin(X), "cot(x)": 1 / math.tan(X),
    "sech(x)": 1 / math.cosh(X), "csch(x)": 1 / math.sinh(X), "coth(x)": 1 / math.tanh(X),
    "abs(-x)": X, "sign(-x)": -1, "min(x, 1)": X, "max(x, 1)": 1, "if(x < 1, x, log(-x))": X, "pi*e": math.pi * math.e}
OPERATORS = {
    "2^3^2*x": 512 * X, "-x**2": -X * X, "+1/2 - x": 0.5 - X, "!(x > 1)": 1, "(x <= 1) + 2*(x >= 1)": 1,
    "(x == 1) + 2*(x != 1)": 2, "x < 1 && x > 1": 0, "x > 1 || x < 1": 1, "x > 1 ? 2 : 3": 3, "5e-1 + 5.0d-1": 1,
    "π × x² − 1 ÷ 2 · x": math.pi * X * X - X / 2, "(x ≤ 1) + 2*(x ≥ 1) + 4*(x ≠ 1)": 5}


@pytest.mark.parametrize("table", [FUNCTIONS, OPERATORS], ids=["functions", "operators"])
def test_expressions(lbrfd, table):
    """Each is a steady solution, which takes its first four derivatives too."""
    settings = {**SMALL, "Dimension": 1, "Mesh/Lower corner": 0.4, "Mesh/Upper corner": 0.52, "Space/Degree": 7,
                "Output/Probes": X}
    runs = study(lbrfd, "Equation/Exact solution", list(table), settings)
    assert {text: run["final"]["probes"][0] for text, run in zip(table, runs)} == pytest.approx(table, abs=1e-6)


def test_random_values(lbrfd):
    settings = {"Dimension": 1, "Mesh/Cells": 200, "Boundary all/Type": "no flux", "Output/Snapshots": 0,
                "Time/Steps": 100, "Equation/Random length": 0.01}
    plain, seed_0, seed_1 = (lbrfd({**settings, "Equation/Initial value": f"random({seed})"}).history[0]
                             for seed in ("", 0, 1))
    assert plain["l2_norm"] == seed_0["l2_norm"] != seed_1["l2_norm"]
    assert abs(plain["mass"]) < 0.1 and 0.3 < plain["l2_norm"] < 0.6


@pytest.mark.parametrize("encoding, line_end", [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"),
                                                ("utf-32", "\r")])
def test_the_syntax_of_a_file(lbrfd, encoding, line_end):
    lbrfd.write("line.prm", (PRM / "line.prm").read_bytes())
    text = (PRM / "syntax.prm").read_text(encoding="utf-8").replace("\n", line_end)
    summary = lbrfd({"output/probes": "pi/2"}, file=lbrfd.write("syntax.prm", text.encode(encoding))).summary
    assert (summary["time"], summary["steps"]) == (0.5, 50)
    assert summary["final"]["probes"] == pytest.approx([math.exp(-0.5)], abs=1e-4)


@pytest.mark.parametrize("encoding, comment", [("latin-1", "é"), ("cp1252", "€")])
def test_encodings_of_one_byte(lbrfd, encoding, comment):
    text = f"set Dimension\N{NO-BREAK SPACE}= 1 # {comment}\nsubsection Equation\nset Exact solution = t×x²\nend\n"
    assert lbrfd(file=lbrfd.write("old.prm", text.encode(encoding))).summary["final"]["mass"] == pytest.approx(1 / 3)


def test_a_file_name_with_a_hash(lbrfd):
    lbrfd.write("no#1.msh", (PRM / "meshes" / "square-22.msh").read_bytes())
    for value in (r"no\#1.msh", '"no#1.msh"'):
        file = lbrfd.write("hash.prm", f"subsection Mesh\nset Shape = file\nset File = {value}\nend\n")
        assert lbrfd(file=file).summary["cells"] == 4
