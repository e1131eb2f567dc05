"""Installs the build that CTest names, and runs commands as a user would."""

import csv
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["DPGSTAR_BUILD"])
MPIEXEC = os.environ["DPGSTAR_MPIEXEC"]


class PackageTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="dpgstar-")
        self.addCleanup(scratch.cleanup)
        self.scratch = Path(scratch.name)

    def call(self, *words, cwd=None, status=0):
        result = subprocess.run([str(word) for word in words], cwd=cwd or self.scratch, text=True,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False)
        self.assertEqual(result.returncode, status, result.stdout)
        return result.stdout

    def install(self):
        """The installation is moved, so that a path which it has kept would fail."""
        self.call("cmake", "--install", BUILD, "--prefix", self.scratch / "first")
        return (self.scratch / "first").rename(self.scratch / "the prefix")


def history(directory):
    """The rows of each run."""
    runs = {}
    for row in csv.DictReader((directory / "history.csv").read_text().splitlines()):
        runs.setdefault(row.pop("run"), []).append(
            {name: float(value) for name, value in row.items() if value})
    return runs
