#!/usr/bin/env python3
"""Checks the ± of every cycle on problems with known goals, and counts the tolerances reached.

One run to a relative tolerance of 1e-6 serves the five requests from 1e-2 to 1e-6. The exit status
is 1 if a bound fails, or a run crashes or exits 0 outside its tolerance.
"""

import argparse
import csv
import math
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from catalogue import FIXED
from families import SEEDS, drawn
from problem import KINDS, MESHES, Problem, Settings, parameter_file
from verdict import TOLERANCES, Cycle, Run, request_dofs

STRATEGIES: dict[str, Settings] = {
    "default": [],
    **{method: [f"Discretization/Method={method}"] for method in ("dpg", "galerkin")},
    "guaranteed": ["Adaptivity/Error bound=guaranteed"],
    **{f"{marking}-{refinement}": [f"Adaptivity/Marking={marking}",
                                   f"Adaptivity/Refinement={refinement}",
                                   "Adaptivity/Maximum dofs=30000", "Discretization/Order=2"]
       for marking in ("smr", "gmr1") for refinement in ("h", "hp")}}
BAD_INPUT = 2  # the program's exit status
LINE = "{:<22} {:<8} {:>7} {:>7} {:>7} {:>8} {:>7} {:>6} {:>4} {:>11} {:>11}  {}"


