"""Runs and their results, from Python."""
import json
import pickle
import shutil

import lbrfd as module
import numpy as np
import pytest
from conftest import ROOT
from lbrfd import InputError, RunError, RunWarning, load, run

pytestmark = pytest.mark.filterwarnings("ignore::lbrfd.RunWarning")

DATA = ROOT / "tests" / "data"
WAVE = {"Mesh/Upper corner": "2, 1", "Equation/Initial value": "cos(pi*x/2)*cos(pi*y)", "Boundary all/Type": "no flux",
        "Time/End": 0.01, "Output/Snapshots": 2}
RATE = (1.25 * np.pi ** 2) ** 2
LINE = {"Dimension": 1, "Boundary all/Type": "no flux", "Equation/Dynamics": "nonconserved", "Time/End": 0.1}
GIVEN = {"Mesh/Cells": 4, "Space/Degree": 4, "Time/Steps": 20, "Time/Scheme": "bdf2"}


def wave(x, y, t):
    return np.exp(-RATE * t) * np.cos(np.pi * x / 2) * np.cos(np.pi * y)


def without_seconds(summary):
    return {key: value for key, value in summary.items() if key != "seconds"}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_values_are_those_of_the_exact_solution_and_no_file_is_written(tmp_path, capfd):
    result = run(WAVE)
    x, y = np.meshgrid((np.arange(8) + 0.5) / 4, (np.arange(5) + 0.5) / 5, indexing="ij")
    assert result.grid("u", (8, 5)) == pytest.approx(wave(x, y, 0.01), abs=1e-3)
    assert result.grid("v", (8, 5), time=0.005) == pytest.approx(np.sqrt(RATE) * wave(x, y, 0.005), abs=0.03)
    assert result.at("u", [[0, 0], [2, 1], [2.001, 1], [np.nan, 0]]) == pytest.approx(
        [wave(0, 0, 0.01)] * 2 + [np.nan] * 2, abs=1e-3, nan_ok=True)
    assert result.history["l2_norm"] == pytest.approx(np.exp(-RATE * result.history["time"]) / np.sqrt(2), abs=1e-3)
    assert result.times.tolist() == [0, 0.005, 0.01] and result.box.tolist() == [[0, 2], [0, 1]]
    assert list(tmp_path.iterdir()) == [] and capfd.readouterr() == ("", "")


@pytest.mark.parametrize("change, tolerance", [
    ({"Dimension": 1}, 1e-12), ({}, 1e-12), ({"Mesh/Cell type": "simplex"}, 1e-12), ({"Dimension": 3}, 1e-12),
    ({"Dimension": 3, "Mesh/Cell type": "simplex", "Mesh/Cells": 2}, 1e-12), ({"Space/Tolerance": 1e-2}, 1e-12),
    ({"Mesh/Shape": "ball", "Mesh/Cells": "auto", "Mesh/Refinements": 1}, 1e-5), ({"Analysis": "steady"}, 1e-12)])
def test_results_are_the_programs(lbrfd, change, tolerance):
    """Some of the probes lie on faces and vertices, where the solution jumps."""
    dimension = change.get("Dimension", 2)
    points = np.vstack([np.random.default_rng(5).uniform(0.2, 0.75, (6, dimension)), np.full((1, dimension), 0.5)])
    points[0, 0] = 0.5
    keys = {"Mesh/Cells": 4, "Space/Degree": 2, "Time/End": 1e-3, "Time/Tolerance": 1e-2, "Equation/Source": "1e3*x",
            "Output/Probes": "; ".join(", ".join(map(repr, point)) for point in points.tolist())} | change
    theirs, ours = lbrfd(keys), run(keys | {"Output/Probes": points})
    assert without_seconds(ours.summary) == without_seconds(theirs.summary)
    assert ours.at("u", points) == pytest.approx(theirs.summary["final"]["probes"], abs=tolerance)

    stored = load(theirs.folder)
    assert (stored.summary, stored.settings, stored.names) == (theirs.summary, ours.settings, ours.names)
    np.testing.assert_equal(stored.history, ours.history)
    for name in ours.names:
        values = ours.at(name, points)
        assert stored.at(name, points) == pytest.approx(values, abs=1e3 * tolerance * np.abs(values).max())


