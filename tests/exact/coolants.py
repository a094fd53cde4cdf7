"""Coolant problems with known answers: pipes, annuli, turbulent flow and convection schemes."""

from dataclasses import replace

import numpy as np
from scipy.integrate import cumulative_trapezoid

from cht.fluid import Condition, Duct, solve_duct
from cht.properties import Fluid
from exact import HEATED, HELD, PlugMode


def ring(radius=0.0, length=400.0, **changes):
    """A pipe of unit diameter, or an annulus of unit gap on this middle radius, at a Péclet number of 1,000."""
    given = {"fluid": Fluid(1, 1000, 1, 1), "width": 1, "mean_velocity": 1, "inlet_temperature": 300}
    return Duct(start=(radius, 0), end=(radius, length), axisymmetric=True, **given | changes)


def annulus_nusselt(inner, outer):
    """Developed laminar flow with a heated inner wall and an insulated outer one, by quadrature of its profile."""
    r = np.linspace(inner, outer, 20_001)
    flow = r * (outer**2 - r**2 + (outer**2 - inner**2) * np.log(r / outer) / np.log(outer / inner))
    inside = cumulative_trapezoid(flow, r, initial=0) / np.trapezoid(flow, r)
    return 2 * (outer - inner) / (inner * np.trapezoid((1 - inside) ** 2 / r, r))


RINGS = {
    "laminar, pipe held": (ring(walls={"right": HELD}), 3.657),
    "laminar, pipe heated": (ring(walls={"right": HEATED}), 48 / 11),
    "plug, pipe heated": (ring(flow="plug", walls={"right": HEATED}), 8.0),
    "laminar, annulus of ratio 1/2 heated inside": (ring(1.5, 800, walls={"left": HEATED}), annulus_nusselt(1, 2)),
    "laminar, annulus of ratio 1/21 heated inside": (
        ring(0.55, 800, walls={"left": HEATED}),
        annulus_nusselt(0.05, 1.05),
    ),
}


def petukhov(reynolds):
    return (0.79 * np.log(reynolds) - 1.64) ** -2


def gnielinski(reynolds, prandtl):
    f = petukhov(reynolds)
    return f / 8 * (reynolds - 1000) * prandtl / (1 + 12.7 * np.sqrt(f / 8) * (prandtl ** (2 / 3) - 1))


def turbulent(shape, reynolds, prandtl, **changes):
    """A "pipe" or "plates" of unit hydraulic diameter, 100 long, heated all round."""
    is_pipe = shape == "pipe"
    duct = Duct(
        fluid=Fluid(1, prandtl * reynolds, 1, 1 / reynolds),
        start=(0, 0),
        end=(0, 100),
        width=1 if is_pipe else 0.5,
        axisymmetric=is_pipe,
        mean_velocity=1,
        inlet_temperature=300,
        walls={"left": Condition(flux=1e3), "right": Condition(flux=1e3)},
        **changes,
    )
    return solve_duct(duct)


def against_correlations(shape, reynolds, prandtl):
    """Nu over Gnielinski's, and the friction factor over Petukhov's."""
    solved = turbulent(shape, reynolds, prandtl)
    return solved.nusselt_downstream / gnielinski(reynolds, prandtl), solved.pressure_drop / 50 / petukhov(reynolds)


CONVECTIVE, MIXED, CONDUCTIVE = (1e-3, 25.0), (0.02, 6.0), (0.2, 2.0)
"""The plug mode's conductivity, which is one over its Péclet number, and its wave number."""
SCHEME_ORDERS = [
    ("bounded", CONVECTIVE, 2),
    ("quick", CONVECTIVE, 2),
    ("central", MIXED, 2),
    ("upwind", CONVECTIVE, 1),
    ("upwind", CONDUCTIVE, 1),
    ("hybrid", CONVECTIVE, 1),
    ("hybrid", CONDUCTIVE, 2),
    ("power-law", CONVECTIVE, 1),
    ("power-law", CONDUCTIVE, 2),
]


def scheme_error(scheme, regime, level):
    """The plug mode between held walls. Its grid is fine across, so that the error is the scheme's."""
    mode = PlugMode(1.0, *regime)
    held = Condition(temperature=mode.temperature)
    duct = mode.duct(level, "inflow", walls={"left": held, "right": held}, scheme=scheme)
    return mode.error(solve_duct(replace(duct, cells=(12 * 2**level, 48 * 2**level))))
