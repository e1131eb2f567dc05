"""Problems of the equation maxwell."""

import cmath
from math import atan2, cos, exp, factorial, gamma, hypot, pi, sin, sqrt

from numerics import bessel, integrate
from problem import (DISC, Case, Settings, boundary_integral, box, equation, integral, l_shape,
                     point, prescribe)

EPS0, MU0 = 8.8541878e-12, 1.2566371e-6


def layer(thickness: float, construction: str = "equation") -> Settings:
    return [f"Equation/Matched layer/Thickness={thickness}",
            f"Equation/Matched layer/Construction={construction}"]


def larger_part(value: complex, before: int, after: int) -> tuple[str, float]:
    """The weight that picks one component's part that is not near zero, and that part."""
    own, none = "0; " * before + "1" + "; 0" * after, "0" + "; 0" * (before + after)
    return ((f"{own}; {none}", value.real) if abs(value.real) > abs(value.imag)
            else (f"{none}; {own}", value.imag))


def coated_wall(relative: complex, frequency: float, thickness: float) -> Case:
    """In SI units: a wave between plates meets a coated conductor, a coat's thickness away."""
    w = 2 * pi * frequency
    k, z, n = w * sqrt(EPS0 * MU0), sqrt(MU0 / EPS0), cmath.sqrt(relative)
    surface = 1j * cmath.tan(k * n * thickness) / n
    weight, exact = larger_part(
        1 + (surface - 1) / (surface + 1) * cmath.exp(-2j * k * thickness), 1, 0)
    coat = f"(x > {thickness})"
    return Case(box((2 * thickness, thickness), (2, 1))
                + equation("maxwell", angular_frequency=w, permeability=MU0, permittivity=(
                    f"{EPS0}*(1 + {relative.real - 1}*{coat}); {EPS0 * relative.imag}*{coat}"))
                + prescribe("xmin", "magnetic", f"{2 / z}; 0", impedance=z)
                + prescribe("xmax, ymin, ymax", "electric", 0)
                + boundary_integral("xmin", "electric", weight), exact * thickness,
                "a shorted line")


def skin(frequency: float) -> Case:
    """In SI units: 1 A/m on both faces of a copper plate of 10 mm. E on one of them."""
    sigma, w = 5.8e7, 2 * pi * frequency
    q = cmath.sqrt(1j * w * MU0 * (sigma + 1j * w * EPS0))
    return Case(box((5e-3, 5e-3), (2, 1))
                + equation("maxwell", angular_frequency=w, permeability=MU0, permittivity=EPS0,
                           conductivity=sigma)
                + prescribe("xmin", "magnetic", "1; 0")
                + prescribe("xmax, ymin, ymax", "electric", 0)
                + boundary_integral("xmin", "electric", "0; 200; 0; 0"),
                (q * cmath.tanh(q * 5e-3) / sigma).real, "H = cosh(q (L - x)) / cosh(q L)", 1e-11)


def eddy_loss(frequency: float) -> Case:
    """In SI units: a square copper bar of 40 mm in air, in an axial field of 1 kA/m."""
    sigma, w, side = 5.8e7, 2 * pi * frequency, 0.04
    q2 = w * MU0 * sigma
    modes = ((m * n, (m * m + n * n) * (pi / side) ** 2)
             for m in range(1, 800, 2) for n in range(1, 800, 2))
    loss = sum((16e3 * q2 / (pi * pi * mn)) ** 2 * k2 / (k2 * k2 + q2 * q2) for mn, k2 in modes)
    copper = "(abs(x) < 0.02 & abs(y) < 0.02)"
    squares = " + ".join(f"electric_{part}_{axis}^2" for part in ("re", "im") for axis in "xy")
    return Case(box((side, side), (4, 4), (-side, -side))
                + equation("maxwell", angular_frequency=w, permeability=MU0, permittivity=EPS0,
                           conductivity=f"{sigma}*{copper}")
                + prescribe("all", "magnetic", "1000; 0")
                + ["Goal/Type=integral", f"Goal/Expression={sigma / 2}*({squares})",
                   f"Goal/Weight={copper}"], loss * side**2 / (8 * sigma), "a sine series", 1e-8)


def capacitor(frequency: float) -> Case:
    """In SI units: 1 V/m at one end of open plates 1 m long, far shorter than the wave."""
    w = 2 * pi * frequency
    k = w * sqrt(EPS0 * MU0)
    return Case(box((1, 0.25), (4, 1))
                + equation("maxwell", angular_frequency=w, permeability=MU0, permittivity=EPS0)
                + prescribe("xmin", "electric", "0; 1; 0; 0") + prescribe("xmax", "magnetic", 0)
                + prescribe("ymin, ymax", "electric", 0)
                + boundary_integral("xmin", "magnetic", "0; 4"), w * EPS0 * sin(k) / cos(k) / k,
                "an open line")