def test_a_round_domain_is_nan_outside():
    result = run({"Mesh/Shape": "ball", "Mesh/Lower corner": -1, "Analysis": "steady", "Equation/Source": 64})
    grid, angles = result.grid("u", 40), np.linspace(0, 7, 100)
    assert result.at("u", np.c_[np.cos(angles), np.sin(angles)]) == pytest.approx(0, abs=1e-3)
    squares = np.add.outer(*[np.linspace(-0.975, 0.975, 40) ** 2] * 2)
    assert grid == pytest.approx(np.where(squares < 1, (1 - squares) ** 2, np.nan), abs=2e-3, nan_ok=True)


def test_modes_are_numbered():
    result = run({"Dimension": 1, "Analysis": "modes", "Modes": 2, "Boundary all/Type": "simply supported"})
    assert result.summary["eigenvalues"] == pytest.approx([np.pi ** 4, 16 * np.pi ** 4], rel=1e-3)
    assert abs(result.at("u", 0.25)) == pytest.approx(np.sqrt(0.5), abs=5e-3)
    assert abs(result.at("u", 0.25, time=2)) == pytest.approx(1, abs=5e-3)


def test_settings_repeat_a_run_without_a_search_from_any_folder(tmp_path, monkeypatch):
    (tmp_path / "start.csv").write_text("0.5 1.5 3.25\n")
    first = run({"Dimension": 1, "Field b": {}, "Field a": {"Initial value": "d + e", "Boundary all/Type": "no flux"},
                 "Data d": "start.csv", "Data e": np.array([1.0, 2.0]), "Time/End": 0.01})
    monkeypatch.chdir(ROOT)
    again = run(first.settings)
    assert "accuracy" in first.summary and "accuracy" not in again.summary
    assert again.summary["final"] == first.summary["final"] and again.names[:2] == ["b", "a"]

    # Twice the mobility for half the time.
    faster = run(first.settings, {"Field a/Mobility": 2, "Time/End": 0.005})
    assert faster.grid("a", 9) == pytest.approx(first.grid("a", 9), abs=5e-3)


def test_a_dictionary_overrides_a_file(tmp_path):
    (tmp_path / "case.prm").write_text("set Dimension = 1\nsubsection Time\n  set End = 3\nend\n")
    keys = {"Constants": {"a": np.float32(0.5), "b": "4*a"}, "Equation": {"Source": "a +\n b"}, "time/end": np.int8(2),
            "Boundary all/Type": "no flux", "Mesh/Upper corner": [3], "Output/Times": np.array([0.5, 1.5])}
    result = run(keys, tmp_path / "case.prm")
    assert result.summary["final"]["mass"] == pytest.approx(2.5 * 2 * 3) and {0.5, 1.5} < set(result.history["time"])


@pytest.mark.parametrize("layout", [np.asarray, np.asfortranarray, np.ndarray.tolist, lambda a: a.astype(">i2"),
                                    lambda a: np.repeat(a, 2, axis=0)[::2]])
def test_an_array_is_data_indexed_x_y(layout):
    pixels = np.add.outer(np.arange(6), 10 * np.arange(3))
    result = run({"Data d": layout(pixels), "Equation/Initial value": "d", "Equation/Dynamics": "nonconserved",
                  "Equation/Stiffness": 0, "Mesh/Cells": (12, 6), "Space/Degree": 2, "Time/Steps": 5})
    assert result.grid("u", pixels.shape) == pytest.approx(pixels, abs=1e-10)


@pytest.mark.parametrize("form", [np.column_stack, tuple])
def test_an_array_is_a_table(form):
    """With F = u^2 / 2 the field decays as exp(-t)."""
    u = np.linspace(-1, 3, 30)
    result = run(LINE, {"Table g": form([u, u ** 2 / 2]), "Equation/Potential": "g(u)", "Equation/Initial value": 2})
    assert result.at("u", 0.5) == pytest.approx(2 * np.exp(-0.1), rel=1e-3)


