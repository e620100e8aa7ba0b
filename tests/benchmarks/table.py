"""The table of speed: files that state only physics, beside their peers, as whole processes on one core.

First the searches for accuracy run, side by side and untimed. Then each `parameters.prm` that they have written takes
turns with its peer. It takes the names of rows, or else does them all. The searches stay in build/table, and one is
repeated only if the library is newer.
"""
import concurrent.futures
import dataclasses
import json
import os
import pathlib
import shutil
import subprocess
import sys
from typing import Callable

import compare
import numpy as np
import spectral
from finer import NUMERICS, Run, Settings, lines_across
from measure import BUILD, ROOT, Measurement, lbrfd, measure

HERE, WORK = pathlib.Path(__file__).parent, BUILD / "table"
TRIANGLES = WORK / "square.msh"
ACCURACY = 1e-3
# A run that takes longer than so many seconds is timed once.
LONG = 10


@dataclasses.dataclass
class Physics:
    file: str
    settings: Settings = dataclasses.field(default_factory=dict)
    # The spectral flow that its fields must agree with.
    flow: str | None = None


PHYSICS = {
    "dewetting": Physics("benchmarks/dewetting.prm"),
    "dewetting-constant": Physics("benchmarks/dewetting.prm", {"Equation/Mobility": 400}),
    "neck": Physics("benchmarks/neck.prm"),
    "neck-constant": Physics("benchmarks/neck.prm", {"Field rho/Mobility": 0.46}),
    "deep-quench": Physics("benchmarks/deep-quench.prm"),
    "deep-quench-constant": Physics("benchmarks/deep-quench.prm", {"Equation/Mobility": 0.25}),
    "2b": Physics("applications/pfhub-2b.prm", flow="2b"),
    "3d": Physics("benchmarks/spinodal-3d.prm", flow="3d"),
    "1b": Physics("applications/pfhub-1b.prm", flow="1b"),
    "triangles": Physics("applications/pfhub-1b.prm", {"Mesh/Shape": "file", "Mesh/File": TRIANGLES}, "1b"),
}


def require(condition: bool, message: str) -> None:
    if not condition:
        raise SystemExit(message)


def search(name: str) -> Run:
    physics, folder, library = PHYSICS[name], WORK / name, BUILD / "source" / "liblbrfd.so"
    summary = folder / "summary.json"
    if not summary.exists() or summary.stat().st_mtime < library.stat().st_mtime:
        shutil.rmtree(folder, ignore_errors=True)
        text = NUMERICS.sub("", (ROOT / "prm" / physics.file).read_text())
        file = WORK / f"{name}.prm"
        file.write_text(text)
        profiles: Settings = {"Output/Lines": lines_across(text), "Output/Snapshots": 10} if physics.flow else {}
        sets = [word for key, value in (physics.settings | profiles).items() for word in ("--set", f"{key}={value}")]
        subprocess.run([BUILD / "lbrfd", file, *sets, "--threads", "1", "--quiet", "--output", folder], check=True)
    found = json.loads(summary.read_text())
    require(found["status"] == "finished", f"{folder} holds an unfinished search")
    return Run(found["seconds"]["total"], folder, found)


def gap_to_spectral(name: str) -> float:
    """The largest root mean square difference of a field along the profiles, over its range."""
    run, flow = search(name), spectral.FLOWS[str(PHYSICS[name].flow)]
    rows, gaps = run.table("line-*.csv"), []
    for time, _, modes in spectral.solve(flow):
        if (now := rows[np.isclose(rows["time"], time)]).size > 0:
            points = np.column_stack([now[axis] for axis in "xyz"[:flow.dimension]])
            for field, own in zip(run.summary["final"].get("fields", ["u"]), modes):
                gaps.append(np.sqrt(np.mean(np.square(now[field] - spectral.values_at(flow, own, points))))
                            / np.ptp(rows[field]))
    return float(np.max(gaps))


