"""Goals that are expressions, means or combinations, lie inside the domain, or share a run."""

from dataclasses import replace
from math import cosh, pi, sin, sinh, sqrt, tanh

import diffusion
import fluids
import solids
import sound
from problem import DISC, MESHES, Case, Settings, equation, prescribe, unit_box


def entries(section: str, **values: object) -> Settings:
    return [f"{section}/{entry.capitalize()}={value}" for entry, value in values.items()]


def with_goal(case: Case, exact: float, **values: object) -> Case:
    """The same problem with another goal."""
    rest = [setting for setting in case.settings if not setting.startswith("Goal/")]
    return replace(case, settings=rest + entries("Goal", **values), exact=exact)


def sine(exact: float, **values: object) -> Case:
    case = Case(unit_box(2, 3) + equation("poisson", "2*pi^2*sin(pi*x)*sin(pi*y)")
                + diffusion.COLD_WALLS, 0, "u = sin(pi x) sin(pi y)")
    return with_goal(case, exact, **values)


def energy() -> Case:
    return with_goal(diffusion.plate(), pi / (2 * tanh(pi)), type="integral",
                     expression="sigma_x^2+sigma_y^2")


def least_misfit() -> Case:
    """The derivative vanishes at the solution."""
    return sine(1e-6, type="integral", expression="1e-6+(sigma_x-pi*cos(pi*x)*sin(pi*y))^2")


def kink() -> Case:
    return sine(2, type="integral", expression="abs(sigma_x+sigma_y)")


def strip_mean() -> Case:
    return sine(0.25 - sin(0.6 * pi) / (2.4 * pi), type="mean", expression="u^2",
                weight="if(x<0.3,1,0)")


def rim_mean() -> Case:
    case = Case(DISC + equation("poisson") + prescribe("rim", "u", "x^2-y^2"), 0, "u = x^2 - y^2")
    return with_goal(case, 2, type="mean", boundaries="rim", expression="(sigma_x*nx+sigma_y*ny)^2")


def corner_slope() -> Case:
    return with_goal(diffusion.reentrant_corner(), 2 / 3 * 0.05 ** (-1 / 6), type="point",
                     point="-0.2, 0.1", expression="sqrt(sigma_x^2+sigma_y^2)")


def von_mises() -> Case:
    return with_goal(solids.pipe(solids.STEEL, 0.3, 1e7), 1e7 * sqrt(48.16) / 3, type="point",
                     point="0.04, 0.03", expression="sqrt(0.79*(stress_xx+stress_yy)^2"
                     "-3*stress_xx*stress_yy+3*stress_xy^2)")


def loudness() -> Case:
    return with_goal(sound.duct(3.3), 1, type="point", point="0.87, 0.08",
                     expression="sqrt(pressure_re^2+pressure_im^2)")


def kinetic_energy() -> Case:
    a = 20 - sqrt(400 + 4 * pi ** 2)
    squares = (cosh(2 * a) + sinh(2 * a) - cosh(a) + sinh(a)) / (2 * a)  # of exp(a x)
    return with_goal(fluids.kovasznay(40), 1.5 + squares * (1 + (a / (2 * pi)) ** 2) / 2,
                     type="integral", expression="velocity_x^2+velocity_y^2")


def contact(k: float) -> Case:
    return Case(["Dimension=2", "Mesh/Geometry=file", f"Mesh/File={MESHES / 'two-layers.msh'}"]
                + equation("poisson", diffusion=f"if(in(lower),{k},1)")
                + prescribe("top", "u", "sin(pi*x)") + prescribe("bottom, sides", "u", 0)
                + entries("Goal", type="boundary integral", boundaries="contact", side="lower",
                          variable="flux"),
                2 * k / ((1 + k) * sinh(pi / 2)), "a sine in x, in two layers")


def one_of_several(name: str) -> Case:
    """Goals that want other cells, and are reached in other cycles."""
    case = diffusion.reentrant_corner()
    exact = {"value": case.exact, "slope": corner_slope().exact}
    exact["ratio"] = exact["slope"] / exact["value"]
    settings = ([setting for setting in case.settings if not setting.startswith("Goal/")]
                + entries("Goals/value", type="point", point="-0.2, 0.1")
                + entries("Goals/slope", type="point", point="-0.2, 0.1",
                          expression="sqrt(sigma_x^2+sigma_y^2)")
                + entries("Goals/far", type="point", point="0.7, 0.8", variable="sigma",
                          tolerance=1e-7)
                + entries("Goals/ratio", type="combination", expression="slope/value"))
    return replace(case, settings=settings, exact=exact[name], goal=name)
