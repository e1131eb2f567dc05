#!/usr/bin/env python3
"""Prints all figures of doc/performance.md. Run it when nothing else does.

The peer is MFEM's pdiffusion miniapp, whose CG tolerance is a constant in its source: give the same
one here. Both programs then solve for u = sin(pi (x + y + z)) in the standard norm, on the same
mesh and ranks. The baseline is that of race.py. Without them, only dpgstar's own figures are
printed.
"""

import argparse
import csv
import itertools
import math
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WAVES = [(37, 91, 53), (71, 29, 97), (43, 83, 61)]
AMPLITUDE = 0.01
DISPLACEMENT = "Mesh/Displacement=" + ";".join(
    f"{AMPLITUDE}*sin(pi*{axis})*sin({a}*x + {b}*y + {c}*z)"
    for axis, (a, b, c) in zip("xyz", WAVES))
MPIRUN = "mpirun --oversubscribe"
INTEGRAL = ["Equation/Source=1", "Goal/Type=integral", "Boundary conditions/walls/Value=0"]


@dataclass
class Case:
    dim: int
    levels: int
    order: int
    distorted: bool = False

    def __str__(self) -> str:
        shape = "cube" if self.dim == 3 else "square"
        more = ", every cell distorted" if self.distorted else ""
        return f"{shape} {2 ** self.levels}^{self.dim}, order {self.order}{more}"


@dataclass
class Process:
    seconds: float
    gigabytes: list[float]
    output: str


@dataclass
class Result:
    process: Process
    dofs: int
    error: float
    eta: float
    iterations: int


class Bench:
    def __init__(self, options: argparse.Namespace, directory: Path) -> None:
        self.options = options
        self.directory = directory

    def launch(self, command: list[str], ranks: int, mpirun: str = MPIRUN) -> Process:
        """The whole process's wall time, and each rank's peak memory."""
        peaks = self.directory / "peaks"
        peaks.write_text("")
        launcher = [*mpirun.split(), "-n", str(ranks)]
        meter = ["/usr/bin/time", "-a", "-o", str(peaks), "-f", "%M"]
        as_root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
        environment = {**os.environ, **as_root, "OPENBLAS_NUM_THREADS": "1"}
        start = time.perf_counter()
        done = subprocess.run(launcher + meter + command, text=True, env=environment,
                              capture_output=True)
        seconds = time.perf_counter() - start
        # 3 is a run that stopped short of its tolerance.
        if done.returncode not in (0, 3):
            raise SystemExit(f"{' '.join(command)}\n{done.stderr}")
        kilobytes = [int(line) for line in peaks.read_text().splitlines() if line.isdigit()]
        return Process(seconds, [count * 1024e-9 for count in kilobytes], done.stdout)

    def study(self, file: str, settings: list[str], ranks: int = 2,
              repeats: int = 0) -> tuple[Process, list[dict[str, str]]]:
        """The fastest of a few runs, and its history."""
        command = [self.options.program, str(ROOT / "parameters" / file)]
        command += ["--output", str(self.directory / "output"), "--timings"]
        for setting in ["Output/Graphics=none"] + settings:
            command += ["--set", setting]
        runs = []
        for _ in range(repeats or self.options.repeats):
            shutil.rmtree(self.directory / "output", ignore_errors=True)
            process = self.launch(command, ranks)
            with open(self.directory / "output" / "history.csv", newline="") as history:
                runs.append((process, list(csv.DictReader(history))))
        return min(runs, key=lambda run: run[0].seconds)

    def ours(self, case: Case, ranks: int = 2, repeats: int = 0) -> Result:
        axes = "xyz"[:case.dim]
        phase = f"pi*({'+'.join(axes)})"
        settings = [
            f"Dimension={case.dim}", f"Equation/Source={case.dim}*pi^2*sin({phase})",
            f"Equation/Exact solution=sin({phase})" + f"; pi*cos({phase})" * case.dim,
            f"Boundary conditions/walls/Value=sin({phase})", f"Discretization/Order={case.order}",
            "Discretization/Test norm=standard", "Adaptivity/Cycles=0",
            f"Solver/Tolerance={self.options.tolerance}"]
        if case.distorted:
            settings += ["Mesh/Subdivisions=" + ",".join([str(2 ** case.levels)] * 3), DISPLACEMENT]
        else:
            settings.append(f"Mesh/Initial refinements={case.levels}")
        process, (row,) = self.study("poisson/sine.prm", settings, ranks, repeats)
        error = math.hypot(float(row["error_u"]), float(row["error_sigma"]))
        return Result(process, int(row["dofs"]), error, float(row["eta"]), int(row["iterations"]))

    def peer(self, case: Case) -> Result:
        mesh = self.directory / "case.mesh"
        mesh.write_text(distorted_mesh(2 ** case.levels) if case.distorted else plain_mesh(case))
        command = [self.options.peer, "-m", str(mesh), "-o", str(case.order), "-no-vis"]
        process = self.launch(command + self.options.peer_options.split(), 2,
                              self.options.peer_mpirun)
        row = re.findall(r"^\s*0 \|.*$", process.output, re.MULTILINE)[-1].split("|")
        return Result(process, int(row[1]), float(row[2]), float(row[4]), int(row[6]))


