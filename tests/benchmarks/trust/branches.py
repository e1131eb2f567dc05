"""Nonlinear problems with several solutions, or with a layer that hides the one that they have."""

from math import asin, cos, pi, sin, sinh, sqrt, tanh

from numerics import integrate, root
from problem import (Case, Settings, boundary_integral, box, equation, point, prescribe, sides,
                     unit_box)
from written import diffusing, unknown


def viscous_shock(viscosity: float) -> Case:
    """Burgers' equation. The stream runs into the wall x = 1, where it stops."""
    speed = root(lambda a: a * tanh(a / (2 * viscosity)) - 1, 0.5, 1e3)
    return Case(unit_box() + diffusing("u", str(viscosity), "-u*u_x") + prescribe("xmin", "u", 1)
                + prescribe("xmax", "u", 0) + prescribe(sides(2), "u flux", 0)
                + boundary_integral("xmax", "u flux"), -speed ** 2 / 2,
                "u = a tanh(a (1 - x) / (2 nu))")


def double_layer(potential: float, debye_length: float) -> Case:
    """The charge on a wall in an electrolyte that is 40 Debye lengths deep, or more."""
    return Case(box((1, 0.25), (4, 1)) + diffusing("u", str(debye_length ** 2), "-sinh(u)")
                + prescribe("xmin", "u", potential) + prescribe("xmax", "u", 0)
                + prescribe(sides(2), "u flux", 0) + boundary_integral("xmin", "u flux"),
                0.5 * debye_length * sinh(potential / 2), "Grahame's equation")


def permeation(rate: float) -> Case:
    """A gas diffuses through a foil, and leaves it in pairs. The other root is negative."""
    conductance, inside = 4e-9 / 5e-4, 3e23
    return Case(box((5e-4, 5e-4), (1, 1)) + equation("poisson", diffusion=4e-9)
                + prescribe("xmin", "u", inside) + prescribe("xmax", "flux", f"-{rate}*u^2")
                + prescribe(sides(2), "flux", 0) + point((5e-4, 2e-4)),
                2 * inside / (1 + sqrt(1 + 4 * rate * inside / conductance)),
                "the positive root of the balance", 1e-9)


def cantilever(thickness: float, load: str) -> Settings:
    """Of St Venant and Kirchhoff, with E = 1e9 and nu = 0. The load is per E I / L^2."""
    f11, f12, f21, f22 = "(1+u1_x)", "u1_y", "u2_x", "(1+u2_y)"
    s11, s22 = f"5e8*({f11}^2+{f21}^2-1)", f"5e8*({f12}^2+{f22}^2-1)"
    s12 = f"5e8*({f11}*{f12}+{f21}*{f22})"
    flux = "; ".join(f"{a}*{s}+{b}*{t}" for a, b in ((f11, f12), (f21, f22))
                     for s, t in ((s11, s12), (s12, s22)))
    traction = "; ".join(f"({part})*{1e9 * thickness ** 2 / 12}" for part in load.split(";"))
    return (box((1, thickness), (8, 1)) + unknown("u", flux, "0; 0", 2)
            + prescribe("xmin", "u", "0; 0") + prescribe("xmax", "u flux", traction)
            + prescribe(sides(2), "u flux", "0; 0") + point((1, thickness / 2), "u", "0; 1"))


def elastica(load: float, angle: float) -> Case:
    """A dead load at this angle from the axis of a clamped strip. Near pi it buckles."""
    start = pi - angle

    def along(amplitude: float, of_slope: bool) -> float:
        # A pendulum, with sin(phi / 2) = k sin(t) for the angle phi from the load's opposite.
        k = sin(amplitude / 2)

        def integrand(t: float) -> float:
            slope = sin(2 * asin(k * sin(t)) - start) if of_slope else 1
            return slope / sqrt(load * (1 - (k * sin(t)) ** 2))

        return integrate(integrand, asin(sin(start / 2) / k), pi / 2)

    amplitude = root(lambda a: along(a, False) - 1, start * (1 + 1e-9), pi - 1e-6)
    # The strip's shear and stretch add about its squared thickness, times the load.
    return Case(cantilever(0.01, f"{load * cos(angle)}; {load * sin(angle)}"),
                along(amplitude, True), "Euler's elastica", 4e-4)


FIXED = {
    "permeation": permeation(2e-19),
    "strut": elastica(3.2, pi - 2e-3),
    "fishing-rod": elastica(5, pi / 2),
    "viscous-shock": viscous_shock(4e-3),
    "cancelling-cells": double_layer(2.015603906564823, 0.00021007513206248163 ** 0.5),
    "sudden-fall": double_layer(1.8298703955949467, 5.952520326962725e-05 ** 0.5),
    "lost-stream": viscous_shock(1.2195931849169875e-3),
    "thin-shock": viscous_shock(4.774498281377942e-4),
    "double-layer": double_layer(18, 0.02),
}
