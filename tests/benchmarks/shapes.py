#!/usr/bin/env python3
"""The shapes behind Gmsh's default meshes, in three formats and two orders. It needs gmsh.

The exit status is 1 if a ± fails, or if a shape is misread and that is not said.
"""

import csv
import math
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from running import main, show

FORMS = list(product(("msh", "inp", "unv"), (1, 2)))
OCC = 'SetFactory("OpenCASCADE");\n'
Point = complex
faults: list[str] = []


@dataclass(frozen=True)
class Part:
    name: str
    dim: int
    geo: str
    settings: tuple[str, ...]
    # The goal, or else the entries that give the exact shape.
    exact: float | tuple[str, ...]


@dataclass(frozen=True)
class Answer:
    status: int
    goal: float
    bound: float
    seconds: float
    screen: str


def held(name: str, boundaries: str, **entries: str) -> tuple[str, ...]:
    return tuple(f"Boundary conditions/{name}/{key}={value}"
                 for key, value in {"Boundaries": boundaries, **entries}.items())


def surface(boundaries: str, equation: str) -> tuple[str, ...]:
    return (f"Mesh/Surfaces/s/Boundaries={boundaries}", f"Mesh/Surfaces/s/Equation={equation}")


def torsion(source: str, wall: str = "all") -> tuple[str, ...]:
    return (f"Equation/Source={source}", "Goal/Type=integral", *held("wall", wall, Value="0"))


def aerofoil() -> Part:
    """A periodic quadratic B-spline is a chain of parabolas, so its area is known. The solution is
    1, whatever the shape, and its integral is the area around the section."""
    corners = [1, 0.7 + 0.05j, 0.3 + 0.1j, 0.05 + 0.08j, -0.03, 0.05 - 0.04j, 0.4 - 0.02j, 1]
    points = "".join(f"Point({10 + i}) = {{{z.real}, {z.imag}, 0, 0.04}};\n"
                     for i, z in enumerate(map(complex, corners[:-1])))

    def bezier(t: float) -> Point:
        n = len(corners) - 1
        return sum(math.comb(n, i) * t**i * (1 - t) ** (n - i) * z for i, z in enumerate(corners))

    steps = 20000
    area = sum((bezier(i / steps).conjugate() * bezier((i + 1) / steps)).imag
               for i in range(steps)) / 2
    return Part("aerofoil", 2, points + """Bezier(5) = {10:16, 10};
        Point(1) = {-1, -1, 0}; Point(2) = {2, -1, 0}; Point(3) = {2, 1, 0}; Point(4) = {-1, 1, 0};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
        Curve Loop(1) = {1:4}; Curve Loop(2) = {5}; Plane Surface(1) = {1, 2};
        Physical Surface("air") = {1}; Physical Curve("wing") = {5};""",
                ("Goal/Type=integral", *held("wall", "all", Value="1")), 6 - area)


STEEL = ("Equation/Name=elasticity", "Equation/Coefficients/Young modulus=210e9",
         "Equation/Coefficients/Poisson ratio=0.3")
