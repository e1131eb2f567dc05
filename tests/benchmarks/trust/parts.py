"""Parts from Gmsh, and small problems that try an error bar from the orders on one mesh."""

import itertools
import random
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from math import cos, e, pi, sin

import diffusion
import solids
from problem import (MESHES, Case, Numbers, Settings, boundary_integral, equation, integral,
                     msh_text, prescribe, unit_box)

Node = tuple[int, ...]  # its place in a grid


def settings_of(text: str) -> Settings:
    """The entries of a parameter file without includes."""
    settings = []
    sections: list[str] = []
    for line in text.replace("\\\n", "").splitlines():
        word, _, rest = line.partition("#")[0].strip().partition(" ")
        if word == "subsection":
            sections.append(rest)
        elif word == "end":
            sections.pop()
        elif word == "set":
            entry, _, value = rest.partition("=")
            settings.append("/".join([*sections, entry.strip()]) + "=" + " ".join(value.split()))
    return settings


def part(name: str, accuracy: float) -> Case:
    """That of parameters/parts. It is a body of revolution, so its section has the same goal."""
    settings = settings_of((MESHES.parent / "parameters" / "parts" / f"{name}.prm").read_text())
    [exact] = [entry.partition("=")[2] for entry in settings if entry.startswith("Goal/Exact")]
    return Case([entry.replace("../../meshes", str(MESHES)) for entry in settings], float(exact),
                f"DPG on the axisymmetric problem, sections/{name}.prm", accuracy)


def determinant(rows: list[list[float]]) -> float:
    if not rows:
        return 1
    return sum((-entry if i % 2 else entry)
               * determinant([row[:i] + row[i + 1:] for row in rows[1:]])
               for i, entry in enumerate(rows[0]))


class Simplices:
    """A box in triangles or tetrahedra, whose vertices are moved at random.

    They stay on the boundary's planes, and on those of `planes`, given by axis and number in the
    grid. The boundaries have the names of a box's.
    """

    def __init__(self, lower: Numbers, upper: Numbers, cells: Node,
                 planes: tuple[tuple[int, int], ...] = (),
                 is_hole: Callable[[Node], bool] = lambda _: False) -> None:
        self.cells = cells
        self.random = random.Random(1)
        axes = range(len(cells))
        self.elements = [tuple(tuple(first[a] + (a in path[:step]) for a in axes)
                               for step in range(len(cells) + 1))
                         for first in itertools.product(*map(range, cells)) if not is_hole(first)
                         for path in itertools.permutations(axes)]

        def coordinate(axis: int, i: int) -> float:
            is_held = i in (0, cells[axis]) or (axis, i) in planes
            shift = 0 if is_held else 0.4 * (self.random.random() - 0.5)
            return lower[axis] + (upper[axis] - lower[axis]) * (i + shift) / cells[axis]
        self.points = {node: [coordinate(axis, i) for axis, i in enumerate(node)]
                       for node in sorted(set(itertools.chain(*self.elements)))}

    def flatten(self, node: Node, share: float) -> None:
        """Moves a vertex until an element at it has only that share of its volume."""
        def volumes(point: list[float]) -> list[float]:
            return [determinant([[1, *(point if n == node else self.points[n])] for n in element])
                    for element in self.elements if node in element]
        start = self.points[node]
        way = [self.random.random() - 0.5 for _ in start]
        ahead = volumes([x + w for x, w in zip(start, way)])
        step = (1 - share) / max(1 - new / old for old, new in zip(volumes(start), ahead))
        self.points[node] = [x + step * w for x, w in zip(start, way)]

    def boundary_of(self, face: tuple[Node, ...]) -> str:
        return next((f"{'xyz'[axis]}{side}" for axis, n in enumerate(self.cells)
                     for side, i in (("min", 0), ("max", n))
                     if all(node[axis] == i for node in face)), "hole")

    def carry(self, case: Case) -> Case:
        """The same problem on this mesh."""
        dimension = len(self.cells)
        numbers = {node: str(i) for i, node in enumerate(self.points, 1)}
        counts = Counter(face for element in self.elements
                         for face in itertools.combinations(element, dimension))
        faces = {face: self.boundary_of(face) for face, count in counts.items() if count == 1}
        tags = {name: i for i, name in enumerate(sorted(set(faces.values())), 1)}
        types = {2: 1, 3: 2, 4: 4}  # Gmsh's, by the number of corners
        tagged = [*((face, tags[name]) for face, name in faces.items()),
                  *((element, 0) for element in self.elements)]
        mesh = msh_text([f'{dimension - 1} {tag} "{name}"' for name, tag in tags.items()],
                        [" ".join(map(str, [*point, 0][:3])) for point in self.points.values()],
                        [f"{types[len(nodes)]} 2 {tag} {tag} " + " ".join(numbers[n] for n in nodes)
                         for nodes, tag in tagged])
        rest = [setting for setting in case.settings if not setting.startswith("Mesh/")]
        return replace(case, settings=rest + ["Mesh/Geometry=file", "Mesh/File=mesh.msh"],
                       mesh=mesh)


