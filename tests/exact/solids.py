"""Axisymmetric, layered and transient problems with known answers."""

from functools import cache

import numpy as np
from scipy import special
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import cht
from cht.coupling import Timing, march
from cht.geometry import cut_section, rectangle
from cht.mesh import generate
from cht.properties import Material
from cht.solid import Boundary, Conduction, Convection
from cht.solid.system import discretise

STEEL = {"conductivity": 20, "density": 8000, "specific_heat": 500}
DIFFUSIVITY = 20 / (8000 * 500)
ORDERS = {"explicit": 1, "implicit": 1, "bdf2": 2, "crank-nicolson": 2}


def run(**tables):
    """A case in mm, which has steel unless it says otherwise."""
    return cht.solve(cht.Case(**{"units": {"length": "mm"}, "materials": {"steel": STEEL}} | tables))


def bar(length=40, height=4, **keys):
    return {"material": "steel", "rectangle": [[0, 0], [length, height]], **keys}


def convection(on, h, temperature, **keys):
    return {"on": on, "convection": {"h": h, "temperature": temperature}, **keys}


def hollow_cylinder():
    """The heat between held walls, and the temperature half-way: each as computed and as the logarithm gives it."""
    summary = run(
        geometry="axisymmetric",
        regions={"tube": {"material": "steel", "rectangle": [[5, 0], [25, 10]]}},
        boundaries={"in": {"on": "tube.left", "temperature": 400}, "out": {"on": "tube.right", "temperature": 300}},
        probes={"middle": [15, 5]},
    ).summary
    heat = summary["boundaries"]["in"]["heat_in"], 2 * np.pi * 20 * 0.01 * 100 / np.log(5)
    return heat, (summary["probes"]["middle"], 400 - 100 * np.log(3) / np.log(5))


def annular_fin(h):
    """The middle one of three thin fins, and the efficiency that Bessel functions give with a convecting tip."""
    k, thickness, root, tip = 200, 1e-3, 0.02, 0.045
    shape = {"bore": 32, "wall": 4, "length": 18, "fins": 3, "fin_height": 25, "fin_thickness": 1}
    summary = run(
        geometry="axisymmetric",
        materials={"alloy": {"conductivity": k}},
        regions={"barrel": {"material": "alloy", "finned_cylinder": shape}},
        boundaries={"gas": {"on": "barrel.bore", "temperature": 400}, "air": convection("barrel.fins", h, 300)},
    ).summary
    m = np.sqrt(2 * h / (k * thickness))
    a, b, biot = m * root, m * tip, h / (m * k)
    ratio = (special.k1(b) - biot * special.k0(b)) / (special.i1(b) + biot * special.i0(b))
    heat = 2 * np.pi * root * thickness * k * m * (special.k1(a) - ratio * special.i1(a))
    heat /= special.k0(a) + ratio * special.i0(a)
    area = 2 * np.pi * (tip**2 - root**2 + tip * thickness)
    return summary["regions"]["barrel"]["fins"][1], heat / (h * area), heat / (h * 2 * np.pi * root * thickness)


def half_space(depth, time, h):
    """The share of the way to the fluid's temperature."""
    reach = np.sqrt(DIFFUSIVITY * time)
    return special.erfc(depth / (2 * reach)) - np.exp(-((depth / (2 * reach)) ** 2)) * special.erfcx(
        depth / (2 * reach) + h * reach / 20
    )


def half_space_error(scheme="bdf2"):
    """The worst at three depths, from the first output on, as a share of the span."""
    depths = {"face": 0, "near": 1, "deep": 4}
    history = run(
        regions={"bar": bar(30, 1.5, initial_temperature=300)},
        boundaries={"gas": convection("bar.left", 8000, 1300)},
        time={"end": 4, "scheme": scheme},
        probes={name: [depth, 0.7] for name, depth in depths.items()},
        **({"mesh": {"size": 0.25}} if scheme == "explicit" else {}),
    ).summary["history"]
    late = np.array(history["time"]) >= 0.2
    times = np.array(history["time"])[late]
    shares = {name: (np.array(values)[late] - 300) / 1000 for name, values in history["probes"].items()}
    return max(np.abs(shares[name] - half_space(depth / 1000, times, 8000)).max() for name, depth in depths.items())


