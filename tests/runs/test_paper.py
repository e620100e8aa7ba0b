"""The errors in the paper's tables, through the files in prm/paper."""
import csv
import math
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


def tolerance(row):
    if row["quantity"] == "marching_linf":
        return 0.15
    return 1e-3 if float(row["independent"]) > 1e-9 else 0.1


def compare(lbrfd, table, settings):
    """Returns the number of rows that the runs cover."""
    result = lbrfd(settings, file=ROOT / "prm" / "paper" / f"table-{table:02}.prm")
    folders = sorted(result.folder.glob("run-*"))
    errors = {key_of_run(folder): run["errors"] for folder, run in zip(folders, result.summary["runs"])}
    rows = [row for row in ROWS if int(row["table"]) == table and key_of_row(row) in errors]
    assert {key_of_row(row) for row in rows} == set(errors)
    misses = [(key_of_row(row), row["quantity"], value, row["independent"]) for row in rows
              for value in [errors[key_of_row(row)][row["quantity"]]]
              if not math.isclose(value / float(row["independent"]), 1, abs_tol=tolerance(row))]
    assert not misses
    return len(rows)


@pytest.mark.parametrize("table", SOME_RUNS)
def test_some_rows_of_each_table(lbrfd, table):
    assert compare(lbrfd, table, SOME_RUNS[table]) >= 6


@pytest.mark.full
@pytest.mark.parametrize("table", SOME_RUNS)
def test_all_rows(lbrfd, table):
    assert compare(lbrfd, table, {}) == sum(int(row["table"]) == table for row in ROWS)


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
