#!/usr/bin/env python3
"""Times parts in 3D, from the start of the process to its end. Run it when nothing else does.

The table `peer` needs --cases, a directory with bracket and heat-sink as .prm, .msh and .geo. The
peer is called as `PEER PART.geo FACTOR`, with a factor on the size of the elements. It must print a
CSV table with the columns size, tetrahedra, goal and seconds. It has no error bar, so its time is
that of the first mesh on which its true error is below the tolerance. `scaling` needs gmsh.

The exit status is 1 if a run fails, misses its tolerance, or has a ± that does not hold.
"""

import argparse
import csv
import functools
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from running import ROOT, show


@dataclass(frozen=True)
class Case:
    tolerances: tuple[float, ...]
    exact: float  # the size of the goal, on the true shape
    uncertainty: float


CASES = {"bracket": Case((1e-2, 1e-3), 1.15417e-4, 5e-9),
         "heat-sink": Case((1e-4,), 27.8116, 7e-4)}
# Each of the peer's meshes has up to twice the elements of the one before.
PEER_FACTORS = [f"{2 ** (-step / 3):.3f}" for step in range(11)]
# The relative uncertainty of each file's `Exact value`, if it has one.
OWN = {"crank": math.nan, "vessel": 1e-8, "bush": 1e-6, "shaft": 1e-7, "nozzle": 1e-7}
# Gmsh's -clscale for about 5,000 and 50,000 tetrahedra in the crank.
SCALES = (0.51, 0.205)
PARTS = ROOT / "parameters" / "parts"


@dataclass(frozen=True)
class Result:
    status: int
    seconds: float
    gigabytes: float  # the peak of the largest process
    method: str
    last: dict[str, str]  # the history's last row

    def __getitem__(self, column: str) -> float:
        return float(self.last.get(column) or "nan")

    def verdict(self, error: float = math.nan, uncertainty: float = 0) -> str:
        if self.status != 0:
            return f"FAILS with exit status {self.status}"
        if math.isnan(error):
            return "reached"
        return "holds" if abs(error) <= self["goal_bound"] + uncertainty else "FAILS"