def quenched_sphere():
    """The centre's and the mean temperature at Bi = 1 and Fo = 0.5: each as computed, and from the series."""
    summary = run(
        geometry="axisymmetric",
        regions={
            "ball": {"material": "steel", "circle": {"center": [0, 0], "radius": 10}, "initial_temperature": 1300}
        },
        holes={"half": {"rectangle": [[-20, -20], [0, 20]]}},
        boundaries={"oil": convection("ball", 2000, 300)},
        time={"end": 10},
        probes={"centre": [0, 0]},
    ).summary
    roots = (np.arange(20) + 0.5) * np.pi
    terms = 2 * np.sin(roots) / roots * np.exp(-(roots**2) * 0.5)
    mean = terms @ (3 * np.sin(roots) / roots**3)
    return (summary["probes"]["centre"], 300 + 1000 * terms.sum()), (summary["temperature"]["mean"], 300 + 1000 * mean)


def melting_front():
    """The heat taken in through a held face, as computed and from Neumann's solution, at a Stefan number of 0.5."""
    latent = [[300, 500], [300.5, 500], [300.75, 500 + 2e5 / 0.25], [301, 500], [600, 500]]
    summary = run(
        materials={"steel": STEEL | {"specific_heat": {"of": "T", "table": latent}}},
        regions={"bar": bar(10, 0.4, initial_temperature=300.5)},
        boundaries={"hot": {"on": "bar.left", "temperature": 500.75}},
        time={"end": 5, "step": 0.05},
        mesh={"size": 0.2},
    ).summary
    root = brentq(lambda z: z * np.exp(z**2) * special.erf(z) - 0.5 / np.sqrt(np.pi), 0.1, 2)
    exact = 2 * 20 * 200 * np.sqrt(5 / (np.pi * DIFFUSIVITY)) / special.erf(root) * 4e-4
    return summary["energy"]["boundaries"]["hot"], exact


@cache
def _nonlinear_problem():
    """With its nodal temperatures at t = 8 s, from SciPy's Radau method on the same equations in space."""
    problem = Conduction(
        generate(cut_section({"a": rectangle((0.01, 0), (0.03, 0.02))}), 0.005).mesh,
        {"a": Material(lambda T: 10 + 0.02 * T, 8000, lambda T: 400 + 0.3 * T)},
        {
            "gas": Boundary(
                "a.left", convection=Convection(lambda t: 2000 + 200 * t, lambda t: 300 + 500 * np.sin(t / 4) ** 2)
            )
        },
        {"a": lambda T, t: 2e4 * T * t / 8},
        axisymmetric=True,
        initial_temperatures={"a": 300},
    )
    system, volumes = discretise(problem), next(march(problem, Timing(1))).solid.nodal_volumes

    def rate(time, temperature):
        return system.at(time).heat_in(temperature) / (volumes * 8000 * (400 + 0.3 * temperature))

    return problem, solve_ivp(rate, (0, 8), np.full(len(volumes), 300.0), "Radau", rtol=1e-10, atol=1e-8).y[:, -1]


def time_error(scheme, level):
    problem, exact = _nonlinear_problem()
    *_, last = march(problem, Timing(8, 0.25 / 2**level, scheme=scheme))
    return float(np.abs(last.solid.temperature - exact).max())


def coated_plate(thickness, meshed):
    """A plate with a hole, under a coating of 2e-4 m²K/W. Gives the hot spots in and on it, and the heat."""
    regions = {"plate": bar(20, 8)}
    gas = convection("plate.top", "1500 + 50 * x", 1500)
    if meshed:
        regions["coat"] = {"material": "ceramic", "coating": {"on": "plate.top", "thickness": thickness}}
    summary = run(
        materials={"steel": STEEL, "ceramic": {"conductivity": thickness * 1e-3 / 2e-4}},
        regions=regions,
        holes={"bore": {"circle": {"center": [8, 4], "radius": 2.5}}},
        boundaries={
            "gas": gas | ({"on": "coat"} if meshed else {"resistance": 2e-4}),
            "air": convection("bore", 3000, 600),
        },
    ).summary
    outside = summary["boundaries"]["gas"]
    return np.array([summary["regions"]["plate"]["max"], outside["surface_max"], outside["heat_in"]])
