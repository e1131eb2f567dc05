"""Problems of the equation 'elastic waves'."""

import cmath
from math import pi, sqrt

from electromagnetic import larger_part, layer
from numerics import bessel
from problem import DISC, Case, boundary_integral, box, equation, point, prescribe, sides


def rollers(dimension: int) -> list[str]:
    """On the sides that run along x."""
    value = "; ".join(("0", "free", "free")[:dimension] * 2)
    section = "Boundary conditions/rollers"
    return [f"{section}/Boundaries={sides(dimension)}", f"{section}/Prescribe=displacement",
            f"{section}/Frame=normal", f"{section}/Value={value}"]


def steel_bar(frequency: float, loss: float, dimension: int = 2) -> Case:
    """In SI units: 1 MPa on the end of a bar 1 m long, which is clamped at the other."""
    w, modulus = 2 * pi * frequency, 2e11 * (1 + 1j * loss) * 0.7 / (1.3 * 0.4)
    k = w * cmath.sqrt(7800 / modulus)
    weight, exact = larger_part(1e6 * cmath.tan(k) / (k * modulus), 0, dimension - 1)
    return Case(box((1, 0.1, 0.1)[:dimension], (4, 1, 1)[:dimension])
                + equation("elastic waves", angular_frequency=w, density=7800,
                           young_modulus=f"2e11; {2e11 * loss}")
                + prescribe("xmin", "displacement", 0) + rollers(dimension)
                + prescribe("xmax", "traction", "1e6" + "; 0" * (2 * dimension - 1))
                + boundary_integral("xmax", "displacement", weight),
                exact * 0.1 ** (dimension - 1), "u = p sin(k x) / (k M cos(k L))")


def twisted_disc(k: float, nu: float) -> Case:
    return Case(DISC + equation("elastic waves", angular_frequency=k, young_modulus=2 * (1 + nu),
                                poisson_ratio=nu)
                + prescribe("rim", "displacement", "-y; x; 0; 0")
                + point((0.3, 0.4), "displacement", "-0.8; 0.6; 0; 0"),
                bessel(1, k / 2) / bessel(1, k), "u = J1(k r) / J1(k) around the centre")


def soil(frequency: float, construction: str) -> Case:
    """In SI units: 1 kPa on the surface of a deep soil, with a layer below 20 m."""
    w, modulus = 2 * pi * frequency, 1e8 * 0.6 / (1.4 * 0.2)
    k = w * sqrt(1800 / modulus)
    weight, exact = larger_part(1e3 * cmath.exp(-7j * k) / (1j * k * modulus), 0, 1)
    return Case(box((30, 10), (3, 1))
                + equation("elastic waves", angular_frequency=w, density=1800, young_modulus=1e8,
                           poisson_ratio=0.4)
                + layer(10, construction) + prescribe("xmin", "traction", "1e3; 0; 0; 0")
                + rollers(2) + point((7, 4), "displacement", weight), exact,
                "u = p exp(-i k x) / (i k M)")


SMOOTH = {
    "bar-1e2": steel_bar(100, 0),
    "bar-2e4": steel_bar(2e4, 0.02),
    "bar-3d": steel_bar(3e3, 0.001, 3),
    "twisted-disc": twisted_disc(5, 0.3),
    "twisted-rubber": twisted_disc(2, 0.5),
}
ROUGH = {
    "bar-resonance": steel_bar(1468, 1e-4),
    "soil-20": soil(20, "equation"),
    "soil-1": soil(1, "form"),
}
