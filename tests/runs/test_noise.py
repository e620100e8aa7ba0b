"""noise(seed, length, duration)."""
import numpy as np
import pytest

RELAXING = {"Dimension": 1, "Equation/Dynamics": "nonconserved", "Mesh/Periodic": "x", "Mesh/Upper corner": 3,
            "Equation/Source": "-u + noise(1, 1, 0.1)", "Output/Snapshots": 0, "Output/Probes": 0.7}
CHOSEN = {"Mesh/Cells": 6, "Space/Degree": 6, "Time/Steps": 400}


def test_the_mass_has_the_variance_of_white_noise(lbrfd):
    """That is half the volume. A duration of 0.1 takes 4% off, and 1500 times of relaxation leave 4% to chance."""
    mass = lbrfd({**RELAXING, "Mesh/Cells": 3, "Space/Degree": 3, "Time/End": 1500, "Time/Steps": 40000,
                  "Time/Scheme": "bdf3", "Output/Diagnostics every": 20}).column("mass")
    assert np.var(mass) == pytest.approx(0.96 * 3 / 2, rel=0.1) and abs(np.mean(mass)) < 0.15


@pytest.mark.parametrize("dimension", [2, 3])
def test_its_correlation_integrates_to_one(lbrfd, dimension):
    """So its integral over a volume and a long time has their product as its variance, with walls too."""
    mass = lbrfd({"Dimension": dimension, "Mesh/Upper corner": 2, "Mesh/Cells": 2, "Space/Degree": 1,
                  "Equation/Dynamics": "nonconserved", "Boundary all/Type": "no flux", "Time/Scheme": "bdf2",
                  "Equation/Source": "noise(5, 2, 0.1)", "Time/End": 200, "Time/Steps": 5000, "Output/Snapshots": 0,
                  "Output/Diagnostics every": 10}).column("mass")
    assert np.var(np.diff(mass)) == pytest.approx(2**dimension * (0.4 - 0.04), rel=0.2)


def test_it_is_the_same_on_any_mesh_steps_and_ranks(lbrfd):
    found = lbrfd(RELAXING)
    size = max(map(abs, found.column("probe_1")))
    for settings, ranks in [(CHOSEN, 1), ({"Mesh/Cells": 17, "Space/Degree": 4, "Time/Tolerance": 1e-5}, 2)]:
        assert lbrfd({**RELAXING, **settings}, ranks=ranks).summary["final"]["probes"] == pytest.approx(
            found.summary["final"]["probes"], abs=1e-3 * size)


def test_it_goes_on_after_resuming(lbrfd):
    half = lbrfd({**RELAXING, **CHOSEN, "Time/End": 0.5, "Time/Steps": 200})
    resumed = lbrfd({**RELAXING, **CHOSEN}, "--resume", output=half.folder)
    assert resumed.column("probe_1") == pytest.approx(lbrfd({**RELAXING, **CHOSEN}).column("probe_1"), abs=1e-9)


def test_a_noisy_current_keeps_the_mass_and_shared_keys_are_independent(lbrfd):
    result = lbrfd({"Mesh/Cells": 4, "Time/Steps": 100, "Output/Snapshots": 0, "Field a, b/Stiffness": 1e-3,
                    "Field a, b/Current": "noise(1, 0.4, 0.2), noise(2, 0.4, 0.2)",
                    "Output/Integrals": "both = a*b"})
    last = result.history[-1]
    assert max(map(abs, result.column("a_mass"))) < 1e-13 and last["a_l2_norm"] > 0.1
    assert abs(last["both"]) < 0.7 * last["a_l2_norm"] * last["b_l2_norm"]


@pytest.mark.parametrize("key, text, cause", [
    ("Source", "noise(1, 0.1)", "takes 3 arguments"), ("Source", "noise(1, 0.1, 0)", "the duration must be positive"),
    ("Source", "noise(1, x, 1)", "the length must be a constant"), ("Stiffness", "9 + noise(1, 1, 1)", "depends on t"),
    ("Source", "noise(1, 1e-9, 1)", "too short")])
def test_bad_calls_are_refused(lbrfd, key, text, cause):
    assert cause in lbrfd.refused({f"Equation/{key}": text})


def test_a_name_of_the_users_wins(lbrfd):
    final = lbrfd({**RELAXING, **CHOSEN, "Constants": "noise = 2, sum = 3, distance = 0.5",
                   "Equation/Source": "noise*sum*distance"}).summary["final"]
    assert final["max"] == pytest.approx(3)
