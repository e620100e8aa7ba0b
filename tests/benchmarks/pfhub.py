"""Runs the PFHub benchmarks on one core, prints their times, and writes their histories and profiles as CSV files.

Usage: /usr/bin/python3 tests/benchmarks/pfhub.py [CASE...]. The files go to output/pfhub.
"""
import csv
import dataclasses
import sys

from measure import ROOT, Measurement, lbrfd


@dataclasses.dataclass
class Benchmark:
    file: str
    # PFHub's name for each column of the history.
    columns: dict[str, str]
    settings: dict[str, object] = dataclasses.field(default_factory=dict)


ENERGY = {"energy": "free_energy"}
NUCLEATION = ENERGY | {"Y": "solid_fraction"}
BENCHMARKS = {
    **{name: Benchmark(name, ENERGY) for name in ("1a", "1b", "1c", "2b")},
    "3a": Benchmark("3a", ENERGY | {"solid_fraction": "solid_fraction", "tip": "tip_position"}),
    "4a": Benchmark("4a", {"energy": "total_free_energy", "gradient_energy": "gradient_free_energy",
                           "elastic_energy": "elastic_free_energy", "eta_mass": "precipitate_area", "a10": "a_10",
                           "a01": "a_01", "a11": "a_d"}),
    **{name: Benchmark(name, {}) for name in ("5a", "5b")},
    **{name: Benchmark(name, {"free_energy": "free_energy"}) for name in ("6a", "6b")},
    "7a": Benchmark("7a", {"l2_error": "l2_error"}),
    **{f"8a-{radius}": Benchmark("8a", NUCLEATION, {"Constants": f"r0 = {radius}, drive = sqrt(2)/30"})
       for radius in (4.95, 5, 5.05)},
    "8b": Benchmark("8b", NUCLEATION | {"particles_count": "particle_count"}),
}


FOLDER = ROOT / "output" / "pfhub"


def write_history(name: str, benchmark: Benchmark, run: Measurement) -> None:
    """A row that lacks an accurate value is left out."""
    columns = {"time": "time"} | benchmark.columns
    rows = [[row[column] for column in columns] for row in csv.DictReader(run.history.splitlines())]
    with open(FOLDER / f"{name}.csv", "w", newline="") as file:
        csv.writer(file).writerows([list(columns.values()), *filter(all, rows)])


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
        raise SystemExit(f"{', '.join(unknown)}: choose from {', '.join(BENCHMARKS)}")
    FOLDER.mkdir(parents=True, exist_ok=True)
    print("| Case | Accuracy | Attempts | Time | Memory |\n" + "| --- " * 5 + "|")
    for name in sys.argv[1:] or BENCHMARKS:
        benchmark = BENCHMARKS[name]
        run = lbrfd(f"applications/pfhub-{benchmark.file}.prm", benchmark.settings)
        if benchmark.columns:
            write_history(name, benchmark, run)
        for number, profile in enumerate(run.lines, 1):
            (FOLDER / f"{name}-line-{number}.csv").write_text(profile)
        accuracy = run.summary["accuracy"]
        print(f"| {name} | {accuracy['asked']:g} | {accuracy['attempts']} | {run.seconds:.0f} s "
              f"| {run.megabytes:.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
