"""Problems of the equations navier-stokes, vorticity and viscoelastic."""

from math import atan2, cos, exp, expm1, pi, sin, sqrt, tanh

from numerics import odd_sum
from problem import (Case, Numbers, boundary_integral, box, equation, integral, point, prescribe,
                     quarter_ring, sides, unit_box)


def kovasznay(reynolds: float, name: str = "navier-stokes", where: Numbers = ()) -> Case:
    """An integral of the first velocity, or its value at a point."""
    a = reynolds / 2 - sqrt(reynolds ** 2 / 4 + 4 * pi ** 2)
    u = f"1-exp({a}*x)*cos(2*pi*y); {a / (2 * pi)}*exp({a}*x)*sin(2*pi*y)"
    goal, exact = (
        (point(where, "velocity", "1; 0"), 1 - exp(a * where[0]) * cos(2 * pi * where[1])) if where
        else (integral("velocity", "cos(2*pi*y); 0"), (exp(-a / 2) - exp(a)) / (2 * a)))
    return Case(box((1, 0.5), (3, 2), (-0.5, -0.5)) + equation(name, density=reynolds)
                + prescribe("all", "velocity", u) + goal, exact, "Kovasznay's flow")


def vortices(density: float) -> Case:
    """In the vorticity form, between walls that slip."""
    force = (f"2*pi^2*sin(pi*x)*cos(pi*y)+{density}*pi*sin(pi*x)*cos(pi*x); "
             f"-2*pi^2*cos(pi*x)*sin(pi*y)+{density}*pi*sin(pi*y)*cos(pi*y)")
    return Case(unit_box() + equation("vorticity", force, density=density)
                + prescribe("all", "vorticity", 0) + prescribe("xmin, xmax", "velocity", "0; free")
                + prescribe("ymin, ymax", "velocity", "free; 0") + integral("vorticity"),
                8 / pi, "u = (sin(pi x) cos(pi y), -cos(pi x) sin(pi y))")


def beltrami(density: float) -> Case:
    """curl u = u, so the pressure takes up the inertia."""
    u = "sin(z)+cos(y); sin(x)+cos(z); sin(y)+cos(x)"
    return Case(unit_box(3, 1) + equation("navier-stokes", u, density=density)
                + prescribe("all", "velocity", u) + point((0.3, 0.4, 0.6), "velocity", "1; 0; 0"),
                sin(0.6) + cos(0.4), f"u = ({u})")


def couette(density: float) -> Case:
    """Between a turning cylinder and one at rest. A weighted torque on the first."""
    rate = "(4/(x^2+y^2)-1)/3"
    return Case(quarter_ring(1, 2) + equation("navier-stokes", density=density)
                + prescribe("all", "velocity", f"-y*{rate}; x*{rate}")
                + boundary_integral("xmin", "traction", "-2*x*y^2; 2*x^2*y"),
                8 / 3, "the speed is (4 / r - r) / 3")


def thickening(rate: float) -> Case:
    """A plane strain of a fluid whose viscosity grows along x. The pressure grows with it."""
    return Case(unit_box() + equation("navier-stokes", density=0, viscosity=f"exp({rate}*x)")
                + prescribe("all", "velocity", "x; -y") + point((0.7, 0.3), "pressure"),
                2 * exp(0.7 * rate) - 2 * expm1(rate) / rate, "the normal stress is constant")


def open_strain(contrast: float) -> Case:
    """The same in two fluids, of which the second is open on one side."""
    return Case(box((1, 1), (3, 2))
                + equation("navier-stokes", density=0, viscosity=f"if(x<0.4, 1, {contrast})")
                + prescribe("xmin, ymin, ymax", "velocity", "x; -y")
                + prescribe("xmax", "traction", "0; 0")
                + boundary_integral("xmin", "traction", "1; 0"),
                -contrast, "p = eta du/dx at the open side, and the normal stress is constant")


def suction(reynolds: float, shear: bool = True) -> Case:
    """A stream along a wall that sucks it in. The shear there, or the flow along the wall."""
    scale = -1 / expm1(-reynolds)
    return Case(unit_box() + equation("navier-stokes", density=reynolds)
                + prescribe("ymin", "velocity", "0; -1") + prescribe("ymax", "velocity", "1; -1")
                + prescribe("xmin, xmax", "velocity", "free; -1")
                + prescribe("xmin, xmax", "traction", "0; free")
                + (boundary_integral("ymin", "traction", "1; 0") if shear
                   else integral("velocity", "1; 0")),
                -reynolds * scale if shear else scale - 1 / reynolds,
                "the speed along the wall goes as 1 - exp(-Re y)")


def water_channel() -> Case:
    """In SI units: 2 cm by 0.1 mm under 1 kPa. The flow rate per depth."""
    return Case(box((0.02, 1e-4), (10, 1)) + equation("navier-stokes", density=1000, viscosity=1e-3)
                + prescribe(sides(2), "velocity", "0; 0") + prescribe("xmin", "traction", "1000; 0")
                + prescribe("xmax", "traction", "0; 0")
                + boundary_integral("xmax", "velocity", "1; 0"),
                1000 / 0.02 * 1e-12 / 12e-3, "plane Poiseuille flow")