def slivers(share: float) -> Case:
    mesh = Simplices((0, 0, 0), (1, 1, 1), (3, 3, 3))
    for node in ((2, 1, 1), (1, 2, 1), (1, 1, 2)):  # no two of them share an element
        mesh.flatten(node, share)
    u = "exp(x)*cos(0.6*y)*cos(0.8*z)"
    return mesh.carry(Case(unit_box(3) + equation("poisson") + prescribe("all", "u", u)
                           + integral(), (e - 1) * sin(0.6) * sin(0.8) / 0.48, f"u = {u}"))


def floating_conductor(contrast: float) -> Case:
    """No prescribed value touches the conductor, so its level is the solver's slowest mode."""
    mesh = Simplices((0, 0, 0), (1, 1, 1), (4, 2, 2), planes=((0, 1), (0, 2)))
    return mesh.carry(diffusion.slab(contrast, dimension=3))


def rubber(nu: float) -> Case:
    return Simplices((0, 0, 0), (1, 1, 1), (2, 2, 2)).carry(solids.block(nu, 3))


def reentrant_edge() -> Case:
    mesh = Simplices((-1, -1, 0), (1, 1, 1), (4, 4, 2), planes=((0, 2), (1, 2)),
                     is_hole=lambda cell: cell[0] >= 2 and cell[1] < 2)
    return mesh.carry(diffusion.singular_edge())


def reaction() -> Case:
    """The flux through one held side. Its neighbours are held too, and have fluxes of their own."""
    u = "exp(2*x)*sin(2*y+0.5)"
    return Simplices((0, 0), (1, 1), (3, 3)).carry(
        Case(unit_box() + equation("poisson") + prescribe("all", "u", u)
             + boundary_integral("xmax", "flux"), e ** 2 * (cos(0.5) - cos(2.5)), f"u = {u}"))


def mirrored_cell() -> Case:
    """u is even about the centre of the only cell, so an odd order adds nothing to the last."""
    u = "sin(3*pi*x)*sin(pi*y)*sin(pi*z)"
    return Case(unit_box(3, 1) + equation("poisson", f"11*pi^2*{u}") + diffusion.COLD_WALLS
                + integral(), 8 / (3 * pi ** 3), f"u = {u}")


PARTS = {
    "thin-vessel": part("vessel", 1e-8),
    "rubber-bush": part("bush", 1e-6),
    "shaft-fillet": part("shaft", 1e-7),
    "radiating-nozzle": part("nozzle", 1e-7),
}
SMOOTH = {
    "slivers-3d": slivers(1e-3),
    "rubber-tetrahedra-3d": rubber(0.49),
    "reaction-on-triangles": reaction(),
    "mirrored-cell-3d": mirrored_cell(),
}
ROUGH = {
    "floating-conductor-3d": floating_conductor(1e6),
    "edge-of-tetrahedra-3d": reentrant_edge(),
}
