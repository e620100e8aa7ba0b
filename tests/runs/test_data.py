"""What a run does with data: it integrates them, starts from an earlier run, and notices a change."""
import json
import shutil

import numpy as np
import pytest
from conftest import MESHES, ROOT
from PIL import Image

SHORT = {"Boundary all/Type": "no flux", "Time/End": 1e-4, "Time/Steps": 2, "Time/Scheme": "bdf1",
         "Output/Snapshots": 1, "Mesh/Cells": 3, "Space/Degree": 2}
FROM_DATA = {**SHORT, "Data d/File": "d.npy", "Equation/Initial value": "d"}
TRIANGLES = {"Mesh/Cell type": "simplex"}


def on(name):
    return {"Mesh/Shape": "file", "Mesh/File": MESHES / name}


def save(lbrfd, values):
    np.save(lbrfd.folder / "d.npy", values)
    return values


def specks(shape, seed=1):
    """So few pixels are lit that samples would miss the mean widely."""
    return (np.random.default_rng(seed).random(shape) < 0.03) * 1.0


def test_values_sit_at_the_centres_of_pixels_and_the_first_row_is_the_top(lbrfd):
    lbrfd.write("d.txt", "1 2\n3 5\n")
    result = lbrfd({**FROM_DATA, "Data d/File": "d.txt", "Mesh/Upper corner": "4, 8", "Mesh/Cells": 4,
                    "Output/Probes": "1, 6; 3, 6; 1, 2; 3, 2; 2, 4; 0, 0; 1.5, 8"})
    assert [result.history[0][f"probe_{n}"] for n in range(1, 8)] == pytest.approx([1, 2, 3, 5, 2.75, 3, 1.25])
    assert "at t = 0: u = d" in result.out


@pytest.mark.parametrize("mesh, shape, tolerance", [
    ({"Dimension": 1}, 5000, 1e-12), ({}, (301, 257), 1e-12), ({"Dimension": 3}, (41, 37, 50), 1e-12),
    ({"Mesh/Cells": 40}, (7, 9), 1e-12), ({"Space/Tolerance": 0.3}, (64, 64), 1e-12),
    (TRIANGLES, (301, 257), 1e-3), ({"Dimension": 3, "Mesh/Cells": 2, **TRIANGLES}, (41, 37, 50), 2e-3),
    (on("square-quads-41.msh"), (301, 257), 1e-3)])
def test_the_mean_is_kept(lbrfd, mesh, shape, tolerance):
    mean = save(lbrfd, specks(shape) + (np.prod(shape) < 99)).mean()
    result = lbrfd({**FROM_DATA, **mesh, "Equation/Source": "1e4*d", "Output/Integrals": "volume = 1"})
    masses = np.array(result.column("mass")) / result.history[0]["volume"]
    assert masses[0] == pytest.approx(mean, rel=tolerance)
    assert masses[-1] == pytest.approx(2 * mean, rel=tolerance + 1e-10)  # the solver's share, as with any source


def test_smooth_data_are_projected_as_their_formula_is(lbrfd):
    x = (np.arange(600) + 0.5) / 200 - 1
    save(lbrfd, np.sin(3 * x)[:, None] * np.exp(x))
    for mesh in ({"Mesh/Shape": "ball"}, TRIANGLES):
        of_data, of_formula = (lbrfd({
            **FROM_DATA, **mesh, "Space/Degree": 6, "Data d/Lower corner": -1, "Data d/Upper corner": 2,
            "Equation/Initial value": start, "Output/Integrals": "misfit = (u - sin(3*x)*exp(y))^2"
        }).history[0]["misfit"] ** 0.5 for start in ("d", "sin(3*x)*exp(y)"))
        assert of_data == pytest.approx(of_formula, abs=5e-5)  # the interpolation errs by up to h^2 |d''|/8


def test_a_potential_integrates_its_data(lbrfd):
    """u_t = -(u - d) has the mean of d as its own."""
    mean = save(lbrfd, specks((90, 90))).mean()
    result = lbrfd({**FROM_DATA, "Equation/Initial value": 0, "Equation/Dynamics": "nonconserved",
                    "Equation/Potential": "u^2/2 - u*d", "Analysis": "steady"})
    assert result.summary["final"]["mass"] == pytest.approx(mean, rel=1e-9)


def test_a_coefficient_that_would_be_sampled_draws_a_warning(lbrfd):
    settings = {**FROM_DATA, "Equation/Initial value": 1, "Equation/Mobility": "1 + 9*d"}
    save(lbrfd, specks((200, 200)))
    assert "Equation/Mobility: this entry is sampled" in lbrfd(settings).err
    save(lbrfd, np.linspace(0, 1, 200))
    assert lbrfd(settings).err == ""


def test_data_that_do_not_cover_the_mesh_draw_a_warning(lbrfd):
    save(lbrfd, np.full((3, 3), 2))
    result = lbrfd({**FROM_DATA, "Data d/Upper corner": "0.5, 1"})
    assert "do not cover the mesh" in result.err and result.summary["final"]["mass"] == pytest.approx(2)


WAVE = {**SHORT, "Equation/Initial value": "2 + cos(3*x)*exp(x)", "Space/Degree": 4}
NESTED = {
    "intervals": ({"Dimension": 1}, {"Mesh/Cells": 9}),
    "squares, to a lower degree": ({"Space/Degree": 10}, {"Mesh/Refinements": 1, "Space/Degree": 1}),
    "squares that are not nested": ({"Mesh/Cells": 7}, {"Mesh/Cells": 3}),
    "triangles": (TRIANGLES, {"Mesh/Refinements": 1}),
    "cubes": ({"Dimension": 3, "Mesh/Cells": 2, "Space/Degree": 3}, {"Mesh/Cells": 4}),
    "tetrahedra": ({**on("cube-tetrahedra-41.msh"), "Dimension": 3, "Space/Degree": 2}, {"Mesh/Refinements": 1}),
    "skew quadrilaterals": (on("square-quads-41.msh"), {"Mesh/Refinements": 1}),
    "curved triangles": (on("disc-triangles.msh"), {"Mesh/Refinements": 1}),
    "an adapted mesh": ({"Space/Tolerance": 1e-5}, {"Space/Tolerance": 0}),
}


