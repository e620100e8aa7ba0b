"""What a vanishing mobility costs, beside the same file with the mobility at its largest value.

Each time is that of the settings which the search has found. It takes the names of cases, or else does them all.
"""
import sys

from finer import Comparison, Run
from measure import ROOT

# The key of the mobility, and its largest value.
CASES = {"dewetting": ("Equation/Mobility", 400), "neck": ("Field rho/Mobility", 0.46),
         "deep-quench": ("Equation/Mobility", 0.25)}


def compare(name: str) -> None:
    key, largest = CASES[name]
    with Comparison(f"benchmarks/{name}.prm", with_profiles=False) as comparison:
        searches: list[Run] = [comparison.search,
                               comparison.run(ROOT / "prm" / "benchmarks" / f"{name}.prm", {key: largest})]
        ours, theirs = (comparison.run(search.folder / "parameters.prm", {}) for search in searches)
    print(f"| `{name}` | {searches[0].seconds:.0f} s | {ours.seconds:.1f} s, {ours.summary['steps']} steps "
          f"| {theirs.seconds:.1f} s, {theirs.summary['steps']} steps "
          f"| {ours.seconds / theirs.seconds:.1f} |", flush=True)


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(CASES):
        raise SystemExit(f"{', '.join(unknown)}: choose from {', '.join(CASES)}")
    print("| Case | Whole search | Settings found | The same with a constant mobility | Ratio |\n" + "| --- " * 5 + "|")
    for name in sys.argv[1:] or CASES:
        compare(name)


if __name__ == "__main__":
    main()
