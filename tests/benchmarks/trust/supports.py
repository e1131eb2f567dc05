"""Problems with rollers, slip walls, periodic sides, or no support at all."""

from math import cos, cosh, exp, log, pi, sin, sqrt, tanh

from problem import (DISC, Case, Settings, boundary_integral, box, equation, integral,
                     point, prescribe)


def in_frame(boundaries: str, variable: str, value: str) -> Settings:
    settings = prescribe(boundaries, variable, value)
    return settings + [settings[0].replace(f"Boundaries={boundaries}", "Frame=normal")]


def periodic(here: str, there: str, jump: object = 0) -> Settings:
    section = f"Boundary conditions/{here}"
    return [f"{section}/Boundaries={here}", f"{section}/Periodic with={there}",
            f"{section}/Value={jump}"]


def sector(inner: float, outer: float, start: float, width: float, cells: int = 1) -> Settings:
    return (box((outer, start + width), (1, cells), (inner, start),
                displacement="x*cos(y)-x; x*sin(y)-y") + ["Mesh/Circles=xmin: 0, 0; xmax: 0, 0"])


def tube_on_rollers(ratio: float, nu: float, start: float) -> Case:
    a, b, p, young = 0.05, 0.05 * ratio, 2e7, 200e9
    angle = start + 0.2
    return Case(sector(a, b, start, pi / 6)
                + equation("elasticity", young_modulus=young, poisson_ratio=nu)
                + prescribe("xmin", "traction", f"-{p}*nx; -{p}*ny")
                + prescribe("xmax", "traction", "0; 0")
                + in_frame("ymin, ymax", "displacement", "0; free")
                + point((a * cos(angle), a * sin(angle)), "displacement",
                        f"{cos(angle)}; {sin(angle)}"),
                (1 + nu) / young * p * a * ((1 - 2 * nu) * a * a + b * b) / (b * b - a * a),
                "Lame's tube")


def spinning_disc(is_in_sleeve: bool) -> Case:
    support = (in_frame("rim", "displacement", "0; free") if is_in_sleeve
               else prescribe("rim", "traction", "0; 0"))
    return Case(DISC + equation("elasticity", "x; y") + support
                + point((0.3, 0.4), "displacement", "1; 1"),
                1.3 * 0.7 * 0.4 * ((1 if is_in_sleeve else 2.4) - 0.25) / 5.6,
                "a spinning cylinder: 2 mu u = r (1 - 2 nu) (C - r^2) / (8 (1 - nu))")


def free_plate(slenderness: float) -> Case:
    return Case(box((slenderness, 1), (4, 1), (-slenderness, -1))
                + equation("elasticity", young_modulus=70e9)
                + prescribe("xmin, xmax", "traction", "1e7*exp(y^2)*y^2*nx + 5e6*exp(y^2)*nx; 0")
                + prescribe("ymin, ymax", "traction", "0; 0")
                + boundary_integral("xmax", "displacement", "1; 0"),
                1e7 * exp(1) * 0.91 / 70e9 * slenderness,
                "Betti's theorem against uniform tension")


def free_beam(slenderness: float) -> Case:
    return Case(box((slenderness, 1), (8, 1), (-slenderness, -1))
                + equation("elasticity", f"0; cos(pi*x/{slenderness})")
                + prescribe("all", "traction", "0; 0") + integral("stress", "y; 0; 0"),
                4 * slenderness ** 3 / pi ** 2, "statics: the integral of the bending moment")


def slip_in_a_bend(radius: float) -> Case:
    share = radius ** 2 / 2
    shape = f"(log(x^2+y^2)/2-{share}+{share}/(x^2+y^2))"
    return Case(sector(1, radius, 0.4, pi / 2, 3) + equation("navier-stokes", density=0)
                + prescribe("xmin", "velocity", "0; 0") + in_frame("xmax", "velocity", "0; free")
                + prescribe("ymin, ymax", "velocity", f"-y*{shape}; x*{shape}")
                + point((0, radius), "velocity", "-1; 0"),
                radius * (log(radius) - share) + share / radius,
                "Dean's flow: u = r log r - A r + A / r, without shear at the outer wall")


def periodic_ripple(waves: int) -> Case:
    k = 2 * pi * waves / 1e-3
    return Case(box((1e-3, 2e-4), (3, 1)) + equation("poisson", diffusion=150)
                + periodic("xmin", "xmax") + prescribe("ymin", "u", f"300+20*sin({k}*x+1)")
                + prescribe("ymax", "flux", 0) + point((9.9e-4, 2e-5), "sigma", "1; 0"),
                150 * 20 * k * cos(k * 9.9e-4 + 1) * cosh(k * 1.8e-4) / cosh(k * 2e-4),
                "separation of variables")


def periodic_layers() -> Case:
    return Case(box((2, 1), (3, 2)) + equation("poisson", diffusion="1.1+sin(pi*x+2)")
                + periodic("xmin", "xmax", 6) + periodic("ymin", "ymax")
                + boundary_integral("xmax", "flux"), 3 * sqrt(1.1 ** 2 - 1),
                "the harmonic mean of the conductivity")


def periodic_checkerboard(contrast: float) -> Case:
    return Case(box((1, 1), (2, 2))
                + equation("poisson", diffusion=f"if((x-0.5)*(y-0.5)>0, {contrast}, 1)")
                + periodic("xmin", "xmax", 1) + periodic("ymin", "ymax")
                + integral("sigma", "1; 0"), sqrt(contrast), "Keller's and Dykhne's duality")


def periodic_cube() -> Case:
    k = 2 * pi * sqrt(2)
    return Case(box((1, 1, 0.25), (2, 2, 1)) + equation("poisson")
                + periodic("xmin", "xmax") + periodic("ymin", "ymax") + prescribe("zmin", "u", 0)
                + prescribe("zmax", "flux", "sin(2*pi*(x+y)+1)")
                + boundary_integral("zmax", "u", "sin(2*pi*(x+y)+1)"), tanh(k / 4) / k / 2,
                "separation of variables")


SMOOTH = {
    "tube-on-rollers": tube_on_rollers(2, 0.3, 0),
    "free-spinning-disc": spinning_disc(False),
    "spinning-disc-in-a-sleeve": spinning_disc(True),
    "periodic-ripple": periodic_ripple(1),
    "periodic-cube": periodic_cube(),
}
ROUGH = {
    "thick-tube-on-rollers-turned": tube_on_rollers(10, 0.3, 2.2),
    "thin-tube-on-rollers": tube_on_rollers(1.02, 0.3, 1),
    "rubber-tube-on-rollers": tube_on_rollers(2, 0.4999, 4),
    "free-plate": free_plate(3),
    "free-beam": free_beam(30),
    "slip-in-a-bend": slip_in_a_bend(2),
    "slip-in-a-wide-bend": slip_in_a_bend(6),
    "periodic-ripples": periodic_ripple(7),
    "periodic-layers": periodic_layers(),
    "periodic-checkerboard": periodic_checkerboard(4),
}