def run(program: str, file: Path, *settings: str, ranks: int = 1) -> Result:
    """As a user would: with the default output, and on one rank without mpirun."""
    launcher = ["mpirun", "--allow-run-as-root", "-n", str(ranks)] if ranks > 1 else []
    overrides = [word for setting in settings for word in ("--set", setting)]
    with tempfile.TemporaryDirectory() as output:
        start = time.monotonic()
        with subprocess.Popen([*launcher, program, str(file), "--output", output, *overrides],
                              stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - start
        history, parameters = (path.read_text() if path.exists() else "" for path in
                               (Path(output, "history.csv"), Path(output, "parameters.prm")))
    method = re.search(r"^ *set Method *= *(\S+)", parameters, re.M)
    rows = list(csv.DictReader(history.splitlines()))
    return Result(os.waitstatus_to_exitcode(status), seconds, usage.ru_maxrss * 1024 / 1e9,
                  method[1] if method else "-", rows[-1] if rows else {})


@functools.cache
def peer_row(program: str, geometry: Path, factor: str) -> dict[str, float]:
    table = subprocess.check_output([program, str(geometry), factor], text=True)
    [row] = csv.DictReader(table.splitlines())
    return {column: float(value) for column, value in row.items()}


def peer(options: argparse.Namespace) -> list[str]:
    show("Part", "Tolerance", "Method", "Dofs", "Error", "±", "The ±", "Seconds",
         "Peer's tetrahedra", "Peer's error", "Peer's seconds", "Times as fast")
    verdicts = []
    for name in options.parts:
        case = CASES[name]
        for tolerance in case.tolerances:
            ours = run(options.program, options.cases / f"{name}.prm",
                       f"Adaptivity/Relative tolerance={tolerance}")
            error = abs(abs(ours["goal"]) - case.exact)
            verdicts.append(ours.verdict(error, case.uncertainty))
            theirs = ["-"] * 4
            for factor in PEER_FACTORS if options.peer else []:
                row = peer_row(options.peer, options.cases / f"{name}.geo", factor)
                if (its_error := abs(abs(row["goal"]) / case.exact - 1)) <= tolerance:
                    theirs = [f"{row['tetrahedra']:,.0f}", f"{its_error:.1e}",
                              f"{row['seconds']:.2f}", f"{row['seconds'] / ours.seconds:.2f}"]
                    break
            show(name, f"{tolerance:.0e}", ours.method, f"{ours['dofs']:,.0f}",
                 f"{error / case.exact:.1e}", f"{ours['goal_bound'] / case.exact:.1e}",
                 verdicts[-1], f"{ours.seconds:.2f}", *theirs)
    return verdicts


def own(options: argparse.Namespace) -> list[str]:
    show("Part", "Method", "Dofs", "Goal", "±", "Error", "The ±", "Seconds", "GB")
    verdicts = []
    for name, accuracy in OWN.items():
        ours = run(options.program, PARTS / f"{name}.prm")
        error = abs(ours["goal_error"])
        verdicts.append(ours.verdict(error, accuracy * abs(ours["goal"])))
        show(name, ours.method, f"{ours['dofs']:,.0f}", f"{ours['goal']:.6e}",
             f"{ours['goal_bound']:.1e}", "-" if math.isnan(error) else f"{error:.1e}",
             verdicts[-1], f"{ours.seconds:.2f}", f"{ours.gigabytes:.2f}")
    return verdicts


def mesh_crank(scale: float, file: Path) -> int:
    """Returns the number of tetrahedra, which are of Gmsh's type 11."""
    subprocess.run(["gmsh", "-3", "-order", "2", "-clscale", str(scale), "-format", "msh22",
                    str(ROOT / "meshes" / "crank.geo"), "-o", str(file)],
                   check=True, stdout=subprocess.DEVNULL)
    return len(re.findall(r"^\d+ 11 ", file.read_text().partition("$Elements")[2], re.M))


def scaling(options: argparse.Namespace) -> list[str]:
    show("Tetrahedra", "Method", "Dofs", "Goal", "±", "Seconds", "GB", "Microseconds per dof",
         "Bytes per dof", "Seconds on two ranks", "Times as fast", "Tolerance")
    verdicts = []
    for scale in SCALES:
        with tempfile.TemporaryDirectory() as directory:
            mesh = Path(directory) / "crank.msh"
            tetrahedra = mesh_crank(scale, mesh)
            one, two = (run(options.program, PARTS / "crank.prm", f"Mesh/File={mesh}", ranks=ranks)
                        for ranks in (1, 2))
        verdicts.append((one if one.status != 0 else two).verdict())
        show(f"{tetrahedra:,}", one.method, f"{one['dofs']:,.0f}", f"{one['goal']:.6e}",
             f"{one['goal_bound']:.1e}", f"{one.seconds:.1f}", f"{one.gigabytes:.2f}",
             f"{1e6 * one.seconds / one['dofs']:.2f}", f"{1e9 * one.gigabytes / one['dofs']:.0f}",
             f"{two.seconds:.1f}", f"{one.seconds / two.seconds:.2f}", verdicts[-1])
    return verdicts


def main() -> int:
    tables = {table.__name__: table for table in (peer, own, scaling)}
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--program", default=str(ROOT / "build" / "dpgstar"))
    add("--cases", type=Path, metavar="DIR", help="without it, the table `peer` is left out")
    add("--peer", metavar="PATH", help="the other program. Without it, only ours is timed")
    add("--parts", choices=CASES, nargs="+", default=list(CASES), help="of the table `peer`")
    add("--only", choices=tables, nargs="+")
    options = parser.parse_args()
    names = options.only or [name for name in tables if name != "peer" or options.cases]
    if (options.peer or "peer" in names) and not options.cases:
        parser.error("the table `peer` needs --cases")
    verdicts = [verdict for name in names for verdict in tables[name](options)]
    return int(any(verdict.startswith("FAILS") for verdict in verdicts))


if __name__ == "__main__":
    sys.exit(main())
