"""The repository itself: its layers, its public headers, and the manual."""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("doc/**/*.md")]
PATH = r"(?<![\w/.\[])(?:parameters|meshes|source|tests|doc)/[\w./-]*[\w/]"


def section(page, heading):
    return (ROOT / "doc" / page).read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]


def included(file):
    """The folder and the name of each of our headers that a file includes."""
    return re.findall(r'#include (?:"|<dpgstar/)(?:(.*)/)?([^/">]+)[">]', file.read_text())


def printed_by(*words):
    program = Path(os.environ["DPGSTAR_BUILD"]) / "dpgstar"
    return subprocess.check_output([program, *words], text=True)


def method_names_in(code, names):
    """Those that a file has in a string or in an identifier. Comments may cite a method."""
    found = set()
    for token in re.findall(r'//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"|\'(?:\\.|[^\'\\])\'|\w+',
                            code, flags=re.S):
        if token.startswith("/"):
            continue
        words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", token).lower().replace(" star", "*")
        found |= {token for name in names if re.search(rf"\b{re.escape(name)}(?!\w)", words)}
    return found


def layer_files():
    """Each file of the library, with its folder below source/ or include/dpgstar/."""
    return [(file, str(file.parent.relative_to(top)))
            for top in (ROOT / "source", ROOT / "include/dpgstar")
            for file in top.glob("*/**/*") if file.is_file()]


class Layers(unittest.TestCase):
    def test_a_folder_includes_only_from_those_above_it(self):
        order = re.findall(r"^\| ([a-z_]+) \|", section("architecture.md", "Folders"), re.M)
        layers = {file: folder.split("/")[0] for file, folder in layer_files()}
        self.assertCountEqual(order, set(layers.values()))
        n_includes = 0
        for file, layer in layers.items():
            for folder, name in included(file):
                n_includes += 1
                self.assertIn(folder.split("/")[0], order[:order.index(layer) + 1],
                              f"{file}: {name}")
        self.assertGreater(n_includes, len(layers))

    def test_no_folder_is_overfull(self):
        for folder, size in Counter(file.parent for file, _ in layer_files()).items():
            self.assertLessEqual(size, 30, folder)

    def test_no_equation_is_cast_to_its_kind(self):
        for file, _ in layer_files():
            self.assertNotRegex(file.read_text(), r"dynamic_\w*cast<[^>]*Equation", file)

    def test_no_method_is_known_by_name_outside_its_folder(self):
        names = re.findall(r"`([^`]+)`", printed_by("--print-methods").splitlines()[0])
        for slip in ('x == "dpg*"', "Kind::inverse_ll_star", "isGalerkin", "two_stage // dpg"):
            self.assertTrue(method_names_in(slip, names), slip)
        for file, folder in layer_files():
            if not folder.startswith("methods"):
                self.assertEqual(method_names_in(file.read_text(), names), set(), file)

    def test_the_public_headers_are_those_of_the_manual(self):
        headers = list(ROOT.glob("include/dpgstar/*/*"))
        listed = re.findall(r"`(\w+/\w+\.h)`", section("library.md", "Public headers"))
        self.assertCountEqual(listed, [f"{file.parent.name}/{file.name}" for file in headers])
        for file in headers:
            for folder, name in included(file):
                self.assertIn(ROOT / "include/dpgstar" / folder / name, headers, file)


class Manual(unittest.TestCase):
    def test_the_parameter_reference_is_the_programs(self):
        self.assertEqual((ROOT / "doc/parameters.md").read_text(), printed_by("--print-reference"),
                         "Run: build/dpgstar --print-reference > doc/parameters.md")

    def test_the_table_of_methods_is_the_programs(self):
        self.assertIn(printed_by("--print-methods"), (ROOT / "doc/methods.md").read_text(),
                      "Paste in what build/dpgstar --print-methods prints.")

    def test_the_tutorial_shows_its_programs(self):
        subprocess.run([sys.executable, ROOT / "doc/tutorial/pages.py", "--check"], check=True)
        for step in ROOT.glob("doc/tutorial/step-*"):
            page = (step / "README.md").read_text()
            for line in (step / f"{step.name}.cc").read_text().splitlines():
                self.assertIn(line.strip().removeprefix("//").strip(), page)

    def test_links_and_paths_lead_somewhere(self):
        for page in PAGES:
            text = re.sub(r"```cpp.*?```", "", page.read_text(), flags=re.S)
            for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", text):
                self.assertTrue((page.parent / target).exists(), f"{page}: {target}")
                if anchor:
                    self.assertIn(f"# {anchor}\n".replace("-", " "),
                                  (page.parent / target).read_text().lower().replace("-", " "))
            for path in re.findall(PATH, text):
                self.assertTrue((ROOT / path).exists(), f"{page}: {path}")

    def test_the_readme_has_the_answer_of_its_example(self):
        example, answer = re.search(r"```\n(set .*?)```\s+Its answer is `goal = (\S+) ± \S+`",
                                    (ROOT / "README.md").read_text(), re.S).group(1, 2)
        with tempfile.TemporaryDirectory() as directory:
            file = Path(directory) / "example.prm"
            file.write_text(example)
            words = printed_by(file, "--output", Path(directory) / "output").split()
        self.assertLess(abs(float(words[-3]) - float(answer)), float(words[-1]))

    def test_the_readme_lists_every_page(self):
        for page in ROOT.glob("doc/*.md"):
            self.assertIn(f"(doc/{page.name})", (ROOT / "README.md").read_text())

    def test_the_gallery_has_every_parameter_file(self):
        self.assertCountEqual(
            re.findall(r"\(\.\./(parameters/\S+\.prm)\)", (ROOT / "doc/gallery.md").read_text()),
            [str(file.relative_to(ROOT)) for file in ROOT.glob("parameters/*/*.prm")])

    def test_the_citation_has_the_version(self):
        [version] = re.findall(r"dpgstar VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())
        self.assertIn(f"\nversion: {version}\n", (ROOT / "CITATION.cff").read_text())
