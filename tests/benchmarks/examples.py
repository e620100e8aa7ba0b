"""Runs the examples as they are, and holds each to its accuracy against a much finer run.

It takes the names of examples. Without any it does them all, which takes about an hour.
"""
import sys

from finer import Comparison
from measure import ROOT

EXAMPLES = sorted(file.stem for file in (ROOT / "prm" / "applications").glob("*.prm"))


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(EXAMPLES):
        raise SystemExit(f"{', '.join(unknown)}: choose from {', '.join(EXAMPLES)}")
    print("| Example | Attempts | Time | Estimate | Error of the fields | Worst figure |")
    print("| --- " * 6 + "|")
    missed = []
    for name in sys.argv[1:] or EXAMPLES:
        with Comparison(f"applications/{name}.prm", with_profiles=True) as comparison:
            search = comparison.search
            accuracy, (of_fields, of_figures) = search.summary["accuracy"], comparison.errors(search)
        print(f"| `{name}` | {accuracy['attempts']} | {search.seconds:.0f} s | {accuracy['reached']:.0e} "
              f"| {of_fields:.0e} | {of_figures:.0e} |", flush=True)
        if not max(of_fields, of_figures) <= accuracy["asked"]:
            missed.append(name)
    if missed:
        raise SystemExit(f"These miss their accuracy: {', '.join(missed)}")


if __name__ == "__main__":
    main()
