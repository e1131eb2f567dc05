"""Builds each step alone against an installation, and holds it to what its page says."""

import math
import re
import shutil

from installing import MPIEXEC, PackageTest, history


class Tutorial(PackageTest):
    def build(self, name, flags=""):
        prefix = self.install()
        self.step = self.scratch / name
        shutil.copytree(prefix / "share/dpgstar/doc/tutorial" / name, self.step)
        self.call("cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}",
                  f"-DCMAKE_CXX_FLAGS={flags}", cwd=self.step)
        self.call("cmake", "--build", "build", cwd=self.step)

    def run_step(self, *arguments, ranks=1, status=0):
        return self.call(MPIEXEC, "-n", ranks, f"build/{self.step.name}", *arguments, cwd=self.step,
                         status=status)

    def results(self):
        directory = self.step / "output" / self.step.name
        self.assertIn("data:image/png", (directory / "report.html").read_text())
        self.assertTrue(list(directory.glob("*/solution.pvd")))
        return history(directory)

    def expect_within_bound(self, printed, exact):
        [(goal, bound)] = re.findall(r"goal = (\S+) ± (\S+)", printed)
        self.assertLessEqual(float(bound), 1e-7)
        self.assertLessEqual(abs(float(goal) - exact), float(bound))

    def test_step_1(self):
        self.build("step-1")
        rows = [line.split() for line in re.findall(r"^\d+\t.*", self.run_step(ranks=2), re.M)]
        self.assertEqual(len(rows), 5)
        self.assertEqual([row[1] for row in rows], [row[2] for row in rows])
        for rank in (0, 1):
            self.assertRegex((self.step / f"solution_4.{rank}.vtu").read_text(),
                             'Name="sigma" NumberOfComponents="3"')
        before, last = self.results()["uniform"][-2:]
        for error in ("error_u", "error_sigma"):
            self.assertAlmostEqual(math.log2(before[error] / last[error]), 3, delta=0.05)
        self.assertAlmostEqual(last["eta"] / last["error_sigma"], 1, delta=0.2)
        # A second run keeps the first one's results.
        self.run_step()
        self.assertTrue((self.step / "output/step-1/earlier/1/history.csv").exists())

    def test_step_2(self):
        # The program frees vectors that the library made with narrower instructions.
        self.build("step-2", "-march=native")
        self.run_step(ranks=2)
        runs = self.results()
        last = runs["gmr"][-1]
        exact = 4 / math.pi * (1 - math.cos(math.pi / 4)) * 2 / math.pi
        self.assertAlmostEqual(last["goal"] + last["goal_error"], exact, delta=1e-12)
        self.assertAlmostEqual(last["goal_error_estimate"] / last["goal_error"], 1, delta=0.25)
        self.assertLess(20 * abs(last["goal_error"]), abs(runs["smr"][-1]["goal_error"]))
        (self.step / "step-2.prm").unlink()
        self.assertEqual(self.run_step(ranks=2, status=2).count("step-2.prm: cannot read"), 1)

    def test_step_3(self):
        self.build("step-3")
        self.assertLess(len((self.step / "step-3.cc").read_text().splitlines()), 100)

        def integral_of_log_cos(a, b, n=20000):
            return sum(math.log(math.cos(a + (b - a) * (i + 0.5) / n))
                       for i in range(n)) * (b - a) / n

        self.expect_within_bound(self.run_step("step-3.prm"), 0.6 * (
            integral_of_log_cos(0, 0.6) - integral_of_log_cos(0.6, 1.2)))
        rows = self.results()["default"]
        self.run_step("step-3.prm", "--set", "Equation/Coefficients/Tension=1e-3")
        self.assertEqual([row["dofs"] for row in self.results()["default"]],
                         [row["dofs"] for row in rows])
        # Without a tolerance the goal is that of u_h, whose error is what the estimate is made for.
        self.run_step("step-3.prm", "--set", "Adaptivity/Tolerance=0", "--set",
                      "Adaptivity/Cycles=5", "--set", "Adaptivity/Estimate goal error=true")
        last = self.results()["default"][-1]
        self.assertAlmostEqual(last["goal_error_estimate"] / last["goal_error"], 1, delta=0.25)
        self.assertIn("set Tension = 1", self.run_step("--print-parameters"))
        self.assertIn("is not positive", self.run_step(
            "step-3.prm", "--set", "Equation/Coefficients/Tension=x", status=2))

    def test_step_4(self):
        self.build("step-4")

        def u(z):
            return math.log(abs((z - 0.5) / (1 - z / 2)), 0.5)

        dofs = []
        for ranks in (1, 3):
            self.expect_within_bound(self.run_step("step-4.prm", ranks=ranks),
                                     u(-0.1 + 0.6j) - u(-0.5))
            dofs.append([row["dofs"] for row in self.results()["default"]])
        self.assertEqual(*dofs)
        self.assertIn("must be positive", self.run_step(
            "step-4.prm", "--set", "Goal/Sensor radius=0", ranks=2, status=2))

    def test_step_5(self):
        self.build("step-5")
        _, *rows, last = self.run_step().splitlines()
        self.assertEqual(len(rows), 10)
        for row, record in zip(rows, self.results()["gmr"]):
            _, goal, dual_goal, eta, eta_dual, difference = map(float, row.split())
            self.assertAlmostEqual(goal, record["goal"], delta=1e-9)
            self.assertAlmostEqual(dual_goal, record["goal"], delta=1e-9)
            self.assertAlmostEqual(eta * eta_dual / record["eta"] / record["eta_dual"], 1,
                                   delta=0.01)
            self.assertLess(difference, 1e-6)
        self.assertEqual(*re.findall(r"\d+", last))
        self.assertIn("on one rank", self.run_step(ranks=2, status=2))

    def test_step_6(self):
        self.build("step-6")
        self.run_step("step-6.prm", ranks=2)
        runs = self.results()
        errors = {name: [row["error_u"] for row in rows] for name, rows in runs.items()}
        self.assertEqual(errors["robust"], sorted(errors["robust"], reverse=True))
        self.assertGreater(errors["graph"][2], errors["graph"][0])
        self.assertLess(9 * errors["robust"][3], errors["graph"][3])
        self.assertLess(4 * errors["robust"][-1], errors["graph"][-1])
        for row in runs["robust"]:
            self.assertAlmostEqual(row["eta"] / row["error_u"], 1.35, delta=0.35)
        self.assertIn("a tolerance needs the ±", self.run_step(
            "step-6.prm", "--check", "--set", "Goal/Type=integral", "--set",
            "Adaptivity/Tolerance=1e-3", status=2))