def microchannel() -> Case:
    """In SI units: creeping water in 5 mm by 0.2 mm by 0.1 mm under 1 kPa. The flow rate."""
    w, h = 2e-4, 1e-4
    shape = 1 - 192 * h / (pi ** 5 * w) * odd_sum(lambda m: tanh(m * pi * w / (2 * h)) / m ** 5)
    return Case(box((5e-3, w, h), (3, 1, 1)) + equation("navier-stokes", density=0, viscosity=1e-3)
                + prescribe(sides(3), "velocity", "0; 0; 0")
                + prescribe("xmin", "traction", "1000; 0; 0")
                + prescribe("xmax", "traction", "0; 0; 0")
                + boundary_integral("xmax", "velocity", "1; 0; 0"),
                1000 / 5e-3 * w * h ** 3 / 12e-3 * shape, "sine series for a rectangular duct")


def scraper() -> Case:
    """The corner of a lid-driven cavity, in Stokes flow: y = 0 slides under the wall x = 0."""
    b, scale = pi / 2, pi ** 2 / 4 - 1
    u = (f"(pi^2/4-pi/2*atan2(y, x)-(x+pi/2*y)*x/(x^2+y^2))/{scale}; "
         f"(atan2(y, x)-(x+pi/2*y)*y/(x^2+y^2))/{scale}")
    x, y = 0.6, 0.1
    return Case(unit_box() + equation("navier-stokes", density=0)
                + prescribe("xmin", "velocity", "0; 0") + prescribe("ymin", "velocity", "1; 0")
                + prescribe("xmax, ymax", "velocity", u) + point((x, y), "velocity", "1; 0"),
                (b * b - b * atan2(y, x) - (x + b * y) * x / (x * x + y * y)) / scale,
                "the stream function r (A sin(theta) + theta (B cos(theta) + C sin(theta)))")


def cavity() -> Case:
    """At Re = 100. An extremum, so that the rounding of its place does not matter."""
    return Case(unit_box(2, 4) + equation("navier-stokes", density=100)
                + prescribe("xmin, xmax, ymin", "velocity", "0; 0")
                + prescribe("ymax", "velocity", "1; 0") + point((0.5, 0.4581), "velocity", "1; 0"),
                -0.2140424, "Botella and Peyret, Comput. Fluids 27 (1998), at second hand",
                accuracy=5e-6)


def fast_cavity() -> Case:
    """At Re = 1,000, in SI units: water in a box of 5 cm. The other velocity at the centre."""
    return Case(box((0.05, 0.05), (6, 6)) + equation("navier-stokes", density=1000, viscosity=1e-3)
                + prescribe("xmin, xmax, ymin", "velocity", "0; 0")
                + prescribe("ymax", "velocity", "0.02; 0")
                + point((0.025, 0.025), "velocity", "0; 1"), 0.02 * 0.0257995,
                "Botella and Peyret, Comput. Fluids 27 (1998), at second hand", accuracy=5e-5)


def polymer_channel(relaxation: float) -> Case:
    """An Oldroyd-B fluid that a body force drives to u = (sin(pi y), 0)."""
    shear = "0.41*pi*cos(pi*y)"
    normal = f"{2 * relaxation}*0.41*(pi*cos(pi*y))^2"
    return Case(box((2, 1), (2, 2))
                + equation("viscoelastic", "pi^2*sin(pi*y); 0", density=1, solvent_viscosity=0.59,
                           polymer_viscosity=0.41, relaxation_time=relaxation)
                + prescribe("all", "velocity", "sin(pi*y); 0")
                + prescribe("xmin", "stress flux", f"-sin(pi*y)*{normal}; -sin(pi*y)*{shear}; 0")
                + prescribe(sides(2), "stress flux", "0; 0; 0") + integral("stress", "1; 0; 0"),
                2 * relaxation * 0.41 * pi ** 2, "steady shear: T_xx = 2 lambda eta_P (du / dy)^2")


def confined_cylinder() -> Case:
    """The drag in creeping Oldroyd-B flow at Wi = 0.1."""
    u = "1.5*(1-y^2/4)"
    return Case(["Dimension=2", "Mesh/Geometry=confined cylinder"]
                + equation("viscoelastic", density=0, solvent_viscosity=0.59,
                           polymer_viscosity=0.41, relaxation_time=0.1)
                + prescribe("inflow, outflow", "velocity", f"{u}; 0")
                + prescribe("inflow", "stress flux", f"-{u}*9/8*0.041*y^2; {u}*3/4*0.41*y; 0")
                + prescribe("wall, cylinder", "velocity", "0; 0")
                + prescribe("symmetry", "velocity", "free; 0")
                + prescribe("symmetry", "traction", "0; free")
                + prescribe("symmetry, wall, cylinder", "stress flux", "0; 0; 0")
                + boundary_integral("cylinder", "traction", "-2; 0"),
                130.3626, "Knechtges, Behr and Elgeti (2014), as in doc/results.md",
                accuracy=9e-7)