PARTS = [
    Part("cable", 2, OCC + """Disk(1) = {0, 0, 0, 0.00175}; Disk(2) = {0, 0, 0, 0.0005};
         BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
         Physical Surface("pe") = {3};
         Physical Curve("inner") = Curve In BoundingBox{-6e-4, -6e-4, -1, 6e-4, 6e-4, 1};""",
         (*held("core", "inner", Value="1"), *held("shield", "untagged", Value="0"),
          "Goal/Type=boundary integral", "Goal/Boundaries=inner", "Goal/Variable=flux"),
         2 * math.pi / math.log(3.5)),
    Part("shaft", 2, """Point(1) = {0, 0, 0}; Point(2) = {0.015, 0, 0}; Point(3) = {0.015, 0.05, 0};
         Point(4) = {0.012, 0.05, 0}; Point(5) = {0.012, 0.052, 0}; Point(6) = {0.01, 0.052, 0};
         Point(7) = {0.01, 0.1, 0}; Point(8) = {0, 0.1, 0};
         Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Circle(4) = {4, 5, 6};
         Line(5) = {6, 7}; Line(6) = {7, 8}; Line(7) = {8, 1};
         Curve Loop(1) = {1:7}; Plane Surface(1) = {1}; Physical Surface("steel") = {1};
         Physical Curve("base") = {1}; Physical Curve("end") = {6};
         Physical Curve("fillet") = {4}; Physical Curve("free") = {2, 3, 5};""",
         (*STEEL, "Mesh/Coordinates=axisymmetric",
          *held("base", "base", Prescribe="displacement", Value="0; 0"),
          *held("load", "end", Prescribe="traction", Value="0; 3e7"),
          *held("free", "free, fillet", Prescribe="traction", Value="0; 0"), "Goal/Type=point",
          "Goal/Point=0.012 - 0.002*cos(0.28), 0.052 - 0.002*sin(0.28)",
          "Goal/Expression=stress_xx + stress_yy"),
         surface("fillet", "(x - 0.012)^2 + (y - 0.052)^2 - 0.002^2")),
    Part("plate", 2, OCC + """Rectangle(1) = {-0.1, -0.05, 0, 0.2, 0.1}; Disk(2) = {0, 0, 0, 0.01};
         BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
         Physical Surface("steel") = {3};
         Physical Curve("left") = Curve In BoundingBox{-0.11, -1, -1, -0.09, 1, 1};
         Physical Curve("right") = Curve In BoundingBox{0.09, -1, -1, 0.11, 1, 1};
         Physical Curve("sides") = Curve In BoundingBox{-1, 0.04, -1, 1, 1, 1};
         Physical Curve("sides") += Curve In BoundingBox{-1, -1, -1, 1, -0.04, 1};""",
         (*STEEL, *held("left", "left", Prescribe="displacement", Value="0; 0"),
          *held("load", "right", Prescribe="traction", Value="1e6; 0"),
          *held("free", "sides, untagged", Prescribe="traction", Value="0; 0"),
          "Goal/Type=point", "Goal/Point=0, 0.01", "Goal/Expression=stress_xx"),
         surface("untagged", "x^2 + y^2 - 0.01^2")),
    Part("elliptic bar", 2, OCC + "Disk(1) = {0, 0, 0, 0.03, 0.01}; Physical Surface(1) = {1};",
         torsion("2"), math.pi * 0.03**3 * 0.01**3 / (2 * (0.03**2 + 0.01**2))),
    Part("sphere", 3, OCC + "Sphere(1) = {0.1, 0, 0, 0.02}; Physical Volume(1) = {1};",
         torsion("1"), 4 * math.pi * 0.02**5 / 45),
    # u = z ((1 - z)^2 / 4 - r^2)
    Part("cone", 3, OCC + "Cone(1) = {0, 0, 0, 0, 0, 1, 0.5, 0}; Physical Volume(1) = {1};",
         torsion("1 + 2.5*z"), math.pi / 960),
    # u = a^2 - d^2, for the distance d from the middle line of a bend and its two legs
    Part("pipe bend", 3, OCC + """Torus(1) = {0, 0, 0, 0.1, 0.03, Pi/2};
         Cylinder(2) = {0.1, 0, 0, 0, -0.1, 0, 0.03}; Cylinder(3) = {0, 0.1, 0, -0.1, 0, 0, 0.03};
         BooleanUnion(4) = {Volume{1}; Delete;}{Volume{2, 3}; Delete;}; Physical Volume(1) = {4};
         Physical Surface("ends") = Surface In BoundingBox{-1, -1, -1, 1, -0.09, 1};
         Physical Surface("ends") += Surface In BoundingBox{-1, -1, -1, -0.09, 1, 1};""",
         (*torsion("if(x > 0 & y > 0, 6 - 0.2/sqrt(x^2 + y^2), 4)", "untagged"),
          *held("ends", "ends", Prescribe="flux", Value="0")),
         math.pi * 0.03**4 / 2 * (0.2 + 0.05 * math.pi)),
    aerofoil()]


def meshed(part: Part, folder: Path, ending: str, order: int, *options: str) -> Path:
    geo, mesh = folder / "part.geo", folder / f"part-{order}.{ending}"
    geo.write_text(part.geo + "\n")
    subprocess.run(["gmsh", f"-{part.dim}", "-order", str(order), *options, geo, "-o", mesh],
                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=False)
    return mesh


