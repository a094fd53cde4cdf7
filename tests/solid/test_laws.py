"""Orthotropy, radiation and contacts, in the steady state."""

import numpy as np
import pytest
from exact.solids import bar, convection, run
from scipy.optimize import brentq

SIGMA = 5.670374419e-8


@pytest.mark.parametrize("ratio", [25, 1 / 25])
def test_an_orthotropic_plate_is_a_stretched_isotropic_one(ratio):
    summary = run(
        materials={"steel": {"conductivity": [2 * ratio, 2]}},
        regions={"plate": bar(20, 5)},
        boundaries={
            "rest": {"on": "plate", "temperature": 300},
            "top": {"on": "plate.top", "temperature": "300 + 100 * sin(pi * x / 20)"},
        },
        probes={"inside": [7, 4]},
    ).summary
    decay = np.pi / 20 * np.sqrt(ratio)
    exact = 300 + 100 * np.sin(np.pi * 7 / 20) * np.sinh(4 * decay) / np.sinh(5 * decay)
    assert summary["probes"]["inside"] == pytest.approx(exact, abs=0.05)


@pytest.mark.parametrize(
    ("surroundings", "flux", "resistance"), [(0, 100, 0), (0, 3e6, 1e-5), (2500, -2e5, 1e-3), (300, 1e4, 0.05)]
)
def test_radiation_alone_fixes_a_temperature_from_the_default_start(surroundings, flux, resistance):
    summary = run(
        regions={"bar": bar(5, 2)},
        boundaries={
            "in": {"on": "bar.left", "flux": flux},
            "out": {
                "on": "bar.right",
                "radiation": {"emissivity": 0.6, "temperature": surroundings},
                "resistance": resistance,
            },
        },
        mesh={"size": 1},
    ).summary
    face = (surroundings**4 + flux / (0.6 * SIGMA)) ** 0.25
    assert summary["boundaries"]["out"]["surface_max"] == pytest.approx(face, abs=1e-4)
    assert summary["boundaries"]["out"]["max"] == pytest.approx(face + flux * resistance, abs=1e-4)
    assert summary["heat_balance"] < 1e-6


def test_under_a_thin_coating_the_loads_see_the_outer_face():
    gas = convection("bar.left", "0.5 * T", 1600, radiation={"emissivity": "T / 2000", "temperature": 1400}, flux=2e4)
    summary = run(
        regions={"bar": bar(5, 2)},
        boundaries={"gas": gas | {"resistance": 1e-3}, "back": {"on": "bar.right", "temperature": 500}},
        mesh={"size": 1},
    ).summary

    def excess(face):
        return 0.5 * face * (1600 - face) + face / 2000 * SIGMA * (1400**4 - face**4) + 2e4 - (face - 500) / 1.25e-3

    assert summary["boundaries"]["gas"]["surface_max"] == pytest.approx(brentq(excess, 500, 1600), abs=1e-5)


def two_blocks(resistance, **more):
    return run(
        regions={"a": bar(10, 4), "b": bar(10, 4, move=[10, 0])},
        contacts={"joint": {"between": ["a", "b"], "resistance": resistance}},
        boundaries={"in": {"on": "a.left", "flux": 1e5}, "out": {"on": "b.right", "temperature": 300}},
        mesh={"size": 1},
        **more,
    ).summary


@pytest.mark.parametrize(("resistance", "jump"), [(0, 0), (1e-9, 1e-4), (5e-4, 50), ("1e-6 * T", 35 / 0.95)])
def test_a_contact_makes_the_temperature_jump(resistance, jump):
    regions = two_blocks(resistance)["regions"]
    assert regions["b"]["max"] == pytest.approx(350)
    assert regions["a"]["min"] == pytest.approx(350 + jump, abs=1e-5)


def test_a_probe_on_a_contact_is_warned_of():
    assert "lies on contacts.joint" in two_blocks(1e-4, probes={"p": [10, 2]})["warnings"][0]


def test_all_the_heat_of_an_enclosed_insert_crosses_its_contact(generator):
    circle = {"material": "steel", "circle": {"center": [0, 0], "radius": 10}}
    summary = run(
        regions={"ring": circle, "core": circle | {"scale": 0.5, "source": 1e7}},
        contacts={"fit": {"between": ["core", "ring"], "resistance": 1e-3}},
        boundaries={"skin": {"on": "ring", "temperature": 300}},
        mesh={"generator": generator},
    ).summary
    flux = 1e7 * 0.005 / 2
    assert summary["temperature"]["max"] == pytest.approx(
        300 + flux * (0.005 * (np.log(2) + 0.5) / 20 + 1e-3), abs=0.03
    )
    assert summary["contacts"]["fit"]["heat"] == pytest.approx(-summary["boundaries"]["skin"]["heat_in"])
    assert summary["insulated_length"] == 0


def test_a_contact_that_ends_on_a_third_region_is_a_slit_when_it_passes_nothing():
    tables = {
        "regions": {"a": bar(10, 5), "b": bar(10, 5, move=[10, 0]), "lid": bar(20, 3, move=[0, 5])},
        "boundaries": {"in": {"on": "a.left", "temperature": 400}, "out": {"on": "b.right", "temperature": 300}},
    }
    contact = run(**tables, contacts={"joint": {"between": ["a", "b"], "resistance": 1e3}})
    slit = run(**tables, holes={"slit": {"rectangle": [[9.995, -1], [10.005, 5]]}})
    assert contact.solid.boundary_heat["in"] == pytest.approx(slit.solid.boundary_heat["in"], rel=4e-3)


def test_a_contact_that_closes_as_it_warms_converges():
    circle = {"material": "steel", "circle": {"center": [0, 0], "radius": 10}}
    summary = run(
        regions={"ring": circle, "core": circle | {"scale": 0.5, "source": 4e7}},
        contacts={"fit": {"between": ["core", "ring"], "resistance": "1e-2 * exp((300 - T) / 50)"}},
        boundaries={"skin": {"on": "ring", "temperature": 300}},
        mesh={"size": 0.6},
    ).summary
    outside = 1e5 * 0.005 * np.log(2) / 20
    jump = brentq(lambda jump: jump - 1e3 * np.exp(-(outside + jump / 2) / 50), 0, 1000)
    assert summary["contacts"]["fit"]["max_jump"] == pytest.approx(jump, rel=2e-3)


def test_strong_orthotropy_across_the_heat_flow_does_not_lock_the_mesh():
    summary = run(
        materials={"steel": {"conductivity": [100, 1]}},
        regions={"plate": bar(10, 10, source=4e6)},
        boundaries={"faces": {"on": ["plate.top", "plate.bottom"], "temperature": 300}},
    ).summary
    assert summary["temperature"]["max"] == pytest.approx(350, abs=0.075)
