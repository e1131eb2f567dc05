"""A problem with a known goal, and the pieces of its parameter file."""

import math
from dataclasses import dataclass
from pathlib import Path

MESHES = Path(__file__).resolve().parents[3] / "meshes"
KINDS = ("smooth", "slender", "waves", "resonance", "singular", "contrast", "layers", "data",
         "unfitted", "incompressible", "flow", "goals", "supports", "bodies", "written",
         "features", "branches", "maxwell", "vibrations", "coupled", "shapes", "orders",
         "parts", "beyond")
Settings = list[str]  # each is "Section/Entry=value"
Numbers = tuple[float, ...]


@dataclass(frozen=True)
class Case:
    """A problem and its goal, without a word on how to solve it."""

    settings: Settings
    exact: float
    source: str
    accuracy: float = 1e-12  # of `exact`, relative
    mesh: str = ""  # the text of mesh.msh, which goes beside the parameter file
    goal: str = ""  # the named goal that has this value, or none for that of the section Goal
    table: str = ""  # the text of table.csv, likewise beside the file

    @property
    def uncertainty(self) -> float:
        return self.accuracy * abs(self.exact)


@dataclass(frozen=True)
class Problem:
    name: str
    kind: str
    case: Case
    smooth: bool = False  # analytic, and without a scale far below the coarse cells
    quick: bool = False


def listed(numbers: Numbers) -> str:
    return ", ".join(map(str, numbers))


def box(upper: Numbers, cells: tuple[int, ...], lower: Numbers = (), hole: str = "",
        displacement: str = "") -> Settings:
    entries = {"Lower corner": listed(lower), "Upper corner": listed(upper),
               "Subdivisions": listed(cells), "Hole": hole, "Displacement": displacement}
    return [f"Dimension={len(upper)}",
            *(f"Mesh/{entry}={value}" for entry, value in entries.items() if value)]


def unit_box(dimension: int = 2, cells: int = 2) -> Settings:
    return box((1,) * dimension, (cells,) * dimension)


def l_shape(dimension: int = 2) -> Settings:
    return [f"Dimension={dimension}", "Mesh/Geometry=l-shape"]


def mesh_file(dimension: int, file: Path | str, circles: str) -> Settings:
    return [f"Dimension={dimension}", "Mesh/Geometry=file", f"Mesh/File={file}",
            f"Mesh/Circles={circles}"]


DISC = mesh_file(2, MESHES / "disc.msh", "rim: 0, 0")
BALL = mesh_file(3, MESHES / "ball.msh", "sphere: 0, 0, 0")
SECTOR = mesh_file(2, "mesh.msh", "arc: 0, 0")


def msh_text(names: list[str], nodes: list[str], elements: list[str]) -> str:
    """A file in Gmsh's format 2.2. The nodes and the elements get their numbers here."""
    sections = {"PhysicalNames": names,
                "Nodes": [f"{i} {node}" for i, node in enumerate(nodes, 1)],
                "Elements": [f"{i} {element}" for i, element in enumerate(elements, 1)]}
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(
        "\n".join([f"${name}", str(len(lines)), *lines, f"$End{name}\n"])
        for name, lines in sections.items())


def sector_mesh(angle: float) -> str:
    """The unit disc's sector about the positive x axis, with the boundaries lower, upper, arc."""
    n = math.ceil(angle)
    rim = [angle * (i / n - 0.5) for i in range(n + 1)]
    nodes = ["0 0 0", *(f"{math.cos(t)} {math.sin(t)} 0" for t in rim)]
    elements = ["1 2 1 1 1 2", f"1 2 2 2 {n + 2} 1",
                *(f"1 2 3 3 {i + 2} {i + 3}" for i in range(n)),
                *(f"2 2 4 4 1 {i + 2} {i + 3}" for i in range(n))]
    return msh_text(['1 1 "lower"', '1 2 "upper"', '1 3 "arc"', '2 4 "sector"'], nodes, elements)


def quarter_ring(inner: float, outer: float) -> Settings:
    """xmin and xmax are the arcs. ymin lies on the x axis, and ymax on the y axis."""
    return (box((outer, math.pi / 2), (1, 3), (inner, 0), displacement="x*cos(y)-x; x*sin(y)-y")
            + ["Mesh/Circles=xmin: 0, 0; xmax: 0, 0"])


def tilted_strip(length: float, angle: float) -> tuple[Settings, str, str]:
    """A strip of thickness 1, and the coordinates along and across it."""
    if angle == 0:
        return box((length, 0.5), (10, 1), (0, -0.5)), "x", "y"
    c, s = math.cos(angle), math.sin(angle)
    turn = f"{c}*x-{s}*y-x; {s}*x+{c}*y-y"
    return (box((length, 0.5), (10, 1), (0, -0.5), displacement=turn),
            f"({c}*x+{s}*y)", f"({c}*y-{s}*x)")


def equation(name: str, source: object = None, **coefficients: object) -> Settings:
    """A coefficient is spelled like young_modulus."""
    return [f"Equation/Name={name}", *([] if source is None else [f"Equation/Source={source}"]),
            *(f"Equation/Coefficients/{entry.replace('_', ' ').capitalize()}={value}"
              for entry, value in coefficients.items())]


def prescribe(boundaries: str, variable: str, value: object, impedance: object = None) -> Settings:
    section = f"Boundary conditions/{variable} on {boundaries.replace(',', '')}"
    return [f"{section}/Boundaries={boundaries}", f"{section}/Prescribe={variable}",
            f"{section}/Value={value}",
            *([] if impedance is None else [f"{section}/Impedance={impedance}"])]


def sides(dimension: int) -> str:
    """The boundaries of a box that run along x."""
    return "ymin, ymax" if dimension == 2 else "ymin, ymax, zmin, zmax"


def goal(kind: str, variable: str, weight: object) -> Settings:
    return [f"Goal/Type={kind}", f"Goal/Variable={variable}", f"Goal/Weight={weight}"]


def integral(variable: str = "u", weight: object = 1) -> Settings:
    return goal("integral", variable, weight)


def point(where: Numbers, variable: str = "u", weight: object = 1) -> Settings:
    return goal("point", variable, weight) + [f"Goal/Point={listed(where)}"]


def boundary_integral(boundaries: str, variable: str, weight: object = 1) -> Settings:
    return goal("boundary integral", variable, weight) + [f"Goal/Boundaries={boundaries}"]


def parameter_file(entries: dict[str, str], indent: str = "") -> str:
    """The text that sets entries such as "Mesh/Hole". Subsections keep their order."""
    text = ""
    sections: dict[str, dict[str, str]] = {}
    for path, value in entries.items():
        first, _, rest = path.partition("/")
        if rest:
            sections.setdefault(first, {})[rest] = value
        else:
            text += f"{indent}set {first} = {value}\n"
    for name, inner in sections.items():
        text += f"{indent}subsection {name}\n{parameter_file(inner, indent + '  ')}{indent}end\n"
    return text