def test_a_folder_keeps_the_arrays_of_its_run(lbrfd, tmp_path):
    folder = tmp_path / "out"
    result = run(LINE, {"Data d": [1, 2, 6], "Equation/Initial value": "d"}, output=folder)
    assert result.summary == json.loads((folder / "summary.json").read_text()) and (folder / "report.html").exists()
    for _ in range(2):
        assert lbrfd(file=folder / "parameters.prm", output=folder).summary["final"] == result.summary["final"]
    assert result.summary["final"]["mass"] == pytest.approx(3)

    longer = run(load(folder).settings, {"Time/End": 0.2}, output=folder, resume=True)
    assert longer.history["time"][[0, -1]].tolist() == [0, 0.2]


@pytest.mark.parametrize("keys", [{"Time/Ende": 1}, {"Equation/Source": "1 +"}, {"Output/Probes": "7, 7"},
                                  {"Data d/File": "gone.png"}, {"Equation/Mobility": -1}])
def test_bad_input_has_the_programs_message(lbrfd, keys):
    with pytest.raises(InputError) as caught:
        run(keys)
    assert lbrfd.refused(keys) == f"Error: {caught.value}\n"


@pytest.mark.parametrize("source, words", [
    ({"Data d": [[1, np.nan]]}, r"Data d/File: the array: the value at index \[0, 1\] is NaN"),
    ({"Data d": np.ma.masked_less([[1, 2]], 2)}, "is NaN"), ({"Data d": [1j]}, "real numbers"),
    ({"Data d": [[1, 2], [3]]}, "real numbers"), ({"Data d": np.ones((2, 2, 2))}, "but Dimension is 2"),
    ({"Table g": np.ones((9, 4))}, "this has 4 columns"), ({"Time/End": None}, "Time/End.*NoneType"),
    ({"Time/End": np.nan}, "Time/End"), ({3: 1}, "a key must be"), (3, "parameter files or"), ("gone.prm", "gone.prm")])
def test_bad_python_values_are_named(source, words):
    with pytest.raises(InputError, match=words):
        run(source)


def test_bad_questions_are_named():
    result = run(WAVE, GIVEN)
    for ask, words in [(lambda: result.at("c", [0, 0]), "has: u, v"),
                       (lambda: result.at("u", [0, 0, 0]), "2 coordinates"),
                       (lambda: result.at("u", [0, 0], 0.004), "nearest is at 0.005"),
                       (lambda: result.grid("u", (4, 0)), "positive"), (lambda: load("."), "no folder with results"),
                       (lambda: module.example("pfhub-1"), "the nearest")]:
        with pytest.raises(InputError, match=words):
            ask()


def test_a_failed_run_raises_with_what_it_has(lbrfd):
    """u' = u^2 blows up at t = 1."""
    keys = LINE | {"Equation/Source": "u^2", "Equation/Initial value": 1, "Time/End": 2, "Mesh/Cells": 2,
                   "Time/Tolerance": 1e-6}
    with pytest.raises(RunError) as caught:
        run(keys)
    assert lbrfd(keys, status=1).summary["message"] in str(caught.value)
    assert caught.value.result.at("u", 0, time=0.8) == pytest.approx(5, rel=1e-3)
    assert pickle.loads(pickle.dumps(caught.value)).result.summary["status"] == "failed"


def test_warnings_are_pythons(capfd):
    with pytest.warns(RunWarning, match="after Time/End") as caught:
        run(LINE, {"Equation/Source": 1, "Output/Times": 5})
    assert caught[0].filename == __file__ and capfd.readouterr().err == ""


@pytest.mark.parametrize("output", [None, "study"])
def test_a_study_has_its_runs(output):
    study = run(LINE, {"Equation/Source": "{1|2|4}"}, output=output)
    for result in [study, pickle.loads(pickle.dumps(study)), *[load("study") for _ in [output] if output]]:
        assert [each.at("u", 0.5) for each in result.runs] == pytest.approx([0.1, 0.2, 0.4])
        assert [each["varied"]["Equation/Source"] for each in result.summary["runs"]] == ["1", "2", "4"]


