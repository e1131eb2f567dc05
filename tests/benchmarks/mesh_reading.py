#!/usr/bin/env python3
"""Time and memory of --check on large meshes, for doc/performance.md. It needs numpy and meshio."""

import subprocess
import tempfile
import time
from collections.abc import Iterator
from itertools import permutations
from pathlib import Path

import meshio  # type: ignore[import]
import numpy
from numpy.typing import NDArray

from running import main, show

STUDY = """subsection Mesh
  set Geometry = file
end
subsection Boundary conditions
  subsection all
    set Value = 0
  end
end
"""
Cells = NDArray[numpy.int64]


def lattice(shape: str, count: int) -> tuple[NDArray[numpy.float64], Cells]:
    """The unit square or cube in about that many elements."""
    dim = 2 if shape == "triangle" else 3
    paths = [] if shape == "hexahedron" else list(permutations(range(dim)))
    n = round((count / max(1, len(paths))) ** (1 / dim))
    points = numpy.zeros(((n + 1) ** dim, 3))
    points[:, :dim] = numpy.indices((n + 1,) * dim).reshape(dim, -1).T / n
    steps = (n + 1) ** numpy.arange(dim - 1, -1, -1)
    first = numpy.indices((n,) * dim).reshape(dim, -1).T @ steps
    x, y, z = steps[0], steps[1], steps[-1]
    corners = [numpy.cumsum([0, *steps[list(path)]]) for path in paths] or [
        numpy.array([0, x, x + y, y, z, x + z, x + y + z, y + z])]
    return points, (first[:, None, None] + numpy.array(corners)).reshape(-1, len(corners[0]))


def unv_lines(points: NDArray[numpy.float64], cells: Cells) -> Iterator[str]:
    yield "-1\n2411\n"
    for number, (x, y, z) in enumerate(points.tolist(), 1):
        yield f"{number} 1 1 11\n{x:25.16E}{y:25.16E}{z:25.16E}\n"
    yield "-1\n-1\n2412\n"
    kind = {3: 91, 4: 111, 8: 115}[cells.shape[1]]
    for number, cell in enumerate((cells + 1).tolist(), 1):
        yield f"{number} {kind} 1 1 7 {len(cell)}\n{' '.join(map(str, cell))}\n"
    yield "-1\n"


def measure(program: str, shape: str, count: int, ending: str) -> tuple[int, float, float]:
    """The number of elements, the seconds, and the peak memory in MB."""
    points, cells = lattice(shape, count)
    with tempfile.TemporaryDirectory() as folder:
        mesh, study = Path(folder) / f"mesh.{ending}", Path(folder) / "study.prm"
        study.write_text(STUDY)
        if ending == "unv":
            mesh.write_text("".join(unv_lines(points, cells)))
        else:
            meshio.Mesh(points, [(shape, cells)]).write(mesh, "gmsh" if ending == "msh" else None)
        start = time.perf_counter()
        # A child of this script would inherit its peak memory, so GNU time stands between.
        child = subprocess.run(
            ["/usr/bin/time", "--format=%M", program, study, "--check", "--quiet",
             f"--set=Mesh/File={mesh}", f"--set=Dimension={2 if shape == 'triangle' else 3}"],
            check=True, stderr=subprocess.PIPE, text=True)
        return len(cells), time.perf_counter() - start, int(child.stderr.split()[-1]) / 1000


def table(program: str, cases: list[tuple[str, int, str]]) -> None:
    show("Shape", "Format", "Elements", "Seconds", "MB")
    for shape, count, ending in cases:
        elements, seconds, megabytes = measure(program, shape, count, ending)
        show(shape, ending, f"{elements:,}", f"{seconds:.1f}", f"{megabytes:,.0f}")


def formats(program: str) -> None:
    table(program, [("hexahedron", 10**6, ending)
                    for ending in ("msh", "inp", "unv", "vtk", "vtu", "exo")])


def growth(program: str) -> None:
    table(program, [(shape, count, "inp") for shape in ("triangle", "hexahedron", "tetra")
                    for count in (250_000, 500_000, 10**6)])


if __name__ == "__main__":
    main(__doc__, formats, growth)