def plain_mesh(case: Case) -> str:
    lines = ["MFEM INLINE mesh v1.0", "", "type = " + ("hex" if case.dim == 3 else "quad")]
    for axis in "xyz"[:case.dim]:
        lines += [f"n{axis} = {2 ** case.levels}", f"s{axis} = 1.0"]
    return "\n".join(lines) + "\n"


def distorted_mesh(n: int) -> str:
    """In MFEM's format."""
    corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    strides = [1, n + 1, (n + 1) ** 2]
    lines = ["MFEM mesh v1.0", "dimension", "3", "elements", str(n ** 3)]
    for k, j, i in itertools.product(range(n), repeat=3):
        vertices = [i + a + strides[1] * (j + b) + strides[2] * (k + c)
                    for c in (0, 1) for a, b in corners]
        lines.append("1 5 " + " ".join(map(str, vertices)))
    lines += ["boundary", str(6 * n * n)]
    for axis, side, i, j in itertools.product(range(3), (0, n), range(n), range(n)):
        vertices = [side * strides[axis] + (i + a) * strides[axis - 2] + (j + b) * strides[axis - 1]
                    for a, b in corners]
        lines.append("1 3 " + " ".join(map(str, vertices if side else vertices[::-1])))
    lines += ["vertices", str((n + 1) ** 3), "3"]
    for k, j, i in itertools.product(range(n + 1), repeat=3):
        x, y, z = i / n, j / n, k / n
        moved = [t + AMPLITUDE * math.sin(math.pi * t) * math.sin(a * x + b * y + c * z)
                 for t, (a, b, c) in zip((x, y, z), WAVES)]
        lines.append(" ".join(map(repr, moved)))
    return "\n".join(lines) + "\n"


def describe(result: Result) -> str:
    return (f"{result.process.seconds:.1f} s, {max(result.process.gigabytes):.2f} GB a rank, "
            f"{result.iterations} iterations")


