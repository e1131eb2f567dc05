#!/usr/bin/env python3
"""Computes the drag on the confined cylinder, and prints its tables in doc/results.md."""

import resource

from running import Cycle, main, show, staying_below, study

# Re, mobility, Wi, the published drag and the tolerance. Creeping Oldroyd-B flow is from Knechtges,
# Behr and Elgeti (2014), and the rest from Claus and Phillips (2013), both after Keith's thesis.
CASES = [(0, 0, 0.1, 130.3626, 0.001), (0, 0, 0.2, 126.6252, 0.01), (0, 0, 0.3, 123.1912, 0.01),
         (0, 0, 0.4, 120.5912, 0.001), (0, 0, 0.5, 118.8260, 0.01), (0, 0, 0.6, 117.7752, 0.01),
         (0, 0, 0.7, 117.3157, 0.005), (0.01, 0, 0.1, 130.364, 0.01), (0.1, 0, 0.3, 123.211, 0.01),
         (1, 0, 0.1, 130.609, 0.01), (1, 0, 0.4, 121.106, 0.01), (1, 0, 0.7, 118.233, 0.01),
         (0, 0.001, 0.4, 119.981, 0.01), (0, 0.01, 0.7, 110.422, 0.01),
         (0, 0.1, 0.1, 125.587, 0.01), (0, 0.1, 0.5, 103.733, 0.01), (0, 0.1, 1, 95.552, 0.01)]
DISPUTED = [(0.8, 117.3454), (0.9, 117.7678), (1, 118.50)]


def drag(program: str, constants: str, published: float, *settings: str) -> list[Cycle]:
    runs = study(program, "cylinder/table-9-3.prm", f"Equation/Constants={constants}",
                 f"Goal/Exact value={published}", *settings, may_fail=True)
    return runs.get("default", [])


def targets(program: str) -> None:
    show("Re", "Mobility", "Wi", "Published", "Ours", "Within", "From dofs", "Seconds in all")
    for reynolds, mobility, weissenberg, published, tolerance in CASES:
        cycles = drag(program, f"Re={reynolds}, alpha={mobility}, Wi={weissenberg}", published)
        within = staying_below(cycles, "goal_error", tolerance)
        show(reynolds, mobility, weissenberg, published, f"{cycles[-1]['goal']:.4f}", tolerance,
             f"{within[0]['dofs']:,.0f}" if within else "missed", f"{cycles[-1]['seconds']:.0f}")
    print(f"\nPeak: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6:.1f} GB a rank\n")


def disputed(program: str) -> None:
    show("Wi", "Published", *(f"order {order}" for order in range(4, 9)))
    for weissenberg, published in DISPUTED:
        cycles = drag(program, f"Re=0, alpha=0, Wi={weissenberg}", published)
        show(weissenberg, published, *(f"{cycle['goal']:.3f}" for cycle in cycles))
    print()


def estimates(program: str) -> None:
    show("Wi", *(f"order {order}: error, estimate" for order in range(3, 6)))
    for _, _, weissenberg, published, _ in CASES[0:7:3]:
        cycles = drag(program, f"Re=0, alpha=0, Wi={weissenberg}", published,
                      "Discretization/Order=3", "Adaptivity/Cycles=2",
                      "Adaptivity/Estimate goal error=true")
        show(weissenberg, *(f"{cycle['goal_error']:.1e}, {cycle['goal_error_estimate']:.1e}"
                            for cycle in cycles))
    print()


def dofs_to_levels(program: str, file: str, choices: str) -> None:
    levels = [0.01, 0.003, 0.001]
    show(choices, *levels, "Last dofs")
    for label, cycles in study(program, file, may_fail=True).items():
        reached = [staying_below(cycles, "goal_error", level) for level in levels]
        show(label, *(f"{rest[0]['dofs']:,.0f}" if rest else "" for rest in reached),
             f"{cycles[-1]['dofs']:,.0f}")
    print()


def markings(program: str) -> None:
    dofs_to_levels(program, "cylinder/smr-vs-gmr.prm", "Conservation, marking")


def ad_hoc(program: str) -> None:
    dofs_to_levels(program, "cylinder/ad-hoc.prm", "Marking, also near")


if __name__ == "__main__":
    main(__doc__, targets, disputed, estimates, markings, ad_hoc)
