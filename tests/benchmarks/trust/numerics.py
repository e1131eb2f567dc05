"""What the closed forms need beyond the module math."""

import math
from collections.abc import Callable

Function = Callable[[float], float]


def root(f: Function, low: float, high: float) -> float:
    """By bisection. f must change its sign once between the ends."""
    negative_below = f(low) < 0
    while low < (middle := (low + high) / 2) < high:
        if (f(middle) < 0) == negative_below:
            low = middle
        else:
            high = middle
    return middle


def integrate(f: Function, low: float, high: float) -> float:
    """By the tanh-sinh rule: to round-off, if f is analytic and has no narrow feature inside."""
    step, half = 1 / 32, (high - low) / 2
    nodes = [(i * step, math.pi / 2 * math.sinh(i * step)) for i in range(-112, 113)]
    return half * step * math.pi / 2 * math.fsum(
        f(low + half * (1 + math.tanh(s))) * math.cosh(t) / math.cosh(s) ** 2 for t, s in nodes)


def bessel(order: int, x: float, modified: bool = False) -> float:
    """J for an x of a few units, or I for one up to 200, by the power series."""
    terms = [(x / 2) ** order / math.factorial(order)]
    for m in range(1, 400):
        terms.append(terms[-1] * (x / 2) ** 2 / (m * (m + order)) * (1 if modified else -1))
    return math.fsum(terms)


def odd_sum(term: Function, last: int = 40001) -> float:
    return math.fsum(term(m) for m in range(1, last + 1, 2))


def solve(rows: list[list[float]]) -> list[float]:
    """By Gauss and Jordan. Each row ends with its right-hand side."""
    rows = [[entry / max(abs(entry) for entry in row[:-1]) for entry in row] for row in rows]
    for i in range(len(rows)):
        rows[i:] = sorted(rows[i:], key=lambda row: -abs(row[i]))
        pivot = [entry / rows[i][i] for entry in rows[i]]
        rows = [[a - row[i] * b for a, b in zip(row, pivot)] for row in rows]
        rows[i] = pivot
    return [row[-1] for row in rows]