def show(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def against_peer(bench: Bench) -> None:
    show("Case", "Dofs", "dpgstar", "Peer", "Times faster", "Memory ratio", "Errors differ by")
    cases = [Case(3, 5, 2), Case(3, 4, 2), Case(3, 3, 3), Case(2, 8, 3), Case(3, 4, 2, True)]
    # At 256^2 the peer's CG stops before its error is the discretization's. 32^2 shows agreement.
    for case in cases + [Case(2, 5, 3)]:
        ours = bench.ours(case)
        if not bench.options.peer:
            show(case, f"{ours.dofs:,}", describe(ours), "", "", "", "")
            continue
        peer = bench.peer(case)
        gap = max(abs(ours.error / peer.error - 1), abs(ours.eta / peer.eta - 1))
        if ours.dofs != peer.dofs or (gap > 0.02 and case.levels < 8) or ours.eta > 1.02 * peer.eta:
            raise SystemExit(f"{case}: the two programs disagree.\n{ours}\n{peer}")
        show(case, f"{ours.dofs:,}", describe(ours), describe(peer),
             f"{peer.process.seconds / ours.process.seconds:.1f}",
             f"{max(peer.process.gigabytes) / max(ours.process.gigabytes):.1f}", f"{gap:.2%}")


def scaling(bench: Bench) -> None:
    show("Case", "Measured")
    two = bench.ours(Case(3, 5, 2))
    one = bench.ours(Case(3, 5, 2), ranks=1)
    eight = bench.ours(Case(3, 5, 2), ranks=8, repeats=1)
    large = bench.ours(Case(3, 6, 2), repeats=1)
    per_dof = large.process.seconds / large.dofs / (two.process.seconds / two.dofs)
    show("cube 64^3, order 2", f"{large.dofs:,} dofs, {describe(large)}; {per_dof:.2f} times the "
         f"time per dof of 32^3, which takes {two.iterations} iterations")
    show("two ranks against one, 32^3", f"{one.process.seconds / two.process.seconds:.2f} times "
         f"faster: {two.process.seconds:.2f} s and {one.process.seconds:.2f} s")
    show("GB a rank on 1, 2 and 8 ranks, 32^3",
         ", ".join(f"{max(result.process.gigabytes):.2f}" for result in (one, two, eight)))
    show("8 ranks against 1, 32^3", f"eta differs by {abs(eight.eta / one.eta - 1):.0e}, "
         f"the error by {abs(eight.error / one.error - 1):.0e}")
    for result in (two, large):
        print(result.process.output[result.process.output.index("Time by phase"):].split("\n\n")[0])


def cycle_costs(bench: Bench) -> None:
    show("Case", "Measured")
    bar = "poisson/smr-vs-gmr.prm"
    for solver in ("automatic", "direct"):
        process, rows = bench.study(bar, [f"Solver/Type={solver}", "Output/Graphics=last"])
        show(f"the default study, {solver} solver",
             f"{process.seconds:.1f} s, {sum(process.gigabytes):.2f} GB in all, "
             f"at most {max(int(row['iterations']) for row in rows)} iterations")

    def one_cycle(settings: list[str]) -> float:
        mesh = ["Mesh/Initial refinements=4", "Adaptivity/Cycles=0"]
        return float(bench.study(bar, mesh + settings, repeats=1)[1][0]["seconds"])

    variants = [["Adaptivity/Marking=smr"], ["Adaptivity/Marking=gmr1"],
                ["Adaptivity/Marking=gmr1", "Adaptivity/Estimate goal error=true"]]
    # In turns, since the machine's speed drifts.
    rounds = [[one_cycle(variant) for variant in variants] for _ in range(5)]
    smr, gmr, estimated = (statistics.median(times) for times in zip(*rounds))
    show("the dual solve and its explicit indicator", f"{gmr / smr - 1:.0%} on top of an SMR cycle")
    show("a GMR cycle with the goal error estimate", f"{estimated / gmr:.1f} times one without")

    settings = ["Mesh/Initial refinements=4", "Adaptivity/Cycles=0", "Solver/Type=direct"]
    output = bench.study("poisson/sine.prm", settings + ["Output/Graphics=last"])[0].output
    phases = {name: float(value) for name, value in re.findall(r"  (\w+) +([\d.]+) s", output)}
    show("cube 16^3 by the direct solver", f"{phases['total'] - phases['factorization']:.2f} s "
         f"besides start-up and {phases['factorization']:.1f} s of factorization")


def systems(bench: Bench) -> None:
    show("Problem", "Iterations at 8^3, 16^3, 32^3", "At 32^3", "Times diffusion's", "GB in all")
    walls = "Boundary conditions/walls"
    held = ["Adaptivity/Cycles=0", "Solver/Type=cg", f"{walls}/Value=0"]
    cases = {"diffusion": (os.devnull, held + ["Equation/Source=1", "Goal/Type=integral"]),
             **{f"elasticity, nu = {nu}": (
                 "elasticity/cube.prm", held[:2] + [f"Equation/Coefficients/Poisson ratio={nu}"])
                for nu in (0.3, 0.49)},
             "Stokes": (os.devnull, held + [
                 "Equation/Name=navier-stokes", "Equation/Coefficients/Density=0",
                 "Equation/Source=z*sin(3*y); x*z; cos(2*x)", f"{walls}/Prescribe=velocity"])}
    diffusion = 0.0
    for name, (file, settings) in cases.items():
        runs = [bench.study(file, settings + [f"Mesh/Initial refinements={levels}"], repeats=1)
                for levels in (3, 4, 5)]
        process = runs[-1][0]
        diffusion = diffusion or process.seconds
        show(name, ", ".join(rows[0]["iterations"] for _, rows in runs), f"{process.seconds:.1f} s",
             f"{process.seconds / diffusion:.1f}", f"{sum(process.gigabytes):.1f}")

    show("Wavelengths across the cube of 8^3", "Iterations")
    for count in (0.25, 0.5, 1, 2):
        settings = held[:2] + [
            "Equation/Name=acoustics", "Equation/Source=1+x; 0", "Mesh/Initial refinements=3",
            f"Equation/Coefficients/Angular frequency={count}*2*pi",
            f"{walls}/Prescribe=normal velocity", f"{walls}/Impedance=1", f"{walls}/Value=0"]
        show(count, bench.study(os.devnull, settings, repeats=1)[1][0]["iterations"])


def to_tolerances(bench: Bench) -> None:
    show("Problem", "Dofs", "Goal", "±", "Seconds", "GB in all")
    six_digits = "Adaptivity/Relative tolerance=1e-6"
    cases: dict[str, tuple[str, list[str]]] = {
        "reaction layer": ("poisson/reaction-layer.prm", []),
        "advection layer": (os.devnull, INTEGRAL + [
            six_digits, "Dimension=2", "Mesh/Subdivisions=2, 2",
            "Equation/Coefficients/Diffusion=1e-3", "Equation/Coefficients/Advection=1; 0",
            "Boundary conditions/walls/Boundaries=xmin, xmax",
            "Boundary conditions/sides/Boundaries=ymin, ymax",
            "Boundary conditions/sides/Prescribe=flux"]),
        "L-shaped prism": ("hp/extruded-l-shape.prm", []),
        "Fichera corner": (os.devnull, INTEGRAL + ["Adaptivity/Relative tolerance=4e-6",
                                                   "Mesh/Geometry=l-shape"]),
        "cavity, Re = 1,000": ("flow/fast-cavity.prm", []),
        "cavity, Re = 5,000": ("flow/fast-cavity.prm", [
            "Equation/Constants=Re=5000", "Solver/Continuation=Re: 1000",
            "Mesh/Subdivisions=14, 14", "Mesh/Displacement=-0.1*sin(2*pi*x); -0.1*sin(2*pi*y)"])}
    for name, (file, settings) in cases.items():
        process, rows = bench.study(file, [*settings, "Discretization/Method=dpg"], repeats=1)
        last = {column: float(rows[-1][column] or "nan")
                for column in ("dofs", "goal", "goal_bound", "seconds")}
        show(name, f"{last['dofs']:,.0f}", f"{last['goal']:.9g}", f"{last['goal_bound']:.1e}",
             f"{last['seconds']:.1f}", f"{sum(process.gigabytes):.1f}")


def hp_costs(bench: Bench) -> None:
    """Over all cycles. The nearest order is that whose cells have the most similar dofs."""
    def cost(file: str, *settings: str) -> tuple[float, float]:
        rows = bench.study(file, [*settings, "Adaptivity/Maximum dofs=1e5"], repeats=1)[1]
        dofs = [int(row["dofs"]) for row in rows]
        return dofs[-1] / int(rows[-1]["cells"]), 1e6 * float(rows[-1]["seconds"]) / sum(dofs)

    show("File", "Microseconds a dof under hp", "Nearest order", "The same under h", "Ratio")
    for file, marking in {"hp/fichera.prm": "smr", "hp/fichera-goal.prm": "gmr1",
                          "poisson/smr-vs-gmr.prm": "gmr1"}.items():
        size, of_hp = cost(file, f"Adaptivity/Marking={marking}", "Adaptivity/Refinement=hp")
        # A cube of order p brings 4 p^3 dofs of fields, and about 6 p^2 of interfaces.
        order = min(range(1, 7), key=lambda p: abs(math.log((4 * p + 6) * p * p / size)))
        _, of_h = cost(file, f"Adaptivity/Marking={marking}", "Adaptivity/Refinement=h",
                       f"Discretization/Order={order}")
        show(file, f"{of_hp:.1f}", order, f"{of_h:.1f}", f"{of_hp / of_h:.2f}")


def start_up(bench: Bench) -> None:
    libraries = subprocess.check_output(["ldd", bench.options.program], text=True)
    deal_ii = re.findall(r"=> (\S*libdeal\S*)", libraries)[0]
    empty = str(bench.directory / "empty")
    subprocess.run(["c++", "-x", "c++", "-", "-x", "none", "-Wl,--no-as-needed", deal_ii,
                    "-o", empty], input="int main() {}", text=True, check=True)
    tiny = [bench.options.program, os.devnull, "--quiet", "--output", str(bench.directory / "tiny"),
            *(f"--set={entry}" for entry in INTEGRAL + ["Adaptivity/Cycles=0"])]

    def seconds(command: list[str]) -> float:
        start = time.perf_counter()
        subprocess.run(command, check=True)
        return time.perf_counter() - start

    commands = {"an empty program that links deal.II": [empty], "a run on one cell": tiny}
    rounds = [[seconds(command) for command in commands.values()] for _ in range(9)]
    show("Without mpirun", "Seconds")
    for name, times in zip(commands, zip(*rounds)):
        show(name, f"{statistics.median(times):.2f}")


def other_script(name: str, *words: str) -> Callable[[Bench], None]:
    def run(bench: Bench) -> None:
        baseline = bench.options.baseline if name == "race.py" else None
        subprocess.run([sys.executable, Path(__file__).with_name(name), *words, "--program",
                        bench.options.program, *(["--baseline", baseline] if baseline else [])],
                       check=True)
    return run


def main() -> None:
    parts = {"peer": against_peer, "scaling": scaling, "start-up": start_up,
             "race": other_script("race.py"), "tolerances": to_tolerances, "hp": hp_costs,
             "systems": systems, "cycles": cycle_costs,
             "text": other_script("general.py", "--only", "poisson", "sensitivities"),
             "meshes": other_script("mesh_reading.py")}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "build" / "dpgstar"))
    parser.add_argument("--peer", help="the path of pdiffusion")
    parser.add_argument("--peer-options", default="-sc")
    parser.add_argument("--peer-mpirun", default=MPIRUN, help="if it was built with another MPI")
    parser.add_argument("--baseline", help="the path of the other program of race.py")
    parser.add_argument("--tolerance", default="1e-8")
    parser.add_argument("--repeats", type=int, default=3, help="of dpgstar's shorter runs")
    parser.add_argument("--only", choices=parts, action="append")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as directory:
        for name in options.only or parts:
            parts[name](Bench(options, Path(directory)))
            print(flush=True)


if __name__ == "__main__":
    main()
