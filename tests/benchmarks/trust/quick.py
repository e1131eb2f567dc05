#!/usr/bin/env python3
"""The cheap part of the suite, for CTest. The program is $DPGSTAR_BUILD/dpgstar."""

import os
import tempfile
import unittest
from pathlib import Path

import verify
from catalogue import FIXED


class Trust(unittest.TestCase):
    def test_bounds_hold(self) -> None:
        program = Path(os.environ["DPGSTAR_BUILD"]) / "dpgstar"
        options = verify.parse(["--program", str(program), "--maximum-dofs", "10000"])
        for problem in (problem for problem in FIXED if problem.quick):
            with self.subTest(problem.name), tempfile.TemporaryDirectory() as directory:
                run = verify.solve(problem, "default", options, Path(directory))
                print(verify.describe(run), flush=True)
                self.assertEqual(run.faults(), [])
                # A program that never gives a bound would pass otherwise.
                self.assertIn(1e-2, run.reached())

    def test_galerkins_rules_are_needed(self) -> None:
        """Each of these has a bound that fails without the rules that are named."""
        needs = {"bratu-near-fold": "the least tail", "periodic-checkerboard": "mirror symmetry",
                 "kellogg-0.02": "the root of the squares", "cancelling-patch": "a point's share",
                 "point-by-corner": "the solution's own rate"}
        program = Path(os.environ["DPGSTAR_BUILD"]) / "dpgstar"
        options = verify.parse(["--program", str(program), "--maximum-dofs", "5000"])
        by_name = {problem.name: problem for problem in FIXED}
        for name, rule in needs.items():
            with self.subTest(rule), tempfile.TemporaryDirectory() as directory:
                run = verify.solve(by_name[name], "galerkin", options, Path(directory))
                self.assertEqual(run.faults(), [])
                self.assertGreater(len(run.bounded()), 1)

    def test_guaranteed_intervals_hold(self) -> None:
        program = Path(os.environ["DPGSTAR_BUILD"]) / "dpgstar"
        options = verify.parse(["--program", str(program), "--maximum-dofs", "3000"])
        with tempfile.TemporaryDirectory() as directory:
            runs = [verify.solve(problem, "guaranteed", options, Path(directory))
                    for problem in FIXED if problem.quick]
        covered = [run for run in runs if run.is_covered]
        self.assertGreaterEqual(len(covered), 3)
        for run in covered:
            with self.subTest(run.problem.name):
                self.assertEqual(run.faults(), [])
                self.assertTrue(all(cycle.interval for cycle in run.cycles))


if __name__ == "__main__":
    unittest.main()
