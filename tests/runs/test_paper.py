"""The errors in the paper's tables, through the files in prm/paper."""
import csv
import re

import pytest
from conftest import ROOT

with open(ROOT / "tests" / "data" / "paper_errors.csv") as file:
    ROWS = list(csv.DictReader(file))

SOME_RUNS = {
    4: {}, 5: {},
    6: {"Time/Steps": "{20|32}"},
    7: {"Time/Steps": "{20|32}"},
    8: {"Time/Steps": "{20|32}"},
    9: {"Mesh/Cells": "16"},
    10: {"Mesh/Cells": "{8|16}"},
    11: {"Mesh/Upper corner": "{{2*pi|1}}", "Space/Degree": "{{2|3}}", "Time/Steps": "{{68|20}}",
         "Time/Scheme": "{{lbrfd(3,1)|lbrfd(5,2)}}"},
}


def key_of_run(folder):
    entries = dict(re.findall(r"set (.*?) *= (.*)", (folder / "parameters.prm").read_text()))
    penalty = entries["Boundary value penalty"].replace("^", "**")
    beta = eval(penalty, {"k": int(entries["Degree"]), "h": 1})
    names = ("Degree", "Cells", "Steps", "Scheme", "Startup")
    return (*(entries[name] for name in names), str(round(beta)))


def key_of_row(row):
    names = ("degree", "cells", "steps", "scheme", "startup", "boundary_value_beta")
    return tuple(row[name] for name in names)


def is_sampled_elsewhere(row):
    """On triangles the two programs look for the largest error at different points."""
    return (row["dimension"], row["quantity"]) == ("2", "marching_linf")


def agrees_with_independent(row, value):
    """Both programs have round-off, which grows with the number of cells."""
    return value == pytest.approx(float(row["independent"]), rel=4e-3 if row["quantity"] == "marching_linf" else 1e-3,
                                  abs=2e-12 if row["cells"] == "1000" else 2e-13)


def is_misprinted(row):
    """The published errors that doc/verification.md lists as wrong."""
    table, degree, steps = (int(row[name]) for name in ("table", "degree", "steps"))
    scheme, startup, quantity = row["scheme"], row["startup"], row["quantity"]
    if table == 6:
        return (steps, startup, quantity) == (20, "radau", "marching_l2") and scheme != "lbrfd(3,1)"
    if table == 7:
        return (startup, quantity) == ("coupled", "startup_l2") and steps >= (28 if scheme == "lbrfd(12,5)" else 24)
    if table == 9:
        return degree == 3 or quantity != "startup_l2"
    return (table, degree) == (10, 3)


def agrees_with_published(row, value):
    """Within 0.1% and the paper's round-off, or as closely as the independent values agree with the paper."""
    published, relative = float(row["published"]), 1e-3
    if row["quantity"] == "marching_linf":
        relative = 0.08 if row["degree"] == "3" else 0.015
    elif (row["table"], row["degree"]) == ("11", "3"):
        relative = 0.015
    round_off = 1e-11 if row["cells"] == "1000" else 1e-12
    return abs(value - published) <= relative * published + round_off


def compare(lbrfd, table, settings):
    """Returns the number of rows that the runs cover."""
    result = lbrfd(settings, file=ROOT / "prm" / "paper" / f"table-{table:02}.prm")
    folders = sorted(result.folder.glob("run-*"))
    errors = {key_of_run(folder): run["errors"] for folder, run in zip(folders, result.summary["runs"])}
    rows = [row for row in ROWS if int(row["table"]) == table and key_of_row(row) in errors]
    assert {key_of_row(row) for row in rows} == set(errors)
    misses = []
    for row in rows:
        value = errors[key_of_row(row)][row["quantity"]]
        if not is_sampled_elsewhere(row) and not agrees_with_independent(row, value):
            misses.append((key_of_row(row), row["quantity"], value, "independent", row["independent"]))
        if not is_misprinted(row) and not agrees_with_published(row, value):
            misses.append((key_of_row(row), row["quantity"], value, "published", row["published"]))
    assert not misses
    return len(rows)


def test_only_errors_that_the_independent_values_refute_count_as_misprinted():
    assert [row for row in ROWS if is_misprinted(row) == agrees_with_published(row, float(row["independent"]))] == []


@pytest.mark.parametrize("table", SOME_RUNS)
def test_some_rows_of_each_table(lbrfd, table):
    assert compare(lbrfd, table, SOME_RUNS[table]) >= 6


@pytest.mark.full
@pytest.mark.parametrize("table", SOME_RUNS)
def test_all_rows(lbrfd, table):
    assert compare(lbrfd, table, {}) == sum(int(row["table"]) == table for row in ROWS)


def test_no_sample_of_the_error_lies_above_its_true_maximum(lbrfd):
    """The independent program has only the errors at the points of a rule."""
    runs = lbrfd({"Mesh/Cells": 16, "Output/Maximum norm": "true maximum"},
                 file=ROOT / "prm" / "paper" / "table-09.prm").summary["runs"]
    samples = [float(row["independent"]) for row in ROWS if is_sampled_elsewhere(row) and row["cells"] == "16"]
    assert len(samples) == len(runs) == 3
    assert all(sample <= run["errors"]["marching_linf"] for sample, run in zip(samples, runs))


def test_round_off_does_not_spoil_the_coupled_startup(lbrfd):
    settings = {"Time/Scheme": "lbrfd(8,5)", "Time/Steps": 32, "Time/Startup": "coupled"}
    result = lbrfd(settings, file=ROOT / "prm" / "paper" / "table-07.prm")
    assert result.summary["errors"]["startup_l2"] < 5e-11


def test_wave_benchmark(lbrfd):
    assert lbrfd(file=ROOT / "prm" / "benchmarks" / "wave.prm").error == pytest.approx(7.57e-8, rel=0.01)


def test_spot_benchmark(lbrfd):
    summary = lbrfd(file=ROOT / "prm" / "benchmarks" / "spot.prm").summary
    assert summary["unknowns"] == 163840
    assert summary["final"]["l2_norm"] == pytest.approx(0.87199679, abs=1e-8)
