"""The solver for boxes, which must be chosen where it suits, and must agree with the factors of the assembled forms."""
import pytest
from conftest import ROOT

STEPS = {"Space/Degree": 3, "Time/End": 0.01, "Time/Steps": 10, "Output/Snapshots": 0, "Output/Probes": "0.3, 0.6"}
SUPPORTED = {**STEPS, "Mesh/Cells": "5, 4", "Boundary all/Type": "simply supported", "Boundary top/Type": "no flux",
             "Equation/Exact solution": "sin(2*x + 30*t)*cos(3*y)"}
MIXTURE = {**STEPS, "Mesh/Upper corner": 30, "Mesh/Cells": 6, "Time/End": 2, "Boundary all/Type": "no flux",
           "Equation/Potential": "5*(u - 0.3)^2*(0.7 - u)^2",
           "Equation/Initial value": "0.5 + 0.1*cos(pi*x/15)*cos(pi*y/10) + 0.05*cos(pi*x/30)"}
CASES = {
    "linear": SUPPORTED,
    "linear in 3D": {**SUPPORTED, "Dimension": 3, "Mesh/Cells": 3, "Space/Degree": 2, "Output/Probes": "0.3, 0.6, 0.1"},
    "fewer layers than ranks": {**SUPPORTED, "Mesh/Cells": "2, 2"},
    "linear with a mobility": {**SUPPORTED, "Equation/Mobility": "1 + x"},
    "periodic": {**MIXTURE, "Mesh/Periodic": "y"},
    "mobility": {**MIXTURE, "Equation/Mobility": "u*(1 - u)*(1 + x/30)"},
    "mobility of a wide range": {**MIXTURE, "Equation/Mobility": "exp(-x/5)*(1 + u^2)"},
    "fields": {**STEPS, "Mesh/Cells": 5, "Equation/Potential": "c^4 + 20*c*e + e^4 + c*p",
               "Field c/Initial value": "1 + cos(pi*x)", "Field c/Curvature stiffness": 1e-3, "Field c/Mobility": 0.1,
               "Field e/Dynamics": "nonconserved", "Field e/Initial value": "1 + cos(pi*y)",
               "Field p/Dynamics": "equilibrium", "Field p/Boundary left/Type": "fixed"},
}


def figures(result):
    final = result.summary["final"]
    return [value for field in final.get("fields", {"u": final}).values()
            for value in (field["l2_norm"], field["min"], field["max"], *field["probes"])]


@pytest.mark.parametrize("name", CASES)
def test_transforms_agree_with_factors(lbrfd, name):
    factored = lbrfd({**CASES[name], "Solver/Type": "direct"})
    assert not factored.summary["transforms"] and factored.summary["work"]["factorizations"] > 0
    for ranks in (1, 3):
        result = lbrfd(CASES[name], ranks=ranks)
        assert result.summary["transforms"]
        assert (result.summary["work"]["factorizations"] > 0) == (name == "mobility of a wide range")
        assert figures(result) == pytest.approx(figures(factored), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("change", [{"Boundary left/Type": "clamped"}, {"Equation/Stiffness": "1 + x"},
                                    {"Mesh/Cell type": "simplex"}, {"Space/Interior penalty": "10*k^2/h"}])
def test_what_transforms_do_not_split_is_factored(lbrfd, change):
    assert not lbrfd({**SUPPORTED, **change}).summary["transforms"]


@pytest.mark.parametrize("name, tolerance, expected", [
    ("polymer", 1e-3, {0: 295.261, 2e-6: 240.383, 5e-6: 187.068, 1e-5: 174.905}),
    ("spinodal-3d", 2e-3, {1: 2091.23, 5: 2059.95, 10: 1704.04, 20: 1440.8, 50: 1288.8, 100: 1160.45})])
def test_the_benchmarks_have_the_energy_of_a_spectral_method(lbrfd, name, tolerance, expected):
    result = lbrfd(file=ROOT / "prm" / "benchmarks" / f"{name}.prm")
    energies, masses = dict(zip(result.column("time"), result.column("energy"))), result.column("mass")
    assert {time: energies[time] for time in expected} == pytest.approx(expected, rel=tolerance)
    assert max(masses) - min(masses) < 1e-12 * masses[0]
    assert result.summary["warnings"] == [] and result.summary["work"]["factorizations"] == 0