def oven(offset: float) -> Case:
    """In SI units: a metal box of 30 by 20 by 25 cm, driven in its mode TE101."""
    shape = "sin(pi*x/0.3)*sin(pi*z/0.25)"
    natural = pi * hypot(1 / 0.3, 1 / 0.25)
    k = natural * (1 + offset)
    w = k / sqrt(EPS0 * MU0)
    return Case(box((0.3, 0.2, 0.25), (2, 1, 2))
                + equation("maxwell", f"0; {shape}; 0; 0; 0; 0", angular_frequency=w,
                           permeability=MU0, permittivity=EPS0)
                + prescribe("all", "electric", 0) + integral("electric", f"0; 0; 0; 0; {shape}; 0"),
                -w * MU0 / (natural ** 2 - k * k) * 0.015 / 4, "one eigenfunction")


def round_cavity(k: float) -> Case:
    return Case(DISC + equation("maxwell", angular_frequency=k)
                + prescribe("rim", "electric", "-y; x; 0; 0")
                + point((0.3, 0.4), "magnetic", "0; 1"),
                bessel(0, k / 2) / bessel(1, k), "H = i J0(k r) / J1(k)")


def corner(where: tuple[float, float]) -> Case:
    """The L-shape with a conducting corner, at which E is like r^(-1/3)."""
    def mode(r: float) -> float:
        return sum((-r * r / 4) ** m / (factorial(m) * gamma(m + 5 / 3)) for m in range(12))

    series = " + ".join(f"{(-0.25) ** m / (factorial(m) * gamma(m + 5 / 3))}*(x^2 + y^2)^{m}"
                        for m in range(12))
    r, angle = hypot(*where), 3 * pi / 4 + atan2(-where[0] - where[1], where[1] - where[0])
    return Case(l_shape() + equation("maxwell") + prescribe("reentrant", "electric", 0)
                + prescribe("outer", "magnetic", f"(x^2 + y^2)^(1/3)*({series})"
                            "*cos(2/3*(3*pi/4 + atan2(-x - y, y - x))); 0")
                + point(where, "magnetic", "1; 0"), r ** (2 / 3) * mode(r) * cos(2 / 3 * angle),
                "H = J_a(r) cos(a t)")


def open_guide(k: float, construction: str = "equation") -> Case:
    """The first TM mode between plates 1 apart, which travels for k above pi, and else decays."""
    b = -1j * cmath.sqrt(pi * pi - k * k) if k < pi else sqrt(k * k - pi * pi)
    weight, exact = larger_part(cos(0.2 * pi) * cmath.exp(-0.9j * b), 0, 0)
    return Case(box((1.5, 1), (3, 2)) + equation("maxwell", angular_frequency=k)
                + layer(0.5, construction) + prescribe("xmin", "magnetic", "cos(pi*y); 0")
                + prescribe("ymin, ymax", "electric", 0) + point((0.9, 0.2), "magnetic", weight),
                exact, "H = cos(pi y) exp(-i b x)")


def radiating_loop(k: float) -> Case:
    """A quarter of the current (-y, x) exp(-50 r^2) in free space. The goal is its power."""
    current = "-y*exp(-50*(x^2 + y^2)); x*exp(-50*(x^2 + y^2)); 0; 0"
    moment = integrate(lambda r: r * r * exp(-50 * r * r) * bessel(1, k * r), 0, 1)
    return Case(box((1.5, 1.5), (3, 3)) + equation("maxwell", current, angular_frequency=k)
                + layer(0.5) + prescribe("xmin, ymin", "electric", 0)
                + integral("electric", current), -k * (pi * moment) ** 2 / 4,
                "Green's function for the angular order 1")


SMOOTH = {
    "radar-coat": coated_wall(7 - 2j, 1e10, 3e-3),
    "thick-window": coated_wall(2.1 - 1e-3j, 2.4e9, 0.2),
    "copper-50": skin(50),
    "capacitor-1e6": capacitor(1e6),
    "oven-1e-1": oven(0.1),
    "round-cavity": round_cavity(5),
}
ROUGH = {
    "silver-mirror": coated_wall(-18 - 0.5j, 4.7e14, 2e-7),
    "copper-1e6": skin(1e6),
    "eddy-0.1": eddy_loss(0.1),
    "eddy-3": eddy_loss(3),
    "capacitor-50": capacitor(50),
    "oven-1e-3": oven(1e-3),
    "conducting-corner": corner((-0.5, -0.7)),
    "near-conducting-corner": corner((0.01, 0.002)),
    "open-guide": open_guide(9),
    "open-guide-form": open_guide(5, "form"),
    "below-cut-off": open_guide(2),
    "near-cut-off": open_guide(3.2),
    "radiating-loop": radiating_loop(4),
    "small-loop": radiating_loop(0.05),
}
