"""What the search for accuracy costs: the whole run, one run at the settings that it has found, and one at the
cheapest settings that trial and error has found for the same accuracy. Both are checked against a much finer run.

It takes the names of cases. Without any it does them all, which takes most of an hour.
"""
import sys

from finer import Comparison, Settings


def tuned(cells: object, degree: int, in_time: float = 0, in_space: float = 0) -> Settings:
    return {"Mesh/Cells": cells, "Space/Degree": degree, "Space/Tolerance": in_space,
            **({"Time/Tolerance": in_time, "Time/Scheme": "bdf5"} if in_time else {})}


CASES: dict[str, tuple[str, Settings]] = {
    "1b": ("applications/pfhub-1b.prm", tuned(26, 8, 3e-3)),
    "2b": ("applications/pfhub-2b.prm", tuned(35, 8, 1e-3)),
    "3d": ("benchmarks/spinodal-3d.prm", tuned(11, 7, 2e-3)),
    "polymer": ("benchmarks/polymer.prm", tuned(16, 8, 3e-2) | {"Time/Scheme": "lbrfd"}),
    "cantilever": ("applications/cantilever.prm", tuned("4, 2", 7, in_space=1e-10))}


def compare(name: str) -> None:
    file, settings = CASES[name]
    both: list[Settings] = [{}, settings]
    with Comparison(file, with_profiles=False) as comparison:
        search = comparison.search
        found, best = (comparison.run(comparison.found, numerics) for numerics in both)
        errors = [max(comparison.errors(comparison.run(comparison.found, numerics | comparison.profiles)))
                  for numerics in both]
    print(f"| `{name}` | {search.summary['accuracy']['attempts']} | {search.seconds:.1f} s "
          f"| {found.seconds:.1f} s, {errors[0]:.1e} | {best.seconds:.1f} s, {errors[1]:.1e} "
          f"| {search.seconds / found.seconds:.1f} | {found.seconds / best.seconds:.1f} |", flush=True)


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(CASES):
        raise SystemExit(f"{', '.join(unknown)}: choose from {', '.join(CASES)}")
    print("| Case | Attempts | Whole search | Settings found, and their error | Tuned settings, and their error "
          "| Search over found | Found over tuned |")
    print("| --- " * 7 + "|")
    for name in sys.argv[1:] or CASES:
        compare(name)


if __name__ == "__main__":
    main()
