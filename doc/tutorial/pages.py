#!/usr/bin/env python3
"""Fills the marked parts of the tutorial's pages from the programs and their results.

A part stands between the lines `<!-- KIND ARGUMENT -->` and `<!-- end -->`:

    program FILE    the file, with its comments as prose
    file FILE       the file as it is
    run COMMAND     the command and what it prints; only with --results
"""

import argparse
import base64
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from itertools import groupby
from pathlib import Path

PART = re.compile(r"^(<!-- (program|file|run) ([^\n]+) -->\n).*?^(?=<!-- end -->)", re.M | re.S)


def fenced(text: str, language: str = "") -> str:
    return f"```{language}\n" + text.strip("\n") + "\n```\n"


def commented_program(source: str) -> str:
    blocks = []
    for is_prose, lines in groupby(source.splitlines(), lambda line: line.lstrip()[:2] == "//"):
        if is_prose:
            blocks.append("".join(line.lstrip()[3:] + "\n" for line in lines))
        else:
            blocks.append(fenced("\n".join(lines), "cpp"))
    return "\n".join(blocks)


def copy_pictures(results: Path, step: Path, page: str) -> None:
    """The page names a plot as the report does, and the report's N-th image picture-N.png."""
    images = re.findall(r"base64,([^']+)'", (results / "report.html").read_text())
    for number in re.findall(r"\(picture-(\d+)\.png\)", page):
        (step / f"picture-{number}.png").write_bytes(base64.b64decode(images[int(number) - 1]))
    for plot in re.findall(r"\(([\w-]+\.svg)\)", page):
        shutil.copy(results / plot, step)


def run(command: str, step: Path, page: str, prefix: Path) -> str:
    as_root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(step, Path(scratch) / step.name)
        for words in (["cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}"],
                      ["cmake", "--build", "build"], shlex.split(command)):
            printed = subprocess.run(words, cwd=copy, check=True, stdout=subprocess.PIPE, text=True,
                                     env={**os.environ, **as_root}).stdout
        copy_pictures(copy / "output" / step.name, step, page)
    printed = re.sub(r"\nThe results are in.*?Open report.html there.\n", "", printed, flags=re.S)
    return fenced(f"$ {command}\n" + printed.expandtabs())


def filled(step: Path, page: str, prefix: Path | None) -> str:
    def fill(part: re.Match[str]) -> str:
        marker, kind, argument = part.groups()
        if kind == "run":
            return marker + run(argument, step, page, prefix) if prefix else part[0]
        text = (step / argument).read_text()
        return marker + (commented_program(text) if kind == "program" else fenced(text))

    return PART.sub(fill, page)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--check", action="store_true", help="fail if a page's code is out of date")
    parser.add_argument("--results", type=Path, metavar="PREFIX",
                        help="also build each step against this installation, and run it")
    arguments = parser.parse_args()
    for file in sorted(Path(__file__).resolve().parent.glob("step-*/README.md")):
        old = file.read_text()
        new = filled(file.parent, old, arguments.results and arguments.results.resolve())
        if new != old and arguments.check:
            sys.exit(f"{file} is out of date. Run doc/tutorial/pages.py.")
        if new != old:
            file.write_text(new)


if __name__ == "__main__":
    main()
