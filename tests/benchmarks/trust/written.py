"""Equations that the parameter file states, and boundary fluxes that depend on the unknowns."""

from math import acosh, atanh, cos, cosh, e, exp, log, pi, sin, sinh, sqrt, tanh

from numerics import root
from problem import (BALL, DISC, Case, Settings, boundary_integral, box, equation, integral,
                     l_shape, point, prescribe, quarter_ring, sides)

STEFAN = 5.670374419e-8


def unknown(name: str, flux: str, source: object = 0, components: int = 1) -> Settings:
    section = f"Equation/Unknowns/{name}"
    return ["Equation/Name=general", f"{section}/Flux={flux}", f"{section}/Source={source}",
            f"{section}/Components={components}"]


def diffusing(name: str, conductivity: str, source: object = 0, dimension: int = 2) -> Settings:
    flux = "; ".join(f"({conductivity})*{name}_{axis}" for axis in "xyz"[:dimension])
    return unknown(name, flux, source)


def bratu(load: float) -> Case:
    return Case(DISC + diffusing("u", "1", f"{load}*exp(u)") + prescribe("all", "u", 0)
                + point((0, 0)), 2 * log((4 - sqrt(16 - 8 * load)) / load), "Liouville's solution")


def catenoid(neck: float) -> Case:
    a, b = 1.3 * neck, 3 * neck

    def area(r: float) -> float:
        return pi / 4 * (r * sqrt(r * r - neck * neck) + neck * neck * acosh(r / neck))

    return Case(quarter_ring(a, b) + diffusing("u", "1/sqrt(1 + u_x^2 + u_y^2)")
                + prescribe("xmin", "u", neck * acosh(1.3))
                + prescribe("xmax", "u", neck * acosh(3)) + prescribe("ymin, ymax", "u flux", 0)
                + ["Goal/Type=integral", "Goal/Expression=sqrt(1 + u_x^2 + u_y^2)"],
                area(b) - area(a), "the area of a catenoid")


def p_laplacian(p: float) -> Case:
    q = p / (p - 1)
    return Case(DISC + diffusing("u", f"(u_x^2 + u_y^2)^{p / 2 - 1}", 1) + prescribe("all", "u", 0)
                + integral(), pi / ((q + 2) * 2 ** (q - 1)), "the radial solution")


def glacier() -> Case:
    """Glen's law with n = 3, in a half-pipe's section. The speed is in m/s."""
    radius, softness, weight = 200, 2.4e-24, 900
    viscosity = f"0.5*{softness}^(-1/3)*((w_x^2 + w_y^2)/4)^(-1/3)"
    return Case(DISC + [f"Mesh/Scale={radius}"] + diffusing("w", viscosity, weight)
                + prescribe("all", "w", 0) + integral("w"),
                pi * softness * (weight / 2) ** 3 * radius ** 6 / 3,
                "Nye's flow in a round channel")


def furnace_wall(dimension: int) -> Case:
    """Firebrick with k = 0.8 + 6e-4 T, which radiates and is cooled by air."""
    def loss(t: float) -> float:
        return 0.9 * STEFAN * (t ** 4 - 300 ** 4) + 10 * (t - 300)

    def conducted(t: float) -> float:
        return (0.8 * (1500 - t) + 3e-4 * (1500 ** 2 - t * t)) / 0.2

    outside = root(lambda t: conducted(t) - loss(t), 300, 1500)
    return Case(box((0.2, 1, 1)[:dimension], (2, 1, 1)[:dimension])
                + diffusing("T", "0.8 + 6e-4*T", 0, dimension) + prescribe("xmin", "T", 1500)
                + prescribe("xmax", "T flux", f"-0.9*{STEFAN}*(T^4 - 300^4) - 10*(T - 300)")
                + prescribe(sides(dimension), "T flux", 0)
                + boundary_integral("xmax", "T flux", -1), loss(outside), "Kirchhoff's transform")


def radiating_ball() -> Case:
    return Case(BALL + ["Mesh/Scale=0.05"] + equation("poisson", 1e6, diffusion=3)
                + prescribe("all", "flux", f"-{STEFAN}*u^4") + point((0, 0, 0)),
                (1e6 * 0.05 / 3 / STEFAN) ** 0.25 + 1e6 * 0.05 ** 2 / 18, "the balance of heat")


def fuse(voltage: float) -> Case:
    """A wire 200 times as long as thick, with the law of Wiedemann and Franz."""
    sigma = "6e7/(1 + 4e-3*(T - 293))"
    return Case(box((2e-2, 1e-4), (4, 1))
                + diffusing("V", sigma)
                + diffusing("T", f"2.44e-8*T*{sigma}", f"{sigma}*(V_x^2 + V_y^2)")
                + prescribe("xmin", "V", 0) + prescribe("xmax", "V", voltage)
                + prescribe("xmin, xmax", "T", 293) + prescribe("ymin, ymax", "T flux", 0)
                + prescribe("ymin, ymax", "V flux", 0) + point((1e-2, 3e-5), "T"),
                sqrt(293 ** 2 + voltage ** 2 / (4 * 2.44e-8)), "Kohlrausch's relation")


