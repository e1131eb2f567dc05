"""The fixed problems, by kind."""

from math import pi

import bodies
import branches
import coupled
import diffusion
import electromagnetic
import features
import first_order
import fluids
import found_shapes
import further_goals as goals
import parts
import rough_data as data
import solids
import sound
import supports
import vibrations
import written
from problem import Case, Problem

QUICK = {"plate", "stream", "gradient-field", "vortices", "wire", "cantilever-100", "duct-5",
         "tube-1e-2", "l-shape", "conductor-1e6", "reaction-1e-2", "strip-source", "block-0.499",
         "couette", "polymer-channel", "von-mises", "contact-1e4", "shared-ratio",
         "tube-on-rollers", "revolved-vessel", "furnace-wall", "radar-coat", "bar-1e2", "hose",
         "open-strain", "cable", "glue-line", "melting-wall", "warm-zone", "permeation", "strut",
         "sudden-fall"}


def group(kind: str, smooth: dict[str, Case], rough: dict[str, Case]) -> list[Problem]:
    return [Problem(name, kind, case, name in smooth, name in QUICK)
            for name, case in (smooth | rough).items()]


FIXED = [
    *group("smooth", {
        "plate": diffusion.plate(),
        "centre": diffusion.centre_value(7, 1),
        "centre-of-nine": diffusion.centre_value(20, 3),
        "disc": diffusion.reacting_disc(2),
        "cube-3d": diffusion.harmonic_cube(),
        "ball-3d": diffusion.reacting_ball(),
        "steel-pipe": solids.pipe(solids.STEEL, 0.3, 1e7),
        "block-3d": solids.block(0.3, 3),
        "short-duct": sound.duct(0.7),
        "stokes-couette": fluids.couette(0),
        "stokes-3d": fluids.beltrami(0),
        "vortices": fluids.vortices(0),
        "stream": first_order.decaying_stream(2),
        "stream-3d": first_order.decaying_stream(3),
        "gradient-field": first_order.gradient_field(0),
    }, {
        "membrane": diffusion.membrane(1, 0),
        "turning-stream": first_order.turning_stream(),
    }),
    *group("slender", {
        "wire": diffusion.heated_wire(4000),
        "tilted-wire": diffusion.tilted_wire(500, pi / 5),
        "bent-wire": diffusion.bent_wire(2e-3),
        "copper-wire-3d": diffusion.copper_wire(),
        "end-moment": solids.end_moment(200),
        "cantilever-10": solids.clamped_cantilever(10),
        "cantilever-100": solids.clamped_cantilever(100),
        "cantilever-1000": solids.clamped_cantilever(1000),
        "tilted-cantilever": solids.clamped_cantilever(50, angle=pi / 4),
        "steel-beam": solids.supported_beam(3, 0.1, solids.STEEL, 0.3, -1e4),
        "steel-bar-3d": solids.steel_bar(),
        "water-channel": fluids.water_channel(),
    }, {
        "aluminium-fin": diffusion.fin(0.1, 5e-4, 200, 25),
        "cantilever-moment": solids.root_moment(80),
        "microchannel-3d": fluids.microchannel(),
    }),
    *group("waves", {
        "duct-5": sound.duct(5),
        "air-duct-12": sound.duct(12, (2, 0.1), sound.AIR_DENSITY, sound.AIR_SPEED),
        "duct-22": sound.duct(22),
        "duct-30": sound.duct(30, (1, 0.05)),
        "duct-3d": sound.duct(5.2, (1, 0.1, 0.1)),
        "oblique-wave": sound.oblique_wave(30, 0.5),
        "helmholtz": diffusion.helmholtz(30),
    }, {
        "matched-layer": sound.matched_layer(20),
    }),
    *group("resonance", {
        "tube-1e-2": sound.closed_tube(1, 1e-2),
        "tube-1e-4": sound.closed_tube(3, 1e-4),
        "room-3d": sound.room(1e-2),
        "weakly-excited": diffusion.weak_resonance(1e-4, 1e-4),
    }, {
        "membrane-1e-3": diffusion.membrane(1, -2 * (pi * (1 - 1e-3)) ** 2),
        "narrow-well": diffusion.narrow_well(1e-4),
    }),
    *group("singular", {}, {
        "l-shape": diffusion.reentrant_corner(),
        "mixed-conditions": diffusion.wedge(pi, mixed=True),
        "point-by-corner": diffusion.wedge(4.6737067768103166, True,
                                           (0.037128009512902134, 0.04807868395213875)),
        "mixed-corner": diffusion.wedge(1.5 * pi, mixed=True),
        "kellogg-0.1": diffusion.kellogg(0.1),
        "kellogg-0.5": diffusion.kellogg(0.5),
        "hot-lid": diffusion.hot_lid(),
        "under-the-lid": diffusion.hot_lid(0.23323593594271538, 0.9793121280014997),
        "singular-edge-3d": diffusion.singular_edge(),
        "fichera-3d": diffusion.fichera_vertex(),
        "notch": solids.notch(1.5 * pi),
        "lid-corner": fluids.scraper(),
        "corner-field": first_order.corner_field(),
    }),
    *group("contrast", {
        "weak-robin": diffusion.weak_robin(1e-6),
        "anisotropic": diffusion.anisotropic(1e6, 0),
        "anisotropic-tilted": diffusion.anisotropic(1e4, pi / 6),
    }, {
        "conductor-1e6": diffusion.slab(1e6),
        "conductor-1e9": diffusion.slab(1e9),
        "insulator-1e9": diffusion.slab(1e-9),
        "conductor-3d": diffusion.slab(1e3, dimension=3),
        "conducting-inclusion": diffusion.inclusion(1e8),
        "insulating-inclusion": diffusion.inclusion(1e-5),
        "stiff-layer": solids.layered_column(1e6),
        "soft-layer": solids.layered_column(1e-5),
    }),
    *group("layers", {}, {
        "reaction-1e-2": diffusion.membrane(1e-4, 1),
        "reaction-1e-3": diffusion.reaction_layer(1e-3),
        "reaction-cube-3d": diffusion.layers_in_a_cube(1e-2),
        "reaction-disc": diffusion.reacting_disc(100),
        "reaction-flux": diffusion.wall_flux(3e-3),
        "advection-1e-2": diffusion.outflow_layer(1e-2),
        "advection-1e-3": diffusion.outflow_layer(1e-3),
        "advection-flux": diffusion.outflow_layer(5e-3, flux=True),
        "front-1e-2": first_order.front(1e-2),
        "watershed-0.05": diffusion.watershed(0.05),
        "open-inlet-12": diffusion.open_inlet(12),
        "suction-30": fluids.suction(30),
        "suction-100": fluids.suction(100, shear=False),
    }),
    *group("data", {}, {
        "disc-source": data.paired_with_mode(data.ball((0.37, 0.58), 0.1)),
        "disc-weight": data.paired_with_mode(data.ball((0.62, 0.33), 0.02), as_weight=True),
        "strip-source": data.paired_with_mode(data.strip(0.31, 0.43)),
        "strip-weight": data.paired_with_mode(data.strip(0.57, 0.58), as_weight=True),
        "gaussian-source": data.paired_with_mode(data.gaussian((0.37, 0.58), 1e-2)),
        "hidden-gaussian": data.paired_with_mode(
            data.on_background(data.gaussian((0.41, 0.67), 1e-3))),
        "gaussian-weight": data.paired_with_mode(data.gaussian((0.62, 0.33), 3e-3), as_weight=True),
        "ball-weight-3d": data.paired_with_mode(data.ball((0.4, 0.55, 0.6), 0.2), as_weight=True),
        "peaked-flux": data.peaked_flux(0.41, 3e-3),
        # Its end is within 2e-6 of a line of the fine meshes.
        "patch-near-a-line": data.heated_patch(0.7722844622963088, 0.002086185474457861),
        "cancelling-patch": data.heated_patch(0.44833454410280965, 0.0011222771534900804),
        "narrow-patch": data.heated_patch(0.6176712494485312, 0.0011611482601464164),
        "inflow-step": first_order.front(0),
    }),
    # A coefficient jumps inside the cells.
    *group("unfitted", {}, {
        "off-grid-layer": diffusion.slab(10, 0.3, 0.6),
        "round-inclusion": data.round_inclusion(5),
    }),
    *group("incompressible", {
        "block-0.499": solids.block(0.499),
        "block-0.4999999": solids.block(0.4999999, stress=True),
        "rubber-block-3d": solids.block(0.49999, 3),
        "rubber-pipe": solids.pipe(2e6, 0.4999, 1e4),
        "rubber-beam": solids.supported_beam(0.1, 0.02, 2e6, 0.49999, -10),
        "confined-column": solids.layered_column(1, 0.4999),
    }, {}),
    *group("flow", {
        "kovasznay": fluids.kovasznay(40),
        "kovasznay-vorticity": fluids.kovasznay(10, "vorticity"),
        "fast-vortices": fluids.vortices(10),
        "couette": fluids.couette(10),
        "beltrami-3d": fluids.beltrami(5),
        "polymer-channel": fluids.polymer_channel(0.2),
        "nonlinear-gradient": first_order.gradient_field(0.3),
    }, {
        "thickening": fluids.thickening(3),
        "open-strain": fluids.open_strain(30),
        "cavity": fluids.cavity(),
        "fast-cavity": fluids.fast_cavity(),
        "polymer-cylinder": fluids.confined_cylinder(),
    }),
    *group("goals", {
        "energy": goals.energy(),
        "least-misfit": goals.least_misfit(),
        "rim-mean": goals.rim_mean(),
        "von-mises": goals.von_mises(),
        "loudness": goals.loudness(),
        "kinetic-energy": goals.kinetic_energy(),
        "contact-1e4": goals.contact(1e4),
        "contact-1e-3": goals.contact(1e-3),
    }, {
        "kink": goals.kink(),
        "strip-mean": goals.strip_mean(),
        "corner-slope": goals.corner_slope(),
        **{f"shared-{name}": goals.one_of_several(name) for name in ("value", "slope", "ratio")},
    }),
    *group("supports", supports.SMOOTH, supports.ROUGH),
    *group("bodies", bodies.SMOOTH, bodies.ROUGH),
    *group("written", written.SMOOTH, written.ROUGH),
    *group("features", {}, features.FIXED),
    *group("branches", {}, branches.FIXED),
    *group("maxwell", electromagnetic.SMOOTH, electromagnetic.ROUGH),
    *group("vibrations", vibrations.SMOOTH, vibrations.ROUGH),
    *group("coupled", coupled.SMOOTH, {}),
    *group("shapes", {}, found_shapes.CASES),
    *group("orders", parts.SMOOTH, parts.ROUGH),
    *group("parts", {}, parts.PARTS),
    # No mesh within the limits reaches these. They try whether a ± is withheld.
    *group("beyond", {}, {
        "reaction-flux-1e-6": diffusion.wall_flux(1e-6),
        "advection-1e-5": diffusion.outflow_layer(1e-5),
        "advection-flux-1e-5": diffusion.outflow_layer(1e-5, flux=True),
        "heated-outlet": diffusion.heated_outlet(0.01),
        "watershed-0.02": diffusion.watershed(0.02),
        "open-inlet-30": diffusion.open_inlet(30),
        "suction-1e5": fluids.suction(1e5),
        "suction-flow-1e4": fluids.suction(1e4, shear=False),
        "kellogg-0.02": diffusion.kellogg(0.02),
        "duct-300": sound.duct(300.2),
    }),
]