def error_of(name: str) -> str:
    """Two programs that both meet the accuracy differ by at most twice that. Without a peer, the check must do."""
    summary = search(name).summary
    if PHYSICS[name].flow:
        gap = gap_to_spectral(name)
        require(gap < 2 * ACCURACY, f"{name} differs from the spectral solution by {gap:.1e}")
        return f"{gap:.1e} from the spectral fields"
    history = search(name).table("history.csv")
    mass = history["mass" if "mass" in (history.dtype.names or ()) else "rho_mass"]
    require(np.nanmax(np.abs(mass / mass[0] - 1)) < 1e-9, f"{name} loses mass")
    require(np.nanmin(history["energy"]) > history["energy"][-1] - 1e-3 * abs(history["energy"][-1]),
            f"the energy of {name} rises")
    accuracy = summary["accuracy"]
    return f"{accuracy['reached']:.1e} until t = {accuracy['until']:.3g}"


def found(name: str) -> Callable[[], Measurement]:
    def run() -> Measurement:
        searched = search(name)
        # The profiles served only the check.
        plain: Settings = {"Output/Lines": "", **({"Output/Snapshots": 0} if name == "3d" else {})}
        result = lbrfd(str(searched.folder / "parameters.prm"), plain)
        require(abs(result.summary["final"]["energy"] / searched.summary["final"]["energy"] - 1) < 1e-6,
                f"the settings of {name} do not repeat its search")
        return result
    return run


def print_row(name: str, ours: Measurement, error: str, peer: str, theirs: Measurement, their_error: str) -> None:
    print(f"| {name} | {ours.seconds:.2f} s, {ours.megabytes:.0f} MB, {error} | {peer} | {theirs.seconds:.2f} s, "
          f"{theirs.megabytes:.0f} MB{their_error and ', '}{their_error} | {ours.seconds / theirs.seconds:.2f} |",
          flush=True)


def race(name: str, peer: str) -> None:
    """The peer is other physics, or else the spectral script."""
    def script() -> Measurement:
        return measure([sys.executable, "-B", str(HERE / "spectral.py"), name])

    programs = [found(name), found(peer) if peer in PHYSICS else script]
    runs = [[program()] for program in programs]
    for _ in range(4):
        for program, own in zip(programs, runs):
            if own[0].seconds < LONG:
                own.append(program())
    ours, theirs = (sorted(own, key=lambda run: run.seconds)[len(own) // 2] for own in runs)
    print_row(name, ours, error_of(name), peer, theirs, error_of(peer) if peer in PHYSICS else "")


def dendrite() -> None:
    """Our time includes the search. The tip's place is extrapolated from finite differences on three grids."""
    known = 275
    ours = lbrfd("applications/pfhub-3a.prm", {})
    theirs = measure([str(BUILD / "tests" / "dendrite"), "960", "1500", "0.8"])
    errors = [abs(tip / known - 1) for tip in (ours.column("tip")[1500], json.loads(theirs.output)["tip"])]
    require(errors[0] < 0.01 and errors[1] < 0.1, f"the tips of the dendrites err by {errors}")
    print_row("3a", ours, f"{errors[0]:.2%}", "finite differences", theirs, f"{errors[1]:.1%}")


def with_first_peer(name: str) -> None:
    case = compare.CASES[name]
    compare.compare(name, dataclasses.replace(case, peers=dict([next(iter(case.peers.items()))])))


PEERS = {**{name: f"{name}-constant" for name in ("dewetting", "neck", "deep-quench")}, "triangles": "1b",
         **dict.fromkeys(("1b", "3d", "2b"), "spectral")}
ROWS = [*PEERS, "3a", "wave", "spot", "circle"]


def main() -> None:
    rows = sys.argv[1:] or ROWS
    require(set(rows) <= set(ROWS), f"choose from {', '.join(ROWS)}")
    WORK.mkdir(exist_ok=True)
    subprocess.run(["gmsh", "-2", "-v", "1", HERE / "square.geo", "-o", TRIANGLES], check=True)
    with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        list(pool.map(search, [name for name in PHYSICS if name in rows or name in map(PEERS.get, rows)]))

    print(compare.HEADER)
    for name in rows:
        if name in PEERS:
            race(name, PEERS[name])
        elif name == "3a":
            dendrite()
        else:
            with_first_peer(name)


if __name__ == "__main__":
    main()