def solve(program: str, part: Part, mesh: Path, *settings: str, check: bool = False) -> Answer:
    output = mesh.parent / "out"
    entries = (f"Dimension={part.dim}", "Mesh/Geometry=file", f"Mesh/File={mesh}",
               "Output/Graphics=none", *part.settings, *settings)
    start = time.perf_counter()
    child = subprocess.run(["timeout", "90", program, "/dev/null", "--output", output,
                            *(["--check"] if check else []), *(f"--set={e}" for e in entries)],
                           stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    seconds = time.perf_counter() - start
    history = output / "history.csv"
    rows = [] if check or not history.exists() else list(csv.DictReader(history.open()))
    last = rows[-1] if rows else {}
    goal, bound = (float(last.get(column) or "nan") for column in ("goal", "goal_bound"))
    return Answer(child.returncode, goal, bound, seconds, child.stdout)


def closed_forms(program: str) -> None:
    show("Part", "Tolerance", "Reached, of 6", "Largest error", "Largest ±", "Longest, s")
    for part in PARTS:
        tolerance = 1e-5 if part.dim == 2 else 1e-3
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            exact = part.exact if isinstance(part.exact, float) else solve(
                program, part, meshed(part, folder, "msh", 1), *part.exact,
                "Mesh/Curved boundaries=as meshed", "Adaptivity/Relative tolerance=1e-7").goal
            answers = [solve(program, part, meshed(part, folder, *form),
                             f"Adaptivity/Relative tolerance={tolerance}") for form in FORMS]
        for form, answer in zip(FORMS, answers):
            if not abs(answer.goal - exact) <= answer.bound + 1e-8 * abs(exact):
                faults.append(f"{part.name} as {form}, which is {exact}:\n{answer.screen}")
        show(part.name, f"{tolerance:g}", sum(answer.status == 0 for answer in answers),
             f"{max(abs(answer.goal / exact - 1) for answer in answers):.0e}",
             f"{max(abs(answer.bound / exact) for answer in answers):.0e}",
             f"{max(answer.seconds for answer in answers):.1f}")


class Drawing:
    """A section of lines and arcs, turned and moved. It keeps count of its area."""

    def __init__(self, dice: random.Random) -> None:
        self.turn = complex(math.cos(angle := dice.uniform(0, 7)), math.sin(angle))
        self.shift = complex(dice.uniform(-5, 5), dice.uniform(-5, 5))
        self.unit = dice.choice((1e-3, 0.05, 1.0))
        self.text = ""
        self.count = 0
        self.loops: list[int] = []
        self.area = 0.0

    def add(self, kind: str, *items: object) -> int:
        self.count += 1
        self.text += f"{kind}({self.count}) = {{{', '.join(map(str, items))}}};\n"
        return self.count

    def point(self, z: Point) -> int:
        z = self.unit * (self.turn * z + self.shift)
        return self.add("Point", z.real, z.imag, 0)

    def loop(self, sides: list[tuple[Point, Point | None]]) -> None:
        """Each side has its start, and an arc its centre. All but the first loop are holes."""
        points = [self.point(start) for start, _ in sides]
        curves, area = [], 0.0
        for i, (a, centre) in enumerate(sides):
            b, end = sides[(i + 1) % len(sides)][0], points[(i + 1) % len(sides)]
            area += (a.conjugate() * b).imag / 2
            if centre is None:
                curves.append(self.add("Line", points[i], end))
                continue
            curves.append(self.add("Circle", points[i], self.point(centre), end))
            angle = math.atan2((ratio := (b - centre) / (a - centre)).imag, ratio.real)
            area += abs(a - centre) ** 2 * (angle - math.sin(angle)) / 2
        self.area += self.unit**2 * abs(area) * (-1 if self.loops else 1)
        self.loops.append(self.add("Curve Loop", *curves))


def corner(dice: random.Random, before: Point, at: Point,
           after: Point) -> Iterator[tuple[Point, Point | None]]:
    """Sharp, with a chamfer, or with a fillet."""
    back, on = (before - at) / abs(before - at), (after - at) / abs(after - at)
    cut = dice.uniform(0.1, 0.3) * min(abs(before - at), abs(after - at))
    kind = dice.choice(("sharp", "chamfer", "fillet"))
    if kind == "sharp":
        yield at, None
        return
    centre = at + cut * (back + on) / (1 + (back / on).real)
    yield at + cut * back, centre if kind == "fillet" else None
    yield at + cut * on, None


def random_part(seed: int) -> Part:
    """The solution is 1, so the goal is the area or the volume."""
    dice = random.Random(seed)
    drawing = Drawing(dice)
    outline = dice.choice(([0, 4, 4 + 2j, 2j], [0, 4, 4 + 2j, 2 + 2j, 2 + 4j, 4j],
                           [0, 5, 4 + 2j, 0.3 + 2.5j], [0, 4, 4.5 + 1j, 3.5 + 2.2j, 2j]))
    drawing.loop([side for i, at in enumerate(outline)
                  for side in corner(dice, outline[i - 1], at, outline[(i + 1) % len(outline)])])
    for centre in (1.2 + 1j, 2.8 + 1j):
        n, is_round = dice.choice(((4, True), (4, True), (3, True), (3, False), (5, False),
                                   (6, False), (7, False), (8, False), (12, False)))
        radius = dice.uniform(0.15, 0.55)
        drawing.loop([(centre + radius * 1j ** (4 * k / n), centre if is_round else None)
                      for k in range(n)])
    face = drawing.add("Plane Surface", *drawing.loops)
    geo = (OCC if seed % 2 == 0 else "") + drawing.text
    part = Part(f"seed {seed}", 2, geo + f"Physical Surface(1) = {{{face}}};",
                ("Goal/Type=integral", *held("wall", "all", Value="1")), drawing.area)
    if seed % 3 > 0:
        return part
    height = drawing.unit * dice.uniform(0.3, 2)
    return replace(part, dim=3, exact=height * drawing.area, geo=geo + (
        f"solid[] = Extrude{{0, 0, {height}}}{{Surface{{{face}}};}};"
        "Physical Volume(1) = {solid[1]};"))


def reading_of(program: str, part: Part, form: tuple[str, int]) -> str:
    """Whether the size is right, or wrong with a note and a ± that covers it."""
    assert isinstance(part.exact, float)
    with tempfile.TemporaryDirectory() as folder:
        mesh = meshed(part, Path(folder), *form)
        answer = solve(program, part, mesh, check=True)
        size = re.search(r"region .*: (?:area|volume) (\S+)", answer.screen)
        if size and "true shape may be" not in answer.screen:
            if abs(float(size[1]) / part.exact - 1) < 2e-7:
                return "exact"
        elif size:
            answer = solve(program, part, mesh, "Adaptivity/Relative tolerance=1e-5")
            if abs(answer.goal - part.exact) <= answer.bound:
                return "open"
    faults.append(f"{part.name} as {form}, which is {part.exact}:\n{answer.screen}")
    return "wrong"


def random_parts(program: str, seeds: range = range(100, 124)) -> None:
    show("Format", "Order", "Exact", "Open, and inside the ±", "Wrong")
    for form in FORMS:
        with ThreadPoolExecutor(2) as pool:
            parts = map(random_part, seeds)
            found = Counter(pool.map(lambda part: reading_of(program, part, form), parts))
        show(*form, found["exact"], found["open"], found["wrong"])


def reading(program: str) -> None:
    show("Part", "Cells", "--check as meshed, s", "With recognition, s")
    for part, scales in ((PARTS[2], (0.1, 0.01)), (PARTS[6], (0.25, 0.0465))):
        for scale in scales:
            with tempfile.TemporaryDirectory() as folder:
                mesh = meshed(part, Path(folder), "msh", 1, "-clscale", str(scale), "-algo",
                              "hxt" if part.dim == 3 else "del2d")
                plain, bent = (
                    solve(program, part, mesh, f"Mesh/Curved boundaries={choice}", check=True)
                    for choice in ("as meshed", "recognize"))
            show(part.name, *re.findall(r"its (\S+) cells", plain.screen), f"{plain.seconds:.2f}",
                 f"{bent.seconds:.2f}")


if __name__ == "__main__":
    main(__doc__, closed_forms, random_parts, reading)
    print(*faults, sep="\n", file=sys.stderr)
    sys.exit(1 if faults else 0)
