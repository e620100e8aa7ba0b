"""What the search for accuracy costs: the whole run, beside one run at the settings that it has found.

It takes the names of cases. Without any it does them all.
"""
import pathlib
import re
import sys
import tempfile

from measure import BUILD, ROOT, lbrfd, measure

CASES = {"1b": "applications/pfhub-1b.prm", "2b": "applications/pfhub-2b.prm", "3d": "benchmarks/spinodal-3d.prm",
         "polymer": "benchmarks/polymer.prm", "cantilever": "applications/cantilever.prm"}
NUMERICS = re.compile(r"^ *set (Cells|Refinements|Degree|Scheme|Steps|Tolerance|Maximum step) *=.*\n", re.MULTILINE)


def compare(name: str) -> None:
    with tempfile.TemporaryDirectory() as place:
        file, folder = pathlib.Path(place, "physics.prm"), pathlib.Path(place, "results")
        file.write_text(NUMERICS.sub("", (ROOT / "prm" / CASES[name]).read_text()))
        search = measure([str(BUILD / "lbrfd"), str(file), "--output", str(folder)])
        found = lbrfd(str(folder / "parameters.prm"), {})
    print(f"| `{name}` | {search.output.count('Check:')} | {search.seconds:.1f} s | {found.seconds:.1f} s "
          f"| {search.seconds / found.seconds:.1f} |", flush=True)


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(CASES):
        raise SystemExit(f"{', '.join(unknown)}: choose from {', '.join(CASES)}")
    print("| Case | Attempts | Whole search | One run at the settings found | Ratio |")
    print("| --- " * 5 + "|")
    for name in sys.argv[1:] or CASES:
        compare(name)


if __name__ == "__main__":
    main()
