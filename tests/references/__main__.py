"""Compute reference values, and print each beside the value that the tests use."""

import argparse
import sys

from tests.references.cases import CASES
from tests.references.values import VALUES


def main(arguments: list[str]) -> int:
    """Returns 1 if a value differs from the table or could not be computed."""
    parser = argparse.ArgumentParser(prog="python -m tests.references", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"all by default: {', '.join(CASES)}")
    names = parser.parse_args(arguments).names or list(CASES)
    for name in names:
        if name not in CASES:
            parser.error(f"unknown name {name!r}; choose from {', '.join(CASES)}")
    agreed = [report(name) for name in names]
    return int(not all(agreed))


def report(name: str) -> bool:
    try:
        computed = CASES[name]()
    except (FileNotFoundError, RuntimeError) as error:
        print(f"{name}: not computed: {error}", flush=True)
        return False
    reference = VALUES[name]
    agrees = reference.agrees_with(computed)
    verdict = "agrees" if agrees else "DIFFERS"
    print(f"{name}: {listed(computed)} ({reference.meaning}); the tests use {listed(reference.used)}: {verdict}")
    return agrees


def listed(numbers) -> str:
    return ", ".join(f"{number:.6g}" for number in numbers)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
