"""Flows whose answers are known: exact, manufactured or published."""

import numpy as np

import cht
from cht.arrays import midpoints
from cht.flow import FlowProblem, Inlet, Outlet, Symmetry, Wall, solve_flow
from cht.fluid import Condition, Duct
from cht.properties import Fluid
from exact import ROOT, rms

GHIA = 100, 400, 1000
GARTLING = {"Lower wall reattaches": 6.10, "Upper wall separates": 4.85, "Upper wall reattaches": 10.48}
LOPSIDED_FROM = 40.45
"""The Reynolds number at which a threefold sudden expansion loses its symmetry, by Fearn, Mullin and Cliffe."""
WATER = Fluid(density=1000, specific_heat=4000, conductivity=0.6, viscosity=1e-3)


def stretched(low, high, cells):
    """Lines that are a third as far apart at the ends as in the middle."""
    even = np.linspace(0, 1, cells + 1)
    return low + (high - low) * (even - np.sin(2 * np.pi * even) / (4 * np.pi))


def cavity(reynolds, cells):
    lines = stretched(0, 1, cells)
    return FlowProblem(x=lines, y=lines, density=1, viscosity=1 / reynolds, top=Wall(speed=1))


def against_ghia(reynolds, cells):
    """The worst differences in u on the upright centre line, and in v on the level one."""
    flow = solve_flow(cavity(reynolds, cells))
    u, v = (np.genfromtxt(ROOT / "tests" / "data" / f"ghia-{name}.csv", delimiter=",", names=True) for name in "uv")
    found = flow.velocity_at(0.5, u["y"])[:, 0], flow.velocity_at(v["x"], 0.5)[:, 1]
    return [np.nanmax(np.abs(ours - table[f"Re{reynolds}"])) for ours, table in zip(found, (u, v), strict=True)]


def backward_step(across):
    """Gartling's three lengths, in a channel 30 heights long."""
    even = np.linspace(0, 1, 8 * across + 1)
    flow = solve_flow(
        FlowProblem(
            x=30 * even * (0.4 + 0.6 * even**2),
            y=np.linspace(-0.5, 0.5, across + 1),
            density=1,
            viscosity=1 / 800,
            left=Inlet(u=lambda x, y: np.maximum(24 * y * (0.5 - y), 0)),
            right=Outlet(),
        )
    )
    [(_, lower)], [upper] = flow.bubbles("bottom"), flow.bubbles("top")
    return lower, *upper


def sudden_expansion(reynolds, across=36):
    """Re is on the inlet's peak speed and half its height."""
    x = np.concatenate([np.linspace(-2, 0, 11)[:-1], 30 * np.linspace(0, 1, 3 * across + 1) ** 1.5])
    y = np.linspace(-1.5, 1.5, across + 1)
    return FlowProblem(
        x=x,
        y=y,
        density=1,
        viscosity=0.5 / reynolds,
        left=Inlet(u=lambda x, y: 1 - 4 * y**2),
        right=Outlet(),
        blocked=np.outer(midpoints(x) < 0, np.abs(midpoints(y)) > 0.5),
    )


def errors(problem, u, v, p):
    """In the velocity and the pressure, as root mean squares."""
    flow, x, y = solve_flow(problem), problem.x[:, None], problem.y
    velocity = np.append(flow.u[:, 1:-1] - u(x, midpoints(y)), flow.v[1:-1] - v(midpoints(x), y))
    pressure = flow.pressure - p(midpoints(x), midpoints(y))
    areas = np.diff(x, axis=0) * np.diff(y)
    return rms(velocity), rms(pressure - np.average(pressure, weights=areas), areas)


def kovasznay(level, reynolds=40):
    decay = reynolds / 2 - np.sqrt(reynolds**2 / 4 + 4 * np.pi**2)

    def u(x, y):
        return 1 - np.exp(decay * x) * np.cos(2 * np.pi * y)

    def v(x, y):
        return decay / (2 * np.pi) * np.exp(decay * x) * np.sin(2 * np.pi * y)

    edges, cells = dict.fromkeys(("left", "right", "bottom", "top"), Inlet(u, v)), 10 * 2**level
    lines = {"x": stretched(-0.5, 1, cells), "y": stretched(-0.4, 0.9, cells)}
    problem = FlowProblem(**lines, density=1, viscosity=1 / reynolds, **edges)
    return errors(problem, u, v, lambda x, y: -np.exp(2 * decay * x) / 2 + 0 * y)