@pytest.mark.parametrize("name", NESTED)
def test_a_run_goes_on_from_another_with_its_mass(lbrfd, name):
    coarse, change = NESTED[name]
    settings = {**WAVE, **coarse}
    if settings.get("Dimension") != 1:
        settings["Equation/Initial value"] += " + sin(2*x*y)"
    first = lbrfd(settings, ranks=2 if name == "triangles" else 1)
    second = lbrfd({**settings, **change, "Data d/File": first.folder / "solution.pvd", "Equation/Initial value": "d"})
    assert second.history[0]["mass"] == pytest.approx(first.summary["final"]["mass"], rel=1e-10)
    assert "cover" not in second.err
    if "Space/Degree" not in change and name not in ("squares that are not nested", "an adapted mesh"):
        assert second.history[0]["l2_norm"] == pytest.approx(first.summary["final"]["l2_norm"], rel=1e-10)


def test_a_run_goes_on_from_any_other_mesh(lbrfd):
    disc = {**WAVE, "Mesh/Shape": "ball", "Mesh/Cells": 6, "Output/Probes": "0.3, 0.4; 0.5, 0.99"}
    first = lbrfd(disc)
    second = lbrfd({**disc, **TRIANGLES, "Mesh/Cells": 9, "Data d/File": first.folder / "solution-0000.vtu",
                    "Data d/Array": "u", "Equation/Initial value": "d"}, ranks=2)
    for column in ("mass", "probe_1", "probe_2"):
        assert second.history[0][column] == pytest.approx(first.history[0][column], rel=1e-4)
    assert "cover" not in second.err
    assert "do not cover" in lbrfd({**FROM_DATA, "Data d/File": first.folder / "solution.pvd"}).err


def test_a_snapshot_of_release_0_1_is_read(lbrfd):
    old = ROOT / "tests" / "data" / "format-1"
    result = lbrfd({"Data d/File": old / "solution.pvd", "Output/Integrals": "square = d^2"}, file=f"{old}.prm")
    assert result.history[0]["square"] ** 0.5 == pytest.approx(
        json.loads((old / "summary.json").read_text())["final"]["l2_norm"], rel=1e-12)


def test_a_run_does_not_remove_what_it_starts_from(lbrfd):
    first = lbrfd(WAVE)
    again = lbrfd({**FROM_DATA, "Data d/File": first.folder / "solution.pvd"}, output=first.folder, status=2)
    assert "choose another folder" in again.err and (first.folder / "solution-0001.vtu").exists()


def test_resume_notices_a_changed_file_but_not_a_moved_one(lbrfd):
    pixels = np.random.default_rng(2).integers(0, 256, (9, 9), dtype=np.uint8)
    Image.fromarray(pixels).save(lbrfd.folder / "a.png")
    settings, longer = {**FROM_DATA, "Data d/File": "a.png"}, {"Time/End": 2e-4, "Time/Steps": 4}
    first = lbrfd(settings)
    shutil.copy(lbrfd.folder / "a.png", lbrfd.folder / "b.png")
    pixels[4, 4] ^= 1
    Image.fromarray(pixels).save(lbrfd.folder / "a.png")
    assert "Data d/File: cannot resume" in lbrfd({**settings, **longer}, "--resume", output=first.folder, status=2).err
    moved = {**settings, **longer, "Data d/File": "b.png"}
    assert lbrfd(moved, "--resume", output=first.folder).history == lbrfd(moved).history


def test_resume_notices_a_change_behind_a_pvd(lbrfd):
    source = lbrfd(WAVE).folder
    settings = {**FROM_DATA, "Data d/File": source / "solution.pvd"}
    first = lbrfd(settings)
    lbrfd({**WAVE, "Equation/Stiffness": 2}, output=source)
    assert "have changed" in lbrfd(settings, "--resume", output=first.folder, status=2).err


def test_a_study_varies_the_file_and_its_parameters_repeat_it(lbrfd):
    for value in (1, 2):
        lbrfd.write(f"{value}.txt", f"{value} {value}\n{value} {value}\n")
    result = lbrfd({**FROM_DATA, "Data d/File": "{1|2}.txt", "Equation/Source": "1e4*d"})
    assert [run["final"]["mass"] for run in result.summary["runs"]] == pytest.approx([2, 4])
    assert lbrfd(file=result.folder / "run-002" / "parameters.prm").summary["final"]["mass"] == pytest.approx(4)


@pytest.mark.parametrize("change, words", [
    ({"Data d/File": "none.png"}, "Data d/File: cannot read"), ({"Data d/File": ""}, "the data need a file"),
    ({"Data sin/File": "d.npy"}, "'sin' has a meaning already"), ({"Data a b/File": "d.npy"}, "is one word"),
    ({"Data/File": "d.npy"}, "needs a name"), ({"Constants": "d = 1"}, "one of your constants"),
    ({"Data d/Array": "u"}, "only a VTU file has arrays"), ({"Data d/Lower corner": 2}, "must exceed"),
    ({"Dimension": 1}, "takes one row or one column"), ({"Equation/Exact solution": "d"}, "second derivative")])
def test_bad_entries(lbrfd, change, words):
    save(lbrfd, np.ones((2, 2)))
    assert words in lbrfd.refused({**FROM_DATA, **change})
