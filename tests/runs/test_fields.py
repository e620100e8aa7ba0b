"""Models of several fields: what they may say, what they give, and what is refused."""
import html
import math
import re
import shutil

import meshio
import pytest
from conftest import ROOT

COPOLYMER = """
set Dimension = 1
subsection Mesh
  set Upper corner = 20
end
subsection Equation
  set Definitions = well = (c^2 - 1)^2/4; m = 0.1
  set Potential   = well + 0.05*(c - m)*phi
end
subsection Field c
  set Initial value = m + 0.2*cos(pi*x/5)
end
subsection Field phi
  set Dynamics  = equilibrium
  set Stiffness = -0.05
end
subsection Time
  set End   = 10
  set Steps = 40
end
subsection Output
  set Probes = 0; 5
end
"""
LINE = {"Dimension": 1, "Mesh/Cells": 8, "Space/Degree": 4}


@pytest.fixture
def copolymer(lbrfd):
    return lbrfd.write("copolymer.prm", COPOLYMER)


def test_the_results_cover_each_field(lbrfd, copolymer):
    result = lbrfd(file=copolymer)
    final, start = result.summary["final"], result.history[0]
    assert result.summary["warnings"] == [] and list(final["fields"]) == ["c", "phi"]
    assert {key: final[key] for key in final["fields"]["c"]} == final["fields"]["c"]
    assert result.column("c_mass") == pytest.approx([2] * 41, abs=1e-13)
    assert result.column("phi_mass") == pytest.approx([0] * 41, abs=1e-12)

    # -phi'' = c - m, and the energy of the pair is that of the long-range term.
    amplitude = 0.2 / (math.pi / 5) ** 2
    assert [start["phi_probe_1"], start["phi_probe_2"]] == pytest.approx([amplitude, -amplitude], rel=1e-3)
    well = sum((((0.1 + 0.2 * math.cos(math.pi * (i + 0.5) / 50)) ** 2 - 1) ** 2 / 4 for i in range(50))) * 20 / 50
    assert start["energy"] == pytest.approx(well + 5 * (0.2 * math.pi / 5) ** 2 + 5 * 0.05 * 0.2 * amplitude, rel=1e-5)

    snapshot = meshio.read(result.folder / "solution-0010.vtu")
    assert snapshot.point_data["phi"].max() == pytest.approx(final["fields"]["phi"]["max"], rel=1e-2)
    assert (result.folder / "field-phi.svg").exists() and (result.folder / "mass-phi.svg").exists()


def test_the_long_range_field_acts_as_the_source_that_it_stands_for(lbrfd, copolymer):
    single = {"Dimension": 1, "Mesh/Upper corner": 20, "Time/End": 10, "Time/Steps": 40, "Output/Probes": "0; 5",
              "Boundary all/Type": "no flux", "Equation/Potential": "(u^2 - 1)^2/4",
              "Equation/Source": "-0.05*(u - 0.1)", "Equation/Initial value": "0.1 + 0.2*cos(pi*x/5)"}
    assert lbrfd(file=copolymer).column("c_probe_1") == pytest.approx(lbrfd(single).column("probe_1"), abs=1e-9)


def test_the_log_and_the_report_state_the_equations(lbrfd, copolymer):
    result = lbrfd({"Field phi/Boundary left/Type": "fixed", "Field phi/Boundary left/Value": "if(t < 99, 3, 0)",
                    "Boundary right/Type": "no flux", "Boundary right/Flux": "1e-3*t"}, file=copolymer)
    for text in (result.out, html.unescape((result.folder / "report.html").read_text())):
        c, phi = re.split("Field c, conserved|Field phi, in equilibrium", text)[1:]
        assert "c_t = div(M grad mu) + f" in c and "boundary right, no flux: dc/dn = 0;  M dmu/dn = 0.001*t" in c
        assert "kappa = -0.05" in phi and "boundary left, fixed: phi = if((t < 99), 3, 0)" in phi
        assert "boundary right, no flux: dphi/dn = 0\n" in phi
    assert "t < 99" not in (result.folder / "report.html").read_text()
    assert result.summary["final"]["fields"]["phi"]["probes"][0] == pytest.approx(3, rel=1e-3)
    assert result.summary["final"]["mass"] == pytest.approx(2 + 1e-3 * 50)


def test_the_recorded_parameters_give_the_same_run(lbrfd, copolymer):
    shared = {**LINE, "Field a, b/Dynamics": "nonconserved", "Field a, b/Mobility": 2, "Field b/Mobility": 3,
              "Field a, b/Initial value": "sin(pi*x)", "Field b/Boundary left/Value": 0, "Time/Tolerance": 1e-4}
    heat = {**LINE, "Equation/Dynamics": "nonconserved", "Equation/Initial value": "sin(pi*x)", "Time/End": 0.1}
    for first in (lbrfd(file=copolymer), lbrfd(shared), lbrfd(heat)):
        assert lbrfd(file=first.folder / "parameters.prm").history == first.history
    assert first.summary["final"]["max"] == pytest.approx(math.exp(-0.1 * math.pi ** 2), rel=1e-4)


