"""What a run says of a faulty, periodic or foreign mesh file."""
import math
import shutil
import subprocess

import meshio
import pytest

from conftest import MESHES

needs_gmsh = pytest.mark.skipif(not shutil.which("gmsh"), reason="needs gmsh")
SHORT = {"Equation/Source": 1, "Time/End": 0.01, "Time/Steps": 10}


def on(file):
    return {**SHORT, "Mesh/Shape": "file", "Mesh/File": file}


def norm(result):
    return result.summary["final"]["l2_norm"]


def rectangles(lbrfd, *boxes, joined=False, tail=""):
    """A file with one cell for each (x0, y0, x1, y1). Only joined cells share their nodes."""
    nodes = [node for a, b, c, d in boxes for node in ((a, b), (c, b), (c, d), (a, d))]
    tags = [str(1 + (nodes.index(node) if joined else n)) for n, node in enumerate(nodes)]
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", len(nodes),
             *(f"{n} {x} {y} 0" for n, (x, y) in enumerate(nodes, 1)), "$EndNodes",
             "$Elements", len(boxes),
             *(f"{n + 1} 3 0 {' '.join(tags[4 * n:4 * n + 4])}" for n in range(len(boxes))),
             "$EndElements", tail]
    return on(lbrfd.write("plate.msh", "\n".join(map(str, lines))))


def meshed(lbrfd, geometry, *options):
    lbrfd.write("shape.geo", 'SetFactory("OpenCASCADE");\n' + geometry + "\n")
    subprocess.run(["gmsh", "shape.geo", "-v", "1", *options, "-o", "shape.msh"], cwd=lbrfd.folder, check=True)
    return on("shape.msh")


def warnings_of_the_file(result):
    """One cell for each plate is too coarse, and gets a warning of its own."""
    return [text for text in result.summary["warnings"] if not text.startswith("the mesh does not resolve")]


def test_a_seam_is_in_the_warnings(lbrfd):
    [warning] = warnings_of_the_file(lbrfd(rectangles(lbrfd, (0, 0, 3, 2), (3, 0, 5, 2))))
    assert "plate.msh" in warning and "(3, 1, 0)" in warning and "not joined" in warning


def test_a_hanging_node_is_refused(lbrfd):
    message = lbrfd.refused(rectangles(lbrfd, (0, 0, 3, 2), (3, 0, 5, 0.75), (3, 0.75, 5, 2), joined=True))
    assert "plate.msh:" in message and "hanging node at (3, 0.75, 0)" in message


def test_an_overlap_is_refused(lbrfd):
    message = lbrfd.refused(rectangles(lbrfd, (0, 0, 3, 2), (2.5, 1, 5, 4)))
    assert "plate.msh:" in message and "overlaps element" in message


def test_a_gap_and_a_point_of_contact_are_sound(lbrfd):
    settings = rectangles(lbrfd, (0, 0, 1, 1), (1, 1, 2, 2), (2.001, 1, 3, 2))
    assert warnings_of_the_file(lbrfd(settings)) == []


def test_the_key_that_the_periodic_warning_names_joins_the_ends(lbrfd):
    settings = rectangles(lbrfd, (0, 0, 1, 1), tail="$Periodic\n1\n1 2 4\n2\n2 1\n3 4\n$EndPeriodic\n")
    settings.update({"Mesh/Refinements": 3, "Space/Degree": 4, "Boundary all/Type": "no flux",
                     "Equation/Source": 0, "Equation/Initial value": "sin(2*pi*x)", "Time/End": 0.001,
                     "Time/Steps": 20})
    assert any(text.endswith("set Mesh/Periodic = x") for text in lbrfd(settings).summary["warnings"])
    joined = lbrfd({**settings, "Mesh/Periodic": "x"})
    assert joined.summary["warnings"] == []
    assert norm(joined) == pytest.approx(math.exp(-(2 * math.pi) ** 4 / 1000) / 2 ** 0.5, rel=1e-2)


@needs_gmsh
@pytest.mark.parametrize("form", ["msh22", "msh41", "msh22 -bin", "msh41 -bin", "msh41 -order 2"])
def test_periodicity_in_each_format(lbrfd, form):
    settings = meshed(lbrfd, "Rectangle(1) = {0, 0, 0, 2, 1}; Periodic Curve{3} = {1} Translate{0, 1, 0};",
                      "-2", "-format", *form.split())
    [warning] = lbrfd(settings).summary["warnings"]
    assert warning.endswith("set Mesh/Periodic = y")
    assert lbrfd({**settings, "Mesh/Periodic": "y"}).summary["warnings"] == []


