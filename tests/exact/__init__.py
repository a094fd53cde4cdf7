"""Problems with known answers. Each gives its error at a level of refinement, where one level halves the spacing."""

import runpy
from functools import cache, reduce
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from cht.coupling import Settings, couple
from cht.fluid import Condition, Duct, solve_duct
from cht.geometry import circle, cut_section, profile, read_points, rectangle
from cht.geometry.shapes import strip
from cht.mesh import generate
from cht.properties import Fluid, Material
from cht.solid import Boundary, Conduction, Convection, solve_conduction

ROOT = Path(__file__).parents[2]
SLOT = {"start": (0.063132, -0.0142481), "end": (0.0928396, -0.0297129), "width": 0.001}

# Solid conductivity; coolant conductivity, heat capacity per volume and peak velocity.
PAIRS = {
    "steel, air": (16.27, 0.0523, 632, 100),
    "steel, air at 20 bar": (16.27, 0.0523, 12640, 100),
    "steel, water": (16.27, 0.6, 4.18e6, 1),
    "ceramic, water": (1.5, 0.6, 4.18e6, 1),
    "steel, sodium": (16.27, 70, 1.1e6, 1),
    "plastic, sodium": (0.2, 70, 1.1e6, 0.1),
}


# From one system of quadratic elements over metal and coolant together, with 590,000 unknowns.
VANE = {
    "temperature.max": 1310.4,
    "temperature.mean": 1023.96,
    "probes.nose": 1101.73,
    "probes.rib": 768.41,
    "probes.tail": 1247.72,
    "channels.slot.outlet_temperature": 794.78,
    "channels.slot.heat": 8209.5,
}


def slab_hot_spot(length=40, h=500, k=20, flux=1e4):
    """Of the `slab` fixture, whose length is in mm."""
    return 300 + flux * (1 / h + length / 1000 / k)


VANE_HOT_SPOTS = {5: 1524.4, 20: 1426.9, 60: 1343.4, 100: 1310.4}
"""By the slot's max_velocity, from quadratic elements."""


def example_script(path):
    """The names that a script in examples/ defines."""
    return SimpleNamespace(**runpy.run_path(str(ROOT / "examples" / path)))


def look_up(summary, key):
    return reduce(dict.__getitem__, key.split("."), summary)


def order(errors):
    """The slope of a line fitted through errors at successive levels."""
    return -np.polyfit(np.arange(len(errors)), np.log2(errors), 1)[0]


def rms(error, weights=None):
    return float(np.sqrt(np.average(error**2, weights=weights)))


@cache
def vane_section():
    def read(name):
        return profile(read_points(ROOT / "meshes" / "vane" / name)).placed(scale=1e-3)

    holes = {"A": circle((0.0096, 0.0025), 0.0053), "B": read("cavity-b.csv"), "C": read("cavity-c.csv")}
    return cut_section({"blade": read("vane.dat")}, holes, {"slot": strip(**SLOT)})


@cache
def vane_mesh():
    return generate(vane_section()).mesh


def coupled_vane(pair, **settings):
    solid, fluid, capacity, peak = PAIRS[pair]
    boundaries = {
        "gas": Boundary("blade", convection=Convection(400, 1600)),
        "cavities": Boundary(["A", "B", "C"], convection=Convection(600, 600)),
    }
    duct = Duct(
        fluid=Fluid(capacity / 1000, 1000, fluid, 1e-3),
        max_velocity=peak,
        flow="laminar",
        inlet_temperature=600,
        **SLOT,
    )
    return couple(Conduction(vane_mesh(), {"blade": Material(solid)}, boundaries), {"slot": duct}, Settings(**settings))


def solid_error(level, generator="meshpy"):
    """A plate with a round hole, k = 1 + T / 2, a source, and all three kinds of boundary."""

    def exact(x, y):
        return np.sin(2 * x) * np.exp(y) + 2

    def gradient(x, y):
        return np.array([2 * np.cos(2 * x), np.sin(2 * x)]) * np.exp(y)

    def k(T):
        return 1 + T / 2

    def source(x, y):
        return 3 * k(exact(x, y)) * (exact(x, y) - 2) - (gradient(x, y) ** 2).sum(axis=0) / 2

    def ambient(x, y):
        into_hole = -np.array([x - 0.5, y - 0.5]) / np.hypot(x - 0.5, y - 0.5)
        return exact(x, y) + k(exact(x, y)) * (gradient(x, y) * into_hole).sum(axis=0) / 7

    section = cut_section({"plate": rectangle((0, 0), (1, 1))}, {"hole": circle((0.5, 0.5), 0.25)})
    mesh = generate(section, 0.08 / 2**level, generator).mesh
    boundaries = {
        "held": Boundary("plate", temperature=exact),
        "top": Boundary("plate.top", flux=lambda x, y: k(exact(x, y)) * gradient(x, y)[1]),
        "hole": Boundary("hole", convection=Convection(7, ambient)),
    }
    solution = solve_conduction(Conduction(mesh, {"plate": Material(k)}, boundaries, {"plate": source}))
    at_centres = solution.temperature[mesh.triangles].mean(axis=1)
    return rms(at_centres - exact(*mesh.corners.mean(axis=1).T), mesh.areas)


