#!/usr/bin/env python3
"""Prints the tables of doc/formulations.md."""

import math

from running import Cycle, main, show, study


def hose(program: str) -> None:
    for file in ("hose", "hose-3d"):
        for label, cycles in study(program, f"elasticity/{file}.prm").items():
            errors = [cycle["error_stress"] for cycle in cycles]
            jump = abs(cycles[-1]["goal_jump_error"] / cycles[-1]["goal_jump"])
            show(f"{file}, {label}", *(f"{error:.1e}" for error in errors),
                 f"{math.log2(errors[-2] / errors[-1]):.1f}", f"{jump:.0e}")
    print()


def singular_edge(program: str) -> None:
    def rate(cycles: list[Cycle]) -> str:
        first, last = cycles[1], cycles[-1]
        return f"{math.log(first['eta'] / last['eta'], last['dofs'] / first['dofs']):.2f}"

    show("Formulation", "Dofs", "eta: first, last", "Exponent", "Isotropic", "Error of u")
    file = "elasticity/formulations.prm"
    isotropic = study(program, file, "Adaptivity/Anisotropic=false")
    for label, cycles in study(program, file).items():
        last = cycles[-1]
        show(label, f"{last['dofs']:,.0f}", f"{cycles[0]['eta']:.2f}, {last['eta']:.3f}",
             rate(cycles), rate(isotropic[label]), f"{last['error_displacement']:.1e}")


if __name__ == "__main__":
    main(__doc__, hose, singular_edge)