def derivative(f, k, h=1e-3):
    """By fourth-order differences, whose error is far below any grid's."""

    def at(x, y, step):
        return f(x + step * (k == 0), y + step * (k == 1))

    return lambda x, y: (8 * (at(x, y, h) - at(x, y, -h)) - at(x, y, 2 * h) + at(x, y, -2 * h)) / (12 * h)


def manufactured_ring(level):
    """A flow round the y axis, and up to it, with a density and a viscosity that vary both ways."""

    def density(r, z):
        return 1 + 0.6 * r**2 * np.cos(2 * z) ** 2

    def viscosity(r, z):
        return 0.05 * np.exp(r**2 - z)

    def p(r, z):
        return np.cos(2 * r) * np.sin(3 * z)

    # From the stream function r² cos(r) (1 + sin(3 z) / 2).
    def u(r, z):
        return -1.5 * r * np.cos(r) * np.cos(3 * z) / density(r, z)

    def v(r, z):
        return (2 * np.cos(r) - r * np.sin(r)) * (1 + np.sin(3 * z) / 2) / density(r, z)

    def hoop(r, z):
        return -1.5 * np.cos(r) * np.cos(3 * z) / density(r, z)

    def normal_stress(rate):
        def stress(r, z):
            swelling = derivative(u, 0)(r, z) + derivative(v, 1)(r, z) + hoop(r, z)
            return 2 * viscosity(r, z) * (rate(r, z) - swelling / 3) - p(r, z)

        return stress

    def shear(r, z):
        return viscosity(r, z) * (derivative(u, 1)(r, z) + derivative(v, 0)(r, z))

    radial, axial, around = map(normal_stress, (derivative(u, 0), derivative(v, 1), hoop))

    def force(w, on_rings, on_discs, held_in):
        def at(r, z):
            inertia = density(r, z) * (u(r, z) * derivative(w, 0)(r, z) + v(r, z) * derivative(w, 1)(r, z))
            curved = (on_rings(r, z) - held_in(r, z)) / np.maximum(r, 1e-9)
            return inertia - derivative(on_rings, 0)(r, z) - derivative(on_discs, 1)(r, z) - curved

        return at

    cells = 10 * 2**level
    problem = FlowProblem(
        x=stretched(0, 1, cells),
        y=stretched(0, 1.2, cells),
        density=density,
        viscosity=viscosity,
        left=Symmetry(),
        **dict.fromkeys(("right", "bottom", "top"), Inlet(u, v)),
        axis="y",
        force=(force(u, radial, shear, around), force(v, shear, axial, lambda r, z: 0)),
    )
    return errors(problem, u, v, p)


def _annulus(ratio):
    return 64 * (1 - ratio) ** 2 / (1 + ratio**2 + (1 - ratio**2) / np.log(ratio))


POISEUILLE = {
    "Plates": ({"start": (0, 0), "end": (0.06, 0.08)}, 96, 140 / 17),
    "Pipe": ({"start": (0, 0), "end": (0, 0.1), "axisymmetric": True}, 64, 48 / 11),
    "Annulus, radii as 1 to 2": (
        {"start": (1.5e-3, 0.1), "end": (1.5e-3, 0), "axisymmetric": True},
        _annulus(0.5),
        None,
    ),
}
"""Ducts 100 widths long, each with its developed f Re, and its Nu under a uniform flux."""


def long_duct(shape, **changes):
    duct = {"fluid": WATER, "width": 1e-3, "mean_velocity": 0.02, "inlet_temperature": 300, "flow": "developing"}
    return Duct(**duct | shape | changes, walls=dict.fromkeys(("left", "right"), Condition(flux=1e4)))


def friction_reynolds(solved):
    """From the fall in pressure over the last fifth."""
    duct = solved.duct
    gradient = solved.developing.mean_pressure(np.array([0.8 * duct.length]))[0] / (0.2 * duct.length)
    return 2 * gradient * duct.hydraulic_diameter**2 / (1e-3 * duct.mean_velocity)


def ribbed_slot(scale):
    """The example, with its mesh and its grid refined together."""
    finer = {"mesh.size": 0.8 / scale, "channels.slot.cells": [round(200 * scale), round(20 * scale)]}
    path = ROOT / "examples" / "ribbed_slot" / "ribbed_slot.toml"
    return cht.solve(cht.load(path, finer | {"channels.slot.ribs.compare": False}))
