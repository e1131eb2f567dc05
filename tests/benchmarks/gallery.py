#!/usr/bin/env python3
"""Runs the shipped parameter files in full, and prints the times of doc/gallery.md."""

import argparse
import time

from running import ROOT, show, study


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "build" / "dpgstar"))
    parser.add_argument("pattern", nargs="*", default=["*/*.prm"],
                        help="of files under parameters/, such as 'hp/*.prm'")
    arguments = parser.parse_args()
    show("File", "Runs", "Seconds", "Most dofs")
    for pattern in arguments.pattern:
        for file in sorted((ROOT / "parameters").glob(pattern)):
            name = str(file.relative_to(ROOT / "parameters"))
            start = time.monotonic()
            runs = study(arguments.program, name, may_fail=True)
            show(name, len(runs), f"{time.monotonic() - start:.0f}",
                 f"{max(cycles[-1]['dofs'] for cycles in runs.values()):,.0f}")


if __name__ == "__main__":
    main()
