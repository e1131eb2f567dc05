#!/usr/bin/env python3
"""Prints the figures for equations from text. Run it when nothing else does."""

import math
import os
import statistics

from running import Cycle, main, show, study

REPEATS = 3
WALLS = "Boundary conditions/walls"
DOMAINS = {
    "L-shape, to 1e-8": ["Dimension=2", "Mesh/Geometry=l-shape",
                         "Adaptivity/Relative tolerance=1e-8"],
    "L-shape, by h at order 2, to 1e-5": [
        "Dimension=2", "Mesh/Geometry=l-shape", "Adaptivity/Relative tolerance=1e-5",
        "Adaptivity/Refinement=h", "Discretization/Order=2"],
    "cube, to 1e-4": ["Dimension=3", "Mesh/Subdivisions=2, 2, 2",
                      "Adaptivity/Relative tolerance=1e-4"]}


def solve(program: str, settings: list[str]) -> list[Cycle]:
    [cycles] = study(program, os.devnull, f"{WALLS}/Boundaries=all", "Goal/Type=integral",
                     *settings, ranks=1).values()
    return cycles


def median_seconds(program: str, *sides: list[str]) -> list[float]:
    """The sides take turns, so that a drift of the machine hits all alike."""
    rounds = [[solve(program, side)[-1]["seconds"] for side in sides] for _ in range(REPEATS)]
    return [statistics.median(times[i] for times in rounds) for i in range(len(sides))]


def diffusion(conductivity: str, source: str, dimension: int, as_text: bool) -> list[str]:
    if not as_text:
        return [f"Equation/Coefficients/Diffusion={conductivity}", f"Equation/Source={source}"]
    flux = "; ".join(f"({conductivity})*u_{axis}" for axis in "xyz"[:dimension])
    return ["Equation/Name=general", f"Equation/Unknowns/u/Flux={flux}",
            f"Equation/Unknowns/u/Source={source}"]


def poisson(program: str) -> None:
    """Seconds to a tolerance, on one rank and without start-up."""
    show("Problem", "Diffusion", "poisson", "general", "Ratio")
    for name, domain in DOMAINS.items():
        for conductivity in ("2", "2 + sin(x*y)"):
            sides = [domain + diffusion(conductivity, "1", int(domain[0][-1]), as_text)
                     for as_text in (False, True)]
            built_in, text = median_seconds(program, *sides)
            show(name, conductivity, f"{built_in:.2f} s", f"{text:.2f} s", f"{text / built_in:.2f}")


def sensitivities(program: str) -> None:
    """One cycle with an estimate of the goal's error, without and with twenty sensitivities."""
    names = [f"c{i}" for i in range(20)]

    def series(first: int, last: int, shape: str) -> str:
        return " + ".join(f"c{i}*{shape.format(i + 1)}" for i in range(first, last))

    def cycle(cells: int, dimension: int = 2) -> list[str]:
        return [f"Dimension={dimension}",
                f"Mesh/Subdivisions={', '.join([str(cells)] * dimension)}",
                "Discretization/Order=3", "Adaptivity/Cycles=0", "Adaptivity/Marking=gmr1",
                "Adaptivity/Estimate goal error=true",
                f"Equation/Constants={', '.join(f'{name}=0.1' for name in names)}"]

    waves = "sin({}*x + y)"
    mixed = (f"4 + {series(0, 7, waves)}", series(7, 14, waves))
    on_walls = [f"{WALLS}/Value={series(14, 20, waves)}"]
    cases = {
        "in the source": cycle(96) + diffusion("1", series(0, 20, waves), 2, False),
        "in the boundary values": (cycle(96) + diffusion("1", "1", 2, False)
                                   + [f"{WALLS}/Value={series(0, 20, waves)}"]),
        "in all three, with a diffusion that varies": (
            cycle(48) + diffusion(*mixed, 2, False) + on_walls),
        "the same in 3D": cycle(4, 3) + diffusion(*mixed, 3, False) + on_walls,
        "the same in 3D, with boundary values that the mesh resolves": (
            cycle(4, 3) + diffusion(*mixed, 3, False)
            + [f"{WALLS}/Value={series(14, 20, 'sin({}*x/10 + y)')}"]),
        "the same in 2D, nonlinear": (
            cycle(24) + diffusion(f"{mixed[0]} + u^2", mixed[1], 2, True) + on_walls)}
    show("The constants are", "None", "Twenty", "Ratio")
    for name, settings in cases.items():
        asking = [f"Goal/Sensitivities={', '.join(names)}"]
        none, twenty = median_seconds(program, settings, settings + asking)
        show(name, f"{none:.2f} s", f"{twenty:.2f} s", f"{twenty / none:.2f}")


def cookbook(program: str) -> None:
    show("File", "Run", "Goal", "±", "Error", "Rates", "Dofs", "Seconds")
    for file in ("bratu", "minimal-surface", "p-laplacian", "radiating-rod", "joule-heating",
                 "neo-hookean", "neo-hookean-3d"):
        for label, (*earlier, last) in study(program, f"general/{file}.prm").items():
            rates = [f"{math.log2(earlier[-1][column] / last[column]):.2f}"
                     for column in ("error_u", "error_grad_u") if "error_grad_u" in last]
            show(file, label, f"{last['goal']:.12g}", f"{last.get('goal_bound', math.nan):.0e}",
                 f"{last['goal_error']:.0e}", ", ".join(rates), int(last["dofs"]),
                 f"{last['seconds']:.1f}")


if __name__ == "__main__":
    main(__doc__, poisson, sensitivities, cookbook)
