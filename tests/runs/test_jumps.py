"""Sources and other data that jump inside the cells."""
import math
import random

import pytest

SOURCE, TYPE, PROBES = "Equation/Source", "Boundary all/Type", "Output/Probes"
RATIO, CELLS = "Equation/Poisson ratio", "Mesh/Cells"
FILLING = {TYPE: "no flux", CELLS: 5, "Time/Steps": 10, "Output/Snapshots": 0}
PLATE = {"Analysis": "steady", RATIO: 0.3, TYPE: "simply supported", "Space/Degree": 4, CELLS: 8}


def integral_of(lbrfd, source, settings):
    """The mass that a source gives in a unit of time."""
    summary = lbrfd({**FILLING, SOURCE: source, **settings}).summary
    assert not any("source" in warning.lower() for warning in summary["warnings"])
    return summary["final"]["mass"]


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("seed", range(2))
def test_random_boxes_are_integrated_exactly(lbrfd, dimension, seed):
    draw = random.Random(10 * seed + dimension)
    sides = {name: (draw.uniform(0.3, 0.7), 10 ** draw.uniform(-3, -0.6)) for name in "xyz"[:dimension]}
    inside = " && ".join(f"abs({name} - {middle}) < {half}" for name, (middle, half) in sides.items())
    expected = sides["x"][0] * math.prod(2 * half for _, half in sides.values())
    assert integral_of(lbrfd, f"2*t*if({inside}, x, 0)", {"Dimension": dimension}) == pytest.approx(expected, rel=1e-8)


DISC = "if((x - 0.47)^2 + (y - 0.52)^2 < 0.2^2, 1, 0)"


@pytest.mark.parametrize("source, settings, expected, tolerance", [
    (DISC, {}, math.pi * 0.2 ** 2, 5e-5),
    (DISC, {"Mesh/Cell type": "simplex"}, math.pi * 0.2 ** 2, 5e-5),
    (DISC, {"Mesh/Shape": "ball"}, math.pi * 0.2 ** 2, 5e-5),
    ("if(x < 0.33, 1, 0)", {"Mesh/Cell type": "simplex"}, 0.33, 5e-5),
    ("floor(7*x) + sign(y - 0.33)", {}, 3.34, 1e-9),
    ("if(x > 0.3, if(sqrt(x - 0.3) < 0.5, 1, 0), 0)", {}, 0.25, 1e-9),
    ("if((x - 0.47)^2 + (y - 0.52)^2 + z^2 < 0.3^2, 1, 0)", {"Dimension": 3}, 2 / 3 * math.pi * 0.3 ** 3, 1e-3)])
def test_other_shapes(lbrfd, source, settings, expected, tolerance):
    assert integral_of(lbrfd, source, settings) == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_patch_load_gives_naviers_series(lbrfd, ranks):
    def factor(m):
        return math.sin(0.45 * m * math.pi) * math.sin(0.03 * m * math.pi) * math.sin(m * math.pi / 2) / m

    orders = range(1, 400, 2)
    expected = 16 / math.pi ** 6 * sum(factor(m) * factor(n) / (m * m + n * n) ** 2 for m in orders for n in orders)
    summary = lbrfd({**PLATE, SOURCE: "if(abs(x - 0.45) < 0.03 && abs(y - 0.45) < 0.03, 1, 0)", PROBES: "0.5, 0.5",
                     "Space/Tolerance": 1e-5}, ranks=ranks).summary
    assert summary["final"]["probes"] == pytest.approx([expected], rel=3e-5) and summary["warnings"] == []


def test_a_beam_with_a_load_on_a_part_of_it(lbrfd):
    final = lbrfd({"Analysis": "steady", "Dimension": 1, "Boundary right/Type": "free", SOURCE: "if(x < 0.3, 1, 0)",
                   PROBES: 1}).summary["final"]
    assert final["probes"] == pytest.approx([0.3 ** 3 * (4 - 0.3) / 24], rel=1e-6)


@pytest.mark.parametrize("settings, key, text", [
    (PLATE, SOURCE, "1 - if(x < {}, 100, 0)*u"),
    ({**PLATE, "Boundary top/Type": "free"}, "Boundary top/Shear", "if(x < {}, 1, 0)"),
    ({CELLS: 8, "Time/Steps": 10}, SOURCE, "if(x < {}, sin(x*t), 0)"),
    ({CELLS: 8, "Time/Steps": 10}, "Equation/Potential", "if(x < {}, 1, 2)*u^2")])
def test_a_sampled_jump_draws_a_warning_unless_it_lies_on_faces(lbrfd, settings, key, text):
    inside, between = ([warning for warning in lbrfd({**settings, key: text.format(place)}).summary["warnings"]
                        if "jumps inside a cell" in warning] for place in (0.3, 0.25))
    assert len(inside) == 1 and key in inside[0] and "x = 0.3" in inside[0] and between == []


@pytest.mark.parametrize("source, warns", [
    ("if(x < 0.33, g, 0)", True), ("g + if(x < 0.33, 1, 0)", True), ("if(x < 0.33, g*sin(x*t), 0)", True),
    ("if(x < 0.4, g, 0)", False), ("if(g > 0.5, 1, 0)", False)])
def test_a_jump_beside_data_draws_a_warning(lbrfd, source, warns):
    data = lbrfd.write("grid.txt", "0 1 1\n0 0 1\n")
    warnings = lbrfd({**FILLING, "Data g/File": data, SOURCE: source}).summary["warnings"]
    assert any("jumps inside a cell" in warning for warning in warnings) == warns