@needs_gmsh
@pytest.mark.parametrize("order", ["1", "2"])
def test_an_inclusion_must_be_joined(lbrfd, order):
    parts = ("Rectangle(1) = {-2, -2, 0, 4, 4}; Disk(2) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.5;"
             "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;} Disk(3) = {0, 0, 0, 1};")
    [warning] = lbrfd(meshed(lbrfd, parts, "-2", "-order", order)).summary["warnings"]
    assert "not joined" in warning
    assert lbrfd(meshed(lbrfd, parts + "Coherence;", "-2", "-order", order)).summary["warnings"] == []


@needs_gmsh
@pytest.mark.parametrize("form, file, name", [
    ("msh1", "old.msh", "old format 1"), ("msh3", "old.msh", "old format 3"), ("msh40", "old.msh", "old format 4"),
    ("vtk", "my plate.vtk", "VTK"), ("mesh", "plate.msh", "Medit"), ("unv", "plate.unv", "I-DEAS"),
    ("bdf", "plate.nas", "Nastran")])
def test_the_command_in_the_message_converts_the_file(lbrfd, form, file, name):
    source = MESHES / "square-triangles-41.msh"
    subprocess.run(["gmsh", source, "-v", "1", "-save", "-format", form, "-o", file], cwd=lbrfd.folder, check=True)
    message = lbrfd.refused(on(file))
    assert name in message
    subprocess.run(message.split("Convert it with: ")[1].splitlines()[0], shell=True, cwd=lbrfd.folder, check=True)
    [converted] = lbrfd.folder.glob("*-gmsh.msh")
    assert norm(lbrfd(on(converted))) == pytest.approx(norm(lbrfd(on(source))), rel=1e-4)


PARTLY_RECOMBINED = "Mesh.MeshSizeMax = 0.3; Mesh.RecombinationAlgorithm = 0; Mesh.RecombineAll = 1; "


@needs_gmsh
@pytest.mark.parametrize("shape, options, area, tolerance", [
    ("Rectangle(1) = {0, 0, 0, 2, 1};", [], 2, 1e-12),
    ("Rectangle(1) = {0, 0, 0, 2, 1};", ["-order", "3", "-format", "msh22", "-bin"], 2, 1e-12),
    ("Disk(1) = {0, 0, 0, 1};", ["-order", "2"], math.pi, 1e-4),
    ("Disk(1) = {0, 0, 0, 1}; Mesh.SecondOrderIncomplete = 1;", ["-order", "2"], math.pi, 1e-4)])
def test_triangles_mixed_with_quadrilaterals(lbrfd, shape, options, area, tolerance):
    settings = meshed(lbrfd, PARTLY_RECOMBINED + shape + ' Physical Curve("rim") = {1}; Physical Surface(1) = {1};',
                      "-2", *options)
    kinds = {block.type[:4] for block in meshio.read(lbrfd.folder / "shape.msh").cells}
    assert kinds == {"line", "tria", "quad"}
    result = lbrfd({**settings, "Equation/Source": "auto", "Equation/Exact solution": "1 + t*sin(x + y)",
                    "Boundary rim/Type": "simply supported", "Output/Integrals": "area = 1", "Space/Degree": 4})
    assert result.summary["final"]["integrals"]["area"] == pytest.approx(area, rel=tolerance) and result.error < 1e-7


@needs_gmsh
def test_prisms_are_refused_with_advice_that_works(lbrfd):
    slab = "Mesh.MeshSizeMin = 1; Rectangle(1) = {0, 0, 0, 1, 1}; Extrude {0, 0, 1} {Surface{1}; Layers{1}; %s}"
    message = lbrfd.refused({**meshed(lbrfd, slab % "Recombine;", "-3"), "Dimension": 3})
    assert "prisms" in message and "Extrude without Recombine" in message
    for geometry in (slab % "Recombine;" + message.split('"')[1], slab % ""):
        result = lbrfd({**meshed(lbrfd, geometry, "-3"), "Dimension": 3, "Space/Degree": 1,
                        "Output/Integrals": "volume = 1"})
        assert result.summary["final"]["integrals"]["volume"] == pytest.approx(1)
