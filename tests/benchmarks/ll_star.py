#!/usr/bin/env python3
"""Repeats the papers' experiments with the LL* family, and prints the tables of doc/ll-star.md."""

import math
from itertools import pairwise

from running import Cycle, Profile, main, show, study


def rate(cycles: list[Cycle], column: str) -> str:
    return f"{math.log2(cycles[-2][column] / cycles[-1][column]):.2f}"


def transport(program: str) -> None:
    show("c and method", "L2 error at h = 1/128", "rate", "overshoot")
    for file, settings in (("figure-2", ()), ("ll-star", ("Discretization/Order=2",))):
        samples: dict[str, dict[str, Profile]] = {}
        runs = study(program, f"transport/{file}.prm", *settings, samples=samples)
        for label, cycles in runs.items():
            values = [u for profile in samples[label].values() for _, u in profile]
            show(label, f"{cycles[-1]['error_u']:.2g}", rate(cycles, "error_u"),
                 f"{max(max(values) - 1, -min(values), 0):.2f}")
    show("\nc, method and enrichment", "L2 error at h = 1/32")
    for label, cycles in study(program, "transport/figures-3-4.prm", "Adaptivity/Cycles=2").items():
        show(label, f"{cycles[-1]['error_u']:.2g}")
    show("\nc and method", "iterations from h = 1/8 to 1/128")
    for label, cycles in study(program, "transport/figure-5.prm",
                               "Discretization/Method={inverse ll*|single stage}").items():
        show(label, ", ".join(f"{cycle['iterations']:.0f}" for cycle in cycles))


def vorticity(program: str) -> None:
    show("\nMethod", "h = 1/16", "1/32", "1/64", "rate")
    for label, cycles in study(program, "newton-fosll-star/vorticity.prm").items():
        for cycle in cycles:
            cycle["all"] = math.hypot(*(v for name, v in cycle.items() if name.startswith("error")))
        show(label, *(f"{cycle['all']:.3g}" for cycle in cycles[1:]), rate(cycles, "all"))


def step(program: str) -> None:
    show("\nFile and run", "reattachment", "% lost upstream", "% lost downstream")
    for file in ("step-reattachment", "step-dpg", "step-mass"):
        samples: dict[str, dict[str, Profile]] = {}
        for label in study(program, f"newton-fosll-star/{file}.prm", samples=samples):
            turns = [x for (_, before), (x, after) in pairwise(samples[label]["bottom"])
                     if before < 0 <= after]
            flows = [sum((t - s) * (u + v) / 2 for (s, u), (t, v) in pairwise(samples[label][line]))
                     for line in ("upstream", "downstream")]
            show(f"{file} {label}", f"{max(turns, default=0):.3f}",
                 *(f"{100 * (1 - flow):.3f}" for flow in flows))


def checkerboard(program: str) -> None:
    show("\nalpha, where, nested", "L2 error at 64 cells a side", "rate")
    where = "{1|max(abs(x), abs(y)) > 0.125|min(abs(x), abs(y)) > 0.125}"
    for label, cycles in study(program, "newton-fosll-star/checkerboard.prm", "Adaptivity/Cycles=2",
                               f"Equation/Exact where={where}",
                               "Solver/Nested iteration={true|false}").items():
        show(label, f"{cycles[-1]['error_u']:.2g}", rate(cycles, "error_u"))


if __name__ == "__main__":
    main(__doc__, transport, vorticity, step, checkerboard)