def test_shared_sections_and_inherited_boundaries(lbrfd):
    """The steady states are linear. a has the top-level values, b its own on the right, and c no fixed side there."""
    result = lbrfd({**LINE, "Field a, b, c/Dynamics": "equilibrium", "Output/Probes": 0.5,
                    "Boundary left/Type": "fixed", "Boundary left/Value": 1, "Boundary right/Value": 3,
                    "Field b/Boundary right/Value": 5, "Field c/Boundary right/Type": "no flux"})
    fields = result.summary["final"]["fields"]
    assert [fields[name]["probes"][0] for name in "abc"] == pytest.approx([2, 3, 1])


@pytest.mark.parametrize("steps", [{}, {"Time/Tolerance": 1e-5, "Time/Maximum step": 0.5}])
def test_resuming_and_ranks(lbrfd, copolymer, steps):
    tolerance = 1e-4 if steps else 1e-9

    # A search would give the shorter run another mesh.
    steps = {"Mesh/Cells": 16, **steps}
    whole = lbrfd(steps, file=copolymer)
    folder = lbrfd({**steps, "Time/End": 5, "Time/Steps": 20}, file=copolymer, ranks=2).folder
    resumed = lbrfd(steps, "--resume", file=copolymer, output=folder)
    assert "Resuming" in resumed.out and (folder / "field-phi.svg").read_text().count("t = ") > 5
    for name in ("c", "phi"):
        assert resumed.summary["final"]["fields"][name]["probes"] == \
            pytest.approx(whole.summary["final"]["fields"][name]["probes"], abs=tolerance)
    for key, value in {"phi/Stiffness": -1, "psi/Initial value": 1, "c/Boundary left/Type": "clamped"}.items():
        changed = {**steps, f"Field {key}": value}
        assert "cannot resume" in lbrfd(changed, "--resume", file=copolymer, output=folder, status=2).err


def test_a_study_shares_no_equations_between_different_fields(lbrfd):
    result = lbrfd({**LINE, "Field a, b/Dynamics": "nonconserved", "Field a, b/Initial value": 1,
                    "Field b/Source": "-{1|2}*b", "Time/Steps": 100})
    assert [run["final"]["fields"]["b"]["mass"] for run in result.summary["runs"]] == \
        pytest.approx([math.exp(-1), math.exp(-2)], rel=1e-6)
    assert "b_mass" in (result.folder / "study.csv").read_text() and "field b" in result.out


@pytest.mark.parametrize("solver", ["direct", "iterative"])
@pytest.mark.parametrize("steps", [{"Time/Steps": 50}, {"Time/Tolerance": 1e-5}])
def test_a_stiff_exchange_does_not_hide_the_slow_decay(lbrfd, solver, steps):
    result = lbrfd({"Mesh/Cells": 3, "Field a, b/Dynamics": "nonconserved", "Field a, b/Initial value": 1, **steps,
                    "Field a/Source": "1e7*(b - a)", "Field b/Source": "1e7*(a - b) - 2*b", "Solver/Type": solver})
    assert result.summary["final"]["mass"] == pytest.approx(math.exp(-1), rel=1e-4)


@pytest.mark.parametrize("steps", [{"Time/Steps": 100}, {"Time/Tolerance": 1e-7}])
def test_a_chain_of_reactions_from_zero(lbrfd, steps):
    """The field n gets only the round-off of a cancellation, which must not hold up the steps."""
    result = lbrfd({**LINE, **steps, "Field a, b, c, n/Dynamics": "nonconserved", "Field a/Initial value": 1,
                    "Field a/Source": "-a", "Field b/Source": "1e-8*a - b", "Field c/Source": "1e-8*b - c",
                    "Field n/Source": "1e3*(sin(a)^2 + cos(a)^2)*a - 1e3*a"})
    fields = result.summary["final"]["fields"]
    assert [fields[name]["mass"] * math.e for name in "abc"] == pytest.approx([1, 1e-8, 0.5e-16], rel=1e-5, abs=0)
    assert result.summary["steps"] < 400 and result.summary["warnings"] == []


def test_a_nonlinear_equilibrium_from_far_away(lbrfd):
    """Gouy and Chapman's layer, at a wall of ten thermal volts."""
    result = lbrfd({"Dimension": 1, "Mesh/Upper corner": 12, "Mesh/Cells": 600, "Space/Degree": 6, "Time/Steps": 6,
                    "Equation/Dynamics": "equilibrium", "Equation/Potential": "cosh(u)", "Boundary left/Value": 10,
                    "Output/Probes": 1})
    assert result.history[0]["probe_1"] == pytest.approx(4 * math.atanh(math.tanh(2.5) / math.e), rel=1e-4)