def double_layer(potential: float) -> Case:
    """The Poisson-Boltzmann equation before a charged wall, with a Debye length of 10 nm."""
    thermal, debye, depth = 0.0257, 1e-8, 1e-7
    far = 4 * thermal * atanh(tanh(potential / thermal / 4) * exp(-depth / debye))
    return Case(box((depth, depth), (2, 1))
                + diffusing("V", "7e-10", f"-7e-10*{thermal / debye ** 2}*sinh(V/{thermal})")
                + prescribe("xmin", "V", potential) + prescribe("xmax", "V", far)
                + prescribe("ymin, ymax", "V flux", 0) + boundary_integral("xmin", "V flux"),
                depth * 7e-10 * 2 * thermal / debye * sinh(potential / thermal / 2),
                "Grahame's equation")


def burgers(viscosity: float) -> Case:
    return Case(box((1, 1), (2, 1)) + unknown("u", f"{viscosity}*u_x - u^2/2; {viscosity}*u_y")
                + prescribe("xmin, xmax", "u", f"tanh((1 - x)/{2 * viscosity})")
                + prescribe("ymin, ymax", "u flux", 0) + integral(),
                2 * viscosity * log(cosh(1 / (2 * viscosity))), "half of a viscous shock")


def groundwater() -> Case:
    """Dupuit's flow under rain. The water table meets the drain, where the diffusion vanishes."""
    return Case(box((500, 100), (2, 1)) + diffusing("h", "1e-4*h", 1e-8)
                + prescribe("xmin", "h flux", 0) + prescribe("xmax", "h", 0)
                + prescribe("ymin, ymax", "h flux", 0) + point((100, 30), "h"),
                sqrt(1e-4 * (500 ** 2 - 100 ** 2)), "Dupuit's ellipse")


def stretched_rubber(stretch: float) -> Case:
    """A neo-Hookean block in plane strain, whose sides are free."""
    mu, lame = 4e5, 4e6
    across = root(lambda s: mu * s + (lame * log(stretch * s) - mu) / s, 0.05, 5)
    definitions = {"F": "1 + u1_x; u1_y; u2_x; 1 + u2_y", "J": "F1*F4 - F2*F3",
                   "c": f"({lame}*log(J) - {mu})/J"}
    return Case(box((0.04, 0.01), (2, 1))
                + [f"Equation/Definitions/{name}={text}" for name, text in definitions.items()]
                + unknown("u", f"{mu}*F1 + c*F4; {mu}*F2 - c*F3; {mu}*F3 - c*F2; {mu}*F4 + c*F1",
                          components=2)
                + prescribe("xmin, xmax", "u", f"{stretch - 1}*x; free")
                + prescribe("xmin, xmax", "u flux", "free; 0") + prescribe("ymin", "u", "free; 0")
                + prescribe("ymin", "u flux", "0; free") + prescribe("ymax", "u flux", "0; 0")
                + boundary_integral("xmax", "u flux", "1; 0"),
                0.01 * (mu * stretch + (lame * log(stretch * across) - mu) / stretch),
                "a uniform stretch")


def hot_corner() -> Case:
    """exp(u) is the L-shape's singular function, plus 1."""
    angle = "if(y < 0, atan2(y, x) + 2*pi, atan2(y, x))"
    return Case(l_shape() + diffusing("u", "exp(u)")
                + prescribe("all", "u", f"log(1 + (x^2 + y^2)^(1/3)*sin(2/3*{angle}))")
                + point((-0.3, 0.3)), log(1 + 0.18 ** (1 / 3)), "Kirchhoff's transform")


def steep_conductor(rate: float) -> Case:
    """The conductivity exp(rate u) makes a layer of width exp(-rate) at the cold side."""
    return Case(box((1, 1), (1, 1)) + diffusing("u", f"exp({rate}*u)")
                + prescribe("xmin, xmax", "u", "x") + prescribe("ymin, ymax", "u flux", 0)
                + point((0.5, 0.5)), log((1 + exp(rate)) / 2) / rate, "Kirchhoff's transform")


def manufactured_pair() -> Case:
    return Case(box((2, 1), (2, 1)) + diffusing("a", "1 + b^2", "-a*b")
                + unknown("b", "b_x + a_x/3; 2*b_y", "a_y*b")
                + ["Equation/Source=manufactured",
                   "Equation/Exact solution=exp(x/2)*cos(y); sin(x*y)"]
                + prescribe("all", "a", "exact") + prescribe("xmin, ymin", "b", "exact")
                + prescribe("xmax, ymax", "b flux", "exact") + integral("a"),
                2 * (e - 1) * sin(1), "a manufactured solution")


def scherk() -> Case:
    return Case(box((1.4, 1.4), (2, 2), (-1.4, -1.4)) + diffusing("u", "1/sqrt(1 + u_x^2 + u_y^2)")
                + prescribe("all", "u", "log(cos(y)/cos(x))") + point((1.1, 0.3)),
                log(cos(0.3) / cos(1.1)), "Scherk's surface")


SMOOTH = {"bratu": bratu(1), "bratu-near-fold": bratu(1.99), "catenoid": catenoid(0.02),
          "furnace-wall": furnace_wall(2), "furnace-wall-3d": furnace_wall(3),
          "radiating-ball-3d": radiating_ball(), "fuse": fuse(0.3),
          "stretched-rubber": stretched_rubber(2.5), "squeezed-rubber": stretched_rubber(0.8),
          "manufactured-pair": manufactured_pair()}
ROUGH = {"p-laplacian-1.3": p_laplacian(1.3), "p-laplacian-4": p_laplacian(4),
         "glacier": glacier(), "scherk": scherk(), "double-layer": double_layer(0.15),
         "burgers": burgers(0.01), "groundwater": groundwater(), "hot-corner": hot_corner(),
         "steep-conductor": steep_conductor(5)}