@pytest.mark.parametrize("name", ["format-1", "format-2", "format-2-fields"])
def test_the_folders_of_earlier_releases_open(name):
    """The last has only a checkpoint for its fields."""
    result = load(DATA / name)
    assert result.summary == json.loads((DATA / name / "summary.json").read_text())
    assert result.history["time"][-1] == result.times[-1] == 0.5
    assert result.grid(None, 2000).mean() * np.ptp(result.box) == pytest.approx(result.summary["final"]["mass"], 1e-6)
    assert run(result.settings).grid(None, 9) == pytest.approx(result.grid(None, 9), rel=1e-6)


@pytest.mark.parametrize("name, end", [("format-1", 0.5), ("format-2-adapted", 0.5), ("format-2-stopped", np.log(2))])
def test_the_checkpoints_of_earlier_releases_have_their_fields(tmp_path, name, end):
    folder = shutil.copytree(DATA / name, tmp_path / name, ignore=shutil.ignore_patterns("solution*"))
    shutil.copy(DATA / "format-2-stopped.txt", folder)
    if not (folder / "parameters.prm").exists():
        shutil.copy(DATA / f"{name}.prm", folder / "parameters.prm")
    result = load(folder)
    assert result.times == pytest.approx([end], rel=1e-3)
    assert np.sqrt(np.mean(result.grid("u", 300) ** 2)) == pytest.approx(result.history["l2_norm"][-1], rel=1e-4)


def test_the_folder_of_several_ranks_opens(lbrfd):
    stored = load(lbrfd(WAVE, ranks=2).folder)
    assert stored.at("u", [[0.1, 0.2], [1.9, 0.3]]) == pytest.approx(wave(*np.array([[0.1, 1.9], [0.2, 0.3]]), 0.01),
                                                                     abs=1e-3)


@pytest.mark.parametrize("change", [{}, {"Time/Stop when": "l2_norm < 0.5"}, {"Space/Tolerance": 1e-3}])
def test_without_snapshots_the_checkpoint_has_the_fields(change):
    result = run(WAVE, {"Output/Snapshots": 0}, change, output="out")
    assert load("out").times == pytest.approx(result.times)
    assert load("out").grid("u", 7) == pytest.approx(result.grid("u", 7), abs=1e-6)


def test_a_loaded_result_never_shows_a_later_run():
    run(WAVE, GIVEN, output="out")
    stored = load("out")
    run(WAVE, GIVEN, {"Equation/Mobility": 2}, output="out")
    with pytest.raises(InputError, match="has changed since"):
        stored.grid("u", 2)


def test_a_damaged_folder_is_named(tmp_path):
    folder = shutil.copytree(DATA / "format-2", tmp_path / "copy")
    with open(folder / "history.csv", "a") as history:
        history.write("11,0.5")
    assert load(folder).history["step"][-1] == 10
    (folder / "solution-0001.vtu").write_text("<VTKFile")
    with pytest.raises(InputError, match="solution-0001.vtu"):
        load(folder).grid("u", 2)
    (folder / "summary.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="later version"):
        load(folder)


def test_a_notebook_gets_figures_and_pictures_in_which_text_stays_text(tmp_path):
    """The warning names the file."""
    (tmp_path / "<b>.prm").write_text("subsection Output\n  set Times = 9\nend\n")
    page = run("<b>.prm", GIVEN, {"Field a/Initial value": "x", "Field b/Initial value": "y"})._repr_html_()
    assert page.count("data:image/png") == 4 and "Final values of b" in page and "&lt;b&gt;.prm" in page


def test_the_stubs_and_the_docstrings_are_whole():
    stubs = (ROOT / "source" / "python" / "lbrfd" / "_core.pyi").read_text()
    for owner in (module._core, module._core.Stepper, module._core.Function):
        assert [name for name in dir(owner) if name[0] != "_"
                and not any(form.format(name) in stubs for form in ("def {}(", "class {}", "\n{}:"))] == []
    public = [getattr(module, name) for name in module.__all__]
    members = [getattr(module.Simulation, name) for name in dir(module.Simulation) if name[0] != "_"]
    assert all(each.__doc__ for each in public + members)
