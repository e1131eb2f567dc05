"""Judges the cycles of a run against the exact goal."""

import math
from dataclasses import dataclass

from problem import Problem

TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
REQUEST_DOFS = 200_000
PART_DOFS = 3_000_000
ROUND_OFF = 1e-12


def request_dofs(problem: Problem) -> int:
    return PART_DOFS if problem.kind == "parts" else REQUEST_DOFS


@dataclass(frozen=True)
class Cycle:
    dofs: int
    goal: float
    bound: float | None
    interval: tuple[float, float] | None = None  # a guaranteed one


@dataclass(frozen=True)
class Run:
    problem: Problem
    strategy: str
    status: int | None  # None after a timeout
    seconds: float
    cycles: list[Cycle]
    allowed_error: float  # by the tolerances that the run was given
    is_covered: bool = True  # false if a guaranteed bound or Galerkin's method was refused

    def error(self, cycle: Cycle) -> float:
        return abs(self.problem.case.exact - cycle.goal)

    def exceeds(self, cycle: Cycle, limit: float | None) -> bool:
        """Written so that a NaN exceeds every limit."""
        return limit is not None and not self.error(cycle) <= limit + self.problem.case.uncertainty

    def bounded(self) -> list[Cycle]:
        return [cycle for cycle in self.cycles if cycle.bound is not None]

    def failures(self) -> list[Cycle]:
        return [cycle for cycle in self.cycles
                if self.exceeds(cycle, cycle.bound) or self.is_outside(cycle)]

    def is_outside(self, cycle: Cycle) -> bool:
        case = self.problem.case
        return cycle.interval is not None and not (
            cycle.interval[0] - case.uncertainty <= case.exact
            <= cycle.interval[1] + case.uncertainty)

    def requests(self) -> list[float]:
        """The tolerances that the exact value is good enough to judge."""
        return [tolerance for tolerance in TOLERANCES
                if tolerance >= 10 * self.problem.case.accuracy]

    def first_within(self, tolerance: float) -> Cycle | None:
        return next((cycle for cycle in self.cycles
                     if cycle.bound is not None and cycle.dofs <= request_dofs(self.problem)
                     and cycle.bound <= tolerance * (abs(cycle.goal) - cycle.bound)), None)

    def reached(self) -> list[float]:
        return [tolerance for tolerance in self.requests() if self.first_within(tolerance)]

    def wrong(self) -> list[float]:
        last = next(reversed(self.bounded()), None)
        return [tolerance for tolerance in self.requests()
                if (cycle := self.first_within(tolerance) or last)
                and self.exceeds(cycle, cycle.bound)]

    def worst(self) -> float | None:
        """The largest error over bound, without what the exact value's uncertainty explains."""
        excess = [(max(self.error(cycle) - self.problem.case.uncertainty, 0), cycle.bound)
                  for cycle in self.bounded()]
        return max((error / bound if bound else math.inf if error else 0
                    for error, bound in excess), default=None)

    def widths(self) -> list[float]:
        """Bound over error, where the error is known and above round-off."""
        case = self.problem.case
        floor = max(ROUND_OFF * abs(case.exact), case.uncertainty)
        return [cycle.bound / self.error(cycle) for cycle in self.cycles
                if cycle.bound is not None and self.error(cycle) > floor]

    def half_widths(self) -> list[float]:
        """Of the guaranteed intervals past 1,000 dofs, over the error where that is known."""
        case = self.problem.case
        floor = max(ROUND_OFF * abs(case.exact), case.uncertainty)
        return [(cycle.interval[1] - cycle.interval[0]) / 2 / self.error(cycle)
                for cycle in self.cycles
                if cycle.interval and cycle.dofs > 1000 and self.error(cycle) > floor]

    def faults(self) -> list[str]:
        missed = self.status == 0 and (not self.cycles
                                       or self.exceeds(self.cycles[-1], self.allowed_error))
        found = {"a bound fails": bool(self.failures()), "exit 0 outside the tolerance": missed,
                 "crashed": self.status not in (0, 3, None)}
        return [fault for fault, present in found.items() if present]