def parse(words: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--program", default=str(MESHES.parent / "build" / "dpgstar"))
    add("--jobs", type=int, default=1, help="runs at a time, each on one rank")
    add("--only", default="", metavar="REGEX", help="the problems in whose name this is found")
    add("--kind", choices=KINDS, nargs="+", default=KINDS)
    add("--quick", action="store_true", help="only the cheap problems that CTest runs")
    add("--seeds", choices=SEEDS, default="development", help="of the random families")
    add("--strategies", choices=[*STRATEGIES, "all"], nargs="+", default=["default"])
    add("--set", action="append", default=[], metavar="Section/Entry=X",
        help="overrides an entry, or removes it if X is empty")
    add("--maximum-dofs", type=int, help="in place of each strategy's own")
    add("--timeout", type=float, default=300, help="seconds per run; its cycles so far count")
    add("--keep", type=Path, metavar="DIR", help="keeps each run in DIR/<name>/<strategy>")
    add("--check", action="store_true", help="only has the program check each file")
    add("--list", action="store_true", help="only prints the exact values and their sources")
    return parser.parse_args(words)


def entries_of(problem: Problem, strategy: str, options: argparse.Namespace) -> dict[str, str]:
    limit = [f"Adaptivity/Maximum dofs={options.maximum_dofs}"] if options.maximum_dofs else []
    section = f"Goals/{problem.case.goal}" if problem.case.goal else "Goal"
    settings = [*problem.case.settings, f"{section}/Exact value={problem.case.exact}",
                f"Adaptivity/Relative tolerance={TOLERANCES[-1]}",
                f"Adaptivity/Maximum dofs={request_dofs(problem)}", *STRATEGIES[strategy],
                "Output/Graphics=none", *limit, *options.set]
    entries = {path.strip(): value.strip()
               for path, _, value in (setting.partition("=") for setting in settings)}
    return {path: value for path, value in entries.items() if value}


def read_cycles(history: Path, name: str = "") -> list[Cycle]:
    lines = history.read_text().splitlines() if history.exists() else []
    goal = f"goal_{name}" if name else "goal"
    return [Cycle(int(float(row["dofs"])), float(row[goal] or "nan"),
                  float(row[f"{goal}_bound"]) if row.get(f"{goal}_bound") else None,
                  (float(row[f"{goal}_lower"]), float(row[f"{goal}_upper"]))
                  if row.get(f"{goal}_lower") else None)
            for row in csv.DictReader(lines)]


def is_covered(entries: dict[str, str], status: int | None, printed: str) -> bool:
    """False if the problem is not one for a guaranteed bound, or for Galerkin's method."""
    if entries.get("Discretization/Method") == "galerkin" and (
            "the problem is not positive definite" in printed or "is not symmetric" in printed
            or status == BAD_INPUT and (
                "Discretization/Method" in printed or "is not for this method" in printed)):
        return False
    return "a guaranteed bound does not cover" not in printed


def solve(problem: Problem, strategy: str, options: argparse.Namespace, parent: Path) -> Run:
    directory = parent / problem.name / strategy
    file, output = directory / "problem.prm", directory / "output"
    shutil.rmtree(output, ignore_errors=True)  # an old history must not pass for this run's
    directory.mkdir(parents=True, exist_ok=True)
    entries = entries_of(problem, strategy, options)
    file.write_text(f"# {problem.name}: {problem.case.source}\n\n{parameter_file(entries)}")
    for name, text in (("mesh.msh", problem.case.mesh), ("table.csv", problem.case.table)):
        if text:
            (directory / name).write_text(text)
    command = [options.program, str(file), "--output", str(output), *["--check"] * options.check]
    start = time.monotonic()
    with (directory / "stdout.txt").open("w") as log:
        try:
            status: int | None = subprocess.run(command, stdout=log, stderr=subprocess.STDOUT,
                                                timeout=options.timeout).returncode
        except subprocess.TimeoutExpired:
            status = None
    relative, absolute = (float(entries.get(f"Adaptivity/{entry}", 0))
                          for entry in ("Relative tolerance", "Tolerance"))
    return Run(problem, strategy, status, time.monotonic() - start,
               read_cycles(output / "history.csv", problem.case.goal),
               max(relative * abs(problem.case.exact), absolute) or math.inf,
               is_covered(entries, status, (directory / "stdout.txt").read_text()))


def figure(value: float | None, layout: str = ".3g") -> str:
    return "-" if value is None else format(value, layout)


def median(values: list[float]) -> float | None:
    return statistics.median(values) if values else None


def describe(run: Run) -> str:
    last = run.cycles[-1] if run.cycles else None
    error = run.error(last) / abs(run.problem.case.exact) if last else None
    return LINE.format(run.problem.name, run.strategy,
                       "timeout" if run.status is None else run.status, last.dofs if last else "-",
                       f"{run.seconds:.1f}", figure(error, ".1e"),
                       figure(min(run.reached(), default=None), ".0e"), len(run.bounded()),
                       len(run.failures()), figure(run.worst()), figure(median(run.widths())),
                       "; ".join(run.faults())).rstrip()


def show(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |")


def summarize(strategy: str, runs: list[Run]) -> None:
    print(f"\nStrategy {strategy}\n")
    show("Kind", "Problems", "Requests", "Reached", "Wrong", "Bounds checked", "Bounds that fail")
    print("|---" * 7 + "|")
    for kind in (*KINDS, "all"):
        if some := [run for run in runs if kind in (run.problem.kind, "all")]:
            counts = [(len(run.requests()), len(run.reached()), len(run.wrong()),
                       len(run.bounded()), len(run.failures())) for run in some]
            show(kind, len(some), *map(sum, zip(*counts)))
    widths = [width for run in runs if run.problem.smooth for width in run.widths()]
    print(f"\nMedian of bound / error on smooth problems: {figure(median(widths))}",
          f"({len(widths)} cycles)")
    if halves := [half for run in runs for half in run.half_widths()]:
        print(f"Median of half-width / error past 1,000 dofs: {figure(median(halves))}",
              f"({len(halves)} cycles)")
        print("Cycles without an interval:",
              sum(cycle.interval is None for run in runs for cycle in run.cycles))


def check(problems: list[Problem], options: argparse.Namespace, parent: Path) -> int:
    refused = 0
    for problem in problems:
        for strategy in options.strategies:
            if (run := solve(problem, strategy, options, parent)).is_covered and run.status != 0:
                refused += 1
                print(problem.name, strategy,
                      (parent / problem.name / strategy / "stdout.txt").read_text(), flush=True)
    print(f"{refused} of {len(problems) * len(options.strategies)} files were refused")
    return int(refused > 0)


def verify(problems: list[Problem], options: argparse.Namespace, parent: Path) -> int:
    print(LINE.format("problem", "strategy", "exit", "dofs", "seconds", "error", "reached",
                      "bounds", "fail", "error/bound", "bound/error", "").rstrip(), flush=True)
    tasks = [(problem, strategy) for problem in problems for strategy in options.strategies]
    runs = []
    with ThreadPoolExecutor(options.jobs) as pool:
        for run in pool.map(lambda task: solve(task[0], task[1], options, parent), tasks):
            if run.is_covered:
                print(describe(run), flush=True)
                runs.append(run)
    for strategy in options.strategies:
        summarize(strategy, [run for run in runs if run.strategy == strategy])
    return int(any(run.faults() for run in runs))


def main(words: list[str] | None = None) -> int:
    options = parse(words)
    options.strategies = [name for name in STRATEGIES if {name, "all"} & set(options.strategies)]
    problems = [problem for problem in FIXED + drawn(SEEDS[options.seeds])
                if re.search(options.only, problem.name) and problem.kind in options.kind
                and (problem.quick or not options.quick)]
    if not problems:
        sys.exit("No problem fits the selection.")
    if options.list:
        show("Problem", "Kind", "Exact", "Uncertainty", "Source")
        print("|---" * 5 + "|")
        for problem in problems:
            case = problem.case
            show(problem.name, problem.kind, case.exact, f"{case.uncertainty:.0e}", case.source)
        return 0
    if not shutil.which(options.program):
        sys.exit(f"There is no program {options.program}.")
    with tempfile.TemporaryDirectory() as scratch:
        return (check if options.check else verify)(problems, options,
                                                    options.keep or Path(scratch))


if __name__ == "__main__":
    sys.exit(main())