class PlugMode:
    """T = 300 + g(x) cos(m y) in plug flow of unit heat capacity along a duct 2 by 1, with g'(2) = 0 at the outlet."""

    def __init__(self, velocity, conductivity=0.2, m=2.0):
        self.velocity, self.k, self.m = velocity, conductivity, m
        self.rates = np.sort(np.roots([conductivity, -velocity, -conductivity * m**2]))
        self.at_outlet = 100 * np.exp(2 * self.rates[0]) * np.array([1, -self.rates[0] / self.rates[1]])

    def terms(self, x):
        return self.at_outlet * np.exp(self.rates * (np.asarray(x)[..., None] - 2))

    def temperature(self, x, y):
        return 300 + self.terms(x).sum(axis=-1) * np.cos(self.m * y)

    def duct(self, level, inlet, **more):
        def carried_in(x, y):
            conducted = -self.k * (self.terms(x) @ self.rates) * np.cos(self.m * y)
            return self.temperature(x, y) + conducted / self.velocity

        return Duct(
            fluid=Fluid(1, 1, self.k, 1),
            start=(0, 0),
            end=(2, 0),
            width=1,
            flow="plug",
            mean_velocity=self.velocity,
            inlet=inlet,
            inlet_temperature=self.temperature if inlet == "fixed" else carried_in,
            cells=(24 * 2**level, 12 * 2**level),
            **more,
        )

    def error(self, solution):
        x, y = (nodes[1:-1] for nodes in solution.grid.nodes)
        volumes = np.outer(np.diff(solution.grid.along), np.diff(solution.grid.across))
        return rms(solution.temperature - self.temperature(x[:, None], y), volumes)


def fluid_error(level, velocity=1.0, conductivity=0.2, inlet="inflow", m=2.0):
    """One wall is held, and the other takes the exact flux."""
    mode = PlugMode(velocity, conductivity, m)
    walls = {
        "left": Condition(temperature=mode.temperature),
        "right": Condition(flux=lambda x: -conductivity * m * np.sin(m / 2) * mode.terms(x).sum(axis=-1)),
    }
    return mode.error(solve_duct(mode.duct(level, inlet, walls=walls)))


def coupled_errors(level):
    """The plug mode between two slabs, whose harmonic field continues its temperature and flux. Gives both errors."""
    mode, k = PlugMode(1.0), 1.5

    def in_slab(x, y):
        phase = mode.rates * (np.abs(y)[..., None] - 0.5)
        slope = -mode.k * mode.m * np.sin(mode.m / 2) / (k * mode.rates)
        return 300 + (mode.terms(x) * (np.cos(mode.m / 2) * np.cos(phase) + slope * np.sin(phase))).sum(axis=-1)

    duct = mode.duct(level, "inflow")
    section = cut_section({"slab": rectangle((0, -1), (2, 1))}, channels={"duct": duct.shape})
    mesh = generate(section, 0.1 / 2**level).mesh
    # The exact field is level at the outlet only on the wall itself, so the ends are held too.
    problem = Conduction(mesh, {"slab": Material(k)}, {"outside": Boundary("slab", temperature=in_slab)})
    solved = couple(problem, {"duct": duct}, Settings(tolerance=1e-8))
    at_centres = solved.solid.temperature[mesh.triangles].mean(axis=1)
    return rms(at_centres - in_slab(*mesh.corners.mean(axis=1).T), mesh.areas), mode.error(solved.ducts["duct"])


def developed_nusselt(flow, **walls):
    """Nu far down a long duct at a Péclet number of 2,000."""
    duct = Duct(
        fluid=Fluid(1, 1000, 1, 1),
        start=(0, 0),
        end=(800, 0),
        width=1,
        mean_velocity=1,
        inlet_temperature=300,
        flow=flow,
        walls=walls,
    )
    return solve_duct(duct).nusselt_downstream


HELD, HEATED = Condition(temperature=400), Condition(flux=10)
NUSSELT = {
    "laminar, both walls held": (("laminar", {"left": HELD, "right": HELD}), 7.541),
    "laminar, both walls heated": (("laminar", {"left": HEATED, "right": HEATED}), 140 / 17),
    "laminar, one wall held": (("laminar", {"left": HELD}), 4.861),
    "laminar, one wall heated": (("laminar", {"right": HEATED}), 70 / 13),
    "plug, both walls held": (("plug", {"left": HELD, "right": HELD}), np.pi**2),
    "plug, both walls heated": (("plug", {"left": HEATED, "right": HEATED}), 12.0),
}


def naca(thickness, per_side, last=-0.1015, spacing="cosine"):
    """A symmetric four-digit section, from its trailing edge round the nose and back. last = -0.1036 closes it."""
    x = (1 - np.cos(np.linspace(0, np.pi, per_side))) / 2 if spacing == "cosine" else np.linspace(0, 1, per_side)
    y = 5 * thickness * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 + last * x**4)
    return np.concatenate([np.column_stack([x, y])[::-1], np.column_stack([x, -y])[1:]])


def naca_area(thickness, last):
    return 10 * thickness * (0.2969 / 1.5 - 0.126 / 2 - 0.3516 / 3 + 0.2843 / 4 + last / 5)
