#!/usr/bin/env python3
"""Prints the figures of doc/waves.md, and those on Maxwell's equations in doc/performance.md.

To compare with MFEM, set PEER to the command that runs its miniapp pmaxwell on two ranks, such
as 'mpiexec -n 2 ./pmaxwell'.
"""

import math
import os
import shlex
import subprocess
import tempfile
import time

from performance import DISPLACEMENT, Case, distorted_mesh, plain_mesh
from running import main, show, study

GREEN = [("a point source in 3D", "acoustics/matched-layer-3d", "pressure"),
         ("a dipole in 2D", "maxwell/dipole", "electric"),
         ("a dipole in 3D", "maxwell/dipole-3d", "electric"),
         ("a point force in 2D", "elastic-waves/point-force", "displacement"),
         ("a point force in 3D", "elastic-waves/point-force-3d", "displacement")]


def green(program: str) -> None:
    show("Source", "File", "Dofs", "Error", "Seconds")
    for source, file, field in GREEN:
        # Without data the solution is zero, and its error is the exact one's norm.
        [norm] = study(program, f"{file}.prm", "Boundary conditions/source/Value=0",
                       "Equation/Matched layer/Construction=form", "Discretization/Order=1",
                       "Adaptivity/Cycles=0")["default"]
        start = time.monotonic()
        last = [cycles[-1] for cycles in study(program, f"{file}.prm").values()]
        error = max(cycle[f"error_{field}"] for cycle in last) / norm[f"error_{field}"]
        show(source, f"[{file}](../parameters/{file}.prm)", f"{last[0]['dofs']:,.0f}",
             f"{error:.1e}", f"{time.monotonic() - start:.0f}")
    print()


def peer(program: str) -> None:
    show("Cubes", "Dofs", "dpgstar: seconds, iterations, error, eta", "MFEM", "Times as fast")
    for n, is_distorted in ((8, False), (16, False), (16, True)):
        start = time.monotonic()
        [ours] = study(program, "maxwell/plane-wave.prm", "Adaptivity/Cycles=0",
                       "Discretization/Length scale=1", f"Mesh/Subdivisions={n}, {n}, {n}",
                       *([DISPLACEMENT] if is_distorted else []))["default"]
        seconds = time.monotonic() - start
        error = math.hypot(ours["error_electric"], ours["error_magnetic"])
        row = [f"{n}^3" + ", distorted" * is_distorted, f"{ours['dofs']:,.0f}",
               f"{seconds:.1f}, {ours['iterations']:.0f}, {error:.3e}, {ours['eta']:.3e}"]
        if "PEER" in os.environ:
            with tempfile.NamedTemporaryFile("w", suffix=".mesh") as mesh:
                mesh.write(distorted_mesh(n) if is_distorted
                           else plain_mesh(Case(3, round(math.log2(n)), 2)))
                mesh.flush()
                start = time.monotonic()
                printed = subprocess.run(
                    shlex.split(f"{os.environ['PEER']} -m {mesh.name} -o 2 -pref 0 -sc -no-vis"),
                    check=True, capture_output=True, text=True).stdout
                theirs = time.monotonic() - start
            _, _, _, their_error, _, eta, _, steps, _ = printed.splitlines()[-1].split("|")
            row += [f"{theirs:.1f}, {int(steps)}, {their_error.strip()}, {eta.strip()}",
                    f"{theirs / seconds:.1f}"]
        show(*row)
    print()


if __name__ == "__main__":
    main(__doc__, green, peer)
