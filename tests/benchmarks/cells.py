#!/usr/bin/env python3
"""Prints the time per dof of one solve, on a box and on Gmsh's meshes of a disc and a ball.

It needs gmsh. The times are of one rank, from reading the file to the end, in microseconds a dof.
"""

import csv
import re
import subprocess
import tempfile
from pathlib import Path

from running import main, show

WALL = "Boundary conditions/wall/"
WAVE = "Equation/Coefficients/Angular frequency=1"
# A name, the settings, and the source.
Case = tuple[str, list[str], str]
EQUATIONS: list[Case] = [
    ("poisson", [], "1"),
    ("poisson, by galerkin", ["Discretization/Method=galerkin"], "1"),
    ("poisson, from text", ["Equation/Name=general", "Equation/Unknowns/u/Flux={gradient}",
                            "Equation/Unknowns/u/Source=1"], ""),
    ("transport", ["Equation/Name=transport", "Equation/Coefficients/Advection={vector}"], "1"),
    ("div-curl", ["Equation/Name=div-curl", f"{WALL}Prescribe=tangential"], "1"),
    ("elasticity", ["Equation/Name=elasticity", f"{WALL}Prescribe=displacement"], "{vector}"),
    ("elasticity, by galerkin", ["Equation/Name=elasticity", f"{WALL}Prescribe=displacement",
                                 "Discretization/Method=galerkin"], "{vector}"),
    ("acoustics", ["Equation/Name=acoustics", WAVE, f"{WALL}Prescribe=pressure"], "1; 0"),
    ("maxwell", ["Equation/Name=maxwell", WAVE, f"{WALL}Prescribe=electric"],
     "{vector}; {vector}"),
    ("elastic waves", ["Equation/Name=elastic waves", WAVE, f"{WALL}Prescribe=displacement"],
     "{vector}; {vector}"),
    ("navier-stokes, slow", ["Equation/Name=navier-stokes", "Equation/Coefficients/Density=0",
                             f"{WALL}Prescribe=velocity"], "{vector}"),
    ("navier-stokes", ["Equation/Name=navier-stokes", f"{WALL}Prescribe=velocity"], "{vector}"),
    ("vorticity", ["Equation/Name=vorticity", f"{WALL}Prescribe=velocity"], "{vector}"),
    ("viscoelastic", ["Equation/Name=viscoelastic", f"{WALL}Prescribe=velocity"], "{vector}")]
CONDITIONS: list[Case] = [
    ("poisson, by its flux", [f"{WALL}Prescribe=flux"], "x"),
    ("poisson, cooled", [f"{WALL}Prescribe=flux", f"{WALL}Impedance=-1"], "1"),
    ("poisson, radiating", ["Equation/Name=general", "Equation/Unknowns/u/Flux={gradient}",
                            "Equation/Unknowns/u/Source=1", f"{WALL}Prescribe=u flux",
                            f"{WALL}Value=1 - (1 + u)^4"], ""),
    ("elasticity, free", ["Equation/Name=elasticity", f"{WALL}Prescribe=traction",
                          f"{WALL}Value={{normal}}"], ""),
    ("elasticity, in the wall's frame", ["Equation/Name=elasticity", f"{WALL}Frame=normal",
                                         f"{WALL}Prescribe=displacement"], "{vector}"),
    ("acoustics, absorbing", ["Equation/Name=acoustics", WAVE, f"{WALL}Impedance=1",
                              f"{WALL}Prescribe=normal velocity"], "1; 0"),
    ("maxwell, absorbing", ["Equation/Name=maxwell", WAVE, f"{WALL}Impedance=1",
                            f"{WALL}Prescribe=magnetic"], "{vector}; {vector}")]
# By the dimension: Gmsh's sizes for a small and a large mesh, and a box like the large one.
SIZES = {2: (0.25, 0.09), 3: (1.2, 0.6)}
LONGEST = 15
TIMED_OUT = 124
BOXES = {2: "40, 40", 3: "7, 7, 7"}


def meshes(dim: int, directory: Path) -> list[list[str]]:
    result = [[f"Mesh/Subdivisions={BOXES[dim]}", "Mesh/Lower corner=" + ",".join(["-1"] * dim)]]
    for size in SIZES[dim]:
        shape = directory / f"{dim}-{size}.geo"
        body = "Disk" if dim == 2 else "Sphere"
        shape.write_text(f'SetFactory("OpenCASCADE");\n{body}(1) = {{0, 0, 0, 1}};\n'
                         f"Mesh.MeshSizeMin = {size};\nMesh.MeshSizeMax = {size};\n")
        subprocess.run(["gmsh", f"-{dim}", "-v", "1", str(shape)], check=True)
        result.append(["Mesh/Geometry=file", f"Mesh/File={shape.with_suffix('.msh')}"])
    return result


def time_per_dof(program: str, dim: int, case: Case, mesh: list[str], output: Path) -> str:
    """Empty if the equation has no such dimension."""
    _, settings, source = case
    words = {"vector": "; ".join(["1 + y", "0.5", "0.2"][:dim]),
             "gradient": "; ".join(f"u_{axis}" for axis in "xyz"[:dim]),
             "normal": "; ".join(f"n{axis}" for axis in "xyz"[:dim])}
    entries = [f"Dimension={dim}", "Adaptivity/Cycles=0", "Output/Graphics=none", f"{WALL}Value=0",
               *mesh, *settings, *([f"Equation/Source={source}"] if source else [])]
    done = subprocess.run(["timeout", str(LONGEST), program, "/dev/null", "--timings",
                           "--output", str(output),
                           *(f"--set={entry.format(**words)}" for entry in entries)],
                          capture_output=True, text=True)
    if done.returncode == TIMED_OUT:
        return f"over {LONGEST} s"
    if done.returncode != 0:
        if dim == 3 and re.search("2D|Dimension|plane", done.stderr):
            return ""
        raise SystemExit(f"{case[0]}: {done.stderr}")
    with open(output / "history.csv", newline="") as history:
        dofs = int(next(csv.DictReader(history))["dofs"])
    seconds = dict(re.findall(r"  ([\w-]+) +([\d.]+) s", done.stdout))
    own = float(seconds["total"]) - float(seconds["start-up"]) - float(seconds["warm-up"])
    return f"{1e6 * own / dofs:.2g}" if own < 1e-4 * dofs else f"{1e6 * own / dofs:.0f}"


def table(program: str, cases: list[Case]) -> None:
    show("Problem", "Square", "Small disc", "Large disc", "Cube", "Small ball", "Large ball")
    with tempfile.TemporaryDirectory() as scratch:
        directory = Path(scratch)
        columns = [(dim, mesh) for dim in SIZES for mesh in meshes(dim, directory)]
        for case in cases:
            show(case[0], *(time_per_dof(program, dim, case, mesh, directory / "output")
                            for dim, mesh in columns))
    print()


def equations(program: str) -> None:
    table(program, EQUATIONS)


def conditions(program: str) -> None:
    table(program, CONDITIONS)


if __name__ == "__main__":
    main(__doc__, equations, conditions)
