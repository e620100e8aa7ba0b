"""Runs the applications and draws the manual's pictures. Needs python3-matplotlib and python3-meshio.

Usage, from the project's root: /usr/bin/python3 doc/figures/draw.py [NAME...]
The name `tutorial` draws the output of the tutorial's program `springs`, from the folder in which that has run.
"""
import json
import pathlib
import subprocess
import sys
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np
from matplotlib import pyplot

HERE = pathlib.Path(__file__).parent
APPLICATIONS = pathlib.Path("prm/applications")
# The others show their first field.
SHOWN = {"grain-growth": "grain", "sintering": "crystals", "pfhub-5a": "u", "precipitate-grand-potential": "c"}
CHANGES = {"kuramoto-sivashinsky": ["Output/Snapshots=150"], "pfhub-8a": ["Constants=r0 = 5.05, drive = sqrt(2)/30"],
           "pfhub-8b": ["Time/End=30"]}


def snapshots(folder: pathlib.Path) -> list[tuple[float, pathlib.Path]]:
    entries = ElementTree.parse(folder / "solution.pvd").iter("DataSet")
    return [(float(entry.attrib["timestep"]), folder / entry.attrib["file"]) for entry in entries]


def triangles(mesh: Any) -> Any:
    """The cells of a plane mesh, or the faces of a solid one in the plane z = 0."""
    kind, cells = next(iter(mesh.cells_dict.items()))
    if kind == "hexahedron":
        cells = cells[:, [[0, 1, 2, 3], [0, 1, 5, 4], [0, 3, 7, 4]]].reshape(-1, 4)
        cells = cells[(abs(mesh.points[cells, 2]) < 1e-9).all(axis=1)]
    return cells if kind == "triangle" else np.vstack([cells[:, :3], cells[:, [0, 2, 3]]])


def cell_edges(mesh: Any, n_cells: int) -> Any:
    """The outlines of rectangles, whose points follow each other in the snapshot."""
    points = mesh.points[:, :2].reshape(n_cells, -1, 2)
    x, y = np.array([points.min(axis=1), points.max(axis=1)]).transpose(2, 0, 1)
    return x[[0, 1, 1, 0, 0]], y[[0, 0, 1, 1, 0]]


def draw(name: str, folder: pathlib.Path) -> None:
    figure, axes = pyplot.subplots(figsize=(4.4, 3.6), layout="constrained")
    times, files = zip(*snapshots(folder))
    last = meshio.read(files[-1])
    x, y = last.points.T[:2]
    field = SHOWN.get(name, next(iter(last.point_data)))
    axes.set_xlabel("x")
    if "line" not in last.cells_dict:
        image = axes.tripcolor(x, y, triangles(last), last.point_data[field], shading="gouraud")
        axes.set(aspect="equal", ylabel="y", title=f"t = {times[-1]:g}" if times[-1] > 0 else "steady state")
        figure.colorbar(image, label=field, shrink=0.8)
        summary = json.loads((folder / "summary.json").read_text()) if name != "tutorial" else {"work": {}}
        if "mesh_changes" in summary["work"]:
            axes.plot(*cell_edges(last, summary["cells"]), color="tab:gray", linewidth=0.4)
            axes.margins(0)
    elif len(times) > 20:
        rows = [meshio.read(file).point_data["u"] for file in files]
        figure.colorbar(axes.pcolormesh(x, times, rows, shading="gouraud"), label="u")
        axes.set_ylabel("t")
    else:
        for index in (0, 1, 3, -1):
            mesh = meshio.read(files[index])
            order = np.argsort(mesh.points[:, 0])
            axes.plot(mesh.points[order, 0], mesh.point_data[field][order], label=f"t = {times[index]:g}")
        axes.set_ylabel(field)
        axes.legend()
    figure.savefig(HERE / f"{name}.png", dpi=90)


def draw_modes(name: str, folder: pathlib.Path) -> None:
    """Those that are no rigid motions, with their nodal lines."""
    rates = json.loads((folder / "summary.json").read_text())["eigenvalues"]
    shown = [(rate, file) for rate, (_, file) in zip(rates, snapshots(folder)) if rate > 0]
    figure, panels = pyplot.subplots(3, 3, figsize=(4.4, 4.8), layout="constrained")
    for axes, (rate, file) in zip(panels.flat, shown):
        mesh = meshio.read(file)
        grid = (*mesh.points.T[:2], triangles(mesh), mesh.point_data["u"])
        axes.tripcolor(*grid, shading="gouraud", cmap="RdBu_r", vmin=-1, vmax=1)
        axes.tricontour(*grid, levels=[0], colors="black", linewidths=0.8)
        axes.set(aspect="equal", xticks=[], yticks=[], title=f"{rate:.5g}")
    figure.savefig(HERE / f"{name}.png", dpi=90)


def main() -> None:
    for name in sys.argv[1:] or [file.stem for file in sorted(APPLICATIONS.glob("*.prm"))]:
        if name == "tutorial":
            draw(name, pathlib.Path("output/springs"))
            continue
        changes = [word for setting in CHANGES.get(name, []) for word in ("--set", setting)]
        subprocess.run(["build/lbrfd", str(APPLICATIONS / f"{name}.prm"), "--overwrite", *changes], check=True)
        (draw_modes if name == "free-plate" else draw)(name, pathlib.Path("output") / name)


if __name__ == "__main__":
    main()
