"""Figures by Matplotlib, which is imported only when one is drawn."""
import abc
import dataclasses
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Union

import numpy as np

from ._errors import InputError
from ._types import Array

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation
    from matplotlib.axes import Axes
    from matplotlib.contour import ContourSet
    from matplotlib.image import AxesImage
    from matplotlib.lines import Line2D

#: The name of the run's own unit, or else another name and its size in the run's units: ("nm", 1e-9).
Unit = Union[str, tuple[str, float], None]

#: Along the longer side of a figure.
PIXELS = 600


def size_of(unit: Unit) -> float:
    if unit is None or isinstance(unit, str):
        return 1
    if len(unit) != 2 or not isinstance(unit[0], str) or not unit[1] > 0:
        raise InputError(f"a unit is a name, or a name and a positive size such as ('nm', 1e-9), and not {unit!r}")
    return unit[1]


def name_of(unit: Unit) -> str:
    return "" if unit is None else unit if isinstance(unit, str) else unit[0]


def labelled(quantity: str, unit: Unit) -> str:
    return f"{quantity} ({name_of(unit)})" if name_of(unit) else quantity


def axes_or_current(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    from matplotlib import pyplot
    return pyplot.gca()


@dataclasses.dataclass
class Section:
    """A function at the centres of pixels, on a line or in a plane."""
    name: str
    time: float
    is_mode: bool
    box: dict[str, tuple[float, float]]
    places: dict[str, Array]
    values: Array

    def caption(self, time_unit: Unit = None) -> str:
        if self.is_mode:
            return f"mode {self.time:.0f}"
        return f"t = {self.time / size_of(time_unit):.6g} {name_of(time_unit)}".rstrip()

    def label(self, ax: "Axes", length_unit: Unit) -> None:
        for axis, set_label in zip(self.box, (ax.set_xlabel, ax.set_ylabel)):
            set_label(labelled(axis, length_unit))

    def draw(self, ax: "Axes", quantity: str | None, unit: Unit, length_unit: Unit, colorbar: bool,
             options: dict[str, Any]) -> "Line2D | AxesImage":
        self.label(ax, length_unit)
        values, label = self.values / size_of(unit), labelled(quantity or self.name, unit)
        if values.ndim == 1:
            ax.set_ylabel(label)
            return ax.plot(*(x / size_of(length_unit) for x in self.places.values()), values, **options)[0]
        extent = np.ravel(list(self.box.values())) / size_of(length_unit)
        image = ax.imshow(values.T, origin="lower", extent=extent, **options)
        if colorbar:
            ax.figure.colorbar(image, ax=ax, label=label)
        return image


class Drawable(abc.ABC):
    """The methods of a result that draw."""

    @property
    @abc.abstractmethod
    def history(self) -> dict[str, Array]:
        """By column."""

    @property
    @abc.abstractmethod
    def times(self) -> Array:
        """Those of the snapshots."""

    @abc.abstractmethod
    def _section(self, name: str | None, time: float | None, cut: Mapping[str, float] | None, pixels: int) -> Section:
        """By default the cut of a body is that at mid height."""

    def plot(self, name: str | None = None, ax: "Axes | None" = None, *, time: float | None = None,
             cut: Mapping[str, float] | None = None, quantity: str | None = None, unit: Unit = None,
             length_unit: Unit = None, colorbar: bool = True, pixels: int = PIXELS,
             **options: Any) -> "Line2D | AxesImage":
        """Draws a field as a curve or as an image, and returns that.

        Args:
            name: The field.
            ax: Where to draw. By default these are pyplot's current axes.
            time: One of `times`.
            cut: Coordinates to hold fixed, such as ``{"y": 0.5}``. A body is by default cut at mid height.
            quantity: What the label calls the field.
            unit: That of the field, such as ``"Pa"``, or ``("MPa", 1e6)`` to divide the values by 1e6.
            length_unit: The same for the coordinates.
            colorbar: Whether an image gets one.
            pixels: How many points to take along the longer side.
            options: For Matplotlib's ``plot`` or ``imshow``.
        """
        section = self._section(name, time, cut, pixels)
        return section.draw(axes_or_current(ax), quantity, unit, length_unit, colorbar, options)

    def contour(self, name: str | None = None, ax: "Axes | None" = None, *, time: float | None = None,
                cut: Mapping[str, float] | None = None, unit: Unit = None, length_unit: Unit = None,
                filled: bool = False, pixels: int = PIXELS, **options: Any) -> "ContourSet":
        """Draws the contours of a field, and returns them.

        The arguments are those of `plot`. The options, such as ``levels``, go to Matplotlib's ``contour``, or to
        ``contourf`` if the contours are ``filled``.
        """
        section = self._section(name, time, cut, pixels)
        if section.values.ndim == 1:
            raise InputError("contours need a plane, and this is a line; use plot")
        ax = axes_or_current(ax)
        section.label(ax, length_unit)
        ax.set_aspect("equal")
        x, y = (places / size_of(length_unit) for places in section.places.values())
        return (ax.contourf if filled else ax.contour)(x, y, section.values.T / size_of(unit), **options)

    def plot_history(self, column: str = "energy", ax: "Axes | None" = None, *, quantity: str | None = None,
                     unit: Unit = None, time_unit: Unit = None, **options: Any) -> "Line2D":
        """Draws a column of the history over the time, and returns the curve.

        The arguments are those of `plot`, and the options go to Matplotlib's ``plot``.
        """
        history = self.history
        if column not in history:
            raise InputError(f'the history has no column "{column}"; it has: {", ".join(history) or "none"}')
        ax, known = axes_or_current(ax), ~np.isnan(history[column])
        ax.set(xlabel=labelled("t", time_unit), ylabel=labelled(quantity or column, unit))
        times, values = history["time"][known] / size_of(time_unit), history[column][known] / size_of(unit)
        return ax.plot(times, values, **options)[0]

    def movie(self, name: str | None = None, ax: "Axes | None" = None, *, times: Sequence[float] | None = None,
              cut: Mapping[str, float] | None = None, quantity: str | None = None, unit: Unit = None,
              length_unit: Unit = None, time_unit: Unit = None, colorbar: bool = True, pixels: int = PIXELS,
              interval: float = 200, **options: Any) -> "FuncAnimation":
        """An animation of the snapshots on one scale. Its ``save`` writes a file, and ``to_jshtml`` a player.

        The arguments are those of `plot`. ``times`` picks some of the snapshots, and ``interval`` is the time
        between two frames in milliseconds.
        """
        from matplotlib.animation import FuncAnimation

        sections = [self._section(name, time, cut, pixels) for time in np.ravel(self.times if times is None else times)]
        if not sections:
            raise InputError("a movie needs at least one snapshot")
        axes, size = axes_or_current(ax), size_of(unit)
        least = min(np.nanmin(section.values) for section in sections) / size
        greatest = max(np.nanmax(section.values) for section in sections) / size
        is_curve = sections[0].values.ndim == 1
        if hasattr(options.get("norm"), "autoscale_None"):
            values = np.array([section.values for section in sections])
            options["norm"].autoscale_None(values[~np.isnan(values)] / size)
        elif not is_curve:
            options = {"vmin": least, "vmax": greatest} | options
        artist = sections[0].draw(axes, quantity, unit, length_unit, colorbar, options)
        if is_curve:
            axes.update_datalim([(0, least), (0, greatest)], updatex=False)
            axes.autoscale_view()

        def show(section: Section) -> None:
            (artist.set_ydata if is_curve else artist.set_data)(section.values.T / size)
            axes.set_title(section.caption(time_unit))

        show(sections[0])
        return FuncAnimation(axes.figure, show, sections, interval=interval)
