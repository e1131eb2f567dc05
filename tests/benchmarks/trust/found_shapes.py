"""Gmsh's default meshes of curved parts, with no word on their shape."""

from math import log, pi

from problem import MESHES, Case, Settings, boundary_integral, prescribe


def mesh(dimension: int, name: str) -> Settings:
    return [f"Dimension={dimension}", "Mesh/Geometry=file",
            f"Mesh/File={MESHES.parent / 'tests' / 'data' / 'shapes' / name}"]


def heated(source: str, wall: str = "all") -> Settings:
    return [f"Equation/Source={source}", "Goal/Type=integral", *prescribe(wall, "u", 0)]


def cable(name: str) -> Case:
    return Case(mesh(2, name) + prescribe("inner", "u", 1) + prescribe("untagged", "u", 0)
                + boundary_integral("inner", "flux"), 2 * pi / log(3.5), "u = a + b log r", 1e-10)


CASES = {
    "found-cable": cable("cable.unv"),
    "found-cable-order-2": cable("cable-order2.inp"),
    "found-ellipse": Case(mesh(2, "ellipse.inp") + heated("2"), pi * 27e-12 / 2e-3,
                          "u is quadratic", 1e-10),
    "found-cone": Case(mesh(3, "cone.inp") + heated("1 + 2.5*z"), pi / 960,
                       "u = z ((1 - z)^2 / 4 - r^2)", 1e-10),
    "found-pipe": Case(mesh(3, "pipe.inp") + prescribe("ends", "flux", 0)
                       + heated("if(x > 0 & y > 0, 6 - 0.2/sqrt(x^2 + y^2), 4)", "untagged"),
                       pi * 0.03**4 / 2 * (0.2 + 0.05 * pi),
                       "u is quadratic in the distance from the middle line", 1e-10)}
