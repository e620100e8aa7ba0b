"""What the methods for Matplotlib draw."""
import numpy as np
import pytest
from lbrfd import InputError, run
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from PIL import Image


def ramp(dimension):
    """u = 1e6 (1 + t / ms) (1 + x / nm + 10 y / nm + 100 z / nm)"""
    slopes = " + ".join(["1e9*x", "1e10*y", "1e11*z"][:dimension])
    return run({"Dimension": dimension, "Mesh/Upper corner": [4e-9, 2e-9, 1e-9][:dimension], "Time/End": 1e-3,
                "Equation/Exact solution": f"1e6*(1 + 1e3*t)*(1 + {slopes})", "Equation/Dynamics": "nonconserved",
                "Equation/Stiffness": 0, "Mesh/Cells": 2, "Time/Steps": 8, "Output/Snapshots": 2})


UNITS = {"unit": ("MPa", 1e6), "length_unit": ("nm", 1e-9)}


@pytest.fixture
def ax():
    return Figure().subplots()


def value_shown_at(image, x, y):
    event = type("Event", (), dict(zip("xy", image.axes.transData.transform((x, y)))))
    return image.get_cursor_data(event)


@pytest.mark.parametrize("dimension, cut, label, expected", [
    (2, None, "y (nm)", 2 * (1 + 3 + 5)), (3, None, "y (nm)", 2 * (1 + 3 + 5 + 50)),
    (3, {"y": 1e-9}, "z (nm)", 2 * (1 + 3 + 10 + 50))])
def test_an_image_has_its_values_in_their_places(ax, dimension, cut, label, expected):
    image = ramp(dimension).plot("u", ax, cut=cut, quantity="Stress", cmap="gray", **UNITS)
    assert value_shown_at(image, 3, 0.5) == pytest.approx(expected, rel=0.01)
    assert (ax.get_xlabel(), ax.get_ylabel(), image.colorbar.ax.get_ylabel()) == ("x (nm)", label, "Stress (MPa)")
    assert image.get_cmap().name == "gray"


@pytest.mark.parametrize("dimension, cut, offset", [(1, None, 1), (2, {"y": 1e-9}, 11)])
def test_a_curve(ax, dimension, cut, offset):
    curve = ramp(dimension).plot(ax=ax, time=0, cut=cut, label="mine", **UNITS)
    assert curve.get_ydata() == pytest.approx(offset + curve.get_xdata())
    assert (ax.get_ylabel(), curve.get_label()) == ("u (MPa)", "mine")


def test_contours(ax):
    (line,), = ramp(2).contour("u", ax, levels=[20], **UNITS).allsegs
    assert 2 * (1 + line @ [1, 10]) == pytest.approx(20)
    with pytest.raises(InputError, match="need a plane"):
        ramp(1).contour("u", ax)


def test_a_history(ax):
    curve = ramp(1).plot_history("max", ax, unit=UNITS["unit"], time_unit=("ms", 1e-3), color="red")
    assert curve.get_ydata() == pytest.approx(5 * (1 + curve.get_xdata())) and curve.get_color() == "red"
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("t (ms)", "max (MPa)")


@pytest.mark.parametrize("dimension, options", [(1, {}), (2, {}), (2, {"norm": LogNorm()})])
def test_a_movie_keeps_one_scale(ax, tmp_path, dimension, options):
    movie = ramp(dimension).movie("u", ax, time_unit=("ms", 1e-3), **UNITS, **options)
    movie.save(tmp_path / "movie.gif", writer="pillow")
    assert Image.open(tmp_path / "movie.gif").n_frames == 3 and ax.get_title() == "t = 1 ms"
    if dimension == 1:
        assert ax.get_ylim() == pytest.approx((1, 10), abs=0.5) and np.max(ax.lines[0].get_ydata()) > 9.9
    else:
        assert ax.images[0].get_clim() == pytest.approx((1, 50), abs=0.1)
        assert value_shown_at(ax.images[0], 3, 0.5) == pytest.approx(18, rel=0.01)