def test_growth_that_only_the_coupling_causes_is_not_damped_in_silence(lbrfd):
    settings = {**LINE, "Field a, b/Dynamics": "nonconserved", "Field a/Initial value": 1e-3, "Time/Steps": 10,
                "Equation/Potential": "(a^4 + b^4)/4 - 100*a*b", "Time/Scheme": "bdf1"}
    assert re.search("a mode grows at the rate 100", " ".join(lbrfd(settings).summary["warnings"]))


@pytest.mark.parametrize("settings, words", [
    ({"Field c/Stiffness": -1}, "Field c/Stiffness.*must be positive.*equation of c is ill-posed"),
    ({"Field c/Curvature stiffness": "x - 1"}, "Field c/Curvature stiffness.*must be positive.*ill-posed"),
    ({"Field c/Mobility": -1}, "Field c/Mobility.*must be positive"),
    ({"Field phi/Stiffness": "x - 5"}, "Field phi/Stiffness.*either sign, but the same everywhere"),
    ({"Equation/Potential": "-c_x^2"}, "Equation/Potential.*leading coefficient of c negative"),
    ({"Equation/Definitions": "m = well; well = m"}, "Equation/Definitions.*'well'.*circular"),
    ({"Field phi/Source": 0.01}, r"Field phi.*equilibrium of phi has no solution.*the mean is 0\.01"),
    ({"Equation/Potential": "-exp(phi)"}, "Field phi.*equilibrium of phi has no solution"),
    ({"Field phi/Stiffness": 0}, "Field phi.*equilibrium of phi has no solution.*singular"),
    ({"Equation/Potential": "log(phi)"}, "Field phi.*first guess"),
    ({"Field phi/Mobility": 2}, "Field phi/Mobility.*no mobility"),
    ({"Boundary left/Type": "clamped"}, "Boundary left/Type.*phi is of second order"),
    ({"Field c/Boundary left/Type": "fixed"}, "Field c/Boundary left/Type.*needs a second condition"),
    ({"Field phi/Boundary left/Flux": 1}, "Field phi/Boundary left/Flux.*takes only Value"),
    ({"Field phi/Boundary top/Value": 1}, 'Field phi/Boundary top.*no boundary "top"'),
    ({"Equation/Mobility": 2}, "Equation/Mobility.*belongs in their subsections"),
    ({"Field c, phi/Source": 0, "Field phi, c/Source": 0}, "Source.*also gets the key from"),
    ({"Field/Source": 1}, "needs the names"),
    ({"Field c/Dynamics": "static"}, "Field c/Dynamics"),
    ({"Time/Startup": "exact", "Field c/Exact solution": "t", "Field c/Source": 0}, "exact solution of phi"),
])
def test_what_is_refused(lbrfd, copolymer, settings, words):
    assert re.search(words, lbrfd.refused(settings, file=copolymer), re.DOTALL)


def test_a_balance_that_is_lost_later_or_only_just(lbrfd, copolymer):
    lost = lbrfd({"Field c/Source": "0.01*t"}, file=copolymer, status=1).summary
    assert "equilibrium of phi has no solution" in lost["message"] and 0 < lost["time"] < 5
    assert "add to its Source: - 0.0001" in lbrfd.refused({"Field phi/Source": 1e-4}, file=copolymer)
    noisy = {"Field phi/Source": 1e-5, "Field c/Initial value": "m + 0.05*random(1, 20)"}
    (warning,) = lbrfd(noisy, file=copolymer).summary["warnings"]
    assert "has been subtracted" in warning
    assert lbrfd({"Field c/Initial value": "m"}, file=copolymer).summary["warnings"] == []


def test_a_misspelt_field_draws_a_warning(lbrfd, copolymer):
    assert "misspelt" in lbrfd({"Field pih/Stiffness": 2}, file=copolymer).summary["warnings"][0]


def test_a_cause_of_failure_names_its_fields(lbrfd):
    result = lbrfd({**LINE, "Field a, b/Dynamics": "nonconserved", "Field a/Initial value": 1, "Field a/Source": -2,
                    "Field b/Mobility": "a", "Field b/Initial value": "cos(pi*x)"}, status=1)
    assert re.search("Field b/Mobility: the mobility turns negative.*where a = ", result.summary["message"])


def test_the_stored_checkpoint_of_two_fields_resumes(lbrfd):
    data = ROOT / "tests" / "data"
    folder = shutil.copytree(data / "format-2-fields", lbrfd.folder / "old")
    resumed = lbrfd({}, "--resume", file=data / "format-2-fields.prm", output=folder)
    whole = lbrfd(file=data / "format-2-fields.prm")
    assert "after step 10" in resumed.out and resumed.summary["warnings"] == []
    assert resumed.column("phi_l2_norm") == pytest.approx(whole.column("phi_l2_norm"), rel=1e-8)
    errors, expected = (result.summary["errors"]["fields"]["phi"] for result in (resumed, whole))
    assert errors == pytest.approx(expected, rel=1e-3)
