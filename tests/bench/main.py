"""Measures the programs beside their peers, and prints a table. A missed target is only reported;
a wrong output is a failure. It needs 5 GB in TMPDIR."""
import argparse
import os
import platform
import re
import sys
import tempfile
from pathlib import Path

import growth
import render
import spooling
from measure import Bench, Wrong

# Each is a module whose `rows(bench)` yields a measure.Row for each figure.
GROUPS = {group.__name__: group for group in [render, growth, spooling]}


def processor():
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.M)
    return model[1] if model else platform.machine()


def print_table(rows):
    verdicts = {None: "", True: "met", False: "MISSED"}
    lines = [("Work", "tapespool", "Against", "Ratio", "Target", "")]
    lines += [(r.work, r.ours, r.against, r.ratio, r.target, verdicts[r.met]) for r in rows]
    widths = [max(map(len, column)) for column in zip(*lines)]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths)).rstrip())


def main():
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)} (all)")
    parser.add_argument("--runs", type=int, default=5, help="of each command (5)")
    arguments = parser.parse_args()
    for name in arguments.groups:
        if name not in GROUPS:
            parser.error(f"there is no group '{name}'; choose from {', '.join(GROUPS)}")
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")

    load = os.getloadavg()[0]
    rows = []
    with tempfile.TemporaryDirectory(prefix="tapespool-bench-") as scratch:
        bench = Bench(Path(scratch), arguments.runs)
        for name in arguments.groups or GROUPS:
            print(f"Measuring {name}", file=sys.stderr)
            try:
                for row in GROUPS[name].rows(bench):
                    print(f"  {row.work}: {row.ours}", file=sys.stderr)
                    rows.append(row)
            except Wrong as wrong:
                sys.exit(f"{name}: {wrong}")
    print(
        f"\n{processor()}, {len(os.sched_getaffinity(0))} cores, load {load:.1f} at the start. "
        f"Elapsed times, each the median of {arguments.runs} runs.\n"
    )
    print_table(rows)


if __name__ == "__main__":
    main()
