#!/usr/bin/env python3
"""Compares QR with the normal equations, and prints the tables of doc/least-squares.md."""

import math

from running import main, show, study


def conditioning(program: str) -> None:
    show("Formulation", "cond(A) at h = 1/64", "its rate", "cond(W)", "its rate")
    runs = study(program, "least-squares/figure-5-5.prm",
                 "Discretization/Formulation={ultraweak|primal|strong}")
    for label, cycles in runs.items():
        show(label, *(text for column in ("condition_normal", "condition_whitened")
                      for text in (f"{cycles[-1][column]:.2g}",
                                   f"{math.log2(cycles[-1][column] / cycles[-2][column]):.2f}")))
    print()


def least_errors(program: str, file: str, column: str) -> None:
    show(f"{file}: order and solver", f"least {column}", "at dofs", "on the last mesh")
    for label, cycles in study(program, f"least-squares/{file}.prm", may_fail=True).items():
        best = min(cycles, key=lambda cycle: cycle[column])
        show(label, f"{best[column]:.1e}", f"{best['dofs']:,.0f}", f"{cycles[-1][column]:.1e}")
    print()


def round_off(program: str) -> None:
    least_errors(program, "figure-5-6a", "error_sigma")
    least_errors(program, "figure-5-6b", "error_pressure")


def times(program: str) -> None:
    show("Mesh", "Dofs", "cg", "direct", "qr")
    for dimension, refinements in ((2, 6), (2, 8), (3, 3)):
        runs = study(program, "poisson/sine.prm", f"Dimension={dimension}", "Equation/Source=1",
                     "Equation/Exact solution=", "Goal/Type=none", "Discretization/Order=2",
                     f"Mesh/Initial refinements={refinements}", "Adaptivity/Cycles=0",
                     "Solver/Type={cg|direct|qr}", ranks=1)
        show(f"{2 ** refinements}^{dimension}", f"{runs['qr'][0]['dofs']:,.0f}",
             *(f"{cycles[0]['seconds']:.2f} s" for cycles in runs.values()))


if __name__ == "__main__":
    main(__doc__, times, conditioning, round_off)
